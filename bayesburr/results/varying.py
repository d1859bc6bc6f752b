"""The calls by which a fit with a formula is asked about given covariates."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from typing import Any, Self, TypeAlias, TypeVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, plain
from bayesburr.common.checks import probability
from bayesburr.common.errors import InputError, say, unknown
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import at_level, level_at, parts
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.model.regression.setting import Guess, Setting, laws_at
from bayesburr.observations.covariates import as_table
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import POSITION, label_as_position
from bayesburr.observations.windows import in_rows
from bayesburr.results.contrast import Contrast, Contrasted
from bayesburr.results.losses import Loss, checked_loss
from bayesburr.results.predicting import Predicting
from bayesburr.results.quantity import Quantity
from bayesburr.results.several import FitsAt
from bayesburr.results.table import Table, explained

Value: TypeAlias = str | float | bool
Kept = TypeVar("Kept")


class Varying(Predicting):
    """The part of a `Fit` that turns a regression back into one law."""

    _kept: dict[str, Any]

    @overload
    def at(self, table: Mapping[str, Value] | None = None, /, **covariates: Value) -> Self: ...  # type: ignore[overload-overlap]
    @overload
    def at(self, table: Any = None, /, **covariates: ArrayLike) -> FitsAt: ...
    def at(self, table: Any = None, /, **covariates: Any) -> Any:
        """Return the fit at given covariates, which answers as a fit without any does.

        Parameters
        ----------
        table : dict or DataFrame, optional
            Covariates by name, for names that cannot be keywords; or a pandas or Polars table.
        **covariates
            A value for each column of the formula. Leave out the column of a ``(1 | group)`` to
            ask about a unit from any group, averaged over the groups' spread.

        Returns
        -------
        Fit or FitsAt
            Given a table or arrays, answers have a row for each setting, in order.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("kidney"), "weibull", "mle", formula="age + sex")
        >>> round(fit.at(age=45, sex="female").estimate("sf", 100), 2)
        0.52
        >>> fit.at(age=[20, 60], sex="male").estimate("median").round(1)
        array([44.6, 38. ])
        """
        setting = self._setting_of(table, covariates)
        return (
            FitsAt(self._in, setting, self._posterior_size) if setting.shape else self._in(setting)
        )

    def contrast(
        self,
        quantity: Any,
        *args: Any,
        at: Any,
        versus: Any,
        kind: str = "ratio",
        prob: float = 0.95,
        loss: Loss | None = None,
    ) -> Contrast:
        """Compare a quantity at two settings of the covariates.

        Parameters
        ----------
        quantity, *args, loss
            As for `estimate`.
        at, versus : dict or DataFrame
            The settings. A covariate that only one of them gives holds for both, except for the
            column of a ``(1 | group)``.
        kind : {"ratio", "difference"}
            The quantity `at`, over or less that of `versus`.
        prob : float
            The coverage of the interval.

        Returns
        -------
        estimate, lower, upper : float or ndarray

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("kidney"), "weibull", "mle", formula="age + sex")
        >>> ratio = fit.contrast("median", at={"age": 45, "sex": "male"}, versus={"sex": "female"})
        >>> [round(each, 2) for each in ratio]
        [0.38, 0.2, 0.72]
        """
        prob, shared = probability(prob), self._regression("contrast").columns
        given = [self._columns_of(each) for each in (at, versus)]
        common = {name: each[name] for each in given for name in shared if name in each}
        settings = [self._setting_of(common | each, {}) for each in given]
        if rows := max(each.shape for each in settings):
            settings = [each.repeated(*rows) for each in settings]
        fits = [self._in(each) for each in settings]
        one, other = (fit._quantity(quantity, args) for fit in fits)
        target = Contrasted(one, other, kind)
        found = self._estimate(target, checked_loss(loss)), *self._interval(target, prob, None)
        doubts = [*fits[0]._every_doubt(one), *fits[1]._every_doubt(other)]
        say([*doubts[:1], self._too_short(target, None)])
        return Contrast(*map(plain, found))

    def effects(self, prob: float = 0.95) -> Table:
        """Return each group's effect under a ``(1 | group)``, drawn towards the others'.

        Parameters
        ----------
        prob : float
            The coverage of the interval from ``lower`` to ``upper``.

        Returns
        -------
        pandas.DataFrame
            Effects are on the scale of the coefficients. Without a posterior, each is its mean
            given the data and the estimates.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("kidney"), "weibull", "mle", formula="(1 | patient)")
        >>> fit.effects().loc["time:patient"]["estimate"].idxmax().item()
        15
        """
        if not (effects := self._regression("effects").effects):
            raise InputError("This formula has no group effects. Add a term such as (1 | lot).")
        tables = {
            effect.name: pd.DataFrame(
                np.transpose(self._effect(effect, probability(prob))),
                list(effect.grouping.levels),
                ["estimate", "sd", "lower", "upper"],
            )
            for effect in effects
        }
        mean = "posterior mean" if self._findings().posterior else "mean given the estimates"
        return explained(pd.concat(tables, names=["effect", "group"]), {"estimate": mean})

    def _regression(self, call: str) -> Regression:
        if not isinstance(self._family, Regression):
            raise InputError(
                f"{call} is for a fit with covariates. Give the sample covariates=, and bb.fit a "
                "formula=."
            )
        return self._family

    def _columns_of(self, given: Any) -> dict[str, Any]:
        """A dict's names are checked, since a misspelt group would pass as any group."""
        known = self._regression("at").covariates
        if not isinstance(given, Mapping):
            return {name: column for name, column in as_table(given).items() if name in known}
        for name in given.keys() - {*known, *getattr(self.data, "_covariates", ())}:
            raise unknown("covariate", name, known)
        return dict(given)

    def _setting_of(self, table: Any, covariates: Mapping[str, Any]) -> Setting:
        held = self._setting.values if self._setting else {}
        given = held | self._columns_of({} if table is None else table)
        given |= self._columns_of(covariates)
        setting = Setting.of(self._regression("at"), given, self._guess)
        if self._task.has_trend:
            say(label_as_position(self.data, given.get(POSITION)))
        if not (table is None or isinstance(table, Mapping)):
            return setting.repeated(len(table))
        return setting if any(map(np.ndim, given.values())) else setting[0]

    def _in(self, setting: Setting | None) -> Self:
        """The same fit, asked at a setting. The two share whatever was costly."""
        fit = copy(self)
        fit._setting = setting
        return fit

    def _once(self, name: str, make: Callable[[], Kept]) -> Kept:
        """Something that is the same at every setting, made for the first that needs it."""
        if name not in self._kept:
            self._kept[name] = make()
        return self._kept[name]

    def _every_doubt(self, quantity: Quantity) -> Iterator[str]:
        """Of several settings, those furthest apart stand for the rest."""
        if not (quantity.setting and quantity.setting.shape):
            yield from self._doubts(quantity)
            return
        lives = self._central_here.median()
        for row in {int(np.argmin(lives)), int(np.argmax(lives))}:
            setting = quantity.setting[row]
            for doubt in self._in(setting)._doubts(quantity.moved(setting)):
                yield f"At {setting}: {doubt}"

    @property
    def _reach(self) -> Rows:
        """Rows that span as much of the law here as the data do of their own laws."""
        if self._setting is None:
            return self._task.rows
        first, last = at_level(self._central_here, self._once("levels", self._levels_seen))
        return Rows.of([first, last], [first, np.inf])

    @property
    def _central_here(self) -> Distribution:
        """The central law at the setting, for a unit from any group."""
        assert self._setting
        family, values, _ = parts(self._central)
        return laws_at(self._setting.of_any_group, self._family, family, values)

    def _levels_seen(self) -> Floats:
        rows = self._task.rows[self._task.rows.count > 0]
        levels = level_at(in_rows(self._central, rows), rows.time)
        return np.array([levels[~rows.right_censored].min(initial=levels.max()), levels.max()])

    @property
    def _guess(self) -> Guess | None:
        return None

    @property
    def _posterior_size(self) -> int:
        return 0

    @property
    @abstractmethod
    def _central(self) -> Distribution:
        """One law of the data as a whole, amid the plausible ones."""

    @abstractmethod
    def _effect(self, effect: Effect, prob: float) -> tuple[Floats, ...]:
        """Each group's estimate, standard deviation and interval."""

    @abstractmethod
    def _interval(
        self, quantity: Quantity, prob: float, kind: str | None
    ) -> tuple[Floats, Floats]: ...

    def _too_short(self, quantity: Quantity, kind: str | None) -> str | None:
        """Why an interval of this kind covers less often than it says, if it does."""
        return None
