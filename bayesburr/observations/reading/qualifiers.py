"""Marks that put a value below or above the number that is written, and bands such as 10-25."""

import re

import numpy as np

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import warn
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import refuse
from bayesburr.observations.flags import MARKS, UNMARKED, Status
from bayesburr.observations.reading import numerals
from bayesburr.observations.reading.table import Table, folded
from bayesburr.observations.rows import Column

SURVIVORS = re.compile(r"suspen|censor|surviv|run.?out|running|withdraw")
NOT_DETECTED = re.compile(r"n\.?d\.?|bdl|(<|below ) ?(lo[dq]|m?dl|rl)|non.?detect\w*|not detected")
_EDGE = r"([\d.]+(?:e[-+]\d+)?|-?Inf)"  # as R's cut writes it
_END = r"((?!0\d)\d[\d.,]*)"
_BAND = re.compile(rf"{_END} ?(?:[-\u2013]|to) ?{_END}|[(\[]{_EDGE}, ?{_EDGE}[)\]]")
_PEAK_CODES = {"4": "<", "8": ">"}  # of the USGS's annual floods
_HISTORIC = "7"


def marked_numbers(table: Table, column: int) -> tuple[Column, Indices]:
    """A column's numbers, and the `Status` that each one's own mark gives it."""
    cells = table.cells(column).tolist()
    status = np.full(len(cells), Status.FAILED)
    signs = numerals.SIGNS
    for i in [
        i for i, c in enumerate(cells) if type(c) is str and (c[-1:] == "+" or c[:1] in signs)
    ]:
        bare = numerals.unflagged(cells[i])
        if bare != cells[i] and not numerals.is_missing(bare):
            status[i], cells[i] = MARKS.get(cells[i][0], Status.RIGHT), bare
    return table.numbers(column, cells), status


def interval_end(table: Table, column: int, role: str) -> Column:
    """One end of each interval. A mark that only repeats the end's meaning is passed over."""
    values, status = marked_numbers(table, column)
    refuse(
        status == (Status.LEFT if role == "lower" else Status.RIGHT),
        lambda i: (
            f"{role} is {table.cells(column)[i]!r}, which is no {role} end. Write the number at "
            "the other end, and leave this one empty."
        ),
    )
    return values


def refuse_coded_ends(lower: Column, upper: Column) -> None:
    """Some programs write 0 or -1 for no upper end. To swap such ends would fail a survivor."""
    refuse(
        (upper <= 0) & (lower > 0),
        lambda i: (
            f"upper is {upper[i]:g}, below lower ({lower[i]:g}). If the unit had not failed, leave "
            "its upper end empty."
        ),
    )


def holds_bands(table: Table, column: int) -> bool:
    return any(type(cell) is str and _BAND.fullmatch(cell) for cell in table.head(column))


def bands(table: Table, column: int) -> tuple[Column, Column] | None:
    """The ends of a column that holds bands, perhaps among exact values and marked ones."""
    if not holds_bands(table, column):
        return None
    ends = np.repeat(table.cells(column)[:, None], 2, axis=1)
    for i, cell in enumerate(ends[:, 0]):
        if type(cell) is str and (band := _BAND.fullmatch(cell)):
            ends[i] = [end for end in band.groups() if end]
    (lower, status), (upper, _) = (
        marked_numbers(table.with_cells(column, e), column) for e in ends.T
    )
    starts, stops = np.unique(lower[lower < upper]), np.unique(upper[lower < upper])
    if len(starts) == len(stops) > 1 and (starts[1:] - stops[:-1] == 1).all():
        warn(
            f"One band ends at {stops[0]:g} and the next starts at {starts[1]:g}, so no value was "
            "taken to lie between. If some may, write bands that meet."
        )
    lower = np.where(status == Status.LEFT, 0.0, lower)
    return lower, np.where(status == Status.RIGHT, np.inf, upper)


def holds_marks(table: Table, column: int) -> bool:
    words = table.words(column)
    return bool(words & set(MARKS)) and words <= {*MARKS, *UNMARKED}


def own_marks(table: Table, time: int, free: list[int]) -> tuple[int, Array] | None:
    """The column of qualifiers that can only belong to the times, and its marks."""
    name = folded(table.names[time])
    for j in free:
        label = folded(table.names[j])
        if (name, label) == ("peak_va", "peak_cd"):
            return j, _peak_marks(table, j)
        paired = (name, label) == ("result_va", "remark_cd") or (
            re.fullmatch(r"p\d{5}", name) and label == f"r{name[1:]}"
        )
        if paired and table.words(j) & set(MARKS):
            return j, _remark_marks(table, j)
        if not holds_marks(table, j):
            continue
        rivals = [k for k in free if table.is_numeric(k) and not table.counts_rows(k)]
        if not rivals or (abs(j - time) == 1 and 2 * j - time not in rivals):
            cells = table.cells(j)
            return j, np.where(numerals.missing_among(cells.tolist()), "", cells)
    return None


def _remark_marks(table: Table, column: int) -> Array:
    if others := sorted(table.words(column) - {*MARKS, *UNMARKED}):
        warn(
            f"Values with the remarks {[code.upper() for code in others]} were taken as exact. "
            "Write < or > in place of any that marks a limit."
        )
    return np.array([cell if cell in MARKS else "=" for cell in table.cells(column)], object)


def _peak_marks(table: Table, column: int) -> Array:
    codes = [set(re.findall(r"\d", folded(cell))) for cell in table.cells(column)]
    if historic := [
        int(n) for n, own in zip(table.grid.rows, codes, strict=True) if _HISTORIC in own
    ]:
        warn(
            f"{len(historic)} peaks are historic (code 7): they are on record because they were "
            f"large, and bias a fit. For the systematic record alone, say skip={historic[:20]}."
        )
    marks = (next((mark for c, mark in _PEAK_CODES.items() if c in own), "=") for own in codes)
    return np.array(list(marks), object)
