"""Pareto: S = (x / scale)^-index from x = scale on."""

import numpy as np

from bayesburr.families.family import Family
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Multiplier, power, time_scale


def level(xp: Namespace, x: Array, index: Array, scale: Array) -> Array:
    # Just above the threshold the difference is exact where the quotient is not.
    excess = xp.where((x > scale) & (x < 2 * scale), x - scale, scale)
    log_ratio = xp.where(x < 2 * scale, xp.log1p(excess / scale), xp.log_ratio(x, scale))
    return xp.where(x > scale, xp.log(index) + xp.log(log_ratio), -np.inf)


def log_hazard(xp: Namespace, x: Array, index: Array, scale: Array) -> Array:
    return xp.where(x >= scale, xp.log(index) - xp.log(x), -np.inf)


def log_quantile(xp: Namespace, level: Array, index: Array, scale: Array) -> Array:
    return xp.log(scale) + xp.exp(level) / index


def log_moment(order: Array, index: Array, scale: Array) -> Array:
    return np.where(order >= index, np.inf, order * np.log(scale) - np.log1p(-order / index))


PARETO = Family(
    "pareto",
    "Pareto",
    [power("index"), time_scale("scale")],
    level=level,
    log_moment=log_moment,
    log_hazard=log_hazard,
    log_quantile=log_quantile,
    threshold="scale",
    multiplier=Multiplier("index", "logsf"),
)
