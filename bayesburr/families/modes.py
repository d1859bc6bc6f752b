"""The ways in which a unit can fail, and the chance of each given when it did."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bayesburr.families.logspace import level_within, log_total
from bayesburr.families.namespace import Array, Formula, Namespace, Parameters

_PLACES, _RULE = np.polynomial.legendre.leggauss(8)
# Panels meet where a mode has had these shares of its failures in an interval, as levels.
_LOG_SHARES = np.log(-np.expm1(-np.exp([-16.0, -6.0, -2.0, 0.3, 1.8, 2.9])))
_AT_ONCE = 0.0  # the start of a mode with no threshold, which needs no panel of its own
_TINY = np.float64(1e-300)


class Cuts(NamedTuple):
    """Where a mode starts, and along a first axis, times between which it changes smoothly."""

    start: Array
    times: Array


class Modes(NamedTuple):
    """What a family with competing failure modes declares about them.

    A *cause* is a mode's place among the labels, from 1; 0 is a cause that is not known.

    Attributes
    ----------
    labels : tuple of str
    parts : tuple of Part
    log_rates : callable
        ``log_rates(xp, x, **params)`` lists the modes' log hazards, up to a term that they share.
    keeping : callable
        For some labels, the family of those modes alone, and each of its parameters' names here.
    cuts : callable
        ``cuts(xp, lower, upper, gain, **params)`` lists the modes' `Cuts` of an interval, where
        `gain` is the log of a factor on every hazard.
    late : bool
        Whether any mode has a threshold.
    """

    labels: tuple[str, ...]
    parts: tuple[Any, ...]
    log_rates: Formula
    keeping: Callable[[Sequence[str]], tuple[Any, dict[str, str]]]
    cuts: Formula
    late: bool

    def within(self, wrap: Callable[[Any], Any], name: str, **changed: Any) -> "Modes":
        """The modes of ``wrap(family)``, which adds one last parameter, `name`."""

        def keeping(labels: Sequence[str]) -> tuple[Any, dict[str, str]]:
            inner, names = self.keeping(labels)
            outer = wrap(inner)
            return outer, {**names, next(reversed(outer.parameters)): name}

        return self._replace(keeping=keeping, **changed)

    def log_share(self, xp: Namespace, x: Array, cause: Array, **params: Array) -> Array:
        """The log of the chance that a failure at `x` has this cause."""
        own, *_ = rates = self.log_rates(xp, x, **params)
        for number, rate in enumerate(rates[1:], 2):
            own = xp.where(cause > number - 0.5, rate, own)
        total = log_total(xp, rates)
        return xp.where(own < total, own - total, xp.where(own > -np.inf, 0.0, own))


def cuts_of(
    xp: Namespace, law: Any, lower: Array, upper: Array, gain: Array, params: Parameters
) -> Cuts:
    """The `Cuts` of a family, or of a part of one."""
    start = params[law.threshold] if law.threshold else _AT_ONCE
    begun = lower > start
    first, last = (
        law.level(xp, x, **params) + gain for x in (xp.where(begun, lower, upper), upper)
    )
    acts = last > xp.where(begun, first, -np.inf)
    first, last = xp.where(acts & begun, first, -np.inf), xp.where(acts, last, 0.0)
    levels = level_within(xp, _column(_LOG_SHARES, last), first, last) - gain
    return Cuts(start, xp.exp(xp.minimum(law.log_quantile(xp, levels, **params), xp.log(upper))))


def log_share_between(
    xp: Namespace,
    law: Callable[..., Array],
    lower: Array,
    upper: Array,
    cause: Array,
    narrow: bool = False,
) -> Array:
    """`Modes.log_share` for a failure in ``(lower, upper]``: its mean under the density there.

    A steep mode, or the start of a late one, may fill a sliver of the interval, so the panels of
    the quadrature follow each mode. One serves an interval that is `narrow` beside the law.
    """
    zero = xp.where(law("level", upper) > 0, 0.0, 0.0)  # has the shape of the answer
    low, high, origin = (zero + lower)[None], (zero + upper)[None], -upper
    if cuts := law("cuts", low[0], high[0], narrow):
        starts = [(zero + each.start)[None] for each in cuts if each.start is not _AT_ONCE]
        times = xp.concatenate([low, high, *starts, *(zero + each.times for each in cuts)])
        inside = xp.where(times < upper, xp.where(times > lower, times, lower), upper)
        edges = _sorted(xp, inside, 2 + len(starts) + len(cuts) * len(_LOG_SHARES))
        low, high = edges[:-1], edges[1:]
    # A density is like a power of the time since just before the latest start.
    for start, times in cuts:
        lead = xp.where(times[0] - start > 1e-14 * start, times[0] - start, 1e-14 * start)
        origin = xp.where((start <= low) & (start - lead > origin), start - lead, origin)
    filled, reach = high > low, xp.maximum(low - origin, _TINY)
    width = xp.log1p(xp.where(filled, high - low, reach) / reach)
    step = width * _column((_PLACES + 1) / 2, low)
    x = xp.maximum(xp.where(filled, low + reach * xp.expm1(step), upper), _TINY)
    # An empty panel counts only if all are empty, which gives the share at that one time.
    log_mass = xp.where(filled, xp.log(reach) + xp.log(width) + step - xp.log(upper), -1e3)
    log_mass = log_mass + _column(np.log(_RULE), low) + law("logpdf", x)
    log_mass = xp.where(log_mass < np.inf, log_mass, -np.inf)
    own = xp.where(log_mass > -np.inf, log_mass + law("log_share", x, cause), -np.inf)
    return _log_sum(xp, own) - _log_sum(xp, log_mass)


def _column(values: Array, beside: Array) -> Array:
    """The values, along an axis before those of another array."""
    return values.reshape(-1, *[1] * np.ndim(beside))


def _sorted(xp: Namespace, values: Array, count: int) -> Array:
    """Sorted along the first axis by ranks, which every backend can compile and differentiate."""
    own, others = _column(np.arange(count), values), _column(np.arange(count), values[0])
    before = (values < values[:, None]) | ((values <= values[:, None]) & (others < own))
    ranks = before.sum(axis=1)
    return xp.where((ranks >= own) & (ranks <= own), values, 0.0).sum(axis=1)


def _log_sum(xp: Namespace, logs: Array) -> Array:
    top = xp.maximum(logs.max(axis=(0, 1)), np.float64(-1e300))
    return top + xp.log(xp.maximum(xp.exp(logs - top).sum(axis=(0, 1)), _TINY))
