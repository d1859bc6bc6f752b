"""A result with a posterior."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.bayes.priors import Prior
from bayesburr.checks import tails
from bayesburr.families.namespace import Array
from bayesburr.likelihood import pointwise
from bayesburr.results import Fit, Task
from bayesburr.results.quantity import Quantity

_MOST_POINTWISE = 50_000_000  # draws times rows kept in idata: 400 MB


class PosteriorFit(Fit):
    """A Bayesian fit: a `Fit` with a posterior.

    Attributes
    ----------
    priors : dict
        Each free parameter's prior, in words.
    """

    _INTERVAL_KINDS = ("eti", "hdi")

    def __init__(
        self,
        task: Task,
        priors: Mapping[str, Prior],
        chains: dict[str, Array],
        stats: Mapping[str, Array],
        notes: tuple[str, ...] = (),
    ) -> None:
        super().__init__(task, notes)
        self._priors, self._chains, self._stats = priors, chains, stats
        marks = task.rows.landmarks()
        self.priors = {name: priors[name].describe(marks) for name in chains}

    @property
    def params(self) -> dict[str, float]:
        return {
            name: float(self._chains[name].mean()) if name in self._chains else self.fixed[name]
            for name in self._family.parameters
        }

    @cached_property
    def model(self) -> Any:
        """The PyMC model, with the data as the observed variable ``x``."""
        from bayesburr.bayes.model import build_model

        return build_model(self._task, self._priors)

    @cached_property
    def idata(self) -> Any:
        """The posterior for ArviZ, with the data and each row's log-likelihood."""
        from bayesburr.bayes.model import OBSERVED, ROW
        from bayesburr.ppl.compat import inference_data

        rows = self._task.rows
        groups = {
            "posterior": {name: np.array(chain) for name, chain in self._chains.items()},
            "sample_stats": self._stats,
            "observed_data": {OBSERVED: np.array(rows.time)},
            # ArviZ's survival plots look for the event flag under the observed name.
            "constant_data": {OBSERVED: (~rows.right_censored).astype(int)},
        }
        if len(rows) * next(iter(self._chains.values())).size <= _MOST_POINTWISE:
            params = {**self.fixed, **self._chains}
            groups["log_likelihood"] = {OBSERVED: pointwise(rows, self._family, params)}
        return inference_data({k: v for k, v in groups.items() if v}, {OBSERVED: [ROW]})

    @cached_property
    def _convergence(self) -> dict[str, dict[str, float]]:
        from bayesburr.ppl.compat import convergence

        return {name: convergence(chain) for name, chain in self._chains.items()}

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        rows = {
            name: {
                "estimate": chain.mean(),
                "sd": chain.std(ddof=1),
                **self.interval(name, prob=prob)._asdict(),
                **self._convergence[name],
            }
            for name, chain in self._chains.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")

    @property
    def _draws(self) -> dict[str, Array]:
        """Every parameter, with the chains end to end."""
        return {**self.fixed, **{name: chain.ravel() for name, chain in self._chains.items()}}

    def _values(self, quantity: Quantity) -> Array:
        return quantity.over(self._family, self._draws)

    def _estimate(self, quantity: Quantity) -> Array:
        return self._values(quantity).mean(axis=0)

    def _interval(self, quantity: Quantity, prob: float, kind: str | None) -> tuple[Array, Array]:
        values = self._values(quantity)
        return shortest(values, prob) if kind == "hdi" else tuple(quantiles(values, tails(prob)))

    def _curve(self, quantity: Quantity, prob: float) -> tuple[Array, tuple[Array, Array] | None]:
        values = self._values(quantity)
        return values.mean(axis=0), tuple(quantiles(values, tails(prob)))

    def _facts(self) -> list[tuple[str, str]]:
        priors = [("prior", f"{name} ~ {text}") for name, text in self.priors.items()]
        return [*super()._facts(), *priors, *self._sampling()]

    def _sampling(self) -> list[tuple[str, str]]:
        chains, draws = self._stats["diverging"].shape
        divergences = self._stats["diverging"].sum()
        return [("draws", f"{chains} chains of {draws}, {divergences} divergences")]


def quantiles(values: Array, shares: Array) -> Array:
    """Quantiles along the first axis; unlike NumPy's, they tolerate infinite values."""
    with np.errstate(invalid="ignore"):
        smooth = np.quantile(values, shares, axis=0)
    if np.isfinite(smooth).all():
        return smooth
    return np.where(np.isfinite(smooth), smooth, np.quantile(values, shares, 0, method="nearest"))


def shortest(values: Array, prob: float) -> tuple[Array, Array]:
    """The shortest interval that holds a share `prob` of the values along the first axis."""
    ordered = np.sort(values, axis=0)
    span = min(int(prob * len(ordered)), len(ordered) - 1)
    lower, upper = ordered[: len(ordered) - span], ordered[span:]
    with np.errstate(invalid="ignore"):
        best = np.nan_to_num(upper - lower, nan=np.inf).argmin(axis=0)[None]
    return np.take_along_axis(lower, best, 0)[0], np.take_along_axis(upper, best, 0)[0]
