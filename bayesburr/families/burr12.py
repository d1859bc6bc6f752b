"""Burr XII: S = (1 + (x / scale)^c)^-k, with the Lomax and log-logistic laws."""

from math import inf

import numpy as np
from scipy import special

from bayesburr.families.family import Family, Limit
from bayesburr.families.logspace import inverse_log_softplus, log_softplus, softplus_both_ways
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Multiplier, Parameter, power, time_scale
from bayesburr.families.pareto import PARETO
from bayesburr.families.weibull import EXPONENTIAL, WEIBULL


def level(xp: Namespace, x: Array, c: Array, k: Array, scale: Array) -> Array:
    return xp.log(k) + log_softplus(xp, c * xp.log_ratio(x, scale))


def log_hazard(xp: Namespace, x: Array, c: Array, k: Array, scale: Array) -> Array:
    return xp.log(c * k) - xp.log(x) - xp.softplus(-c * xp.log_ratio(x, scale))


def logpdf(xp: Namespace, x: Array, c: Array, k: Array, scale: Array) -> Array:
    log_y = xp.log_ratio(x, scale)
    rising, falling = softplus_both_ways(xp, c * log_y)
    return xp.log(c * k) - xp.log(scale) - log_y - falling - k * rising


def log_quantile(xp: Namespace, level: Array, c: Array, k: Array, scale: Array) -> Array:
    return xp.log(scale) + inverse_log_softplus(xp, level - xp.log(k)) / c


def near_zero(xp: Namespace, c: Array, k: Array, scale: Array) -> tuple[Array, Array]:
    return c, xp.log(k) - c * xp.log(scale)


def log_moment(order: Array, c: Array, k: Array, scale: Array) -> Array:
    found = order * np.log(scale) + np.log(k) + special.betaln(k - order / c, 1 + order / c)
    return np.where((order >= c * k) | (order <= -c), inf, found)


def _guesses(marks: Landmarks) -> Parameters:
    """Sharp knees at several places between the first failure and the bulk of the data."""
    gap = np.maximum(np.log(marks.typical / marks.first_failure), marks.spread)
    sharpness, share = np.array([[4.0, 10.0, 10.0, 25.0, 25.0], [0.8, 0.8, 0.5, 0.9, 0.65]])
    return {"c": sharpness / gap, "k": np.exp(marks.level) / NUMPY.softplus(sharpness * share)}


BURR12 = Family(
    "burr12",
    "Burr XII",
    [power("c"), Parameter("k"), time_scale("scale", default=1.0)],
    level=level,
    log_moment=log_moment,
    log_hazard=log_hazard,
    logpdf=logpdf,
    log_quantile=log_quantile,
    near_zero=near_zero,
    multiplier=Multiplier("k", "logsf"),
    limits=[
        Limit(WEIBULL, {"c": "shape", "k": inf, "scale": inf}),
        Limit(PARETO, {"c": inf, "k": 0.0, "scale": "scale"}),
    ],
    guesses=_guesses,
)
LOMAX = BURR12.submodel(
    "lomax",
    "Lomax",
    {"c": 1.0},
    limits=[
        Limit(EXPONENTIAL, {"k": inf, "scale": inf}),
        Limit(PARETO, {"k": "index", "scale": 0.0}, truncated=True),
    ],
)
LOGLOGISTIC = BURR12.submodel(
    "loglogistic",
    "Log-logistic",
    {"k": 1.0},
    limits=[Limit(PARETO, {"c": "index", "scale": 0.0}, truncated=True)],
)
