"""Estimates and intervals from a gamma posterior on a multiplier, without sampling."""

from functools import cached_property

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters
from bayesburr.model.conjugacy import is_proportional
from bayesburr.results.losses import Averaging, GeneralEntropy, Linex, Squared
from bayesburr.results.quantiles import quantiles, shortest
from bayesburr.results.quantity import Quantity

# For each tail, the method whose log is proportional to the multiplier.
_LOG_PROPORTIONAL = {"logsf": "sf", "logcdf": "cdf"}

_NODES = 2001  # of the trapezoid rule
_DEPTHS = (700.0, 30_000.0)  # how far below its peak the log density is followed
_NEGLIGIBLE = 30.0  # a log integrand this far below its peak has died away
_EVEN_SHARES = (np.arange(20_000) + 0.5) / 20_000


class GammaPosterior:
    """A family whose multiplier is Gamma(shape, rate) and whose `others` are known."""

    def __init__(self, family: Family, others: Parameters, shape: float, rate: float) -> None:
        assert family.multiplier
        self.family, self.others, self.shape, self.rate = family, others, shape, rate
        self.name, self.tail = family.multiplier

    @cached_property
    def unit_law(self) -> Distribution:
        """The law with the multiplier at 1."""
        return Distribution(self.family, {**self.others, self.name: 1.0})

    def laws(self, multipliers: Array) -> Distribution:
        return Distribution(self.family, {**self.others, self.name: multipliers})

    def at_shares(self, shares: Floats | float) -> Floats:
        return np.maximum(special.gammaincinv(self.shape, shares) / self.rate, 1e-300)

    def _values(self, quantity: Quantity, multipliers: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return quantity.over(self.family, {**self.others, self.name: multipliers})

    def quantiles(self, quantity: Quantity, shares: Array) -> Floats:
        """Exact for a quantity that is monotone in the multiplier."""
        shares = np.asarray(shares)
        probes = self._values(quantity, self.at_shares(special.expit(np.linspace(-14, 14, 57))))
        rising = (probes[1:] >= probes[:-1]).all(axis=0)
        falling = (probes[1:] <= probes[:-1]).all(axis=0)
        ends = self._values(quantity, self.at_shares(np.concatenate([shares, 1 - shares])))
        found = np.where(rising, *np.split(ends, 2))
        if (rising | falling).all():
            return found
        spread = self._values(quantity, self.at_shares(_EVEN_SHARES))
        return np.where(rising | falling, found, quantiles(spread, shares))

    def image(self, quantity: Quantity, prob: float) -> tuple[Floats, Floats]:
        """The range of a quantity over the multiplier's equal-tailed interval."""
        low, high = self.at_shares(np.array(tails(prob)))
        values = self._values(quantity, np.geomspace(low, high, 401))
        return values.min(axis=0), values.max(axis=0)

    def shortest(self, quantity: Quantity, prob: float) -> tuple[Array, Array]:
        return shortest(self._values(quantity, self.at_shares(_EVEN_SHARES)), prob)

    def estimate(self, quantity: Quantity, loss: Averaging) -> Floats:
        method = None if quantity.window else quantity.method  # closed forms are of the whole law
        with np.errstate(all="ignore"):
            if quantity.parameter == self.name or is_proportional(self.family, method):
                return loss._of_gamma(self.shape, quantity(self.unit_law) / self.rate)
            if method == _LOG_PROPORTIONAL[self.tail] and not isinstance(loss, Linex):
                log_tail = getattr(self.unit_law, self.tail)(*quantity.args)
                q = loss.q if isinstance(loss, GeneralEntropy) else -1.0
                return np.exp(Linex(q)._of_gamma(self.shape, log_tail / self.rate))
            if quantity.parameter:
                return quantity(self.unit_law)
            for depth in _DEPTHS:
                if (estimate := self._integrate(quantity, loss, depth)) is not None:
                    return estimate
        what = "posterior mean" if loss == Squared() else f"estimate under {loss}"
        raise InputError(
            f"The {what} of {quantity} does not exist: its integral over {self.name} diverges, or "
            "leaves the range of floating point. The posterior median always does: "
            "use loss=bb.Absolute()."
        )

    def nodes(self, depth: float = _DEPTHS[0]) -> tuple[Floats, Floats]:
        """Multipliers and log weights of a trapezoid rule in the log of the multiplier.

        Adaptive quadrature would stop where the density is small, and so miss the tails in which
        a Linex integrand peaks or diverges.
        """
        shape, width = self.shape, min(self.shape**-0.5, 1.0)
        # At these ends, shape * (exp(u) - 1 - u) is at least `depth`.
        drop = depth / shape
        left = max(-drop - min(np.sqrt(2 * drop), 1.0), -690 - np.log(shape / self.rate))
        right = np.log1p(drop + np.sqrt(2 * drop))
        # The left tail is long and featureless, so steps grow along it.
        t = np.linspace(-4 * np.log1p(-left / width), right / width, _NODES)
        u = width * (t - np.expm1(-t / 4))
        kept = u >= left
        log_weights = (np.log1p(np.exp(-t / 4) / 4) - shape * (np.expm1(u) - u))[kept]
        log_weights[0] -= np.log(2)
        # A small shape leaves mass below the range of floats, for which the first node stands.
        below = special.gammainc(shape, shape * np.exp(u[kept][0]))
        log_weights += np.log1p(-below) - special.logsumexp(log_weights)
        if below > 1e-200:
            log_weights[0] = np.logaddexp(log_weights[0], np.log(below))
        return shape / self.rate * np.exp(u[kept]), log_weights

    def _integrate(self, quantity: Quantity, loss: Averaging, depth: float) -> Floats | None:
        """The estimate, or None if its integrand has not died away at the ends of the nodes."""
        multipliers, log_weights = self.nodes(depth)
        values = self._values(quantity, multipliers)
        log_weights = log_weights.reshape(-1, *[1] * (values.ndim - 1))
        integrand = loss._log_integrand(values)
        terms = integrand + log_weights
        usable = terms < np.inf
        peak = terms.max(axis=0, where=usable, initial=-np.inf)

        # A value that merely overflows is harmless where the integrand is already negligible.
        padded = np.pad(usable, [(1, 1)] + [(0, 0)] * (values.ndim - 1))
        border = usable & ~(padded[2:] & padded[:-2])
        overflows = (np.abs(values) > 1e100) | (np.abs(values) < 1e-100)
        overflows[[0, -1]] = True
        alive = (terms >= peak - _NEGLIGIBLE) & (terms > -np.inf)
        alive[0] &= log_weights[0] < -depth / 2 or integrand[0] > integrand[1] + 1e-6
        if (border & (alive | ~overflows)).any() or not usable.any(axis=0).all():
            return None
        return loss._estimate(np.where(usable, values, values[log_weights.argmax()]), log_weights)
