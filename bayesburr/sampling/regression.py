"""A regression's posterior as the graph that nutpie compiles.

Coefficients and effects are vectors, and every number enters as ``pm.Data``, so the graph's size
does not grow with the formula, and other data under the same terms need no compile.
"""

from collections.abc import Hashable, Mapping
from itertools import count
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.regression.priors import CoefficientPrior
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.regression import RegressionProblem
from bayesburr.ppl.namespace import PYTENSOR
from bayesburr.sampling.effects import coarsest_first, guides, places
from bayesburr.sampling.mixture import Frame


class RegressionGraph:
    """The density of `bayesburr.ppl.model`, in a frame's coordinates and those of the guides.

    `near` holds effects that are typical of the posterior, if any are known.
    """

    def __init__(
        self,
        posterior: LogPosterior,
        problem: RegressionProblem,
        frame: Frame,
        near: Mapping[str, Floats],
    ) -> None:
        self._posterior, self._problem, self._frame = posterior, problem, frame
        self._family, self._coordinates = problem.family, problem.coordinates
        priors = posterior.model.priors.items()
        self._jointly = {n: prior for n, prior in priors if isinstance(prior, CoefficientPrior)}
        self._model = posterior.model.with_priors(
            {n: p for n, p in priors if n not in self._jointly}
        )
        self._effects = coarsest_first(self._family)
        self._guides = guides(problem, posterior.rows, frame, near)

    @property
    def key(self) -> Hashable:
        family, coordinates = self._family, self._coordinates
        return (
            (family.base, tuple(family.actions.items()), tuple(family.coefficients)),
            tuple((effect.name, places(effect)) for effect in self._effects),
            tuple((n, p.key, p.bounds) for n, p in self._posterior.model.priors.items()),
            (tuple(coordinates.names), coordinates.pivot, coordinates.by_level),
            tuple(term.kind for term in self._posterior.likelihood.terms),
        )

    @property
    def data(self) -> dict[str, Any]:
        posterior, model, earliest = self._posterior, self._model, self._problem.earliest
        terms = posterior.likelihood.terms
        fixed = [model.fixed[name] for name in sorted(model.fixed)]
        stated = model.prior_numbers
        lengths = [term.weight.size for term in terms]
        columns = [column for term in terms for column in (term.weight, *term.times)]
        settings = [0 * t.weight if t.setting is None else t.setting for t in terms]
        if earliest is not None:
            columns, settings = [*columns, earliest.upper], [*settings, earliest.setting]
        setting = np.concatenate(settings, axis=None).astype(int)
        found = {
            "numbers": np.concatenate([posterior.marks, fixed, stated, lengths, *columns], None),
            "linear": self._linear(),
        }
        for j, predictor in enumerate(self._family.predictors.values()):
            if predictor.names:
                found[f"design{j}"] = predictor.design[setting]
        for j, effect in enumerate(self._effects):
            curvature, pull, slopes, links = self._guides[effect.name]
            found[f"guide{j}"] = np.vstack([curvature, pull, slopes.T])
            found[f"codes{j}"] = effect.codes[setting].astype(np.int64)
            for i, other in enumerate(self._effects):
                if other.name in links:
                    found[f"link{j}_{i}"] = np.array(links[other.name], float)
        return {name: np.ascontiguousarray(values) for name, values in found.items()}

    def _linear(self) -> Floats:
        """What is linear in z: the coordinates, the coefficients, and their priors' scores.

        The first row is the value at the centre, and each other the change along one axis.
        """
        (centre, axes), names = self._frame, self._family.coefficients
        points = centre + np.vstack([0 * centre, axes.T])
        coordinates, marks = self._coordinates, self._posterior.marks
        moves = points[:, len(centre) - len(coordinates.together) :]
        values = coordinates.coefficients(NUMPY, coordinates.basis, moves, marks.spread)
        values = values + [self._model.fixed.get(name, 0.0) for name in names]
        params = dict(zip(names, values.T, strict=True))
        scores = [prior.score(NUMPY, params, marks) for prior in self._jointly.values()]
        table = np.column_stack([points, values, *scores])
        table[1:] -= table[0]
        return table

    def build(self) -> pm.Model:
        coordinates, names = self._coordinates, self._family.coefficients
        terms, d = self._posterior.likelihood.terms, len(coordinates.names)
        with pm.Model(model=None, check_bounds=False) as built:
            data = {name: pm.Data(name, values) for name, values in self.data.items()}
            numbers, place = data["numbers"], count()
            marks = Landmarks(*(numbers[next(place)] for _ in Landmarks._fields))
            fixed = {name: numbers[next(place)] for name in sorted(self._model.fixed)}
            model = self._model.with_prior_numbers(lambda _: numbers[next(place)])
            lengths = [numbers[next(place)].astype("int64") for _ in terms]

            z = pm.Flat("z", shape=d)
            linear = data["linear"][0] + pt.dot(z, data["linear"][1:])
            point = [linear[j] for j in range(d - len(coordinates.together))]
            params, total = coordinates.single(PYTENSOR, point, fixed, marks)
            coefficients, scores = linear[d : d + len(names)], linear[d + len(names) :]
            for j, name in enumerate(names):
                if name in coordinates.singles:
                    coefficients = coefficients[j].set(params[name])
                params.setdefault(name, linear[d + j])
            shifts = self._fixed_shifts(data, coefficients)
            total += self._add_effects(data, z, params, shifts) - pt.sum(scores**2) / 2

            column, row, parts = next(place), 0, []
            for term, length in zip(terms, lengths, strict=True):
                starts = [column + i * length for i in range(1 + len(term.times))]
                weight, *times = (numbers[start : start + length] for start in starts)
                own_rows = {key: shift[row : row + length] for key, shift in shifts.items()}
                parts.append(term._replace(times=tuple(times), weight=weight, setting=own_rows))
                column, row = starts[-1] + length, row + length
            below = marks
            if self._problem.earliest is not None:
                first = {key: shift[row:] for key, shift in shifts.items()}
                below = coordinates.below(PYTENSOR, numbers[column:], first, marks)
            own, log_jacobian = coordinates.own(PYTENSOR, point, fixed, below)
            params |= own
            total += log_jacobian + model.log_prior(PYTENSOR, params, marks)
            for term in parts:
                total += pt.sum(term.weight * model.log_chances(PYTENSOR, params, term))
            pm.Potential("log_posterior", total)
        return built

    def _fixed_shifts(self, data: Parameters, coefficients: Array) -> dict[str, Array]:
        shifts, start = {}, 0
        for j, (key, predictor) in enumerate(self._family.predictors.items()):
            own = coefficients[start : (start := start + len(predictor.names))]
            shifts[key] = pt.dot(data[f"design{j}"], own) if predictor.names else 0.0
        return shifts

    def _add_effects(
        self, data: Parameters, z: Array, params: Parameters, shifts: dict[str, Array]
    ) -> Array:
        """Add each row's effects to its `shifts`, and return their log density."""
        total: Array = 0.0
        found: list[Array] = []
        for j, effect in enumerate(self._effects):
            guide, sd = data[f"guide{j}"], params[effect.sd]
            pull, precision = guide[1] + pt.dot(z, guide[2:]), guide[0] + sd**-2
            for i, coarser in enumerate(found):
                if (link := data.get(f"link{j}_{i}")) is not None:
                    own, other = link[0].astype("int64"), link[1].astype("int64")
                    pull = pull[own].inc(-link[2] * coarser[other])
            offsets = pm.Flat(f"offsets{j}", shape=places(effect))
            values = pull / precision + offsets / pt.sqrt(precision)
            found.append(pm.Deterministic(f"effects{j}", values))
            total -= pt.sum((values / sd) ** 2 + pt.log1p(guide[0] * sd**2)) / 2
            shifts[effect.key] = shifts[effect.key] + values[data[f"codes{j}"]]
        return total

    def effects(self, drawn: Mapping[str, Any]) -> dict[str, Floats]:
        """Those of the real groups, from the sampler's posterior."""
        return {
            effect.name: drawn[f"effects{j}"].values[..., : effect.size]
            for j, effect in enumerate(self._effects)
        }
