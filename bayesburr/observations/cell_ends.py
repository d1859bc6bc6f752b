"""Withdrawals and windows whose recorded times are values of the rounding grid.

Such a time may itself have been rounded. Scattered withdrawals then err both ways, but a crowd
that leaves together errs as one, and by half a cell's failures.

An effect is weighed in failures, against the root of their number, which is their own noise.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.observations.rounding import Grid
from bayesburr.observations.rows import Rows

_FEWEST_CELLS, _FEWEST_FAILURES = 3, 15  # that must remain if the last cell is given up
_HARMFUL = 2  # roots: a doubt so large, spread over a cell, takes 90% coverage to about 85%
_MOST_PLACED = 0.15  # of the failures, in cells whose pace is borrowed from others
_MOST_DRIFT = 0.35  # roots: it moves an estimate by about twice as many standard errors
_NEIGHBOURS = 4
_NEARLY_WHOLE = 0.65  # of the failures that its neighbours imply; a half cell would have 0.5
_INTERVALS = "bb.Sample.intervals"


class Settled(NamedTuple):
    """The rows for the likelihood, whether any was moved, and what a fit should say of that."""

    rows: Rows
    moved: bool = False
    note: str | None = None
    doubt: str | None = None


class _Table:
    """The cells that hold a failure or a withdrawal, with the units at risk in each."""

    def __init__(self, grid: Grid, recorded: Rows) -> None:
        self.place, self.own = np.unique(grid.place(recorded.time), return_inverse=True)
        self.value = self.place * grid.step
        self.start, self.end = grid.cell(self.value)
        self.leaving = recorded.right_censored & ~recorded.unwatched & grid.holds(recorded.lower)
        self.failures, self.withdrawn, every = (
            np.bincount(self.own, recorded.count * kind)
            for kind in (~recorded.right_censored, self.leaving, True)
        )
        first = np.searchsorted(self.end, recorded.entry, side="right")
        come = np.bincount(first, recorded.count, len(every)).cumsum()[: len(every)]
        self.at_risk = np.maximum(come - every.cumsum() + every, np.maximum(every, 1e-300))
        self.last = int(np.flatnonzero(every)[-1])
        self.noise = np.sqrt(max(self.failures.sum(), 1.0))

    def _beside(self, column: Floats) -> tuple[Floats, Floats]:
        """The values of the cells before and after each; 0 for one that holds nothing."""
        touch = np.diff(self.place) == 1
        return np.append(0.0, column[:-1] * touch), np.append(column[1:] * touch, 0.0)

    def at_stake(self, leaving: Floats | float) -> Floats:
        """The failures that so many units would have in the whole of each cell, in roots."""
        chance = self.failures / self.at_risk
        return leaving * np.maximum(chance, self._beside(chance)[0]) / self.noise

    def crowds(self) -> Floats:
        """The withdrawals in each cell beyond those of a steady stream."""
        before, after = self._beside(self.withdrawn)
        before = np.where(self.place <= 1, after, before)  # those recorded at 0 are not seen
        return np.maximum(self.withdrawn - 2 * np.minimum(before, after), 0.0)


def settled(grid: Grid, recorded: Rows) -> Settled:
    """One sample's rows, each rounded failure as its interval, allowing for crowds that leave."""
    rows = grid.widened(recorded)
    recorded = recorded.only(~recorded.unwatched)
    running = recorded.right_censored & (recorded.count > 0)
    if not running.any() or not recorded.count[recorded.exact].any() or grid.fine_beyond < np.inf:
        return Settled(rows)
    table = _Table(grid, recorded)
    stake, last = table.at_stake(table.crowds()), table.last
    inner = (stake > _HARMFUL) & (np.arange(len(stake)) < last)
    found = _placed(table, rows, inner) if inner.any() else Settled(rows)
    in_last = (table.own == last) & (recorded.exact | recorded.right_censored)
    if stake[last] > 1:
        return _without_last_cell(table, found, in_last, stake[last])

    # A stop between the grid's values is exact, and no failure came after it.
    stop = recorded.lower[running].max()
    if table.start[last] < stop and not grid.holds(stop):
        crowd = recorded.total(running & (recorded.lower == stop))
        if table.at_stake(crowd)[last] > 1:
            before = in_last & recorded.exact & (rows.lower < stop)
            upper = np.where(before, np.minimum(rows.upper, stop), rows.upper)
            return found._replace(rows=replace(found.rows, upper=upper), moved=True)
    return found


def _without_last_cell(table: _Table, found: Settled, in_last: Flags, stake: float) -> Settled:
    """End the test where its last cell begins.

    The failures in that cell show how long the test went on, and so next to nothing of the law.
    """
    rows, last = found.rows, table.last
    value, start, earlier = table.value[last], table.start[last], table.failures[:last]
    unknown = f"The test ended at a recorded {value:g}, so anywhere from {start:g} to "
    unknown += f"{table.end[last]:g}."
    if np.count_nonzero(earlier) < _FEWEST_CELLS or earlier.sum() < _FEWEST_FAILURES:
        doubt = (
            f"{unknown} The fit takes it as exactly {value:g}, and the step is so coarse that any "
            f"other time would bias it. Give the true time, or each row's ends to {_INTERVALS}."
        )
        return found._replace(doubt=doubt) if stake > _HARMFUL else found
    note = (
        f"{unknown} The {rows.total(in_last):,.0f} units that reached {start:g} count as running "
        f"there. If the time is exact, give each row's ends to {_INTERVALS}."
    )
    lower = np.where(in_last, np.maximum(start, rows.entry), rows.lower)
    rows = replace(rows, lower=lower, upper=np.where(in_last, np.inf, rows.upper))
    return Settled(rows, True, " ".join(filter(None, [found.note, note])), found.doubt)


def _placed(table: _Table, rows: Rows, crowded: Flags) -> Settled:
    """Withdraw each crowd when its cell's failures say, at the pace of the cells around it."""
    values = ", ".join(f"{value:g}" for value in table.value[crowded][:5])
    unknown = f"Many units were withdrawn at a recorded {values}, which may be off by half a step."
    doubt = (
        f"{unknown} The step is too coarse to tell when, so intervals may be too short or off "
        f"centre. Give the true times, or each row's ends to {_INTERVALS}."
    )
    chance = table.failures / (table.at_risk - table.withdrawn / 2)
    steady = ~crowded & (chance > 0) & (chance < 1) & (np.arange(len(chance)) < table.last)
    if not steady.any():
        return Settled(rows, doubt=doubt)
    width, age = table.end - table.start, np.log(table.start + table.end)
    log_pace = np.log(-np.log1p(-chance[steady]) / width[steady])
    hazard = np.exp(np.interp(age, age[steady], log_pace)) * width
    # Of those who would have outlived the cell, all but the ones who did were withdrawn.
    went_on = table.at_risk - table.failures - table.withdrawn
    with np.errstate(all="ignore"):
        missing = (table.at_risk * np.exp(-hazard) - went_on) / table.withdrawn
        share = np.clip(1 + np.log(np.maximum(missing, 0.0)) / hazard, 0.01, 0.99)
    time = (table.start + share * width)[table.own]
    moved = table.leaving & crowded[table.own] & (time > rows.entry) & (time < rows.cutoff)
    rows = replace(rows, lower=np.where(moved, time, rows.lower))

    between = age[steady][0] < age[crowded][0] and age[crowded][-1] < age[steady][-1]
    if between and table.failures[crowded].sum() <= _MOST_PLACED * table.failures.sum():
        return Settled(rows, True, f"{unknown} They are placed by the pace of the failures.")
    return Settled(rows, True, doubt=doubt)


def doubt_about_stream(grid: Grid, recorded: Rows) -> str | None:
    """A warning's words, if withdrawals within the cells bias a sample as large as this.

    A failure came before its own unit's withdrawal, which is unknown, and so early in its cell.
    """
    running = recorded.right_censored & ~recorded.unwatched
    if (
        not (recorded.total(running) and recorded.total(recorded.exact))
        or grid.fine_beyond < np.inf
    ):
        return None
    table = _Table(grid, recorded.only(~recorded.unwatched))
    within = running & ~Grid(grid.step, 0.5 - grid.phase, np.inf).holds(recorded.lower)
    stream = np.bincount(table.own, recorded.count * within) - table.crowds()
    drift = stream * (table.failures / table.at_risk) ** 2 / 6
    if drift[: table.last].sum() < _MOST_DRIFT * table.noise:
        return None
    return (
        f"Many units both fail and are withdrawn within one step of {grid.step:g}. The slight bias "
        "from that may rival the standard errors of so large a sample. Give finer times, or end "
        f"each failure's interval at its unit's planned withdrawal in {_INTERVALS}."
    )


def doubt_about_window(grid: Grid, recorded: Rows) -> str | None:
    """A warning's words, if a window halves a cell that seems to have been seen whole."""
    failed = recorded[recorded.exact & (recorded.count > 0)]
    for name, ends, inwards in (("entry", failed.entry, 1), ("cutoff", failed.cutoff, -1)):
        bounded = (ends > 0) & (ends < np.inf)
        if not bounded.any():
            continue
        values, which = np.unique(ends[bounded], return_inverse=True)
        end = values[np.bincount(which, failed.count[bounded]).argmax()]
        own = failed[ends == end]
        if not grid.holds(end) or own.total() < failed.total() / 2:
            continue
        away = inwards * (grid.place(own.lower) - grid.place(end))
        first, *others = (own.total(away == step) for step in range(_NEIGHBOURS + 1))
        line = np.polyfit(np.arange(1, _NEIGHBOURS + 1), np.log(np.add(others, 0.5)), 1)
        whole = np.exp(line[-1]) if all(others) else others[0]
        if first > max(_NEARLY_WHOLE * whole, np.sqrt(failed.total())):
            return (
                f"{name}={end:g} is taken as exact, which leaves half of the interval that rounds "
                f"to {end:g}, yet {first:,.0f} failures have that value. If units were chosen by "
                f"their rounded values, give {name}={end - inwards * grid.step / 2:g}, or the fit "
                "is biased."
            )
    return None
