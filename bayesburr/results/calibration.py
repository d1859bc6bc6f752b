"""Predictions that cover as often as they say, in repeated sampling.

They rest on the likelihood alone, so every method's result gives the same one.
"""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.model.regression.setting import Setting, laws_at
from bayesburr.observations import Data, Records
from bayesburr.observations.replicates import replicates
from bayesburr.optimise.batch import best_of_each
from bayesburr.optimise.optimum import Optimum, find_optimum, require_an_optimum
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.results.prediction import (
    BetaPrimeDistance,
    GammaDistance,
    Prediction,
    Target,
    ThroughOneLaw,
    in_blocks,
    invert,
)
from bayesburr.results.task import Task

LEAST_REFITS = 20  # fewer have no 5% tail


def calibrated_by(refits: int, at_limit: int = 0, failed: int = 0) -> str:
    """The basis of a prediction that a bootstrap calibrated."""
    counts = {"at a limit": at_limit, "failed": failed}
    odd = (f", {count} {what}" for what, count in counts.items() if count)
    return f"calibrated by {refits} refits{''.join(odd)}"


def calibrated(
    task: Task, target: Target, prob: float, refits: int, survivor: bool, setting: Setting | None
) -> Prediction:
    """`survivor` says that the target starts at a given age, not at the data's own record."""
    if task.family.endless and not target.window.is_bounded:
        raise InputError(
            "A life that may never end cannot be calibrated. For a prediction that allows for the "
            "error of the estimates, use method='bayes' without calibrate."
        )
    # Given their values, the times of records say nothing about the next, and they spoil the pivot.
    data = task.data
    if isinstance(data, Records) and not task.has_trend:
        data = data.without_times()
    if setting and (setting.codes or len(task.model.effects) > 1):
        raise InputError(
            "Calibration draws the groups of one grouping anew, so it predicts a unit from any of "
            "them. Leave out the group, or use method='bayes' without calibrate."
        )
    require_an_optimum(task.model, data)
    optimum = find_optimum(likelihood_problem(task.model, data._rows))
    law = laws_at(setting, task.family, optimum.law, optimum.values)
    if not task.free:
        return ThroughOneLaw(target, prob, "known parameters", law, GammaDistance(target.steps))
    counted = data.kind == target.kind if isinstance(data, Records) else data._rows.complete
    counted = counted and data._rows.whole and setting is None and not target.window.is_bounded
    if counted and _only_a_multiplier_is_free(task, target, law):
        pivot = BetaPrimeDistance(target.steps, data._size, data._size)
        return ThroughOneLaw(target, prob, "exact pivot", law, pivot)
    distances = _BootstrapDistance(task, data, optimum, target, refits, survivor, setting)
    return ThroughOneLaw(target, prob, distances.basis, law, distances)


def _only_a_multiplier_is_free(task: Task, target: Target, law: Distribution) -> bool:
    """Whether the free parameter only stretches the distance, as a Weibull's scale does too."""
    if len(task.free) > 1 or task.free == [task.family.threshold]:
        return False
    (name,), multiplier = task.free, task.family.multiplier
    if multiplier and name == multiplier.name:
        return (multiplier.tail == "logsf") == (target.kind == "upper")
    if law._family is not task.family:
        return False
    moved = Distribution(task.family, {**law._values, name: 1.5 * law._values[name] + 0.1})
    origin = target._replace(start=0.0 if target.kind == "upper" else np.inf)
    probes = np.geomspace(1e-3, 30, 12)
    with np.errstate(all="ignore"):
        ratios = origin.distance(moved, origin.value(law, probes)) / probes
    return bool(np.ptp(ratios) < 1e-9 * ratios[0])


class _BootstrapDistance:
    """The law of the distance to the future record, as measured by a law fitted to the past.

    Each replicate's future is integrated out rather than drawn, which gives smooth tails.
    """

    def __init__(
        self,
        task: Task,
        data: Data,
        optimum: Optimum,
        target: Target,
        refits: int,
        survivor: bool,
        setting: Setting | None,
    ) -> None:
        batch = replicates(data, optimum.distribution, refits, task.generator("calibration"))
        problem = likelihood_problem(task.model, batch)
        self._optima = best_of_each(problem, batch.lack_a_maximum(len(task.model.own)))
        self._truth = laws_at(setting, task.family, optimum.law, optimum.values)
        self._target = target
        if setting:
            self._optima = self._optima.mapped(setting.member)
        extreme = np.max if target.kind == "upper" else np.min
        self._starts = extreme(batch.time, axis=1, keepdims=True)
        if survivor:
            self._starts = np.full_like(self._starts, target.start)
        self.basis = calibrated_by(refits, self._optima.at_limit.sum(), self._optima.failed.sum())

    def chance(self, distance: Floats, beyond: bool) -> Floats:
        target, optima = self._target, self._optima

        def average(distances: Floats) -> Floats:
            values = optima.each(lambda law, at: target.value(law, distances, at), self._starts)
            true = target.distance(self._truth, values, self._starts)
            return GammaDistance(target.steps).chance(true[~optima.failed], beyond).mean(axis=0)

        return in_blocks(average, distance, len(self._starts))

    def distance(self, chance: Floats, beyond: bool) -> Floats:
        found = invert(lambda distance: self.chance(distance, beyond), chance, rising=not beyond)
        return np.where(chance == int(beyond), 0.0, np.where(chance == 1 - beyond, np.inf, found))
