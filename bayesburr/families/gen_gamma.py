"""The generalised gamma, in the form of Prentice (1974).

With w = (log x - mu) / sigma and k = q^-2, k exp(q w) has the gamma law of shape k. The lognormal
is q = 0, the Weibull q = 1, the Frechet q = -1 and the gamma q = sigma. Stacy's form covers only
q > 0, and its scale leaves the range of floating point on the way to the lognormal.
"""

from math import factorial, inf

import numpy as np
from scipy import special

from bayesburr.families.family import Family, Limit
from bayesburr.families.incomplete import gamma_level
from bayesburr.families.limiting import POWER_FUNCTION
from bayesburr.families.lognormal import LOG_ROOT_TWO_PI, LOGNORMAL
from bayesburr.families.logspace import level_from_tails, mirror, polynomial
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Parameter
from bayesburr.families.pareto import PARETO

# Near the lognormal, k is too large for the incomplete gamma function. Temme's expansion (DLMF
# 8.12) serves instead: a series in q^2, each of whose terms is a series in q z.
_NEAR_Q, _NEAR_QW = 0.02, 0.25
_TEMME = (
    (-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600, 1 / 25515, -571 / 261273600),
    (-1 / 540, -1 / 288, 1 / 378, -77 / 77760, 1 / 4860),
    (25 / 6048, -139 / 51840),
)


def _bend(xp: Namespace, t: Array) -> Array:
    """(exp(t) - 1 - t) / t^2."""
    small = t * t < 0.05**2
    series = polynomial(xp.where(small, t, 0.0), [1 / factorial(n) for n in range(2, 10)])
    large = xp.where(small, 1.0, t)
    return xp.where(small, series, (xp.expm1(large) - large) / large**2)


def _stirling(xp: Namespace, r: Array) -> Array:
    """What Stirling's formula leaves of log Gamma(1 / r)."""
    small = r < 1 / 16
    k = 1 / xp.where(small, 1.0, r)
    series = r * polynomial(r * r, (1 / 12, -1 / 360, 1 / 1260, -1 / 1680))
    return xp.where(small, series, xp.gammaln(k) - (k - 0.5) * xp.log(k) + k - LOG_ROOT_TWO_PI)


def logpdf(xp: Namespace, x: Array, mu: Array, sigma: Array, q: Array) -> Array:
    w = (xp.log(x) - mu) / sigma
    constant = LOG_ROOT_TWO_PI + _stirling(xp, q * q) + xp.log(sigma)
    return -w * w * _bend(xp, q * w) - constant - xp.log(x)


def _nearly_normal_level(xp: Namespace, w: Array, q: Array) -> Array:
    z = w * xp.sqrt(2 * _bend(xp, q * w))
    excess = q * sum(
        polynomial(q * z, terms) * q ** (2 * n) for n, terms in enumerate(_TEMME[1:], 1)
    )
    excess = excess + q * polynomial(q * z, _TEMME[0])

    def log_tail(z: Array, excess: Array) -> Array:
        near = xp.minimum(z, 1e4)  # beyond which the normal law's hazard is z
        hazard = xp.exp(-near * near / 2 - LOG_ROOT_TWO_PI - xp.log_ndtr(-near)) + (z - near)
        return xp.log_ndtr(-z) + xp.log1p(excess * hazard)

    return level_from_tails(xp, log_tail(-z, -excess), log_tail(z, excess))


def level(xp: Namespace, x: Array, mu: Array, sigma: Array, q: Array) -> Array:
    w = (xp.log(x) - mu) / sigma
    near = (q * q < _NEAR_Q**2) & ((q * w) ** 2 < _NEAR_QW**2)
    far_q = xp.where(near, 1.0, q)
    k = 1 / far_q**2
    rising, _ = gamma_level(xp, xp.log(k) + xp.where(near, 0.0, q * w), k)
    far = xp.where(far_q > 0, rising, mirror(xp, rising))
    return xp.where(near, _nearly_normal_level(xp, *(xp.where(near, v, 0.0) for v in (w, q))), far)


def near_zero(xp: Namespace, mu: Array, sigma: Array, q: Array) -> tuple[Array, Array]:
    steep = xp.maximum(q, 1e-30)  # from zero down, the cdf falls faster than any power
    k, power = 1 / steep**2, 1 / (sigma * steep)
    return power, k * xp.log(k) - mu * power - xp.gammaln(k + 1)


def log_moment(order: Array, mu: Array, sigma: Array, q: Array) -> Array:
    u = order * sigma * q
    with np.errstate(all="ignore"):
        t = np.log1p(u)
        main = (order * sigma / special.exprel(t)) ** 2 * (1 + u) * _bend(NUMPY, -t) - t / 2
        rest = _stirling(NUMPY, q * q / (1 + u)) - _stirling(NUMPY, q * q)
    return np.where(u <= -1, inf, order * mu + main + rest)


def _guesses(marks: Landmarks) -> Parameters:
    """Skews to either side, each as wide as the data."""
    q = np.array([-3.0, -1.0, 1.0, 3.0])
    return {"q": q, "sigma": marks.spread / np.hypot(1.0, q)}


def _log_end(scale: Array, **_: Array) -> Array:
    return np.log(scale)


GEN_GAMMA = Family(
    "gen_gamma",
    "Generalised gamma",
    [*LOGNORMAL.parameters.values(), Parameter("q", "real", spread=1.0)],
    level=level,
    logpdf=logpdf,
    log_moment=log_moment,
    near_zero=near_zero,
    guesses=_guesses,
    limits=[
        Limit(POWER_FUNCTION, {"mu": _log_end, "sigma": 0.0, "q": inf}),
        Limit(PARETO, {"mu": _log_end, "sigma": 0.0, "q": -inf}),
    ],
)
