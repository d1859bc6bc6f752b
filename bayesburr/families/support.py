"""A family's functions on the whole line: below the support, at zero and at infinity."""

import numpy as np

from bayesburr.families.family import Family
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters

# Each function's value below the support and at infinity.
_ENDS = {
    "logpdf": (-np.inf, -np.inf),
    "log_hazard": (-np.inf, np.nan),
    "logcdf": (-np.inf, 0.0),
    "logsf": (0.0, -np.inf),
    "level": (-np.inf, np.inf),
}


def evaluate(xp: Namespace, family: Family, function: str, x: Array, params: Parameters) -> Array:
    """Return the family's `function` at any `x`, with a finite gradient wherever it is finite."""
    formula = getattr(family, function)
    inside = (x > 0) & (x < np.inf)
    if xp is NUMPY and (family.whole_line or inside.all()):
        return formula(xp, x, **params)

    below, at_infinity = _ENDS[function]
    outside = xp.where(x > 0, at_infinity, xp.where(x <= 0, below, np.nan))
    if function in ("logpdf", "log_hazard") and (family.near_zero or xp is NUMPY):
        power, log_coefficient = (
            family.near_zero(xp, **params) if family.near_zero else _measured(family, params)
        )
        at_zero = xp.where(power < 1, np.inf, xp.where(power > 1, -np.inf, log_coefficient))
        outside = xp.where((x >= 0) & (x <= 0), at_zero, outside)
    harmless = xp.where(inside, x, family.ordinary_time(xp, params))
    return xp.where(inside, formula(xp, harmless, **params), outside)


def quantile(xp: Namespace, family: Family, level: Array, params: Parameters) -> Array:
    """Return the time at which the log cumulative hazard reaches `level`."""
    if family.whole_line:
        return family.quantile(xp, level, **params)
    start = family.support_start(xp, params)
    inside = (level > -np.inf) & (level < np.inf)
    time = family.quantile(xp, xp.where(inside, level, 0.0), **params)
    if family.threshold:
        time = xp.maximum(time, start)
    end = params[family.ceiling] if family.ceiling else np.inf
    return xp.where(inside, time, xp.where(level > 0, end, xp.where(level < 0, start, np.nan)))


def _measured(family: Family, params: Parameters) -> tuple[Array, Array]:
    """`Family.near_zero`, from the cdf at two very early times."""
    x = 1e-60 * family.ordinary_time(NUMPY, params)
    early, earlier = (family.level(NUMPY, time, **params) for time in (x, x / np.e))
    power = np.nan_to_num(np.round(early - earlier, 9), nan=np.inf)
    return power, early - np.log(x)
