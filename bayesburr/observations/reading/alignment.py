"""Which name stands over which column. A guess must fit every row."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from bayesburr.common.arrays import Flags
from bayesburr.common.errors import InputError
from bayesburr.observations.flags import OUTCOMES, TRUTHS
from bayesburr.observations.reading.cells import HEAD, SPACES, Grid
from bayesburr.observations.reading.numerals import is_missing, is_numeral

_HOUR = re.compile(r"\d\d?:\d\d")
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")


def aligned(header: list[Any], body: Grid, wanted: int) -> list[Any]:
    """The header over its columns. `wanted` is the last place of a name that was asked for."""
    if body.separator is None:
        return header
    if body.separator == SPACES:
        header = _spaced_header(header, body, wanted)
    width = max(j for j, name in enumerate(header) if name != "") + 1
    beyond = (body.cells[:, width:] != "").any(axis=1)
    if beyond.any() and _has_row_names(header, body, beyond, width, wanted):
        header, width = ["", *header[:-1]], width + 1
    else:
        _refuse_long_rows(body, beyond, width)
    if body.separator == SPACES:
        _refuse_short_rows(body, width)
    return header


def _spaced_header(header: list[Any], body: Grid, wanted: int) -> list[Any]:
    """Where spaces part the cells, they also part the words of a name."""
    names = [name for name in header if name]
    width = np.flatnonzero((body.cells != "").any(axis=0))[-1] + 1
    if len(names) <= width:
        return header
    if len(bare := [name for name in names if not _BRACKETED.fullmatch(name)]) == width:
        return bare + [""] * (len(header) - width)
    if wanted > 0:
        raise InputError(
            f"The header has {len(names)} words for {width} columns, so which name belongs to "
            "which is not known. Put quotation marks around each name that holds a space."
        )
    return header


def _has_row_names(header: list[Any], body: Grid, beyond: Flags, width: int, wanted: int) -> bool:
    """Whether the rows begin with names, for which R writes no header."""
    first = list(body.cells[:, 0])
    if header[0] == "" or (body.cells[:, width + 1 :] != "").any() or len(set(first)) < len(first):
        return False
    counted = first == [str(i + 1) for i in range(len(first))]
    if body.separator == SPACES:  # as Stata and pandas list their rows
        counted |= first == [f"{i + 1}." for i in range(len(first))]
        counted |= first == [str(i) for i in range(len(first))]
    labelled = body.separator != "," and not any(map(is_numeral, first[:HEAD]))
    split = body.separator == SPACES and beyond.all() and _may_be_split(body)
    if beyond.all() and (counted or labelled) and not split:
        return True
    doubtful = counted and (wanted == 0 or beyond.mean() >= 0.5)
    if doubtful or (beyond.all() and all(map(str.isdigit, first))):
        raise InputError(
            f"Row {body.rows[beyond][0]} has more cells than the header has names, so the first "
            "may be the row's name or a value. Add the missing name at the start or the end of "
            "the header, put quotation marks around a value that holds the separator, or set sep=."
        )
    return False


def _may_be_split(body: Grid) -> bool:
    """Whether two columns may be the halves of one: two words, or a date and its hour."""
    columns = body.cells[:HEAD, 1:].T
    words = [all(map(_is_word, column)) for column in columns]
    return any(map(all, pairwise(words))) or any(all(map(_HOUR.match, c)) for c in columns[1:])


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not (is_missing(cell) or cell.casefold() in {*TRUTHS, *OUTCOMES})


def _refuse_long_rows(body: Grid, beyond: Flags, width: int) -> None:
    # A remark beside the table is harmless. A number there means that cells have slipped.
    for i in np.flatnonzero(beyond):
        if body.separator in (SPACES, ",") or any(map(is_numeral, body.cells[i, width:])):
            raise InputError(
                f"Row {body.rows[i]} has more cells than the header has names. Name every column, "
                "put quotation marks around a value that holds the separator, or set sep=."
            )


def _refuse_short_rows(body: Grid, width: int) -> None:
    """Spaces cannot show an empty cell, so only words at the end of a row may be lacking."""
    filled = body.cells[:, :width] != ""
    lengths = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    if (lengths == lengths.max()).all():
        return
    full = body.cells[lengths == lengths.max()][:HEAD, : lengths.max()]
    numeric = [any(map(is_numeral, column)) for column in full.T]
    for i in np.flatnonzero(lengths < lengths.max()):
        own = zip(body.cells[i, : lengths[i]], numeric, strict=False)
        fits = all(is_numeral(cell) == kind or is_missing(cell) for cell, kind in own)
        if any(numeric[lengths[i] :]) or not fits:
            raise InputError(
                f"Row {body.rows[i]} has {lengths[i]} cells where others have {lengths.max()}, and "
                "spaces do not show which is empty. Write NA in each empty cell, or name another "
                f"separator with sep=. If the row is a note, say skip={body.rows[i]}."
            )
