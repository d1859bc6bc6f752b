"""Numbers pasted from a paper or from R: one list, however it is broken into lines."""

import re

import numpy as np

from bayesburr.common import limits
from bayesburr.common.errors import InputError, warn
from bayesburr.observations.reading.cells import Grid, check_size
from bayesburr.observations.reading.numerals import is_missing, is_numeral

# The wrappers of R's `x <- c(...)` and `[1] ...`, and of a Python list.
_WRAPPER = re.compile(
    r"(?m)^[ \t]*\[\d+\](?=[ \t])"
    r"|^[ \t]*(?:[\w.]+[ \t]*(?:<-|=)[ \t]*)?(?:c\(|(?:np\.)?array\(\[|\[|\{|\((?=\s*\d))"
)
_VECTOR = re.compile(r"(?m)^[ \t]*(?:\[1\][ \t]|[\w.]+[ \t]*(?:<-|=)[ \t]*c\()")
_ENDING = re.compile(r"(?<=[\d+A\s])[)\]}]{0,2}[.;]?\s*\Z")
_BETWEEN = re.compile(r"\s*[,;]\s*|\s+")
_BETWEEN_COMMA_NUMERALS = re.compile(r"\s*(?:;|,(?=\s|$))\s*|\s+")


def as_list(text: str, decimal: str | None, sep: str | None, certain: bool) -> Grid | None:
    """The numbers in reading order, as one column; None if the text is not such a list."""
    check_size(text.count("\n"), 1)
    bare, wrappers = _WRAPPER.subn("", text)
    if not (certain or wrappers or _may_be_list(bare[:50_000])):
        return None
    if not certain and len(_VECTOR.findall(text)) > 1:
        raise InputError(
            "There are several vectors here, and one may hold the flags of another. Write them as "
            "the columns of a table; or, if all are times, say layout='list'."
        )
    limits.within(
        "The number of cells", sum(map(bare.count, ",; ")), limits.CELLS, limits.SMALLER_FILE
    )
    bare = re.sub(r"(?<=[\d+]),? and (?=[\d.]+\+?\.?\Z)", ", ", bare.rstrip())
    bare = bare[:-4] + _ENDING.sub("", bare[-4:]) if wrappers or "," in bare[-40:] else bare
    bare = re.sub(r"(?<=\d)L\b", "", bare) if wrappers else bare  # R's integers
    bare = re.sub(r"(?m)\);?[ \t]*$", "", bare) if wrappers > 1 else bare
    lines = {n: line.strip() for n, line in enumerate(bare.split("\n"), 1) if line.strip()}
    commas_inside = _commas_inside(list(lines.values()), decimal, sep)
    between = _BETWEEN_COMMA_NUMERALS if commas_inside else _BETWEEN
    rows = {n: between.split(line.rstrip(",; ")) for n, line in lines.items()}
    titles = []
    while rows and not _mostly_numbers(rows[first := next(iter(rows))]):
        titles.append(rows.pop(first))
    if not rows:
        return None
    if not (certain or wrappers or _reads_as_list(lines, rows, titles)):
        return None
    if commas_inside and not (decimal or ";" in bare) and re.search(r"\d,\s", bare):
        raise InputError(
            "Some commas here have a space after them and some do not. If those within numbers "
            "mark decimals or thousands, name the decimal mark with decimal=; if all separate "
            "values, say sep=','."
        )
    cells = [cell or "NA" for row in rows.values() for cell in row]
    numbers = np.repeat(list(rows), [len(row) for row in rows.values()])
    return Grid(np.array(cells, object)[:, None], numbers, ";" if ";" in bare else None)


def _mostly_numbers(row: list[str]) -> bool:
    row = row[:200]
    return 2 * sum(is_numeral(cell) or is_missing(cell) for cell in row) > len(row) or (
        len(row) > 1 and all(cell[:1].isdigit() for cell in row)
    )


def _may_be_list(head: str) -> bool:
    """A quick look, which spares a long table the full one."""
    lines = [line for line in head.split("\n") if line.strip()]
    widths = [len(_BETWEEN.split(line.strip())) for line in lines]
    return len(lines) < 2000 or max(widths) > 4


def _commas_inside(lines: list[str], decimal: str | None, sep: str | None) -> bool:
    numeric = [line for line in lines if _mostly_numbers(_BETWEEN.split(line.rstrip(",; ")))]
    body = "\n".join(numeric)
    if sep == "," or not re.search(r"\d,\d", body):
        return False
    cells = [c for line in numeric for c in _BETWEEN_COMMA_NUMERALS.split(line.rstrip(",; "))]
    several = len(cells) > len(numeric) or decimal == "," or ";" in body
    return several and all(is_numeral(cell) or is_missing(cell) for cell in cells)


def _reads_as_list(
    lines: dict[int, str], rows: dict[int, list[str]], titles: list[list[str]]
) -> bool:
    """Whether lines of numbers are one list, and not columns that lack a header."""
    body, widths = list(rows.values()), [len(row) for row in rows.values()]
    texts, cells = [lines[n] for n in rows], [cell for row in body for cell in row]
    if max(widths) == 1 or not all(map(_mostly_numbers, body)):
        return False
    if titles and _is_header(titles[-1], lines, rows):
        return False
    if len(body) == 1:
        return not (titles and is_numeral(texts[0]) and widths[0] == 2)
    if _one_number_a_line(texts, body):
        return False
    ragged, prose = len(set(widths)) > 1, ", " in texts[0]
    if not ragged and not all(map(is_numeral, cells)):
        return False
    # A list breaks its lines after a comma. A table ends every line with one, or none.
    continued = [text.endswith((",", ";")) for text in texts]
    if all(continued[:-1]) and not continued[-1]:
        return True
    columns = [[row[j] for row in body if j < len(row)] for j in range(min(widths[:-1]))]
    counter = [str(i + 1) for i in range(len(body))]
    if "" in cells or any(set(c) <= {"0", "1"} or (c == counter and len(c) > 2) for c in columns):
        return False
    if max(widths) < 3:
        return prose and ragged
    if ragged or _ascending(cells) or (prose and all(continued)):
        return True
    if not prose and max(widths) < 4:
        return False
    warn(
        f"The {len(body)} lines of {widths[0]} numbers were read as one list. Say layout='list' "
        "if that is right, and layout='table' if they are columns."
    )
    return True


def _one_number_a_line(texts: list[str], body: list[list[str]]) -> bool:
    """Whether the marks between the digits may all be decimal or thousands marks."""
    narrow = max(map(len, body)) == 2 or any(len(row[0]) < 3 for row in body)
    return narrow and all(is_numeral(text.rstrip(",; ")) for text in texts)


def _is_header(words: list[str], lines: dict[int, str], rows: dict[int, list[str]]) -> bool:
    """Whether the line above the numbers names columns, as a title does not."""
    first = next(iter(rows))
    line = lines[max(n for n in lines if n < first)]
    if line.endswith(":"):
        return False
    marks = [mark for mark in "\t;," if mark in lines[first].rstrip(",;")]
    if marks:
        return any(mark in line for mark in marks) and (
            len(line.split(marks[0])) >= len(lines[first].rstrip(",;").split(marks[0])) - 1
        )
    # R leaves the column of row names without a name.
    return len({len(row) for row in rows.values()}) == 1 and len(rows[first]) - len(words) in (0, 1)


def _ascending(cells: list[str]) -> bool:
    try:
        return bool((np.diff([float(cell.rstrip("+")) for cell in cells]) >= 0).all())
    except ValueError:
        return False
