"""Searching the laws on a family's edges, which its own search only nears."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.family import Limit
from bayesburr.families.namespace import Array, Parameters
from bayesburr.model.coordinates import law_spread
from bayesburr.optimise.newton import Ascent
from bayesburr.optimise.problem import Problem

Reached: TypeAlias = tuple[Limit, Problem, Ascent]  # with each data set's best end

TIE = 1e-7  # criteria this close are equal, and the simpler law wins
_SCREENED = 1000  # rows, from which limits are tried on condensed ones before they are finished


def limit_problems(problem: Problem) -> Iterator[tuple[Limit, Problem]]:
    """The family's named limits that the data and the fixed values leave within reach."""
    for limit in filter(problem.reaches, problem.family.limits):
        names = [limit.values[name] for name in problem.fixed]
        if not all(isinstance(name, str) for name in names):
            continue
        fixed = dict(zip(map(str, names), problem.fixed.values(), strict=True))
        if limit.truncated:
            if not problem.least_entry:
                continue
            if limit.law.threshold:
                fixed[limit.law.threshold] = _far_below(problem)
        # At a threshold that is itself a data point, the limit's density is only half.
        if not np.any(fixed.get(limit.law.threshold or "") == problem.marks.first_failure):
            yield limit, problem.under(limit.law, fixed)


def search_limits(problem: Problem) -> tuple[list[Reached], Indices, Floats]:
    """Each limit's best ends; and for each data set, which limit is highest, and how high."""
    height = np.full(len(problem.marks.spread), -np.inf)
    number = np.zeros(len(height), int)
    limits: list[Reached] = []
    for limit, edge in limit_problems(problem):
        ends = edge.search(to_beat=height).highest()
        wins = ends.value > height + TIE
        number[wins], height = len(limits), np.where(wins, ends.value, height)
        limits.append((limit, edge, ends))
    return limits, number, height


def _far_below(problem: Problem) -> float:
    """A threshold that leaves next to no mass above the entry, yet enough for a float."""
    depth = 100 * np.min(law_spread(problem.marks))
    return max(problem.least_entry * float(np.exp(-depth)), 1e-300)


def shown_at(limit: Limit, values: Parameters) -> dict[str, Array]:
    """A family's parameters at one of its limits, from those of the limiting law."""
    with np.errstate(all="ignore"):
        return {
            name: values[to] if isinstance(to, str) else to(**values) if callable(to) else to
            for name, to in limit.values.items()
        }


def search_with_limits(problem: Problem) -> tuple[Ascent, Reached | None]:
    """For one data set, the family's ends, and the best limit if none of them is higher."""
    rough = problem.rough if problem.size > _SCREENED else None
    limits, (number,), (height,) = search_limits(rough or problem)
    found = problem.search(to_beat=height).only()
    if rough and _need_every_row(problem, bar := height, found.only(found.value.argmax())):
        limits, (number,), (height,) = search_limits(problem)
        if (
            bar > max(height, found.value.max()) + problem.rough_error
        ):  # climbs were given up unfairly
            found = problem.search(to_beat=height).only()
    wins = np.isfinite(height) and height >= found.value.max() - TIE
    return found, limits[number] if wins else None


def _need_every_row(problem: Problem, rough_height: Floats, first: Ascent) -> bool:
    if rough_height == -np.inf or problem.may_reach(rough_height, first.value):
        return True
    return bool(problem.is_misjudged(first.point[None], first.value).item())
