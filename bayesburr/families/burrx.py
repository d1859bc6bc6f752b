"""The exponentiated Weibull, F = (1 - exp(-(lam x)^beta))^alpha, and its sub-models.

Burr X is the case beta = 2, and the generalised exponential the case beta = 1.
"""

from bayesburr.families import weibull
from bayesburr.families.family import Family
from bayesburr.families.logspace import NEGLIGIBLE, capped_exp, logcdf_from_level, mirror
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Multiplier, Parameter, power, time_scale


def logcdf(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return alpha * logcdf_from_level(xp, weibull.level(xp, x, beta, 1 / lam))


def level(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return mirror(xp, xp.log(alpha) + mirror(xp, weibull.level(xp, x, beta, 1 / lam)))


def logpdf(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    base = weibull.level(xp, x, beta, 1 / lam)
    return _log_rate(xp, x, base, alpha, beta) - xp.exp(base) + alpha * logcdf_from_level(xp, base)


def log_odds_slope(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    """log(f / (F S)), the log of the derivative of the log odds."""
    base = weibull.level(xp, x, beta, 1 / lam)
    base_cumhazard = capped_exp(xp, base)
    cumhazard = capped_exp(xp, level(xp, x, alpha, beta, lam))
    # Far out, S is alpha times the Weibull's S; subtracting the two would lose every digit.
    far = (base_cumhazard > NEGLIGIBLE) & (cumhazard > NEGLIGIBLE)
    excess = xp.where(far, -xp.log(alpha), cumhazard - base_cumhazard)
    return _log_rate(xp, x, base, alpha, beta) + excess


def log_hazard(xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return log_odds_slope(xp, x, alpha, beta, lam) + logcdf(xp, x, alpha, beta, lam)


def _log_rate(xp: Namespace, x: Array, base: Array, alpha: Array, beta: Array) -> Array:
    """log(alpha h / F) for the Weibull whose level is `base`."""
    return xp.log(alpha * beta) - xp.log(x) + (base - logcdf_from_level(xp, base))


def log_quantile(xp: Namespace, level: Array, alpha: Array, beta: Array, lam: Array) -> Array:
    return weibull.log_quantile(xp, mirror(xp, mirror(xp, level) - xp.log(alpha)), beta, 1 / lam)


def near_zero(xp: Namespace, alpha: Array, beta: Array, lam: Array) -> tuple[Array, Array]:
    return alpha * beta, alpha * beta * xp.log(lam)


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
)
BURRX = EXP_WEIBULL.submodel("burrx", "Burr X", {"beta": 2.0})
GEN_EXPONENTIAL = EXP_WEIBULL.submodel("gen_exponential", "Generalised exponential", {"beta": 1.0})
