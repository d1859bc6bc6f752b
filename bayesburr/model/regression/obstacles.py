"""Coefficients that the data drive to infinity.

The likelihood has no maximum if the predictor can move without shifting any failure out of its
interval, and only lengthen the lives of survivors. That is a linear programme.
"""

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.adjusted import HAZARD, TIME
from bayesburr.model.regression.family import Regression
from bayesburr.observations.rows import Rows

_SLACK = 1e-7
_FIRST_TRIED = 2000  # rows: if some bound every direction, so do all


def why_unbounded(
    family: Regression, free: list[str], rows: Rows, table: pd.DataFrame
) -> str | None:
    """The reason, which names the covariate, if some coefficient has no finite best value."""
    seen = rows.count > 0
    for key, predictor in family.predictors.items():
        if not (names := [name for name in predictor.names if name in free]):
            continue
        places = [predictor.names.index(name) for name in names]
        target, root = family.actions[key].target, predictor.root(names)
        columns = predictor.design[:, places] @ np.linalg.inv(root)
        shapes = [n for n in free if n in family.base.parameters and not family.parameters[n].unit]
        located = target in (TIME, HAZARD)
        with_baseline = bool((predictor.origin != predictor.centre).any() or len(shapes) > 1)
        steepens = located and bool(shapes) and not family.effects
        direction = _direction(rows, columns, with_baseline, steepens)
        if direction is None:
            continue
        for label, cell in predictor.terms.cells(table, rows.count):
            for kind, what in (
                (rows.right_censored, "no unit has failed"),
                (rows.left_censored, "every value is left-censored"),
            ):
                if (cell & seen).any() and kind[cell & seen].all():
                    return f"{what} where {label}"
        if not located:
            continue
        if direction[0] > _SLACK:
            return f"{', '.join(predictor.terms.columns)} can account for every failure exactly"
        sizes = (
            np.abs(np.linalg.solve(root, direction[2:]))
            * np.sqrt(np.diag(predictor.moments))[places]
        )
        named = ", ".join(name for name, size in zip(names, sizes, strict=True) if size > 1e-5)
        return f"the failures lie all to one side in {named or key}, so a larger effect fits better"
    return None


def _direction(rows: Rows, columns: Floats, with_baseline: bool, steepens: bool) -> Floats | None:
    """Changes in the steepness, the baseline and the coefficients that lose no likelihood."""
    marks, seen = rows.landmarks, np.flatnonzero(rows.count > 0)
    moving = np.array([steepens, with_baseline, *[True] * columns.shape[1]])

    def lines(chosen: Indices, ends: Floats) -> Floats:
        logs = np.log(ends[chosen] / marks.typical) / marks.spread
        return np.column_stack([logs, np.ones(len(logs)), -columns[chosen]])[:, moving]

    some = seen[:: -(-len(seen) // _FIRST_TRIED)]
    for chosen in (some, seen) if len(some) < len(seen) else (seen,):
        exact = lines(chosen[rows.exact[chosen]], rows.lower)
        if _spans(exact):
            return None
        below = lines(chosen[~rows.left_censored[chosen]], rows.lower)
        above = lines(chosen[~rows.right_censored[chosen]], rows.upper)
        limits = np.unique(np.vstack([below, -above]), axis=0)
        if (found := _free_move(limits, steepens)) is None and _spans(limits):
            return None
    if found is None:
        return None
    direction = np.zeros(len(moving))
    direction[moving] = found
    return direction


def _spans(lines: Floats) -> bool:
    sizes = np.linalg.eigvalsh(lines.T @ lines)
    return bool(sizes[0] > 1e-12 * sizes[-1])


def _free_move(limits: Floats, steepens: bool) -> Floats | None:
    """A move that gains and keeps ``limits @ move <= 0``; at one steepness, if any does."""
    from scipy.optimize import linprog

    for first in ([(0, 0)], [(0, 1)]) if steepens else ([],):
        bounds = first + [(-1, 1)] * (limits.shape[1] - len(first))
        cost = limits.mean(axis=0) - steepens * np.eye(limits.shape[1])[0]
        found = linprog(cost, limits, np.zeros(len(limits)), bounds=bounds)
        if found.success and max((-limits @ found.x).max(), steepens * found.x[0]) > 100 * _SLACK:
            return found.x
    return None
