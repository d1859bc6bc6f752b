"""Intervals from draws or refits, which lie along the first axis."""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array


def quantiles(values: Floats, shares: Array) -> Floats:
    """Quantiles along the first axis; unlike NumPy's, they tolerate infinite values."""
    with np.errstate(invalid="ignore"):
        smooth = np.quantile(values, shares, axis=0)
    if np.isfinite(smooth).all():
        return smooth
    return np.where(np.isfinite(smooth), smooth, np.quantile(values, shares, 0, method="nearest"))


def shortest(values: Floats, prob: float) -> tuple[Array, Array]:
    """The shortest interval that holds a share `prob` of the values."""
    ordered = np.sort(values, axis=0)
    span = min(int(prob * len(ordered)), len(ordered) - 1)
    lower, upper = ordered[: len(ordered) - span], ordered[span:]
    with np.errstate(invalid="ignore"):
        best = np.nan_to_num(upper - lower, nan=np.inf).argmin(axis=0)[None]
    return np.take_along_axis(lower, best, 0)[0], np.take_along_axis(upper, best, 0)[0]
