"""What other programs put around a table: comments, rules, frames, and R's row names."""

import re
import statistics
from collections.abc import Callable, Collection

from bayesburr.common.errors import warn
from bayesburr.observations.reading import cells
from bayesburr.observations.reading.numerals import is_numeral, starts_a_number
from bayesburr.observations.reading.qualifiers import SURVIVORS
from bayesburr.observations.reading.table import folded

# Not a spreadsheet's errors, such as #N/A and #DIV/0!.
_HASH = re.compile(r'(?m)^[ \t]*"?#(?!N/A|NV\b|[A-Z/0]+[!?])')
_REMARK = re.compile(r'[ \t]*"?#+(\s|$)')
_LABEL = re.compile(r'[ \t]*"?#[\w-]*\d')
_RULE = re.compile(r"(?m)^[ \t+|:]*(?:---|===)[-=+|: \t]*$")
_STATA_FRAME = re.compile(r"(?m)^ *(?:\d+\. )?\|([^|\n]*)\| *$")


def without_rules(text: str) -> str:
    """The text without the lines and the frame that a listing draws. Rows keep their numbers."""
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text
    if not re.search(r"\+---|---[-|: ]*\n.*\d|===", text[:20_000]):
        return text
    if re.search(r"(?m)^ *1\. \|", text[:20_000]):
        text = _unframed(text)
    # A lone row of dashes among the data is a missing value, and must be reported as one.
    return _RULE.sub(lambda rule: rule[0] if len(rule[0].strip()) < 4 else "", text)


def _unframed(text: str) -> str:
    """Stata parts its cells by several spaces, so a label or a date with its hour may hold one."""
    rows = [re.split(" {2,}", row.strip()) for row in _STATA_FRAME.findall(text)]
    rows = [row for row in rows if not _RULE.fullmatch(row[0])]
    if '"' in text or len(set(map(len, rows))) != 1 or any(" " in name for name in rows[0]):
        return _STATA_FRAME.sub(r"\1", text)
    return _STATA_FRAME.sub(lambda row: re.sub(r"\S+(?: \S+)+", r'"\g<0>"', row[1]), text)


def without_page_heads(text: str) -> str:
    """The text without the titles and the header that a listing repeats after each form feed."""
    pages = [page.split("\n") for page in text.split("\f")]
    first, *later = [page for page in pages if any(map(str.strip, page))] or [[]]
    model = [line.split() for line in first[:40] if line.strip()]
    for page in later:
        filled = [n for n, line in enumerate(page[:40]) if line.strip()]
        for place, (n, words) in enumerate(zip(filled, model, strict=False)):
            own = page[n].split()
            if own == words and not any(map(starts_a_number, own)):
                page[: n + 1] = [""] * (n + 1)
            elif own != words and (place > 0 or own[:-1] != words[:-1]):  # but for its number
                break
    return "".join("\n".join(page) for page in pages)


def without_comments(
    text: str, wanted: Collection[str], separator_of: Callable[[list[str]], str]
) -> str:
    """The text without its lines that start with #, unless they are the header or rows."""
    if "#" not in text or not _HASH.search(text):
        return text
    cells.check_size(text.count("\n"), 1)
    lines = text.split("\n")
    hashed = {n for n, line in enumerate(lines) if _HASH.match(line)}
    plain = [n for n, line in enumerate(lines) if n not in hashed and line.strip()]
    labelled = [n for n in sorted(hashed) if _LABEL.match(lines[n])]
    if labelled and labelled[-1] > max(plain, default=-1) and len(labelled) >= len(plain) - 2:
        # The rows have labels such as #1, and their header may be a # too.
        remarks = {n for n in hashed if _REMARK.match(lines[n])} - {labelled[0] - 1}
        return "\n".join("" if n in remarks else line for n, line in enumerate(lines))
    if not plain:
        return text
    head = [lines[n] for n in plain[: cells.HEAD]]
    separator = separator_of(head)
    width = statistics.mode(len(cells.fields(line, separator)) for line in reversed(head))
    above = max((n for n in hashed if n < plain[0]), default=None)
    headless = any(map(starts_a_number, cells.fields(head[0], separator)))
    kept = []
    for n in hashed:
        line, lines[n] = lines[n], ""
        if n == above and headless and not _is_row(line, separator, width):
            lines[n] = _as_header(line, separator, width, set(map(folded, wanted)))
        elif n >= plain[0] and (line.count('"') % 2 or re.fullmatch(r"\s*#{4,}\s*", line)):
            lines[n] = line  # the end of a quoted cell, or a cell too narrow for its number
        elif (n >= plain[0] or (n == above and headless)) and _is_row(line, separator, width):
            lines[n] = line
            kept.append(n + 1)
        elif plain[0] < n < plain[-1] and SURVIVORS.search(folded(line)):
            warn(
                f"Row {n + 1} is a comment that speaks of survivors, and marks none. If the units "
                "below it had not failed, write each time as 123+."
            )
    if 0 < len(kept) < len(plain) - 1:
        warn(
            f"Row {min(kept)} starts with #, but fits the table, so was read as data. If such "
            f"rows are comments, say skip={sorted(kept)[:20]}."
        )
    return "\n".join(lines)


def _is_row(line: str, separator: str, width: int) -> bool:
    row = cells.fields(line, separator)
    remark = _REMARK.match(line) and separator == cells.SPACES
    return len(row) == width and not remark and any(map(starts_a_number, row[1:]))


def _as_header(line: str, separator: str, width: int, wanted: set[str]) -> str:
    """The last comment above the numbers, if it names their columns as NumPy's does."""
    for header in (line, line.lstrip().lstrip("#").lstrip(" ")):
        names = set(map(folded, row := cells.fields(header, separator)))
        if len(row) == width and wanted <= names and not any(map(is_numeral, row)):
            return header if header != line or wanted or not _REMARK.match(line) else ""
    return ""


def with_row_names_named(text: str, separator: str) -> str:
    """R's ``write.table`` quotes its row names, and leaves their column out of the header."""
    head = cells.head_of(text)
    if separator == cells.NONE or len(head) < 2 or not all(line[0] == '"' for line in head):
        return text
    header, *rows = (cells.fields(line, separator) for line in head)
    bare_numbers = any(re.search(r"\d", re.sub(r'"[^"]*"', "", line)) for line in head[1:])
    named = all(row[0].isdigit() for row in rows) or any(row[-1] for row in rows)
    if bare_numbers and named and {len(row) for row in rows} == {len(header) + 1}:
        return text.replace(head[0], f'""{separator}{head[0]}', 1)
    return text
