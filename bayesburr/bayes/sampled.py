"""A result whose posterior was sampled."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from bayesburr.bayes import draws
from bayesburr.bayes.priors import Prior
from bayesburr.bayes.result import PosteriorFit
from bayesburr.checks import tails
from bayesburr.distributions import Distribution
from bayesburr.errors import warn
from bayesburr.families.namespace import Array
from bayesburr.results import Task
from bayesburr.results.losses import Averaging, Loss
from bayesburr.results.prediction import OverDraws, Prediction, Target
from bayesburr.results.quantiles import quantiles, shortest
from bayesburr.results.quantity import Quantity


class SampledFit(PosteriorFit):
    """A `PosteriorFit` held as a sampler's draws."""

    def __init__(
        self,
        task: Task,
        priors: Mapping[str, Prior],
        chains: dict[str, Array],
        stats: Mapping[str, Array],
        notes: tuple[str, ...] = (),
    ) -> None:
        super().__init__(task, priors, notes)
        self._chains, self._stats = chains, stats

    def _statistics(self) -> Mapping[str, Array]:
        return self._stats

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

    def _values(self, quantity: Quantity) -> Array:
        return quantity.over(self._family, self._draws)

    def _estimate(self, quantity: Quantity, loss: Loss) -> Array:
        if quantity.parameter in self.fixed:
            return self.fixed[quantity.name]
        if isinstance(loss, Averaging):
            return draws.estimate(self._values(quantity), loss, quantity)
        return quantiles(self._values(quantity), 0.5)

    def _interval(self, quantity: Quantity, prob: float, kind: str | None) -> tuple[Array, Array]:
        if kind == "hdi":
            return shortest(self._values(quantity), prob)
        return tuple(quantiles(self._values(quantity), tails(prob)))

    def _curve(self, quantity: Quantity, prob: float) -> tuple[Array, tuple[Array, Array] | None]:
        values = self._values(quantity)
        return values.mean(axis=0), tuple(quantiles(values, tails(prob)))

    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        laws = Distribution(self._family, self._draws)
        weights = self._weights(laws, target, survivor, np.zeros(laws._shape))
        if (effective := 1 / (weights @ weights)) < min(100, len(weights) / 10):
            warn(
                f"Few posterior draws let a unit reach {target.start:g}, so this prediction rests "
                f"on about {effective:.0f} of them. Add the unit to the data as right-censored."
            )
        return OverDraws(target, prob, self._method_name, laws, weights)

    def _sampling(self) -> list[tuple[str, str]]:
        chains, length = self._stats["diverging"].shape
        divergences = self._stats["diverging"].sum()
        return [("draws", f"{chains} chains of {length}, {divergences} divergences")]
