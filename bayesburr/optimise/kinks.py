"""The best threshold for failures that were seen only within intervals.

While every failure is exact, the likelihood gains all the way to the first. An interval that
reaches below there loses its mass as the threshold passes, and the likelihood then has a kink at
each such lower end and each entry. Newton's method sticks on a kink, and every entry can part two
maxima, so the kinks and the stretches between them are tried in turn.
"""

from typing import TYPE_CHECKING, cast

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.model.coordinates import Coordinates
from bayesburr.model.likelihood import Likelihood
from bayesburr.optimise.newton import SETTLED, Ascent, ascend
from bayesburr.optimise.starts import PINNED

if TYPE_CHECKING:
    from bayesburr.optimise.problem import Problem

_MOST_KINKS = 64  # of more, those nearest the first failure are tried, and a spread of the rest
_HELD, _FREED = 8, 3  # the places at which the other parameters are fitted; those that go on
_ON = 1e-7  # the gap, against the spread of the log times, within which a climb sticks


def starts_among_kinks(problem: "Problem", ends: Ascent) -> Floats | None:
    """Further starts for the data sets whose best end may be beaten, and nan for the rest."""
    if (j := _place_of_threshold(problem)) is None:
        return None
    reaching, entering, times = _below(problem)
    best = ends.highest()
    doubtful = entering | ~(best.promise < SETTLED) | (best.point[:, j] > PINNED / 2)
    if not (sets := np.flatnonzero(reaching & doubtful & np.isfinite(best.value))).size:
        return None

    marks = problem.marks_of(sets[:, None])
    trials = _trials(times[sets], marks.spread)
    places = cast(Coordinates, problem.coordinates).threshold_at(trials, marks)
    points = best.point[sets, None].repeat(places.shape[1], axis=1)
    points[..., j] = np.minimum(places, PINNED)
    points = _highest(points, problem(points, sets), _HELD)
    kept = _highest(*_held(problem, points, sets, j), _FREED)
    starts = np.full((len(times), *kept.shape[1:]), np.nan)
    starts[sets] = kept
    return starts


def on_a_kink(problem: "Problem", end: Ascent) -> list[int]:
    """The threshold's coordinate, if a kink is what holds the end of one data set's search."""
    if end.promise < SETTLED or (j := _place_of_threshold(problem)) is None:
        return []
    threshold = problem.parameters(end.point)[problem.names[j]]
    gaps = np.abs(np.log(_below(problem)[2][0, 1:] / threshold))
    return [j] * bool((gaps < _ON * problem.marks.spread).any())


def _place_of_threshold(problem: "Problem") -> int | None:
    """Under a formula the kinks move with the coefficients, and a sampler needs no summit."""
    name, of_rows = problem.family.threshold, isinstance(problem.criterion, Likelihood)
    plain = of_rows and problem.family is problem.model.base and not problem.jacobian
    return problem.names.index(name) if plain and name in problem.names else None


def _below(problem: "Problem") -> tuple[Flags, Flags, Floats]:
    """Whether an interval reaches below the first failure; whether an entry does; the kinks."""
    likelihood, first = cast(Likelihood, problem.criterion), problem.marks.first_failure[:, None]
    reaching, entering = np.zeros((2, len(first)), bool)
    kinks = [first]
    for kind, (start, *_), weight, *_ in likelihood.terms:
        if kind == "logcdf":
            reaching |= (weight > 0).any(axis=1)
        elif kind in ("between", "logsf"):
            early = (start < first) & (weight != 0)
            reaching |= (early & (weight > 0)).any(axis=1) & (kind == "between")
            entering |= (early & (weight < 0)).any(axis=1)
            kinks.append(np.where(early, start, np.nan))
    return reaching, entering, np.hstack(kinks)


def _trials(kinks: Floats, spread: Floats) -> Floats:
    """Each data set's distinct kinks, the middles between them, and a point below them all."""
    kinks = -np.sort(-kinks)
    kinks[:, 1:][kinks[:, 1:] == kinks[:, :-1]] = np.nan
    kinks = -np.sort(-kinks)
    last = np.isfinite(kinks).sum(axis=1, keepdims=True) - 1
    ranks = np.arange(min(last.max() + 1, _MOST_KINKS))
    ranks = np.maximum(ranks, (last * (ranks / (_MOST_KINKS - 1)) ** 3).astype(int))
    kinks = np.take_along_axis(kinks, ranks, 1)
    beneath = np.nanmin(kinks, axis=1, keepdims=True) * np.exp(-spread / 10)
    return np.hstack([kinks, (kinks[:, 1:] + kinks[:, :-1]) / 2, beneath])


def _highest(points: Floats, values: Floats, count: int) -> Floats:
    return np.take_along_axis(points, np.argsort(-values, kind="stable")[:, :count, None], 1)


def _held(problem: "Problem", points: Floats, sets: Indices, j: int) -> tuple[Floats, Floats]:
    """The points and values at which climbs end that may not move coordinate `j`."""
    which = sets.repeat(points.shape[1])
    origins = points.reshape(len(which), 1, -1)
    axes = np.delete(np.eye(points.shape[2]), j, axis=0) * problem.lengths[which, None]

    def moved(steps: Floats, climbs: Indices) -> Floats:
        return origins[climbs] + steps @ axes[climbs]

    every = np.arange(len(which))
    steps, values, _ = ascend(
        lambda steps, climbs: problem(moved(steps, climbs), which[climbs]),
        np.zeros(axes.shape[:2]),
        every,
    )
    return moved(steps[:, None], every).reshape(points.shape), values.reshape(points.shape[:2])
