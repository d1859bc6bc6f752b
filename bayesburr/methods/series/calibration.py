"""Predictions under a trend that cover as often as they say.

Plugging in one slope decides whether a record is certain or may never come, which no correction can
undo. So the first prediction averages over the slope's error. A bootstrap then finds how far into
that prediction the future really falls, and the prediction is stretched to match.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.adjusted import TIME
from bayesburr.families.namespace import Parameters
from bayesburr.methods.classical.bootstrap import over_replicates, refit
from bayesburr.methods.series.futures import Futures, mixed_hazard
from bayesburr.observations.records import Kind
from bayesburr.observations.rows import Rows
from bayesburr.optimise.batch import Optima
from bayesburr.optimise.optimum import Optimum, find_optimum, require_an_optimum
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.results import Task
from bayesburr.results.calibration import calibrated_by
from bayesburr.results.prediction import GammaDistance, Prediction, Target

_SCORES = np.linspace(-2.8, 2.8, 15)  # the normal scores at which the slope's error is taken
_FUTURES, _COPIES = 16, 2  # for each refit: true futures, and particles for each slope


class Stretch:
    """From the hazard that a prediction claims for a stretch of the future, to the true one."""

    def __init__(self, scores: Floats, weights: Floats) -> None:
        """`scores` are the claimed hazards of true futures, which should be exponential."""
        kept = (weights > 0) & ~np.isnan(scores)
        if not kept.any():
            raise InputError("No replicate sets this record, so there is nothing to calibrate by.")
        order = np.argsort(scores[kept])
        scores, weights = scores[kept][order].clip(1e-300, 700), weights[kept][order]
        beyond = (np.cumsum(weights[::-1])[::-1] - weights / 2) / weights.sum()
        self._claimed, self._true = np.log(scores), np.log(-np.log(beyond.clip(max=1 - 1e-15)))

    def true(self, claimed: Floats) -> Floats:
        return _through(claimed, self._claimed, self._true)

    def claimed(self, true: Floats) -> Floats:
        return _through(true, self._true, self._claimed)


def _through(hazard: Floats, logs: Floats, others: Floats) -> Floats:
    """Beyond the table the two hazards stay in proportion."""
    with np.errstate(divide="ignore", over="ignore"):
        return hazard * np.exp(np.interp(np.log(hazard), logs, others - logs))


class Stretched(Prediction):
    """A prediction of a record's value, after a `Stretch`."""

    def __init__(self, target: Target, first: Prediction, stretch: Stretch) -> None:
        super().__init__(target, first.prob, first.basis)
        self._first, self._stretch = first, stretch

    def _chance(self, value: Floats, beyond: bool) -> Floats:
        with np.errstate(divide="ignore"):
            hazard = self._stretch.true(-np.log(self._first._chance(value, True).clip(max=1)))
        return GammaDistance(1).chance(hazard, beyond)

    def _value(self, chance: Floats, beyond: bool) -> Floats:
        with np.errstate(divide="ignore"):
            hazard = self._stretch.claimed(-np.log(chance) if beyond else -np.log1p(-chance))
        return self._first._value(np.exp(-hazard), True)


def _refitted(task: Task, near: Optimum, kind: Kind, batch: Rows) -> tuple[Optima, Floats]:
    return refit(task, batch, near), (np.max if kind == "upper" else np.min)(batch.time, axis=1)


def _spreads(lines: Futures) -> Floats:
    with np.errstate(all="ignore"):
        return np.log(lines.laws().ppf(0.75) / lines.laws().ppf(0.25))


class Calibration:
    """The refits of replicates of a series, and what they show of its predictions."""

    def __init__(self, task: Task, target: Target, length: int, refits: int) -> None:
        task = replace(task, method="mle")
        require_an_optimum(task.model, task.data)
        best = find_optimum(likelihood_problem(task.model, task.rows))
        work = partial(_refitted, task, best, target.kind)
        blocks = over_replicates(task, best.distribution, refits, None, work)
        self._parts = [(part, at[part.index]) for optima, at in blocks for part in optima.parts]
        if (count := sum(len(records) for _, records in self._parts)) < refits / 2:
            raise InputError("These data are too few for a bootstrap. Use method='bayes'.")
        self._task, self._best, self._kind, self._length = task, best, target.kind, length
        family = task.model.regression
        self._slopes = {
            name: family.actions[key].target == TIME
            for key, each in family.predictors.items()
            if (name := each.names[0]) in task.free
        }
        self._own_spread = _spreads(Futures.of(best.law, best.values, target.kind, 1.0, length))
        self.basis = calibrated_by(refits, failed=refits - count)
        self.futures = self._spread(best.law, best.values, np.array([target.start]))

    @cached_property
    def _errors(self) -> tuple[dict[str, Floats], Floats]:
        """What to add to the slopes, and the weight of each addition."""
        if not self._slopes:
            return {}, np.ones(1)
        found = np.hstack([[part.values[n] for n in self._slopes] for part, _ in self._parts])
        ranks = np.rint(special.ndtr(_SCORES) * (found.shape[1] - 1)).astype(int)
        errors = np.median(found, axis=1, keepdims=True) - found[:, found[0].argsort()[ranks]]
        return dict(zip(self._slopes, errors, strict=True)), special.softmax(-(_SCORES**2) / 2)

    def _spread(self, law: Family, values: Parameters, records: Floats) -> Futures:
        """For each estimate, its lines side by side."""
        (errors, weights), count = self._errors, len(records)
        lines = Futures.of(law, values, self._kind, records, self._length)
        lines = lines[np.repeat(np.arange(count), len(weights))]
        # A slope on time has an error in proportion to the law's spread.
        ratios = np.nan_to_num(_spreads(lines) / self._own_spread, nan=1.0, posinf=1.0)
        moved = {
            name: lines.values[name] + np.tile(errors[name], count) * (ratios if timed else 1.0)
            for name, timed in self._slopes.items()
        }
        return replace(lines, values={**lines.values, **moved}, weight=np.tile(weights, count))

    def _stretch(self, score: Callable[[Futures, Futures], tuple[Floats, Floats]]) -> Stretch:
        """`score` takes each replicate's true future and the lines of its first prediction."""
        truth, found = (self._best.law, self._best.values, self._kind), []
        for part, records in self._parts:
            true = Futures.of(*truth, records, self._length)
            found.append(score(true, self._spread(part.law, part.values, records)))
        scores, weights = (np.concatenate(each).ravel() for each in zip(*found, strict=True))
        return Stretch(scores, weights)

    @cached_property
    def of_the_wait(self) -> Stretch:
        rng = self._task.generator("calibrated wait")

        def score(true: Futures, first: Futures) -> tuple[Floats, Floats]:
            count, each = len(true), len(first) // len(true)
            shares = (np.arange(_FUTURES) + rng.random((count, 1))) / _FUTURES
            waits = true.wait(np.arange(count)[:, None], -np.log1p(-shares))
            hazards = first.hazard(np.repeat(waits, each, axis=0)).reshape(count, each, -1)
            claimed = mixed_hazard(hazards, first.weight.reshape(count, each))
            # Never is one outcome, so its score is spread over all the chance that is left for it.
            claimed += np.isinf(waits) * rng.standard_exponential(waits.shape)
            return claimed, np.ones(waits.shape)

        return self._stretch(score)

    def of_the_value(self, steps: int) -> Stretch:
        rng, target = self._task.generator("calibrated record"), Target("", 0.0, self._kind)

        def score(true: Futures, first: Futures) -> tuple[Floats, Floats]:
            count, true = len(true), true.at_record(steps, _FUTURES, rng)
            values = true.beaten_by(rng.random(len(true))).reshape(count, -1)
            first = first.at_record(steps, _COPIES, rng)
            each = len(first) // count
            laws, records = first.laws(np.zeros(1)), first.record[:, None]
            with np.errstate(all="ignore"):
                hazards = target.distance(laws, np.repeat(values, each, axis=0), records)
                hazards = np.nan_to_num(hazards, nan=np.inf).reshape(count, each, -1)
                weights = true.weight.reshape(count, -1)
                claimed = mixed_hazard(hazards, first.weight.reshape(count, each))
                return claimed, np.nan_to_num(weights / weights.sum(axis=1, keepdims=True))

        return self._stretch(score)
