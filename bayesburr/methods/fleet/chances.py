"""Each unit's chance of failing within a horizon, under each of many laws."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import at_level, cause_number, level_at, parts
from bayesburr.families import Family, support
from bayesburr.families.logspace import log_chance
from bayesburr.families.modes import log_share_between
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.methods.fleet.units import Fleet
from bayesburr.model.regression.setting import laws_at

_AT_ONCE = 100_000  # laws times rows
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

    def at(function: str, x: Floats, *more: int) -> Floats:
        if more:
            return getattr(family, function)(NUMPY, x, *more, **values)
        return support.evaluate(NUMPY, family, function, x, values)

    start, end = (np.broadcast_to(each, np.shape(last)) for each in (start, end))
    narrow = bool(
        np.all((last - first < 1) & (np.exp(last) - np.exp(first) < 1) & (end < 2 * start))
    )
    return np.minimum(np.exp(log_share_between(NUMPY, at, start, end, number, narrow)), 1.0)
