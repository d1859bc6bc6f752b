"""The ways in which a unit can fail, and the chance of each given when it did."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from bayesburr.families.logspace import logaddexp
from bayesburr.families.namespace import Array, Formula, Namespace

_NODES = 56
_WIDE, _NARROW = map(np.polynomial.legendre.leggauss, (_NODES, 8))
# From zero, depths in log time on a double-exponential scale suit any power of time.
_STEPS = np.linspace(-3.0, 5.5, _NODES)
_DEPTHS = np.exp(_STEPS - np.exp(-_STEPS))
_DEPTH_WEIGHTS = _DEPTHS * (1 + np.exp(-_STEPS))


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
    """

    labels: tuple[str, ...]
    parts: tuple[Any, ...]
    log_rates: Formula
    keeping: Callable[[Sequence[str]], tuple[Any, dict[str, str]]]

    def within(
        self, wrap: Callable[[Any], Any], name: str, log_rates: Formula | None = None
    ) -> "Modes":
        """The modes of ``wrap(family)``, which adds one last parameter, `name`."""

        def keeping(labels: Sequence[str]) -> tuple[Any, dict[str, str]]:
            inner, names = self.keeping(labels)
            outer = wrap(inner)
            return outer, {**names, next(reversed(outer.parameters)): name}

        return self._replace(keeping=keeping, log_rates=log_rates or self.log_rates)

    def log_share(self, xp: Namespace, x: Array, cause: Array, **params: Array) -> Array:
        """The log of the chance that a failure at `x` has this cause."""
        own, *_ = rates = self.log_rates(xp, x, **params)
        for number, rate in enumerate(rates[1:], 2):
            own = xp.where(cause > number - 0.5, rate, own)
        total = reduce(lambda a, b: logaddexp(xp, a, b), rates)
        return xp.where(own < total, own - total, xp.where(own > -np.inf, 0.0, own))


def log_share_between(
    xp: Namespace,
    law: Callable[..., Array],
    lower: Array,
    upper: Array,
    cause: Array,
    narrow: bool = False,
) -> Array:
    """`Modes.log_share` for a failure in ``(lower, upper]``: its mean under the density there.

    Intervals that are `narrow` beside the law, and so do not start at zero, take fewer points.
    """
    shape = (-1, *[1] * np.ndim(law("level", upper)))
    closed = lower > 0
    places, rule = (each.reshape(shape) for each in (_NARROW if narrow else _WIDE))
    width = xp.log_ratio(upper, xp.where(closed, lower, upper))
    depth = width * ((places + 1) / 2)
    if not narrow:
        depth = xp.where(closed, depth, _DEPTHS.reshape(shape))
        rule = xp.where(closed, rule, _DEPTH_WEIGHTS.reshape(shape))
    x = xp.maximum(upper * xp.exp(-depth), np.float64(1e-300))
    log_mass = xp.log(rule) - depth + law("logpdf", x)
    return _log_sum(xp, log_mass + law("log_share", x, cause)) - _log_sum(xp, log_mass)


def _log_sum(xp: Namespace, logs: Array) -> Array:
    top = xp.maximum(logs.max(axis=0), np.float64(-1e300))
    return top + xp.log(xp.exp(logs - top).sum(axis=0))
