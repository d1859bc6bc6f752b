"""OBBX as nu -> inf and theta -> 0: H = rate log(G / (1 - G)), from the median of G on.

G is the Burr X cdf with its median at `scale` and with log(1 + alpha) = `depth`, and `rate` is
nu theta. The law runs from a Pareto, as depth -> 0, to a Rayleigh above a threshold.
"""

import numpy as np

from bayesburr.families.family import Family
from bayesburr.families.logspace import NEGLIGIBLE, capped_exp, log_softplus, mirror
from bayesburr.families.namespace import NUMPY, Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks, Parameter, time_scale

_LOG_TWO = np.log(2.0)
_AT_MEDIAN = np.log(_LOG_TWO)  # log(-log G)

# Below, `base` is log (lam x)^2, and `fall` is how far log(-log G) has moved from the threshold.
# At either extreme of depth the fall is a difference of huge numbers, and has a form of its own.


def _at_threshold(xp: Namespace, depth: Array) -> tuple[Array, Array]:
    """The base there, and its mirror image."""
    mirrored = _AT_MEDIAN - depth - xp.log(-xp.expm1(-depth))
    return mirror(xp, mirrored), mirrored


def _parts(xp: Namespace, x: Array, depth: Array, scale: Array) -> tuple[Array, Array, Array]:
    """The base, its mirror image, and the fall."""
    first, first_mirrored = _at_threshold(xp, depth)
    rise = 2 * xp.maximum(xp.log_ratio(x, scale), 0.0)
    base = first + rise
    mirrored = mirror(xp, base)
    fall = xp.where(base < -NEGLIGIBLE, xp.log1p(rise / first), mirrored - first_mirrored)
    fall = xp.where(first_mirrored < -NEGLIGIBLE, first_mirrored * xp.expm1(rise), fall)
    return base, mirrored, xp.maximum(xp.minimum(fall, 0.0), -1e300)


def _log_odds(xp: Namespace, fall: Array) -> Array:
    near = -xp.log1p(2 * xp.expm1(_LOG_TWO * xp.expm1(fall)))
    far = xp.where(fall < -NEGLIGIBLE, _AT_MEDIAN + fall, xp.log(xp.expm1(_LOG_TWO * xp.exp(fall))))
    return xp.where(fall > -0.5, near, -far)


def _both_hazards(
    xp: Namespace, x: Array, rate: Array, depth: Array, scale: Array
) -> tuple[Array, Array]:
    """The cumulative hazard and the log hazard, which share most of their work."""
    base, mirrored, fall = _parts(xp, x, depth, scale)
    log_odds, outer = _log_odds(xp, fall), _AT_MEDIAN + fall
    # Each bracket tends to zero where its two terms grow without bound.
    log_slope = (base + xp.exp(mirrored)) * (base > -NEGLIGIBLE) - (capped_exp(xp, base) + mirrored)
    log_slope = log_slope + (outer + log_odds) + xp.exp(outer)
    log_rate = xp.log(2 * rate) - xp.log(x) + log_slope
    return rate * log_odds, xp.where(x >= scale, log_rate, -np.inf)


def level(xp: Namespace, x: Array, rate: Array, depth: Array, scale: Array) -> Array:
    return xp.log(rate) + xp.log(_log_odds(xp, _parts(xp, x, depth, scale)[2]))


def log_hazard(xp: Namespace, x: Array, **params: Array) -> Array:
    return _both_hazards(xp, x, **params)[1]


def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
    cumhazard, log_rate = _both_hazards(xp, x, **params)
    return log_rate - cumhazard


def log_quantile(xp: Namespace, level: Array, rate: Array, depth: Array, scale: Array) -> Array:
    (first, first_mirrored), log_odds = _at_threshold(xp, depth), xp.exp(level) / rate
    near = xp.log1p(xp.log1p(xp.expm1(-log_odds) / 2) / _LOG_TWO)
    fall = xp.where(log_odds < 1, near, log_softplus(xp, -log_odds) - _AT_MEDIAN)
    base = mirror(xp, first_mirrored + fall)
    rise = xp.where(base < -NEGLIGIBLE, first * xp.expm1(fall), base - first)
    rise = xp.where(first_mirrored < -NEGLIGIBLE, xp.log1p(fall / first_mirrored), rise)
    return xp.log(scale) + rise / 2


def burrx_alpha(depth: Array, **_: Array) -> Array:
    return np.expm1(depth)


def burrx_lam(depth: Array, scale: Array, **_: Array) -> Array:
    return np.exp(_at_threshold(NUMPY, depth)[0] / 2) / scale


def _rate_unit(xp: Namespace, marks: Landmarks, depth: Array, scale: Array, **_: Array) -> Array:
    beyond = xp.maximum(marks.typical, marks.first_failure * xp.exp(marks.spread / 2))
    return marks.level - level(xp, beyond, 1.0, depth, scale)


THRESHOLD_OBBX = Family(
    "threshold_obbx",
    "threshold OBBX",
    [Parameter("rate", spread=0.5), Parameter("depth", spread=2.0), time_scale("scale")],
    level=level,
    log_hazard=log_hazard,
    logpdf=logpdf,
    log_quantile=log_quantile,
    threshold="scale",
    anchors={"rate": Anchor(_rate_unit, "the cumulative hazard over the data's own")},
)
