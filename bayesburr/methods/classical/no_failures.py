"""Exact bounds from a test in which nothing failed, with one parameter free.

A value of that parameter is ruled out if it would give so clean a result too small a chance.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.methods.classical.result import PointFit
from bayesburr.optimise.optimum import Optimum
from bayesburr.results import Task
from bayesburr.results.losses import Loss
from bayesburr.results.quantity import Quantity

_FAR = 300.0  # along the log of the parameter, from its typical size
_SCAN = _FAR * np.linspace(-1, 1, 21) ** 3


def _direction(task: Task) -> int:
    """1 if raising the free parameter makes no failure certain, -1 if lowering it does, or 0."""
    with np.errstate(all="ignore"):
        chances = np.exp(task.model.pointwise(task.rows, _moved(task, _SCAN)).sum(axis=-1))
    steps = np.diff(chances)
    if not abs(chances[-1] - chances[0]) > 0.999:
        return 0
    return 1 if (steps > -1e-9).all() else -1 if (steps < 1e-9).all() else 0


def has_only_a_bound(task: Task) -> bool:
    rows = task.rows
    clean = not rows.total(~rows.right_censored) and not rows.cut_off.any()
    lone = len(task.free) == 1 and task.family is task.model.base
    return task.method == "mle" and lone and clean and _direction(task) != 0


def _moved(task: Task, distance: Array) -> dict[str, Array]:
    """The parameters, with the free one's log moved from its typical size."""
    family, (name,) = task.family, task.free
    start = family.log_size(NUMPY, name, task.rows.landmarks, task.fixed)
    value = family.parameters[name].from_log(NUMPY, start + distance)
    value = family.parameters[name].inside(value)
    return {each: task.fixed.get(each, value) for each in family.parameters}


def fit_no_failures(task: Task) -> "NoFailureFit":
    (name,), sign = task.free, _direction(task)
    values = {n: float(v) for n, v in _moved(task, sign * _FAR).items()}
    end = task.family.parameters[name].ends[int(sign > 0)]
    remark = (
        f"No unit has failed, so the fit is best as {name} -> {end:g}, and the data bound life "
        f"from below only. The bound is exact: use interval({name!r}, side="
        f"'{'lower' if sign > 0 else 'upper'}'), or interval('B10', side='lower')."
    )
    edge: dict[str, Any] = {"status": "limit", "limit": task.family.edge_name({name: end})}
    shown = {**values, name: end}
    return NoFailureFit(
        task, Optimum(0.0, np.zeros(1), task.family, values, shown, remarks=(remark,), **edge)
    )


class NoFailureFit(PointFit):
    """A `PointFit` to units that are all still running.

    Examples
    --------
    >>> running = bb.Sample([500, 800, 1000], event=False)
    >>> fit = bb.fit(running, "weibull", "mle", fixed={"shape": 2})
    >>> round(fit.interval("scale", prob=0.9, side="lower").lower, 1)
    906.0
    """

    _INTERVAL_KINDS = ("exact", "calibrated")

    @cached_property
    def _sign(self) -> int:
        return _direction(self._task)

    def _along(self, quantity: Quantity, distances: Array) -> Floats:
        with np.errstate(all="ignore"):
            return quantity.over(
                self._family, _moved(self._task, self._sign * np.asarray(distances))
            )

    def _limit(self, quantity: Quantity) -> Floats:
        near, far = self._along(quantity, [_FAR / 2, _FAR])
        far = np.where(np.abs(far) < 0.99 * np.abs(near), 0.0, far)
        return np.where(np.abs(far) > 1.01 * np.abs(near), np.copysign(np.inf, far), far)

    def _estimate(self, quantity: Quantity, loss: Loss) -> Floats:
        return self._limit(quantity)

    def _interval(
        self, quantity: Quantity, prob: float, kind: str | None, **options: Any
    ) -> tuple[Array, Array]:
        return self._not_ruled_out(quantity, tails(prob)[0])

    def _bound(
        self, quantity: Quantity, prob: float, kind: str | None, end: int, **_: Any
    ) -> Floats:
        return self._not_ruled_out(quantity, 1 - prob)[end]

    def _not_ruled_out(self, quantity: Quantity, chance: float) -> tuple[Floats, Floats]:
        from scipy.optimize import brentq

        def excess(distance: float) -> float:
            loglik = self._task.model.pointwise(
                self._task.rows, _moved(self._task, self._sign * distance)
            ).sum()
            return float(np.exp(loglik)) - chance

        bound = brentq(excess, -_FAR, _FAR, xtol=1e-13)
        values = self._along(quantity, bound + np.append(0.0, np.geomspace(1e-3, 50, 400)))
        limit = self._limit(quantity)
        return np.fmin(np.fmin.reduce(values), limit), np.fmax(np.fmax.reduce(values), limit)

    def _band(self, quantity: Quantity, prob: float) -> tuple[Floats, Floats] | None:
        return self._interval(quantity, prob, None)

    def _default_kind(self, quantity: Quantity) -> str:
        return "exact"

    def _summary_row(self, name: str, prob: float) -> tuple[float, float, float]:
        return np.nan, *self.interval(name, prob=prob)

    def _doubts(self, quantity: Quantity) -> Iterator[str]:
        return iter(())

    def _refuse(self, *args: Any, **options: Any) -> Any:
        raise InputError(
            "With no failure there is no fitted law to predict from, simulate or test. Bound a "
            "life with interval('B10', side='lower'), or use method='bayes' with your own priors."
        )

    _predict = predict_failures = _refits = bootstrap = gof = _refuse
