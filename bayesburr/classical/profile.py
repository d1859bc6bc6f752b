"""Profile-likelihood intervals for any quantity.

Tie the quantity to a target by a spring, and maximise. Whatever the spring's strength, the
maximum lies exactly on the profile, so moving the target traces it with unconstrained searches.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from bayesburr.classical.wald import Unbounded
from bayesburr.families.namespace import Array
from bayesburr.likelihood import ONLY
from bayesburr.optimise.newton import ascend, derivatives
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results.quantity import Quantity

_SLACK = 0.3  # the spring's width, in standard errors
_DOUBLINGS = 14
_RESTARTS = 6


def allowed_drop(prob: float, df: int = 1) -> float:
    """How far the log-likelihood falls within an interval."""
    return chdtri(df, 1 - prob) / 2


def rests_on_threshold(problem: Problem, optimum: Optimum, quantity: Quantity) -> bool:
    """Whether the quantity may depend on a threshold that was estimated by the least value."""
    name = problem.family.threshold
    if name not in problem.names or quantity.parameter not in (None, name):
        return False
    return bool(optimum.values[name] > (1 - 1e-9) * problem.marks.first_failure[0])


def _off_the_threshold(problem: Problem, optimum: Optimum, floor: float) -> list[Optimum]:
    """Points near each end of the threshold's range, where its coordinate still has an effect."""
    points = np.tile(optimum.point, (2000, 1))
    points[:, problem.names.index(problem.family.threshold or "")] = np.linspace(-10, 30, 2000)
    values = problem(points[None], ONLY)[0]
    heights = optimum.value - 0.1, floor
    return [replace(optimum, point=points[(values > height).argmax()]) for height in heights]


def profile_interval(
    problem: Problem, optimum: Optimum, quantity: Quantity, prob: float
) -> tuple[Array, Array]:
    floor, starts = optimum.value - allowed_drop(prob), [optimum]
    if rests_on_threshold(problem, optimum, quantity):
        # Its likelihood ratio is chi-square on two degrees, which errs wide for other quantities.
        floor = optimum.value - allowed_drop(prob, df=2)
        starts = _off_the_threshold(problem, optimum, floor)

    def furthest(scale: Unbounded, sign: int) -> float:
        tracers = (_Tracer(problem, s, lambda at: sign * scale.at(at), floor) for s in starts)
        return sign * max(tracer.greatest() for tracer in tracers)

    shape = Unbounded(problem, quantity).at(optimum.point[None]).shape[1:]
    ends = np.empty((2, *shape))
    for index in np.ndindex(shape):
        scale = Unbounded(problem, quantity.element(index, shape))
        ends[:, *index] = furthest(scale, -1), furthest(scale, 1)
    return Unbounded(problem, quantity).back(*ends)


class _Tracer:
    """Finds the greatest value of a function among the points whose criterion is above a floor."""

    def __init__(
        self, problem: Problem, optimum: Optimum, function: Callable[[Array], Array], floor: float
    ) -> None:
        self._problem, self._optimum = problem, optimum
        self._function, self._floor = function, floor
        self._error = self._standard_error(optimum.point) if len(optimum.point) else 0.0

    def _at(self, points: Array) -> Array:
        return self._function(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1])

    def _criterion(self, points: Array) -> Array:
        return self._problem(points[None], ONLY)[0]

    def _standard_error(self, point: Array) -> float:
        """A rough one, finite even along a flat ridge; it only sets the length of the steps."""
        point = point[None]
        _, hessian = derivatives(self._problem, point, self._criterion(point), ONLY)
        slope, _ = derivatives(lambda at, _: self._at(at), point, self._at(point), ONLY)
        curvature, axes = np.linalg.eigh(-np.nan_to_num(hessian[0], posinf=0.0, neginf=0.0))
        return float(np.sqrt(((slope[0] @ axes) ** 2 / np.maximum(curvature, 1.0)).sum()))

    def _pull(self, starts: Array, target: float) -> Array:
        def objective(points: Array, which: Array) -> Array:
            with np.errstate(all="ignore"):
                stretch = (self._at(points) - target) / (_SLACK * self._error)
                # Linear far out, so that a distant start is drawn in and not flung.
                values = self._problem(points, which) - 10 * (np.hypot(stretch, 10) - 10)
            return np.where(np.isfinite(values), values, -np.inf)

        return ascend(objective, starts, np.zeros(len(starts), dtype=int), 100).point

    def greatest(self) -> float:
        point = self._optimum.point
        if not (np.isfinite(self._error) and self._error > 0):
            return float(self._function(point[None])[0])
        # Another branch of the profile, or another maximum, may reach further.
        rivals = np.concatenate(
            [np.reshape(self._optimum.others, (-1, len(point))), self._problem.starts()[0, :8]]
        )
        end = -np.inf
        for _ in range(_RESTARTS):
            end = max(end, self._march(point))
            if end == np.inf:
                break
            tried = np.concatenate([rivals, self._pull(rivals, end + _SLACK * self._error)])
            reach = np.where(self._criterion(tried) > self._floor + 1e-4, self._at(tried), -np.inf)
            if not np.nanmax(reach) > end:
                break
            point = tried[np.nanargmax(reach)]
        return end

    def _march(self, point: Array) -> float:
        """Follow the profile outwards from a point above the floor, to where it meets the floor."""
        from scipy.optimize import brentq

        inside, reached = point[None], float(self._at(point[None])[0])
        target, stride = reached, self._error
        for _ in range(_DOUBLINGS):
            outside = self._pull(inside, target + stride)
            if self._criterion(outside)[0] < self._floor:
                break
            inside, target, stride = outside, target + stride, 2 * stride
            before, reached = reached, float(self._at(inside)[0])
            if reached - before < 1e-9 * stride and np.abs(inside).max() < 100:
                return reached  # a bound on the quantity itself, such as a threshold's
        else:
            return np.inf

        def excess(aim: float) -> float:
            nonlocal inside
            found = self._pull(inside, aim)
            gap = self._criterion(found)[0] - self._floor
            inside = found if gap > -1e-7 else inside
            return float(gap)

        if excess(target) > 0:
            brentq(
                lambda aim: excess(aim) if aim < target + stride else -1.0,
                target,
                target + stride,
                xtol=1e-8 * self._error,
                disp=False,
            )
        return float(self._at(inside)[0])
