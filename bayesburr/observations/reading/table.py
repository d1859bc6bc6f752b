"""A file as named columns, with its title rows and empty rows set aside."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import filterfalse, islice
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import RowError
from bayesburr.observations.dates import is_date
from bayesburr.observations.flags import flag_word, is_ticked
from bayesburr.observations.reading import numerals
from bayesburr.observations.reading.alignment import aligned
from bayesburr.observations.reading.cells import HEAD, Grid
from bayesburr.observations.rows import Column

_NEARLY_A_NUMBER = re.compile(r"[<>~=-]*\s*\d[\d.,\s]*\w{0,5}\W*")
_SPOILED = re.compile(r"#\S+[!?]|(?:about|approx\.?|ca\.?|over|under) [\d.,]+", re.I)
_CENSORED = re.compile(r"run.?out|no failure|dnf|n\.?d\.?|bdl|[<>] ?[a-z]{2,4}", re.I)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|std|sd)\W*", re.I)
_WIDTH = re.compile(r"\d+[sdn]")  # the second row of the USGS's RDB files
_UNIT = re.compile(
    r"\(\D[^,]*\)|\[\D[^,]*\]|%|\u00b0.?|deg ?[cfk]|[dmy]{2,4}([-/.][dmy]{2,4}){2}|"
    r"(h|hr|hour|min|minute|sec|second|d|day|wk|week|month|yr?|year|cycle|rev|mile|unit)s?\.?|"
    r"[kmcgnu\u00b5]?((?-i:s)|m|g|n|pa|v|w|hz)|[kp]si|cfs|ft|in|mi|lbf?|pp[mb]|[\w\u00b5]{1,4}/\w{1,4}",
    re.I,
)
_WORKSHEET_COLUMN = re.compile(r"C\d+(-[TD])?")  # above the names, in Minitab
_MANY = 50  # distinct cells, from which a column is not one of codes
_NAMES_A_TIME = re.compile(r"time|life|hour|day|year|cycle|mile|value|strength|age|^[txy]$", re.I)


def folded(name: Any) -> str:
    """A name without its letter case, stray spaces or quirks of Unicode."""
    text = f"{name:g}" if isinstance(name, float) else str(name)
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def letter(index: int) -> str:
    """What a spreadsheet calls a column."""
    return (letter(index // 26 - 1) if index > 25 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True)
class Table:
    """Columns of cells. Where the file gives a column no name, its letter stands in."""

    names: list[str]
    grid: Grid
    decimal: str | None
    code_page: str | None = None  # if it was guessed

    def places(self, name: Any) -> list[int]:
        if not (found := [j for j, own in enumerate(self.names) if folded(own) == folded(name)]):
            raise unknown("column", name, self.names)
        return found

    def index(self, name: Any) -> int:
        found = self.places(name)
        exact = [j for j in found if self.names[j] == name]
        if len(exact or found) > 1:
            raise InputError(f"Several columns are called {name!r}. Rename all but one.")
        return (exact or found)[0]

    def cells(self, column: int) -> Array:
        return self.grid.cells[:, column]

    def head(self, column: int) -> list[Any]:
        """The first cells of a column that hold something."""
        filled = (cell for cell in self.cells(column)[: 20 * HEAD] if cell != "")
        return list(islice(filterfalse(numerals.is_missing, filled), HEAD))

    def is_numeric(self, column: int) -> bool:
        head = self.head(column)
        return 2 * sum(map(numerals.is_numeral, head)) >= len(head) > 0

    def is_dated(self, column: int) -> bool:
        head = self.head(column)[:20]
        return 2 * sum(is_date(c) and not numerals.is_numeral(c) for c in head) > len(head)

    def counts_rows(self, column: int) -> bool:
        """Whether a column goes up by one from row to row, as serial numbers and years do."""
        numbers = self.only(np.s_[:HEAD]).loose_numbers(column)
        return numbers is not None and bool((np.diff(numbers) == 1).all())

    def words(self, column: int) -> set[str]:
        """The distinct cells as flags, with "" for missing ones. Of very many, the first."""
        cells = self.cells(column)
        if len(distinct := pd.unique(cells[:HEAD])) <= _MANY:
            distinct = pd.unique(cells)
        if len(distinct) == 2 and is_ticked(set(distinct)):  # this star is no missing value
            return set(distinct)
        words = {"" if numerals.is_missing(c) else flag_word(folded(c)) for c in distinct[:_MANY]}
        return words | ({""} if len(distinct) > _MANY and "" in cells else set())

    def loose_numbers(self, column: int) -> Column | None:
        """A column's numbers as well as they can be guessed, to judge it by and not to use."""
        if not (filled := self.head(column)) or not all(map(_is_amount, filled[:20])):
            return None
        with suppress(ValueError):
            return self.cells(column).astype(float)
        codes, distinct = pd.factorize(self.cells(column))
        texts = pd.Series(distinct, dtype=str).str.rstrip("% ").str.replace(",", ".")
        numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float, na_value=np.nan)[codes]
        return None if np.isnan(numbers).all() else numbers

    def with_cells(self, column: int, own: Array) -> "Table":
        cells = self.grid.cells.copy()
        cells[:, column] = own
        return replace(self, grid=self.grid._replace(cells=cells))

    def numbers(self, column: int, cells: Sequence[Any] | None = None) -> Column:
        others = [j for j in range(len(self.names))[:50] if j != column and self.is_numeric(j)]
        elsewhere = numerals.shown_mark(cell for j in others for cell in self.head(j))
        with self.naming_rows():
            return numerals.parse(
                f"column {self.names[column]!r}",
                list(self.cells(column)) if cells is None else cells,
                self.decimal,
                elsewhere,
                semicolons=self.grid.separator == ";",
            )

    def only(self, kept: Array) -> "Table":
        grid = self.grid._replace(cells=self.grid.cells[kept], rows=self.grid.rows[kept])
        return replace(self, grid=grid)

    @contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Make errors count rows as the file does."""
        try:
            yield
        except RowError as error:
            raise InputError(f"Row {self.grid.rows[error.index]}: {error.problem}") from None


def _is_amount(cell: Any) -> bool:
    return numerals.is_numeral(cell) or numerals.is_numeral(cell.rstrip("% "))


def table_of(
    grid: Grid, wanted: Sequence[Any], skip: Collection[int], decimal: str | None
) -> Table:
    """Find the header, helped by the names of the `wanted` columns."""
    grid = grid.without_empty_rows()
    whole = Table([], grid, decimal).only(~np.isin(grid.rows, list(skip)))
    head = [list(row) for row in whole.grid.cells[:HEAD]]
    at = _named_header(head, wanted)
    at = _likely_header(head) if at is None else at
    table = whole.only(np.s_[at + 1 :])
    if not len(table.grid.cells):
        raise InputError("The file has no rows of data. Check that it is the right one.")
    _mention_lost_rows(head[: max(at, 0) + 1], whole.grid.rows, bool(wanted))
    header = [""] * grid.cells.shape[1]
    if at >= 0:
        asked = set(map(folded, wanted))
        last = max((j for j, name in enumerate(head[at]) if folded(name) in asked), default=-1)
        table = _without_form_rows(table)
        header = aligned(head[at], table.grid, last)
    names = [folded(n) if isinstance(n, float) else n or letter(j) for j, n in enumerate(header)]
    used = np.flatnonzero((table.grid.cells != "").any(axis=0) | (np.array(header, object) != ""))
    _refuse_summary_rows(table)
    cells = table.grid.cells[:, used]
    return Table([names[j] for j in used], table.grid._replace(cells=cells), decimal)


def _named_header(head: list[list[Any]], wanted: Sequence[Any]) -> int | None:
    names = {folded(name) for name in wanted}
    holds = [bool(names) and names <= set(map(folded, row)) for row in head]
    if not any(holds):
        return None
    at = holds.index(True)
    if all(len(name) == 1 for name in names) and any(map(_is_data, head[at])):
        return None  # a column's letter, met as a value
    while holds[at + 1 : at + 2] == [True]:  # a title may repeat the name
        at += 1
    return at


def _is_data(cell: Any) -> bool:
    return numerals.is_numeral(cell) or bool(_NEARLY_A_NUMBER.fullmatch(cell))


def _filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if cell != ""]


def _likely_header(head: list[list[Any]]) -> int:
    """The last row of words above the data; -1 if there is none."""
    data = [i for i, row in enumerate(head) if any(map(_is_data, row))]
    # A title may hold a date, so dates count only where there are no numbers.
    data = data or [i for i, row in enumerate(head) if any(map(is_date, row))]
    if not data:
        raise InputError(
            f"No numbers were found in the first {HEAD} rows. Check that this is the right file, "
            "and name its separator with sep= if that is unusual."
        )
    width = np.median([len(_filled(head[i])) for i in data])
    first = data[0]
    # A short line such as "Year, 2020" above a full row of names belongs to the title.
    for i in range(data[0] + 1, min(len(head) - 1, 12)):
        above = [len(_filled(head[j])) for j in data if j < i]
        if i not in data and len(_filled(head[i])) >= width > max(above):
            first = next((j for j in data if j > i), first)
    at = first - 1
    while at >= 0 and all(map(numerals.is_missing, head[at])):
        at -= 1
    # Of two full rows of words, the second is a row of units or of bad values.
    while at > 0 and len(_filled(head[at - 1])) == len(_filled(head[at])) >= max(width, 2):
        row = _filled(head[at - 1])
        if any(_is_data(c) or is_date(c) for c in row) or all(
            map(_WORKSHEET_COLUMN.fullmatch, row)
        ):
            break
        at -= 1
    while at > 0 and width == 1 and _CENSORED.fullmatch(str(_filled(head[at])[0])):
        at -= 1
    if at > 0 and width == 1 and _SPOILED.fullmatch(str(_filled(head[at])[0])):
        at -= 1
    return at


def _mention_lost_rows(rows: list[list[Any]], numbers: Indices, named: bool) -> None:
    """Warn where a row that was taken for a title or a header may have been data."""
    *titles, header = map(_filled, rows)
    for number, title in zip(numbers, titles, strict=False):
        if len(title) >= len(header) and all(map(numerals.is_numeral, title)):
            warn(f"Row {number} holds numbers but lies above the header, so was left out.")
    if titles and len(header) == 1 and not named:
        above = str(titles[-1][0])
        if len(above.split()) == 1 and not _NAMES_A_TIME.search(str(header[0])):
            warn(
                f"Row {numbers[len(titles)]} ({header[0]!r}) was read as the header, and "
                f"{above!r} as a title. Name the column with time= to be sure."
            )


def _without_form_rows(table: Table) -> Table:
    """Leave out the rows under the header that give the columns' widths or units."""
    for _ in range(2):
        if len(table.grid.rows) < 2:
            break
        first, second = table.grid.cells[:2]
        rest = table.only(np.s_[1:])
        widths = [all(_WIDTH.fullmatch(str(c)) for c in _filled(list(r))) for r in (first, second)]
        above_numbers = [
            str(cell)
            for j, cell in enumerate(first[:50])
            if not numerals.is_missing(cell) and (rest.is_numeric(j) or rest.is_dated(j))
        ]
        units = bool(above_numbers) and all(map(_UNIT.fullmatch, above_numbers))
        dashes = len(first) > 1 and set(_filled(list(first))) <= {"-", "--"}
        if not (units or dashes or (widths == [True, False] and len(_filled(list(first))) > 1)):
            break
        table = rest
    return table


def _refuse_summary_rows(table: Table) -> None:
    for number, row in zip(table.grid.rows[-5:], table.grid.cells[-5:], strict=True):
        label = _filled(list(row))[0]
        if _SUMMARY.fullmatch(str(label)) and (table.grid.cells[:HEAD] == label).sum() < 2:
            raise InputError(
                f"Row {number} is labelled {label!r}, so seems to sum up the others. Leave it "
                f"out with skip={number}, or relabel it."
            )
