"""Frechet, the inverse Weibull: F = exp(-(x / scale)^-shape)."""

import numpy as np
from scipy import special

from bayesburr.families.family import Family, Limit
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import power, time_scale
from bayesburr.families.pareto import PARETO


def level(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return mirror(xp, -shape * xp.log_ratio(x, scale))


def logpdf(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    reversed_level = -shape * xp.log_ratio(x, scale)
    return xp.log(shape) - xp.log(x) + reversed_level - xp.exp(reversed_level)


def log_quantile(xp: Namespace, level: Array, shape: Array, scale: Array) -> Array:
    return xp.log(scale) - mirror(xp, level) / shape


def log_moment(order: Array, shape: Array, scale: Array) -> Array:
    found = order * np.log(scale) + special.gammaln(1 - order / shape)
    return np.where(order >= shape, np.inf, found)


FRECHET = Family(
    "frechet",
    "Frechet",
    [power("shape"), time_scale("scale")],
    level=level,
    logpdf=logpdf,
    log_quantile=log_quantile,
    log_moment=log_moment,
    limits=[Limit(PARETO, {"shape": "index", "scale": 0.0}, truncated=True)],
)
