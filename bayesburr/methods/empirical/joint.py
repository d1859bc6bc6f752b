"""Empirical Bayes whose intervals allow for the parameters estimated beside the prior."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bayesburr.common.errors import warn
from bayesburr.families.namespace import Array, Parameters
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.methods.bayes.from_draws import FromDraws
from bayesburr.methods.empirical.marginal import MarginalLikelihood
from bayesburr.methods.priors.choosing import placed_on
from bayesburr.model import conjugacy
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import Table
from bayesburr.sampling.health import LEAST_ESS
from bayesburr.sampling.importance import weighted_draws


class SharedDraws:
    """What groups share, the prior's mean among it, by marginal likelihood and default priors.

    A lone data set cannot tell the prior's mean from its own multiplier, so draws that instead.
    """

    def __init__(self, tasks: Sequence[Task], shape: float) -> None:
        self._tasks, self.shape, self.is_lone = tasks, shape, len(tasks) == 1

    @cached_property
    def _together(self) -> Rows:
        return Rows.joined(*(task.rows for task in self._tasks))

    @cached_property
    def model(self) -> Model:
        return placed_on(self._tasks[0], self._together)

    @cached_property
    def _problem(self) -> Problem:
        task = self._tasks[0]
        posterior = LogPosterior(self.model, self._together)
        problem = posterior.density()
        if self.is_lone:
            return problem
        groups = Likelihood(Rows.stacked([each.rows for each in self._tasks]))
        marginal = MarginalLikelihood(groups, self.shape)

        # The prior's mean is only loosely tied to each group's law, so must not move the rest.
        assert task.family.multiplier
        problem.coordinates = self.model.coordinates(pivot=task.family.multiplier.name)
        problem.criterion, problem.names = marginal, problem.coordinates.names
        return problem

    @property
    def mode(self) -> dict[str, float]:
        point = self._problem.best()[0][0]
        return {name: float(value) for name, value in self._problem.parameters(point).items()}

    @cached_property
    def params(self) -> dict[str, Array]:
        task, problem = self._tasks[0], self._problem
        count = int(np.prod(ConjugateFit._size(task)))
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

    _joint: SharedDraws

    @cached_property
    def _chains(self) -> dict[str, Array]:  # type: ignore[override]
        drawn = dict(self._joint.params)
        if not self._joint.is_lone:
            drawn[self._gamma.name] = self._own_multipliers(drawn)
        return {name: drawn[name].reshape(self._size(self._task)) for name in self._task.free}

    def _own_multipliers(self, shared: Parameters) -> Array:
        task, name = self._task, self._gamma.name
        likelihood = Likelihood(task.rows)

        def exposure(model: Model, params: Parameters, which: Array) -> Array:
            return conjugacy.exposures(model.family, likelihood, params, which)

        # With the multiplier at the prior's mean, this is that mean times the exposure.
        totals = Problem(task.model, exposure, task.rows.landmarks, likelihood.size)
        with np.errstate(all="ignore"):
            total = totals.evaluate(
                {n: v[None] for n, v in shared.items()}, ONLY, len(shared[name])
            )
        gammas = task.generator("posterior").standard_gamma(self._gamma.shape, total.shape[1])
        multipliers = shared[name] * gammas / (self.hyper["shape"] + total[0])
        return np.clip(multipliers, 1e-300, 1e300)

    def summary(self, prob: float = 0.95) -> Table:
        params = self.params
        rows = {
            name: [params[name], chain.std(ddof=1), *self.interval(name, prob=prob)]
            for name, chain in self._chains.items()
        }
        return self._summary_of(rows, ["estimate", "sd", "lower", "upper"])

    @property
    def _exact(self) -> None:
        return None

    def _too_short(self, quantity: Quantity, kind: str | None) -> str | None:
        count = int(np.prod(self._size(self._task)))
        rough = count < LEAST_ESS and not quantity.parameter
        return f"Intervals rest on {count} draws, so are rough. Ask for more." if rough else None

    def _sampling(self) -> list[tuple[str, str]]:
        ((label, text),) = super()._sampling()
        priors = self._task.model.priors_in_words(self._task.rows.landmarks).items()
        given = label, f"{text} given {', '.join(self._estimated)}"
        return [given, *(("intervals", f"{name} ~ {prior}") for name, prior in priors)]
