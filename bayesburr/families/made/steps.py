"""The increasing or decreasing maps of which generators are composed.

Each takes and gives a number without bounds, such as the level or the log odds, so that neither
tail loses its digits. It returns the log of the size of its slope too.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from bayesburr.families import incomplete
from bayesburr.families.logspace import (
    capped_exp,
    level_from_logcdf,
    level_from_tails,
    log_softplus,
    logcdf_from_level,
    mirror,
    mirror_with_slope,
    polynomial,
)
from bayesburr.families.namespace import Array, Formula, Namespace

Mapped: TypeAlias = tuple[Array, Array]  # a value, and the log of the size of the slope there

_HIGHEST = 600.0  # a level whose log odds can still be multiplied


class Step(NamedTuple):
    """``forward(xp, z, *values)``, its inverse if that is closed, and the values that it takes.

    A value is a number, or the name of one of the generator's parameters.
    """

    forward: Formula
    back: Formula | None
    values: tuple[str | float, ...] = ()

    def of(self, *values: str | float) -> "Step":
        return self._replace(values=values)


def _log_tails(xp: Namespace, level: Array) -> tuple[Array, Array]:
    return logcdf_from_level(xp, level), -capped_exp(xp, level)


def _to_odds(xp: Namespace, level: Array) -> Mapped:
    logcdf = logcdf_from_level(xp, level)
    return logcdf + xp.exp(xp.where(level > _HIGHEST, _HIGHEST, level)), level - logcdf


def _from_odds(xp: Namespace, log_odds: Array) -> Mapped:
    level = log_softplus(xp, log_odds)
    return level, -xp.softplus(-log_odds) - level


def _transmuted(xp: Namespace, level: Array, skew: Array) -> Mapped:
    logcdf, logsf = _log_tails(xp, level)
    failed, left = xp.exp(logcdf), xp.exp(logsf)
    # Each factor is written as a sum of positive terms.
    early, late = (1 + skew) * left, (1 - skew) * failed
    new = level_from_tails(xp, logcdf + xp.log(failed + early), logsf + xp.log(left + late))
    return new, level - new + xp.log((early + late) / (left + late))


def _untransmuted(xp: Namespace, level: Array, skew: Array) -> Array:
    logcdf, logsf = _log_tails(xp, level)
    root = xp.sqrt((1 + skew) ** 2 * xp.exp(logsf) + (1 - skew) ** 2 * xp.exp(logcdf))
    return level_from_tails(
        xp, logcdf - xp.log((1 + skew + root) / 2), logsf - xp.log((1 - skew + root) / 2)
    )


def log_mean_decay(xp: Namespace, t: Array) -> Array:
    """log((1 - exp(-t)) / t), for t >= 0."""
    small = t < 1e-3
    near, far = xp.where(small, t, 0.0), xp.where(small, 1.0, t)
    series = polynomial(near, (0, -1 / 2, 1 / 24, 0, -1 / 2880))
    return xp.where(small, series, xp.log(-xp.expm1(-far) / far))


def _poisson(xp: Namespace, level: Array, rate: Array) -> Mapped:
    logcdf, logsf = _log_tails(xp, level)
    failed, left, least = xp.exp(logcdf), xp.exp(logsf), rate > 0
    count = xp.where(least, rate, -rate)
    whole, above = log_mean_decay(xp, count), log_mean_decay(xp, count * left)
    delay, haste = xp.where(least, 0.0, count * left), xp.where(least, count * failed, 0.0)
    new_logcdf = logcdf + log_mean_decay(xp, count * failed) - whole - delay
    new = level_from_tails(xp, new_logcdf, logsf + above - whole - haste)
    return new, level - new - above - delay


def _unpoisson(xp: Namespace, level: Array, rate: Array) -> Array:
    logcdf, logsf = _log_tails(xp, level)
    least = rate > 0
    count = xp.where(least, rate, -rate) + 1e-30
    log_some, log_count = xp.log1mexp(-count), xp.log(count)
    # A negative rate exchanges the tails.
    near = level_from_logcdf(xp, xp.where(least, logcdf, logsf) + log_some) - log_count
    far = log_softplus(xp, xp.where(least, logsf, logcdf) + log_some + count) - log_count
    return level_from_tails(xp, xp.where(least, near, far), xp.where(least, far, near))


def _lindley(xp: Namespace, log_time: Array, theta: Array) -> Mapped:
    """The level of Lindley's law, whose H is u (theta + 1 - log(1 + u) / u)."""
    log_u = log_time + xp.log(theta / (1 + theta))
    small = log_u < np.log(0.01)
    u, large = xp.exp(xp.where(small, log_u, -5.0)), xp.where(small, 0.0, log_u)
    series = polynomial(-u, (0, *(-1 / n for n in range(2, 10))))
    rest = xp.where(small, series, -xp.expm1(log_softplus(xp, large) - large))
    return log_u + xp.log(theta + rest), xp.log((theta + xp.sigmoid(log_u)) / (theta + rest))


def beta_log_density(xp: Namespace, level: Array, a: Array, b: Array) -> Array:
    """The log of the slope of I_G(a, b) against the level of G."""
    logcdf = logcdf_from_level(xp, level)
    return a * logcdf + (level - logcdf) - b * xp.exp(level) - xp.betaln(a, b)


def _beta(xp: Namespace, level: Array, a: Array, b: Array) -> Mapped:
    logcdf, logsf = logcdf_from_level(xp, level), -xp.exp(xp.minimum(level, _HIGHEST))
    new, log_odds_rate = incomplete.beta_level(xp, logcdf, logsf, a, b)
    return new, log_odds_rate + (level - logcdf) - new


MIRROR = Step(mirror_with_slope, mirror)
TIMES = Step(lambda xp, z, by: (z + xp.log(by), 0.0), lambda xp, z, by: z - xp.log(by))
OVER = Step(lambda xp, z, by: (z - xp.log(by), 0.0), lambda xp, z, by: z + xp.log(by))
POWER = Step(lambda xp, z, by: (by * z, xp.log(by)), lambda xp, z, by: z / by)
TO_ODDS = Step(_to_odds, log_softplus)
FROM_ODDS = Step(_from_odds, lambda xp, level: _to_odds(xp, level)[0])
TRANSMUTED = Step(_transmuted, _untransmuted)
POISSON = Step(_poisson, _unpoisson)
LINDLEY, GAMMA, BETA = Step(_lindley, None), Step(incomplete.gamma_level, None), Step(_beta, None)
