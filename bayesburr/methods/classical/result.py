"""The result of an optimiser."""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cache, cached_property, partial
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np
import pandas as pd
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.checks import probability, replicate_count, tails
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import EVERYTHING
from bayesburr.families.namespace import Array
from bayesburr.methods.classical import wald
from bayesburr.methods.classical.bootstrap import Bootstrap
from bayesburr.methods.classical.calibrated import calibrated_interval
from bayesburr.methods.classical.criteria import DISTANCES, problem_of
from bayesburr.methods.classical.exact import exact_pvalue
from bayesburr.methods.classical.few import needs_a_profile, too_narrow, too_short
from bayesburr.methods.classical.profile import has_corners, profile_interval, rests_on_threshold
from bayesburr.model import conjugacy
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.model.regression.setting import Guess, Setting
from bayesburr.optimise.effects import Integrated, given_data
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.posing import log_likelihood
from bayesburr.optimise.problem import Problem
from bayesburr.results import Fit, Task
from bayesburr.results.findings import Best, Findings
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.losses import Absolute, Loss, Squared
from bayesburr.results.prediction import GammaDistance, OverDraws, Prediction, Target, ThroughOneLaw
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import (
    Table,
)

_QUANTILES = ("ppf", "isf", "median")
_MOMENTS = {"mean", "var", "std", "moment", "conditional_moment", "residual_moment"}
_MOMENTS |= {"mean_residual_life", "tail_mean", "layer"}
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


class PointFit(Fit):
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

    _INTERVAL_KINDS: ClassVar[tuple[str, ...]] = (
        "wald",
        "profile",
        "calibrated",
        "bootstrap",
        "exact",
    )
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

    @cached_property
    def _problem(self) -> Problem:
        return problem_of(self._task)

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
        guess, optimum, normal = (
            partial(given_data, Likelihood(self._task.rows)),
            self._optimum,
            self._normal,
        )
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
    def _normal(self) -> wald.Normal | None:
        """The estimator's normal approximation; at a limit, that within the limiting law."""
        fitted = self._task, self._problem, self._optimum
        return self._once("normal", partial(wald.approximation, *fitted))

    def _in(self, setting: Setting | None) -> Self:
        fit = super()._in(setting)
        vars(fit).pop("_factors", None)
        return fit

    @cached_property
    def _factors(self) -> Floats:
        regular = self.status == "interior" and not self._on_envelope
        if self._normal is None or not regular or not self._task.free:
            return np.full((len(self._summarised), 1), np.nan)
        return self._normal.factors(self._summarised, self._setting)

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
        count = replicate_count("refits", refits, 20)
        if count not in self._bootstraps:
            self._bootstraps[count] = Bootstrap(self._task, self._optimum, count, n_jobs)
        return self._bootstraps[count]

    @cached_property
    def _pivot(self) -> GammaPosterior:
        """The confidence distribution of the multiplier."""
        task = self._task
        conjugacy.require_pivot(task.family, task.data, task.free, "An exact interval or test")
        events, exposure = conjugacy.statistics(task.family, task.data, task.fixed)
        return GammaPosterior(task.family, task.fixed, events, exposure)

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
        columns = ["estimate", "se", "lower", "upper"]
        table = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("parameter")
        return self._explained(table)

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
        logs = rule.log_parts[:, 0, 0, code] + (laws.logsf(target.start) if survivor else 0.0)
        return OverDraws(target, prob, basis, laws, special.softmax(logs))

    @property
    def _some_laws(self) -> Distribution:
        if (normal := self._normal) is None:
            return self._given(EVERYTHING).distribution
        points = normal.point + 2 * np.vstack([0 * normal.point, normal.root.T, -normal.root.T])
        return self._laws(normal.problem.parameters(points), normal.problem.family)

    def _too_short(self, quantity: Quantity, kind: str | None) -> str | None:
        if has_corners(self._optimum):
            return (
                "The best law has a threshold that passes through several failures, so intervals "
                "are rough. Use method='bayes', or a family without that limit."
            )
        return too_short(self._task, kind or self._default_kind(quantity))

    def _prediction_doubts(self, target: Target, prob: float) -> Iterator[str]:
        yield from super()._prediction_doubts(target, prob)
        yield from filter(None, [too_narrow(self._task)])

    def _default_kind(self, quantity: Quantity) -> str:
        # A function may have bounds, which only a Wald interval would cross.
        if quantity.nudged(0.0):  # a group's effect is no parameter, so has no profile
            return "wald"
        smooth = quantity.is_named and not needs_a_profile(self._task) and self._has_wald(quantity)
        if smooth and not self._is_infinite(quantity, 2.0):
            return "wald"
        return "bootstrap" if self.method in DISTANCES else "profile"

    def _is_infinite(self, quantity: Quantity, errors: float) -> bool:
        """Whether a heavy tail makes it so, within so many standard errors of the estimate."""
        if quantity.method not in _MOMENTS or self._family.endless or not (normal := self._normal):
            return False
        moves = errors * np.vstack([normal.root.T, -normal.root.T]) if errors else 0.0
        values = normal.problem.parameters(np.atleast_2d(normal.point + moves))
        return bool(
            self._task.free and np.isinf(quantity.over(normal.problem.family, values)).any()
        )

    def _quick_kind(self, quantity: Quantity) -> str | None:
        """No table waits for bootstraps, or a profile of each parameter, in a large family."""
        kind = self._default_kind(quantity)
        costly = kind == "bootstrap" or (kind == "profile" and quantity.parameter)
        if not costly or len(self._task.free) < 4:
            return kind
        return "wald" if quantity.parameter and self._has_wald(quantity) else None

    def _on_threshold(self, quantity: Quantity) -> bool:
        return self.method not in DISTANCES and rests_on_threshold(
            self._problem, self._optimum, quantity
        )

    def _has_wald(self, quantity: Quantity) -> bool:
        # A quantile may be infinite, or soon become so, whatever its slope at the estimate.
        if self._on_threshold(quantity) or (self._family.endless and quantity.method in _QUANTILES):
            return False
        if quantity.parameter in self._task.free and quantity.setting is None:
            whole = self._in(None) if self._setting else self
            return not np.isnan(whole._factors[self._task.free.index(quantity.parameter)]).any()
        if quantity.nudged(0.0) and not quantity.parameter:
            return self._normal is not None
        regular = self.status == "interior" and self._normal is not None
        return regular and not self._is_infinite(quantity, 0.0)

    def _interval(
        self, quantity: Quantity, prob: float, kind: str | None, **options: Any
    ) -> tuple[Array, Array]:
        kind = kind or self._default_kind(quantity)
        self._check_kind(quantity, kind)
        if kind == "bootstrap":
            if self._on_threshold(quantity):
                raise InputError(
                    f"Every refit puts {self._family.threshold} above its estimate, so a bootstrap "
                    f"of {quantity} would mislead. Use kind='profile'."
                )
            return self._bootstrap_interval(quantity, prob, self.bootstrap(**options))
        if kind == "calibrated":
            return self._calibrated_interval(quantity, prob, **options)
        if kind == "exact":
            return self._pivot.image(quantity, prob)
        if kind == "profile":
            if self.method in DISTANCES:
                raise InputError(
                    f"{self._method_name.capitalize()} has no likelihood to profile. Use "
                    "kind='bootstrap', or method='mle'."
                )
            lower, upper = profile_interval(self._problem, self._optimum, quantity, prob)
            estimate = self._estimate(quantity, Squared())  # on an edge, the search stops short
            return np.fmin(lower, estimate), np.fmax(upper, estimate)
        if self._normal is None or not self._has_wald(quantity):
            raise InputError(
                f"There is no Wald interval for {quantity}. {' '.join(self._optimum.remarks)} "
                f"Use kind={self._default_kind(quantity)!r}."
            )
        return self._normal.interval(quantity, prob)

    @property
    def _on_envelope(self) -> bool:
        """Whether the search held the coefficients where a moving threshold meets the data."""
        return len(self._problem.names) < len(self._task.free)

    def _check_kind(self, quantity: Quantity, kind: str) -> None:
        if quantity.nudged(0.0) and (kind != "wald" or not self._has_wald(quantity)):
            raise InputError(
                "For a named group, a fit by an optimiser has only a Wald interval, and that only "
                "at a regular optimum. Leave out the group, or use method='bayes'."
            )
        if self._on_envelope:
            raise InputError(
                f"The threshold of {self._family.title} rests on a few failures, which leaves the "
                "likelihood no curvature to give an interval. Use method='bayes'."
            )

    def _bound(
        self, quantity: Quantity, prob: float, kind: str | None, end: int, **options: Any
    ) -> Floats:
        if kind in (None, "profile") and self._on_threshold(quantity):
            # The least value is never below the threshold, so an interval misses on one side only.
            return self._interval(quantity, prob, "profile")[end]
        return super()._bound(quantity, prob, kind, end, **options)

    def _calibrated_interval(
        self,
        quantity: Quantity,
        prob: float,
        refits: int = 999,
        n_jobs: int | None = None,
        sides: tuple[bool, bool] = (True, True),
    ) -> tuple[Array, Array]:
        fitted = self._task, self._problem, self._optimum
        return calibrated_interval(*fitted, quantity, prob, refits, n_jobs, sides)

    @staticmethod
    def _bootstrap_interval(
        quantity: Quantity, prob: float, refits: Bootstrap
    ) -> tuple[Floats, Floats]:
        if refits.failed_share > 0.5:
            raise InputError(f"These data are too few for a bootstrap ({refits}).")
        if refits.failed_share or (refits.limit_share and quantity.parameter):
            warn(
                f"{refits}. Those at a limit count with their limiting values, such as k = inf; "
                "any without an optimum cannot count."
            )
        return tuple(quantiles(refits._values(quantity)[~refits._failed], tails(prob)))

    def _curve(
        self, quantity: Quantity, prob: float
    ) -> tuple[Floats, tuple[Floats, Floats] | None]:
        return self._estimate(quantity, Squared()), self._band(quantity, prob)

    def _band(self, quantity: Quantity, prob: float) -> tuple[Floats, Floats] | None:
        if self._normal is None or self._on_threshold(quantity):
            return None
        return self._normal.interval(quantity, prob)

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
