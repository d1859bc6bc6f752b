"""Integrals over a law's range, for any family and whole arrays of parameters.

The variable is the log of time, centred and scaled by the law's own quantiles and compressed by
arcsinh, so that narrow, wide and heavy-tailed laws look alike in any unit. Past the range of
floats an integrand is continued as a power of time; if that power does not fall fast enough, the
integral is infinite.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.distributions.law import Law
from bayesburr.distributions.quadrature import integrate
from bayesburr.families.logspace import level_within, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.families.windowed import Windowed

# The first panels meet at these quantiles; the middle three also set the centre and the width.
_LOG_SHARES = np.array([np.log(1e-12), np.log(0.02), np.log(0.5), -1e-2, -1e-16])
REACH = 660.0  # log times beyond this are left to the continuation
_FLAT = 1e-10  # a smaller rate of decay is rounding error on a power that does not fall
_RUNGS = np.geomspace(0.1, 1.1 * REACH, 50)

quietly = np.errstate(all="ignore")  # as a decorator: inf and nan are answers here


class Points(NamedTuple):
    """Where an integrand is wanted; the laws and arguments are columns beside the times."""

    law: Law
    x: Array
    log_x: Array
    offset: Array  # log(x / centre), with all its digits
    args: tuple[Array, ...]
    excess: "Points | None" = None  # the same, beyond a location, where x has lost digits

    def value(self, function: str, *more: Array) -> Array:
        law, x = (self.excess or self)[:2]
        return getattr(law._family, function)(NUMPY, x, *more, **law._values)

    def tails(self) -> tuple[Floats, Floats]:
        """The log cdf and log sf."""
        level = self.value("level")
        return logcdf_from_level(NUMPY, level), -np.exp(level)

    def other(self, law: Law, first: int = 0) -> Law:
        """A second law, whose parameters came as the arguments from `first` on."""
        return Law(law._family, dict(zip(law._values, self.args[first:], strict=True)))

    @property
    def log_gap(self) -> Floats:
        """Log |x / centre - 1|."""
        return np.maximum(self.offset, 0) + np.log(-np.expm1(-np.abs(self.offset)))


# Returns a log weight and a moderate, signed factor, whose product is integrated over x.
Integrand: TypeAlias = Callable[[Points], tuple[Array, Array]]


class Integral(NamedTuple):
    """``exp(log_scale) * value``, held apart so that neither overflows."""

    log_scale: Array
    value: Array

    def times(self, log_factor: Floats | float = 0.0) -> Array:
        with np.errstate(all="ignore"):
            return np.sign(self.value) * np.exp(self.log + log_factor)

    @property
    def log(self) -> Array:
        with np.errstate(all="ignore"):
            return self.log_scale + np.log(np.abs(self.value))


def integral(
    law: Law,
    integrand: Integrand,
    *args: Array,
    lower: Floats | float = 0.0,
    upper: Floats | float = np.inf,
    centre: Floats | float | None = None,
) -> Integral:
    """Integrate from `lower` to `upper` within the support; every argument broadcasts."""
    require_lifetime(law)
    if (name := law._family.location) and np.any(law._values[name]):
        return _beyond_location(law, name, integrand, args, lower, upper, centre)
    if isinstance(law._family, Windowed):  # a step within a panel would be chased to the last digit
        upper = np.minimum(upper, law._family.top(law._values))
    given = [lower, upper, np.nan if centre is None else centre, *args]
    shape = np.broadcast_shapes(law._shape, *map(np.shape, given))
    lower, upper, centres, *columns = (np.broadcast_to(g, shape).reshape(-1, 1) for g in given)
    with np.errstate(all="ignore"):
        laws = law._broadcast(shape)._map(lambda value: value.reshape(-1, 1))
        lower = np.maximum(lower, laws._start)
        first = np.maximum(lower, np.clip(upper * np.exp(-40), 1e-307, np.exp(-REACH)))
        last = np.minimum(upper, np.clip(lower * np.exp(40), np.exp(REACH), 1e308))
        last = np.maximum(first, last)
        levels = (np.minimum(laws._evaluate("level", e), laws._last_level) for e in (lower, upper))
        marks = laws._quantile(level_within(NUMPY, _LOG_SHARES, *levels))
        marks = np.fmin(np.fmax(marks, first), last)
        origin = marks[:, [2]]
        if not law._family.exact_tails:
            first = np.maximum(first, _last_finite(laws, origin, -1))
            last = np.minimum(last, _last_finite(laws, origin, 1))
            marks = np.clip(marks, first, last)
        log_origin, shift = np.log(origin), NUMPY.log_ratio(origin, centres)
        width = np.clip(np.log(marks[:, [3]]) - np.log(marks[:, [1]]), 1e-14, 16.0) / 4

        def at(step: Floats, which: Indices) -> tuple[Array, Array]:
            """The integrand over log time, `step` away from the origin."""
            half = np.exp(step / 2)
            x = np.clip(origin[which] * half * half, first[which], last[which])
            log_x, own = log_origin[which] + step, tuple(column[which] for column in columns)
            log_weight, factor = integrand(
                Points(laws._map(lambda value: value[which]), x, log_x, step + shift[which], own)
            )
            return log_weight + log_x, factor

        def compressed(s: Floats, which: Indices) -> tuple[Floats, Floats]:
            log_weight, factor = at(width[which] * np.sinh(s), which)
            return log_weight, factor * width[which] * np.cosh(s)

        steps = np.sort(NUMPY.log_ratio(np.hstack([first, marks, last]), origin))
        found = Integral(*integrate(compressed, np.arcsinh(steps / width)))
        for end, is_open in ((0, lower < first), (-1, upper > last)):
            if (which := np.flatnonzero(is_open & (last > first))).size:
                step = steps[which][:, [end]]
                back = np.clip(step / 16, -30, 30)
                _continue(found, which, np.abs(back[:, 0]), *at(step - back * [0, 1], which))
        found.value[np.isnan(lower + upper)[:, 0]] = np.nan
    return Integral(found.log_scale.reshape(shape)[()], found.value.reshape(shape)[()])


def _beyond_location(
    law: Law,
    name: str,
    integrand: Integrand,
    args: tuple[Array, ...],
    lower: Floats | float,
    upper: Floats | float,
    centre: Floats | float | None,
) -> Integral:
    """The integral over the time beyond a threshold, just above which much of the mass may lie."""

    def moved(at: Points) -> tuple[Floats, Floats]:
        start, centre, *own = at.args
        log_x = np.logaddexp(np.log(start), at.log_x)
        gap = ((start - centre) + at.x) / centre
        offset = np.where(np.abs(gap) < 0.5, np.log1p(gap), log_x - np.log(centre))
        late = Law(law._family, {**at.law._values, name: start})
        return integrand(Points(late, start + at.x, log_x, offset, tuple(own), at))

    start, early = law._values[name], Law(law._family, {**law._values, name: 0.0})
    low, high = (np.maximum(np.subtract(end, start), 0.0) for end in (lower, upper))
    centre = np.nan if centre is None else centre
    return integral(early, moved, start, centre, *args, lower=low, upper=high)


def _continue(
    found: Integral, which: Indices, span: Floats, log_weight: Floats, factor: Floats | float
) -> None:
    """Add what lies beyond an end, from the integrand there and `span` before it."""
    factor = np.broadcast_to(factor, log_weight.shape)
    rate, growth = np.diff(log_weight)[:, 0] / span, -np.diff(factor)[:, 0] / span
    rest = np.where(rate > _FLAT, (factor[:, 0] + growth / rate) / rate, factor[:, 0] * np.inf)
    # Weights as small as exp(-1e9) differ by rounding alone.
    some = (log_weight[:, 0] > found.log_scale[which] - 1e9) & (factor[:, 0] != 0) & (span > 0)
    added = np.where(np.isinf(rest), rest, rest * np.exp(log_weight[:, 0] - found.log_scale[which]))
    found.value[which] += np.where(some, added, 0.0)


def _last_finite(laws: Law, origin: Floats, outward: int) -> Floats:
    """Where to stop in a tail whose formulas overflow, which would pass for its having ended."""
    x = origin * np.exp(outward * _RUNGS)
    level = laws._evaluate("level", x)
    finite = np.logical_and.accumulate(np.isfinite(level + laws.logpdf(x)), axis=1)
    far = finite & (level > 0 if outward > 0 else level < -3)
    # A little short of the last such rung, since digits thin out before a number underflows.
    rung = np.where(far.any(axis=1), 0.95 * (far * _RUNGS).max(axis=1), np.inf)
    return origin * np.exp(outward * rung[:, None])


class FarEnd(NamedTuple):
    """A log time far in the upper tail, the level there, and its slope in log time."""

    log_x: Array
    level: Array
    slope: Array


def far_end(law: Law) -> FarEnd:
    require_lifetime(law)
    x = np.minimum(law._quantile(np.float64(600.0)), np.exp(REACH))
    if not law._family.exact_tails:
        x = x / 2  # the search has stopped where the formulas overflow
    level = law._evaluate("level", x)
    return FarEnd(np.log(x), level, level - law._evaluate("level", x / np.e))


def log_power(log_base: Floats, exponent: Array) -> Floats:
    """log(base ** exponent), with 0 ** 0 = 1."""
    return np.where(exponent == 0, 0.0, exponent * log_base)


def require_lifetime(law: Law) -> None:
    if law._family.whole_line:
        raise InputError(
            f"{law._family.title} is a classical rival only. Ask scipy.stats for this property."
        )
