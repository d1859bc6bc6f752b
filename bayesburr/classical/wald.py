"""Standard errors and Wald intervals by the delta method."""

import numpy as np
from scipy.special import ndtri

from bayesburr.families.logspace import logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array, Formula
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results.quantity import Quantity

_POSITIVE = {"pdf", "hazard", "cumhazard", "ppf", "isf", "median"}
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
        parameter = problem.family.parameters.get(quantity.parameter or "")
        self._forward: Formula = np.positive
        self._back: Formula = np.positive
        if quantity.method in _FROM_LEVEL:
            self._quantity = Quantity(problem.family, _level, quantity.args)
            self._back = _FROM_LEVEL[quantity.method]
        elif quantity.method in _POSITIVE or (parameter and parameter.domain != "real"):
            self._forward, self._back = np.log, np.exp

    def at(self, points: Array) -> Array:
        """The values, of shape (n, ...), at n points in the problem's coordinates."""
        values = self._quantity.over(self._problem.family, self._problem.parameters(points))
        with np.errstate(all="ignore"):
            return self._forward(values)

    def back(self, one_end: Array, other_end: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            ends = self._back(one_end), self._back(other_end)
        return np.minimum(*ends), np.maximum(*ends)


def _level(distribution: Array, x: Array) -> Array:
    return distribution._evaluate("level", x)


def sensitivity(scale: Unbounded, optimum: Optimum) -> tuple[Array, Array]:
    """A quantity's value, and its change for one standard error along each principal axis."""
    root = optimum.root_covariance
    step = 1e-5 / np.linalg.norm(root, axis=0)
    moves = (root * step).T
    values = scale.at(optimum.point + np.concatenate([np.zeros((1, len(root))), moves, -moves]))
    ahead, behind = np.split(values[1:], 2)
    with np.errstate(invalid="ignore"):
        change = np.where(ahead == behind, 0.0, ahead - behind)
    return values[0], np.moveaxis(change, 0, -1) / (2 * step)


def wald_interval(
    problem: Problem, optimum: Optimum, quantity: Quantity, prob: float
) -> tuple[Array, Array]:
    scale = Unbounded(problem, quantity)
    centre, changes = sensitivity(scale, optimum)
    reach = ndtri((1 + prob) / 2) * np.linalg.norm(changes, axis=-1)
    return scale.back(centre - reach, centre + reach)


def covariance_factors(problem: Problem, optimum: Optimum, names: list[str]) -> Array:
    """F such that F F' is the parameters' covariance; nan in the row of one that has none."""
    factors = np.full((len(names), 1), np.nan)
    if optimum.root_covariance is not None:
        factors = np.zeros((len(names), optimum.root_covariance.shape[1]))
        for row, name in enumerate(names):
            _, changes = sensitivity(Unbounded(problem, Quantity(problem.family, name)), optimum)
            logged = problem.family.parameters[name].domain != "real"
            factors[row] = changes * (optimum.values[name] if logged else 1.0)
            if not optimum.root_covariance[problem.names.index(name)].any():
                factors[row] = np.nan
    return factors
