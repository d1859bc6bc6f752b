"""The predictive law of a number of failures."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.checks import numbers
from bayesburr.results.prediction import Prediction, Target
from bayesburr.results.several import Predictions

_ROUNDING = 1 + 1e-11  # a sum that misses a chance only by rounding still reaches it


class Count(Prediction):
    """A `Prediction` of a number of failures, as `Fit.predict_failures` returns it.

    The interval includes both its ends, so it holds at least `prob`. Chances below about 1e-12 are
    lost to rounding.

    Attributes
    ----------
    mean : float
    units : int
        The size of the fleet.

    Examples
    --------
    >>> fit = bb.fit([1, 2, 3], "exponential", "mle", fixed={"scale": 1})
    >>> fit.predict_failures(np.log(2), units=[0, 5]).pmf([0, 1, 2]).round(2)
    array([0.25, 0.5 , 0.25])
    """

    def __init__(
        self, name: str, prob: float, basis: str, mean: float, units: int, least: int, pmf: Floats
    ) -> None:
        super().__init__(Target(name, 0.0), prob, basis)
        self.mean, self.units, self._least, self._pmf = mean, units, least, pmf

    def pmf(self, x: ArrayLike) -> Any:
        """The chance of exactly `x` failures."""
        x = numbers(x)
        found = np.pad(self._pmf, 1)[self._place(x, len(self._pmf) + 1)] * (x == np.floor(x))
        return np.where(np.isnan(x), np.nan, found)[()]

    def _place(self, x: Floats, last: int) -> Indices | int:
        """How many of the tabulated counts are at most `x`."""
        return np.clip(np.nan_to_num(np.floor(x)) - self._least + 1, 0, last).astype(int)

    def _tail(self, beyond: bool) -> Floats:
        """The cdf, or the chance of more, from just below the least count on."""
        sums = np.append(0.0, np.cumsum(self._pmf[::-1] if beyond else self._pmf))
        return (sums[::-1] if beyond else sums) / sums[-1]

    def _chance(self, value: Floats, beyond: bool) -> Floats:
        found = self._tail(beyond)[self._place(value, len(self._pmf))]
        return np.where(np.isnan(value), np.nan, found)

    def _value(self, chance: Floats, beyond: bool) -> Floats:
        tail = self._tail(beyond)[1:]
        place = (
            np.searchsorted(-tail, -chance * _ROUNDING)
            if beyond
            else np.searchsorted(tail, chance / _ROUNDING)
        )
        ends = [np.isnan(chance), chance == beyond, chance == 1 - beyond]
        return np.select(ends, [np.nan, 0.0, self.units if self.mean else 0.0], self._least + place)

    def __repr__(self) -> str:
        return (
            f"{self._target.name}: mean {self.mean:.5g}, median {self.median:.0f}, "
            f"{100 * self.prob:g}% interval {self.lower:.0f} to {self.upper:.0f} ({self.basis})"
        )


class Counts(Predictions):
    """A `Count` for each horizon. It unpacks as ``lower, upper``; index it for one of them.

    Attributes
    ----------
    mean, lower, median, upper : ndarray

    Examples
    --------
    >>> fit = bb.fit([1, 2, 3], "exponential", "mle", fixed={"scale": 1})
    >>> fit.predict_failures([1, 2], units={"time": 0, "counts": 100}).mean.round(1)
    array([63.2, 86.5])
    """

    def __init__(self, each: Sequence[Count]) -> None:
        super().__init__(each)
        self.mean = np.array([count.mean for count in each])

    def __getitem__(self, row: int) -> Count:
        return cast(Count, self._each[row])
