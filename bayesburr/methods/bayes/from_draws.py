"""Intervals and predictions from a posterior's draws, however they were made."""

from collections.abc import Iterator

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import warn
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.priors.influence import likeliest, prior_shares, scores
from bayesburr.observations import Records
from bayesburr.optimise.optimum import Optimum
from bayesburr.results.extrapolation import remoteness, times_of
from bayesburr.results.prediction import GammaDistance, OverDraws, Prediction, Target
from bayesburr.results.quantiles import quantiles, shortest
from bayesburr.results.quantity import Quantity

# The share of a quantity's variance at which priors decide it, by how far beyond the data it is.
_REMOTENESS, _DECIDING_SHARE = np.log([1, 2, 10]), (1.0, 0.45, 0.25)
_FAR = np.log(3)  # the remoteness from which the MLE is asked whether priors rule it out
_OUTLYING = 0.005  # of the posterior, beyond the maximum-likelihood estimate
_RECORDS_A_PARAMETER = 2  # with no more, the default priors have a large say


class FromDraws(PosteriorFit):
    """A `PosteriorFit` whose uncertainty is that of its draws."""

    def _values(self, quantity: Quantity) -> Floats:
        return quantity.over(self._family, self._draws)

    def _interval(self, quantity: Quantity, prob: float, kind: str | None) -> tuple[Array, Array]:
        if kind == "hdi":
            return shortest(self._values(quantity), prob)
        return tuple(quantiles(self._values(quantity), tails(prob)))

    def _predict(self, target: Target, prob: float, survivor: bool = False) -> Prediction:
        laws = self._laws(self._draws)
        weights = target.weights(laws, survivor, np.zeros(laws._shape))
        if (effective := 1 / (weights @ weights)) < min(100, len(weights) / 10):
            warn(
                f"Few posterior draws let a unit reach {target.start:g}, so this prediction rests "
                f"on about {effective:.0f} of them. Add the unit to the data as right-censored."
            )
        return OverDraws(target, prob, self._method_name, laws, weights)

    @property
    def _scores(self) -> dict[str, Floats]:
        return self._once("scores", lambda: scores(self._task, self._draws))

    @property
    def _some_laws(self) -> Distribution:
        laws = self._laws(self._draws)
        return laws._take(np.s_[:: max(laws._shape[0] // 200, 1)])

    def _doubts(self, quantity: Quantity) -> Iterator[str]:
        yield from super()._doubts(quantity)
        if quantity.parameter:
            return
        laws, rows = self._some_laws, self._reach
        if (times := times_of(quantity, laws)) is None:
            quartiles = quantity.window.of(laws).ppf([[0.25], [0.75]])
            far = remoteness(np.median(quartiles, axis=1), laws, rows).max()
        else:
            far = remoteness(times, laws, rows)
        if doubt := self._decided_by_prior(quantity, far) or self._too_few_records():
            yield doubt

    def _prediction_doubts(self, target: Target, prob: float) -> Iterator[str]:
        yield from super()._prediction_doubts(target, prob)
        if not isinstance(self.data, Records):  # the next record is beyond them by its nature
            distances = GammaDistance(target.steps).distance(np.array(tails(prob)), beyond=False)
            ends = self._quantity(lambda law: target.value(law, distances))
            ends.name, laws = "This prediction", self._some_laws
            times = np.median(ends.over(laws._family, laws._values), axis=0)
            far = remoteness(times, laws, self._reach)
            yield from filter(None, [self._decided_by_prior(ends, far)])

    @property
    def _likeliest(self) -> Optimum | None:
        return None if self._task.given else self._once("mle", lambda: likeliest(self._task))

    def _decided_by_prior(self, quantity: Quantity, far: Floats) -> str | None:
        if not np.any(far):
            return None
        shares, chiefs = prior_shares(self._scores, values := self._values(quantity))
        excess = shares - np.interp(far, _REMOTENESS, _DECIDING_SHARE)
        if excess.flat[worst := excess.argmax()] > 0:
            how = (
                f"the prior on {chiefs.flat[worst]} decides it: priors give "
                f"{shares.flat[worst]:.0%} of its posterior variance"
            )
        elif self._is_ruled_out(quantity, values, far > _FAR):
            how = "the default priors decide it: they rule out its maximum-likelihood estimate"
        else:
            return None
        advice = "Try others" if self._task.given else "Give priors of your own"
        return f"{quantity} reaches so far beyond the data that {how}. {advice}, or ask nearer."

    def _is_ruled_out(self, quantity: Quantity, values: Floats, where: Flags | bool) -> bool:
        """Priors may decide by shutting out a distant region, of which the draws show nothing."""
        of_a_group = quantity.setting and quantity.setting.codes
        if not np.any(where) or of_a_group or (best := self._likeliest) is None:
            return False
        estimate = quantity.of(best.law, best.values, best.shown)
        beyond = np.minimum((values <= estimate).mean(axis=0), (values >= estimate).mean(axis=0))
        return bool((where & (beyond < _OUTLYING) & ~np.isnan(estimate)).any())

    def _too_few_records(self) -> str | None:
        defaults = len(self._task.model.defaults)
        few = isinstance(self.data, Records) and self.data.n <= _RECORDS_A_PARAMETER * defaults
        if not (few and defaults > 1):
            return None
        return (
            f"With {self.data.n} records for {defaults} parameters, the default priors have a "
            "large say in the law as a whole. Give priors of your own, or hold some with fixed=."
        )
