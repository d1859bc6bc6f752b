"""The log posterior under NumPy: for finding its modes without a compile."""

from collections.abc import Mapping

import numpy as np

from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.priors import Prior, bounds_of, defaults_among, log_prior
from bayesburr.observations.rows import Rows
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task


class LogPosterior:
    """A criterion: the log-likelihood of the task's data, or of `rows`, plus the log prior."""

    def __init__(self, task: Task, priors: Mapping[str, Prior], rows: Rows | None = None) -> None:
        self.task, self.priors = task, priors
        self._rows = task.rows if rows is None else rows
        self.likelihood, self.marks = Likelihood(self._rows), self._rows.landmarks

    def placed(self, which: Array) -> tuple[Mapping[str, Prior], Landmarks]:
        """Each data set of a batch has default priors of its own, as it would in a fit."""
        if self._rows.lower.ndim == 1:
            return self.priors, self.marks

        def chosen(numbers: Array) -> Array:
            return numbers[which, None, None]

        own = {name: prior.mapped(chosen) for name, prior in defaults_among(self.priors).items()}
        return {**self.priors, **own}, Landmarks(*map(chosen, self.marks))

    def log_prior(self, params: Parameters, which: Array) -> Array:
        priors, marks = self.placed(which)
        return log_prior(NUMPY, priors, params, marks)

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        prior = self.log_prior(params, which)
        return self.likelihood(family, params, which) + np.atleast_1d(prior)[..., 0]

    def _for_mode(self, family: Family, params: Parameters, which: Array) -> Array:
        """Under a default prior the mode is taken on the log scale, where that prior is stated.

        In the parameter itself the Jacobian, which has no bound, would decide the mode.
        """
        defaults, marks = defaults_among(self.priors), self.placed(which)[1]
        if self.task.edition == 1:  # only anchored parameters, and those not in logs
            anchors = [anchor for name, anchor in family.anchors.items() if name in defaults]
            change = sum(anchor.log_unit(NUMPY, marks, **params) for anchor in anchors)
        else:
            change = -sum(prior.log_slope(NUMPY, params) for prior in defaults.values())
        return self(family, params, which) + np.atleast_1d(change)[..., 0]

    def problem(self, *, jacobian: bool) -> Problem:
        """As a density of the coordinates, or without `jacobian` for the MAP estimate."""
        task = self.task
        return Problem(
            task.family,
            task.fixed,
            self if jacobian else self._for_mode,
            self.marks,
            self.likelihood.size,
            bounds=bounds_of(self.priors),
            jacobian=jacobian,
            by_level=jacobian and not self._rows.complete,
            use_limits=False,
        )
