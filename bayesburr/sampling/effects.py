"""Coordinates for groups' effects in which they are nearly standard normal, given all else.

Effects as they stand sample badly where a group has few data, and effects over their standard
deviation where it has many. Each is therefore measured from the normal law that it would have if
its group's log-likelihood were quadratic. That is a change of variables, so a poor approximation
costs time and not accuracy.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Parameters
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.observations.rows import Rows
from bayesburr.optimise.effects import finest, given_data
from bayesburr.optimise.regression import RegressionProblem
from bayesburr.sampling.mixture import Frame

_STEP = 1e-3  # in standard deviations
_LEAST_PLACES = 8  # so that all small groupings share one compile


class Link(NamedTuple):
    """Pairs of a group and a coarser one, and the curvature of the rows that they share."""

    own: Indices
    other: Indices
    weight: Floats


class Guide(NamedTuple):
    """Each group's log-likelihood in its effect u: ``(pull + slopes @ z) u - curvature u^2 / 2``.

    The effects of the coarser groupings in `links` take from the pull.
    """

    curvature: Floats
    pull: Floats
    slopes: Floats
    links: dict[str, Link]


def places(effect: Effect) -> int:
    """The groups that are sampled. Spare ones let data with other numbers share a compile."""
    return max(1 << (effect.size - 1).bit_length(), _LEAST_PLACES)


def coarsest_first(family: Regression) -> list[Effect]:
    return sorted(family.effects, key=places)


def guides(
    problem: RegressionProblem, rows: Rows, frame: Frame, near: Mapping[str, Floats]
) -> dict[str, Guide]:
    """A guide for each effect, from the frame's centre and any effects that are known `near` it."""
    family, params = problem.family, problem.parameters(frame.centre)
    if family.effects and not near:
        best = {finest(family).name: given_data(problem.likelihood, family, params)[0]}
        near = {effect.name: np.zeros(effect.size) for effect in family.effects} | best
    found, setting = {}, rows.setting.astype(int)
    for key in dict.fromkeys(effect.key for effect in family.effects):
        effects = [effect for effect in coarsest_first(family) if effect.key == key]
        curvature, pull, slopes = _each_row(problem, rows, frame, near, effects[-1])
        pull = pull + curvature * sum(near[e.name][e.codes[setting]] for e in effects)
        while effects:
            effect = effects.pop()
            codes, count = effect.codes[setting], places(effect)
            links = {e.name: _link(codes, e.codes[setting], curvature) for e in effects}
            totals = [np.bincount(codes, column, count) for column in (curvature, pull, *slopes.T)]
            guide = Guide(np.maximum(totals[0], 0.0), totals[1], np.column_stack(totals[2:]), links)
            found[effect.name] = guide
            if effects:  # what is left to a coarser grouping, once this one has taken its share
                share = curvature / (guide.curvature + params[effect.sd] ** -2.0)[codes]
                pull = pull - share * guide.pull[codes]
                slopes = slopes - share[:, None] * guide.slopes[codes]
                pairs = _pairs(codes, effects[-1].codes[setting])[1]
                curvature = curvature - share * np.bincount(pairs, curvature)[pairs]
    return found


def _each_row(
    problem: RegressionProblem, rows: Rows, frame: Frame, near: Parameters, effect: Effect
) -> tuple[Floats, Floats, Floats]:
    """Each row's curvature and slope in a predictor, and that slope's change along each axis."""

    def loglik(point: Floats, shift: float) -> Floats:
        moved = {**problem.parameters(point), **near, effect.name: near[effect.name] + shift}
        return problem.model.pointwise(rows, moved)

    def slope(point: Floats) -> Floats:
        return (loglik(point, step) - loglik(point, -step)) / (2 * step)

    step = _STEP * min(float(problem.marks.spread[0]), 1.0) / 10
    with np.errstate(all="ignore"):
        at_centre = [loglik(frame.centre, shift) for shift in (-step, 0.0, step)]
        curvature = -np.diff(at_centre, 2, axis=0)[0] / step**2
        pull = slope(frame.centre)
        slopes = np.transpose([slope(frame.centre + _STEP * axis) - pull for axis in frame.axes.T])
    # Truncation can bend a row's log-likelihood the other way.
    usable = np.isfinite(curvature + slopes.sum(axis=1))
    codes = effect.codes[rows.setting.astype(int)]
    usable &= np.bincount(codes, np.where(usable, curvature, 0.0))[codes] > 0
    curvature, pull = np.where(usable, [curvature, pull], 0.0)
    return curvature, pull, np.where(usable[:, None], slopes / _STEP, 0.0)


def _pairs(own: Indices, other: Indices) -> tuple[Indices, Indices]:
    """A row of each pair of groups that share any, and each row's pair."""
    return np.unique(own * (other.max() + 1) + other, return_index=True, return_inverse=True)[1:]


def _link(own: Indices, other: Indices, curvature: Floats) -> Link:
    first, pairs = _pairs(own, other)
    return Link(own[first], other[first], np.bincount(pairs, curvature))
