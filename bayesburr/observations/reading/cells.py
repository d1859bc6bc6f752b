"""Text, cut into a grid of cells."""

import csv
import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesburr.common import limits
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations.reading.numerals import is_numeral

HEAD = 300  # rows from which the layout is judged
SPACES, NONE = " ", "\0"  # separators: any run of white space, and one that never occurs
_SEPARATORS = ["\t", ";", "|", ",", SPACES]
_STATED = re.compile(r'\A"?sep=(.)"?(?=\n)', re.I)  # Excel's own first line


class Grid(NamedTuple):
    """Cells, each a trimmed string or a float, and the number that each row has in the file."""

    cells: Array
    rows: Array
    separator: str | None = None

    def without_empty_rows(self) -> "Grid":
        kept = (self.cells != "").any(axis=1)
        return self._replace(cells=self.cells[kept], rows=self.rows[kept])


def check_size(rows: int, width: int) -> None:
    limits.within("The number of rows", rows, limits.ROWS, limits.SMALLER_FILE)
    limits.within("The number of cells", rows * width, limits.CELLS, limits.SMALLER_FILE)


def stated_separator(text: str) -> tuple[str, str | None]:
    stated = _STATED.match(text)
    return (text[stated.end() :], stated[1]) if stated else (text, None)


def fields(line: str, separator: str) -> list[str]:
    line = " ".join(line[:100_000].split()) if separator == SPACES else line[:100_000]
    if separator == NONE:
        return [line.strip().strip('"')]
    cut = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [field.strip() for field in cut]


def head_of(text: str) -> list[str]:
    lines = (match[0] for match in re.finditer(r"(?m)^.*\S.*$", text[:2_000_000]))
    return [line for line, _ in zip(lines, range(HEAD), strict=False)]


def separator_of(lines: list[str]) -> str:
    """The separator that cuts most lines into the largest share of numbers."""

    def merit(separator: str) -> tuple[float, float]:
        rows = [fields(line, separator) for line in lines]
        shares = [
            np.mean([is_numeral(f) for f in row if f] or [False]) for row in rows if len(row) > 1
        ]
        counted = sum(share > 0 for share in shares)
        # Tabs, semicolons and bars seldom occur by chance; commas and spaces do.
        titles = next((i for i, row in enumerate(rows) if len(row) > 1), 0)
        worded = not any(all(map(is_numeral, fields(line, SPACES))) for line in lines[:titles])
        size = len(lines) - titles if worded and counted > 1 else len(lines)
        if separator in "\t;|" and counted >= max(size - 5, size / 2):
            return np.inf, 0.0
        return float(counted), float(sum(shares))

    numerals = sum(is_numeral(fields(line, NONE)[0]) for line in lines)
    best = max(_SEPARATORS, key=merit)
    if best == SPACES and merit(",")[0] >= merit(SPACES)[0] / 2:
        # Words and numbers in a CSV file's own cells are no columns.
        rows = [fields(line, ",") for line in lines]
        best = "," if len({len(row) for row in rows if len(row) > 1}) == 1 < len(rows[0]) else best
    last = fields(lines[-1], SPACES)
    if best == SPACES and len(last) > 1 and all(cell.endswith(",") for cell in last[:-1]):
        best = ","
    # A title or note may hold a separator and a number, above one column.
    alone = sum(len(fields(line, best)) == 1 and is_numeral(line.strip()) for line in lines)
    if merit(best)[0] == 0 or (merit(best)[0] < alone / 2 and best == SPACES and len(lines) > 3):
        return NONE
    return NONE if numerals > 1 and _one_column(lines, best) else best


def _one_column(lines: list[str], separator: str) -> bool:
    """Whether `separator` is really a decimal or thousands mark within single numbers."""
    whole = [is_numeral(line.strip()) for line in lines]
    if separator not in (",", SPACES) or sum(whole) < 2:
        return False
    first = whole.index(True)
    rows = [fields(line, separator) for line, ok in zip(lines, whole, strict=True) if ok]
    split = [fields(line, separator) for line in lines[first:] if not is_numeral(line.strip())]
    if any(sum(map(is_numeral, row)) > 1 for row in split):
        return False
    widths = {len(row) for row in rows}
    header = fields(lines[first - 1], separator) if first else []
    if len(header) == max(widths) > 1 and (separator == "," or len(widths) == 1):
        return False
    if (
        separator == SPACES
        and widths == {2}
        and len(rows) > 2
        and [row[0] for row in rows] == _counting(len(rows))
    ):
        raise InputError(
            f"{lines[first].strip()!r} may be a row's number and a value, or one number. Say "
            "sep='space' for the first, or name the decimal mark with decimal= for the second."
        )
    padded = any(re.match(r"0\d", field) for row in rows for field in row[1:])
    narrow = max(widths) <= 2 or any(len(row[0]) < 3 for row in rows)
    return padded or (narrow and (bool(header) or len(widths) > 1))


def _counting(length: int) -> list[str]:
    return [str(i + 1) for i in range(length)]


def text_grid(text: str, separator: str) -> Grid:
    lines = text.count("\n") + 1
    check_size(lines, 1)
    if separator == NONE:
        # An empty quoted cell is a missing value; an empty line is nothing.
        cut = [line.strip() for line in text.split("\n")]
        column = [line.strip('"').strip() or ("NA" if line else "") for line in cut]
        return Grid(np.array(column, object)[:, None], np.arange(1, lines + 1))
    limits.within("The number of cells", text.count(separator), limits.CELLS, limits.SMALLER_FILE)
    width = max(
        len(line.split(None if separator == SPACES else separator)) for line in io.StringIO(text)
    )
    check_size(lines, width)
    limits.within("The number of columns", width, limits.COLUMNS, limits.SMALLER_FILE)
    try:
        frame = pd.read_csv(
            io.StringIO(text),
            sep=r"\s+" if separator == SPACES else separator,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except ValueError as error:
        raise InputError(
            f"The file cannot be cut into cells at {separator!r}: {str(error).strip()}. Look for "
            "a quotation mark that is not closed, or set sep=."
        ) from None
    cells = np.frompyfunc(str.strip, 1, 1)(frame.fillna("").to_numpy(object))
    if len(cells) < lines - 1 or not isinstance(frame.index, pd.RangeIndex):
        _refuse_swallowed_rows(cells, separator)
    return Grid(cells, np.arange(1, len(cells) + 1), separator)


def _refuse_swallowed_rows(cells: Array, separator: str) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    for row, column in np.argwhere(np.frompyfunc(lambda cell: "\n" in cell, 1, 1)(cells)):
        for line in cells[row, column].split("\n")[1:]:
            parts = line.split(separator)
            if len(parts) > max(column, 1) and any(is_numeral(part.strip()) for part in parts):
                raise InputError(
                    f"Row {row + 1}: a quotation mark opens a cell that takes in later rows. "
                    "Close it or remove it."
                )
