"""Newton's method on many small problems at once.

`scipy.optimize` solves one problem a call and evaluates one point at a time, so nearly all of a
fit's time goes to Python. Here each step of every start and replicate is a few vectorised calls;
docs/benchmarks.md has the times.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array
from bayesburr.native import Climbs
from bayesburr.optimise.differences import STEP
from bayesburr.optimise.objectives import Objective, Through, derivatives, exact_slopes, standing

_GAIN = 1e-11  # a step that promises less is the last
_LEAST_CURVATURE = 1e-7  # keeps a step along a level axis finite
_LONGEST_STEP = 2.0  # the most that the trusted length grows to
_MULTIPLES, _CUTS = np.array([[1.0, 0.5, 2.5], [1.0, 0.125, 2.0]])[..., None]  # of the three trials
_CLOSING = 0.03  # a promise that falls to this share of the last shows quadratic convergence
_CROWD = 3  # fewer climbs than this are not worth comparing
_MERGED, _ALONGSIDE = 0.1, 0.3  # the most by which merged climbs differ: in height, in a coordinate
SETTLED = 1e-6  # the most that a further step may promise at a maximum
SINGULAR = 1e-5  # curvature: a standard error above 300 on a log scale


class Ascent(NamedTuple):
    """Where each problem ended, and the gain that one more step still promised."""

    point: Array
    value: Array
    promise: Array

    def only(self, index: int = 0) -> "Ascent":
        return Ascent(*(part[index] for part in self))

    def highest(self) -> "Ascent":
        """The best of each row, where the ends are laid out by data set and start."""
        return Ascent(*(part[np.arange(len(part)), self.value.argmax(axis=1)] for part in self))


def curvatures(
    objective: Objective, point: Floats, value: Floats, which: Indices, axes: Floats
) -> tuple[Array, Array]:
    """The principal curvatures (p, k), least first, and their axes (p, k, d) within `axes`.

    A curvature is nan where the objective is not smooth, and 0 where it is only rounding.
    """
    exact = exact_slopes(objective, point, which)
    if exact and np.isfinite(exact[1]).all():
        step, smooth = 0.0, np.ones(len(point), bool)
        sizes, rotation = np.linalg.eigh(-axes @ exact[1] @ axes.mT)
        principal = rotation.mT @ axes / np.sqrt(np.maximum(sizes, 1.0))[..., None]
        curvature = np.minimum(sizes, 1.0)
    else:
        # The second pass steps along the first's principal axes, each by a length that suits it.
        for step in (STEP, 20 * STEP):
            along = Through(objective, partial(_along, point, axes))
            _, hessian = derivatives(along, np.zeros(axes.shape[:2]), value, which, step)
            smooth = np.isfinite(hessian).all(axis=(1, 2))
            curvature, rotation = np.linalg.eigh(np.where(smooth[:, None, None], -hessian, 0.0))
            principal = rotation.mT @ axes
            axes = principal / np.sqrt(np.maximum(curvature, 1.0))[..., None]
    if (curvature[:, 0] < 1e3 * SINGULAR).any():
        # Rounding can pass for a slight curvature, and so can a step off a level ridge that bends.
        stride = 0.2
        ends = objective(point[:, None] + stride * principal[:, :1] * [[1], [-1]], which)
        with np.errstate(invalid="ignore"):
            wide = (2 * value - ends.sum(axis=1)) / stride**2
            bend = np.where(np.isfinite(wide), wide * (step / stride) ** 2, 0.0)
            curvature[(wide < SINGULAR) | (curvature[:, 0] - bend < SINGULAR), 0] = 0.0
    return np.where(smooth[:, None], curvature, np.nan), principal


def ascend(
    objective: Objective,
    start: Floats,
    which: Indices,
    iterations: int = 200,
    abandon: Callable[[Ascent, Array], Array] | None = None,
    merging: bool = False,
) -> Ascent:
    """Climb from each row of `start` until no step gains, or the climb is given up.

    Every ten steps, ``abandon(all the ends so far, rows)`` says which of the rows that still climb
    to give up. With `merging`, a climb that meets another of its problem stops, and shares that
    one's end.
    """
    point = np.array(start, dtype=float)
    value = objective(point[:, None], which)[:, 0]
    promise = np.full(len(point), np.inf if point.shape[1] else 0.0)
    radius, leader = np.ones(len(point)), np.arange(len(point))
    active: Array = np.flatnonzero(np.isfinite(value) & (promise > 0))
    for iteration in range(iterations):
        if abandon and iteration % 10 == 9 and active.size:
            active = active[~abandon(Ascent(point, value, promise), active)]
        if not active.size:
            break
        height, own = value[active], which[active]
        # Plain steps get no second try, so go only half as far as is trusted.
        shorter = (radius[active, None] / 2).repeat(point.shape[1], axis=1)
        climbs = Climbs(point[active], height, shorter, promise[active], _slack(height))
        here, height, gradient, hessian, at_rest = standing(objective, climbs, own)
        point[active], value[active], promise[active[at_rest]] = here, height, 0.0
        if at_rest.all():
            break
        going = np.isfinite(hessian).all(axis=(1, 2)) & ~at_rest
        if merging and active.size > _CROWD:
            behind, ahead = _merged(point, value, which, active, hessian, leader)
            leader[active[behind]], going[behind] = ahead, False
        if not going.all():
            kept: tuple[Array, ...] = active, here, height, own, gradient, hessian
            active, here, height, own, gradient, hessian = (part[going] for part in kept)
            if not active.size:
                break

        reach = radius[active]
        steps, axes, hope = _steps(gradient, hessian, reach)
        lengths = np.abs(steps).max(axis=2)
        closing = (hope < _CLOSING * np.minimum(promise[active], 1.0)) & (lengths[:, 0] < reach)
        trials = here[:, None] + steps @ axes.mT
        trials[closing, 1:] = np.nan  # these would lose, and machine code skips them
        values = objective(trials[:, :1] if closing.all() else trials, own)
        values[closing, 1:] = -np.inf

        slack = _slack(height)
        last = hope < slack
        choice = values.argmax(axis=1) * ~last
        chosen = np.arange(len(active)), choice
        better = values[chosen] > height - last * slack
        moved, promise[active] = active[better], hope
        point[moved], value[moved] = trials[chosen][better], values[chosen][better]

        grown = np.maximum(2 * lengths[chosen], reach * (choice != 1))
        radius[active] = reach = np.minimum(
            np.where(better, grown, lengths[:, 1] / 2), _LONGEST_STEP
        )
        active = active[~last & (reach > 1e-9)]
    while (leader[leader] != leader).any():
        leader[:] = leader[leader]
    return Ascent(point[leader], value[leader], promise[leader])


def _slack(height: Floats) -> Floats:
    return _GAIN + 1e-14 * (1 + np.abs(height))


def _steps(gradient: Floats, hessian: Floats, reach: Floats) -> tuple[Floats, Floats, Floats]:
    """Trial steps (p, 3, d) along the principal axes, those axes, and the gain that is promised.

    Each is a multiple of Newton's step, turned uphill and cut to a multiple of the trusted length.
    """
    curvature, axes = np.linalg.eigh(hessian)
    slope = gradient[:, None] @ axes
    newton = slope / np.maximum(np.abs(curvature), _LEAST_CURVATURE)[:, None]
    size = np.abs(newton)
    steps = np.copysign(np.minimum(size * _MULTIPLES, reach[:, None, None] * _CUTS), newton)
    return steps, axes, np.vecdot(np.abs(slope), np.minimum(size, 1.0))[:, 0] / 2


def _merged(
    point: Floats, value: Floats, which: Indices, active: Indices, hessian: Floats, leader: Indices
) -> tuple[Indices, Indices]:
    """The places in `active` of climbs that have caught up with the next higher, and those."""
    free = np.flatnonzero(leader == np.arange(len(leader)))
    order = free[np.lexsort((-value[free], which[free]))]
    above = np.arange(len(value))
    above[order[1:]] = order[:-1]
    ahead = above[active]
    gap = point[ahead] - point[active]
    with np.errstate(invalid="ignore"):
        apart = (
            np.abs(np.vecdot(gap, np.vecdot(hessian, gap[:, None]))) + value[ahead] - value[active]
        )
    close = (apart < _MERGED) & (np.abs(gap).max(axis=1) < _ALONGSIDE)
    behind = np.flatnonzero(close & (which[ahead] == which[active]) & (ahead != active))
    return behind, ahead[behind]


def _along(point: Floats, axes: Floats, z: Floats, which: Indices) -> Floats:
    return point[:, None] + z @ axes
