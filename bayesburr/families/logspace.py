"""Conversions between log probabilities that keep their digits in both tails.

The common scale is the *level*, log H, where H = -log S is the cumulative hazard. It equals
log F far in the lower tail and log(-log S) in the upper, so it never rounds to a constant.

Every branch is fed a harmless argument where it is not the one taken: guarding only the output
of a ``where`` leaves NaN in its gradient.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from bayesburr.families.namespace import LOG_HUGE, Array, Namespace

NEGLIGIBLE = 37.0  # 1 + exp(-37) rounds to 1
LOG_HALF = -0.6931471805599453
# PyTensor would try a bare number as a float32, which these overflow.
LARGEST, VAST = np.float64(1e308), np.float64(1e300)


def capped_exp(xp: Namespace, z: Array) -> Array:
    """exp(z), stopping at the largest float so that later steps stay differentiable."""
    return xp.exp(xp.where(z > LOG_HUGE, LOG_HUGE, z))


def logaddexp(xp: Namespace, a: Array, b: Array) -> Array:
    """log(exp(a) + exp(b))."""
    first_is_larger = a > b
    larger, smaller = xp.where(first_is_larger, a, b), xp.where(first_is_larger, b, a)
    infinite = (larger > LARGEST) | (larger < -LARGEST)
    return larger + xp.softplus(xp.where(infinite, 0.0, smaller - larger))


def log_total(xp: Namespace, logs: Sequence[Array]) -> Array:
    """`logaddexp` of any number of terms."""
    return reduce(lambda a, b: logaddexp(xp, a, b), logs)


def leading_power(xp: Namespace, terms: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Of a sum of terms a x^p, each given as ``(p, log a)``, the one that is left near zero."""
    lowest = reduce(xp.minimum, [power for power, _ in terms])
    return lowest, log_total(xp, [xp.where(p > lowest, -np.inf, log_a) for p, log_a in terms])


def softplus_both_ways(xp: Namespace, z: Array) -> tuple[Array, Array]:
    """The softplus of z, which is below infinity, and of -z, at the cost of one."""
    above = xp.maximum(z, 0.0)
    below = z - above
    tail = xp.log1p(xp.exp(below - above))
    return above + tail, tail - below


def log_softplus(xp: Namespace, z: Array) -> Array:
    """log(log(1 + exp(z)))."""
    small = z < -NEGLIGIBLE
    return xp.where(small, z, xp.log(xp.softplus(xp.where(small, 0.0, z))))


def inverse_log_softplus(xp: Namespace, level: Array) -> Array:
    """log(exp(exp(level)) - 1)."""
    return xp.exp(level) + logcdf_from_level(xp, level)


def logcdf_from_level(xp: Namespace, level: Array) -> Array:
    """log(1 - exp(-exp(level)))."""
    small = level < -NEGLIGIBLE
    # The answer is 0 long before this cap, and PyTensor overflows if it sums the largest floats.
    capped = xp.where(level > NEGLIGIBLE, NEGLIGIBLE, level)
    return xp.where(small, level, xp.log1mexp(-xp.exp(xp.where(small, 0.0, capped))))


def level_from_logcdf(xp: Namespace, logcdf: Array) -> Array:
    """log(-log(1 - exp(logcdf)))."""
    small = logcdf < -NEGLIGIBLE
    return xp.where(small, logcdf, xp.log(-xp.log1mexp(xp.where(small, -1.0, logcdf))))


def level_from_tails(xp: Namespace, logcdf: Array, logsf: Array) -> Array:
    """The level, from whichever of the two tails is the smaller."""
    lower = logcdf < LOG_HALF
    from_below = level_from_logcdf(xp, xp.where(lower, logcdf, -1.0))
    return xp.where(lower, from_below, xp.log(-xp.where(lower, -1.0, logsf)))


def mirror(xp: Namespace, level: Array) -> Array:
    """Turn log(-log S) into log(-log F), or back: the map is its own inverse."""
    cumhazard = capped_exp(xp, level)
    large = cumhazard > NEGLIGIBLE
    logcdf = xp.where(large, -1.0, logcdf_from_level(xp, level))
    return xp.where(large, -cumhazard, xp.log(-logcdf))


def mirror_with_slope(xp: Namespace, level: Array) -> tuple[Array, Array]:
    """`mirror`, and the log of the size of its slope."""
    image, steep = mirror(xp, level), np.log(NEGLIGIBLE)
    # In a tail one is minus the exponential of the other, and those two terms cancel.
    far = (level > steep) | (image > steep)
    a, b = xp.where(far, 0.0, level), xp.where(far, 0.0, image)
    log_slope = a - xp.exp(a) - b + xp.exp(b)
    return image, xp.where(far, xp.where(level > 0, level, -image), log_slope)


def level_between(xp: Namespace, start: Array, end: Array) -> Array:
    """log(H(end) - H(start)), from the two levels."""
    open_ended = (start < -VAST) | (end > VAST)
    gap = xp.where(open_ended, -1.0, start) - xp.where(open_ended, 0.0, end)
    return xp.where(open_ended, end, end + xp.log1mexp(gap))


def log_chance(xp: Namespace, start: Array, end: Array) -> Array:
    """The log of the chance of failing between two levels, having reached the first."""
    return logcdf_from_level(xp, level_between(xp, start, end))


def log_mass_between(xp: Namespace, start: Array, end: Array) -> Array:
    """log(F(end) - F(start)), from the two levels."""
    return log_chance(xp, start, end) - xp.exp(start)


def level_within(xp: Namespace, log_share: Array, start: Array, end: Array) -> Array:
    """The level below which lies ``exp(log_share)`` of the mass between two levels."""
    logcdf = log_share + log_chance(xp, start, end)
    return logaddexp(xp, start, level_from_logcdf(xp, logcdf))


def level_inside(xp: Namespace, level: Array, start: Array, end: Array) -> Array:
    """What a level becomes, given a value between two others."""
    used, whole = level_between(xp, start, level), log_chance(xp, start, end)
    logsf = log_chance(xp, level, end) - xp.exp(used) - whole
    bounded = level_from_tails(xp, logcdf_from_level(xp, used) - whole, logsf)
    return xp.where(end > VAST, used, bounded)


def polynomial(z: Array, coefficients: Sequence[float]) -> Array:
    """The sum of a power series, from its constant term up."""
    total = np.float64(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total = z * total + np.float64(coefficient)
    return total
