"""A result whose posterior is a gamma law on the multiplier."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.model import conjugacy
from bayesburr.model.priors import GammaPrior
from bayesburr.results import Task
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.losses import Absolute, Averaging, Loss, Squared
from bayesburr.results.prediction import (
    BetaPrimeDistance,
    OverDraws,
    Prediction,
    Target,
    ThroughOneLaw,
)
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import Table


class ConjugateFit(PosteriorFit):
    """A `PosteriorFit` in closed form. Only `idata` and plots draw from the posterior.

    Attributes
    ----------
    hyper, posterior : dict
        The ``"shape"`` and ``"rate"`` of the multiplier's gamma prior, and of its posterior.

    Examples
    --------
    >>> records = bb.datasets.load("wang_shi_records")
    >>> eb = bb.fit(records, "burr12", "eb", fixed={"c": 3, "scale": 1})
    >>> round(eb.hyper["rate"], 4), round(eb.estimate("k", loss=bb.Linex(2)), 4)
    (0.8465, 0.5112)
    """

    _FIELDS = ("priors", "hyper")

    def __init__(
        self,
        task: Task,
        prior: GammaPrior,
        estimated: Mapping[str, float] | None = None,
        notes: tuple[str, ...] = (),
    ) -> None:
        self._estimated = dict(estimated or {})
        model = task.model.holding(self._estimated).with_priors({prior.name: prior})
        super().__init__(task, model, notes)
        others = model.fixed
        events, exposure = conjugacy.statistics(task.family, task.data, others)
        if not np.isfinite(exposure):
            raise InputError(
                "The fixed values give these data no probability. Check them against the unit "
                "of the data."
            )
        self._gamma = GammaPosterior(
            task.family, others, prior.shape + events, prior.rate + exposure
        )
        self.hyper = {"shape": prior.shape, "rate": prior.rate}
        self.posterior = {"shape": self._gamma.shape, "rate": self._gamma.rate}

    @staticmethod
    def _size(task: Task) -> tuple[int, int]:
        return task.options.get("chains", 4), task.options.get("draws", 1000)

    @cached_property
    def _chains(self) -> dict[str, Floats]:  # type: ignore[override]
        size, gamma = self._size(self._task), self._gamma
        draws = self._task.generator("posterior").gamma(gamma.shape, 1 / gamma.rate, size)
        return {gamma.name: np.maximum(draws, 1e-300)}

    @property
    def _some_laws(self) -> Distribution:
        return self._gamma.laws(self._gamma.at_shares(0.5))

    def summary(self, prob: float = 0.95) -> Table:
        gamma, params = self._gamma, self.params
        spread = [np.sqrt(gamma.shape) / gamma.rate, *gamma.at_shares(np.array(tails(prob)))]
        rows = {
            name: [params[name], *(spread if name == gamma.name else [np.nan] * 3)]
            for name in self._task.free
        }
        return self._summary_of(rows, ["estimate", "sd", "lower", "upper"])

    def _estimate(self, quantity: Quantity, loss: Loss) -> Floats:
        if isinstance(loss, Averaging):
            return self._gamma.estimate(quantity, loss)
        assert isinstance(loss, Absolute)
        return self._gamma.quantiles(quantity, [0.5])[0]

    def _interval(self, quantity: Quantity, prob: float, kind: str | None) -> tuple[Array, Array]:
        if quantity.parameter in self._estimated:
            raise InputError(
                f"Empirical Bayes plugs in one value for {quantity}, so has no interval for it. "
                "Use method='bayes'."
            )
        if kind == "hdi":
            return self._gamma.shortest(quantity, prob)
        return tuple(self._gamma.quantiles(quantity, tails(prob)))

    def _curve(
        self, quantity: Quantity, prob: float
    ) -> tuple[Floats, tuple[Floats, Floats] | None]:
        return self._estimate(quantity, Squared()), self._interval(quantity, prob, None)

    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        gamma = self._gamma
        shape, rate = gamma.shape, gamma.rate
        if (gamma.tail == "logsf") == (target.kind == "upper") and not target.window.is_bounded:
            if survivor:
                rate += float(target.window.of(gamma.unit_law).cumhazard(target.start))
            distances = BetaPrimeDistance(target.steps, shape, rate)
            return ThroughOneLaw(target, prob, self._method_name, gamma.unit_law, distances)
        multipliers, log_weights = gamma.nodes(60.0)
        laws = gamma.laws(multipliers)
        weights = target.weights(laws, survivor, log_weights)
        return OverDraws(target, prob, self._method_name, laws, weights)

    @property
    def _exact(self) -> GammaPosterior | None:
        return self._gamma

    @property
    def _estimate_is(self) -> str:
        plugged = f"; for {', '.join(self._estimated)}, the value that is plugged in"
        return super()._estimate_is + plugged * bool(self._estimated)

    def _diagnosis(self) -> str:
        return "The posterior has a closed form, so there is no sampling error."

    def _state(self) -> dict[str, Any]:
        return {"gamma": vars(self._model.priors[self._gamma.name]), "estimated": self._estimated}

    def _sampling(self) -> list[tuple[str, str]]:
        gamma = self._gamma
        return [("posterior", f"{gamma.name} ~ Gamma({gamma.shape:g}, rate={gamma.rate:g}), exact")]

    def _statistics(self) -> Mapping[str, Any]:
        return {}
