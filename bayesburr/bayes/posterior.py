"""The log posterior under NumPy: for finding its modes without a compile."""

from collections.abc import Mapping

import numpy as np

from bayesburr.bayes.priors import Prior, bounds_of, log_prior
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.likelihood import Likelihood
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task


class LogPosterior:
    """A criterion: the log-likelihood of one data set plus the log prior."""

    def __init__(self, task: Task, priors: Mapping[str, Prior]) -> None:
        self.task, self.priors = task, priors
        self.likelihood, self.marks = Likelihood(task.rows), task.rows.landmarks

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        prior = np.squeeze(log_prior(NUMPY, self.priors, params, self.marks), axis=-1)
        return self.likelihood(family, params, which) + prior

    def problem(self, *, jacobian: bool) -> Problem:
        """As a density of the coordinates, or without `jacobian` of the parameters."""
        task = self.task
        return Problem(
            task.family,
            task.fixed,
            self,
            self.marks,
            self.likelihood.size,
            bounds=bounds_of(self.priors),
            jacobian=jacobian,
        )
