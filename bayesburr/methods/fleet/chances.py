"""Each unit's chance of failing within a horizon, under each of many laws."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import at_level, cause_number, level_at, parts
from bayesburr.families import Family, support
from bayesburr.families.logspace import log_chance
from bayesburr.families.modes import log_share_between
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.methods.fleet.units import Fleet
from bayesburr.model.regression.setting import laws_at
from bayesburr.model.terms import Law

_AT_ONCE = 100_000  # laws times rows
_HALVINGS = 3
_SPENT = 25.0  # a further cumulative hazard that no unit outlives


class Laws(NamedTuple):
    """Members of one family, along the first axis of every value."""

    family: Family
    values: Parameters

    @classmethod
    def of(cls, family: Family, values: Parameters) -> "Laws":
        count = max(np.size(values[name]) for name in family.parameters)
        own = {name: np.broadcast_to(values[name], count) for name in family.parameters}
        return cls(family, {**values, **own})

    @property
    def size(self) -> int:
        return len(next(iter(self.values.values())))

    def some(self, index: Any) -> "Laws":
        return self._replace(values={name: value[index] for name, value in self.values.items()})

    def of_units(self, fleet: Fleet) -> Distribution:
        """Of shape (laws, rows)."""
        if fleet.setting:
            return laws_at(fleet.setting, self.family, self.family, self.values)
        return Distribution(self.family, {n: value[:, None] for n, value in self.values.items()})


def chances(laws: list[Laws], fleet: Fleet, horizon: float, cause: Any) -> Floats:
    """An array (laws, rows)."""
    return np.concatenate([_chances(each, fleet, horizon, cause) for each in _blocks(laws, fleet)])


@np.errstate(all="ignore")
def sketch_of_a_cause(laws: Laws, fleet: Fleet, horizon: float, cause: Any) -> Floats:
    """Rows that are alike for units whose chances of a cause are, and that take no integral."""
    law, whole = laws.of_units(fleet), _chances(laws, fleet, horizon, None)
    (family, values, _), number = parts(law), cause_number(law, cause)
    assert family.modes
    shares = (
        family.modes.log_share(NUMPY, fleet.age + part * horizon, number, **values)
        for part in (1e-3, 0.5)
    )
    return np.vstack([whole, *(whole * np.nan_to_num(np.exp(share)) for share in shares)])


def _blocks(laws: list[Laws], fleet: Fleet) -> Iterator[Laws]:
    step = max(_AT_ONCE // len(fleet.age), 1)
    return (each.some(np.s_[i : i + step]) for each in laws for i in range(0, each.size, step))


@np.errstate(all="ignore")
def _chances(laws: Laws, fleet: Fleet, horizon: float, cause: Any) -> Floats:
    law, ends = laws.of_units(fleet), (fleet.age, fleet.age + horizon)
    first, last = (level_at(law, end) for end in ends)
    found = np.exp(log_chance(NUMPY, first, np.maximum(first, last)))
    if cause is not None:
        found = np.where(found > 0, found * _share(law, cause, *ends, first, last), found)
    return np.broadcast_to(found, (laws.size, len(fleet.age)))


def _share(
    law: Distribution, cause: Any, start: Floats, end: Floats, first: Floats, last: Floats
) -> Floats:
    """Of the failures between two ages, the share that have this cause."""
    (family, values, _), number = parts(law), cause_number(law, cause)
    spent = np.logaddexp(first, np.log(_SPENT))
    if (last > spent).any():  # the rule's points belong where the failures are
        end = np.minimum(end, at_level(law, spent))
    if family.threshold:
        start = np.maximum(start, values[family.threshold])

    shape = np.shape(last)
    columns = start, end, first, np.minimum(last, spent), *values.values()
    start, end, first, last, *own = (np.broadcast_to(c, shape).ravel() for c in columns)
    flat = dict(zip(values, own, strict=True))
    share = _by_halves(family, flat, number, np.array([start, end, first, last]), _HALVINGS)
    return np.minimum(share, 1.0).reshape(shape)


def _by_halves(
    family: Family, values: Parameters, cause: int, ends: Floats, halvings: int
) -> Floats:
    """The share in each interval, from its two `ends` and their levels.

    A narrow interval takes one panel and a wide one over a dozen, so halving often pays.
    """
    start, end, first, last = ends
    width = np.max([last - first, np.exp(last) - np.exp(first), np.log2(end / start)], axis=0)
    narrow, found = width < 1, np.empty(len(start))
    halved = ~narrow & (width < 2**halvings)

    def law_of(chosen: Flags) -> Law:
        def at(function: str, x: Floats, *more: int) -> Floats:
            if more:
                return getattr(family, function)(NUMPY, x, *more, **own)
            return support.evaluate(NUMPY, family, function, x, own)

        own = {name: value[chosen] for name, value in values.items()}
        return at

    for chosen, is_narrow in ((narrow, True), (~(narrow | halved), False)):
        if chosen.any():
            interval = start[chosen], end[chosen], cause, is_narrow
            found[chosen] = np.exp(log_share_between(NUMPY, law_of(chosen), *interval))
    if halved.any():
        start, end, first, last = ends[:, halved]
        level = np.clip(
            law_of(halved)("level", middle := start * np.sqrt(end / start)), first, last
        )
        twice = {name: np.tile(value[halved], 2) for name, value in values.items()}
        halves = np.hstack([[start, middle, first, level], [middle, end, level, last]])
        early, late = np.split(_by_halves(family, twice, cause, halves, halvings - 1), 2)
        weight = np.exp(log_chance(NUMPY, first, level) - log_chance(NUMPY, first, last))
        found[halved] = np.where(weight > 0, weight * early, 0.0) + np.where(
            weight < 1, (1 - weight) * late, 0.0
        )
    return found
