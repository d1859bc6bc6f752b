"""Lognormal: log x is normal with mean mu and standard deviation sigma."""

import math

from bayesburr.families.family import Family, Limit
from bayesburr.families.logspace import level_from_tails, logcdf_from_level
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Parameter
from bayesburr.families.pareto import PARETO

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def level(xp: Namespace, x: Array, mu: Array, sigma: Array) -> Array:
    z = (xp.log(x) - mu) / sigma
    return level_from_tails(xp, xp.log_ndtr(z), xp.log_ndtr(-z))


def logpdf(xp: Namespace, x: Array, mu: Array, sigma: Array) -> Array:
    z = (xp.log(x) - mu) / sigma
    return -0.5 * z * z - xp.log(sigma) - xp.log(x) - LOG_ROOT_TWO_PI


def log_hazard(xp: Namespace, x: Array, mu: Array, sigma: Array) -> Array:
    z = (xp.log(x) - mu) / sigma
    far = z > 200  # beyond which the series for Mills' ratio beats a difference of logs
    far_z = xp.where(far, z, 1.0)
    series = xp.log(far_z + 1 / (far_z + 2 / (far_z + 3 / far_z))) - xp.log(sigma) - xp.log(x)
    return xp.where(far, series, logpdf(xp, x, mu, sigma) - xp.log_ndtr(-z))


def log_quantile(xp: Namespace, level: Array, mu: Array, sigma: Array) -> Array:
    lower = level < 0
    z = xp.ndtri_exp(xp.where(lower, logcdf_from_level(xp, level), -xp.exp(level)))
    return mu + sigma * xp.where(lower, z, -z)


def log_moment(order: Array, mu: Array, sigma: Array) -> Array:
    return order * mu + (order * sigma) ** 2 / 2


LOGNORMAL = Family(
    "lognormal",
    "Lognormal",
    [Parameter("mu", "real", unit=1, spread=2.0), Parameter("sigma", spread=1.25, sharpness=-1)],
    level=level,
    log_moment=log_moment,
    logpdf=logpdf,
    log_hazard=log_hazard,
    log_quantile=log_quantile,
    limits=[Limit(PARETO, {"mu": -math.inf, "sigma": math.inf}, truncated=True)],
)
