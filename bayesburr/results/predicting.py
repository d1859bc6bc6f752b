"""The calls by which every result predicts future lives, records and failures."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from bayesburr import conveniences
from bayesburr.common.arrays import Floats, plain
from bayesburr.common.checks import (
    is_number,
    numbers,
    probability,
    record_kind,
    replicate_count,
    whole_number,
)
from bayesburr.common.errors import InputError, say
from bayesburr.common.synonyms import also
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import EVERYTHING
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting, laws_at
from bayesburr.observations import Data, Records
from bayesburr.observations.records import Kind, hazard_of_beating
from bayesburr.results.calibration import LEAST_REFITS, calibrated
from bayesburr.results.counts import Count, Counts
from bayesburr.results.extrapolation import truncation_doubt
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Loss, Squared
from bayesburr.results.prediction import Prediction, Target
from bayesburr.results.quantity import Quantity
from bayesburr.results.task import Task
from bayesburr.results.wait import Wait


def _refits_if(calibrate: bool, refits: int) -> int | None:
    return replicate_count("refits", refits, LEAST_REFITS) if calibrate else None


class Predicting(ABC):
    """The part of a `Fit` that looks ahead."""

    data: Data
    _task: Task
    _family: Family
    _setting: Setting | None = None
    _window = EVERYTHING

    @also(bootstrap="refits")
    def predict(
        self, prob: float = 0.95, age: float = 0, *, calibrate: bool = False, refits: int = 999
    ) -> Prediction:
        """Predict the life of a further unit.

        Parameters
        ----------
        prob : float
            The probability of the interval.
        age : float
            An age that the unit is known to have reached. The prediction is of its whole life,
            and a posterior learns from that survival too.
        calibrate, refits
            As for `predict_record`.

        Returns
        -------
        Prediction

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle")
        >>> round(fit.predict(age=100).median)
        119
        """
        if not (is_number(age) and 0 <= age < np.inf):
            raise InputError(f"age must be one number, 0 or more, in the data's unit: got {age!r}.")
        if is_number(prob) and prob > 1:
            raise InputError(f"prob must be below 1, such as 0.95. For an age, say age={prob:g}.")
        name = f"Life of a unit aged {age:g}" if age else "Life of a new unit"
        start = -np.inf if self._family.whole_line and not age else float(age)
        target = Target(name, start)
        if window := self._window:
            if age >= window.below:
                raise InputError(f"No unit reaches an age of {age:g}, {window}. Widen the window.")
            name = f"{name if age else 'A new value'}, {window}"
            target = Target(name, max(float(age), window.above), window=window)
        return self._prediction(target, probability(prob), calibrate, refits, True)

    @also(bootstrap="refits")
    def predict_record(
        self,
        steps: int = 1,
        prob: float = 0.95,
        calibrate: bool = False,
        *,
        refits: int = 999,
        kind: Kind | None = None,
    ) -> Prediction:
        """Predict a future record; for a complete sample, a future largest value.

        Under a trend the prediction is of its value if it comes, and ``never`` is the chance that
        it does not.

        Parameters
        ----------
        steps : int
            How many records ahead.
        prob : float
            The probability of the interval.
        calibrate : bool
            Whether to give the interval its stated coverage in repeated sampling, by an exact
            pivot or else a parametric bootstrap. That uses no prior, so it is the same for every
            method.
        refits : int
            The size of that bootstrap.
        kind : {"upper", "lower"}, optional
            For a whole series, which record; by default the upper.

        Returns
        -------
        Prediction

        Examples
        --------
        >>> records = bb.datasets.load("wang_shi_records")
        >>> fit = bb.fit(records, "burr12", "mle", fixed={"c": 3, "scale": 1})
        >>> fit.predict_record(prob=0.9, calibrate=True)
        Next upper record: median 23.532, 90% interval 14.732 to 274.92 (exact pivot)
        """
        target, prob = self._record_ahead(whole_number("steps", steps), kind), probability(prob)
        if self._task.has_trend:
            count = _refits_if(calibrate, refits)
            return conveniences.predict_under_trend(self._findings(), target, prob, count)
        best = self._findings().best if target.kind == "lower" else None
        if best and best.law.logcdf(target.start) == -np.inf:
            raise InputError(
                f"The fitted law starts at the record, {target.start:g}, so has no lower value "
                "to predict. Use method='bayes', or a family with no threshold."
            )
        return self._prediction(target, prob, calibrate, refits, False)

    @also(bootstrap="refits")
    def predict_wait(
        self,
        prob: float = 0.95,
        *,
        calibrate: bool = False,
        refits: int = 999,
        kind: Kind | None = None,
    ) -> Wait:
        """Predict the number of further observations up to the next record.

        Parameters
        ----------
        prob, refits, kind
            As for `predict_record`.
        calibrate : bool
            Whether to give the interval its stated coverage in repeated sampling. Without a trend
            the ranks do that exactly, whatever the law; with one, a parametric bootstrap.

        Returns
        -------
        Wait

        Examples
        --------
        >>> sea = bb.datasets.table("pacific").set_index("year")["celsius"]
        >>> wait = bb.fit(sea, "lognormal", "mle").predict_wait(0.9, calibrate=True)
        >>> wait.dates
        Dates(lower=2014, median=2071, upper=3169)
        """
        target, prob = self._record_ahead(1, kind), probability(prob)
        count = _refits_if(calibrate, refits)
        return conveniences.predict_wait(self._findings(), target, prob, count)

    @overload
    def predict_failures(self, horizon: float, prob: float = 0.95, **options: Any) -> Count: ...
    @overload
    def predict_failures(
        self, horizon: ArrayLike, prob: float = 0.95, **options: Any
    ) -> Counts: ...
    @also(bootstrap="refits")  # type: ignore[misc]
    def predict_failures(
        self,
        horizon: ArrayLike,
        prob: float = 0.95,
        *,
        units: Any = None,
        cause: str | int | None = None,
        calibrate: bool = False,
        refits: int = 999,
    ) -> Count | Counts:
        """Predict how many running units will fail within a further time. None is replaced.

        Parameters
        ----------
        horizon : float or array_like
            The time that each unit is to run from its present age.
        prob : float
            The probability of the interval.
        units : array_like, dict, DataFrame or Sample, optional
            Their ages; or a table of the age as ``time``, any ``counts``, and any covariates; or a
            sample, for its survivors. By default the survivors of the fitted sample, or those of
            them that are at the setting of `at`.
        cause : str, optional
            Count only this failure mode, while the others go on removing units.
        calibrate : bool
            Whether to allow for the error of the estimates by a parametric bootstrap of the MLE.
            That uses no prior, so it is the same for every method.
        refits : int
            The size of that bootstrap.

        Returns
        -------
        Count, or Counts for several horizons

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("automotive"), "weibull", "mle", seed=1)
        >>> ahead = fit.predict_failures(10_000, prob=0.9, calibrate=True)
        >>> ahead.units, ahead.lower, ahead.upper
        (21, 0.0, 4.0)
        """
        self._require_no_window("A fleet's failures")
        size = _refits_if(calibrate, refits)
        asked = horizon, probability(prob), units, cause, size
        return conveniences.predict_failures(self._findings(), *asked)

    def _prediction(
        self, target: Target, prob: float, calibrate: bool, refits: int, survivor: bool
    ) -> Prediction:
        self._require_one_law()
        if count := _refits_if(calibrate, refits):
            return calibrated(self._task, target, prob, count, survivor, self._setting)
        found = self._predict(target, prob, survivor)
        say(self._prediction_doubts(target, prob))
        return found

    def _prediction_doubts(self, target: Target, prob: float) -> Iterator[str]:
        """A new unit's life is that of the whole law, of which truncation may hide much."""
        if target.start <= 0:
            yield from Predicting._doubts(self, self._quantity("median"))

    @overload
    def break_probability(self, m: int = 1, *, kind: Kind | None = None) -> float: ...
    @overload
    def break_probability(self, m: ArrayLike, *, kind: Kind | None = None) -> Floats: ...
    def break_probability(self, m: ArrayLike = 1, *, kind: Kind | None = None) -> Any:
        """Return the chance that the next `m` observations break the current record.

        Parameters
        ----------
        m : int or array_like of int
        kind
            As for `predict_record`.

        Examples
        --------
        >>> records = bb.datasets.load("wang_shi_records")
        >>> eb = bb.fit(records, "burr12", "eb", fixed={"c": 3, "scale": 1})
        >>> eb.break_probability([1, 10]).round(3)
        array([0.04 , 0.247])
        """
        target, counts = self._record_ahead(1, kind), numbers(m)
        for count in counts.flat:
            whole_number("m", float(count))
        found = self._findings()
        # Empirical Bayes plugs some parameters into its estimates, but into no prediction.
        if self._task.has_trend or not (found.best or found.drawn.exact):
            hazard = conveniences.hazard_of_the_wait(found, target)
            return plain(-np.expm1(-hazard(counts)))

        def chance(law: Distribution) -> Floats:
            return -np.expm1(-counts * hazard_of_beating(law, target.start, target.kind))

        quantity = self._quantity(chance, is_probability=True)
        return plain(self._estimate(quantity, Squared()))

    def _quantity(
        self, what: Any, args: tuple[Any, ...] = (), is_probability: bool = False
    ) -> Quantity:
        """Every question to a fit passes through here."""
        return Quantity(self._family, what, args, is_probability, self._setting, self._window)

    def _laws(
        self, values: Parameters, family: Family | None = None, shown: Parameters | None = None
    ) -> Distribution:
        """Every law that a fit hands out is made here. At a limit, it is of another `family`."""
        return laws_at(self._setting, self._family, family or self._family, values, shown)

    def _require_one_law(self) -> None:
        if isinstance(self._family, Regression) and self._setting is None:
            self._family.refuse()

    def _require_no_window(self, what: str) -> None:
        if self._window:
            raise InputError(f"{what} follow the whole law. Ask the fit without given().")

    def _record_ahead(self, steps: int, kind: Kind | None) -> Target:
        self._require_no_window("Records")
        data = self.data
        if self._task.has_trend and self._setting:
            raise InputError("Records come after the end of the series. Ask the fit without at().")
        if isinstance(self._family, Regression) and not self._task.has_trend:
            raise InputError(
                "Units with different covariates have no common record. Use "
                f"fit.at({self._family.example}).predict(age=...) for a life beyond a given age."
            )
        if isinstance(data, Records):
            if record_kind(kind or data.kind) != data.kind:
                raise InputError(
                    f"These are {data.kind} records. Fit the series, or leave out kind."
                )
            target = Target("", float(data.values[-1]), data.kind, data.k, steps)
        elif data._recorded.complete:
            kind, values = record_kind(kind or "upper"), data.time[data.counts > 0]
            best = values.max() if kind == "upper" else values.min()
            target = Target("", float(best), kind, steps=steps)
        else:
            raise InputError(
                "A censored or truncated sample has no known record. Use predict(age=...) for a "
                "life beyond a given age."
            )
        record = f"{target.kind} record"
        name = f"Next {record}" if steps == 1 else f"{record.capitalize()} {steps} steps ahead"
        return target._replace(name=name)

    def _doubts(self, quantity: Quantity) -> Iterator[str]:
        """Reasons to distrust any answer about the quantity."""
        if quantity.window and np.isnan(quantity.window.of(self._some_laws).sf(1.0)).any():
            yield f"Some plausible laws have no value in the window, so {quantity} may be nan."
        elif doubt := truncation_doubt(quantity, lambda: self._some_laws, self.data):
            yield doubt

    @property
    @abstractmethod
    def _some_laws(self) -> Distribution:
        """A few laws that span the plausible ones, around the fitted one."""

    @abstractmethod
    def _findings(self) -> Findings: ...

    @abstractmethod
    def _estimate(self, quantity: Quantity, loss: Loss) -> Array: ...

    @abstractmethod
    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        """`survivor` says that reaching the target's start is news, not part of the data."""
