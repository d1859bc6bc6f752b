"""Functions to maximise, ways to make one from another, and their derivatives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array
from bayesburr.optimise.differences import STEP, Slopes, differences, offsets, stencil

# objective(points, which): values of shape (p, m) at points of shape (p, m, d), for the p
# problems numbered `which`. It is on the scale of a log-likelihood, and -inf where undefined.
Objective: TypeAlias = Callable[[Array, Array], Array]


def near(objective: Objective, point: Floats, which: Indices) -> Objective:
    """A stand-in with the same derivatives at each point, if the objective has a cheaper one."""
    own = getattr(objective, "near", None)
    return own(point, which) if own else objective


@dataclass(frozen=True)
class Through:
    """An objective at ``place(points, which)``."""

    objective: Objective
    place: Objective

    def __call__(self, points: Array, which: Array) -> Floats:
        return self.objective(self.place(points, which), which)

    def near(self, point: Floats, which: Indices) -> "Through":
        inner = near(self.objective, self.place(point[:, None], which)[:, 0], which)
        return self if inner is self.objective else replace(self, objective=inner)


@dataclass(frozen=True)
class Scaled:
    """An objective whose coordinates count each data set's `lengths`."""

    objective: Objective
    lengths: Floats

    def __call__(self, points: Array, which: Array) -> Floats:
        return self.objective(points * self.lengths[which, None], which)

    def near(self, point: Floats, which: Indices) -> "Scaled":
        inner = near(self.objective, point * self.lengths[which], which)
        return self if inner is self.objective else replace(self, objective=inner)

    def slopes(self, point: Floats, which: Indices) -> Slopes | None:
        lengths = self.lengths[which]
        found = exact_slopes(self.objective, point * lengths, which)
        return found and (found[0] * lengths, found[1] * lengths[:, None] * lengths[..., None])


@dataclass(frozen=True)
class Sum:
    """An objective, plus an `extra` that does not read the data."""

    objective: Objective
    extra: Objective

    def __call__(self, points: Array, which: Array) -> Floats:
        with np.errstate(all="ignore"):
            values = self.objective(points, which) + self.extra(points, which)
        return np.where(np.isfinite(values), values, -np.inf)

    def near(self, point: Floats, which: Indices) -> "Sum":
        inner = near(self.objective, point, which)
        return self if inner is self.objective else replace(self, objective=inner)

    def slopes(self, point: Floats, which: Indices) -> Slopes | None:
        if (own := exact_slopes(self.objective, point, which)) is None:
            return None
        with np.errstate(all="ignore"):
            if (more := exact_slopes(self.extra, point, which)) is None:
                values = self.extra(point[:, None] + STEP * offsets(point.shape[1]), which)
                more = differences(values[:, 1:], values[:, 0], STEP)
            return own[0] + more[0], own[1] + more[1]


def exact_slopes(objective: Objective, point: Floats, which: Indices) -> Slopes | None:
    """The gradients and Hessians, if the objective knows its own."""
    own = getattr(objective, "slopes", None)
    return own(point, which) if own else None


def slopes(objective: Objective, point: Floats, value: Floats, which: Indices) -> Slopes:
    """Exact derivatives where there are any, and differences elsewhere."""
    if (found := exact_slopes(objective, point, which)) is None:
        return derivatives(objective, point, value, which)
    gradient, hessian = found
    if not np.isfinite(hessian).all():
        lost = ~np.isfinite(hessian).all(axis=(1, 2))
        gradient[lost], hessian[lost] = derivatives(
            objective, point[lost], value[lost], which[lost]
        )
    return gradient, hessian


def derivatives(
    objective: Objective, point: Array, value: Array, which: Array, step: float = STEP
) -> Slopes:
    """Central-difference gradients (p, d) and Hessians (p, d, d) at points of known value."""
    if (stand_in := near(objective, point, which)) is not objective:
        value = stand_in(point[:, None], which)[:, 0]
    return differences(
        stand_in(point[:, None] + step * stencil(point.shape[1]), which), value, step
    )
