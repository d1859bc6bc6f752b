"""Estimating the prior from one data set or from several."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bayesburr.common.checks import whole_number
from bayesburr.common.errors import InputError, naming_group, unknown, warn
from bayesburr.families import FAMILIES
from bayesburr.families.parameter import Landmarks
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.methods.empirical.joint import JointFit, SharedDraws
from bayesburr.methods.empirical.marginal import MarginalLikelihood, PseudoLikelihood
from bayesburr.model import conjugacy
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.priors import GammaPrior
from bayesburr.observations import Records, require_one_unit
from bayesburr.observations.rows import Rows
from bayesburr.optimise.optimum import Optimum, find_optimum, refuse_for, require_an_optimum
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task

_HYPERS = ("wang-shi", "marginal")
_LEAST_SHAPE = 0.02  # of a shared prior, which then spans dozens of powers of ten

Estimates = tuple[Mapping[str, float], tuple[str, ...]]  # values, and remarks on them


def fit_eb(
    task: Task, *, hyper: str | None = None, draws: int = 1000, chains: int = 4
) -> ConjugateFit:
    """One data set cannot show how the multiplier varies, so its prior is exponential."""
    _check(hyper, draws, chains)
    task, notes = _conjugate(task)
    require_an_optimum(task.model, task.data)
    # Wang and Shi's equation is for the multiplier alone; other parameters it drives to extremes.
    their_case = isinstance(task.data, Records) and (len(task.free) == 1 or task.edition == 1)
    hyper = hyper or ("wang-shi" if their_case else "marginal")
    likelihood, shared = Likelihood(task.rows), SharedDraws([task], 1.0)
    criterion: Any = (
        PseudoLikelihood(likelihood) if hyper == "wang-shi" else MarginalLikelihood(likelihood, 1.0)
    )
    if len(task.free) == 1 and (hyper == "marginal" or isinstance(task.data, Records)):
        with np.errstate(all="ignore"):
            mean = criterion.best_mean(task.family, {**task.fixed, task.free[0]: 1.0})
        if 1e-300 < mean < 1e300:
            return _result(task, {task.free[0]: float(mean)}, shared, hyper, notes)
    if hyper == "marginal" and _allows_for_others(task):
        # At the best mean, the marginal likelihood is the ordinary one times a constant.
        optimum = find_optimum(likelihood_problem(task.model, task.rows))
        values, remarks = _finite(optimum, shared)
    else:
        marks, size = task.rows.landmarks, likelihood.size
        optimum = find_optimum(Problem(task.model, criterion, marks, size, use_limits=False))
        values, remarks = _as_found(optimum)
    return _result(task, values, shared, hyper, notes + remarks)


def fit_groups(
    tasks: Mapping[Hashable, Task], *, hyper: str | None = None, draws: int = 1000, chains: int = 4
) -> dict[Hashable, ConjugateFit]:
    _check(hyper, draws, chains)
    if hyper == "wang-shi":
        raise InputError("hyper='wang-shi' is defined for one data set. Use hyper='marginal'.")
    require_one_unit(task.data for task in tasks.values())
    ready = {}
    for label, task in tasks.items():
        with naming_group(label):
            ready[label] = _conjugate(task)
    each = [task for task, _ in ready.values()]
    optimum, shape, remarks = _shared_prior(each)
    shared = SharedDraws(each, shape)
    values, more = _finite(optimum, shared) if _allows_for_others(each[0]) else _as_found(optimum)
    source = f"marginal likelihood of {len(tasks)} groups"
    return {
        label: _result(task, values, shared, source, notes + remarks + more)
        for label, (task, notes) in ready.items()
    }


def _check(hyper: Any, draws: Any, chains: Any) -> None:
    if hyper is not None and hyper not in _HYPERS:
        raise unknown("hyper", hyper, _HYPERS)
    whole_number("draws", draws)
    whole_number("chains", chains)


def _conjugate(task: Task) -> tuple[Task, tuple[str, ...]]:
    """The task on data for which the prior is conjugate, and a note of what that left out."""
    family, notes = task.family, ()
    if not family.multiplier:
        able = ", ".join(name for name in FAMILIES if FAMILIES[name].multiplier)
        raise InputError(
            f"Empirical Bayes needs a parameter that multiplies the log of a tail, and "
            f"{family.title} has none. Use method='bayes', or one of: {able}."
        )
    name, tail = family.multiplier
    if name in task.fixed:
        raise InputError(f"Empirical Bayes puts its prior on {name}, so {name} cannot be fixed.")
    if isinstance(task.data, Records) and task.data.times is not None:
        task = replace(task, data=task.data.without_times())
        notes = ("Empirical Bayes uses the records' values, not their times.",)  # type: ignore[assignment]
    if not conjugacy.is_conjugate(family, Likelihood(task.rows)):
        side, kind = ("right", "upper") if tail == "logsf" else ("left", "lower")
        raise InputError(
            f"A gamma prior on {family.title}'s {name} is conjugate for {kind} records and for "
            f"complete or {side}-censored samples, not for these data ({task.data!r}). Use "
            f"method='bayes', or {'burrx' if tail == 'logsf' else 'burr12'!r}, whose multiplier "
            "acts on the other tail."
        )
    return task, notes


def _shared_prior(tasks: Sequence[Task]) -> tuple[Optimum, float, tuple[str, ...]]:
    """The best mean and other parameters, the prior's shape, and remarks on it."""
    from scipy.optimize import minimize_scalar

    model = tasks[0].model
    together = Rows.joined(*(task.rows for task in tasks))
    refuse_for(together.why_no_maximum(len(tasks[0].free)))
    groups = Likelihood(Rows.stacked([task.rows for task in tasks]))

    def problem(log_shapes: Any) -> Problem:
        marks = Landmarks(*(np.full(np.size(log_shapes), mark) for mark in together.landmarks))
        criterion = MarginalLikelihood(groups, np.exp(log_shapes))
        return Problem(model, criterion, marks, groups.size * len(tasks), use_limits=False)

    # A shape counts events, and a prior cannot know more than all the data from which it came.
    most = max(conjugacy.events(groups).sum(), 1.0)
    grid = np.linspace(np.log(_LEAST_SHAPE), np.log(most), 16)
    points, values, _ = problem(grid).best()
    best = values.argmax()
    refined = minimize_scalar(
        lambda log_shape: -problem(log_shape).best(points[best, None, None])[1][0],
        bounds=(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]),
        options={"xatol": 1e-7},
    )
    shape, remarks = float(np.exp(refined.x)), []
    if values[-1] >= -refined.fun:
        shape = float(most)
        remarks.append(
            "The groups differ little more than chance would make them, so they are pooled "
            f"almost completely. The prior's shape is held at {most:g}, the number of events in "
            "all groups, which keeps the intervals from collapsing."
        )
    return find_optimum(problem(np.log(shape))), shape, tuple(remarks)


def _allows_for_others(task: Task) -> bool:
    return len(task.free) > 1 and task.edition > 1


def _as_found(optimum: Optimum) -> Estimates:
    if optimum.status == "interior":
        return optimum.values, ()
    warn(optimum.remarks[0])
    return optimum.values, optimum.remarks[:1]


def _finite(optimum: Optimum, shared: SharedDraws) -> Estimates:
    """A gamma prior needs a member of the family, which a limit or a ridge does not give."""
    if optimum.status == "interior":
        return optimum.values, ()
    where = f"at the limit {optimum.limit!r}" if optimum.limit else "along a ridge"
    return shared.mode, (
        f"The marginal likelihood is greatest {where}, so the estimates are its mode under the "
        "default priors.",
    )


def _result(
    task: Task,
    values: Mapping[str, float],
    shared: SharedDraws,
    source: str,
    notes: tuple[str, ...],
) -> ConjugateFit:
    assert task.family.multiplier
    name = task.family.multiplier.name
    estimated = {other: values[other] for other in task.free if other != name}
    prior = GammaPrior(name, shared.shape, shared.shape / values[name], source)
    if _allows_for_others(task):
        others = " and ".join(estimated)
        method = (
            f"Estimates plug in the best {others}. Intervals and predictions average over {others} "
            "and the prior itself, weighted by the likelihood and the default priors."
        )
        task = replace(task, model=shared.model)
        fit = JointFit(task, prior, estimated, (*notes, method))
        fit._joint = shared
        return fit
    caveat = "Intervals ignore that the prior was estimated from the data, so they are too narrow."
    if isinstance(task.data, Records):
        caveat += " predict_record(calibrate=True) allows for it."
    return ConjugateFit(task, prior, estimated, (*notes, caveat))
