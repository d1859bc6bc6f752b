"""The log posterior under NumPy: for finding its modes without a compile."""

from copy import copy
from functools import partial
from typing import Any, NamedTuple, Self

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.optimise.condensing import FOR_MANY, condensed
from bayesburr.optimise.needles import NeedleTest
from bayesburr.optimise.newton import Ascent
from bayesburr.optimise.posing import posed
from bayesburr.optimise.problem import Penalty, Problem
from bayesburr.optimise.spikes import spike_test

_LONG = 1000  # points


def is_long(model: Model, size: int) -> bool:
    """Whether a posterior's work may be done on condensed rows, which hold no covariates."""
    return model.family is model.base and size > _LONG


class Searched(NamedTuple):
    """A batch's posterior densities, one data set's place there, and where its climbs ended."""

    batch: Problem
    rough: Likelihood | None  # the batch's likelihood, if that is condensed
    place: int
    ends: Ascent


class LogPosterior:
    """A model's log-likelihood on some rows, plus its log prior.

    It has been `searched` already if it is one of a batch.
    """

    def __init__(self, model: Model, rows: Rows, searched: Searched | None = None) -> None:
        self.model, self.rows, self.searched = model, rows, searched
        self.likelihood, self.marks = Likelihood(rows), model.landmarks(rows)
        self.is_condensed = False

    def condensed(self, eagerly: bool = False) -> Self | None:
        """The posterior of a long sample on a few weighted points, for work that checks it.

        Importance sampling spends its time on the rows, so asks `eagerly`, of shorter samples too.
        Families that can spike are left out, since BMW mostly fails the check there.
        """
        if self.searched:
            rough = self.searched.rough and self.searched.rough.only(self.searched.place)
        elif is_long(self.model, self.likelihood.size):
            rough = condensed(self.likelihood)
        else:
            able = eagerly and self.model.family is self.model.base and not self.model.family.spike
            rough = condensed(self.likelihood, FOR_MANY) if able else None
        if not rough:
            return None
        posterior = copy(self)
        posterior.likelihood, posterior.is_condensed = rough, True
        return posterior

    def placed(self, which: Indices) -> tuple[Model, Landmarks]:
        """Each data set of a batch has default priors of its own, as it would in a fit."""
        if self.rows.lower.ndim == 1:
            return self.model, self.marks

        def chosen(numbers: Floats) -> Floats:
            return numbers[which, None, None]

        return self.model.with_default_numbers(chosen), Landmarks(*map(chosen, self.marks))

    def log_prior(self, params: Parameters, which: Indices) -> Floats:
        model, marks = self.placed(which)
        return model.log_prior(NUMPY, params, marks)

    def _log_prior_for_mode(self, in_logs: bool, params: Parameters, which: Indices) -> Floats:
        defaults, marks = self.model.defaults, self.placed(which)[1]
        if in_logs:
            change = -sum(prior.log_slope(NUMPY, params, marks) for prior in defaults.values())
        else:  # only anchored parameters are carried to the scale of their priors
            anchors = [a for name, a in self.model.family.anchors.items() if name in defaults]
            change = sum(anchor.log_unit(NUMPY, marks, **params) for anchor in anchors)
        return self.log_prior(params, which) + change

    def density(self) -> Problem:
        """The posterior as a density of the coordinates."""
        problem = self._problem(self.log_prior, jacobian=True, by_level=not self.rows.complete)
        if self.searched and self.is_condensed == bool(self.searched.rough):
            problem.borrow_code(self.searched.batch, self.searched.place)
        return problem

    def for_mode(self, in_logs: bool = True) -> Problem:
        """The problem of the MAP estimate.

        Under a default prior the mode is taken `in_logs`, where that prior is stated. In the
        parameter itself the Jacobian, which has no bound, would decide the mode.
        """
        # A prior removes a spike that needs a steep shape, but not one at a threshold.
        spike = spike_test(self.model, self.rows)
        is_spike = spike if isinstance(spike, NeedleTest) else None
        return self._problem(partial(self._log_prior_for_mode, in_logs), is_spike=is_spike)

    def _problem(self, log_prior: Penalty, **settings: Any) -> Problem:
        settings |= {"log_prior": log_prior, "use_limits": False}
        return posed(self.model, self.rows, self.likelihood, **settings)
