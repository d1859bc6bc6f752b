"""The scatter of a distance method's estimates, which its criterion's curvature does not give.

It is taken over replicates of the data, the same ones on every call, each of which climbs to its
own best point. The sandwich, in which the criterion's slopes stand for those points, is up to 20
times too wide under censoring and 1.4 without; it is kept for complete samples saved in format 1.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from bayesburr.common import parallel
from bayesburr.common.arrays import Floats, Indices
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.observations.replicates import replicate_size, replicates
from bayesburr.optimise.newton import ascend
from bayesburr.optimise.objectives import Objective
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task

_REPLICATES, _COSTLY_REPLICATES = 1000, 200  # the fewer for four parameters or more
_LONGEST_CLIMB = 40  # steps, since a replicate's best point need only be rough
_REACH = 3.0  # in standard deviations
_STEP = 1e-4
_MOST_GAIN = 5.0  # the most by which straightening may widen the scatter


def root_covariance(task: Task, problem: Problem, optimum: Optimum) -> Floats:
    """R such that R R' is the estimate's covariance in the coordinates of the law's `problem`."""
    root, law = optimum.root_covariance, Distribution(optimum.law, optimum.values)
    sandwich, d = task.edition == 1 and task.rows.complete, root.shape[1]

    def moved(moves: Floats) -> Parameters:
        return problem.parameters(optimum.law_point + moves @ root.T)

    count, found = _REPLICATES if sandwich or d < 4 else _COSTLY_REPLICATES, []
    for block in parallel.blocks(count, replicate_size(task.data, law), [0]):
        batch = replicates(task.data, law, block.size, block.generator())
        criteria = problem_of(task, batch).under(optimum.law, problem.fixed)
        which = np.flatnonzero(~batch.lack_a_maximum(0 if sandwich else len(task.free)))
        if len(which):
            objective, origin = partial(_criterion, criteria, moved), np.zeros((len(which), d))
            found.append((_slopes if sandwich else _climbs)(objective, origin, which))
    moves = np.concatenate(found)
    moves = moves[np.isfinite(moves).all(axis=1)]
    if not sandwich:
        moves = _straightened(moves, partial(_features, law, _marks(task, law, d), moved))
    variance, axes = np.linalg.eigh(np.atleast_2d(np.cov(moves.T)))
    return root @ (axes * np.sqrt(np.maximum(variance, 1e-12)))


def _criterion(
    batch: Problem, moved: Callable[[Array], Parameters], moves: Floats, which: Indices
) -> Floats:
    with np.errstate(all="ignore"):
        values = batch.evaluate(moved(moves), which, moves.shape[1])
    return np.where(np.isfinite(values), values, -np.inf)


def _either_way(d: int) -> Floats:
    return _STEP * np.concatenate([np.eye(d), -np.eye(d)])


def _slopes(objective: Objective, origin: Floats, which: Indices) -> Floats:
    values = objective(origin[:, None] + _either_way(origin.shape[1]), which)
    with np.errstate(invalid="ignore"):
        return np.subtract(*np.split(values, 2, axis=1)) / (2 * _STEP)


def _climbs(objective: Objective, origin: Floats, which: Indices) -> Floats:
    ends = ascend(objective, origin, which, _LONGEST_CLIMB)
    return ends.point[np.isfinite(ends.value)]


def _marks(task: Task, law: Distribution, d: int) -> Floats:
    """`d` times that divide evenly the part of the law that the failures reach."""
    last = task.rows.time[~task.rows.right_censored & (task.rows.count > 0)].max()
    return law.ppf(law.cdf(last) * (np.arange(d) + 0.5) / d)


def _features(
    law: Distribution, times: Floats, moved: Callable[[Array], Parameters], moves: Floats
) -> Floats:
    """The mean of each moved law's levels at `times`, and the logs of their rises."""
    columns = {name: value[:, None] for name, value in moved(moves).items()}
    with np.errstate(all="ignore"):
        levels = law._family.level(NUMPY, times, **columns)
        return np.column_stack([levels.mean(axis=1), np.log(np.diff(levels))])


def _straightened(moves: Floats, features: Callable[[Array], Array]) -> Floats:
    """The moves that would change the curve as much, were it linear in them.

    Features of the curve are near normal where parameters follow a bent ridge or run to a limit,
    and are the same however a family is written.
    """
    slopes = np.subtract(*np.split(features(_either_way(moves.shape[1])), 2)) / (2 * _STEP)
    found, plain = features(moves), _reined_in(moves)
    if not (np.isfinite(found).all() and np.isfinite(slopes).all()):
        return plain  # a threshold has passed one of the times
    straight = _reined_in(found) @ np.linalg.pinv(slopes)
    # Where the features hardly tell the parameters apart, inverting them only magnifies noise.
    return straight if straight.std(axis=0).max() < _MOST_GAIN * plain.std(axis=0).max() else plain


def _reined_in(points: Floats) -> Floats:
    """The points, with those that a normal law would hardly give drawn in."""
    centre = np.median(points, axis=0)
    reach = _REACH * np.median(np.abs(points - centre), axis=0) / special.ndtri(0.75)
    return np.clip(points, centre - reach, centre + reach)
