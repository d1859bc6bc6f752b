"""Last rows that sum up the others, though no usual label says so."""

import numpy as np

from bayesburr.common.errors import warn
from bayesburr.observations.reading.numerals import is_numeral
from bayesburr.observations.reading.table import Table, folded
from bayesburr.observations.reading.unused import is_flag
from bayesburr.observations.rows import Column

_LEAST_ABOVE = 3  # rows, below which a sum is met by chance
_EXTREMES = {"min": np.min, "minimum": np.min, "max": np.max, "maximum": np.max}


def _has_own_label(table: Table, row: int) -> bool:
    """Whether a row has a word or a gap that none above has, in a column that is not of flags."""
    return any(
        not (is_numeral(cell) or is_flag(table, j) or cell in table.cells(j)[:row])
        for j, cell in enumerate(table.grid.cells[row])
    )


def warn_of_summary(table: Table, time: Column) -> None:
    """Name the last rows whose time is the sum, or the labelled extreme, of those above."""
    found: list[int] = []
    for i in range(max(len(time) - 5, _LEAST_ABOVE), len(time)):
        above = time[: found[0] if found else i]
        labels = [folded(cell).rstrip(".:") for cell in table.grid.cells[i]]
        summaries = [_EXTREMES[label](above) for label in labels if label in _EXTREMES]
        if i == len(time) - 1 and _has_own_label(table, i):
            summaries.append(above.sum())
        if np.isclose(summaries, time[i], rtol=1e-9, atol=0).any():
            found.append(i)
    if found:
        rows = table.grid.rows[found].tolist()
        warn(
            f"Row {rows[0]} may sum up those above it, but was read as a unit. If it is none, "
            f"say skip={rows}."
        )
