"""A result whose posterior was sampled."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.methods.bayes import draws
from bayesburr.methods.bayes.from_draws import FromDraws
from bayesburr.results import Task
from bayesburr.results.losses import Averaging, Loss, Squared
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import Table, explained
from bayesburr.sampling.health import Health


class SampledFit(FromDraws):
    """A `PosteriorFit` held as a sampler's draws.

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", seed=1, progressbar=False)
    >>> len(fit.modes), round(fit.estimate("sf", 50), 1)
    (1, 0.7)
    """

    def __init__(
        self,
        task: Task,
        chains: dict[str, Array],
        stats: Mapping[str, Array],
        health: Health,
        effects: Mapping[str, Floats],
    ) -> None:
        super().__init__(task, task.model)
        self._chains, self._stats, self._health = chains, stats, health
        self._effects = effects
        if "mode" in stats:
            shares = ", ".join(f"{share:.0%}" for share in self.modes["share"])
            self.notes += (
                f"The posterior has several modes, with about {shares} of its mass (see .modes). "
                "A parameter's mean may lie between them; curves and predictions average over "
                "the draws, and are sound.",
            )

    @cached_property
    def modes(self) -> Table:
        """Each mode's rough ``share`` of the posterior, and the parameters' medians within it."""
        draws = pd.DataFrame(
            {name: chain.ravel() for name, chain in self._in(None)._shown_chains.items()}
        )
        labels = np.ravel(self._stats.get("mode", np.zeros(len(draws), int)))
        table = draws.groupby(labels).median().rename_axis("mode")
        table.insert(0, "share", draws.groupby(labels).size() / len(draws))
        return explained(table, dict.fromkeys(draws, "posterior median within the mode"))

    def _statistics(self) -> Mapping[str, Array]:
        return self._stats

    def summary(self, prob: float = 0.95) -> Table:
        rows = {
            name: {
                "estimate": self.estimate(name)
                if self._quantity(name).is_baseline
                else chain.mean(),
                "sd": chain.std(ddof=1),
                **self.interval(name, prob=prob)._asdict(),
                **self._health.columns(name, chain if self._setting else None),
                **({"modes": len(self.modes)} if "mode" in self._stats else {}),
            }
            for name, chain in self._shown_chains.items()
        }
        return self._summary_of(rows)

    @property
    def _shown_chains(self) -> dict[str, Floats]:
        return self._posterior.chains

    def _estimate(self, quantity: Quantity, loss: Loss) -> Array:
        if quantity.parameter in self.fixed and quantity.setting is None:
            return self.fixed[quantity.name]
        if quantity.is_baseline and loss == Squared():
            # At an origin far from the data its own mean would follow a few draws.
            parameter = self._family.parameters[quantity.name]
            with np.errstate(all="ignore"):
                return parameter.from_log(
                    NUMPY, parameter.to_log(NUMPY, self._values(quantity)).mean()
                )
        if isinstance(loss, Averaging):
            # A parameter without a mean has a note of its own.
            has_mean = quantity.is_probability or bool(quantity.parameter and not self._task.given)
            return draws.estimate(self._values(quantity), loss, quantity, has_mean)
        return quantiles(self._values(quantity), 0.5)

    def _curve(
        self, quantity: Quantity, prob: float
    ) -> tuple[Floats, tuple[Floats, Floats] | None]:
        values = self._values(quantity)
        return values.mean(axis=0), tuple(quantiles(values, tails(prob)))

    def _diagnosis(self) -> str:
        return self._health.diagnosis

    def _state(self) -> dict[str, Any]:
        return {"health": self._health._asdict(), "statistics": list(self._stats)}

    def _sampling(self) -> list[tuple[str, str]]:
        return [("draws", self._health.in_brief(*self._chains[self._task.free[0]].shape))]
