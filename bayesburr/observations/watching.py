"""When each unit was watched and looked at, as far as the rows show it.

A row shows only the looks on either side of its own failure. A replicate that fails at another
time needs the others, which are drawn from what the remaining units show.
"""

from typing import Protocol

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array
from bayesburr.observations.life_table import Cells, common_cells
from bayesburr.observations.nonparametric import hazard_steps
from bayesburr.observations.rows import Rows

Generator = np.random.Generator
_MOST_LOOKS = 100_000


class Horizon:
    """The Kaplan-Meier law of a time, such as that of withdrawal, which other events can hide.

    Drawing from it is the conditional bootstrap of Davison and Hinkley (1997, section 3.5).
    """

    def __init__(self, time: Array, seen: Array, entry: Array, count: Array) -> None:
        # A unit that fails at the moment of a withdrawal was no longer there to be withdrawn.
        time = np.where(seen, time, np.nextafter(time, -np.inf))
        rows = Rows.of(time, np.where(seen, time, np.inf), entry, count=count)
        self._times, hazards = hazard_steps(rows[rows.lower > rows.entry])
        # Kept finite, since under late entry units arrive after a risk set empties.
        self._total = np.cumsum(-np.log(np.maximum(1 - hazards, 1e-20)))

    def draw(self, least: Floats, shape: tuple[int, ...], rng: Generator) -> Array:
        """Times that are known to be at `least` so late; inf where the estimate has none."""
        passed = np.append(0.0, self._total)[np.searchsorted(self._times, least)]
        reached = passed - np.log1p(-rng.random(shape))
        return np.append(self._times, np.inf)[np.searchsorted(self._total, reached, side="right")]


def is_current_status(rows: Rows) -> bool:
    """Whether each unit was looked at once, and found failed or running."""
    found_failed = rows.left_censored & ~rows.exact
    return bool(found_failed.any() and (found_failed | rows.right_censored).all())


class Withdrawals:
    """When each unit's watch ends. A survivor keeps its time."""

    def __init__(self, rows: Rows) -> None:
        running = rows.right_censored
        self._law = Horizon(rows.middle, running, rows.entry, rows.count)
        self._one_look = is_current_status(rows)
        self._span = None
        if len(np.unique(rows.entry[running])) > 1:
            watched = np.where(running, rows.lower, rows.upper) - rows.entry
            if np.allclose(watched[running], watched.max(), rtol=1e-9, atol=0):
                self._span = watched.max()

    def draw(self, units: Rows, count: int, rng: Generator) -> Array:
        if self._one_look:
            ends = units.upper
        elif self._span:  # every unit was followed for the same time from its entry
            ends = units.entry + self._span
        else:
            ends = self._law.draw(units.upper, (count, len(units)), rng)
        return np.broadcast_to(
            np.where(units.right_censored, units.lower, ends), (count, len(units))
        )


class Looks(Protocol):
    """When units are looked at while they are watched."""

    def around(self, lives: Array, units: Rows, rng: Generator) -> tuple[Array, Array]:
        """The looks before and after each life, for the units whose own rows these are."""


class Continuous:
    """Every failure is seen as it happens."""

    def around(self, lives: Floats, units: Rows, rng: Generator) -> tuple[Floats, Floats]:
        return lives, lives


class OneLook:
    """The only look is that which ends the watch."""

    def around(self, lives: Floats, units: Rows, rng: Generator) -> tuple[Floats, Floats]:
        return np.zeros(lives.shape), np.full(lives.shape, np.inf)


class Schedule:
    """Every unit is looked at on the same `times`."""

    def __init__(self, times: Array) -> None:
        self.times = times

    def around(self, lives: Floats, units: Rows, rng: Generator) -> tuple[Floats, Floats]:
        after = np.searchsorted(self.times, lives)
        return np.append(0.0, self.times)[after], np.append(self.times, np.inf)[after]


class ByAge:
    """Failures are seen as they happen at some ages, and at others counted in common `classes`.

    A stretch between two classes is of the first kind if it holds an exact value.
    """

    def __init__(self, classes: Cells, times: Array, exact: Array) -> None:
        self._schedule, self._ends = Schedule(times), np.column_stack(classes).ravel()
        self._continuous = np.zeros(len(self._ends) + 1, dtype=bool)
        self._continuous[2 * np.searchsorted(classes.end, exact, side="right")] = True

    def around(self, lives: Floats, units: Rows, rng: Generator) -> tuple[Floats, Floats]:
        before, after = self._schedule.around(lives, units, rng)
        seen = self._continuous[np.searchsorted(self._ends, lives)]
        return np.where(seen, lives, before), np.where(seen, lives, after)


class OwnPace:
    """Each unit has its own first look, or detection limit, and its own gap between looks.

    The gap is the width of its interval, and 0 for an exact value. A unit that shows none borrows
    another's.
    """

    def __init__(self, rows: Rows) -> None:
        lenders = rows[self._shows_a_gap(rows)]
        self._gaps, self._shares = lenders.upper - lenders.lower, lenders.count / lenders.total()
        # With time reversed, a first look is to a failure before it as a withdrawal to a survivor.
        failed = rows[~rows.right_censored]
        early = ~self._shows_a_gap(failed)
        self._first = Horizon(
            -np.where(early, failed.upper, failed.middle), early, -np.inf, failed.count
        )

    @staticmethod
    def _shows_a_gap(rows: Rows) -> Array:
        return rows.exact | rows.interval_censored

    def around(self, lives: Floats, units: Rows, rng: Generator) -> tuple[Floats, Floats]:
        borrowed = rng.choice(self._gaps, lives.shape, p=self._shares)
        gap = np.where(self._shows_a_gap(units), units.upper - units.lower, borrowed)
        drawn = np.maximum(-self._first.draw(-units.lower, lives.shape, rng), 0.0)
        first = np.where(units.left_censored & ~units.exact, units.upper, drawn)
        known = np.where(units.right_censored, units.lower, units.upper)
        with np.errstate(all="ignore"):
            after = np.ceil((lives - known) / gap)
            lower, upper = (np.where(gap > 0, known + k * gap, lives) for k in (after - 1, after))
        early = lives <= first
        return np.where(early, 0.0, np.maximum(lower, first)), np.where(early, first, upper)


def looks_of(rows: Rows) -> Looks:
    if rows.right_censored_at_most:
        return Continuous()
    if is_current_status(rows):
        return OneLook()
    if rows.exact.any():
        return _by_age(rows) or OwnPace(rows)
    times = _common_times(rows)
    return OwnPace(rows) if times is None else Schedule(times)


def _by_age(rows: Rows) -> ByAge | None:
    """Such looks, if the intervals are common classes and no exact value lies within one."""
    exact = rows.lower[rows.exact]
    classes = common_cells(rows) if rows.interval_censored.any() else None
    if classes is None or classes.holding(exact).any():
        return None
    times = _common_times(Rows.of(*classes))
    return None if times is None else ByAge(classes, times, exact)


def _common_times(rows: Rows) -> Floats | None:
    """The looks, if no unit was seen within another's interval.

    A look that found nothing on either side is not among the rows, so stretches without a failure
    are filled at the pace of the intervals beside them.
    """
    failed = rows[~rows.right_censored]
    seen = np.unique(np.concatenate([[rows.entry.min()], rows.lower, failed.upper]))
    # Ends that were computed, as t + 0.05 and (t + 0.1) - 0.05, may differ in their last digits.
    seen = seen[np.append(np.diff(seen) > 1e-12 * seen[1:], True)]
    start, end = (np.searchsorted(seen, ends) for ends in (failed.lower, failed.upper))
    if (end != start + 1).any():
        return None
    widths, used = np.diff(seen), np.unique(start)
    pace = np.interp(np.arange(len(widths)), used, widths[used])
    parts = np.maximum(np.rint(widths / pace), 1)
    if parts.sum() > _MOST_LOOKS:
        return None
    times = np.interp(np.arange(1, parts.sum() + 1), np.append(0, parts.cumsum()), seen)
    if rows.lower.max() < failed.upper.max():  # none outlived the looks, which would have gone on
        times = np.append(times, times[-1] + widths[-1] * np.arange(1, len(times) + 1))
    return times
