"""What each classical estimator maximises, for a batch of data sets.

Distances are scaled to vary about as a log-likelihood does, which the search relies on.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.common.errors import InputError, unknown
from bayesburr.families.logspace import level_from_logcdf, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.methods.priors.choosing import placed_on
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.model import Model
from bayesburr.observations import Records
from bayesburr.observations.rounding import spread_out
from bayesburr.observations.rows import Rows
from bayesburr.observations.steps import Steps, anderson_darling, cramer_von_mises
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.problem import Problem
from bayesburr.optimise.spikes import spike_test
from bayesburr.results import Task
from bayesburr.results.task import METHODS

DISTANCES = ("ls", "wls", "percentile", "cvm", "ad")
# A spacing this narrow, against the spread of the log times, has lost too many digits.
_TIE = 1e-5


def check_data(task: Task) -> None:
    """Refuse data for which the method has no sound definition."""
    if task.method not in (*DISTANCES, "mps"):
        return
    name = f"method={task.method!r} ({METHODS[task.method]})"
    advice = "Use 'mle' or 'bayes'."
    if isinstance(task.data, Records):
        raise InputError(f"{name} assumes an independent sample, which records are not. {advice}")
    rows = task.data._recorded
    if rows.cause.any():
        raise InputError(f"{name} cannot use the causes of the failures. {advice}")
    rows.require_whole(name, f"{advice} ")
    if not rows.right_censored_at_most or rows.late.any() or rows.cut_off.any():
        raise InputError(
            f"{name} takes complete or right-censored samples, with no left or interval "
            f"censoring, entry or cutoff. {advice}"
        )
    if (form := task.options.get("form", "log")) not in ("log", "quantile"):
        raise unknown("form", form, ["log", "quantile"])
    if (
        task.method == "percentile"
        and form == "log"
        and (task.rows.count[task.rows.left_censored]).any()
    ):
        raise InputError(
            f"{name} rests on the logs of the least values, which rounding to 0 has lost. Use "
            "form='quantile', or 'mle'."
        )


def problem_of(task: Task, rows: Rows | None = None) -> Problem:
    """The problem that the task's method solves, on its own data or on a batch like them."""
    if task.method == "map" and rows is not None:
        task = replace(task, model=placed_on(task, rows))
    rows, model = task.rows if rows is None else rows, task.model
    if task.method == "map":
        return LogPosterior(model, rows).for_mode(in_logs=task.edition > 1)
    if task.method not in (*DISTANCES, "mps"):
        return likelihood_problem(model, rows)

    units = rows.each_failure() if rows.right_censored_at_most else spread_out(rows)
    steps, marks = Steps(units.lower, units.exact, units.count), rows.landmarks
    if task.method == "mps":
        likelihood = Likelihood(_spacings(steps, np.reshape(marks.spread, (-1, 1))))
        is_spike = spike_test(model, rows, integrated=True)
        return Problem(model, likelihood, marks, likelihood.size, is_spike=is_spike)
    form = "quantile" if task.options.get("form") == "quantile" else task.method
    return Problem(model, _Distance(form, steps), marks, steps.time.shape[1])


def _spacings(steps: Steps, spread: Floats) -> Rows:
    """Rows whose likelihood is the product of spacings.

    Each failure stands for the interval back to the one before, and one more interval follows
    the last. A censored unit contributes its survival. A tie contributes the density in place of
    its empty interval (Cheng and Amin, 1983).
    """
    time = steps.time
    latest = np.maximum.accumulate(np.where(steps.failed, time, 0.0), axis=1)
    previous = np.column_stack([np.zeros(len(time)), latest[:, :-1]])
    tied, halfway = time - previous < _TIE * spread * time, (time + previous) / 2
    lower = np.where(steps.failed, np.where(tied, halfway, previous), time)
    upper = np.where(steps.failed, np.where(tied, halfway, time), np.inf)
    return Rows.joined(Rows.of(lower, upper, count=steps.count), Rows.of(latest[:, -1:], np.inf))


def _variance(values: Floats, where: Flags) -> Floats:
    """That of each line's values `where`, as a column; 1 if they do not vary."""
    share = where / np.maximum(where.sum(axis=1, keepdims=True), 1)
    deviations = values - (share * values).sum(axis=1, keepdims=True)
    variance = (share * deviations**2).sum(axis=1, keepdims=True)
    return np.where(variance > 1e-30, variance, 1.0)


class _Distance:
    """Minus a distance between a law and the ordered failures."""

    def __init__(self, form: str, steps: Steps) -> None:
        self._form, self._time = form, steps.time
        self._last = steps.time.max(axis=1, where=steps.real, initial=0.0, keepdims=True)
        position = np.where(steps.failed, steps.rank / (steps.n + 1), 0.5)
        # Errors in the cdf shrink with the share of the law that the failures reach.
        reach = np.maximum(steps.after[:, -1:], 1 / steps.n)
        targets: dict[str, Any] = {
            "ls": lambda: (position, 6.0 * steps.failed / reach**2),
            "wls": lambda: (position, steps.failed / (2 * position * (1 - position) * reach)),
            "cvm": lambda: (steps.middle, 6.0 * steps.weight / reach**2),
            "ad": lambda: (steps.middle, steps.weight / (2 * reach)),
            "percentile": lambda: (np.log(position), steps.failed / 4),
            "quantile": lambda: (
                level_from_logcdf(NUMPY, np.log(position)),
                steps.failed / (2 * _variance(steps.time / self._last, steps.failed)),
            ),
        }
        self._target, self._weight = targets[form]()

    def __call__(self, model: Model, params: Parameters, which: Array) -> Floats:
        family = model.family
        time, target, weight = (a[which, None] for a in (self._time, self._target, self._weight))
        if self._form == "quantile":
            errors = (family.quantile(NUMPY, target, **params) - time) / self._last[which, None]
        elif self._form == "percentile":
            errors = family.logcdf(NUMPY, time, **params) - target
        elif self._form == "ad":
            level = family.level(NUMPY, time, **params)
            return -anderson_darling(
                logcdf_from_level(NUMPY, level), -np.exp(level), target, weight
            )
        else:
            cdf = -np.expm1(family.logsf(NUMPY, time, **params))
            return -cramer_von_mises(cdf, target, weight)
        return -(weight * errors**2).sum(axis=-1, where=weight > 0)
