"""Measures of spread and inequality that need no more than a finite mean."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.errors import unknown
from bayesburr.distributions.expectation import Points, integral, log_power, quietly
from bayesburr.distributions.moments import Moments
from bayesburr.families.namespace import Array


class Inequality(Moments[Number]):
    """The mean deviations, Lorenz curve and L-moments of a `Distribution`."""

    @quietly
    def mean_deviation(self, about: str = "mean") -> Number:
        """E|X - m|, where m is the ``"mean"`` or the ``"median"``."""
        if about not in ("mean", "median"):
            raise unknown("centre", about, ["mean", "median"])
        centre = self.mean() if about == "mean" else self.median()
        below = integral(self, lambda at: (at.value("logcdf"), 1.0), upper=centre).times()
        if about == "mean":
            return 2 * below
        return below + integral(self, lambda at: (at.value("logsf"), 1.0), lower=centre).times()

    @quietly
    def lorenz(self, q: ArrayLike) -> Array:
        """The share of all life that belongs to the shortest-lived share `q` of units."""
        mean = self.mean()
        share = np.minimum(self.incomplete_moment(1, self.ppf(q)) / mean, 1.0)
        return np.where(mean < np.inf, share, np.nan)[()]

    @quietly
    def bonferroni(self, q: ArrayLike) -> Array:
        """`lorenz` over `q`: the mean of the shortest-lived share, relative to the whole mean."""
        return self.lorenz(q) / self._shares(q)

    @quietly
    def gini(self) -> Number:
        """The Gini coefficient."""
        return self._l_moment(2) / self.mean()

    def lmoment(self, order: ArrayLike) -> Array:
        """The L-moment of a whole order. Divide by the second for L-skewness and L-kurtosis."""
        order = self._whole("order", order, 1)
        higher = self._l_moment(np.maximum(order, 2))
        return np.where(order == 1, self.mean(), higher)[()] if (order == 1).any() else higher

    def _l_moment(self, order: Array) -> Array:
        # Integrated by parts, so that a narrow law's location does not cancel its spread.
        def kernel(at: Points) -> tuple[Array, Array]:
            logcdf, logsf = at.tails()
            degree = at.args[0].astype(int) - 2
            return logcdf + logsf, special.eval_jacobi(degree, 1, 1, 2 * np.exp(logcdf) - 1)

        return integral(self, kernel, order).times() / (order - 1)

    def pwm(self, order: ArrayLike = 1, r: ArrayLike = 0, s: ArrayLike = 0) -> Array:
        """The probability-weighted moment E[X^order cdf(X)^r sf(X)^s]."""

        def weighted(at: Points) -> tuple[Floats, Array]:
            order, *powers = at.args
            return at.value("logpdf") + order * at.log_x + sum(
                map(log_power, at.tails(), powers)
            ), 1.0

        powers = self._positive("r", r, or_zero=True), self._positive("s", s, or_zero=True)
        order = self._argument(order)
        found = integral(self, weighted, order, *powers).times()
        return self._with_endless(found, order, special.beta(powers[0] + 1, powers[1] + 1))
