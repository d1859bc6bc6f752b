"""The logs of the incomplete gamma and beta functions.

Those functions underflow where their logs are still needed. Their continued fractions (DLMF 8.9
and 8.17) converge there within a few terms.
"""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.logspace import NEGLIGIBLE, capped_exp, level_from_tails
from bayesburr.families.namespace import NUMPY, Array, Namespace

_UNDERFLOW = 1e-280
_TERMS = 6
_EXPONENTIAL = 300.0  # beyond this log of y, the cumulative hazard of a gamma law is y
_DEEPEST = np.float64(-1e280)  # a log of y that a shape can still multiply
_CLOSE = np.log(1e-6)  # of 1 - x: closer to 1, the float x no longer says how close
_MANY = 1e5


def gamma_log_kernel(xp: Namespace, y: Array, log_y: Array, shape: Array) -> Array:
    """log(y f(y)), for the gamma law of unit scale."""
    return shape * log_y - y - xp.gammaln(shape)


def gamma_lower_tail(xp: Namespace, y: Array, log_y: Array, shape: Array) -> Array:
    mass = xp.gammainc(shape, xp.maximum(y, _UNDERFLOW))
    far = (mass < _UNDERFLOW) | (y < _UNDERFLOW)
    small = xp.where(far, y, 0.0)
    fraction = shape + _TERMS - small
    for n in range(_TERMS, 0, -1):
        fraction = shape + (n - 1) - small + n * small / fraction
    beyond = gamma_log_kernel(xp, y, log_y, shape) - xp.log(fraction)
    return xp.where(far, beyond, xp.log(xp.where(far, 1.0, mass)))


def gamma_upper_tail(xp: Namespace, y: Array, log_y: Array, shape: Array) -> tuple[Array, Array]:
    """Log S and log(y h(y))."""
    log_kernel = gamma_log_kernel(xp, y, log_y, shape)
    # With a small shape, much of the mass lies where y underflows.
    tiny = y < _UNDERFLOW
    early = -xp.expm1(shape * xp.where(tiny, log_y, -700.0) - xp.gammaln(shape + 1))
    mass = xp.where(tiny, early, xp.gammaincc(shape, xp.maximum(y, _UNDERFLOW)))
    far = mass < _UNDERFLOW
    gap = xp.where(far, capped_exp(xp, log_y) - shape, shape + 1)
    fraction = gap + 2 * _TERMS + 1
    for n in range(_TERMS, 0, -1):
        fraction = gap + 2 * n - 1 + n * (shape - n) / fraction
    log_mass, log_fraction = xp.log(xp.where(far, 1.0, mass)), xp.log(fraction)
    return (
        xp.where(far, log_kernel - log_fraction, log_mass),
        xp.where(far, log_fraction, log_kernel - log_mass),
    )


def gamma_level(xp: Namespace, log_y: Array, shape: Array) -> tuple[Array, Array]:
    """The level of a gamma law at any log of y, and the log of its slope against that log."""
    vast = log_y > _EXPONENTIAL
    within = xp.where(vast, 0.0, xp.maximum(log_y, _DEEPEST))
    point = xp.exp(within), within, shape
    logsf, log_rate = gamma_upper_tail(xp, *point)
    level = level_from_tails(xp, gamma_lower_tail(xp, *point), logsf)
    # Where the cdf is a power of y, the two logs would cancel each other's digits.
    power = (log_y < -NEGLIGIBLE) & (level < -NEGLIGIBLE)
    log_slope = xp.where(power, xp.log(shape), log_rate - level)
    return xp.where(vast, log_y, level), xp.where(vast, 0.0, log_slope)


def _beta_log_fraction(xp: Namespace, x: Array, p: Array, q: Array) -> Array:
    fraction = 1.0
    # PyTensor would spend minutes on nested quotients, for the last digits of tails below 1e-280.
    for m in range(_TERMS if xp is NUMPY else 0, -1, -1):
        n = p + 2 * m
        fraction = 1 + (m + 1) / (n + 1) * (q - m - 1) * x / ((n + 2) * fraction)
        fraction = 1 - (p + m) / n * (p + q + m) * x / ((n + 1) * fraction)
    return xp.log(fraction)


def _beta_tail_near_one(log_gap: Floats, p: Floats, q: Floats) -> Floats:
    """The log of I_x(p, q) from that of 1 - x. For a large p, -log x has nearly a gamma law."""
    log_y = log_gap + np.exp(log_gap) / 2 + np.log(p + (q - 1) / 2)
    as_gamma, _ = gamma_upper_tail(NUMPY, np.exp(log_y), log_y, q)
    held = np.maximum(log_gap, np.log(_UNDERFLOW))
    log_other = np.log(NUMPY.betainc(q, p, np.exp(held))) + q * (log_gap - held)
    return np.where(p > _MANY, as_gamma, NUMPY.log1mexp(log_other))


def beta_level(
    xp: Namespace, log_u: Array, log_v: Array, a: Array, b: Array
) -> tuple[Array, Array]:
    """The level of a beta law at u = 1 - v, and the log of its hazard on the scale of log odds."""
    log_kernel = a * log_u + b * log_v - xp.betaln(a, b)
    # The tail that is computed is the one that does not hold the mean.
    lower = log_u - log_v < xp.log(a) - xp.log(b)
    p, q, log_gap = xp.where(lower, a, b), xp.where(lower, b, a), xp.where(lower, log_v, log_u)
    # Only a search goes so far out, and compiling that branch's gradient would take minutes.
    close = xp is NUMPY and log_gap < _CLOSE
    x = xp.where(close, 0.5, xp.exp(xp.where(lower, log_u, log_v)))
    mass = xp.betainc(p, q, xp.maximum(x, _UNDERFLOW))
    far = (mass < _UNDERFLOW) | (x < _UNDERFLOW)
    log_fraction = xp.log(p) + _beta_log_fraction(xp, xp.where(far, x, 0.0), p, q)
    tail = xp.where(far, log_kernel - log_fraction, xp.log(xp.where(far, 0.5, mass)))
    if np.any(close):
        tail, far = np.where(close, _beta_tail_near_one(log_gap, p, q), tail), far & ~close
    rest = xp.log1mexp(tail)
    logcdf, logsf = xp.where(lower, tail, rest), xp.where(lower, rest, tail)
    log_rate = xp.where(lower, log_kernel - rest, xp.where(far, log_fraction, log_kernel - tail))
    return level_from_tails(xp, logcdf, logsf), log_rate
