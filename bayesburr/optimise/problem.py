"""A criterion to maximise over a model's unknowns, for a batch of data sets."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from typing import Any, TypeAlias, cast

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.families import Family
from bayesburr.families.family import Limit
from bayesburr.families.namespace import BLOCK, NUMPY, TRACED, Array, Namespace, Parameters, shaped
from bayesburr.families.parameter import Landmarks
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.model import Model
from bayesburr.native import Climbs, Kernel, Standing, Symbol, compiled
from bayesburr.optimise.condensing import condensed
from bayesburr.optimise.differences import Slopes
from bayesburr.optimise.kinks import among_kinks
from bayesburr.optimise.needles import NeedleTest
from bayesburr.optimise.newton import SETTLED, SINGULAR, Ascent, ascend, curvatures
from bayesburr.optimise.objectives import Objective, Scaled, Sum, exact_slopes, plain_steps
from bayesburr.optimise.patience import Review
from bayesburr.optimise.spikes import SpikeTest
from bayesburr.optimise.starts import best_distinct, chosen_starts, usual_count
from bayesburr.optimise.twins import Twins

# criterion(model, params, which): as `Likelihood.__call__`.
Criterion: TypeAlias = Callable[[Model, Parameters, Array], Array]
Penalty: TypeAlias = Callable[[Parameters, Array], Array]  # of the same parameters and data sets

_WORTH_CONDENSING = 3000  # rows times starts; below this a second search costs more than it saves
_ROUGH_ERROR = 0.3, 2e-4  # the most that condensing may change a value by: in all, and for each row
_MARGIN = 10  # the times that error by which a law must lose on condensed rows, to be dismissed
_ORDINARY = 3.0  # no edge lies nearer than this along any coordinate
_OFF_ROUND = 3e-3  # in natural steps
CLIMBING = 1e-2  # an end that promises more is on its way to infinity


class Problem:
    """A criterion as a function of `Coordinates`: an objective for `ascend`.

    Parameters
    ----------
    model : Model
    criterion : callable
    marks : Landmarks
        Those of the data set, or of each one in a batch.
    size : int
        Roughly how many density evaluations one value of the criterion takes.
    log_prior : callable, optional
        What is added to the criterion, at no cost that grows with the data.
    jacobian : bool
        Whether the criterion is a log density, to be carried into the coordinates.
    by_level : bool
        As for `Coordinates`.
    is_spike : callable, optional
        Marks ends of a search that are no true maxima.
    use_limits : bool
        Whether the criterion has a meaning for the family's limits, as a posterior has not.
    least_entry : float
        The age below which no unit could have been seen.
    """

    def __init__(
        self,
        model: Model,
        criterion: Criterion,
        marks: Landmarks,
        size: int,
        *,
        log_prior: Penalty | None = None,
        jacobian: bool = False,
        by_level: bool = False,
        is_spike: SpikeTest | NeedleTest | None = None,
        use_limits: bool = True,
        least_entry: float = 0.0,
    ) -> None:
        self.model, self.criterion = model, criterion
        self.family, self.fixed = model.family, model.fixed
        self.marks = Landmarks(*map(np.atleast_1d, marks))
        self.size, self.log_prior, self.jacobian = size, log_prior, jacobian
        self.is_spike, self.use_limits = is_spike, use_limits
        self.coordinates = model.coordinates(by_level=by_level)
        self.names, self.least_entry = self.coordinates.names, least_entry

    @cached_property
    def lengths(self) -> Floats:
        """A natural step along each coordinate, for each data set."""
        return self.coordinates.lengths(self.marks)

    @cached_property
    def twins(self) -> Twins:
        likelihood = getattr(self, "likelihood", self.criterion)
        return Twins.of(self.model, self.names, getattr(likelihood, "causes", ()))

    @property
    def in_steps(self) -> Scaled:
        """The problem in coordinates that count natural steps."""
        return Scaled(self, self.lengths)

    def reaches(self, limit: Limit) -> bool:
        return self.use_limits

    def is_plain_summit(self, end: Ascent) -> bool:
        """Whether an end is known to lie on no edge, so that none need be tried."""
        return False

    def under(self, family: Family, fixed: Parameters) -> "Problem":
        """The same criterion and data, for another family."""
        kept = self._settings_under(family)
        return Problem(Model(family, fixed), self.criterion, self.marks, self.size, **kept)

    def _settings_under(self, family: Family) -> dict[str, Any]:
        is_spike = self.is_spike and self.is_spike.under(family)
        return {"log_prior": self.log_prior, "least_entry": self.least_entry, "is_spike": is_spike}

    def marks_of(self, which: Any) -> Landmarks:
        return Landmarks(*(mark[which] for mark in self.marks))

    def unpivoted(self) -> "Problem | None":
        """The same problem with no pivot, if it has one and its points can be converted.

        Far from the data, as truncation allows, a pivot bends the ridge that it should straighten.
        """
        if not self.coordinates.pivot or self.coordinates.bounds or self.jacobian:
            return None
        plain = self.under(self.family, self.fixed)
        plain.coordinates = plain.model.coordinates(pivot=False)
        plain.names, plain.is_spike = plain.coordinates.names, self.is_spike
        return plain

    def unfolded(self) -> "Problem":
        """The same problem with its `twins` in any order."""
        free = copy(self)
        free.twins = Twins()
        return free

    def converted(self, points: Array, source: "Problem", which: Array = 0) -> Array:
        """The coordinates here of the laws at another problem's `points`."""
        with np.errstate(all="ignore"):
            return self.coordinates.locate(source.parameters(points, which), self.marks_of(which))

    def parameters(self, points: Array, which: Array = 0) -> dict[str, Array]:
        """All the parameters at `points`, whose last axis holds the coordinates."""
        with np.errstate(all="ignore"):
            params, _ = self._map(self.twins.in_order(np.asarray(points)), which)
        shape = np.shape(points)[:-1]
        return {name: shaped(params[name], shape) for name in self.family.parameters}

    def _map(self, points: Floats, which: Indices | int) -> tuple[dict[str, Floats], Floats]:
        return self._mapped(NUMPY, [points[..., j] for j in range(points.shape[-1])], which)

    def _mapped(
        self, xp: Namespace, point: Sequence[Array], which: Indices | int
    ) -> tuple[dict[str, Array], Array]:
        """The parameters and the log Jacobian, from a list of the coordinates."""
        return self.coordinates.parameters(xp, point, self.fixed, self.marks_of(which))

    def __call__(self, points: Array, which: Array) -> Floats:
        values = (self._compiled or self._interpreted)(points, which)
        return (
            values + self.twins.log_fold(points) if self.jacobian and self.twins.groups else values
        )

    def slopes(self, point: Floats, which: Indices) -> Slopes | None:
        return exact_slopes(self._compiled, point, which) if self._compiled else None

    def closed_in(self, climbs: Climbs, which: Indices) -> Standing | None:
        return None if self.twins.groups else plain_steps(self._compiled, climbs, which)

    def _interpreted(self, points: Floats, which: Indices) -> Floats:
        with np.errstate(all="ignore"):
            params, log_jacobian = self._map(points, which[:, None])
            return self._finished(
                self.evaluate(params, which, points.shape[1]), params, log_jacobian
            )

    def _finished(self, values: Array, params: Parameters, log_jacobian: Array) -> Array:
        values = values + log_jacobian if self.jacobian else values
        usable: Array = True
        for name in self.names:
            usable = usable & self.family.parameters[name].has_digits(params[name])
        # As a choice within a choice, machine code reads no rows where the first fails.
        return np.where(usable, np.where(np.isfinite(values), values, -np.inf), -np.inf)

    def traced(self, function: Callable[..., Array], knobs: int = 0) -> Kernel | None:
        """``function(params, log_jacobian, which, *knobs)`` as machine code, of the coordinates."""
        every = np.arange(len(self.marks.spread))

        def formula(point: list[Symbol], *turned: Symbol) -> Array:
            return function(*self._mapped(TRACED, point, every[:, None]), every, *turned)

        return compiled(formula, len(self.names), len(every), knobs)

    @cached_property
    def _compiled(self) -> Objective | None:
        criterion = getattr(self.criterion, "traced", self.criterion)

        def formula(with_prior: bool, params: Parameters, jacobian: Array, which: Indices) -> Array:
            prior = self.log_prior(params, which) if with_prior and self.log_prior else 0.0
            return self._finished(criterion(self.model, params, which) + prior, params, jacobian)

        if (whole := self.traced(partial(formula, True))) or not self.log_prior:
            return whole
        # A PyMC distribution cannot be traced, but the rows are nearly all of the work.
        rest = self.traced(partial(formula, False))
        return rest and Sum(rest, self._prior_at)

    def borrow_code(self, batch: "Problem", index: int) -> None:
        """Spare a trace, where this problem is one of a batch's."""
        if isinstance(batch._compiled, Kernel):
            self._compiled = batch._compiled.only(index)

    def _prior_at(self, points: Floats, which: Indices) -> Floats:
        return self._prior_of(as_columns(self._map(points, which[:, None])[0]), which)

    def _prior_of(self, columns: Parameters, which: Indices) -> Floats:
        assert self.log_prior
        return np.atleast_1d(self.log_prior(columns, which))[..., 0]

    def __getstate__(self) -> dict[str, Any]:
        """A copy compiles afresh, since it is made to be changed or sent away."""
        return {name: value for name, value in vars(self).items() if name != "_compiled"}

    def evaluate(self, params: Parameters, which: Indices, count: int) -> Floats:
        """The criterion at parameters of shape (p, count), taken in cache-sized blocks."""
        values = np.empty((len(which), count))
        across = min(count, max(BLOCK // self.size, 16))
        down = max(BLOCK // (self.size * across), 1)
        for row in range(0, len(which), down):
            for column in range(0, count, across):
                block = np.s_[row : row + down, column : column + across]
                part = {n: v[block][..., None] if np.ndim(v) else v for n, v in params.items()}
                values[block] = self.criterion(self.model, part, which[block[0]])
                if self.log_prior:
                    values[block] += self._prior_of(part, which[block[0]])
        return values

    @property
    def plain_likelihood(self) -> Likelihood | None:
        """The criterion, if it is a likelihood and nothing is added to it."""
        plain = isinstance(self.criterion, Likelihood) and not self.log_prior
        return cast(Likelihood, self.criterion) if plain else None

    @cached_property
    def rough(self) -> "Problem | None":
        """The same problem on condensed data, where that is much cheaper."""
        work = self.size * len(self.marks.spread) * usual_count(self)
        likelihood = self.plain_likelihood if work > _WORTH_CONDENSING else None
        if likelihood and self.family.threshold and likelihood.has_windows:
            return None  # a threshold can peak among the least entries, which condensing blurs
        criterion = likelihood and condensed(likelihood)
        if criterion is None:
            return None
        rough = copy(self)
        rough.criterion, rough.size, rough.rough = criterion, criterion.size, None
        return rough

    @property
    def rough_error(self) -> float:
        """The most by which the `rough` problem may be out, and still be trusted."""
        return float(np.dot(_ROUGH_ERROR, (1, self.size)))

    def is_misjudged(self, points: Floats, values: Floats) -> Flags:
        """Whether the `rough` problem is far out at each data set's point, whose value is known.

        Wide intervals of unequal widths can make it so, and large counts.
        """
        assert self.rough
        rough = self.rough(points[:, None], np.arange(len(points)))[:, 0]
        return ~np.isclose(rough, values, rtol=0, atol=self.rough_error)

    def may_reach(self, rough_values: Floats, height: Floats | float) -> bool:
        """Whether any of some values of the `rough` problem might be this high on all the rows."""
        return not np.all(rough_values + _MARGIN * self.rough_error < height)

    def starts(self, count: int | None = None) -> Floats:
        """Of shape (data sets, count, d)."""
        return chosen_starts(self, count)

    def search(self, starts: Floats | None = None, to_beat: Floats | float = -np.inf) -> Ascent:
        """Climb from every start; the results have the data sets along their first axis.

        A long climb is given up once it cannot pass `to_beat`, or another's summit.
        """
        starts = self.starts() if starts is None else starts
        if self.twins.groups:  # climbs must be free to cross the fold
            ends = self.unfolded().search(starts, to_beat)
            return ends._replace(point=self.twins.in_order(ends.point))
        if self.rough and self.names:
            starts = self._shortlisted(starts, self.rough.search(starts, to_beat))
        apart = partial(self._climbed, to_beat=to_beat, merging=False)  # a kink may part neighbours
        return among_kinks(self, self._climbed(starts, to_beat), to_beat, apart)

    def _climbed(self, starts: Floats, to_beat: Floats | float, merging: bool = True) -> Ascent:
        if not self.family.exact_tails:
            # A user's formula may treat a round value apart, and its exact slope there is then 0.
            starts = starts + _OFF_ROUND * self.lengths[:, None]
        sets, count, d = starts.shape
        which = np.repeat(np.arange(sets), count)
        lengths = self.lengths[which]

        def abandon(ends: Ascent, active: Indices) -> Flags:
            spikes = self.on_spike(ends.point * lengths, which)
            # A sampler needs the lesser modes too.
            return (spikes if self.jacobian else spikes | review.given_up(ends, spikes))[active]

        review = Review(sets, to_beat)
        steps = starts.reshape(sets * count, d) / lengths
        ends = ascend(self.in_steps, steps, which, abandon=abandon, merging=merging)
        ends = ends._replace(point=ends.point * lengths)
        if self.is_spike:
            ends.value[self.on_spike(ends.point, which) | (ends.promise > CLIMBING)] = -np.inf
        return Ascent(*(part.reshape(sets, count, *part.shape[1:]) for part in ends))

    def _shortlisted(self, starts: Floats, found: Ascent) -> Floats:
        """The best ends on condensed rows; and where those rows mislead, the starts again."""
        outrun = found.value < found.value.max(axis=1, keepdims=True) - _MARGIN * self.rough_error
        given_up = outrun & (found.promise > SETTLED)
        ends = best_distinct(found._replace(value=np.where(given_up, -np.inf, found.value)))
        misled = self.is_misjudged(ends[:, 0], self(ends[:, :1], np.arange(len(ends)))[:, 0])
        if not misled.any():
            return ends
        return np.concatenate([ends, np.where(misled[:, None, None], starts, np.nan)], axis=1)

    def on_spike(self, points: Floats, which: Indices) -> Flags:
        if not self.is_spike:
            return np.zeros(len(points), bool)
        return self.is_spike(self.parameters(points, which), which)

    def best(
        self, starts: Array | None = None, to_beat: Array = -np.inf
    ) -> tuple[Array, Array, Array]:
        """Each data set's best point and value, and whether that is a regular maximum."""
        ends = self.search(starts, to_beat).highest()
        return ends.point, ends.value, self.is_regular(ends)

    def is_regular(self, ends: Ascent) -> Flags:
        """Whether each data set's end is a point of rest, with a curvature in every direction."""
        point, value, promise = ends
        regular = (promise < SETTLED) & np.isfinite(value)
        # A maximum may lie far out and still be finite, as Burr X's alpha does for steep data.
        if (far := np.flatnonzero(regular & (np.abs(point) > _ORDINARY).any(axis=1))).size:
            axes = self.lengths[far, None] * np.eye(len(self.names))
            regular[far] = curvatures(self, point[far], value[far], far, axes)[0][:, 0] >= SINGULAR
        return regular


def as_columns(params: Parameters) -> dict[str, Floats]:
    return {name: value[..., None] if np.ndim(value) else value for name, value in params.items()}
