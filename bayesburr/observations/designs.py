"""The design that made a sample, inferred from its rows.

Each design draws batches of samples like it. Survivors stay counted, so the cost follows the
number of failures and not that of units.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations.cell_ends import settled
from bayesburr.observations.rounding import Grid
from bayesburr.observations.rows import Rows, slots
from bayesburr.observations.sample import Sample
from bayesburr.observations.watching import Generator, Looks, Schedule, Withdrawals, looks_of
from bayesburr.observations.windows import in_rows, lifetimes, residual_under, value_within

_CROWD = 8  # of more equal survivors than this, only the failures are drawn
_LONGEST_TABLE = 300
_MOST_SETTINGS, _UNITS_A_SETTING = 50, 5  # beyond which the units share one way of being watched
SIMULATING = "Drawing samples like this one, for a bootstrap, a calibration or a check,"
IN_ITS_PLACE = "Wald, profile and posterior intervals, and information criteria, need none. "


class SampleDesign(Protocol):
    """A way in which samples arise."""

    def size(self, law: Distribution) -> int:
        """About how many values are drawn for one sample."""

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        """A batch of `count` samples."""


def design_of(sample: Sample) -> SampleDesign:
    sample._rows.require_whole(SIMULATING, IN_ITS_PLACE)
    recorded, grid = sample._recorded, sample._grid

    def of(rows: Rows, looks: Looks | None = None) -> SampleDesign:
        design = _unrounded_design(rows, grid is not None, looks)
        return _Rounded(design, grid, settled(grid, recorded).moved) if grid else design

    settings = np.unique(recorded.setting[recorded.count > 0])
    if not 1 < len(settings) <= min(_MOST_SETTINGS, recorded.total() / _UNITS_A_SETTING):
        return of(recorded)
    # The levels of a planned test each have their own end. One with no failure shows no looks.
    parts = [recorded[(recorded.setting == each) & (recorded.count > 0)] for each in settings]
    looks = looks_of(recorded)
    return _Together([of(rows, looks if rows.right_censored.all() else None) for rows in parts])


def _unrounded_design(rows: Rows, rounded: bool, looks: Looks | None) -> SampleDesign:
    if (rows.exact | (rows.count == 0)).all():
        return _Uncensored(rows)
    if rows.interval_censored.any():  # a failure before the first look is within that first gap
        rows = replace(
            rows, lower=np.where(rows.exact, rows.lower, np.maximum(rows.lower, rows.entry))
        )
    rows = rows.merged()[0]
    looks, running = looks or looks_of(rows), rows.right_censored
    alike = all((each == each[0]).all() for each in (rows.entry, rows.cutoff, rows.setting))
    if alike and isinstance(looks, Schedule) and len(looks.times) <= _LONGEST_TABLE:
        return _LifeTable(rows, looks.times)
    at_failures = np.isin(rows.lower[running], rows.lower[rows.exact]).all()
    if alike and rows.right_censored_at_most and at_failures:
        return _Progressive(rows, rounded)
    return _Watched(rows, looks)


class _Together:
    """Several designs, whose rows make one sample."""

    def __init__(self, parts: list[SampleDesign]) -> None:
        self._parts = parts

    def size(self, law: Distribution) -> int:
        return sum(part.size(law) for part in self._parts)

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        return Rows.joined(*(part.draw(law, count, rng) for part in self._parts))


class _Uncensored:
    """Every unit is watched until it fails, within its own window."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def size(self, law: Distribution) -> int:
        return self._rows.total()

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        units = self._rows.units()
        lives = lifetimes(units, law, count, rng)
        return Rows.of(lives, lives, units.entry, units.cutoff, setting=units.setting)


class _Progressive:
    """Set numbers of units are withdrawn at set failures; type II withdraws all at the last."""

    def __init__(self, rows: Rows, rounded: bool) -> None:
        failures, running = rows[rows.exact].units().lower, rows[rows.right_censored]
        self._window, self._first = (rows.entry[0], rows.cutoff[0]), rows[:1]
        self._after = np.searchsorted(failures, running.lower, side="right") - 1
        if rounded:  # a withdrawal falls amid the failures that share its value, unless it is last
            amid = (np.searchsorted(failures, running.lower) + self._after) // 2
            self._after = np.where(running.lower < failures[-1], amid, self._after)
        self._removed = running.count
        leaving = 1 + np.bincount(self._after, self._removed, len(failures))
        self._at_risk = np.cumsum(leaving[::-1])[::-1]

    def size(self, law: Distribution) -> int:
        return len(self._at_risk) + len(self._after)

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        # In cumulative hazard, the wait for the next failure is exponential at the rate at risk.
        waits = rng.standard_exponential((count, len(self._at_risk))) / self._at_risk
        law = in_rows(law, self._first)
        lives = value_within(law, NUMPY.log1mexp(-waits.cumsum(axis=1)), *self._window)
        running = Rows.of(lives[:, self._after], np.inf, *self._window, self._removed)
        batch = Rows.joined(Rows.of(lives, lives, *self._window), running)
        return batch.changed(setting=self._first.setting)


class _Watched:
    """Each unit is watched, or looked at, until a time that does not depend on the failures.

    This covers type I and random censoring, late entry, inspections and detection limits.
    """

    def __init__(self, rows: Rows, looks: Looks) -> None:
        crowded = rows.right_censored & (rows.count > _CROWD)
        self._units, self._crowds = rows[~crowded].units(), rows[crowded]
        self._withdrawals, self._looks = Withdrawals(rows), looks

    def _chances(self, law: Distribution) -> Floats:
        """The chance that a unit of each crowd fails while it is watched."""
        used = residual_under(law, self._crowds, self._crowds.lower)
        return -np.expm1(-np.nan_to_num(used, nan=0.0))

    def size(self, law: Distribution) -> int:
        failures = np.mean(self._chances(law) @ self._crowds.count) if len(self._crowds) else 0
        return len(self._units) + len(self._crowds) + int(failures)

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        units, crowds = self._units, self._crowds
        lives = lifetimes(units, law, count, rng)
        batch = self._seen(lives, self._withdrawals.draw(units, count, rng), units, rng)
        if not len(crowds):
            return batch
        failures = rng.binomial(
            crowds.count.astype(np.int64), self._chances(law), (count, len(crowds))
        )
        source, real = slots(failures)
        own = crowds[source]
        law = in_rows(law, own)
        lives = value_within(law, -rng.standard_exponential(real.shape), own.entry, own.lower)
        lives = np.where(real, np.minimum(lives, own.lower), np.inf)
        running = crowds.counted(crowds.count - failures)
        return Rows.joined(batch, self._seen(lives, own.lower, own, rng).only(real), running)

    def _seen(self, lives: Floats, ends: Floats, units: Rows, rng: Generator) -> Rows:
        before, after = self._looks.around(np.minimum(lives, ends), units, rng)
        running = lives > ends
        lower = np.where(running, ends, np.where(before > 0, np.maximum(before, units.entry), 0.0))
        upper = np.where(running, np.inf, np.minimum(after, np.minimum(ends, units.cutoff)))
        return Rows.of(lower, upper, units.entry, units.cutoff, setting=units.setting)


class _LifeTable:
    """A common schedule of looks, at each of which a share of the survivors is withdrawn."""

    def __init__(self, rows: Rows, times: Array) -> None:
        entry, cutoff = rows.entry[0], rows.cutoff[0]
        times = np.unique(np.minimum(times, cutoff))
        starts = np.append(entry, times[:-1])
        self._cells = Rows.of(starts, times, entry, cutoff, setting=rows.setting[0])
        later = rows.lower > entry
        self._n = rows.total(later | ~rows.right_censored)
        last_seen = np.searchsorted(times, rows.lower[later])
        alive, withdrawn = (
            np.bincount(last_seen, count[later], len(times))
            for count in (rows.count, rows.count * rows.right_censored)
        )
        self._withdrawn = withdrawn / np.maximum(np.cumsum(alive[::-1])[::-1], 1)
        self._withdrawn[-1] = 1.0

    def size(self, law: Distribution) -> int:
        return 2 * len(self._cells)

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        cells = self._cells
        with np.errstate(invalid="ignore"):
            used = np.diff(residual_under(law, cells, cells.upper), prepend=0.0)
        chances = -np.expm1(-np.maximum(np.nan_to_num(used, nan=np.inf), 0.0))
        alive = np.full(count, self._n)
        failed, withdrawn = np.empty((2, count, len(cells)), dtype=np.int64)
        for look, share in enumerate(self._withdrawn):
            failed[:, look] = rng.binomial(alive, chances[..., look])
            withdrawn[:, look] = rng.binomial(alive - failed[:, look], share)
            alive = alive - failed[:, look] - withdrawn[:, look]
        running = cells.changed(lower=cells.upper, upper=np.inf)
        return Rows.joined(cells.counted(failed), running.counted(withdrawn)).merged()


class _Rounded:
    """Another design, whose failures are then rounded."""

    def __init__(self, design: SampleDesign, grid: Grid, crowded: bool) -> None:
        self._design, self._grid, self._crowded = design, grid, crowded

    def size(self, law: Distribution) -> int:
        return self._design.size(law)

    def draw(self, law: Distribution, count: int, rng: Generator) -> Rows:
        batch = self._design.draw(law, count, rng)
        if isinstance(self._design, _Progressive):
            # A withdrawal is recorded with its failure's time, and at 0 or on entry says nothing.
            recorded = self._grid.nearest(batch.lower)
            moved = batch.right_censored & (recorded > batch.entry) & (recorded < batch.cutoff)
            batch = replace(batch, lower=np.where(moved, recorded, batch.lower))
            batch = batch.only(batch.exact | (recorded > batch.entry))
        if not self._crowded:
            return self._grid.widened(batch).merged()
        values = np.where(batch.exact, self._grid.nearest(batch.lower), batch.lower)
        batch = replace(batch, lower=values, upper=np.where(batch.exact, values, batch.upper))
        batch = batch.merged()
        return Rows.stacked([settled(self._grid, batch[i]).rows for i in range(count)]).merged()
