"""A long sample's likelihood on a few weighted points, to bring a search near its end cheaply.

The ordered log times are cut into groups, narrow in the tails. Two points with a group's weight,
mean, variance and skewness stand for it: the Gauss rule, exact for any cubic in log time.
Intervals are grouped by their upper ends, and those two points are crossed with two widths.
"""

from copy import copy
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import expit

from bayesburr.common.arrays import Floats, Indices
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.terms import Term

# The fewest points worth condensing: for one search, and for a batch's or for thousands of draws.
FOR_A_SEARCH, FOR_MANY = 200, 100
_MADE: WeakKeyDictionary[Likelihood, dict[int, Likelihood | None]] = WeakKeyDictionary()


def condensed(likelihood: Likelihood, least: int | None = None) -> Likelihood | None:
    """An approximation with under half the points, if there are `least` and there is one."""
    least = least or (FOR_A_SEARCH if len(likelihood.offset) == 1 else FOR_MANY)
    if likelihood.size < least:
        return None
    if least not in (made := _MADE.setdefault(likelihood, {})):  # each limit's search asks again
        rough = copy(likelihood)
        rough.terms = [part for term in likelihood.terms for part in _parts(term, least // 2)]
        rough.offset = likelihood.offset + _log_widths(likelihood) - _log_widths(rough)
        made[least] = rough if 2 * rough.size < likelihood.size else None
    return made[least]


def _parts(term: Term, least: int) -> list[Term]:
    ends = len(term.times)
    if (ends > 1 and term.kind != "between") or term.weight.shape[1] < least * ends**2:
        return [term]
    parts = []
    for sign in (1, -1):  # truncation brings negative weights
        if (weight := np.maximum(sign * term.weight, 0.0)).any():
            times, weight = _gauss_points(term.times, weight)
            parts.append(term._replace(times=times, weight=sign * weight))
    return parts


def _log_widths(likelihood: Likelihood) -> Floats | float:
    """The part of a narrow interval's log chance that is no cubic, and holds no parameter."""
    total: Floats | float = 0.0
    for term in likelihood.terms:
        if term.kind == "between":
            widths = np.where(term.weight == 0, 1.0, _widths(*term.times))
            total = total + np.vecdot(term.weight, np.log(widths))
    return total


def _widths(lower: Floats, upper: Floats) -> Floats:
    return np.maximum(np.log(upper) - np.log(lower), 1e-15)


def _group_starts(n: int) -> Indices:
    """Ranks evenly spaced in logit, more finely as n grows and the likelihood sharpens."""
    reach, width = np.log(2 * n), 1.2 * n**-0.125
    ranks = np.rint(n * expit(np.arange(-reach, reach, width))).astype(int)
    return np.unique([0, 1, *ranks[ranks < n], n - 1])


class _Rule(NamedTuple):
    """Two points for each group, on a new first axis, with their shares; and each row's score."""

    points: Floats
    shares: Floats
    scores: Floats


class _Groups:
    """The groups of some ordered rows."""

    def __init__(self, weight: Floats) -> None:
        self._weight, self._starts = weight, _group_starts(weight.shape[1])
        self._sizes = np.diff(self._starts, append=weight.shape[1])
        self.mass = np.add.reduceat(weight, self._starts, axis=1)

    def firsts(self, values: Floats) -> Floats:
        return values[:, self._starts]

    def by_row(self, values: Floats) -> Floats:
        return np.repeat(values, self._sizes, axis=1)

    def mean(self, values: Floats) -> Floats:
        sums = np.add.reduceat(self._weight * values, self._starts, axis=1)
        return sums / np.where(self.mass > 0, self.mass, 1.0)

    def rule(self, values: Floats) -> _Rule:
        gaps = values - self.by_row(centre := self.mean(values))
        spread = np.sqrt(self.mean(gaps * gaps))
        scores = gaps / self.by_row(np.maximum(spread, 1e-50))
        above = np.exp(np.arcsinh(self.mean(scores * scores * scores) / 2))
        z = np.array([above, -1 / above])
        return _Rule(centre + spread * z, 1 / (1 + z * z), scores)


def _gauss_points(ends: tuple[Floats, ...], weight: Floats) -> tuple[tuple[Floats, ...], Floats]:
    # Padding moves to the middle, so that each extreme value keeps a group to itself.
    logs, total = np.log(ends[-1]), weight.sum(axis=1, keepdims=True)
    middle = (weight * logs).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1.0)
    times = np.where(weight > 0, ends[-1], np.exp(middle))
    order = np.argsort(times, axis=1)
    groups = _Groups(np.take_along_axis(weight, order, 1))
    first = groups.firsts(times := np.take_along_axis(times, order, 1))
    place = groups.rule(np.log(times) - groups.by_row(np.log(first)))
    upper = first * np.exp(place.points)
    if len(ends) == 1:
        return (np.hstack([*upper]),), np.hstack([*groups.mass * place.shares])

    width = groups.rule(np.take_along_axis(np.where(weight > 0, _widths(*ends), 1.0), order, 1))
    shares = _coupled(place.shares, width.shares, groups.mean(place.scores * width.scores))
    ratios = np.exp(-np.where(groups.mass > 0, width.points, 1.0))
    lower, upper, weight = (
        np.hstack([*np.broadcast_to(each, shares.shape).reshape(4, *first.shape)])
        for each in (upper[:, None] * ratios, upper[:, None], groups.mass * shares)
    )
    return (lower, upper), weight


def _coupled(one: Floats, other: Floats, correlation: Floats) -> Floats:
    """The shares of a two-by-two table with these margins, as nearly so correlated as can be."""
    apart = one[:, None] * other
    moved = correlation * np.sqrt(apart[0, 0] * apart[1, 1])
    moved = moved.clip(-np.minimum(apart[0, 0], apart[1, 1]), np.minimum(apart[0, 1], apart[1, 0]))
    return apart + np.multiply.outer([[1, -1], [-1, 1]], moved)
