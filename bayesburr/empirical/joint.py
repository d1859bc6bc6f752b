"""Empirical Bayes whose intervals allow for the parameters estimated beside the prior."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from bayesburr import conjugacy
from bayesburr.bayes.choosing import choose_priors
from bayesburr.bayes.conjugate import ConjugateFit
from bayesburr.bayes.from_draws import FromDraws
from bayesburr.bayes.health import LEAST_ESS
from bayesburr.bayes.importance import weighted_draws
from bayesburr.bayes.posterior import LogPosterior
from bayesburr.bayes.priors import Prior
from bayesburr.empirical.marginal import MarginalLikelihood
from bayesburr.errors import warn
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters
from bayesburr.likelihood import ONLY, Likelihood
from bayesburr.observations.rows import Rows
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.quantity import Quantity


class SharedDraws:
    """What groups share, the prior's mean among it, by marginal likelihood and default priors."""

    def __init__(self, tasks: Sequence[Task], shape: float) -> None:
        self._tasks, self.shape = tasks, shape

    @cached_property
    def params(self) -> dict[str, Array]:
        task, rows = self._tasks[0], [each.rows for each in self._tasks]
        together = Rows.joined(*rows)
        posterior = LogPosterior(task, choose_priors(task, together), together)
        marginal = MarginalLikelihood(Likelihood(Rows.stacked(rows)), self.shape)

        def criterion(family: Family, params: Parameters, which: Array) -> Array:
            return marginal(family, params, which) + posterior.log_prior(params, which)[..., 0]

        problem = posterior.problem(jacobian=True)
        problem.criterion, count = criterion, int(np.prod(ConjugateFit._size(task)))
        points, effective = weighted_draws(problem, count, task.generator("shared"))
        if effective < LEAST_ESS:
            warn(
                f"These intervals rest on about {effective:.0f} effective draws of the other "
                "parameters, so are rough. Use method='bayes'."
            )
        return problem.parameters(points)


class JointFit(FromDraws, ConjugateFit):
    """A `ConjugateFit` with other parameters free.

    Its estimates plug in their best values. Its intervals, predictions and draws average over
    them.

    Examples
    --------
    >>> eb = bb.fit(bb.datasets.load("guinea_pigs"), "burr12", "eb", seed=1)
    >>> lower, upper = eb.interval("c")
    >>> lower < eb.params["c"] < upper
    True
    """

    _shared: SharedDraws

    @cached_property
    def _chains(self) -> dict[str, Array]:  # type: ignore[override]
        task, name, shared = self._task, self._gamma.name, self._shared.params
        likelihood = Likelihood(task.rows)

        def exposure(family: Family, params: Parameters, which: Array) -> Array:
            return conjugacy.exposures(family, likelihood, params, which)

        # With the multiplier at the prior's mean, this is that mean times the exposure.
        totals = Problem(task.family, task.fixed, exposure, task.rows.landmarks, likelihood.size)
        with np.errstate(all="ignore"):
            total = totals.evaluate(
                {n: v[None] for n, v in shared.items()}, ONLY, len(shared[name])
            )
        gammas = task.generator("posterior").standard_gamma(self._gamma.shape, total.shape[1])
        multipliers = shared[name] * gammas / (self.hyper["shape"] + total[0])
        drawn = {**shared, name: np.clip(multipliers, 1e-300, 1e300)}
        return {each: drawn[each].reshape(self._size(task)) for each in task.free}

    @cached_property
    def _priors_of_draws(self) -> Mapping[str, Prior]:
        return choose_priors(self._task)

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        params = self.params
        rows = {
            name: [params[name], chain.std(ddof=1), *self.interval(name, prob=prob)]
            for name, chain in self._chains.items()
        }
        columns = ["estimate", "sd", "lower", "upper"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("parameter")

    def _too_short(self, quantity: Quantity, kind: str | None) -> str | None:
        count = int(np.prod(self._size(self._task)))
        rough = count < LEAST_ESS and not quantity.parameter
        return f"Intervals rest on {count} draws, so are rough. Ask for more." if rough else None

    def _sampling(self) -> list[tuple[str, str]]:
        ((label, text),) = super()._sampling()
        return [(label, f"{text} given {', '.join(self._estimated)}")]
