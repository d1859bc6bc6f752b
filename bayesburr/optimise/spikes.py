"""Telling a true maximum from a spike.

Some families can gather a share of their mass on the largest or the smallest value, and so drive
the likelihood to infinity while the rest of the law explains the other values. Such a point says
nothing about the law.
"""

from typing import NamedTuple

import numpy as np

from bayesburr.families import Family
from bayesburr.families.logspace import log_mass_between
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows

# The density at the extreme value, over its mean between there and the next value, both on a log
# scale of time. An ordinary tail gives less than 1.
_PEAK = 4.0


class SpikeTest(NamedTuple):
    """Each data set's extreme value and its neighbour; nan where no spike can form."""

    family: Family
    extreme: Array
    neighbour: Array

    def __call__(self, params: Parameters, which: Array) -> Array:
        x, other = self.extreme[which], self.neighbour[which]
        with np.errstate(all="ignore"):
            ends = np.minimum(x, other), np.maximum(x, other)
            mass = log_mass_between(NUMPY, *(self.family.level(NUMPY, e, **params) for e in ends))
            width = np.log(x * np.abs(np.log(x / other)))
            return self.family.logpdf(NUMPY, x, **params) + width - mass > np.log(_PEAK)

    @property
    def description(self) -> str:
        assert self.family.spike
        return (
            f"The likelihood is unbounded, since {self.family.title} can put a spike on the "
            f"{self.family.spike.on} value."
        )


def spike_test(model: Model, rows: Rows) -> SpikeTest | None:
    """The test for these data, or None if no spike is possible."""
    family, free = model.family, set(model.free)
    if not (family.spike and any(set(needed) <= free for needed in family.spike.needs)):
        return None
    batch, sign = rows.as_batch(), 1.0 if family.spike.on == "largest" else -1.0
    # A unit withdrawn early does not stand in the way of a spike on the first failure.
    seen = (batch.count > 0) & ((sign > 0) | ~batch.right_censored)
    signed = np.where(seen, sign * batch.time, -np.inf)
    extreme = signed.max(axis=1, keepdims=True)
    neighbour = signed.max(axis=1, where=signed < extreme, initial=-np.inf)
    possible = (batch.exact & (signed == extreme)).any(axis=1) & np.isfinite(neighbour)
    if not possible.any():
        return None
    return SpikeTest(family, np.where(possible, sign * extreme[:, 0], np.nan), sign * neighbour)
