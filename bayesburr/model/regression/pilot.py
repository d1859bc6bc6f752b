"""Rough coefficients, by which the covariates' effect is taken out of the data's landmarks."""

from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.observations.rows import Rows

_RIDGE = 1e-2  # keeps a level with no failures finite
_STEPS = 60
_CLEAR = 1e-11  # keeps rounding from putting a held threshold above a failure
_ENVELOPE_GAIN = 5.0  # the most that a Pareto gains on the pilot, over root(failures x columns)


class Pilot(NamedTuple):
    """A Weibull regression that takes every failure as exact, and ignores truncation."""

    on_time: Floats
    shape: float
    may_be_pareto: bool


def pilot(rows: Rows, columns: Floats) -> Pilot:
    """Fit to orthonormal `columns`, one line for each row. The likelihood is concave."""
    weight, failed = rows.count, rows.count * ~rows.right_censored
    failures, logs = failed.sum(), np.log(rows.time)
    spread = rows.landmarks.spread
    if not failures:
        return Pilot(np.zeros(columns.shape[1]), 1 / spread, False)
    standard = (logs - np.log(rows.landmarks.typical)) / spread
    table = np.vstack([standard, np.ones(len(rows)), -columns.T])
    ridge, pull = np.append([_RIDGE**3, 0.0], np.full(columns.shape[1], _RIDGE)), table @ failed

    def height(point: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):
            hazards = weight * np.exp(point @ table)
            value = pull @ point + failures * np.log(point[0]) - hazards.sum()
        return value - ridge @ point**2 / 2, hazards

    point = np.eye(len(table))[0]
    point[1] = np.log(failures / (weight @ np.exp(np.minimum(standard, 30.0))))
    value, hazards = height(point)
    for _ in range(_STEPS):
        slope, information = pull - table @ hazards - ridge * point, (table * hazards) @ table.T
        slope[0] += failures / point[0]
        information[0, 0] += failures / point[0] ** 2
        step = np.linalg.lstsq(information + np.diag(ridge), slope)[0]
        if not slope @ step > 1e-9:
            point = point + np.nan_to_num(step)
            break
        for _ in range(_STEPS):
            if (trial := height(point + step))[0] >= value:
                point, (value, hazards) = point + step, trial
                break
            step /= 2

    residuals = standard - columns @ point[2:] / point[0]
    exposure = weight @ np.maximum(residuals - residuals[failed > 0].min(), 0.0)
    pareto = failures * (np.log(failures / max(exposure, 1e-300)) - 1)
    reach = _ENVELOPE_GAIN * np.sqrt(failures * columns.shape[1])
    return Pilot(spread * point[2:] / point[0], point[0] / spread, bool(pareto + reach > value))


def envelope(
    rows: Rows, columns: Floats, offset: Floats | float = 0.0, has_intercept: bool = True
) -> Floats | None:
    """The coefficients on time that suit a Pareto best: a plane just under every failure.

    They minimise the log time spent above that plane, a linear programme of which this is the dual.
    `offset` is the part of the plane that is known.
    """
    from scipy.optimize import linprog

    seen = rows.count > 0
    logs = (np.log(np.where(rows.right_censored, rows.lower, rows.upper)) - offset - _CLEAR)[seen]
    rows, table = rows[seen], np.vstack([*[np.ones(seen.sum())] * has_intercept, columns[seen].T])
    running, marks = rows.right_censored, rows.landmarks
    logs = (logs - has_intercept * logs.mean()) / marks.spread
    bounds = np.column_stack([np.zeros(len(rows)), np.where(running, rows.count, np.inf)])
    found = linprog(logs, A_eq=table, b_eq=table @ rows.count, bounds=bounds)
    return marks.spread * found.eqlin.marginals[has_intercept:] if found.success else None
