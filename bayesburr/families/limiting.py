"""Laws that serve only as the limits of families."""

from math import inf

import numpy as np

from bayesburr.families.family import Family, Limit
from bayesburr.families.logspace import level_from_logcdf, logcdf_from_level
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks, power, time_scale

_VANISHED = 1e-13  # a shape this small is zero to a truncated likelihood


def _power_level(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return level_from_logcdf(xp, shape * xp.minimum(xp.log_ratio(x, scale), 0.0))


def _power_logpdf(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return xp.where(x <= scale, xp.log(shape) - xp.log(x) + shape * xp.log_ratio(x, scale), -inf)


def _power_log_hazard(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    cumhazard = xp.exp(_power_level(xp, x, shape, scale))
    return xp.where(x < scale, _power_logpdf(xp, x, shape, scale) + cumhazard, inf)


def _power_log_quantile(xp: Namespace, level: Array, shape: Array, scale: Array) -> Array:
    return xp.log(scale) + logcdf_from_level(xp, level) / shape


def _power_log_moment(order: Array, shape: Array, scale: Array) -> Array:
    return np.where(order <= -shape, inf, order * np.log(scale) - np.log1p(order / shape))


# F = (x / scale)^shape, up to x = scale
POWER_FUNCTION = Family(
    "power_function",
    "power-function",
    [power("shape"), time_scale("scale")],
    level=_power_level,
    logpdf=_power_logpdf,
    log_hazard=_power_log_hazard,
    log_quantile=_power_log_quantile,
    log_moment=_power_log_moment,
    ceiling="scale",
)


def vanishing(family: Family, shape: str) -> Limit:
    """The limit as a shape goes to zero and takes the mass with it, which truncation hides."""
    law = family.submodel(
        f"{family.name} with {shape} = 0", f"zero-{shape} {family.title}", {shape: _VANISHED}
    )
    assert law.scale
    name, unit = law.scale.name, law.scale.unit

    def log_unit(xp: Namespace, marks: Landmarks, **_: Array) -> Array:
        return unit * xp.log(marks.typical * xp.sqrt(xp.minimum(marks.spread, 1.0)))

    # No quantile is left near the data by which the scale could be placed.
    law.anchors = {name: Anchor(log_unit, "the reach of the tail")}
    return Limit(law, {shape: 0.0} | {kept: kept for kept in law.parameters}, truncated=True)
