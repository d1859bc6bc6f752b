"""Order statistics and records of any law, as laws in their own right."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.checks import numbers, record_kind
from bayesburr.common.errors import InputError
from bayesburr.distributions.expectation import (
    Points,
    integral,
    log_power,
    quietly,
    require_lifetime,
)
from bayesburr.distributions.law import common_shape
from bayesburr.distributions.moments import Moments
from bayesburr.families import Family, gamma
from bayesburr.families.adjusted import unused_name
from bayesburr.families.logspace import level_between, level_from_tails, logcdf_from_level, mirror
from bayesburr.families.namespace import NUMPY, Array, Formula, Namespace
from bayesburr.families.parameter import Parameter

_FAR = 1e4  # a cumulative hazard at which no moment of any law has mass left


class Ordered(Moments[Number]):
    """The order statistics and records of a `Distribution`."""

    def order_statistic(self, r: ArrayLike, n: ArrayLike) -> Self:
        """The law of the `r`-th smallest of `n` independent lives."""
        r, n = self._whole("r", r, 1), self._whole("n", n, 1)
        common_shape({"r": r.shape, "n": n.shape})
        if (r > n).any():
            raise InputError("r cannot exceed n: it counts from 1, the smallest, up to n.")
        return self._derived("order_statistic", _order_level, _order_log_slope, r=r, n=n)

    def record(self, n: ArrayLike, kind: str = "upper", k: ArrayLike = 1) -> Self:
        """The law of the `n`-th ``"upper"`` or ``"lower"`` `k`-record; the first has n = 1."""
        kind = record_kind(kind)

        def flip(level: Floats) -> Floats:
            return level if kind == "upper" else mirror(NUMPY, level)

        return self._derived(
            f"{kind}_record",
            lambda level, n, k: flip(_record_level(flip(level), n, k)),
            lambda level, n, k: _record_log_slope(flip(level), n, k),
            n=self._whole("n", n, 1),
            k=self._whole("k", k, 1),
        )

    def _derived(self, kind: str, new_level: Formula, log_slope: Formula, **counts: Array) -> Self:
        """The law whose level is a function of this one's; `log_slope` is log(dF_new / dF)."""
        require_lifetime(self)
        base: Family = self._family
        added: list[str] = [unused_name(name, base) for name in counts]

        def level(xp: Namespace, x: Array, **params: Array) -> Array:
            own = [params.pop(name) for name in added]
            return new_level(base.level(xp, x, **params), *own)

        def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
            own = [params.pop(name) for name in added]
            density = base.logpdf(xp, x, **params)
            slope = log_slope(base.level(xp, x, **params), *own)
            return np.where(density == -np.inf, density, density + slope)

        family = Family(
            f"{base.name}_{kind}",
            base.title,
            [*base.parameters.values(), *map(Parameter, added)],
            level=level,
            logpdf=logpdf,
            threshold=base.threshold,
        )
        family.exact_tails, family.late_start = base.exact_tails, base.late_start
        return type(self)(
            family, {**self._values, **dict(zip(added, counts.values(), strict=True))}
        )

    @quietly
    def order_product_moment(
        self, r: int, s: int, n: int, powers: tuple[float, float] = (1, 1)
    ) -> Floats:
        """E[X_r^a X_s^b] for the `r`-th and `s`-th smallest of `n`, where `powers` is (a, b)."""
        if np.ndim(r) or np.ndim(s) or np.ndim(n) or np.shape(powers) != (2,):
            raise InputError("r, s and n are single numbers, and powers is a pair.")
        (r, a), (s, b) = sorted(zip((r, s), numbers(powers), strict=True))
        earlier, later = self.order_statistic(r, n), self.order_statistic(s, n)
        if r == s:
            return earlier.moment(a + b)

        # Given X_r, X_s is the (s - r)-th smallest of the n - r lives beyond it.
        def inner(at: Points) -> tuple[Floats, Array]:
            (start,) = at.args
            gained = level_between(NUMPY, start, np.maximum(at.value("level"), start))
            gained = np.where(np.isnan(gained), -np.inf, gained)
            log_density = at.value("logpdf") + np.exp(start)
            return log_density + _order_log_slope(gained, s - r, n - r) + b * at.log_x, 1.0

        def outer(at: Points) -> tuple[Floats, Array]:
            level = at.value("level")
            near = level < np.log(_FAR)
            given = integral(at.law, inner, level, lower=at.x, upper=np.where(near, np.inf, 0.0))
            log_weight = at.value("logpdf") + _order_log_slope(level, r, n) + a * at.log_x
            return np.where(near, log_weight + given.log, -np.inf), 1.0

        return np.where(later.moment(b) == np.inf, np.inf, integral(self, outer).times())[()]


def _order_log_slope(level: Floats, r: Floats | float, n: Floats | float) -> Floats:
    tails = log_power(logcdf_from_level(NUMPY, level), r - 1) + log_power(-np.exp(level), n - r)
    return tails - special.betaln(r, n - r + 1)


def _order_level(level: Floats | float, r: Floats | float, n: Floats | float) -> Floats:
    logcdf, logsf = logcdf_from_level(NUMPY, level), -np.exp(level)
    below = _log_betainc(r, n - r + 1, logcdf, logsf)
    return level_from_tails(NUMPY, below, _log_betainc(n - r + 1, r, logsf, logcdf))


def _log_betainc(
    a: Floats | float, b: Floats | float, log_u: Floats | float, log_rest: Floats | float
) -> Floats:
    """Log I_u(a, b), by its series (DLMF 8.17.8) where the function itself underflows."""
    a, b, log_u, log_rest = np.broadcast_arrays(a, b, log_u, log_rest)
    found = np.array(np.log(special.betainc(a, b, np.exp(log_u))))
    near_one = log_rest < -10  # where u itself has lost digits
    found[near_one] = np.log(special.betaincc(b[near_one], a[near_one], np.exp(log_rest[near_one])))
    far = found < -600
    a, b, log_u, log_rest = a[far], b[far], log_u[far], log_rest[far]
    series = np.log(special.hyp2f1(a + b, 1, a + 1, np.exp(log_u)) / a)
    found[far] = a * log_u + b * log_rest - special.betaln(a, b) + series
    return found


def _record_level(level: Floats, n: Floats, k: Floats) -> Floats:
    """K times the cumulative hazard at the n-th record is Gamma(n)."""
    scaled = level + np.log(k)
    within = gamma.level(NUMPY, np.exp(np.clip(scaled, -600, 600)), n, 1.0)
    return np.select(
        [scaled < -600, scaled > 600], [n * scaled - special.gammaln(n + 1), scaled], within
    )


def _record_log_slope(level: Floats, n: Floats, k: Floats | float) -> Floats:
    powers = log_power(np.minimum(level, 1e3), n - 1) + log_power(-np.exp(level), k - 1)
    return powers + n * np.log(k) - special.gammaln(n)
