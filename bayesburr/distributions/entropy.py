"""Entropies and divergence, in nats."""

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.errors import InputError
from bayesburr.distributions.expectation import Points, far_end, integral, quietly
from bayesburr.distributions.law import Law, common_shape
from bayesburr.families.namespace import Array


class Entropy(Law[Number]):
    """The entropies of a `Distribution`."""

    def entropy(self) -> Number:
        """Shannon's differential entropy."""

        def surprise(at: Points) -> tuple[Array, Array]:
            logpdf = at.value("logpdf")
            return logpdf, -logpdf

        return self._if_continuous(integral(self, surprise).times())

    def _if_continuous(self, entropy: Floats) -> Array:
        """A law of which a share never fails has no density there, and so no entropy."""
        return np.nan * entropy if self._family.endless else entropy

    @quietly
    def renyi_entropy(self, order: ArrayLike) -> Array:
        """Rényi's entropy of a positive order; order 1 is Shannon's."""
        order = self._positive("order", order)
        found = integral(self, lambda at: (at.args[0] * at.value("logpdf"), 1.0), order)
        renyi = self._if_continuous(found.log / (1 - order))
        return np.where(order == 1, self.entropy(), renyi)[()] if (order == 1).any() else renyi

    def cumulative_residual_entropy(self) -> Number:
        """The integral of -sf log sf."""

        def kernel(at: Points) -> tuple[Array, Array]:
            level = np.minimum(at.value("level"), 1e300)
            return level - np.exp(level), 1.0

        return integral(self, kernel).times()

    @quietly
    def kl_divergence(self, other: Law) -> Floats:
        """The Kullback-Leibler divergence of this law from `other`: E[log pdf - log other.pdf]."""
        if not isinstance(other, Law) or other._family.whole_line:
            raise InputError(f"other must be made by bb.distribution, got {other!r}.")
        common_shape({"this law": self._shape, "other": other._shape})
        args = (*far_end(other), *other._values.values())

        # The other law's cumulative hazard may overflow where this one still has mass, so it is
        # integrated apart, by its log, continued as a power of time.
        def log_ratio(at: Points) -> tuple[Floats, Floats]:
            logpdf, x = at.value("logpdf"), np.minimum(at.x, np.exp(at.args[0]))
            return logpdf, logpdf - at.other(other, 3)._evaluate("log_hazard", x)

        def cumhazard(at: Points) -> tuple[Array, Array]:
            log_x, level, slope = at.args[:3]
            beyond = level + slope * (at.log_x - log_x)
            own = at.other(other, 3)._evaluate("level", at.x)
            return at.value("logpdf") + np.where(at.log_x > log_x, beyond, own), 1.0

        first, second = (integral(self, part, *args).times() for part in (log_ratio, cumhazard))
        if self._family.endless:
            own, others = np.exp(self._last_level), np.exp(other._last_level)
            second = second + np.exp(-own) * (others - own)
        infinite = (second == np.inf) | (other._start > self._start)
        return np.where(infinite, np.inf, np.maximum(first + second, 0.0))[()]
