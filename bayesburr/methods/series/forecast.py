"""The predictions that a fit makes of its series, and the doubts about them."""

from collections.abc import Collection
from functools import partial
from typing import Any, cast

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, say, warn
from bayesburr.families.namespace import Parameters
from bayesburr.methods.classical.few import too_narrow
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.classical.wald import Normal
from bayesburr.methods.series.calibration import Calibration, Stretched
from bayesburr.methods.series.futures import Futures, mixed_hazard
from bayesburr.methods.series.steady import fitted_wait, wait_of_any_law
from bayesburr.observations import Records
from bayesburr.observations.series import even_calendar, length_of
from bayesburr.results.findings import Findings
from bayesburr.results.prediction import OverDraws, Prediction, Target, in_blocks
from bayesburr.results.wait import Hazard, Wait

_PARTICLES, _FEW_PARTICLES = 8192, 100  # those drawn, and the effective number that is warned of
_CLEAR_SLOPE = 3.0  # standard errors
_RECORDS_A_PARAMETER = 3  # with no more, the default prior on a trend has a large say


def predict_wait(found: Findings, target: Target, prob: float, refits: int | None) -> Wait:
    """`refits` is None unless the prediction is to be calibrated."""
    data, basis, mean = found.task.data, found.task.basis, None
    calibrate, length = refits and found.task.free, length_of(data)
    if found.task.has_trend and refits and calibrate:
        calibration = _calibration(found, target, refits)
        hazard, basis = _calibrated_hazard(calibration), calibration.basis
    elif found.task.has_trend:
        hazard = hazard_of_the_wait(found, target)
    elif calibrate:
        (hazard, mean), basis = wait_of_any_law(target.k, length, data.n), "exact, from the ranks"
    else:
        hazard, mean = fitted_wait(found, target)
    if not calibrate:
        say([_plugged_in(found) if found.best else _too_few_to_time(found)])
    name = f"Wait for the next {target.kind} record"
    return Wait(name, prob, basis, hazard, mean, even_calendar(data), length or 0)


def hazard_of_the_wait(found: Findings, target: Target) -> Hazard:
    if found.task.has_trend:
        return _hazard(_futures(found, target))
    return fitted_wait(found, target)[0]


def predict_under_trend(
    found: Findings, target: Target, prob: float, refits: int | None
) -> Prediction:
    if not (refits and found.task.free):
        say([_plugged_in(found)] if found.best else [])
        return _record(found, _futures(found, target), target, prob, found.task.basis)
    calibration = _calibration(found, target, refits)
    first = _record(found, calibration.futures, target, prob, calibration.basis)
    ahead = Stretched(target, first, calibration.of_the_value(target.steps))
    hazards = _hazard(calibration.futures), _calibrated_hazard(calibration)
    claimed, true = (-np.expm1(-hazard(np.array(np.inf))) for hazard in hazards)
    ahead.never = float(np.clip(1 - (1 - first.never) * true / claimed, 0, 1))
    return ahead


def _record(
    found: Findings, futures: Futures, target: Target, prob: float, basis: str
) -> Prediction:
    if is_exact := target.steps == 1 and futures.are_few:
        ahead = futures.at_next_record()
    else:
        copies, rng = -(-_PARTICLES // len(futures)), found.task.generator("records")
        ahead = futures.at_record(target.steps, copies, rng)
    if not (coming := ahead.weight.sum()):
        raise InputError(
            f"Under this trend, {target.name[0].lower()}{target.name[1:]} has no chance of coming, "
            "so it has no value to predict. See predict_wait()."
        )
    ahead = ahead[np.flatnonzero(ahead.weight > 1e-18 * coming)]
    weights = ahead.weight / ahead.weight.sum()
    if not is_exact and (effective := 1 / (weights @ weights)) < _FEW_PARTICLES:
        warn(f"This record is so unlikely that its value rests on about {effective:.0f} draws.")
    one_step = target._replace(steps=1)
    prediction = OverDraws(one_step, prob, basis, ahead.laws(), weights, ahead.record)
    prediction.never = round(max(1 - float(coming), 0.0), 12)
    return prediction


def _futures(found: Findings, target: Target) -> Futures:
    law = found.best.optimum.law if found.best else found.family
    given = law, found.values, target.kind, target.start, len(found.rows)
    return found.once(f"{target.kind} futures", partial(Futures.of, *given))


def _calibration(found: Findings, target: Target, refits: int) -> Calibration:
    make = partial(Calibration, found.task, target, len(found.rows), refits)
    return found.once(f"{target.kind} calibration by {refits}", make)


def _hazard(futures: Futures) -> Hazard:
    def hazard(waits: Floats) -> Floats:
        return mixed_hazard(futures.hazard(waits), futures.weight)

    return lambda waits: in_blocks(hazard, waits, len(futures))


def _calibrated_hazard(calibration: Calibration) -> Hazard:
    first, stretch = _hazard(calibration.futures), calibration.of_the_wait
    return lambda waits: stretch.true(first(waits))


def _plugged_in(found: Findings) -> str | None:
    task, normal = found.task, cast(PointFit, found.fit)._normal
    if (doubt := too_narrow(task)) or not task.has_trend:
        return doubt
    slopes = set(task.model.regression.coefficients) & set(task.free)
    if not slopes or (normal and _has_clear_slopes(normal, task.fixed)):
        return None
    return (
        "The data leave the trend's size in doubt, and a prediction that plugs in its estimate is "
        "too sure. Use calibrate=True, or method='bayes'."
    )


def _has_clear_slopes(normal: Normal, fixed: Collection[str]) -> bool:
    """At a limit the summary has no standard errors, but the limiting law has."""
    names = [n for n in getattr(normal.problem.family, "coefficients", ()) if n not in fixed]
    if not names:
        return False

    def slopes(_: Any, values: Parameters) -> Floats:
        return np.column_stack([values[name] for name in names])

    sizes = np.abs(slopes(None, normal.problem.parameters(normal.point[None])))
    return bool((sizes > _CLEAR_SLOPE * normal.error(slopes)).all())


def _too_few_to_time(found: Findings) -> str | None:
    """A few records rise as if along a trend, whether there is one or not."""
    data, defaults = found.task.data, found.model.defaults
    if not (found.task.has_trend and isinstance(data, Records)):
        return None
    slopes = set(found.model.regression.coefficients) & set(defaults)
    if not slopes or data.n > _RECORDS_A_PARAMETER * len(defaults):
        return None
    return (
        f"With {data.n} records for {len(defaults)} parameters, the default prior on the trend has "
        "a large say in the wait. Fit the whole series, or give the trend a prior of your own."
    )
