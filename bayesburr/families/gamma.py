"""Gamma: the density is proportional to y^(shape - 1) exp(-y), where y = x / scale."""

import numpy as np
from scipy import special

from bayesburr.families.family import Family
from bayesburr.families.incomplete import gamma_log_kernel, gamma_lower_tail, gamma_upper_tail
from bayesburr.families.limiting import vanishing
from bayesburr.families.logspace import level_from_tails
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks, Parameter, time_scale


def _standard(xp: Namespace, x: Array, shape: Array, scale: Array) -> tuple[Array, Array, Array]:
    return x / scale, xp.log_ratio(x, scale), shape


def level(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    point = _standard(xp, x, shape, scale)
    return level_from_tails(xp, gamma_lower_tail(xp, *point), gamma_upper_tail(xp, *point)[0])


def logpdf(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return gamma_log_kernel(xp, *_standard(xp, x, shape, scale)) - xp.log(x)


def log_hazard(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return gamma_upper_tail(xp, *_standard(xp, x, shape, scale))[1] - xp.log(x)


def near_zero(xp: Namespace, shape: Array, scale: Array) -> tuple[Array, Array]:
    return shape, -shape * xp.log(scale) - xp.gammaln(shape + 1)


def _scale_unit(xp: Namespace, marks: Landmarks, shape: Array, **_: Array) -> Array:
    return xp.log_ratio(marks.typical, shape)


def log_moment(order: Array, shape: Array, scale: Array) -> Array:
    found = order * np.log(scale) + np.log(special.poch(shape, order))
    return np.where(order <= -shape, np.inf, found)


GAMMA = Family(
    "gamma",
    "Gamma",
    [Parameter("shape", typical=2.0, spread=2.0, sharpness=2), time_scale("scale")],
    level=level,
    log_moment=log_moment,
    logpdf=logpdf,
    log_hazard=log_hazard,
    near_zero=near_zero,
    anchors={"scale": Anchor(_scale_unit, "the mean over the typical time")},
)
GAMMA.limits = (vanishing(GAMMA, "shape"),)
