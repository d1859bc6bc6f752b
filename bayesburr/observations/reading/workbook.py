"""A sheet of an xlsx workbook as a grid of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from bayesburr.common import limits
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.observations.dates import is_date
from bayesburr.observations.reading.cells import HEAD, Grid, check_size
from bayesburr.observations.reading.numerals import is_numeral
from bayesburr.observations.reading.source import narrowed

_UNCALCULATED = re.compile(rb'<c(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
# What zipfile, the XML parser and openpyxl raise between them.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError)
_DAMAGE += (AttributeError, LookupError, TypeError, ValueError)  # type: ignore[assignment]


def workbook_grid(content: bytes, sheet: str | int | None) -> Grid:
    """The named sheet, or else the only one that holds numbers."""
    # Not pandas.read_excel: it pads a sparse sheet before its size can be checked, and it turns
    # error cells into blanks.
    import openpyxl

    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(content)))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {each.title: each for each in book.worksheets}
        for each in sheets.values():
            each.reset_dimensions()  # some programs state them wrongly
        return _sheet_grid(sheets[_chosen_sheet(sheets, sheet)].iter_rows(values_only=True))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"This is not a whole xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    limits.within("The workbook's unpacked size", size, limits.UNPACKED_BYTES, "Save it as CSV.")
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and _UNCALCULATED.search(archive.read(name)):
            warn(
                "Some formulas in this workbook have never been calculated, and read as empty. "
                "Open it in a spreadsheet program and save it."
            )
            return


def _chosen_sheet(sheets: dict[str, Any], wanted: str | int | None) -> str:
    if wanted is not None:
        named = [name for name in sheets if name.casefold() == str(wanted).strip().casefold()]
        if isinstance(wanted, int):  # a place, as in pandas
            named = list(sheets)[wanted:][:1] if wanted >= 0 else []
        if not named:
            raise unknown("sheet", wanted, sheets)
        return named[0]
    heads = {
        name: [
            _cell(value) for row in sheet.iter_rows(max_row=HEAD, values_only=True) for value in row
        ]
        for name, sheet in sheets.items()
    }
    filled = [name for name, cells in heads.items() if any(map(is_numeral, cells))]
    filled = filled or [name for name, cells in heads.items() if any(map(is_date, cells))]
    if len(filled) > 1:
        raise InputError(f"Several sheets hold numbers: {filled}. Choose one with sheet=.")
    return (filled or list(sheets))[0]


def _cell(value: Any) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = "" if value is None else narrowed(str(value).strip())
    plain = text.replace("\uff0c", ",")
    return plain if plain != text and is_numeral(plain) else text


def _sheet_grid(rows: Iterable[tuple[Any, ...]]) -> Grid:
    kept, width, seen = {}, 1, 0
    for number, row in enumerate(rows, 1):
        seen += len(row)
        check_size(number, seen // number)
        cells = [_cell(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept[number], width = cells, max(width, len(cells))
    check_size(len(kept), width)
    grid = np.full((len(kept), width), "", object)
    for i, cells in enumerate(kept.values()):
        grid[i, : len(cells)] = cells
    return Grid(grid, np.array(list(kept), int))
