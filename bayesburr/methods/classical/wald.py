"""Standard errors and Wald intervals by the delta method."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.distributions.information import expected_information
from bayesburr.families.logspace import logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array, Formula, Parameters
from bayesburr.methods.classical import scatter
from bayesburr.methods.classical.criteria import DISTANCES
from bayesburr.model.regression.setting import Setting, laws_at
from bayesburr.observations import Records
from bayesburr.optimise.batch import Optima
from bayesburr.optimise.limits import limit_problems
from bayesburr.optimise.newton import SINGULAR, curvatures
from bayesburr.optimise.objectives import derivatives
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.quantity import Quantity

_NUDGE = 1e-3  # in standard deviations
# The functions that follow from the level, each with the way back to it.
_FROM_LEVEL: dict[str | None, Formula] = {
    "sf": lambda level: np.exp(-np.exp(level)),
    "logsf": lambda level: -np.exp(level),
    "cdf": lambda level: np.exp(logcdf_from_level(NUMPY, level)),
    "logcdf": lambda level: logcdf_from_level(NUMPY, level),
}


class Unbounded:
    """A quantity on a scale without bounds, and the monotone map back from that scale."""

    def __init__(self, problem: Problem, quantity: Quantity) -> None:
        self._problem, self._quantity = problem, quantity
        self._forward: Formula = np.positive
        self._back: Formula = np.positive
        self.time = None  # at which the value is the whole law's level, if it is
        if quantity.method in _FROM_LEVEL:
            self.time = None if quantity.window else np.asarray(quantity.args[0], float)
            self._quantity = quantity.asking(_level, quantity.args)
            self._back = _FROM_LEVEL[quantity.method]
        elif quantity.range == (0, 1):
            self._forward, self._back = special.logit, special.expit
        elif quantity.range == (-1, 1):
            self._forward, self._back = lambda x: 2 * np.arctanh(x), lambda z: np.tanh(z / 2)
        elif quantity.range[0] == 0:
            self._forward, self._back = np.log, np.exp

    def at(self, points: Floats, which: Indices | int = 0) -> Array:
        """The values, of shape (n, ...), at n points in the problem's coordinates."""
        values = self._quantity.over(self._problem.family, self._problem.parameters(points, which))
        with np.errstate(all="ignore"):
            return self._forward(values)

    def around(self, centre: Floats | float, changes: Floats, prob: float) -> tuple[Floats, Floats]:
        """The normal interval, from the changes for one standard error along each axis."""
        reach = special.ndtri((1 + prob) / 2) * np.hypot.reduce(changes, axis=-1, initial=0.0)
        return self.back(centre - reach, centre + reach)

    def back(self, one_end: Floats | float, other_end: Floats | float) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            ends = self._back(one_end), self._back(other_end)
        return np.minimum(*ends), np.maximum(*ends)


def _level(distribution: Array, x: Array) -> Floats:
    return distribution._evaluate("level", x)


class Normal(NamedTuple):
    """An estimator's normal approximation in a problem's coordinates: covariance R R'."""

    problem: Problem
    point: Array
    root: Array

    def nearby(self, errors: float) -> dict[str, Floats]:
        """The estimate, the parameters so many standard errors along each axis, and as far back."""
        moves = np.vstack([0 * self.point, self.root.T, -self.root.T])
        return self.problem.parameters(self.point + errors * moves)

    def _sensitivity(self, at: Formula) -> tuple[Floats, Floats]:
        """A quantity's value, and its change for one standard error along each axis."""
        step = 1e-5 / np.linalg.norm(self.root, axis=0)
        moves = (self.root * step).T
        values = at(self.point + np.concatenate([np.zeros((1, len(self.root))), moves, -moves]))
        ahead, behind = values[1 : 1 + len(moves)], values[1 + len(moves) :]
        with np.errstate(invalid="ignore"):
            change = np.where(ahead == behind, 0.0, ahead - behind)
        return values[0], np.moveaxis(change, 0, -1) / (2 * step)

    def interval(self, quantity: Quantity, prob: float) -> tuple[Array, Array]:
        scale = Unbounded(self.problem, quantity)
        centre, changes = self._sensitivity(scale.at)
        if (up := quantity.nudged(_NUDGE)) and (down := quantity.nudged(-_NUDGE)):
            # A named group's own effect is uncertain, even given the parameters.
            ahead, behind = (Unbounded(self.problem, q).at(self.point[None])[0] for q in (up, down))
            own = np.where(ahead == behind, 0.0, ahead - behind)[..., None] / (2 * _NUDGE)
            changes = np.concatenate([changes, own], axis=-1)
        lower, upper = scale.around(centre, changes, prob)
        family, plain = self.problem.family, self.problem.family is self.problem.model.base
        if plain and family.location and quantity.parameter == family.location:
            upper = np.minimum(upper, self.problem.marks.first_failure[0])
        return lower, upper

    def error(self, function: Callable[[Any, Parameters], Floats]) -> Floats:
        """The standard error of a function of the law and of n sets of its parameters."""
        family, parameters = self.problem.family, self.problem.parameters
        changes = self._sensitivity(lambda points: function(family, parameters(points)))[1]
        return np.hypot.reduce(changes, axis=-1, initial=0.0)

    def factors(self, names: list[str], setting: Setting | None = None) -> Floats:
        """F such that F F' is the parameters' covariance; nan in the row of one that has none."""
        problem, family = self.problem, self.problem.family
        parameters = [(setting.family if setting else family).parameters[name] for name in names]

        def on_log_scales(points: Floats) -> Floats:
            params = laws_at(setting, family, family, problem.parameters(points)).params
            return np.array([p.to_log(NUMPY, params[p.name]) for p in parameters]).T

        with np.errstate(all="ignore"):
            centre, changes = self._sensitivity(on_log_scales)
            slopes = [p.log_slope(NUMPY, at) for p, at in zip(parameters, centre, strict=True)]
            factors = changes * np.where(np.isfinite(centre), np.exp(slopes), np.nan)[:, None]
        moving = dict(zip(problem.names, self.root.any(axis=1), strict=True))
        return np.where([[moving.get(name, bool(setting))] for name in names], factors, np.nan)


def principal_axes(problem: Problem, optima: Optima, which: Array) -> tuple[Array, Array]:
    """The curvatures at some optima of a batch, nan where there is none, and their axes."""
    axes = problem.lengths[which, None] * np.eye(len(problem.names))
    curvature, axes = curvatures(problem, optima.point[which], optima.value[which], which, axes)
    return np.where(curvature > SINGULAR, curvature, np.nan), axes


def intervals(
    problem: Problem, optima: Optima, which: Indices, quantities: list[Quantity], prob: float
) -> Floats:
    """Wald intervals of shape (data sets, quantities, 2), for regular optima within a batch."""
    found, d = np.full((len(which), len(quantities), 2), np.nan), len(problem.names)
    if not (d and len(which)):
        return found
    points = optima.point[which]
    curvature, axes = principal_axes(problem, optima, which)
    moves = 1e-5 * np.concatenate([np.zeros((len(which), 1, d)), axes, -axes], axis=1)
    around, owners = (points[:, None] + moves).reshape(-1, d), np.repeat(which, 2 * d + 1)
    for j, quantity in enumerate(quantities):
        scale = Unbounded(problem, quantity)
        values = scale.at(around, owners).reshape(len(which), -1)
        with np.errstate(invalid="ignore"):
            slopes = np.subtract(*np.split(values[:, 1:], 2, axis=1)) / 2e-5
            found[:, j] = np.transpose(scale.around(values[:, 0], slopes / curvature**0.5, prob))
    return found


def approximation(task: Task, problem: Problem, optimum: Optimum) -> Normal | None:
    root = optimum.root_covariance
    if root is None:
        return None
    if optimum.law is not task.family:
        problem = next(edge for _, edge in limit_problems(problem) if edge.family is optimum.law)
    if task.method in DISTANCES and root.size:
        root = scatter.root_covariance(task, problem, optimum)
    return Normal(problem, optimum.law_point, root)


def inverse(cov: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A regression's observed information. Its parameters differ vastly in size."""
    if kind != "observed" or cov.isna().any(axis=None):
        raise InputError("A fit with a formula has an observed information, at a regular optimum.")
    sizes = np.outer(*[np.sqrt(np.diag(cov))] * 2)
    return pd.DataFrame(np.linalg.inv(cov / sizes) / sizes, cov.index, cov.columns)


def information(task: Task, values: Parameters, kind: str) -> Floats:
    """The observed or expected information, in the stated parameters."""
    family, data, names = task.family, task.data, task.free
    if kind == "observed":
        real = np.array([family.parameters[name].domain == "real" for name in names])
        centre = np.array([values[name] for name in names])
        slopes = [family.parameters[name].slope_at(values[name]) for name in names]
        sizes = np.where(real, values.get("scale", 1.0), slopes)

        def loglik(points: Floats, _: Array) -> Floats:
            moved = dict(zip(names, np.moveaxis(centre + sizes * points, -1, 0), strict=True))
            return task.model.pointwise(task.rows, {**values, **moved}).sum(axis=-1)

        origin = np.zeros((1, len(names)))
        step = 2e-4 * min(task.marks.spread, 1.0)
        _, hessian = derivatives(loglik, origin, loglik(origin, None), None, step)
        return -hessian[0] / np.outer(sizes, sizes)

    n = data._size
    if isinstance(data, Records) and data.times is None:
        k, reach = data.k, (n + 10 * np.sqrt(n) + 40) / data.k
        return expected_information(
            family,
            values,
            names,
            lambda h: k * special.gammaincc(n, k * h),
            reach,
            data.kind == "lower",
        )
    if not task.rows.complete:
        raise InputError(
            "The expected information depends on how censoring or waiting times arise, which the "
            "data do not say. Use kind='observed'."
        )
    return expected_information(family, values, names, lambda h: n * np.exp(-h))
