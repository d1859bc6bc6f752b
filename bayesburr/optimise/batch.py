"""The best point of each data set in a batch, for bootstraps and simulation studies."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters
from bayesburr.observations.rows import Rows
from bayesburr.observations.windows import in_rows
from bayesburr.optimise import direct
from bayesburr.optimise.limits import TIE, search_limits, shown_at
from bayesburr.optimise.problem import Problem


class Part(NamedTuple):
    """The data sets of a batch whose best law is of one family."""

    index: Array
    law: Family
    values: Parameters
    shown: Parameters


class Optima(NamedTuple):
    """Each data set's best law: a member of the family, one of its limits, or none."""

    parts: list[Part]
    value: Array
    point: Array  # the best finite coordinates
    at_limit: Array
    failed: Array

    def collect(self, function: Callable[[Part], Array]) -> Array:
        """Join what `function` gives for each part along the batch, with nan for a failure."""
        results = [(part.index, function(part)) for part in self.parts]
        joined = np.full((len(self.value), *(results[0][1].shape[1:] if results else ())), np.nan)
        for index, result in results:
            joined[index] = result
        return joined

    def mapped(self, member: Callable[[Any, Parameters], tuple[Family, Parameters]]) -> "Optima":
        """The optima with each part's law and values replaced."""
        members = ((part.index, *member(part.law, part.values)) for part in self.parts)
        return self._replace(parts=[Part(index, law, own, own) for index, law, own in members])

    def each(
        self, function: Callable[[Distribution, Array], Array], x: Array, rows: Rows | None = None
    ) -> Array:
        """``function(law, x)`` for each data set's law in its `rows`, and its own line of `x`."""

        def of_part(part: Part) -> Array:
            columns = {name: value[:, None] for name, value in part.values.items()}
            law = Distribution(part.law, columns)
            return function(law if rows is None else in_rows(law, rows[part.index]), x[part.index])

        return self.collect(of_part) if self.parts else np.full(x.shape, np.nan)


def best_of_each(problem: Problem, hopeless: Array, starts: Array | None = None) -> Optima:
    """Search every data set, of which those marked `hopeless` count as failures."""
    every = np.arange(len(hopeless))
    limits, number, height = search_limits(problem)
    point, value, settled = problem.best(starts, height)
    doubtful = ~settled & ~hopeless & (value > height + TIE)
    if doubtful.any() and (plain := problem.unpivoted()):
        again = np.where(doubtful[:, None], plain.converted(point, problem, every), np.nan)
        its_point, its_value, found = plain.best(again[:, None])
        point = np.where(found[:, None], problem.converted(its_point, plain, every), point)
        value, settled = np.where(found, its_value, value), settled | found
    own = problem.parameters(point, every)
    candidates = [(problem.family, own, own)]
    winner = np.where(np.isfinite(height) & (height >= value - TIE), number + 1, 0)
    value = np.where(winner, height, value)
    for limit, edge, ends in limits:
        values = edge.parameters(ends.point, every)
        candidates.append((limit.law, values, shown_at(limit, values)))

    failed = hopeless | ~np.isfinite(value)
    parts = []
    for place, (law, *versions) in enumerate(candidates):
        if (index := np.flatnonzero((winner == place) & ~failed)).size:
            chosen = (
                {name: np.broadcast_to(v, len(every))[index] for name, v in version.items()}
                for version in versions
            )
            parts.append(Part(index, law, *chosen))
    return Optima(parts, value, point, ((winner > 0) | ~settled) & ~failed, failed)


def directly(
    problem: Problem, batch: Rows, hopeless: Array, search: Callable[[Array], Optima]
) -> Optima:
    """Use the short cut, and ``search(index)`` for the data sets of which it is not sure."""
    found = direct.maxima(problem.family, batch, thorough=False)
    params, value, settled, _ = found[problem.family]
    with np.errstate(all="ignore"):
        point = problem.coordinates.locate(params, problem.marks)
    parts, at_limit, failed = [], ~settled & ~hopeless, hopeless.copy()
    unsure = ~hopeless
    for law, (params, its_value, sure, _) in found.items():
        if (index := np.flatnonzero(sure & ~hopeless)).size:
            values = shown = {name: each[index] for name, each in params.items()}
            if law is not problem.family:
                limits = shown_at(problem.family.limit_at(law), values)
                shown = {name: np.broadcast_to(to, index.shape) for name, to in limits.items()}
            parts.append(Part(index, law, values, shown))
            value[index], unsure[index] = its_value[index], False
    if (rest := np.flatnonzero(unsure)).size:
        more = search(rest)
        parts += [part._replace(index=rest[part.index]) for part in more.parts]
        value[rest], point[rest], at_limit[rest], failed[rest] = more[1:]
    return Optima(parts, value, point, at_limit, failed)
