"""A regression's coordinates: the base family's, and then those of what the formula adds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.adjusted import HAZARD, TIME
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.coordinates import Bounds, Coordinates
from bayesburr.model.regression.family import Regression
from bayesburr.observations.rows import Rows

_CLEAR_OF_ROUNDING = 1 - 1e-12


class Basis(NamedTuple):
    """All the coefficients, as ``start + axes @ (u * strides)``; `timed` marks the u on time."""

    start: Array
    axes: Array
    timed: Array

    def strides(self, xp: Namespace, spread: Array) -> Array:
        return 1 + self.timed * (xp.minimum(spread, 1.0) - 1)


class RegressionCoordinates:
    """Coefficients move as those of orthonormal columns, so their units and origins do not matter.

    Attributes
    ----------
    base : Coordinates
    singles : list of str
        The standard deviations, and any coefficients that a prior bounds.
    together : list of str
        The other free coefficients, which `basis` maps.
    """

    def __init__(
        self,
        family: Regression,
        free: Sequence[str],
        bounds: Bounds,
        pivot: bool | str = True,
        by_level: bool = False,
    ) -> None:
        self.family, self.bounds, base = family, dict(bounds), family.base
        # A group's effect trades against the baseline, along a line if they act in the same way.
        targets = {family.actions[effect.key].target for effect in family.effects}
        if pivot is True and targets == {HAZARD} and base.multiplier:
            pivot = base.multiplier.name if base.multiplier.tail == "logsf" else True
        by_level = by_level and TIME not in targets
        self.base = Coordinates(
            base, [n for n in free if n in base.parameters], bounds, pivot, by_level
        )
        self.pivot, self.by_level = self.base.pivot, self.base.by_level
        self.together = [n for n in family.coefficients if n in free and n not in bounds]
        self.singles = [n for n in free if n not in (*base.parameters, *self.together)]
        self.names = [*self.base.names, *self.singles, *self.together]
        self._timed_sds = [e.sd for e in family.effects if family.actions[e.key].target == TIME]

        axes = np.zeros((len(family.coefficients), len(self.together)))
        timed: list[bool] = []
        for key, predictor in family.predictors.items():
            if names := [name for name in predictor.names if name in self.together]:
                places = [family.coefficients.index(name) for name in names]
                axes[places, len(timed) : len(timed) + len(names)] = np.linalg.inv(
                    predictor.root(names)
                )
                timed += [family.actions[key].target == TIME] * len(names)
        start = [
            family.start.get(n, 0.0) if n in self.together else 0.0 for n in family.coefficients
        ]
        self.basis = Basis(np.array(start), axes, np.array(timed, float))
        self._places = {name: place for place, name in enumerate(family.coefficients)}

    def parameters(
        self,
        xp: Namespace,
        point: Sequence[Array],
        fixed: Parameters,
        marks: Landmarks,
        earliest: Rows | None = None,
    ) -> tuple[dict[str, Array], Array]:
        """Return all the parameters, and the log Jacobian of the map up to a constant.

        A threshold that moves with the coefficients is kept below the `earliest` failures.
        """
        params, log_jacobian = self.single(xp, point, fixed, marks)
        if self.together:
            moves = np.stack(point[-len(self.together) :], axis=-1)
            spread = np.expand_dims(marks.spread, -1)
            values = self.coefficients(xp, self.basis, moves, spread)
            params |= {name: values[..., self._places[name]] for name in self.together}
        if earliest is not None:
            columns = {name: np.expand_dims(params[name], -1) for name in self.family.coefficients}
            shifts = self.family.shifts(xp, columns, earliest.setting)
            marks = self.below(xp, earliest.upper, shifts, marks)
        own, log_slope = self.own(xp, point, fixed, marks)
        return params | own, log_jacobian + log_slope

    def below(self, xp: Namespace, times: Array, shifts: Parameters, marks: Landmarks) -> Landmarks:
        """The landmarks, with the first failure among `times` once their shifts are taken out."""
        own = shifts.get(self.family.location or "", 0.0)
        residuals = times * xp.exp(-self.family.log_time_ratio(shifts) - own)
        return marks._replace(first_failure=_CLEAR_OF_ROUNDING * residuals.min(axis=-1))

    def own(
        self, xp: Namespace, point: Sequence[Array], fixed: Parameters, marks: Landmarks
    ) -> tuple[dict[str, Array], Array]:
        """The base family's parameters, from the first coordinates."""
        held = {name: fixed[name] for name in self.family.base.parameters if name in fixed}
        return self.base.parameters(
            xp, [point[j] for j in range(len(self.base.names))], held, marks
        )

    def single(
        self, xp: Namespace, point: Sequence[Array], fixed: Parameters, marks: Landmarks
    ) -> tuple[dict[str, Array], Array]:
        params, log_jacobian = dict(fixed), 0.0
        for j, name in enumerate(self.singles, len(self.base.names)):
            if name in self.bounds:
                params[name], log_slope = self.base.within_bounds(xp, name, point[j], marks)
            else:
                log_slope = point[j] + self.log_typical_sd(xp, name, marks.spread)
                params[name] = xp.exp(log_slope)
            log_jacobian = log_jacobian + log_slope
        return params, log_jacobian

    def log_typical_sd(self, xp: Namespace, name: str, spread: Array) -> Array:
        return xp.log(0.5 * (spread if name in self._timed_sds else 1.0))

    @staticmethod
    def coefficients(xp: Namespace, basis: Basis, moves: Array, spread: Array) -> Array:
        """Every coefficient along the last axis, with 0 for those that are not `together`."""
        return basis.start + (moves * basis.strides(xp, spread)) @ basis.axes.T

    def locate(self, params: Parameters, marks: Landmarks) -> Floats:
        """The point that has these parameters, where no bound, threshold or chart applies."""
        own = {name: params[name] for name in self.family.base.parameters}
        point = [*np.moveaxis(self.base.locate(own, marks), -1, 0)] if self.base.names else []
        point += [
            np.log(params[n]) - self.log_typical_sd(NUMPY, n, marks.spread) for n in self.singles
        ]
        if self.together:
            places, (start, axes, _) = [self._places[n] for n in self.together], self.basis
            values = np.stack(np.broadcast_arrays(*(params[n] for n in self.together)), axis=-1)
            moves = (values - start[places]) @ np.linalg.inv(axes[places]).T
            strides = self.basis.strides(NUMPY, np.expand_dims(marks.spread, -1))
            point += [*np.moveaxis(moves / strides, -1, 0)]
        return np.stack(np.broadcast_arrays(*point), axis=-1)

    def lengths(self, marks: Landmarks) -> Floats:
        return self.padded(self.base.lengths(marks), 1.0)

    def padded(self, points: Floats, value: float = 0.0) -> Floats:
        """Points of the base family's coordinates, with the others at one value."""
        rest = np.full((*points.shape[:-1], len(self.names) - points.shape[-1]), value)
        return np.concatenate([points, rest], axis=-1)

    def scatter(self, count: int, marks: Landmarks) -> Floats:
        return self.padded(self.base.scatter(count, marks))

    def guesses(self, marks: Landmarks) -> Floats:
        return self.padded(self.base.guesses(marks))
