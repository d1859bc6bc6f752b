"""Moments of a law, of its tails and of the life that remains."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesburr.common.arrays import Floats, Number
from bayesburr.distributions.expectation import Points, far_end, integral, log_power, quietly
from bayesburr.distributions.law import Law
from bayesburr.families.namespace import Array

# Past this cumulative hazard, the life that remains is exponential to as many digits as an
# integral would keep.
_MEMORYLESS = 3e7


def _power(at: Points) -> tuple[Floats, Array]:
    return at.value("logpdf") + at.args[0] * at.log_x, 1.0


def _distance(at: Points) -> tuple[Floats, Array]:
    return at.value("logpdf") + log_power(at.log_gap, at.args[0]), 1.0


def _deviation(at: Points) -> tuple[Array, Array]:
    return _distance(at)[0], np.where(at.args[0] % 2, np.sign(at.offset), 1.0)


class Moments(Law[Number]):
    """The moments of a `Distribution`."""

    @quietly
    def moment(self, order: ArrayLike = 1) -> Array:
        """E[X^order], for any real order."""
        order = self._argument(order)
        if self._family.log_moment:
            return np.exp(self._family.log_moment(order, **self._values))
        return self._with_endless(integral(self, _power, order).times(), order)

    def _with_endless(self, found: Floats, power: Floats, at_zero: Floats | float = 1.0) -> Array:
        """An expectation over the lives that end, made good for any that do not."""
        if not self._family.endless:
            return found
        return np.where(power > 0, np.inf, np.where(power == 0, at_zero, found))[()]

    @quietly
    def mean(self) -> Number:
        """The mean life."""
        if self._family.log_moment or self._family.endless:
            return self.moment(1)
        # Taken about the median, so that a narrow law's mean is exact to a fraction of its width.
        median = self.median()
        return median * (1 + integral(self, _deviation, 1, centre=median).times())

    def _relative(self, order: ArrayLike, mean: Floats | float) -> Array:
        """E[(X / mean - 1)^order], which is free of the unit."""
        centre = np.where(mean < np.inf, mean, 1.0)
        found = integral(self, _deviation, order, centre=centre).times()
        return np.where(mean < np.inf, found, np.nan)[()]

    @quietly
    def central_moment(self, order: ArrayLike) -> Array:
        """E[(X - mean)^order], for a whole order. An even one is inf if the mean is."""
        order, mean = self._whole("order", order, 1), self.mean()
        found = np.where(order == 1, 0 * mean, self._relative(order, mean) * mean**order)
        return np.where((mean == np.inf) & (order % 2 == 0), np.inf, found)[()]

    def var(self) -> Number:
        """The variance."""
        return self.central_moment(2)

    @quietly
    def std(self) -> Number:
        """The standard deviation."""
        mean = self.mean()
        found: Array = np.where(mean == np.inf, np.inf, mean * np.sqrt(self._relative(2, mean)))
        return found[()]

    @quietly
    def cv(self) -> Number:
        """The coefficient of variation: the standard deviation over the mean."""
        return np.sqrt(self._relative(2, self.mean()))

    @quietly
    def dispersion_index(self) -> Number:
        """The variance over the mean."""
        mean = self.mean()
        return mean * self._relative(2, mean)

    @quietly
    def skewness(self) -> Number:
        """The third standardised moment."""
        mean = self.mean()
        return self._relative(3, mean) / self._relative(2, mean) ** 1.5

    @quietly
    def kurtosis(self, *, excess: bool = False) -> Number:
        """The fourth standardised moment, which is 3 for a normal law; with `excess`, less 3."""
        mean = self.mean()
        return self._relative(4, mean) / self._relative(2, mean) ** 2 - 3 * excess

    @quietly
    def mgf(self, t: ArrayLike) -> Floats:
        """The moment generating function, E[exp(t X)]."""
        t, far = self._argument(t), far_end(self)
        # It exists for t below the limit of the cumulative hazard over time.
        linear = np.exp(far.level - far.log_x) * (1 - 1e-12)
        limit = np.select([far.slope < 1 - 1e-9, far.slope > 1 + 1e-9], [0.0, np.inf], linear)
        diverges = (t > 0) & (t >= limit)

        def tilted(at: Points) -> tuple[Floats, Array]:
            logpdf = at.value("logpdf")
            return np.where(logpdf == -np.inf, logpdf, logpdf + at.args[0] * at.x), 1.0

        found = integral(self, tilted, np.where(diverges, 0.0, t)).times()
        return self._with_endless(np.where(diverges, np.inf, found)[()], t)

    def incomplete_moment(self, order: ArrayLike, x: ArrayLike) -> Array:
        """E[X^order; X <= x]: the part of a moment that comes from lives up to `x`."""
        order, x = self._argument(order), self._time(x)
        found = integral(self, _power, order, upper=x).times()
        return np.where(x == np.inf, self._with_endless(found, order), found)[()]

    @quietly
    def conditional_moment(self, order: ArrayLike, age: ArrayLike) -> Floats:
        """E[X^order | X > age]."""
        order, age = self._argument(order), self._time(age)
        near = self._short_of_memoryless(age)
        found = integral(self, _power, order, lower=near).times(self.cumhazard(near))
        found = self._with_endless(found, order)
        return np.where(near < age, (age + 1 / self.hazard(age)) ** order, found)[()]

    @quietly
    def residual_moment(self, order: ArrayLike, age: ArrayLike) -> Array:
        """E[(X - age)^order | X > age]: a moment of the life that remains."""
        order, age = self._positive("order", order), self._time(age)
        near = self._short_of_memoryless(age)
        centre = np.maximum(near, 1e-300)
        found = integral(self, _distance, order, lower=near, centre=centre)
        found = self._with_endless(
            found.times(order * np.log(centre) + self.cumhazard(near)), order
        )
        return np.where(near < age, special.gamma(order + 1) / self.hazard(age) ** order, found)[()]

    def _short_of_memoryless(self, age: Floats) -> Floats:
        return np.where(self.cumhazard(age) > _MEMORYLESS, 0.0, age)

    def mean_residual_life(self, age: ArrayLike) -> Floats:
        """The mean life that remains to a unit of this `age`."""
        return self.residual_moment(1, age)

    @quietly
    def reversed_residual_moment(self, order: ArrayLike, age: ArrayLike) -> Floats:
        """E[(age - X)^order | X <= age]: a moment of the time since failure."""
        order, age = self._positive("order", order), self._time(age)
        finite = np.where(age == np.inf, 1.0, age)
        found = integral(self, _distance, order, upper=finite, centre=finite)
        return np.where(age == np.inf, age, found.times(order * np.log(age) - self.logcdf(age)))[()]

    def mean_inactivity_time(self, age: ArrayLike) -> Floats:
        """The mean time since failure, for a unit found failed at this `age`."""
        return self.reversed_residual_moment(1, age)

    def restricted_mean(self, horizon: ArrayLike) -> Floats:
        """E[min(X, horizon)], which is finite even where the mean is not."""
        horizon = self._time(horizon)
        within = integral(self, lambda at: (at.value("logsf"), 1.0), upper=horizon)
        return np.minimum(self._start, horizon) + within.times()
