"""Maximising a criterion with a quantity held near a target.

Tie the quantity to the target by a spring, and maximise. Whatever the spring's strength, the
maximum lies on the profile, so moving the target traces it with unconstrained searches.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.families import Family, support
from bayesburr.families.family import Limit
from bayesburr.families.logspace import level_from_logcdf
from bayesburr.families.namespace import NUMPY, TRACED, Array, Parameters
from bayesburr.methods.classical.wald import Unbounded
from bayesburr.model.likelihood import LOST_DIGITS, ONLY
from bayesburr.native import Kernel
from bayesburr.optimise.limits import limit_problems, shown_at
from bayesburr.optimise.newton import Ascent, ascend
from bayesburr.optimise.objectives import Scaled, Sum, derivatives
from bayesburr.optimise.problem import Problem
from bayesburr.results.quantity import Quantity

_NEAR = 3.0  # a coordinate further out than this may have lost its effect
_SLACK = 0.3  # the spring's width, in standard errors
_WIDEST_LEVEL = 0.3  # a standard error of the level beyond this would blur which quantile is held
_ELASTIC = 10.0  # the stretch, in widths, beyond which the spring's force stops growing


class Pulled(NamedTuple):
    """Where each pull ended. The heights are -inf at a point that is not to be trusted."""

    point: Array
    height: Array  # the criterion
    strained: Array  # the criterion less the spring's energy
    at_target: Array  # the profile at the target itself, from its slope at the point


class Tether(Unbounded):
    """A scalar quantity on its unbounded scale, within a family or one of its limits."""

    creep = 1e-4  # a climb that gains less in ten steps is over

    def __init__(
        self, problem: Problem, quantity: Quantity, edge: tuple[Limit, Problem] | None = None
    ) -> None:
        super().__init__(problem, quantity)
        self._limit = edge[0] if edge else None
        self.problem = edge[1] if edge else problem
        self._vanished = [limit.law for limit in problem.family.limits if limit.truncated]
        self.parameter, self.is_limit = quantity.parameter, edge is not None
        self.logarithmic = self._forward is not np.positive or self._back is not np.positive
        self._level = None if problem.family.whole_line else _level_of(quantity)
        searched = not self.problem.model.base.has_closed_quantile or quantity.is_of_a_mixture
        self._by_level = self._level is not None and searched

    def of(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Array:
        """The quantity for each of several laws."""
        with np.errstate(all="ignore"):
            if self._level is not None:
                member, own = self._quantity.member(law, values)
                found = member.log_quantile(NUMPY, self._level, **own)
                return np.full_like(found, -np.inf) if law in self._vanished else found
            return self._forward(self._quantity.over(law, values, shown))

    def at(self, points: Floats, which: Indices | int = 0) -> Array:
        shape = points.shape[:-1]
        if 0 in shape:
            return np.empty(shape)
        values = {n: v.ravel() for n, v in self.problem.parameters(points, which).items()}
        shown = shown_at(self._limit, values) if self._limit else None
        return self.of(self.problem.family, values, shown).reshape(shape)

    def _excess(self, points: Array, which: Array, target: float) -> Floats:
        """How far the quantity is beyond the target; in levels, where that saves a root search."""
        if not self._by_level:
            return self.at(points, which) - target
        law, own = self._quantity.member(
            self.problem.family, self.problem.parameters(points, which)
        )
        return self._level - law.level(NUMPY, np.exp(target), **own)

    @cached_property
    def _spring(self) -> Kernel | None:
        """Minus the energy as machine code, if the quantity is one of the family's formulas."""

        def formula(params: Parameters, _: Any, __: Any, target: Array, width: Array) -> Array:
            law = self.problem.family
            if self._by_level:
                excess = self._level - law.level(TRACED, np.exp(target), **params)
            elif self._level is not None:
                excess = law.log_quantile(TRACED, self._level, **params) - target
            elif self.parameter:
                shown = shown_at(self._limit, params) if self._limit else params
                excess = self._forward(shown[self.parameter]) - target
            else:
                excess = support.evaluate(TRACED, law, "level", self.time, params) - target
            return -_energy(excess / width)

        known = self._level is not None or self.parameter or self.time is not None
        usable = known and self.problem.family not in self._vanished
        return self.problem.traced(formula, knobs=2) if usable else None

    @property
    def ordinary(self) -> float:
        """A value that is in no sense far out; nan unless of a quantile or a positive parameter."""
        parameter = self.problem.family.parameters.get(self.parameter or "")
        parameter = None if self._quantity.is_baseline else parameter
        if parameter and self.logarithmic and parameter.name not in self.problem.family.anchors:
            return float(
                self.problem.family.log_size(NUMPY, parameter.name, self.problem.marks, {}).flat[0]
            )
        return np.nan if self._level is None else float(np.log(self.problem.marks.typical[0]))

    def drawn_in(self, points: Floats) -> Floats:
        """The nearest points at which every coordinate has an effect; one for each data set."""
        reach = _NEAR * self.problem.lengths
        return points.clip(-reach, reach)

    def slope(self, point: Floats) -> Floats:
        """The quantity's change for a natural step along each coordinate."""
        steps = 1e-5 * np.diag(self.problem.lengths[0])
        ahead, behind = self.at(point + np.stack([steps, -steps]))
        with np.errstate(invalid="ignore"):
            return (ahead - behind) / 2e-5

    def scales(self, point: Array, value: float) -> tuple[float, float]:
        """A rough standard error, finite even along a flat ridge, and a width for the spring."""
        height = self.problem(point[None, None], ONLY)[0]
        lengths = self.problem.lengths
        _, hessian = derivatives(self.problem.in_steps, point / lengths, height, ONLY)
        curvature, axes = np.linalg.eigh(-np.nan_to_num(hessian[0], posinf=0.0, neginf=0.0))
        with np.errstate(all="ignore"):
            changes = self.slope(point) @ axes / np.sqrt(np.maximum(np.abs(curvature), 1.0))
            error = float(np.hypot.reduce(changes, initial=0.0))
            if not self._by_level:
                return error, _SLACK * error
            steepness = (
                self._excess(point, 0, value - 1e-6) - self._excess(point, 0, value)
            ) / 1e-6
            return error, _SLACK * float(np.fmin(error * steepness, _WIDEST_LEVEL))

    def heights(self, points: Array, which: Array) -> Array:
        """The criterion at each point, or -inf where it owes its height to a spike or rounding."""
        heights = self.problem(points[:, None], which)[:, 0]
        return np.where(self._spurious(points, which), -np.inf, heights)

    def _spurious(self, points: Floats, which: Indices) -> Flags:
        problem, params = self.problem, self.problem.parameters(points, which)
        ends = np.stack([problem.marks.first_failure[which], problem.marks.largest[which]])
        with np.errstate(all="ignore"):
            own = {name: params[name] for name in problem.model.base.parameters}
            first, last = problem.model.base.level(NUMPY, ends.clip(max=ends[1]), **own)
        noise = (first > np.log(LOST_DIGITS)) | (np.isfinite(last) & (last < -LOST_DIGITS))
        return noise | problem.on_spike(points, which)

    def pull(
        self,
        starts: Floats,
        which: Indices,
        target: float,
        width: float,
        goal: float = -np.inf,
        steps: int = 60,
    ) -> Pulled:
        """Climb from each start, and give up on those too slow to bring `strained` to `goal`."""

        def spring(points: Floats, which: Indices) -> Floats:
            return -_energy(self._excess(points, which[:, None], target) / width)

        extra = self._spring.turned(target, width) if self._spring else spring
        strained = Scaled(Sum(self.problem, extra), self.problem.lengths)
        lengths = self.problem.lengths[which]
        before = np.full(len(starts), -np.inf)

        def futile(ends: Ascent, rows: Indices) -> Flags:
            moves = ends.point[rows]
            values = strained(moves[:, None], which[rows])[:, 0]
            gain, before[rows] = values - before[rows], values
            return (
                (gain < self.creep)
                | (values + 5 * gain < goal)
                | self._spurious(moves * lengths[rows], which[rows])
            )

        point, value, _ = ascend(strained, starts / lengths, which, steps, futile, merging=True)
        point = point * lengths
        height = np.where(np.isfinite(value), self.heights(point, which), -np.inf)
        with np.errstate(all="ignore"):
            stretch = self._excess(point, which, target) / width
            at_target = height - _ELASTIC * stretch**2 / np.hypot(stretch, _ELASTIC)
        found = (np.where(np.isfinite(height), each, -np.inf) for each in (value, at_target))
        return Pulled(point, height, *found)


def _energy(stretch: Array) -> Array:
    """Linear far out, so that a distant start is drawn in and not flung."""
    return _ELASTIC * (np.hypot(stretch, _ELASTIC) - _ELASTIC)


def tethers(problem: Problem, quantity: Quantity) -> list[Tether]:
    """One for the family, and one for each limit, which the family's own search only nears."""
    return [Tether(problem, quantity, edge) for edge in (None, *limit_problems(problem))]


def _level_of(quantity: Quantity) -> float | None:
    """The level that defines the quantity, if it is a quantile within the support."""
    if not quantity.is_quantile or quantity.window:
        return None
    with np.errstate(all="ignore"):
        log_share = np.log(np.asarray(quantity.args[0] if quantity.args else 0.5, float))
        upper = quantity.method == "isf"
        level = np.log(-log_share) if upper else level_from_logcdf(NUMPY, log_share)
    return float(level) if np.isfinite(level) else None
