"""A long sample's likelihood on a few weighted points, to bring a search near its end cheaply.

The ordered log times are cut into groups, narrow in the tails. Two points with a group's weight,
mean, variance and skewness stand for it: the Gauss rule, exact for any cubic in log time.
"""

from copy import copy

import numpy as np
from scipy.special import expit

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.terms import Term

_LONG, _IN_A_BATCH = 200, 100  # the fewest points worth condensing


def condensed(likelihood: Likelihood) -> Likelihood | None:
    """An approximation with under half the points, if there is one."""
    least = _LONG if len(likelihood.offset) == 1 else _IN_A_BATCH
    if likelihood.size < least:
        return None
    rough = copy(likelihood)
    rough.terms = [part for term in likelihood.terms for part in _parts(term, least // 2)]
    return rough if 2 * rough.size < likelihood.size else None


def _parts(term: Term, least: int) -> list[Term]:
    if len(term.times) > 1 or term.weight.shape[1] < least:
        return [term]
    parts = []
    for sign in (1, -1):  # truncation brings negative weights
        if (weight := np.maximum(sign * term.weight, 0.0)).any():
            times, weight = _gauss_points(term.times[0], weight)
            parts.append(term._replace(times=(times,), weight=sign * weight))
    return parts


def _group_starts(n: int) -> Indices:
    """Ranks evenly spaced in logit, more finely as n grows and the likelihood sharpens."""
    reach, width = np.log(2 * n), 1.2 * n**-0.125
    ranks = np.rint(n * expit(np.arange(-reach, reach, width))).astype(int)
    return np.unique([0, 1, *ranks[ranks < n], n - 1])


def _gauss_points(times: Floats, weight: Floats) -> tuple[Floats, Floats]:
    # Padding moves to the middle, so that each extreme value keeps a group to itself.
    logs, total = np.log(times), weight.sum(axis=1, keepdims=True)
    middle = (weight * logs).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1.0)
    times = np.where(weight > 0, times, np.exp(middle))
    order = np.argsort(times, axis=1)
    times, weight = (np.take_along_axis(column, order, 1) for column in (times, weight))

    starts = _group_starts(times.shape[1])
    sizes, mass = np.diff(starts, append=times.shape[1]), np.add.reduceat(weight, starts, axis=1)

    def mean(values: Array) -> Array:
        return np.add.reduceat(weight * values, starts, axis=1) / np.where(mass > 0, mass, 1.0)

    first = times[:, starts]
    logs = np.log(times) - np.repeat(np.log(first), sizes, axis=1)
    centre = mean(logs)
    gaps = logs - np.repeat(centre, sizes, axis=1)
    spread = np.sqrt(mean(gaps * gaps))
    skew = mean(gaps * gaps * gaps) / np.maximum(spread, 1e-50) ** 3
    above = np.exp(np.arcsinh(skew / 2))  # the standardised points are this and -1 / this
    points = [first * np.exp(centre + spread * z) for z in (above, -1 / above)]
    return np.hstack(points), np.hstack([mass / (1 + above**2), mass / (1 + above**-2)])
