"""A file as named columns, with its title rows and empty rows set aside."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesburr.errors import InputError, unknown, warn
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import RowError
from bayesburr.observations.rows import Column
from bayesburr.reading import numerals
from bayesburr.reading.cells import HEAD, SPACES, Grid

_NEARLY_A_NUMBER = re.compile(r"[<>~=-]*\s*\d[\d.,\s]*\w{0,5}\W*")
_SPOILED = re.compile(r"#\S+[!?]|(?:about|approx\.?|ca\.?|over|under) [\d.,]+", re.I)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|std|sd)\W*", re.I)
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

    def index(self, name: Any) -> int:
        found = [j for j, own in enumerate(self.names) if folded(own) == folded(name)]
        exact = [j for j in found if self.names[j] == name]
        if len(exact or found) > 1:
            raise InputError(f"Several columns are called {name!r}. Rename all but one.")
        if not found:
            raise unknown("column", name, self.names)
        return (exact or found)[0]

    def cells(self, column: int) -> Array:
        return self.grid.cells[:, column]

    def head(self, column: int) -> list[Any]:
        """The first cells of a column that hold something."""
        filled = (cell for cell in self.cells(column)[: 20 * HEAD] if cell != "")
        return [cell for cell in filled if not numerals.is_missing(cell)][:HEAD]

    def is_numeric(self, column: int) -> bool:
        head = self.head(column)
        return 2 * sum(map(numerals.is_numeral, head)) >= len(head) > 0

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
    header = head[at] if at >= 0 else [""] * grid.cells.shape[1]
    header = _aligned(header, table) if at >= 0 else header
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
        if any(map(_is_data, head[at - 1])):
            break
        at -= 1
    if at > 0 and width == 1 and _SPOILED.fullmatch(str(_filled(head[at])[0])):
        at -= 1
    return at


def _mention_lost_rows(rows: list[list[Any]], numbers: Array, named: bool) -> None:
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


def _aligned(header: list[Any], table: Table) -> list[Any]:
    """The header over its columns: R writes none for its row names."""
    width = max(j for j, name in enumerate(header) if name != "") + 1
    cells, rows = table.grid.cells, table.grid.rows
    beyond = (cells[:, width:] != "").any(axis=1)
    if table.grid.separator is None or not beyond.any():
        return header
    counted = list(cells[:, 0]) == [str(i + 1) for i in range(len(cells))]
    labelled = table.grid.separator != "," and len(set(cells[:, 0])) == len(cells)
    labelled = labelled and not any(map(numerals.is_numeral, cells[:HEAD, 0]))
    one_short = beyond.all() and not (cells[:, width + 1 :] != "").any() and header[0] != ""
    if one_short and (counted or labelled):
        return ["", *header[:-1]]
    # A remark beside the table is harmless. A number there means that cells have slipped.
    spaced = table.grid.separator == SPACES
    for i in np.flatnonzero(beyond):
        if spaced or table.grid.separator == "," or any(map(numerals.is_numeral, cells[i, width:])):
            raise InputError(
                f"Row {rows[i]} has more cells than the header has names. Name every column, put "
                "quotation marks around a value that holds the separator, or set sep=."
            )
    return header


def _refuse_summary_rows(table: Table) -> None:
    for number, row in zip(table.grid.rows[-5:], table.grid.cells[-5:], strict=True):
        label = _filled(list(row))[0]
        if _SUMMARY.fullmatch(str(label)) and (table.grid.cells[:HEAD] == label).sum() < 2:
            raise InputError(
                f"Row {number} is labelled {label!r}, so seems to sum up the others. Leave it "
                f"out with skip={number}, or relabel it."
            )
