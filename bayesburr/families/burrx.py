"""The exponentiated Weibull, F = (1 - exp(-(lam x)^beta))^alpha, and its sub-models.

Burr X is the case beta = 2, and the generalised exponential the case beta = 1.
"""

from math import inf

import numpy as np

from bayesburr.families import weibull
from bayesburr.families.family import Family, Limit
from bayesburr.families.frechet import FRECHET
from bayesburr.families.limiting import POWER_FUNCTION, vanishing
from bayesburr.families.logspace import NEGLIGIBLE, capped_exp, logcdf_from_level, mirror
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Multiplier, Parameter, power, time_scale
from bayesburr.families.pareto import PARETO


def logcdf(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return alpha * logcdf_from_level(xp, weibull.level(xp, x, beta, 1 / lam))


def level(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return mirror(xp, xp.log(alpha) + mirror(xp, weibull.level(xp, x, beta, 1 / lam)))


def logpdf(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    base = weibull.level(xp, x, beta, 1 / lam)
    base_logcdf = logcdf_from_level(xp, base)
    return _log_rate(xp, x, base - base_logcdf, alpha, beta) - xp.exp(base) + alpha * base_logcdf


def odds_parts(
    xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array
) -> tuple[Array, Array, Array]:
    """Log F, log S and log(f / (F S)), which is the log of the slope of the log odds."""
    base, own = weibull.level(xp, x, beta, 1 / lam), level(xp, x, alpha, beta, lam)
    base_cumhazard, cumhazard = capped_exp(xp, base), capped_exp(xp, own)
    # Far out, S is alpha times the Weibull's S; subtracting the two would lose every digit.
    far = (base_cumhazard > NEGLIGIBLE) & (cumhazard > NEGLIGIBLE)
    excess = xp.where(far, -xp.log(alpha), cumhazard - base_cumhazard)
    base_logcdf = logcdf_from_level(xp, base)
    log_slope = _log_rate(xp, x, base - base_logcdf, alpha, beta) + excess
    return alpha * base_logcdf, -xp.exp(own), log_slope


def log_hazard(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    log_failed, _, log_slope = odds_parts(xp, x, alpha, beta, lam)
    return log_slope + log_failed


def _log_rate(xp: Namespace, x: Array, log_ratio: Array, alpha: Array, beta: Array) -> Array:
    """log(alpha h / F) for the Weibull, from its log(H / F)."""
    return xp.log(alpha * beta) - xp.log(x) + log_ratio


def log_quantile(xp: Namespace, level: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return weibull.log_quantile(xp, mirror(xp, mirror(xp, level) - xp.log(alpha)), beta, 1 / lam)


def near_zero(xp: Namespace, alpha: Array, beta: Array, lam: Array) -> tuple[Array, Array]:
    return alpha * beta, alpha * beta * xp.log(lam)


def _guesses(marks: Landmarks) -> Parameters:
    """At a given beta, the law narrows only as the log of alpha grows."""
    return {"alpha": np.expm1(np.minimum([0.3, 0.6, 1.2] / marks.spread, 600.0))}


EXP_WEIBULL = Family(
    "exp_weibull",
    "Exponentiated Weibull",
    [Parameter("alpha"), power("beta"), time_scale("lam", unit=-1)],
    level=level,
    logpdf=logpdf,
    log_hazard=log_hazard,
    logcdf=logcdf,
    log_quantile=log_quantile,
    near_zero=near_zero,
    multiplier=Multiplier("alpha", "logcdf"),
    guesses=_guesses,
)
BURRX = EXP_WEIBULL.submodel("burrx", "Burr X", {"beta": 2.0})
GEN_EXPONENTIAL = EXP_WEIBULL.submodel("gen_exponential", "Generalised exponential", {"beta": 1.0})

EXP_WEIBULL.limits = (
    Limit(PARETO, {"alpha": 0.0, "beta": 0.0, "lam": inf}, truncated=True),
    Limit(FRECHET, {"alpha": inf, "beta": 0.0, "lam": inf}),
    Limit(POWER_FUNCTION, {"alpha": 0.0, "beta": inf, "lam": lambda scale, **_: 1 / scale}),
    vanishing(EXP_WEIBULL, "alpha"),
)
BURRX.limits = (vanishing(BURRX, "alpha"),)
GEN_EXPONENTIAL.limits = (vanishing(GEN_EXPONENTIAL, "alpha"),)
