"""Failures that were counted in common cells, while units came and went within those."""

from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.families.namespace import Array
from bayesburr.observations.rows import Rows


class Cells(NamedTuple):
    """Intervals ``(start, end]``, in order, that do not overlap."""

    start: Array
    end: Array

    def holding(self, times: Floats) -> Flags:
        """Whether each time lies strictly within a cell."""
        return np.searchsorted(self.start, times) > np.searchsorted(self.end, times, side="right")


def common_cells(rows: Rows) -> Cells | None:
    """The cells that hold the failures' intervals, if most of those fill theirs.

    An interval falls short of its cell where its unit was watched for a part of that.
    """
    failed = rows[~rows.right_censored & ~rows.exact & (rows.count > 0)]
    if not len(failed):
        return None
    failed = failed[np.argsort(failed.lower)]
    lower, reach = failed.lower, np.maximum.accumulate(failed.upper)
    # Ends that were computed may differ in their last digits.
    new = np.append(True, lower[1:] >= reach[:-1] * (1 - 1e-12))
    end = reach[np.append(new[1:], True)]
    cells, own = Cells(np.maximum(lower[new], np.append(0.0, end[:-1])), end), new.cumsum() - 1
    watched = np.minimum(end[own], failed.cutoff) - np.maximum(cells.start[own], failed.entry)
    fills = failed.upper - lower > 0.999 * watched
    at_an_end = (lower <= cells.start[own]) | (failed.upper >= end[own] * (1 - 1e-12))
    usual = failed.total(fills) > failed.total() / 2 and (fills | at_an_end).all()
    return cells if usual else None


def life_table(rows: Rows) -> tuple[Cells, Floats] | None:
    """The actuarial cdf at the end of each cell, if some unit comes or goes within one.

    The maximum-likelihood estimate would crowd a cell's mass into the sliver after its last
    withdrawal. Here a unit counts for the share of the cell in which it was watched.
    """
    if (classes := common_cells(rows)) is None:
        return None
    running, exact = rows.right_censored, np.unique(rows.lower[rows.exact])
    until = np.where(running, rows.lower, rows.upper)
    if not classes.holding(np.concatenate([until, rows.entry[rows.late], rows.cutoff])).any():
        return None
    # An exact value is a cell of its own, as narrow as can be.
    just_before = np.nextafter(exact, 0)
    if classes.holding(just_before).any():
        return None
    cells = Cells(*map(np.sort, np.hstack([classes, [just_before, exact]])))

    if rows.cut_off.any():
        if running.any() or np.ptp(rows.entry) or exact.size:
            return None
        # With time reversed, a cutoff is an entry.
        backwards = Cells(-cells.end[::-1], -cells.start[::-1])
        hazards = _hazards(
            backwards, -rows.cutoff, -rows.lower, -(rows.lower + until) / 2, rows.count
        )
        return cells, np.append(1.0, np.cumprod(1 - hazards)[:-1])[::-1]

    failed_at = np.where(running, np.inf, np.where(rows.exact, until, (rows.lower + until) / 2))
    stop = rows.lower.max()
    last_failures = rows.total(~running & (until > cells.start[-1]))
    stopped = rows.total(running & (rows.lower == stop))
    if cells.start[-1] < stop < cells.end[-1] and stopped > max(last_failures, 1):
        cells = Cells(cells.start, np.append(cells.end[:-1], stop))  # the test ended there
        failed_at = np.where(running, np.inf, np.minimum(failed_at, stop))
    cdf = 1 - np.cumprod(1 - _hazards(cells, rows.entry, until, failed_at, rows.count))
    return Cells(np.where(np.isin(cells.end, exact), cells.end, cells.start), cells.end), cdf


def _hazards(
    cells: Cells, since: Floats, until: Floats, failed_at: Floats, count: Floats
) -> Floats:
    """Each cell's failures over the units that it would take to make up the watch kept in it."""
    size = len(cells.end)

    def watched(ends: Floats) -> Floats:
        """For each cell, the sum of the shares of it that lie before the units' `ends`."""
        own = np.searchsorted(cells.end, ends)
        start, width = np.append(cells.start, 0.0), np.append(cells.end - cells.start, 1.0)
        share = np.clip((ends - start[own]) / width[own], 0.0, 1.0)
        ending, part = (np.bincount(own, each, size + 1) for each in (count, count * share))
        return (count.sum() - ending.cumsum() + part)[:size]

    failures = np.bincount(np.searchsorted(cells.end, failed_at), count, size + 1)[:size]
    return failures / np.maximum(watched(until) - watched(since), failures)
