"""The odd Burr-Burr X law: S = (1 + (G / (1 - G))^nu)^-theta, where G is the Burr X cdf."""

from math import inf

import numpy as np

from bayesburr.families import burrx
from bayesburr.families.burr12 import BURR12
from bayesburr.families.burrx import BURRX
from bayesburr.families.family import Family, Limit, Spike
from bayesburr.families.logspace import (
    LARGEST,
    inverse_log_softplus,
    log_softplus,
    softplus_both_ways,
)
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Multiplier, Parameter, time_scale
from bayesburr.families.pareto import PARETO
from bayesburr.families.threshold_obbx import THRESHOLD_OBBX, burrx_alpha, burrx_lam
from bayesburr.families.weibull import WEIBULL


def level(xp: Namespace, x: Array, nu: Array, theta: Array, alpha: Array, lam: Array) -> Array:
    logcdf, logsf, _ = burrx.odds_parts(xp, x, alpha, 2.0, lam)
    return xp.log(theta) + log_softplus(xp, nu * (logcdf - logsf))


def log_hazard(xp: Namespace, x: Array, nu: Array, theta: Array, alpha: Array, lam: Array) -> Array:
    logcdf, logsf, log_slope = burrx.odds_parts(xp, x, alpha, 2.0, lam)
    return xp.log(nu * theta) + log_slope - xp.softplus(-nu * (logcdf - logsf))


def logpdf(xp: Namespace, x: Array, nu: Array, theta: Array, alpha: Array, lam: Array) -> Array:
    logcdf, logsf, log_slope = burrx.odds_parts(xp, x, alpha, 2.0, lam)
    rising, falling = softplus_both_ways(xp, xp.minimum(nu * (logcdf - logsf), LARGEST))
    return xp.log(nu * theta) + log_slope - falling - theta * rising


def log_quantile(
    xp: Namespace, level: Array, nu: Array, theta: Array, alpha: Array, lam: Array
) -> Array:
    log_odds = inverse_log_softplus(xp, level - xp.log(theta)) / nu
    return BURRX.log_quantile(xp, log_softplus(xp, log_odds), alpha=alpha, lam=lam)


def near_zero(
    xp: Namespace, nu: Array, theta: Array, alpha: Array, lam: Array
) -> tuple[Array, Array]:
    power, log_coefficient = burrx.near_zero(xp, alpha, 2.0, lam)
    return nu * power, xp.log(theta) + nu * log_coefficient


def _guesses(marks: Landmarks) -> Parameters:
    """Gentle and sharp knees, for unusual values of alpha; `depth` is log(1 + alpha)."""
    depth = np.array([0.05, 0.05, 0.05, 0.5, 3, 8, 8, 8, 8, 20, 20, 40, 50, 120])
    sharpness = np.array([2, 2, 6, 8, 1, 0.1, 0.5, 1, 3, 1, 3, 0.5, 1.5, 1.5])
    theta = np.array([1, 0.04, 0.02, 0.2, 2, 20, 4, 2, 0.7, 2, 0.7, 4, 1.3, 1.3])
    # At its median, the log odds of Burr X rise by about 3 depth for each unit of log time.
    nu = sharpness / (3 * depth * marks.spread)
    return {"nu": nu, "theta": theta * np.exp(marks.level), "alpha": np.expm1(depth)}


# As alpha -> 0 the log odds become linear in log time, which leaves Burr XII and its own limits.
_AS_BURR12 = {"nu": inf, "alpha": 0.0, "lam": 0.0}

OBBX = Family(
    "obbx",
    "OBBX",
    # The three shapes overlap in what they do, so each is given less room than usual.
    [
        Parameter("nu", spread=1.0, sharpness=1),
        Parameter("theta", spread=1.0),
        Parameter("alpha", spread=1.0),
        time_scale("lam", unit=-1),
    ],
    level=level,
    log_hazard=log_hazard,
    logpdf=logpdf,
    log_quantile=log_quantile,
    near_zero=near_zero,
    multiplier=Multiplier("theta", "logsf"),
    limits=[
        Limit(WEIBULL, _AS_BURR12 | {"theta": inf}),
        Limit(PARETO, _AS_BURR12 | {"theta": 0.0}),
        Limit(BURR12, {**_AS_BURR12, "theta": "k"}),
        Limit(THRESHOLD_OBBX, {"nu": inf, "theta": 0.0, "alpha": burrx_alpha, "lam": burrx_lam}),
    ],
    guesses=_guesses,
    spike=Spike("smallest", needs=(("nu", "alpha", "lam"),)),
)
SUBMODELS = {
    "obx": OBBX.submodel("odd_burrx", "Odd log-logistic Burr X", {"theta": 1.0}),
    "prhrbx": OBBX.submodel("prhr_burrx", "PRHR Burr X", {"nu": 1.0}),
}
