"""Values of the covariates, at which a regression is one law again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.adjusted import Member, absorbers
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import combined
from bayesburr.observations.covariates import as_table, spelt_level

# For a fit that holds no effects: each group's mean and standard deviation, given its data.
Guess: TypeAlias = Callable[[Regression, Parameters], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Setting:
    """One row of covariates, or several.

    Attributes
    ----------
    regression : Regression
    table : pandas.DataFrame
        The columns that were given and that the formula uses.
    columns : mapping
        Each predictor's, less its centre, along the last axis.
    codes : mapping
        By effect, the groups that were named. Over the others the law is averaged.
    guess : callable, optional
    nudge : float
        How many of its standard deviations a guessed effect is moved by.
    """

    regression: Regression
    table: pd.DataFrame
    columns: Mapping[str, Floats]
    codes: Mapping[str, Indices]
    guess: Guess | None = None
    nudge: float = 0.0

    @classmethod
    def of(cls, regression: Regression, given: Any, guess: Guess | None = None) -> Self:
        """A setting for each row of a table."""
        if not len(table := as_table(given)):
            raise InputError("The table of settings has no rows. Give at least one.")
        columns = {
            key: each.terms.matrix(table) - each.centre
            for key, each in regression.predictors.items()
        }
        codes = {
            effect.name: effect.grouping.codes(table)
            for effect in regression.effects
            if set(effect.grouping.columns) <= set(table)
        }
        named = {c for e in regression.effects if e.name in codes for c in e.grouping.columns}
        used = [name for name in table if name in regression.columns or name in named]
        return cls(regression, table[used], columns, codes, guess if codes else None)

    @property
    def shape(self) -> tuple[int, ...]:
        return next(iter(self.columns.values())).shape[:-1]

    def __getitem__(self, rows: int | slice | Indices) -> Self:
        """With a number, the one setting, whose answers have no axis of rows."""
        return replace(
            self,
            table=self.table.iloc[[rows] if isinstance(rows, int | np.integer) else rows],
            columns={key: each[rows] for key, each in self.columns.items()},
            codes={name: each[rows] for name, each in self.codes.items()},
        )

    def repeated(self, count: int) -> Self:
        """So many rows: its own, or copies of its only one."""
        if self.shape == (count,):
            return self
        if len(self.table) != 1 or not count:
            raise InputError(
                f"There are {len(self.table)} settings for {count}. Give one for each."
            )
        columns = {key: np.tile(each, (count, 1)) for key, each in self.columns.items()}
        codes = {name: np.tile(each, count) for name, each in self.codes.items()}
        return replace(self, table=self.table.iloc[[0] * count], columns=columns, codes=codes)

    def matches(self, other: "Setting") -> Flags:
        """Which rows have the covariates of one `other` setting, and any groups that it names."""
        alike = [
            np.isclose(self.columns[k], c, 1e-9, 0).all(axis=1) for k, c in other.columns.items()
        ]
        return np.all([*alike, *(self.codes[n] == code for n, code in other.codes.items())], axis=0)

    @property
    def is_costly(self) -> bool:
        """Whether the law here is a mixture, over the groups that were not named."""
        return len(self.codes) < len(self.regression.effects)

    @property
    def values(self) -> dict[str, Any]:
        """Those of the first row, as plain numbers and text."""
        return {name: self.table[name].iloc[:1].tolist()[0] for name in self.table}

    @property
    def of_any_group(self) -> Self:
        return replace(self, table=self.table[self.regression.columns], codes={}, guess=None)

    def __str__(self) -> str:
        given = [f"{name} = {spelt_level(value)}" for name, value in self.values.items()]
        unknown = (e.grouping.name for e in self.regression.effects if e.name not in self.codes)
        return ", ".join([*given, *(f"any {name}" for name in dict.fromkeys(unknown))])

    def effects(self, law: Regression, values: Parameters) -> dict[str, Floats]:
        """Every group's effect, for each grouping that was named."""
        if self.guess and not self.codes.keys() <= values.keys():
            mean, deviation = self.guess(law, values)
            return dict.fromkeys(self.codes, mean + self.nudge * deviation)
        return {name: values[name] for name in self.codes}

    def member(self, law: Regression, values: Parameters) -> Member:
        """The law here, of the regression or of one of its limits; rows add a last axis."""
        known = self.effects(law, values)
        own = {n: np.asarray(values[n])[(..., *[None] * len(self.shape))] for n in law.parameters}
        shifts = {
            key: combined(NUMPY, [own[name] for name in each.names], self.columns[key])
            for key, each in law.predictors.items()
        }
        for effect in law.effects:
            if effect.name in known:
                own_group = known[effect.name][..., self.codes[effect.name]]
                shifts[effect.key] = shifts[effect.key] + own_group
        with np.errstate(all="ignore"):
            return law.varied(NUMPY, own, shifts, [e for e in law.effects if e.name not in known])

    @cached_property
    def family(self) -> Family:
        """That of the law here: the base, with any ratio that its parameters cannot take up."""
        regression = self.regression
        unknown = [effect for effect in regression.effects if effect.name not in self.codes]
        any_values = dict.fromkeys(regression.parameters, 0.5)
        shifts = dict.fromkeys(regression.predictors, 0.0)
        return regression.varied(NUMPY, any_values, shifts, unknown)[0]

    def varying(self, fixed: Parameters) -> list[str]:
        """The parameters of the law here that are not known in advance."""
        base, actions = self.regression.base, self.regression.actions.values()
        moved = {name for action in actions for name in absorbers(base, action.target)}
        return [name for name in self.family.parameters if name in moved or name not in fixed]


def laws_at(
    setting: Setting | None,
    family: Family,
    law: Family,
    values: Parameters,
    shown: Parameters | None = None,
) -> Distribution:
    """The laws of a fit of `family`, which is `law` at a limit and `shown` in its own terms.

    A regression with no setting has its parameters to show, and refuses any other question.
    """
    if not isinstance(law, Regression):
        return Distribution(law, values, shown)
    if setting is None:
        own = {name: values[name] for name in law.parameters}
        return Distribution(law, values, family.reported(shown) if shown else law.reported(own))
    effects = setting.effects(law, values)
    if shown:
        shown = setting.member(setting.regression, {**shown, **effects})[1]
    return Distribution(*setting.member(law, {**values, **effects}), shown)
