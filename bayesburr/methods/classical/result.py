"""The result of an optimiser."""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cache, cached_property, partial
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
import pandas as pd
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.checks import probability, replicate_count
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import EVERYTHING
from bayesburr.methods.classical import wald
from bayesburr.methods.classical.bootstrap import Bootstrap
from bayesburr.methods.classical.confidence import Confidence
from bayesburr.methods.classical.exact import exact_pvalue
from bayesburr.methods.classical.few import too_narrow, too_short
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.model.regression.setting import Guess
from bayesburr.optimise.effects import Integrated, given_data
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.posing import log_likelihood
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.calibration import LEAST_REFITS
from bayesburr.results.findings import Best, Findings
from bayesburr.results.losses import Absolute, Loss, Squared
from bayesburr.results.prediction import GammaDistance, OverDraws, Prediction, Target, ThroughOneLaw
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import Table

_STATUSES = {
    "interior": "The search ended at an optimum with every parameter finite.",
    "limit": "The optimum lies on an edge of the family, so some parameters have no finite value.",
    "flat": "The data leave some parameters undetermined.",
}


class Verdict(NamedTuple):
    """A test's statistic, degrees of freedom and p-value, and the law that gave the p-value."""

    statistic: float
    df: int
    pvalue: float
    basis: str


class PointFit(Confidence):
    """A fit by an optimiser: a `Fit` with one best distribution.

    Attributes
    ----------
    status : {"interior", "limit", "flat"}
        A regular optimum, one on the edge of the family, or a ridge of equally good points.
    limit : str or None
        The name of the law on that edge.

    Examples
    --------
    >>> fit = bb.fit(range(1, 11), "burr12", "mle")
    >>> fit.status, fit.limit, fit.params["k"]
    ('limit', 'weibull', inf)
    """

    _FIELDS: ClassVar[tuple[str, ...]] = ("status", "limit", "loglik", "aic", "bic")

    def __init__(self, task: Task, optimum: Optimum, problem: Problem | None = None) -> None:
        super().__init__(task, optimum.remarks)
        self._optimum = optimum
        self._bootstraps: dict[int, Bootstrap] = {}
        self.status, self.limit = optimum.status, optimum.limit
        regular = self.status == "interior" and "wald" in self._INTERVAL_KINDS
        if regular and (doubt := too_short(task, "wald")):
            self.notes += (f"The summary's intervals are Wald's. {doubt}",)
        if problem is not None:
            self._problem = problem
            # A named limit shows in the parameters; the other two cases would pass unnoticed.
            if self.status != "interior" and self.limit is None:
                warn(optimum.remarks[0])

    @property
    def distribution(self) -> Distribution[float]:
        """The fitted law; at a limit, the limiting one."""
        self._require_one_law()
        return self._law

    @property
    def _law(self) -> Distribution:
        optimum = self._optimum
        shown = optimum.shown if optimum.law is self._family else None
        law = self._laws(optimum.values, optimum.law, shown)
        return law if isinstance(law._family, Regression) else self._window.of(law)

    @property
    def params(self) -> dict[str, float]:
        optimum = self._optimum
        shown = self._laws(optimum.values, optimum.law, optimum.shown).params
        return {name: float(value) for name, value in shown.items()}

    @property
    def _central(self) -> Distribution:
        return self._optimum.distribution

    @property
    def _guess(self) -> Guess | None:
        return (
            partial(given_data, Likelihood(self._task.rows)) if self._task.model.effects else None
        )

    def _effect(self, effect: Effect, prob: float) -> tuple[Floats, ...]:
        guess, optimum, normal = self._guess, self._optimum, self._normal
        assert guess
        mean, deviation = guess(cast(Regression, optimum.law), optimum.values)
        if normal:  # the estimates' own error moves the means too
            deviation = np.hypot(deviation, normal.error(lambda law, values: guess(law, values)[0]))
        reach = special.ndtri((1 + prob) / 2) * deviation
        return mean, deviation, mean - reach, mean + reach

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the estimate."""
        return float(log_likelihood(self._optimum.law, self._task.rows, self._optimum.values))

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return self._penalised(2.0)

    @property
    def aicc(self) -> float:
        """AIC corrected for small samples; inf with too few units for the correction."""
        spare = self.data._size - len(self._task.free) - 1
        return self._penalised(2 * self.data._size / spare) if spare > 0 else np.inf

    @property
    def bic(self) -> float:
        """Schwarz's Bayesian information criterion, with n the number of units."""
        return self._penalised(np.log(self.data._size)) if self.data._size >= 1 else np.nan

    @property
    def hqc(self) -> float:
        """The Hannan-Quinn criterion; nan for a single unit."""
        size = self.data._size
        return self._penalised(2 * np.log(np.log(size))) if size > 1 else np.nan

    def _criteria(self) -> dict[str, float]:
        penalised = {"AIC": self.aic, "AICc": self.aicc, "BIC": self.bic, "HQC": self.hqc}
        return {"-2logL": -2 * self.loglik, **penalised}

    def _penalised(self, per_parameter: float) -> float:
        return float(-2 * self.loglik + per_parameter * len(self._task.free))

    @property
    def maxima(self) -> pd.DataFrame:
        """The optima that the search found, best first, with the log-likelihood of each."""
        table = pd.DataFrame([{**self._in(None).params, "loglik": self.loglik}])
        if len(self._optimum.others):
            others = self._problem.parameters(self._optimum.others)
            heights = log_likelihood(self._family, self._task.rows, others)
            lower = pd.DataFrame({**self._family.reported(others), "loglik": heights})
            table = pd.concat([table, lower], ignore_index=True)
        return Table(table[[*self._task.free, "loglik"]])

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of the estimates; nan if they have none.

        It inverts the observed information, or for a distance method comes from refits.
        """
        names = _labels(*self._summarised)
        return pd.DataFrame(self._factors @ self._factors.T, names.view(), names.view(), copy=False)

    def information(self, kind: str = "observed") -> pd.DataFrame:
        """Return the Fisher information about the estimated parameters, at the estimate.

        Parameters
        ----------
        kind : {"observed", "expected"}
            The expected information is for complete samples, and records without times.

        Examples
        --------
        >>> fit = bb.fit([1, 2, 6], "exponential", "mle")
        >>> fit.information("expected").round(4)
                scale
        scale  0.3333
        """
        if kind not in ("observed", "expected"):
            raise unknown("kind of information", kind, ["observed", "expected"])
        if self.status == "limit":
            raise InputError(f"There is no information matrix at a limit. {self.notes[0]}")
        if isinstance(self._family, Regression):
            return wald.inverse(self._in(None).cov, kind)
        matrix = wald.information(self._task, self._optimum.values, kind)
        return pd.DataFrame(matrix, index=self._task.free, columns=self._task.free)

    def bootstrap(self, refits: int = 999, *, n_jobs: int | None = None) -> Bootstrap:
        """Refit replicates of the data, drawn from the fitted law with the same censoring.

        Left- or interval-censored samples are resampled instead. The fit's seed fixes the result,
        which bootstrap intervals of the same size then reuse.

        Parameters
        ----------
        refits : int
        n_jobs : int, optional
            The number of joblib workers.

        Returns
        -------
        Bootstrap

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle", seed=1)
        >>> fit.bootstrap(200).table["alpha"].median().round(2).item()
        1.28
        """
        if "bootstrap" not in self._INTERVAL_KINDS:
            raise InputError(f"{self._method_name} has exact intervals, and needs no bootstrap.")
        count = replicate_count("refits", refits, LEAST_REFITS)
        if count not in self._bootstraps:
            self._bootstraps[count] = Bootstrap(self._task, self._optimum, count, n_jobs)
        return self._bootstraps[count]

    def exact_test(self, value: float, alternative: str = "two-sided") -> Verdict:
        """Test a value of the multiplier, such as Burr X's alpha, when all else is fixed.

        Parameters
        ----------
        value : float
        alternative : {"two-sided", "unbiased", "greater", "less"}
            Where the multiplier lies if not at `value`. ``"two-sided"`` has equal tails, as the
            exact interval has. ``"unbiased"`` is the most powerful two-sided test among those whose
            power never falls below their size.

        Returns
        -------
        statistic, df, pvalue, basis

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle", fixed={"lam": 0.0131})
        >>> round(fit.exact_test(1, "greater").pvalue, 3)
        0.217
        """
        pivot = self._pivot
        product = float(self._family.parameter(pivot.name).checked(value)) * pivot.rate
        pvalue = exact_pvalue(pivot.shape, product, alternative)
        return Verdict(2 * product, int(2 * pivot.shape), pvalue, "exact chi-square")

    def summary(self, prob: float = 0.95) -> Table:
        prob = probability(prob)
        params = self.params
        rows = {name: (params[name], *self._summary_row(name, prob)) for name in self._summarised}
        return self._summary_of(rows, ["estimate", "se", "lower", "upper"])

    def _summary_row(self, name: str, prob: float) -> tuple[float, float, float]:
        error = float(np.hypot.reduce(self._factors[self._summarised.index(name)], initial=0.0))
        if np.isnan(error):
            return np.nan, np.nan, np.nan
        return error, *self._interval(self._quantity(name), prob, "wald")

    def _estimate(self, quantity: Quantity, loss: Loss) -> Floats:
        if not isinstance(loss, Squared | Absolute):
            warn(
                f"{loss} has no effect on an estimate by {self._method_name}, which has no "
                "posterior to weigh it against. Use method='bayes' or 'eb'."
            )
        optimum = self._optimum
        return quantity.of(optimum.law, optimum.values, optimum.shown)

    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        basis = self._task.basis
        if self._setting and self._setting.codes:
            return self._predict_in_a_group(target, prob, basis, survivor)
        return ThroughOneLaw(target, prob, basis, self.distribution, GammaDistance(target.steps))

    def _predict_in_a_group(
        self, target: Target, prob: float, basis: str, survivor: bool
    ) -> Prediction:
        """The group's own effect is unknown, so the law is averaged over it, given the data."""
        assert self._setting
        ((name, code),), optimum = self._setting.codes.items(), self._optimum
        columns = {name: np.reshape(value, (1, 1, 1)) for name, value in optimum.values.items()}
        rule = Integrated(Likelihood(self._task.rows)).rule(Model(optimum.law), columns, ONLY)
        laws = self._laws({**optimum.values, name: rule.effects[:, 0, 0]}, optimum.law)
        weights = target.weights(laws, survivor, rule.log_parts[:, 0, 0, code])
        return OverDraws(target, prob, basis, laws, weights)

    @property
    def _some_laws(self) -> Distribution:
        if (normal := self._normal) is None:
            return self._given(EVERYTHING).distribution
        return self._laws(normal.nearby(2), normal.problem.family)

    def _prediction_doubts(self, target: Target, prob: float) -> Iterator[str]:
        yield from super()._prediction_doubts(target, prob)
        yield from filter(None, [too_narrow(self._task)])

    def _refits(self, count: int) -> Iterator[tuple[Indices, Distribution]]:
        for numbers, laws in Bootstrap(self._task, self._optimum, count, None)._laws():
            yield numbers, self._window.of(self._laws(laws._values, laws._family))

    def _findings(self) -> Findings:
        asks = self._on_threshold, self._quick_kind, self._refits
        return replace(super()._findings(), best=Best(self._optimum, self._law, *asks))

    def _diagnosis(self) -> str:
        return _STATUSES[self.status]

    def _state(self) -> dict[str, Any]:
        optimum = {field.name: getattr(self._optimum, field.name) for field in fields(Optimum)}
        return {"optimum": optimum | {"law": self._optimum.law.name}}

    def _facts(self) -> list[tuple[str, str]]:
        status = f"{self.status} ({self.limit})" if self.limit else self.status
        criteria = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        return [*super()._facts(), ("status", status), ("fit", criteria)]


@cache
def _labels(*names: str) -> pd.Index:
    """Building an index of strings takes a tenth of a small fit's time."""
    return pd.Index(names)
