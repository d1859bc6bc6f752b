"""Profile-likelihood intervals for any quantity.

A profile is measured by its *depth*, the root of twice the criterion's fall from its maximum,
which is close to a straight line in the quantity.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array
from bayesburr.methods.classical.tether import Tether, tethers
from bayesburr.methods.classical.wald import Unbounded
from bayesburr.model.likelihood import ONLY
from bayesburr.model.regression.family import Regression
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results.quantity import Quantity

_STRIDES = 30  # the most of one march
_RESTARTS = 4  # the most marches for one end, on one branch
_RIVALS = 8  # further starts, from which another ridge may be found
_SETBACKS = 2  # the most strides of one march that may fail
_STALL = 0.02  # in standard errors
_CLOSE = 2e-6  # the error in an end's depth
_ROUGH = 2e-2  # the same, and a climb's least gain, where the likelihood has corners
# An end is open if the profile has not fallen within a factor of 1e50 of the estimate. If floating
# point stops the search sooner, 1e10 is enough, or for a parameter that it is running away.
_ENDLESS, _REMOTE, _RUNAWAY = np.log(1e50), np.log(1e10), 5.0


def allowed_drop(prob: float, df: int = 1) -> float:
    """How far the log-likelihood falls within an interval."""
    return chdtri(df, 1 - prob) / 2


def rests_on_threshold(problem: Problem, optimum: Optimum, quantity: Quantity) -> bool:
    """Whether the quantity may depend on a threshold that was estimated by the least value."""
    name = problem.family.threshold
    if name not in problem.names or quantity.parameter not in (None, name):
        return False
    return bool(optimum.values[name] > (1 - 1e-9) * problem.marks.first_failure[0])


def _limit_ends_at_a_value(problem: Problem, optimum: Optimum) -> bool:
    """Whether the best law is a limit whose support starts or ends on an extreme value."""
    law, marks = optimum.law, problem.marks
    ends = {law.threshold: marks.first_failure[0], law.ceiling: marks.largest[0]}
    return law is not problem.family and any(
        name and abs(optimum.values[name] / value - 1) < 1e-9 for name, value in ends.items()
    )


def has_corners(optimum: Optimum) -> bool:
    """Whether the best law has a threshold that moves with the covariates, and touches the data."""
    return isinstance(optimum.law, Regression) and optimum.law.rests_on_envelope


def profile_interval(
    problem: Problem, optimum: Optimum, quantity: Quantity, prob: float
) -> tuple[Floats, Floats]:
    shapes = problem.model.base.parameters  # a coefficient moves the threshold
    # A threshold's likelihood ratio is chi-square on two degrees, which errs wide for the rest.
    df = 1 + (
        rests_on_threshold(problem, optimum, quantity)
        or (quantity.parameter not in shapes and _limit_ends_at_a_value(problem, optimum))
    )
    depth = np.sqrt(2 * allowed_drop(prob, df))
    return ends_of_each(
        problem, optimum, quantity, lambda profile, sign: profile.end(sign, depth).value
    )


def ends_of_each(
    problem: Problem,
    optimum: Optimum,
    quantity: Quantity,
    end: Callable[["Profile", int], float],
    sides: tuple[bool, bool] = (True, True),
) -> tuple[Floats, Floats]:
    """The interval for each element of a quantity, from its ends on the unbounded scale."""
    scale = Unbounded(problem, quantity)
    shape = scale.at(optimum.point[None]).shape[1:]
    rising = 1 if scale.back(1.0, 1.0) > scale.back(0.0, 0.0) else -1
    ends = np.full((2, *shape), np.nan)
    for index in np.ndindex(shape):
        profile = Profile(problem, optimum, quantity.element(index, shape))
        for side in np.flatnonzero(sides):
            ends[side, *index] = end(profile, rising if side else -rising)
    lower, upper = scale.back(ends, ends)[0]
    return lower, upper


class End(NamedTuple):
    """An end on the quantity's unbounded scale, and the last point on the way to it."""

    value: float
    tether: Tether
    point: Array


class Profile:
    """The profile of a scalar quantity, over a family and its limits."""

    def __init__(self, problem: Problem, optimum: Optimum, quantity: Quantity) -> None:
        self.quantity, self._top, self._fitted = quantity, optimum.value, (problem, optimum)
        own, *limits = tethers(problem, quantity)
        self._close = _CLOSE
        if has_corners(optimum):
            self._close = own.creep = _ROUGH
        # Each branch's starts, of which the first is its summit.
        others = np.reshape(optimum.others, (len(optimum.others), len(optimum.point)))
        self._branches = [(each, _starts(each, each.problem.best()[0][0])) for each in limits]
        # The family comes after its limits, since the way to each of them is a slow climb.
        self._branches.append((own, _starts(own, optimum.point, others)))
        self._branches.sort(key=lambda branch: branch[0].problem.family is not optimum.law)
        values = {name: np.atleast_1d(value) for name, value in optimum.values.items()}
        self.estimate = float(own.of(optimum.law, values, optimum.shown)[0])

    def end(self, sign: int, depth: float) -> End:
        """The furthest that the quantity goes in one direction, within a depth.

        A negative depth gives the end on the other side of the estimate.
        """
        sign = sign if depth >= 0 else -sign
        tracer = _Tracer(self._top, sign, abs(depth), self._close)
        tether, starts = self._branches[0]
        end = End(self.estimate, tether, starts[0])
        earlier = self._earliest(abs(depth)) if sign * self.estimate == -np.inf else []
        for tether, starts in self._branches:
            more = [e.point for e in earlier if e.tether.problem.family is tether.problem.family]
            end = tracer.extend(end, tether, np.vstack([starts, *more]))
        return end

    def _earliest(self, depth: float) -> list[End]:
        """The least of each threshold: a chance of zero before one has no slope to lead there."""
        problem, _ = self._fitted
        names = () if self.quantity.parameter else problem.model.base.delays
        asked = (self.quantity.asking(name) for name in names if name in problem.names)
        return [Profile(*self._fitted, each).end(-1, 0.999 * depth) for each in asked]


def _starts(tether: Tether, summit: Floats, others: Array = ()) -> Floats:
    """The summit, and points from which another branch of the profile may be found."""
    if not len(summit):
        return summit[None]
    starts = [summit, *others, *tether.problem.starts()[0, :_RIVALS]]
    if ((nearer := tether.drawn_in(summit)[0]) != summit).any():
        starts += [0.6 * summit, nearer]
    return np.array(starts)


def _around(tether: Tether, point: Array) -> Array:
    """Points at many distances along the axes and the diagonals between them."""
    axes = np.concatenate([np.zeros((1, len(point))), np.eye(len(point)), -np.eye(len(point))])
    directions = np.unique((axes[:, None] + axes).reshape(-1, len(point)).clip(-1, 1), axis=0)
    directions = directions * tether.problem.lengths
    return point + np.concatenate([length * directions for length in np.geomspace(1e-4, 4, 16)])


class _Tracer:
    """Finds how far a quantity goes in one direction among the points within a depth."""

    def __init__(self, top: float, sign: int, depth: float, close: float) -> None:
        self._top, self._sign, self._depth, self._close = top, sign, depth, close
        self._floor = top - depth**2 / 2
        self._origin: tuple[float, float] | None = None  # the first value and its standard error
        self._width = np.nan  # of the spring at the furthest end so far
        self._to_beat = self._floor  # what that end's own branch attains under that spring

    def _depth_of(self, height: float) -> float:
        return float(np.sqrt(2 * np.clip(self._top - height, 0.0, 50 + self._depth**2)))

    def _depth_at(self, end: End) -> float:
        return self._depth_of(end.tether.heights(end.point[None], ONLY)[0])

    def _furthest(self, tether: Tether, points: Floats) -> End | None:
        """The furthest of some points that are within the depth."""
        points = points[tether.heights(points, ONLY.repeat(len(points))) >= self._floor]
        reach = self._sign * tether.at(points)
        if not (reach > -np.inf).any():
            return None
        best = np.nanargmax(reach)
        return End(self._sign * float(reach[best]), tether, points[best])

    def _beyond(self, one: End, other: End) -> bool:
        return not self._sign * one.value <= self._sign * other.value and not np.isnan(one.value)

    def extend(self, end: End, tether: Tether, starts: Floats) -> End:
        """Carry an end further, if any maximum that these starts lead to does so."""
        if self._sign * end.value == np.inf:
            return end
        if not starts.size:  # a law with nothing left to estimate
            only = self._furthest(tether, starts)
            return only if only and self._beyond(only, end) else end
        if tether.is_limit and not tether.heights(starts[:1], ONLY)[0] >= self._floor:
            return end
        start = self._furthest(tether, starts)
        if self._origin is None:
            # At the summit the quantity may be infinite, as a mean can be, or have no slope.
            if start is None or not tether.scales(start.point, start.value)[0] > 1e-6:
                near = np.concatenate([_around(tether, starts[0]), _around(tether, starts[-1])])
                start = self._furthest(tether, near)
        elif start and not self._beyond(start, end):
            start = None

        for restart in range(_RESTARTS):
            if start:
                found = self._march(start)
                if self._beyond(found, end) or np.isnan(self._width):
                    end = found if self._beyond(found, end) else end
                    self._defend(end)
                elif restart:
                    break
            if not (np.isfinite(end.value) and self._width > 0):
                break
            goal = self._to_beat + 1e-4
            pulled = tether.pull(starts, ONLY.repeat(len(starts)), end.value, self._width, goal)
            better = pulled.strained > goal
            # An end that is stuck is the best of all under a spring at itself, and leads nowhere.
            if tether is end.tether:
                better &= np.abs(pulled.point - end.point).max(axis=1) > 1e-2
            if not better.any():
                break
            start = self._furthest(
                tether, pulled.point[[np.where(better, pulled.strained, -np.inf).argmax()]]
            )
        return end

    def _defend(self, end: End) -> None:
        """Set the spring under which rivals challenge an end, and the value that they must beat."""
        if not np.isfinite(end.value):
            return
        tether, point = end.tether, end.point[None]
        width = tether.scales(end.point, end.value)[1]
        self._width = width if width > 0 else self._width
        self._to_beat = self._floor
        if width > 0 and tether.heights(point, ONLY)[0] < self._floor + 1e-3:
            self._to_beat = max(self._floor, tether.pull(point, ONLY, end.value, width).strained[0])

    def _march(self, end: End) -> End:
        """Follow the profile outwards from a point within the depth."""
        tether, sign = end.tether, self._sign
        depth = self._depth_at(end)
        stride, needed, setbacks, stiffness = np.inf, np.nan, 0, 1.0
        for _ in range(_STRIDES):
            if not np.isfinite(end.value):
                return end
            error, width = np.divide(tether.scales(end.point, end.value), stiffness)
            if not (0 < error < np.inf and width > 0):
                break
            self._origin = self._origin or (end.value, error)
            if self._remoteness(end) > _ENDLESS:
                return end._replace(value=sign * np.inf)
            wanted = self._depth - depth if np.isnan(needed) else needed / error
            stride = min(1.2 * wanted + 0.3, 4 * stride)
            found, reached, bracketed = self._advance(end, depth, sign * stride * error, width)
            progress = sign * (found.value - end.value)
            if reached > self._depth - max(self._close, 1e-3) and bracketed:
                return found
            end = found if progress > 0 else end
            setbacks += bracketed or not progress > _STALL * error
            if setbacks > _SETBACKS:
                break
            if progress < -_STALL * error:  # it slid back, so the spring is too weak
                stiffness *= 5
                continue
            if not progress > _STALL * error:
                # Newton's method cannot leave the edge of floating point, or a cliff's.
                nearby = self._furthest(tether, _around(tether, end.point)) or end
                if not sign * (nearby.value - end.value) > _STALL * error:
                    break
                end, depth, stride, needed = nearby, self._depth_at(nearby), np.inf, np.nan
                continue
            rise, depth = reached - depth, reached
            needed = (self._depth - depth) * progress / rise if rise > 0 else np.inf
            stride = min(stride, 0.25) if bracketed else stride
        return self._stopped(end)

    def _advance(
        self, end: End, depth: float, step: float, width: float
    ) -> tuple[End, float, bool]:
        """Take a step, or as much of it as stays within the depth; say whether it was cut short."""
        from scipy.optimize import brentq

        tether, point, origin = end.tether, end.point, end.value
        # Pulls depend on where they start, so none is repeated: the root must stay bracketed.
        known = {0.0: min(depth - self._depth, -self._close)}

        def excess(share: float) -> float:
            nonlocal point, depth
            if share not in known:
                pulled = tether.pull(point[None], ONLY, origin + share * step, width)
                reached = self._depth_of(pulled.height[0])
                known[share] = (
                    reached - self._depth if abs(reached - self._depth) > self._close else 0.0
                )
                if known[share] <= 0:
                    point, depth = pulled.point[0], reached
            return known[share]

        if bracketed := excess(1.0) >= 0:
            brentq(excess, 0.0, 1.0, xtol=1e-7, maxiter=9, disp=False)
        return End(float(tether.at(point[None])[0]), tether, point), depth, bracketed

    def _remoteness(self, end: End) -> float:
        """How far the search has come, as the log of a ratio."""
        value, error = self._origin or (end.value, 1.0)
        behind = np.fmax(self._sign * value, self._sign * end.tether.ordinary)
        travelled = max(self._sign * end.value - behind, 0.0)
        return (
            travelled / max(error, 1.0) if end.tether.logarithmic else np.log1p(travelled / error)
        )

    def _stopped(self, end: End) -> End:
        """The end of a profile that cannot be followed to the depth: open, or a bound."""
        tether, names = end.tether, end.tether.problem.names
        remoteness = self._remoteness(end)
        runs_away = False
        if tether.parameter in names:
            own = names.index(tether.parameter)
            slope = self._sign * tether.slope(end.point)[own]
            outward = np.sign(slope) * end.point[own] / tether.problem.lengths[0, own]
            # Towards a bound, such as a threshold's, the coordinate loses its effect.
            runs_away = abs(slope) > 1e-2 and max(remoteness, outward) > _RUNAWAY
        if runs_away or remoteness > _REMOTE:
            return end._replace(value=self._sign * np.inf)
        # A mean, for one, becomes infinite at an ordinary point.
        nearby = self._furthest(tether, _around(tether, end.point))
        return nearby if nearby and np.isinf(nearby.value) else end
