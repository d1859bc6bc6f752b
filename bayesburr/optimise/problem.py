"""A criterion to maximise over a family's free parameters, for a batch of data sets."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import TypeAlias

import numpy as np

from bayesburr.families import Family
from bayesburr.families.namespace import BLOCK, NUMPY, Array, Parameters, shaped
from bayesburr.families.parameter import Landmarks
from bayesburr.likelihood import Likelihood
from bayesburr.observations.rows import Rows
from bayesburr.optimise.condensing import condensed
from bayesburr.optimise.coordinates import Bounds, Coordinates
from bayesburr.optimise.newton import Ascent, ascend
from bayesburr.optimise.spikes import SpikeTest, spike_test

# criterion(family, params, which): as `Likelihood.__call__`.
Criterion: TypeAlias = Callable[[Family, Parameters, Array], Array]

# Starts by number of free parameters: four or more often mean several maxima.
_STARTS = (1, 1, 2, 3, 24, 40)
_CANDIDATES_A_START = 8
_POLISHED = 6  # the most ends of a rough search that go on to the full data
CLIMBING = 1e-2  # an end that promises more is on its way to infinity
DISTINCT = 2e-3  # ends whose criteria are closer than this are one optimum
SETTLED = 1e-6  # the most that a further step may promise at a maximum


class Problem:
    """A criterion as a function of `Coordinates`: an objective for `ascend`.

    Parameters
    ----------
    family : Family
    fixed : mapping
    criterion : callable
    marks : Landmarks
        Those of the data set, or of each one in a batch.
    size : int
        Roughly how many density evaluations one value of the criterion takes.
    bounds : mapping, optional
    jacobian : bool
        Whether the criterion is a log density, to be carried into the coordinates.
    is_spike : callable, optional
        Marks ends of a search that are no true maxima.
    use_limits : bool
        Whether the criterion has a meaning for the family's limits, as a posterior has not.
    """

    def __init__(
        self,
        family: Family,
        fixed: Parameters,
        criterion: Criterion,
        marks: Landmarks,
        size: int,
        *,
        bounds: Bounds | None = None,
        jacobian: bool = False,
        is_spike: SpikeTest | None = None,
        use_limits: bool = True,
    ) -> None:
        self.family, self.fixed, self.criterion = family, fixed, criterion
        self.marks = Landmarks(*map(np.atleast_1d, marks))
        self.size, self.jacobian = size, jacobian
        self.is_spike, self.use_limits = is_spike, use_limits
        self.coordinates = Coordinates(family, family.free(fixed), bounds)
        self.names = self.coordinates.names

    def under(self, family: Family, fixed: Parameters) -> "Problem":
        """The same criterion and data, for another family."""
        return Problem(family, fixed, self.criterion, self.marks, self.size)

    def parameters(self, points: Array, which: Array = 0) -> dict[str, Array]:
        """All the parameters at `points`, whose last axis holds the coordinates."""
        with np.errstate(all="ignore"):
            params, _ = self._map(np.asarray(points), which)
        shape = np.shape(points)[:-1]
        return {name: shaped(params[name], shape) for name in self.family.parameters}

    def _map(self, points: Array, which: Array) -> tuple[dict[str, Array], Array]:
        marks = Landmarks(*(mark[which] for mark in self.marks))
        point = [points[..., j] for j in range(points.shape[-1])]
        return self.coordinates.parameters(NUMPY, point, self.fixed, marks)

    def __call__(self, points: Array, which: Array) -> Array:
        with np.errstate(all="ignore"):
            params, log_jacobian = self._map(points, which[:, None])
            values = self.evaluate(params, which, points.shape[1])
            if self.jacobian:
                values = values + log_jacobian
            usable = np.isfinite(values)
            for name in self.names:
                if self.family.parameters[name].domain != "real":
                    # Beyond this range a parameter has too few digits left to be trusted.
                    usable &= (params[name] > 1e-300) & (params[name] < 1e300)
        return np.where(usable, values, -np.inf)

    def evaluate(self, params: Parameters, which: Array, count: int) -> Array:
        """The criterion at parameters of shape (p, count), taken in cache-sized blocks."""
        values = np.empty((len(which), count))
        across = min(count, max(BLOCK // self.size, 16))
        down = max(BLOCK // (self.size * across), 1)
        for row in range(0, len(which), down):
            for column in range(0, count, across):
                block = np.s_[row : row + down, column : column + across]
                part = {n: v[block][..., None] if np.ndim(v) else v for n, v in params.items()}
                values[block] = self.criterion(self.family, part, which[block[0]])
        return values

    @cached_property
    def _rough(self) -> "Problem | None":
        """The same problem on condensed data, where that is much cheaper."""
        criterion = condensed(self.criterion) if isinstance(self.criterion, Likelihood) else None
        if criterion is None:
            return None
        rough = copy(self)
        rough.criterion, rough.size, rough._rough = criterion, criterion.size, None
        return rough

    def starts(self, count: int | None = None) -> Array:
        """Starts of shape (data sets, count, d): the best of a scatter, and some others."""
        count = count or _STARTS[min(len(self.names), len(_STARTS) - 1)]
        points = self.coordinates.scatter(count * _CANDIDATES_A_START, self.marks)
        values = (self._rough or self)(points, np.arange(len(points)))
        ranking = np.argsort(-values, axis=1, kind="stable")
        ranks = np.arange(count)
        ranks = np.where(ranks < 4, ranks, 4 + 5 * (ranks - 4))
        return np.take_along_axis(points, ranking[:, ranks, None], axis=1)

    def search(self, starts: Array | None = None) -> Ascent:
        """Climb from every start; the results have the data sets along their first axis."""
        starts = self.starts() if starts is None else starts
        if self._rough and self.names:
            starts = _best_distinct(self._rough.search(starts))
        sets, count, d = starts.shape
        which = np.repeat(np.arange(sets), count)

        def spikes(point: Array, index: Array) -> Array:
            assert self.is_spike
            return self.is_spike(self.parameters(point, which[index]), which[index])

        flat = starts.reshape(sets * count, d)
        ends = ascend(self, flat, which, abandon=spikes if self.is_spike else None)
        if self.is_spike:
            ends.value[spikes(ends.point, np.s_[:]) | (ends.promise > CLIMBING)] = -np.inf
        return Ascent(*(part.reshape(sets, count, *part.shape[1:]) for part in ends))

    def best(self, starts: Array | None = None) -> tuple[Array, Array, Array]:
        """Each data set's best point and value, and whether that is a point of rest."""
        ends = self.search(starts)
        point, value, promise = (
            part[np.arange(len(part)), ends.value.argmax(axis=1)] for part in ends
        )
        # The scale of widely spread data may lie far from their centre, and still be finite.
        wide = np.where(
            [name == self.coordinates.pivot for name in self.names], self.marks.spread[:, None], 1.0
        )
        near = np.abs(point) < 12 * np.maximum(wide, 1.0)
        return point, value, (promise < SETTLED) & near.all(axis=1)


def _best_distinct(ends: Ascent) -> Array:
    """Each data set's best few ends; nan, from which no search starts, stands for a repeat."""
    order = np.argsort(-ends.value, axis=1, kind="stable")
    with np.errstate(invalid="ignore"):
        values = np.take_along_axis(ends.value, order, 1)
        new = (np.diff(values, prepend=np.inf) < -DISTINCT) & np.isfinite(values)
    new[:, 0] = True
    points = np.where(new[..., None], np.take_along_axis(ends.point, order[..., None], 1), np.nan)
    kept = np.argsort(~new, axis=1, kind="stable")[:, : min(new.sum(axis=1).max(), _POLISHED)]
    return np.take_along_axis(points, kept[..., None], 1)


def likelihood_problem(family: Family, fixed: Parameters, rows: Rows) -> Problem:
    likelihood = Likelihood(rows)
    is_spike = spike_test(family, fixed, rows)
    return Problem(family, fixed, likelihood, rows.landmarks, likelihood.size, is_spike=is_spike)
