"""Choosing how a file is cut into a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from bayesburr.common.checks import whole_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.observations.dates import is_date
from bayesburr.observations.reading import cells, lines
from bayesburr.observations.reading.numerals import is_numeral
from bayesburr.observations.reading.pasted import as_list
from bayesburr.observations.reading.source import content_of, decoded
from bayesburr.observations.reading.table import Table, folded, table_of
from bayesburr.observations.reading.workbook import workbook_grid

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": cells.SPACES}


@dataclass
class Form:
    """What the user says of a file's form; see `read`."""

    sheet: str | int | None = None
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    layout: str | None = None
    skip: Any = ()

    def __post_init__(self) -> None:
        self.sep = _SEPARATOR_NAMES.get(str(self.sep), self.sep)
        if self.sep is not None and (len(str(self.sep).encode()) != 1 or self.sep in '"\r\n'):
            raise InputError(f"sep must be one plain character, or 'tab'; got {self.sep!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ','; got {self.decimal!r}.")
        if self.layout not in (None, "list", "table"):
            raise unknown("layout", self.layout, ["list", "table"])
        rows = np.ravel(np.array(() if self.skip is None else self.skip, object))
        self.skip = {whole_number("A row to skip", row) for row in rows}


def open_table(source: Any, wanted: Sequence[Any], form: Form) -> Table:
    """Read `source`, in which columns with the `wanted` names are expected."""
    content = content_of(source)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return table_of(workbook_grid(content, form.sheet), wanted, form.skip, form.decimal)
    if form.sheet is not None:
        raise InputError("sheet= is for xlsx workbooks, and this file is not one.")
    names = [str(name) for name in wanted]
    text, code_page = decoded(content, form.encoding, names)
    if not text.strip():
        raise InputError("The file is empty. Check that it is the right one.")
    text, stated = cells.stated_separator(text)
    sep = form.sep or stated

    def separator(head: list[str]) -> str:
        found = sep or _between_names(head, wanted) or cells.separator_of(head)
        return (
            found
            if sep or found not in (cells.NONE, cells.SPACES)
            else _between_dates(head) or found
        )

    text = lines.without_rules(lines.without_page_heads(text) if "\f" in text else text)
    if "#" in text:
        text = lines.without_comments(_without_lines(text, form.skip), names, separator)
    kept = _without_lines(text, form.skip)
    if not (head := cells.head_of(kept)):
        raise InputError("The file has no rows of data. Check that it is the right one.")
    # A list may stand under the name that was asked for.
    titled = [folded(line) for line in head[:1]] == list(map(folded, wanted))
    certain = form.layout == "list"
    possible = certain or not (form.layout or stated or (wanted and not titled))
    if possible and (listed := as_list(kept, form.decimal, sep, certain)):
        return Table([str(wanted[0]) if titled else "A"], listed, form.decimal)
    whole = len(head) > 1 and all(is_numeral(line.strip()) for line in head[1:])
    if sep is None and form.decimal and whole and (titled or not wanted):
        sep = cells.NONE
    sep = separator(head)
    grid = cells.text_grid(lines.with_row_names_named(text, sep), sep)
    table = table_of(grid, wanted, form.skip, form.decimal)
    return replace(table, code_page=code_page)


def _between_names(head: list[str], wanted: Sequence[Any]) -> str | None:
    """The separator that cuts some line into cells with all the wanted names."""
    names = set(map(folded, wanted))
    if not names:
        return None
    # One name may well stand in a title, between commas or spaces.
    for separator in "\t;|, " if len(names) > 1 else "\t;|":
        for line, below in pairwise([*head, ""]):
            row = set(map(folded, cells.fields(line, separator))) - {""}
            holds = len(row) > 1 and names <= row
            if holds and (len(cells.fields(below, separator)) > 1 or separator == ","):
                return separator
    return None


def _between_dates(head: list[str]) -> str | None:
    """The separator of a table whose only figures are dates."""
    for separator in "\t;|,":
        rows = [cells.fields(line, separator) for line in head[-20:][1:]]
        if rows and all(len(row) > 1 and any(map(is_date, row)) for row in rows):
            return separator
    return None


def _without_lines(text: str, numbers: set[int]) -> str:
    if not numbers:
        return text
    cells.check_size(text.count("\n"), 1)
    return "\n".join("" if n in numbers else line for n, line in enumerate(text.split("\n"), 1))
