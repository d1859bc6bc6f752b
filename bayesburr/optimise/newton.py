"""Newton's method on many small problems at once.

`scipy.optimize` solves one problem a call and evaluates one point at a time, so nearly all of a
fit's time goes to Python. Here each step of every start and replicate is two vectorised calls;
docs/benchmarks.md has the measured gain.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from math import isqrt
from typing import NamedTuple, TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array

# objective(points, which): values of shape (p, m) at points of shape (p, m, d), for the p
# problems numbered `which`. It is on the scale of a log-likelihood, and -inf where undefined.
Objective: TypeAlias = Callable[[Array, Array], Array]

STEP = 2e-4  # of the finite differences: balances their bias against rounding
_GAIN = 1e-11  # a step that promises less is the last
_LEAST_CURVATURE = 1e-7
_LONGEST_STEP = 2.0
SINGULAR = 1e-5  # curvature: a standard error above 300 on a log scale


class Ascent(NamedTuple):
    """Where each problem ended, and the gain that one more step still promised."""

    point: Array
    value: Array
    promise: Array

    def highest(self) -> "Ascent":
        """The best of each row, where the ends are laid out by data set and start."""
        return Ascent(*(part[np.arange(len(part)), self.value.argmax(axis=1)] for part in self))


def near(objective: Objective, point: Floats, which: Indices) -> Objective:
    """A stand-in with the same derivatives at each point, if the objective has a cheaper one."""
    own = getattr(objective, "near", None)
    return own(point, which) if own else objective


@dataclass(frozen=True)
class Through:
    """An objective at ``place(points, which)``, less a `cost` there that does not read the data."""

    objective: Objective
    place: Objective
    cost: Objective | None = None

    def __call__(self, points: Array, which: Array) -> Floats:
        values = self.objective(placed := self.place(points, which), which)
        if self.cost is None:
            return values
        with np.errstate(all="ignore"):
            values = values - self.cost(placed, which)
        return np.where(np.isfinite(values), values, -np.inf)

    def near(self, point: Floats, which: Indices) -> "Through":
        inner = near(self.objective, self.place(point[:, None], which)[:, 0], which)
        return self if inner is self.objective else replace(self, objective=inner)


@cache
def stencil(d: int) -> Floats:
    axes = np.eye(d)
    rows, columns = np.triu_indices(d, 1)
    forward = np.concatenate([axes, axes[rows] + axes[columns]])
    return np.concatenate([forward, -forward])


def derivatives(
    objective: Objective, point: Array, value: Array, which: Array, step: float = STEP
) -> tuple[Floats, Floats]:
    """Central-difference gradients (p, d) and Hessians (p, d, d) at points of known value."""
    if (stand_in := near(objective, point, which)) is not objective:
        value = stand_in(point[:, None], which)[:, 0]
    return differences(
        stand_in(point[:, None] + step * stencil(point.shape[1]), which), value, step
    )


def differences(values: Floats, value: Floats, step: float) -> tuple[Floats, Floats]:
    """The same, from the values on a `stencil`."""
    values = values.reshape(len(values), 2, -1)
    d = isqrt(2 * values.shape[-1])
    with np.errstate(invalid="ignore"):
        gradient = (values[:, 0, :d] - values[:, 1, :d]) / (2 * step)
        curvature = (values[:, 0] + values[:, 1] - 2 * value[:, None]) / step**2
        hessian = curvature[:, :d, None] * np.eye(d)
        rows, columns = _pairs(d)
        mixed = (curvature[:, d:] - curvature[:, rows] - curvature[:, columns]) / 2
    hessian[:, rows, columns] = hessian[:, columns, rows] = mixed
    return gradient, hessian


@cache
def _pairs(d: int) -> tuple[Indices, ...]:
    return np.triu_indices(d, 1)


def curvatures(
    objective: Objective, point: Floats, value: Floats, which: Indices, axes: Floats
) -> tuple[Array, Array]:
    """The principal curvatures (p, k), least first, and their axes (p, k, d) within `axes`.

    A curvature is nan where the objective is not smooth, and 0 where it is only rounding.
    """
    origin = np.zeros(axes.shape[:2])
    # The second pass steps along the first's principal axes, each by a length that suits it.
    for step in (STEP, 20 * STEP):
        _, hessian = derivatives(
            Through(objective, partial(_along, point, axes)),
            origin,
            value,
            which,
            step,
        )
        smooth = np.isfinite(hessian).all(axis=(1, 2))
        curvature, rotation = np.linalg.eigh(np.where(smooth[:, None, None], -hessian, 0.0))
        principal = rotation.mT @ axes
        axes = principal / np.sqrt(np.maximum(curvature, 1.0))[..., None]
    if (curvature[:, 0] < 1e3 * SINGULAR).any():
        # Over so short a step, rounding can pass for a slight curvature.
        stride = 0.2
        ends = objective(point[:, None] + stride * principal[:, :1] * [[1], [-1]], which)
        with np.errstate(invalid="ignore"):
            curvature[(2 * value - ends.sum(axis=1)) / stride**2 < SINGULAR, 0] = 0.0
    return np.where(smooth[:, None], curvature, np.nan), principal


def ascend(
    objective: Objective,
    start: Floats,
    which: Indices,
    iterations: int = 200,
    abandon: Callable[[Array, Array], Array] | None = None,
    review: Callable[[Ascent, Array], Array] | None = None,
) -> Ascent:
    """Climb from each row of `start` until no step gains, or the climb is given up.

    Every ten steps, ``abandon(points, rows)`` or ``review(all the ends so far, rows)`` says which
    of the rows that still climb to give up.
    """
    point = np.array(start, dtype=float)
    value = objective(point[:, None], which)[:, 0]
    promise = np.full(len(point), np.inf if point.shape[1] else 0.0)
    radius = np.full(len(point), 1.0)
    active = np.flatnonzero(np.isfinite(value) & (promise > 0))
    for iteration in range(iterations):
        if abandon and iteration % 10 == 9 and active.size:
            active = active[~abandon(point[active], active)]
        if review and iteration % 10 == 9 and active.size:
            active = active[~review(Ascent(point, value, promise), active)]
        if not active.size:
            break
        gradient, hessian = derivatives(objective, point[active], value[active], which[active])
        smooth = np.isfinite(hessian).all(axis=(1, 2))
        active, gradient, hessian = active[smooth], gradient[smooth], hessian[smooth]
        if not active.size:
            break

        # Along each principal axis: Newton's step, turned uphill and cut to the trusted length.
        curvature, axes = np.linalg.eigh(-hessian)
        slope = np.einsum("pij,pi->pj", axes, gradient)
        newton = slope / np.maximum(np.abs(curvature), _LEAST_CURVATURE)
        promise[active] = (slope * np.clip(newton, -1, 1)).sum(axis=1) / 2
        reach = radius[active, None]
        steps = np.stack(
            [
                np.clip(newton, -reach, reach),
                np.clip(newton, -reach / 4, reach / 4) / 2,
                np.clip(2.5 * newton, -2 * reach, 2 * reach),
            ],
            axis=1,
        )
        trials = point[active, None] + np.einsum("pij,pmj->pmi", axes, steps)
        values = objective(trials, which[active])

        noise = 1e-14 * (1 + np.abs(value[active]))
        last = promise[active] < _GAIN + noise
        choice = np.where(last, 0, values.argmax(axis=1))
        chosen = np.arange(len(active)), choice
        better = values[chosen] > value[active] - np.where(last, _GAIN + noise, 0.0)
        point[active[better]], value[active[better]] = (
            trials[chosen][better],
            values[chosen][better],
        )

        length = np.abs(steps[chosen]).max(axis=1)
        grown = np.where(choice == 1, 2 * length, np.maximum(radius[active], 2 * length))
        shrunk = np.abs(steps[:, 1]).max(axis=1) / 2
        radius[active] = np.minimum(np.where(better, grown, shrunk), _LONGEST_STEP)
        active = active[~last & (radius[active] > 1e-9)]
    return Ascent(point, value, promise)


def _along(point: Floats, axes: Floats, z: Floats, which: Indices) -> Floats:
    return point[:, None] + z @ axes
