"""Maximum likelihood."""

from bayesburr.classical.result import PointFit
from bayesburr.optimise.optimum import find_optimum, require_a_maximum
from bayesburr.optimise.problem import likelihood_problem
from bayesburr.results import Task


def fit_mle(task: Task) -> PointFit:
    require_a_maximum(task.rows, len(task.free))
    problem = likelihood_problem(task.family, task.fixed, task.rows)
    return PointFit(task, problem, find_optimum(problem))
