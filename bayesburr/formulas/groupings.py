"""The groups of a term ``(1 | group)``."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.formulas.source import Level, Source
from bayesburr.observations.covariates import spelt_level


@dataclass(frozen=True)
class Grouping:
    """The combinations of levels that some columns take in the fitted data."""

    columns: tuple[str, ...]
    members: tuple[tuple[Level, ...], ...]  # for each column, its level in each group

    @classmethod
    def learn(cls, columns: tuple[str, ...], source: Source) -> "Grouping":
        found = [source.distinct(name) for name in columns]
        groups = _combined([codes for codes, _ in found])
        examples = np.empty(groups.max() + 1, np.intp)
        examples[groups] = np.arange(len(groups))
        members = (tuple(levels[code] for code in codes[examples]) for codes, levels in found)
        grouping = cls(columns, tuple(members))
        if len(examples) == 1:
            raise InputError(
                f"{grouping.name} has one level, {grouping.levels[0]!r}, so no spread between "
                f"groups can be estimated. Leave (1 | {grouping.name}) out of the formula."
            )
        return grouping

    @property
    def name(self) -> str:
        return ":".join(self.columns)

    @property
    def levels(self) -> tuple[Level, ...]:
        """The values of a lone column, or labels such as ``"north:2"``."""
        if len(self.members) == 1:
            return self.members[0]
        return tuple(":".join(map(spelt_level, each)) for each in zip(*self.members, strict=True))

    def codes(self, table: Any, counted: Floats | None = None) -> Indices:
        """Each row's place among `levels`; 0 for a row whose count is 0."""
        source = Source(table, counted)
        advice = f" For a unit from any group, leave out the column {self.columns[-1]}."
        stacked = []  # of each column, the groups' codes and then the rows'
        for name, members in zip(self.columns, self.members, strict=True):
            places = {level: place for place, level in enumerate(dict.fromkeys(members))}
            rows = source.codes(name, list(places), advice)
            stacked.append(np.concatenate([[places[level] for level in members], rows]))
        count = len(self.members[0])
        known, asked = np.split(_combined(stacked), [count])
        codes = pd.Index(known).get_indexer(asked)
        source.refuse(
            codes < 0,
            lambda i: (
                f"{self.name} is {':'.join(source.shown(name, i) for name in self.columns)}, a "
                f"group that the fitted data do not have.{advice}"
            ),
        )
        return source.spread(codes, 0)


def _combined(columns: list[Indices]) -> Indices:
    """Number the combinations that occur, in order."""
    codes, *others = columns
    for other in others:
        codes = pd.factorize(codes * (other.max() + 1) + other, sort=True)[0]
    return codes
