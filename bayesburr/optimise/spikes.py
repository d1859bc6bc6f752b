"""Telling a true maximum from a spike.

Some families can gather a share of their mass on the largest or the smallest value, and so drive
the likelihood to infinity while the rest of the law explains the other values. Such a point says
nothing about the law.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.families import Family
from bayesburr.families.logspace import log_mass_between
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.observations.rows import Rows
from bayesburr.optimise.needles import USE_A_PRIOR, NeedleTest, needle_test, starts_steeply

# The density at the extreme value, over its mean between there and the next value, both on a log
# scale of time. An ordinary tail gives less than 1.
_PEAK = 4.0


def _is_peak(family: Family, params: Parameters, x: Floats, other: Floats) -> Flags:
    with np.errstate(all="ignore"):
        ends = np.minimum(x, other), np.maximum(x, other)
        mass = log_mass_between(NUMPY, *(family.level(NUMPY, end, **params) for end in ends))
        width = np.log(x * np.abs(np.log(x / other)))
        return family.logpdf(NUMPY, x, **params) + width - mass > np.log(_PEAK)


@dataclass(frozen=True)
class SpikeTest:
    """Each data set's extreme value and its neighbour; nan where no spike can form."""

    family: Family
    extreme: Array
    neighbour: Array

    def __call__(self, params: Parameters, which: Array) -> Flags:
        return _is_peak(self.family, params, self.extreme[which], self.neighbour[which])

    @property
    def description(self) -> str:
        assert self.family.spike
        return (
            f"The likelihood is unbounded, since {self.family.title} can put a spike on the "
            f"{self.family.spike.on} value."
        )

    @property
    def advice(self) -> str:
        return USE_A_PRIOR

    def under(self, family: Family) -> "SpikeTest | None":
        """The test for a limit of the family."""
        made = family.modes or family.recipe
        return replace(self, family=family) if made and family.spike else None


@dataclass(frozen=True)
class _MovingSpikeTest(SpikeTest):
    """In a regression, the extreme is that of the residuals, and each coefficient can add one."""

    family: Regression
    batch: Rows
    seen: Array
    sign: float

    def __call__(self, params: Parameters, which: Array) -> Flags:
        family, rows = self.family, self.batch[which]
        columns = {name: np.reshape(value, (-1, 1)) for name, value in params.items()}
        with np.errstate(all="ignore"):
            shifts = family.shifts(NUMPY, columns, rows.setting)
            logs = np.log(rows.time) - family.log_time_ratio(shifts)
            signed = np.where(self.seen[which], self.sign * logs, -np.inf)
            last = signed.argmax(axis=1, keepdims=True)
            gaps = np.take_along_axis(signed, last, 1) - signed
            gaps = np.sort(np.where(gaps > 0, gaps, np.inf), axis=1)
            gap = gaps[:, [min(len(family.coefficients) * family.moves_time, gaps.shape[1] - 1)]]
            own = {key: np.take_along_axis(shift, last, 1) for key, shift in shifts.items()}
            x = np.take_along_axis(np.where(rows.exact, rows.time, np.nan), last, 1)
            law = family.varied(NUMPY, columns, own)
            return _is_peak(*law, x, x * np.exp(-self.sign * gap))[:, 0]


@dataclass(frozen=True)
class _EitherEnd(SpikeTest):
    smallest: SpikeTest
    largest: SpikeTest

    def __call__(self, params: Parameters, which: Array) -> Flags:
        return self.smallest(params, which) | self.largest(params, which)

    def under(self, family: Family) -> SpikeTest | None:
        one, other = self.smallest.under(family), self.largest.under(family)
        return one and other and _EitherEnd(family, None, None, one, other)


def spike_test(model: Model, rows: Rows, integrated: bool = False) -> SpikeTest | NeedleTest | None:
    """The test for these data, or None if no spike is possible.

    A criterion that has `integrated` the density, over a spacing or a threshold's prior, is bounded
    at a threshold unless the first failures are tied.
    """
    family, free = model.family, set(model.free)
    able = family.spike and any(set(needed) <= free for needed in family.spike.needs)
    if family.modes and not family.location and _causes_hold_every_mode(family, rows.as_batch()):
        return None
    if family.location or (family.spike and family.spike.on == "any"):
        return needle_test(model, rows, integrated) if able or starts_steeply(model) else None
    if not (family.spike and able):
        return None
    signs = {"smallest": [-1.0], "largest": [1.0]}.get(family.spike.on, [-1.0, 1.0])
    tests = [test for sign in signs if (test := _at_one_end(family, rows.as_batch(), sign))]
    if len(tests) == 2:
        return _EitherEnd(family, None, None, *tests)
    return tests[0] if tests else None


def _causes_hold_every_mode(family: Family, batch: Rows) -> bool:
    """Whether each mode must explain failures at two times, and so cannot shrink onto one."""
    if not family.modes or any(part.spike for part in family.modes.parts):
        return False
    own = [(batch.cause == n + 1) & (batch.count > 0) for n in range(len(family.modes.labels))]
    latest, earliest = np.where(own, batch.lower, 0.0), np.where(own, batch.upper, np.inf)
    return bool((latest.max(axis=-1) > earliest.min(axis=-1)).all())


def _at_one_end(family: Family, batch: Rows, sign: float) -> SpikeTest | None:
    # A unit withdrawn early does not stand in the way of a spike on the first failure.
    seen = (batch.count > 0) & ((sign > 0) | ~batch.right_censored)
    if isinstance(family, Regression):
        return (
            _MovingSpikeTest(family, None, None, batch, seen, sign) if batch.exact.any() else None
        )
    signed = np.where(seen, sign * batch.time, -np.inf)
    extreme = signed.max(axis=1, keepdims=True)
    neighbour = signed.max(axis=1, where=signed < extreme, initial=-np.inf)
    possible = (batch.exact & (signed == extreme)).any(axis=1) & np.isfinite(neighbour)
    if not possible.any():
        return None
    return SpikeTest(family, np.where(possible, sign * extreme[:, 0], np.nan), sign * neighbour)
