"""The best threshold for failures that were seen only within intervals.

While every failure is exact, the likelihood gains all the way to the first. An interval that
reaches below there loses its mass as the threshold passes, and the likelihood then has a kink at
each such lower end and each entry. Newton's method sticks on a kink, and every entry can part two
maxima, so the kinks and the stretches between them are tried in turn.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.model.coordinates import Coordinates
from bayesburr.model.likelihood import Likelihood
from bayesburr.optimise.newton import SETTLED, Ascent, ascend
from bayesburr.optimise.starts import PINNED

if TYPE_CHECKING:
    from bayesburr.optimise.problem import Problem

# Of more kinks than these allow, those nearest the first failure are tried, and some of the rest.
_KINKS_TIMES_ROWS, _ALWAYS_TRIED = 500_000, 32
_SHARES = np.arange(4) / 4  # of the way from each kink to the next
_HELD = 8  # the places at which the other parameters are fitted
_AMPLE = 10.0  # times the promise: more than a stuck climb has left to gain
_ON = 1e-7  # the gap, against the spread of the log times, within which a climb sticks


def among_kinks(
    problem: "Problem", ends: Ascent, to_beat: Floats | float, climb: Callable[[Floats], Ascent]
) -> Ascent:
    """The ends of a search, and further ones if kinks may have kept it from the best."""
    if (j := _place_of_threshold(problem)) is None:
        return ends
    reaching, entering, times = _below(problem)
    best = ends.highest()
    # Without entries there is one maximum, and a climb's promise says how far off it can be.
    stuck = ~(best.promise < SETTLED) & ~(best.value < to_beat - _AMPLE * (1 + best.promise))
    doubtful = entering | stuck | (best.point[:, j] > PINNED / 2)
    if not (sets := np.flatnonzero(reaching & doubtful & np.isfinite(best.value))).size:
        return ends
    held = _held(problem, _best_places(problem, best.point[sets], times[sets], sets, j), sets, j)
    starts = np.full((len(times), *held.shape[1:]), np.nan)
    starts[sets] = held
    point, value, promise = climb(starts)
    # A climb that has stuck on another kink has left the other parameters short.
    point[sets] = _held(problem, point[sets], sets, j)
    value[sets] = np.where(np.isfinite(value[sets]), problem(point[sets], sets), -np.inf)
    return Ascent(*map(np.hstack, zip(ends, (point, value, promise), strict=True)))


def _best_places(problem: "Problem", best: Floats, kinks: Floats, sets: Indices, j: int) -> Floats:
    """For each of some data sets, its `best` point with the most promising thresholds."""
    marks = problem.marks_of(sets[:, None])
    most = max(_KINKS_TIMES_ROWS // problem.size, _ALWAYS_TRIED)
    trials = _trials(kinks, marks.spread, most)
    places = cast(Coordinates, problem.coordinates).threshold_at(trials, marks)
    points = best[:, None].repeat(count := places.shape[1], axis=1)
    points[..., j] = places = np.minimum(places, PINNED)
    if count > _HELD:
        # The other parameters drift with the threshold, so each stretch is judged with its own.
        stretch = -(-count // _HELD)
        points = _held(problem, points[:, ::stretch], sets, j)[:, np.arange(count) // stretch]
        points[..., j] = places
        order = np.argsort(-problem(points, sets), kind="stable")
        points = np.take_along_axis(points, order[:, :_HELD, None], 1)
    return points


def on_a_kink(problem: "Problem", point: Floats) -> bool:
    """Whether the threshold at a point of one data set's problem lies on one."""
    if (j := _place_of_threshold(problem)) is None:
        return False
    gaps = np.log(_below(problem)[2][0, 1:] / problem.parameters(point)[problem.names[j]])
    return bool((np.abs(gaps) < _ON * problem.marks.spread).any())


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


def _trials(kinks: Floats, spread: Floats, most: int) -> Floats:
    """Each data set's distinct kinks, points between them, and some beneath, falling."""
    kinks = -np.sort(-kinks)
    kinks[:, 1:][kinks[:, 1:] == kinks[:, :-1]] = np.nan
    kinks = -np.sort(-kinks)
    last = np.isfinite(kinks).sum(axis=1, keepdims=True) - 1
    ranks = np.arange(min(last.max() + 1, most))
    ranks = np.maximum(ranks, (last * (ranks / (most - 1)) ** 3).astype(int))
    kinks = np.take_along_axis(kinks, ranks, 1)
    floor = np.nanmin(kinks, axis=1, keepdims=True) * np.exp(-spread / 5)
    below = np.fmax(np.hstack([kinks[:, 1:], floor]), floor)
    return (kinks[..., None] + (below - kinks)[..., None] * _SHARES).reshape(len(kinks), -1)


def _held(problem: "Problem", points: Floats, sets: Indices, j: int) -> Floats:
    """The points at which climbs end that may not move coordinate `j`."""
    which = sets.repeat(points.shape[1])
    origins = points.reshape(len(which), 1, -1)
    axes = np.delete(np.eye(points.shape[2]), j, axis=0) * problem.lengths[which, None]

    def moved(steps: Floats, climbs: Indices) -> Floats:
        return origins[climbs] + steps @ axes[climbs]

    every = np.arange(len(which))
    steps, _, _ = ascend(
        lambda steps, climbs: problem(moved(steps, climbs), which[climbs]),
        np.zeros(axes.shape[:2]),
        every,
    )
    return moved(steps[:, None], every).reshape(points.shape)
