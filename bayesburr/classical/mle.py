"""Maximum likelihood."""

from collections.abc import Sequence

from bayesburr.classical.result import PointFit
from bayesburr.errors import NoMaximumError
from bayesburr.families import Family
from bayesburr.families.namespace import Parameters
from bayesburr.likelihood import Likelihood
from bayesburr.observations.rows import Rows
from bayesburr.optimise.optimum import find_optimum
from bayesburr.optimise.problem import Problem, landmarks_of
from bayesburr.results import Task


def likelihood_problem(family: Family, fixed: Parameters, batch: Sequence[Rows]) -> Problem:
    likelihood = Likelihood(batch)
    return Problem(family, fixed, likelihood, landmarks_of(batch), likelihood.size)


def fit_mle(task: Task) -> PointFit:
    if reason := task.rows.why_no_maximum(len(task.free)):
        raise NoMaximumError(
            f"The likelihood has no maximum: {reason}. Use method='bayes', where the prior "
            "supplies what the data lack, or hold parameters with fixed=."
        )
    problem = likelihood_problem(task.family, task.fixed, [task.rows])
    return PointFit(task, problem, find_optimum(problem))
