"""The log posterior under NumPy: for finding its modes without a compile."""

from collections.abc import Mapping

import numpy as np

from bayesburr.bayes.priors import DefaultPrior, Prior, bounds_of, log_prior
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.likelihood import Likelihood
from bayesburr.observations.rows import Rows
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task


class LogPosterior:
    """A criterion: the log-likelihood of the task's data, or of `rows`, plus the log prior."""

    def __init__(self, task: Task, priors: Mapping[str, Prior], rows: Rows | None = None) -> None:
        self.task, self.priors = task, priors
        self._rows = task.rows if rows is None else rows
        self.likelihood, self.marks = Likelihood(self._rows), self._rows.landmarks

    def _marks_of(self, which: Array) -> Landmarks:
        """Default priors are centred on each data set of a batch, as they are in a fit."""
        if self._rows.lower.ndim == 1:
            return self.marks
        return Landmarks(*(mark[which, None, None] for mark in self.marks))

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        prior = log_prior(NUMPY, self.priors, params, self._marks_of(which))
        return self.likelihood(family, params, which) + np.atleast_1d(prior)[..., 0]

    def _for_mode(self, family: Family, params: Parameters, which: Array) -> Array:
        """A default prior on a derived quantity has its mode taken in that quantity.

        In the parameter itself the Jacobian, which has no bound, would decide the mode.
        """
        anchored = [n for n in family.anchors if isinstance(self.priors.get(n), DefaultPrior)]
        marks = self._marks_of(which)
        units = sum(family.anchors[n].log_unit(NUMPY, marks, **params) for n in anchored)
        return self(family, params, which) + np.atleast_1d(units)[..., 0]

    def problem(self, *, jacobian: bool) -> Problem:
        """As a density of the coordinates, or without `jacobian` of the parameters."""
        task = self.task
        return Problem(
            task.family,
            task.fixed,
            self if jacobian else self._for_mode,
            self.marks,
            self.likelihood.size,
            bounds=bounds_of(self.priors),
            jacobian=jacobian,
            use_limits=False,
        )
