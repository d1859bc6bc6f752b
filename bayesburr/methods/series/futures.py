"""Where a series with a trend may go, from its standing record.

Each observation beats the record with a hazard of its own, so the wait is found by summing those.
Records further ahead are reached by particles, which take a wait and a value in turn.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, Indices
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.model.regression.family import Regression
from bayesburr.observations.records import Kind, hazard_of_beating
from bayesburr.results.prediction import Target

_CERTAIN, _OVERWHELMING = 40.0, 1e3  # hazards: a total that ends the sum, and the most of one step
# The most lines on the fine schedule; lines times waits in a block; particles for one draw.
_FEW_LINES, _AT_ONCE, _CANDIDATES = 16, 200_000, 64


def _schedule(count: int) -> Floats:
    """The waits between which the law is taken as constant. Beyond the last lies never."""
    near, far = np.geomspace(1, 1e6, count), np.geomspace(1e6, 1e15, max(count // 10, 90))
    return np.unique(np.rint(np.concatenate([[0], near, far])))


# Every step up to 1,000 and then blocks of 0.1%; or, where draws have more error, 25 and 4%.
_FINE, _COARSE = _schedule(14_000), _schedule(350)


@dataclass(frozen=True, eq=False)
class Futures:
    """Weighted lines, each with its parameters, its standing record and its latest position."""

    family: Regression
    values: Mapping[str, Floats]
    kind: Kind
    record: Floats
    position: Floats
    weight: Floats

    @classmethod
    def of(
        cls, family: Family, values: Parameters, kind: Kind, record: ArrayLike, length: int
    ) -> Self:
        """A line for each set of parameters or record, with weights that sum to 1."""
        given = [*(values[name] for name in family.parameters), record]
        *own, record = np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, float)) for v in given))
        named, ones = dict(zip(family.parameters, own, strict=True)), np.ones(len(record))
        return cls(cast(Regression, family), named, kind, record, length * ones, ones / len(ones))

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, lines: Indices) -> Self:
        values = {name: each[lines] for name, each in self.values.items()}
        rest = {name: getattr(self, name)[lines] for name in ("record", "position", "weight")}
        return replace(self, values=values, **rest)

    def laws(self, ahead: Any = 0.0) -> Distribution:
        """Each line's law so many steps on; an array of steps adds a last axis."""
        column = (slice(None), *[None] * np.ndim(ahead))
        own = {name: each[column] for name, each in self.values.items()}
        shifts = {
            key: own[each.names[0]] * (self.position[column] + ahead - each.centre[0])
            for key, each in self.family.predictors.items()
        }
        with np.errstate(all="ignore"):
            return Distribution(*self.family.varied(NUMPY, own, shifts))

    @property
    def are_few(self) -> bool:
        return len(self) <= _FEW_LINES

    @property
    def _waits(self) -> Floats:
        return _FINE if self.are_few else _COARSE

    @cached_property
    def _totals(self) -> Floats:
        """Each line's hazard up to each of the scheduled waits."""
        waits, going, start = self._waits, np.arange(len(self)), 0
        rates = np.full((len(self), len(waits) - 1), _OVERWHELMING)
        middles, widths = _middles(waits), np.diff(waits)
        totals = np.zeros(len(self))
        while going.size and start < len(widths):
            span, part = np.s_[start : start + max(_AT_ONCE // len(self), 24)], self[going]
            with np.errstate(all="ignore"):
                found = hazard_of_beating(part.laws(middles[span]), part.record[:, None], self.kind)
            before = rates[going, start - 1] if start else np.zeros(len(going))
            rates[going, span] = _carried_on(found.clip(0, _OVERWHELMING), before)
            totals[going] += rates[going, span] @ widths[span]
            going, start = going[totals[going] < _CERTAIN], span.stop
        return np.column_stack([np.zeros(len(self)), np.cumsum(rates * widths, axis=1)])

    @property
    def coming(self) -> Floats:
        """Each line's chance that its record is ever broken."""
        return -np.expm1(-self._totals[:, -1])

    def hazard(self, waits: Floats) -> Floats:
        """Of shape (lines, waits), for waits that all lines share or a row of them for each."""
        known, waits = self._waits, np.minimum(waits, self._waits[-1])
        place = np.searchsorted(known, waits).clip(1)
        lines = np.arange(len(self))[:, None]
        low, high = self._totals[lines, place - 1], self._totals[lines, place]
        return low + (high - low) * (waits - known[place - 1]) / (known[place] - known[place - 1])

    def wait(self, lines: Indices, hazard: Floats) -> Floats:
        """The inverse of `hazard`, whose ceiling is a whole wait; inf if it is never reached."""
        known, totals = self._waits, self._totals
        low, high = np.zeros(hazard.shape, int), np.full(hazard.shape, len(known) - 1)
        while (high - low > 1).any():
            middle = (low + high + 1) // 2
            reached = totals[lines, middle] >= hazard
            low, high = (
                np.where(reached, low, np.minimum(middle, high - 1)),
                np.where(reached, middle, high),
            )
        with np.errstate(all="ignore"):
            share = (hazard - totals[lines, low]) / (totals[lines, high] - totals[lines, low])
        found = known[low] + np.nan_to_num(share).clip(0, 1) * (known[high] - known[low])
        return np.where(hazard > totals[lines, -1], np.inf, found)

    def at_record(self, steps: int, copies: int, rng: np.random.Generator) -> Self:
        """Particles at the positions that set the record so many ahead, with the one before it.

        Each line has `copies`, side by side. Their weights sum to the chance that it comes.
        """
        shares = _even_shares(len(self) * copies, 2 * steps - 1, rng)
        futures = self._arrived(np.repeat(np.arange(len(self)), copies), next(shares))
        for _ in range(steps - 1):
            futures = replace(futures, record=futures.beaten_by(next(shares)))
            futures = futures._arrived(np.arange(len(futures)), next(shares))
        return replace(futures, weight=futures.weight / copies)

    def at_next_record(self) -> Self:
        """As `at_record` for one step, without chance: a particle for each block of each line."""
        totals = self._totals
        chances = np.exp(-totals[:, :-1]) * -np.expm1(-np.diff(totals))
        lines, blocks = np.nonzero(chances > 1e-18 * chances.max())
        ahead = _middles(self._waits)[blocks]
        return self._moved(lines, ahead, chances[lines, blocks])

    def drawn(self, steps: int, rng: np.random.Generator) -> Floats:
        """For each line, a value of the record so many ahead, given that it comes."""
        ahead = self.at_record(steps, _CANDIDATES, rng)
        with np.errstate(divide="ignore"):
            keys = np.log(ahead.weight) + rng.gumbel(size=len(ahead))
        chosen = keys.reshape(len(self), -1).argmax(axis=1) + _CANDIDATES * np.arange(len(self))
        return ahead[chosen].beaten_by(rng.random(len(self)))

    def beaten_by(self, shares: Floats) -> Floats:
        """The quantiles of a value that beats each line's record, at its own position."""
        with np.errstate(all="ignore"):
            found = Target("", 0.0, self.kind).value(self.laws(), -np.log1p(-shares), self.record)
        return np.where(np.isnan(found), self.record, found)

    def _arrived(self, lines: Indices, shares: Floats) -> Self:
        coming = self.coming[lines]
        waits = self.wait(lines, -np.log1p(-shares * coming))
        return self._moved(lines, np.ceil(waits).clip(1, self._waits[-1]), coming)

    def _moved(self, lines: Indices, ahead: Floats, chance: Floats) -> Self:
        some = self[lines]
        return replace(some, position=some.position + ahead, weight=some.weight * chance)


def _middles(waits: Floats) -> Floats:
    """The steps ahead whose laws stand for the blocks between these waits."""
    return (waits[:-1] + 1 + waits[1:]) / 2


def _carried_on(rates: Floats, before: Floats) -> Floats:
    """Far ahead a parameter leaves the range of floats, and the last rate stands for its limit."""
    if not np.isnan(rates).any():
        return rates
    rates = np.column_stack([before, rates])
    last = np.maximum.accumulate(np.where(np.isnan(rates), 0, np.arange(rates.shape[1])), axis=1)
    return np.take_along_axis(rates, last, axis=1)[:, 1:]


def _even_shares(count: int, dimensions: int, rng: np.random.Generator) -> Iterator[Floats]:
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, rng=rng).random_base2(int(np.ceil(np.log2(count))))
    return iter(points[:count].T)


def mixed_hazard(hazards: Floats, weights: Floats) -> Floats:
    """That of a mixture of the lines along the last axis but one, with the digits of both tails."""
    weights = weights[..., None] / weights.sum(axis=-1, keepdims=True)[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        ended = (weights * -np.expm1(-hazards)).sum(axis=-2)
        going = (weights * np.exp(-hazards)).sum(axis=-2)
        return np.where(ended < 0.5, -np.log1p(-ended), -np.log(going))
