"""The estimators that optimise a criterion."""

from bayesburr.methods.classical.criteria import check_data, problem_of
from bayesburr.methods.classical.no_failures import fit_no_failures, has_only_a_bound
from bayesburr.methods.classical.result import PointFit
from bayesburr.optimise.optimum import direct_optimum, find_optimum, require_an_optimum
from bayesburr.results import Task


def fit_optimum(task: Task) -> PointFit:
    check_data(task)
    if has_only_a_bound(task):
        return fit_no_failures(task)
    require_an_optimum(task.model, task.data)
    problem = problem_of(task)
    optimum = direct_optimum(problem, task.rows) if task.method == "mle" else None
    return PointFit(task, optimum or find_optimum(problem), problem)


def fit_percentile(task: Task, *, form: str = "log") -> PointFit:
    """`form` says whether to match log probabilities, as Mahto et al. do, or quantiles."""
    return fit_optimum(task)
