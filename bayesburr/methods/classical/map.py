"""The posterior's mode: in a parameter that was given a prior, and in the log of any other."""

from functools import cached_property
from typing import Any

from bayesburr.common.errors import warn
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.priors.choosing import with_priors
from bayesburr.methods.priors.influence import conflict
from bayesburr.model.regression.priors import CoefficientPrior
from bayesburr.optimise.optimum import find_optimum
from bayesburr.results import Task


def fit_map(task: Task) -> "MapFit":
    problem = problem_of(task := with_priors(task))
    fit = MapFit(task, find_optimum(problem), problem)
    if defaults := [
        n for n, p in task.model.defaults.items() if not isinstance(p, CoefficientPrior)
    ]:
        fit.notes += (
            f"For {', '.join(defaults)}, the mode is taken on the log scale of the default prior.",
        )
    if task.free and (alarm := conflict(task, fit._optimum.values)):
        fit.notes += (alarm,)
        warn(alarm)
    return fit


class MapFit(PointFit):
    """A `PointFit` at the mode of the posterior that ``method="bayes"`` samples.

    Its Wald and profile intervals follow the log posterior in place of the log-likelihood.

    Examples
    --------
    >>> bb.fit(bb.datasets.load("bearings"), "burrx", "map").priors["alpha"]
    'LogNormal(0, 1.5) (default)'
    """

    _FIELDS = ("priors", *PointFit._FIELDS)

    @cached_property
    def priors(self) -> dict[str, str]:
        """Each free parameter's prior, in words."""
        return self._task.model.priors_in_words(self._task.marks)

    @cached_property
    def model(self) -> Any:
        """The PyMC model, with the data as the observed variable ``x``."""
        from bayesburr.ppl.model import build_model

        return build_model(self._task.model, self.data)

    def _facts(self) -> list[tuple[str, str]]:
        *head, status, criteria = super()._facts()
        priors = [("prior", f"{name} ~ {text}") for name, text in self.priors.items()]
        return [*head, *priors, status, criteria]
