"""The result of an optimiser."""

from functools import cached_property

import numpy as np
import pandas as pd

from bayesburr.checks import probability
from bayesburr.classical.wald import covariance_factors, wald_interval
from bayesburr.distributions import Distribution
from bayesburr.errors import InputError, warn
from bayesburr.families.namespace import Array
from bayesburr.likelihood import pointwise
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results import Fit, Task
from bayesburr.results.losses import Absolute, Loss, Squared
from bayesburr.results.prediction import GammaDistance, Prediction, Target, ThroughOneLaw
from bayesburr.results.quantity import Quantity


class PointFit(Fit):
    """A fit by an optimiser: a `Fit` with one best distribution.

    Attributes
    ----------
    distribution : Distribution
        The fitted law; at a limit, the limiting one.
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

    _INTERVAL_KINDS = ("wald",)

    def __init__(self, task: Task, problem: Problem, optimum: Optimum) -> None:
        super().__init__(task, optimum.remarks)
        self._problem, self._optimum = problem, optimum
        self.status, self.limit = optimum.status, optimum.limit
        on_own_edge = optimum.law is task.family
        self.distribution = Distribution(
            optimum.law, optimum.values, optimum.shown if on_own_edge else None
        )
        # A named limit shows in the parameters; these two cases would pass unnoticed.
        if self.status != "interior" and self.limit is None:
            warn(" ".join(optimum.remarks))

    @property
    def params(self) -> dict[str, float]:
        return dict(self._optimum.shown)

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the estimate."""
        return float(pointwise(self._task.rows, self._optimum.law, self._optimum.values).sum())

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return self._penalised(2.0)

    @property
    def aicc(self) -> float:
        """AIC corrected for small samples; inf with too few units for the correction."""
        spare = self.data.n - len(self._task.free) - 1
        return self._penalised(2 * self.data.n / spare) if spare > 0 else np.inf

    @property
    def bic(self) -> float:
        """Schwarz's Bayesian information criterion, with n the number of units."""
        return self._penalised(np.log(self.data.n))

    @property
    def hqc(self) -> float:
        """The Hannan-Quinn criterion; nan for a single unit."""
        return self._penalised(2 * np.log(np.log(self.data.n))) if self.data.n > 1 else np.nan

    def _penalised(self, per_parameter: float) -> float:
        return float(-2 * self.loglik + per_parameter * len(self._task.free))

    @cached_property
    def _factors(self) -> Array:
        return covariance_factors(self._problem, self._optimum, self._task.free)

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of the estimates, from the observed information; nan if it has none."""
        names = self._task.free
        return pd.DataFrame(self._factors @ self._factors.T, index=names, columns=names)

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        prob, rows = probability(prob), {}
        for name, factors in zip(self._task.free, self._factors, strict=True):
            error = np.hypot.reduce(factors, initial=0.0)
            ends = (np.nan, np.nan) if np.isnan(error) else self.interval(name, prob=prob)
            rows[name] = (self.params[name], error, *ends)
        columns = ["estimate", "se", "lower", "upper"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis(
            "parameter"
        )

    def _estimate(self, quantity: Quantity, loss: Loss) -> Array:
        if not isinstance(loss, Squared | Absolute):
            warn(
                f"{loss} has no effect on an estimate by {self._method_name}, which has no "
                "posterior to weigh it against. Use method='bayes' or 'eb'."
            )
        optimum = self._optimum
        return quantity(Distribution(optimum.law, optimum.values, optimum.shown))

    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        basis = "plug-in: ignores the error of the estimates" if self._task.free else "known law"
        return ThroughOneLaw(target, prob, basis, self.distribution, GammaDistance(target.steps))

    def _interval(self, quantity: Quantity, prob: float, kind: str | None) -> tuple[Array, Array]:
        if not self._has_wald(quantity):
            raise InputError(
                f"There is no Wald interval for {quantity}. {' '.join(self._optimum.remarks)}"
            )
        return wald_interval(self._problem, self._optimum, quantity, prob)

    def _has_wald(self, quantity: Quantity) -> bool:
        if quantity.parameter in self._task.free:
            return not np.isnan(self._factors[self._task.free.index(quantity.parameter)]).any()
        return self._optimum.root_covariance is not None

    def _curve(self, quantity: Quantity, prob: float) -> tuple[Array, tuple[Array, Array] | None]:
        band = self._interval(quantity, prob, "wald") if self._has_wald(quantity) else None
        return self._estimate(quantity, Squared()), band

    def _facts(self) -> list[tuple[str, str]]:
        status = f"{self.status} ({self.limit})" if self.limit else self.status
        criteria = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        return [*super()._facts(), ("status", status), ("fit", criteria)]
