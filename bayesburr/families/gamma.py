"""Gamma: the density is proportional to y^(shape - 1) exp(-y), where y = x / scale."""

import numpy as np
from scipy import special

from bayesburr.families.family import Family
from bayesburr.families.limiting import vanishing
from bayesburr.families.logspace import capped_exp, level_from_tails
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks, Parameter, time_scale

# The incomplete gamma functions underflow where their logs are still needed. Their continued
# fractions (DLMF 8.9) converge there within a few terms.
_UNDERFLOW = 1e-280
_TERMS = 6


def _log_kernel(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    """log(x f(x))."""
    return shape * xp.log_ratio(x, scale) - x / scale - xp.gammaln(shape)


def _lower_tail(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    mass = xp.gammainc(shape, xp.maximum(x / scale, _UNDERFLOW))
    far = (mass < _UNDERFLOW) | (x / scale < _UNDERFLOW)
    y = xp.where(far, x / scale, 0.0)
    fraction = shape + _TERMS - y
    for n in range(_TERMS, 0, -1):
        fraction = shape + (n - 1) - y + n * y / fraction
    beyond = _log_kernel(xp, x, shape, scale) - xp.log(fraction)
    return xp.where(far, beyond, xp.log(xp.where(far, 1.0, mass)))


def _upper_tail(xp: Namespace, x: Array, shape: Array, scale: Array) -> tuple[Array, Array]:
    """Log S and log(x h(x))."""
    log_kernel = _log_kernel(xp, x, shape, scale)
    mass = xp.gammaincc(shape, x / scale)
    far = mass < _UNDERFLOW
    gap = xp.where(far, capped_exp(xp, xp.log_ratio(x, scale)) - shape, shape + 1)
    fraction = gap + 2 * _TERMS + 1
    for n in range(_TERMS, 0, -1):
        fraction = gap + 2 * n - 1 + n * (shape - n) / fraction
    log_mass, log_fraction = xp.log(xp.where(far, 1.0, mass)), xp.log(fraction)
    return (
        xp.where(far, log_kernel - log_fraction, log_mass),
        xp.where(far, log_fraction, log_kernel - log_mass),
    )


def level(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    logsf, _ = _upper_tail(xp, x, shape, scale)
    return level_from_tails(xp, _lower_tail(xp, x, shape, scale), logsf)


def logpdf(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return _log_kernel(xp, x, shape, scale) - xp.log(x)


def log_hazard(xp: Namespace, x: Array, shape: Array, scale: Array) -> Array:
    return _upper_tail(xp, x, shape, scale)[1] - xp.log(x)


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
