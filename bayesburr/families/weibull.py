"""Weibull: H = (x / scale)^shape, with the exponential and Rayleigh laws."""

import numpy as np
from scipy import special

from bayesburr.families.family import Family, Limit
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import power, time_scale
from bayesburr.families.pareto import PARETO


def level(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return shape * xp.log_ratio(x, scale)


def log_hazard(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return xp.log(shape) - xp.log(scale) + (shape - 1) * xp.log_ratio(x, scale)


def log_quantile(xp: Namespace, level: Array, shape: Array, scale: Array) -> Array:
    return xp.log(scale) + level / shape


def near_zero(xp: Namespace, shape: Array, scale: Array) -> tuple[Array, Array]:
    return shape, -shape * xp.log(scale)


def log_moment(order: Array, shape: Array, scale: Array) -> Array:
    found = order * np.log(scale) + special.gammaln(1 + order / shape)
    return np.where(order <= -shape, np.inf, found)


WEIBULL = Family(
    "weibull",
    "Weibull",
    [power("shape"), time_scale("scale")],
    level=level,
    log_moment=log_moment,
    log_hazard=log_hazard,
    log_quantile=log_quantile,
    near_zero=near_zero,
    limits=[Limit(PARETO, {"shape": 0.0, "scale": 0.0}, truncated=True)],
)
EXPONENTIAL = WEIBULL.submodel("exponential", "Exponential", {"shape": 1.0})
RAYLEIGH = WEIBULL.submodel("rayleigh", "Rayleigh", {"shape": 2.0})
