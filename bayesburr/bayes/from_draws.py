"""Intervals and predictions from a posterior's draws, however they were made."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from bayesburr.bayes.influence import prior_share, scores
from bayesburr.bayes.priors import Prior
from bayesburr.bayes.result import PosteriorFit
from bayesburr.checks import tails
from bayesburr.distributions import Distribution
from bayesburr.errors import warn
from bayesburr.families.namespace import Array
from bayesburr.results.extrapolation import is_beyond_the_data
from bayesburr.results.prediction import OverDraws, Prediction, Target
from bayesburr.results.quantiles import quantiles, shortest
from bayesburr.results.quantity import Quantity

_DECIDED = 0.4  # the prior's share of a quantity's posterior variance


class FromDraws(PosteriorFit):
    """A `PosteriorFit` whose uncertainty is that of its draws."""

    def _values(self, quantity: Quantity) -> Array:
        return quantity.over(self._family, self._draws)

    def _interval(self, quantity: Quantity, prob: float, kind: str | None) -> tuple[Array, Array]:
        if kind == "hdi":
            return shortest(self._values(quantity), prob)
        return tuple(quantiles(self._values(quantity), tails(prob)))

    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        laws = Distribution(self._family, self._draws)
        weights = self._weights(laws, target, survivor, np.zeros(laws._shape))
        if (effective := 1 / (weights @ weights)) < min(100, len(weights) / 10):
            warn(
                f"Few posterior draws let a unit reach {target.start:g}, so this prediction rests "
                f"on about {effective:.0f} of them. Add the unit to the data as right-censored."
            )
        return OverDraws(target, prob, self._method_name, laws, weights)

    @property
    def _priors_of_draws(self) -> Mapping[str, Prior]:
        return self._priors

    @cached_property
    def _scores(self) -> dict[str, Array]:
        return scores(self._task, self._priors_of_draws, self._draws)

    @cached_property
    def _some_laws(self) -> Distribution:
        laws = Distribution(self._family, self._draws)
        return laws._take(np.s_[:: max(laws._shape[0] // 200, 1)])

    def _doubts(self, quantity: Quantity) -> Iterator[str]:
        yield from super()._doubts(quantity)
        if np.any(beyond := is_beyond_the_data(quantity, self._some_laws, self._task.rows)):
            share, name = prior_share(self._scores, self._values(quantity), beyond)
            if share > _DECIDED:
                yield (
                    f"{quantity} lies so far beyond the data that the prior on {name} decides it: "
                    f"priors account for {share:.0%} of its posterior variance. Ask within the "
                    "data, or give priors that you can defend."
                )
