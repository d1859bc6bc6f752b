"""The search for a regression's maximum."""

from functools import cached_property
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families import Family
from bayesburr.families.adjusted import TIME
from bayesburr.families.family import Limit
from bayesburr.families.namespace import BLOCK, NUMPY, Parameters
from bayesburr.model.coordinates import law_spread
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.model.regression.coordinates import RegressionCoordinates
from bayesburr.model.regression.family import Regression
from bayesburr.observations.rows import Rows
from bayesburr.optimise import rowwise
from bayesburr.optimise.corner import corner
from bayesburr.optimise.differences import STEP, offsets
from bayesburr.optimise.effects import Integrated, finest
from bayesburr.optimise.newton import SETTLED, Ascent
from bayesburr.optimise.objectives import Objective, derivatives
from bayesburr.optimise.problem import Problem, as_columns
from bayesburr.optimise.spikes import spike_test
from bayesburr.optimise.starts import best_distinct

_EARLIEST = 300  # the failures against which a moving threshold is checked
_COSTLY = 200  # rows, from which the base family's starts are first climbed on residuals alone
_DRAWN_IN = 3.0  # natural steps: the furthest start, unless it is a regular maximum
_CURVED = 1e-2  # no edge is near a summit with this curvature in every direction


class RegressionProblem(Problem):
    """A `Problem` of the likelihood, or of a posterior, on rows that have settings."""

    family: Regression
    coordinates: RegressionCoordinates

    def __init__(self, model: Model, rows: Rows, likelihood: Likelihood, **settings: Any) -> None:
        family = model.regression
        if not settings.get("jacobian") and (best := corner(model, rows)):
            model = model.holding(best)
        criterion = Integrated(likelihood) if family.effects else likelihood
        super().__init__(model, criterion, model.landmarks(rows), likelihood.size, **settings)
        self._rows, self.likelihood = rows, likelihood
        self._last: tuple[bytes, Objective] | None = None
        self.rough = None

    def reaches(self, limit: Limit) -> bool:
        assert isinstance(limit.law, Regression)
        if limit.law.threshold and self.family.moves_time:
            # Each data set of a batch would need an envelope of its own.
            return self.use_limits and len(self.marks.spread) == 1 and self._rows.lower.ndim == 1
        return self.use_limits

    def under(self, family: Family, fixed: Parameters) -> Problem:
        kept = self._settings_under(family)
        return RegressionProblem(Model(family, fixed), self._rows, self.likelihood, **kept)

    @cached_property
    def earliest(self) -> Rows | None:
        """Each data set's first failures, if they bound a threshold that moves with its row."""
        moves = self.family.moves_time or self.family.threshold in self.family.predictors
        if not (moves and self.family.threshold in self.names):
            return None
        batch, family = self._rows.as_batch(), self.family
        likely = {n: self.fixed.get(n, family.start.get(n, 0.0)) for n in family.coefficients}
        shift = family.log_time_ratio(family.shifts(NUMPY, likely, batch.setting))
        ends = np.where(
            batch.count > 0, np.log(np.minimum(batch.upper, batch.cutoff)) - shift, np.inf
        )
        first = batch.along(np.argsort(ends, axis=1)[:, :_EARLIEST])
        return first.changed(
            upper=np.where(first.count > 0, np.minimum(first.upper, first.cutoff), np.inf)
        )

    def _map(self, points: Floats, which: Any) -> tuple[dict[str, Floats], Floats]:
        marks = self.marks_of(which)
        earliest = None if self.earliest is None else self.earliest[which]
        point = [points[..., j] for j in range(points.shape[-1])]
        return self.coordinates.parameters(NUMPY, point, self.fixed, marks, earliest)

    def traced(self, function: Any, knobs: int = 0) -> None:
        """Designs are matrices, for which `rowwise` is the quicker way."""

    @cached_property
    def _on_residuals(self) -> Problem:
        """The base family's problem, with the coefficients where the pilot put them."""
        base, likelihood = self.family.base, Likelihood(self.model.baseline_rows(self._rows))
        model = Model(base, {n: v for n, v in self.fixed.items() if n in base.parameters})
        plain = Problem(model, likelihood, self.marks, likelihood.size, jacobian=self.jacobian)
        plain.coordinates, plain.names = self.coordinates.base, self.coordinates.base.names
        plain.is_spike = spike_test(model, self.model.baseline_rows(self._rows))
        return plain

    def starts(self, count: int | None = None) -> Floats:
        plain = self._on_residuals
        if not plain.names:
            return np.zeros((len(self.marks.spread), 1, len(self.names)))
        starts = plain.starts(count)
        if count or self.jacobian or (self.size < _COSTLY and not self.family.effects):
            return self.coordinates.padded(starts)
        plain = plain.rough or plain
        # Any further ends are on kinks, which the coefficients will move.
        ends = Ascent(*(part[:, : starts.shape[1]] for part in plain.search(starts)))
        # What runs to an edge on the residuals may not once the coefficients move.
        reach = np.where([name == self.family.threshold for name in plain.names], np.inf, _DRAWN_IN)
        reach = reach * plain.lengths[:, None]
        best = ends.highest()
        settled = (ends.value == best.value[:, None]) & plain.is_regular(best)[:, None]
        points = np.where(settled[..., None], ends.point, ends.point.clip(-reach, reach))
        points = np.where(np.isfinite(ends.value)[..., None], points, starts)
        return self.coordinates.padded(best_distinct(ends._replace(point=points)))

    def is_plain_summit(self, end: Ascent) -> bool:
        if not (end.promise < SETTLED and self.names):
            return False
        steps, value = end.point / self.lengths, np.atleast_1d(end.value)
        hessian = derivatives(self.in_steps, steps, value, ONLY)[1][0]
        return bool(np.isfinite(hessian).all() and np.linalg.eigvalsh(-hessian)[0] > _CURVED)

    def near(self, point: Floats, which: Indices) -> Objective:
        """A quadratic in the base's coordinates and the coefficients, with the prior as it is."""
        if self.earliest is not None or self.family.rests_on_envelope:
            return self
        key = np.round(point, 12).tobytes() + which.tobytes()
        if (last := self._last) is None or last[0] != key:
            last = self._last = key, self._quadratic(point, which)
        return last[1]

    def _quadratic(self, point: Floats, which: Indices) -> Objective:
        lines = max(BLOCK // (self.size * (40 if self.family.effects else 4)), 1)
        with np.errstate(all="ignore"):
            parts = [
                self._derivatives(point[i : i + lines], which[i : i + lines])
                for i in range(0, len(point), lines)
            ]
            gradient, hessian = map(np.concatenate, zip(*parts, strict=True))
            centre = self._variables(point[:, None], self._map(point[:, None], which[:, None])[0])

        def stand_in(points: Floats, which: Indices) -> Floats:
            with np.errstate(all="ignore"):
                params, log_jacobian = self._map(points, which[:, None])
                moves = self._variables(points, params) - centre
                values = np.vecdot(moves, gradient[:, None] + moves @ hessian / 2)
                if self.log_prior:
                    values += self._prior_of(as_columns(params), which)
                return values + log_jacobian if self.jacobian else values

        return stand_in

    def _variables(self, points: Floats, params: Parameters) -> Floats:
        """Those by which `rowwise.derivatives` differentiates."""
        rest = [params[name] for name in self.family.coefficients]
        rest += [np.log(params[finest(self.family).sd])] if self.family.effects else []
        own = np.moveaxis(points[..., : len(self.coordinates.base.names)], -1, 0)
        return np.stack([np.broadcast_to(each, points.shape[:-1]) for each in (*own, *rest)], -1)

    def _derivatives(self, point: Floats, which: Indices) -> tuple[Floats, Floats]:
        own = len(self.coordinates.base.names)
        params = as_columns(self.parameters(point[:, None], which[:, None]))
        marks = self.marks_of(which[:, None])
        steps = self._steps(params, which)
        moved = point[:, None, :own] + (steps[:, None] * offsets(steps.shape[1]))[..., :own]
        around, _ = self.coordinates.own(NUMPY, [*np.moveaxis(moved, -1, 0)], self.fixed, marks)
        integrated = self.criterion if isinstance(self.criterion, Integrated) else None
        rule = integrated.rule(self.model, params, which) if integrated else None
        known = self.model, self.likelihood, params, as_columns(around)
        return rowwise.derivatives(*known, steps, which, rule)

    def _steps(self, params: Parameters, which: Indices) -> Floats:
        """Differences in time are small beside the law's own width, which groups can hide."""
        base, coordinates = self.family.base, self.coordinates.base
        own, typical = (
            {name: params[name][:, 0, 0] for name in base.parameters},
            self.marks.typical[which],
        )
        log_width = base.level(NUMPY, typical, **own) - base.log_hazard(NUMPY, typical, **own)
        usual = np.minimum(law_spread(self.marks), 1.0)[which]
        narrowness = np.nan_to_num(np.exp(log_width) / (typical * usual), nan=1.0).clip(1e-3, 1.0)

        def is_time(name: str) -> bool:
            return name == TIME or (name in base.parameters and bool(base.parameters[name].unit))

        steps = [
            self.lengths[which, j]
            * (narrowness if is_time(name) and not self._by_level(name) else 1.0)
            for j, name in enumerate(coordinates.names)
        ]
        for action in self.family.actions.values():
            steps.append(usual * narrowness if is_time(action.target) else np.ones(len(which)))
        return STEP * np.column_stack(steps)

    def _by_level(self, name: str) -> bool:
        return self.coordinates.by_level and name == self.coordinates.pivot
