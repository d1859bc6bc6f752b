"""Units in order, with the steps that they make in the Kaplan-Meier curve.

Without censoring the curve is the empirical cdf and the ranks are 1, ..., n, so every formula
built on them is the textbook one.
"""

from functools import cached_property

import numpy as np
from scipy.special import xlog1py, xlogy

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array


class Steps:
    """A batch of samples, each sorted along the last axis; a `count` of zero is padding.

    Each failure has a row of its own, whereas a row of survivors may count many.

    Attributes
    ----------
    time, failed, count
    real : which rows are not padding
    n : the number of units in each sample, as a column
    before, after : the curve on either side of each unit
    """

    def __init__(self, time: Array, failed: Array, count: Array = 1) -> None:
        time, failed, count = np.broadcast_arrays(time, failed, count)
        real = count > 0
        if failed.all() and real.all():
            self.time, self.failed, self.count = np.sort(time, axis=-1), failed, count
        else:
            # At a tie, a failure comes before a withdrawal.
            order = np.lexsort((~failed, time, ~real), axis=-1)
            self.time, self.failed, self.count = (
                np.take_along_axis(column, order, -1) for column in (time, failed & real, count)
            )
        self.real, self.n = self.count > 0, count.sum(axis=-1, keepdims=True)
        self._at_risk = np.maximum(self.n - self.count.cumsum(axis=-1) + self.count, 1)
        self.after = 1 - np.cumprod(1 - self.failed / self._at_risk, axis=-1)
        self.before = np.concatenate([np.zeros_like(self.after[..., :1]), self.after[..., :-1]], -1)

    @cached_property
    def rank(self) -> Floats:
        """Johnson's ranks: the expected place of each failure, had no unit been withdrawn."""
        return (self.n + 1) * (1 - np.cumprod(1 - self.failed / (self._at_risk + 1), axis=-1))

    @cached_property
    def middle(self) -> Floats:
        return (self.before + self.after) / 2

    @cached_property
    def weight(self) -> Floats:
        """The number of units that each step stands for."""
        return self.n * (self.after - self.before)

    def constants(self) -> tuple[Floats, Floats]:
        """The parts of W^2 and A^2 that do not depend on the law."""

        def area(u: Floats) -> Floats:
            """An antiderivative of 2 u log u + 2 (1 - u) log(1 - u)."""
            return xlogy(u**2, u) - xlog1py((1 - u) ** 2, -u) - u

        cubes = ((self.after - self.before) ** 3).sum(axis=-1)
        return self.n[..., 0] * cubes / 12, self.n[..., 0] * area(self.after[..., -1])


def cramer_von_mises(cdf: Floats, middle: Floats, weight: Array) -> Floats:
    """W^2, less its constant."""
    return np.vecdot((cdf - middle) ** 2, weight)


def anderson_darling(logcdf: Floats, logsf: Floats, middle: Floats, weight: Floats) -> Floats:
    """A^2, less its constant."""
    with np.errstate(invalid="ignore"):
        terms = weight * (middle * logcdf + (1 - middle) * logsf)
    return -2 * terms.sum(axis=-1, where=weight > 0)
