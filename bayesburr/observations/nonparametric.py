"""The nonparametric estimate of a sample's distribution.

``scipy.stats.ecdf`` covers neither counts, truncation nor interval censoring.
"""

from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array
from bayesburr.observations.life_table import life_table
from bayesburr.observations.rows import Rows

_TURNBULL_STEPS = 5000
_TURNBULL_TOLERANCE = 1e-9


class Empirical(NamedTuple):
    """The cdf rises to `cdf` somewhere within ``(start, end]``, or at that time if they are equal.

    Under truncation it is conditional on a value between the earliest entry and latest cutoff.
    """

    name: str
    start: Array
    end: Array
    cdf: Array


def empirical(rows: Rows) -> Empirical:
    rows = rows[rows.count > 0].at_risk_on_entry()
    if (rows.exact | rows.right_censored).all() and not rows.cut_off.any():
        return _product_limit(rows)
    if table := life_table(rows):
        (start, end), cdf = table
        return Empirical("life table", start, end, cdf)
    return _turnbull(rows)


def _units_from(times: Floats, ends: Floats, count: Floats) -> Floats:
    """The number of units whose `ends` are at or after each time."""
    order = np.argsort(ends)
    beyond = np.append(np.cumsum(count[order][::-1])[::-1], 0.0)
    return beyond[np.searchsorted(ends[order], times)]


def hazard_steps(rows: Rows) -> tuple[Floats, Floats]:
    """The times of failure, and the share of the units at risk that fail at each."""
    times, which = np.unique(rows.lower[rows.exact], return_inverse=True)
    failures = np.bincount(which, rows.count[rows.exact], len(times))
    not_gone, not_come = (_units_from(times, ends, rows.count) for ends in (rows.lower, rows.entry))
    # Sums of weights carry rounding errors.
    return times, failures / np.maximum(not_gone - not_come, failures)


def _product_limit(rows: Rows) -> Empirical:
    times, hazards = hazard_steps(rows)
    name = "empirical" if rows.exact.all() and not rows.late.any() else "Kaplan-Meier"
    return Empirical(name, times, times, 1 - np.cumprod(1 - hazards))


def _turnbull(rows: Rows) -> Empirical:
    """Turnbull's (1976) self-consistency algorithm, on the cells of Frydman (1994)."""
    lower = np.where(rows.exact, np.nextafter(rows.lower, 0), np.maximum(rows.lower, rows.entry))
    upper = np.minimum(rows.upper, rows.cutoff)
    opening = np.concatenate([lower, rows.cutoff[rows.cut_off]])
    closing = np.concatenate([upper, rows.entry[rows.late]])
    grid = np.unique(np.concatenate([opening, closing]))
    innermost = np.isin(grid[:-1], opening) & np.isin(grid[1:], closing)
    start, end = grid[:-1][innermost], grid[1:][innermost]

    def cells(low: Floats, high: Floats) -> tuple[Indices, Indices]:
        return np.searchsorted(start, low), np.searchsorted(end, high, side="right")

    def pressure(span: tuple[Indices, Indices], cdf: Floats) -> Floats:
        """For each cell, the sum over the rows that cover it of count / probability."""
        weight = rows.count / (cdf[span[1]] - cdf[span[0]])
        changes = np.bincount(span[0], weight, len(cdf)) - np.bincount(span[1], weight, len(cdf))
        return np.maximum(np.cumsum(changes)[:-1], 1e-300)

    seen, window = cells(lower, upper), cells(rows.entry, rows.cutoff)
    cdf = np.linspace(0, 1, len(start) + 1)
    for _ in range(_TURNBULL_STEPS):
        mass = np.maximum(np.diff(cdf) * pressure(seen, cdf) / pressure(window, cdf), 1e-14)
        cdf, previous = np.append(0.0, np.cumsum(mass) / mass.sum()), cdf
        if np.abs(cdf - previous).max() < _TURNBULL_TOLERANCE:
            break
    start = np.where(np.nextafter(start, np.inf) == end, end, start)
    finite = np.isfinite(end)
    return Empirical("Turnbull", start[finite], end[finite], cdf[1:][finite])
