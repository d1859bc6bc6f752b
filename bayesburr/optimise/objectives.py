"""Functions to maximise, ways to make one from another, and their derivatives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array
from bayesburr.native import Climbs, Standing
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
        return found and _stretched(*found, lengths)

    def closed_in(self, climbs: Climbs, which: Indices) -> Standing | None:
        lengths, (point, height, reach, *rest) = self.lengths[which], climbs
        inner = Climbs(point * lengths, height, reach * lengths, *rest)
        if (found := plain_steps(self.objective, inner, which)) is None:
            return None
        slopes = _stretched(found.gradient, found.hessian, lengths)
        return Standing(found.point / lengths, found.height, *slopes, found.at_rest)


def _stretched(gradient: Floats, hessian: Floats, lengths: Floats) -> Slopes:
    return gradient * lengths, hessian * lengths[:, None] * lengths[..., None]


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


def plain_steps(objective: Objective | None, climbs: Climbs, which: Indices) -> Standing | None:
    """Where the climbs stand after the Newton steps that machine code can take, if it can."""
    own = getattr(objective, "closed_in", None)
    return own(climbs, which) if own else None


def standing(objective: Objective, climbs: Climbs, which: Indices) -> Standing:
    """After any `plain_steps`; with exact derivatives where there are any, else differences."""
    if (found := plain_steps(objective, climbs, which)) is None:
        place, none = (climbs.point, climbs.height), np.zeros(len(which), bool)
        if (exact := exact_slopes(objective, climbs.point, which)) is None:
            return Standing(*place, *derivatives(objective, *place, which), none)
        found = Standing(*place, *exact, none)
    point, value, gradient, hessian, at_rest = found
    if not np.isfinite(hessian).all():
        lost = ~np.isfinite(hessian).all(axis=(1, 2))
        at_rest[lost] = False
        gradient[lost], hessian[lost] = derivatives(
            objective, point[lost], value[lost], which[lost]
        )
    return found


def derivatives(
    objective: Objective, point: Array, value: Array, which: Array, step: float = STEP
) -> Slopes:
    """Central-difference gradients (p, d) and Hessians (p, d, d) at points of known value."""
    if (stand_in := near(objective, point, which)) is not objective:
        value = stand_in(point[:, None], which)[:, 0]
    return differences(
        stand_in(point[:, None] + step * stencil(point.shape[1]), which), value, step
    )
