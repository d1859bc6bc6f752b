"""Profile-likelihood intervals whose depth on each side is set by simulation.

An end is a value that a one-sided test just rejects. The test's statistic is the signed depth of
the profile, and its law is simulated from the best fit that has the quantity at the ordinary
profile interval's end. That law is free of the parameters for a log-location-scale family under
type II censoring, and elsewhere changes little between that end and the calibrated one.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import replicate_count
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.classical.bootstrap import over_replicates, refit
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.methods.classical.profile import End, Profile, ends_of_each
from bayesburr.methods.classical.tether import Pulled, Tether, tethers
from bayesburr.observations.rows import Rows
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.quantity import Quantity
from bayesburr.results.task import METHODS

_STEPS = 30  # a replicate's depth needs only two digits
_FURTHER = 1.5  # in depth: about the most that a threshold adds to a critical value
_STIFFER = 5.0  # the second pull's spring against the first's


def calibrated_interval(
    task: Task,
    problem: Problem,
    optimum: Optimum,
    quantity: Quantity,
    prob: float,
    refits: int = 999,
    n_jobs: int | None = None,
    sides: tuple[bool, bool] = (True, True),
) -> tuple[Array, Array]:
    """The ends that each miss with chance (1 - prob) / 2; nan for one that `sides` does not want.

    A `prob` of 0 or less gives one-sided bounds that hold half the time or less.
    """
    refits, tail = replicate_count("refits", refits, 19), (1 - prob) / 2
    _check(task, tail, refits)

    depth = -ndtri(tail)

    def calibrated(profile: Profile, sign: int, nominal: End) -> End:
        if not (task.free and np.isfinite(nominal.value)):
            return nominal
        depths = _simulated_depths(task, optimum, profile.quantity, nominal, refits, n_jobs)
        return profile.end(sign, _critical(sign * depths, tail))

    def end(profile: Profile, sign: int) -> float:
        nominal = profile.end(sign, depth)
        first = calibrated(profile, sign, nominal)
        if not (depth > 0 and nominal.tether.is_limit and _support_varies(nominal.tether)):
            return first.value
        # Data from a smooth law often fit a limit with a threshold far better by chance, so a
        # smooth law further out may pass its own test though the laws before it fail theirs.
        further = profile.end(sign, depth + _FURTHER)
        if _support_varies(further.tether) or not np.isfinite(further.value):
            return first.value
        second = calibrated(profile, sign, further)
        passes = not _support_varies(second.tether) and sign * second.value > sign * first.value
        return second.value if passes else first.value

    return ends_of_each(problem, optimum, quantity, end, sides)


def _check(task: Task, tail: float, refits: int) -> None:
    if task.method != "mle":
        raise InputError(
            f"A calibrated interval rests on the likelihood ratio, which {METHODS[task.method]} "
            "does not use. Fit with method='mle'."
        )
    if not 0 < tail < 1:
        raise InputError(f"An end cannot miss with chance {tail:g}. Give a prob between 0 and 1.")
    if refits < (least := _fewest_refits(tail)):
        raise InputError(
            f"{refits} refits cannot place an end that misses with chance {tail:.3g}. Use "
            f"refits={least} at the very least, and ten times that for a steady answer."
        )


def _fewest_refits(tail: float) -> int:
    return int(np.ceil(1 / min(tail, 1 - tail) - 1e-6)) - 1


def _critical(depths: Floats, tail: float) -> float:
    """The depth that one more replicate would pass with chance `tail`."""
    usable = depths[np.isfinite(depths)]
    if len(usable) < max(len(depths) / 5, _fewest_refits(tail) / 2):
        raise InputError(
            f"Only {len(usable)} of {len(depths)} simulated data sets have a maximum, which is "
            "too few to calibrate with. Ask for the other bound alone with side=, hold more "
            "parameters, or use method='bayes'."
        )
    return float(np.quantile(usable, 1 - tail, method="weibull"))


def _simulated_depths(
    task: Task, optimum: Optimum, quantity: Quantity, at: End, refits: int, n_jobs: int | None
) -> Floats:
    """The signed depths of the true value, in replicates from the law at an end."""
    tether, point = at.tether, at.point
    # On a bound the quantity has no slope, and a point further in gives the spring its width.
    width = tether.scales(point, at.value)[1]
    if not width > 0 or _support_varies(tether):
        width = np.fmax(width, tether.scales(tether.drawn_in(point)[0], at.value)[1])
    if not width > 0:  # nothing that is estimated moves the quantity
        return np.zeros(refits)
    law = Distribution(tether.problem.family, tether.problem.parameters(point))
    near = replace(optimum, point=point) if law._family is task.family else optimum
    work = partial(_signed_depths, task, near, law, quantity, at.value, width)
    return np.concatenate(over_replicates(task, law, refits, n_jobs, work))


def _signed_depths(
    task: Task,
    near: Optimum,
    law: Distribution,
    quantity: Quantity,
    truth: float,
    width: float,
    batch: Rows,
) -> Array:
    """The depth of `truth` in the profile of each data set from `law`, negative below the estimate.

    It is nan for a data set without a maximum: the data at hand have one, so the others are no
    guide to them.
    """
    optima = refit(task, batch, near)
    if not optima.parts:
        return np.full(len(optima.value), np.nan)
    branches, held = tethers(problem_of(task, batch), quantity), -np.inf
    for tether in branches:
        problem = tether.problem
        starts = [problem.starts(1)[:, 0]]
        if not tether.is_limit:
            starts.append(tether.drawn_in(optima.point))
        if _support_varies(tether):
            starts.append(tether.drawn_in(starts[0]))
        elif problem.family.name == law.name and problem.names:
            with np.errstate(all="ignore"):
                starts.append(problem.coordinates.locate(law._values, problem.marks))
        held = np.maximum(held, _held(tether, starts, truth, width))
    estimates = optima.collect(lambda part: branches[0].of(part.law, part.values, part.shown))
    with np.errstate(invalid="ignore"):
        return np.sign(truth - estimates) * np.sqrt(2 * np.maximum(optima.value - held, 0.0))


def _held(tether: Tether, starts: list[Floats], target: float, width: float) -> Array:
    """Each data set's greatest criterion with the quantity at the target."""
    every = np.arange(len(starts[0]))

    def best_pull(starts: list[Floats], width: float, steps: int) -> Pulled:
        points = np.concatenate(np.broadcast_arrays(*starts))
        ends = tether.pull(points, np.tile(every, len(starts)), target, width, steps=steps)
        best = ends.strained.reshape(len(starts), -1).argmax(axis=0) * len(every) + every
        return Pulled(*(part[best] for part in ends))

    loose = best_pull(starts, width, _STEPS).point
    if _support_varies(tether):  # a loose spring lets a threshold stick to the data
        return best_pull([loose, tether.drawn_in(loose)], width / _STIFFER, _STEPS).at_target
    return best_pull([loose], width / _STIFFER, _STEPS // 3).at_target


def _support_varies(tether: Tether) -> bool:
    family = tether.problem.family
    return (family.threshold or family.ceiling) in tether.problem.names
