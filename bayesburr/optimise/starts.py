"""Where a search starts."""

from typing import TYPE_CHECKING

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.optimise.newton import Ascent

if TYPE_CHECKING:
    from bayesburr.optimise.problem import Problem

# Starts by number of free parameters: four or more often mean several maxima.
_STARTS = (1, 1, 2, 3, 24, 40)
_CANDIDATES_A_START = 8  # a value costs far less than a climb
_POLISHED = 6  # the most ends of a rough search that go on to the full data
PINNED = 60.0  # the coordinate of an end of the support that lies on the extreme value
_GAPS = (1.0, 0.2, 0.02, 0.001)  # below the first failure, against the spread of the failures
DISTINCT = 2e-3  # ends whose criteria are closer than this are one optimum


def usual_count(problem: "Problem") -> int:
    return _STARTS[min(len(problem.names), len(_STARTS) - 1)]


def chosen_starts(problem: "Problem", count: int | None) -> Floats:
    """Starts of shape (data sets, count, d): the best of a scatter, and some others."""
    usual = count or usual_count(problem)
    points = problem.coordinates.scatter(usual * _CANDIDATES_A_START, problem.marks)
    points = problem.twins.in_order(points)
    ranks = np.arange(usual)
    ranks = np.where(ranks < 4, ranks, 4 + 5 * (ranks - 4))
    if problem.jacobian:  # a posterior has no mass on the edges
        return _ranked(problem, points)[0][:, ranks]
    if problem.family.location in problem.names and problem.family.spike:
        return _below_a_spike(problem, points, problem.names.index(problem.family.location), usual)
    if (end := problem.family.threshold or problem.family.ceiling) in problem.names:
        return _at_an_end(problem, points, problem.names.index(end), usual)
    guesses = problem.coordinates.guesses(problem.marks)
    if count or len(problem.names) < 3:  # two parameters need a good start, not many
        return _ranked(problem, np.concatenate([points, guesses], axis=1))[0][:, ranks]
    kept = ranks[: max(usual - guesses.shape[1], 3)]
    return np.concatenate([_ranked(problem, points)[0][:, kept], guesses], axis=1)


def _at_an_end(problem: "Problem", points: Floats, j: int, count: int) -> Floats:
    """Starts for a law whose coordinate `j` is an end of its support.

    That end is best at the extreme value, or a little short of it. Further off, truncation
    leaves a plateau on which a search would stay.
    """
    points[..., j] = np.linspace(10.0, -2.0, points.shape[1])
    short = _ranked(problem, points)[0][:, :count]
    points[..., j] = PINNED
    pinned, values = (part[:, :count] for part in _ranked(problem, points))
    # A likelihood that lets the threshold reach the first failure gains all the way there,
    # but for the intervals that `kinks` sees to.
    sure = problem.family.threshold and problem.plain_likelihood
    use = np.isfinite(values) & ((np.arange(count) > 0) | bool(sure))
    return np.where(use[..., None], pinned, short)


def _below_a_spike(problem: "Problem", points: Floats, j: int, count: int) -> Floats:
    """The best points at each of several gaps below the first failure.

    The best of all would be the nearest, from which a climb goes up the spike.
    """
    found, narrow = [], np.log(np.minimum(problem.marks.failed_spread, 1.0))[:, None]
    for place in (-2.0, *(-np.log(_GAPS)[:, None, None] - narrow)):
        points[..., j] = place
        found.append(_ranked(problem, points)[0][:, : max(count // 6, 1)])
    return np.concatenate(found, axis=1)


def _ranked(problem: "Problem", points: Floats) -> tuple[Floats, Floats]:
    """Each data set's points and their values, best first."""
    values = (problem.rough or problem)(points, sets := np.arange(len(points)))
    order = np.argsort(-values, axis=1, kind="stable")
    return points[sets[:, None], order], values[sets[:, None], order]


def best_distinct(ends: Ascent) -> Floats:
    """Each data set's best few ends; nan, from which no search starts, stands for a repeat."""
    order = np.argsort(-ends.value, axis=1, kind="stable")
    with np.errstate(invalid="ignore"):
        values = np.take_along_axis(ends.value, order, 1)
        new = (np.diff(values, prepend=np.inf) < -DISTINCT) & np.isfinite(values)
    new[:, 0] = True
    points = np.where(new[..., None], np.take_along_axis(ends.point, order[..., None], 1), np.nan)
    kept = np.argsort(~new, axis=1, kind="stable")[:, : min(new.sum(axis=1).max(), _POLISHED)]
    return np.take_along_axis(points, kept[..., None], 1)
