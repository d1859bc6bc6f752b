"""OBBX as nu -> inf and theta -> 0: H = rate log(G / (1 - G)), from the median of G on.

G is the Burr X cdf with its median at `scale` and with log(1 + alpha) = `depth`, and `rate` is
nu theta. The law runs from a Pareto, as depth -> 0, to a Rayleigh above a threshold.
"""

import numpy as np

from bayesburr.families.family import Family
from bayesburr.families.logspace import (
    NEGLIGIBLE,
    capped_exp,
    inverse_log_softplus,
    log_softplus,
    logcdf_from_level,
    mirror,
)
from bayesburr.families.namespace import NUMPY, Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks, Parameter, time_scale

_LOG_TWO = np.log(2.0)
_AT_MEDIAN = np.log(_LOG_TWO)  # log(-log G)

# Below, `base` is log (lam x)^2, and `fall` is how far log(-log G) has moved from the threshold.
# At either extreme of depth the fall is a difference of huge numbers, and has a form of its own.


def _first_base(xp: Namespace, depth: Array) -> Array:
    return mirror(xp, _AT_MEDIAN - inverse_log_softplus(xp, xp.log(depth)))


def _base_and_fall(xp: Namespace, x: Array, depth: Array, scale: Array) -> tuple[Array, Array]:
    first = _first_base(xp, depth)
    rise = 2 * xp.maximum(xp.log_ratio(x, scale), 0.0)
    base = first + rise
    fall = xp.where(
        base < -NEGLIGIBLE, xp.log1p(rise / first), mirror(xp, base) - mirror(xp, first)
    )
    fall = xp.where(xp.exp(first) > NEGLIGIBLE, -xp.exp(first) * xp.expm1(rise), fall)
    return base, xp.maximum(xp.minimum(fall, 0.0), -1e300)


def level(xp: Namespace, x: Array, rate: Array, depth: Array, scale: Array) -> Array:
    _, fall = _base_and_fall(xp, x, depth, scale)
    near = -xp.log1p(2 * xp.expm1(_LOG_TWO * xp.expm1(fall)))
    log_odds = xp.where(fall > -0.5, near, -inverse_log_softplus(xp, _AT_MEDIAN + fall))
    return xp.log(rate) + xp.log(log_odds)


def log_hazard(xp: Namespace, x: Array, rate: Array, depth: Array, scale: Array) -> Array:
    base, fall = _base_and_fall(xp, x, depth, scale)
    outer = _AT_MEDIAN + fall
    # Each bracket tends to zero where its two terms grow without bound.
    log_slope = (base - logcdf_from_level(xp, base)) - (capped_exp(xp, base) + mirror(xp, base))
    log_slope = log_slope + (outer - logcdf_from_level(xp, outer))
    return xp.where(x >= scale, xp.log(2 * rate) - xp.log(x) + log_slope, -np.inf)


def log_quantile(xp: Namespace, level: Array, rate: Array, depth: Array, scale: Array) -> Array:
    first, log_odds = _first_base(xp, depth), xp.exp(level) / rate
    near = xp.log1p(xp.log1p(xp.expm1(-log_odds) / 2) / _LOG_TWO)
    fall = xp.where(log_odds < 1, near, log_softplus(xp, -log_odds) - _AT_MEDIAN)
    base = mirror(xp, mirror(xp, first) + fall)
    rise = xp.where(base < -NEGLIGIBLE, first * xp.expm1(fall), base - first)
    rise = xp.where(xp.exp(first) > NEGLIGIBLE, xp.log1p(-fall / xp.exp(first)), rise)
    return xp.log(scale) + rise / 2


def burrx_alpha(depth: Array, **_: Array) -> Array:
    return np.expm1(depth)


def burrx_lam(depth: Array, scale: Array, **_: Array) -> Array:
    return np.exp(_first_base(NUMPY, depth) / 2) / scale


def _rate_unit(xp: Namespace, marks: Landmarks, depth: Array, scale: Array, **_: Array) -> Array:
    beyond = xp.maximum(marks.typical, marks.first_failure * xp.exp(marks.spread / 2))
    return marks.level - level(xp, beyond, 1.0, depth, scale)


THRESHOLD_OBBX = Family(
    "threshold_obbx",
    "threshold OBBX",
    [Parameter("rate", spread=0.5), Parameter("depth", spread=2.0), time_scale("scale")],
    level=level,
    log_hazard=log_hazard,
    log_quantile=log_quantile,
    threshold="scale",
    anchors={"rate": Anchor(_rate_unit, "the cumulative hazard over the data's own")},
)
