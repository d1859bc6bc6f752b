"""Refusing columns whose effects cannot be told apart, whatever their units and origins."""

from collections.abc import Sequence

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError

_ROUNDING = 8 * np.finfo(float).eps
_UNEXPLAINED = 1e-13  # the least share of a column's variance that its correlations resolve
_BLOCK = 4096  # rows at a time, which stay in the cache


def require_full_rank(columns: Floats, names: Sequence[str]) -> None:
    """`columns` is shaped (columns, rows), and an intercept is implied."""
    low, high = columns.min(axis=1), columns.max(axis=1)
    noise = _ROUNDING * np.maximum(-low, high)
    for place in np.flatnonzero(high - low <= noise).tolist():
        raise InputError(
            f"{names[place]} is constant: it is {high[place]:g} in every row, so its effect "
            "cannot be estimated. Leave it out of the formula"
            + (", or merge levels that never occur together." if "]:" in names[place] else ".")
        )
    mean, span = columns.mean(axis=1, keepdims=True), (high - low)[:, None]
    products = np.zeros((len(names), len(names)))
    for start in range(0, columns.shape[1], _BLOCK):
        block = (columns[:, start : start + _BLOCK] - mean) / span
        products += block @ block.T
    covariance = products / columns.shape[1]
    spread = np.sqrt(np.diag(covariance))
    blur = _UNEXPLAINED + (noise / span.ravel() / spread) ** 2
    _require_independent(covariance / np.outer(spread, spread), blur, names)


def _require_independent(correlation: Floats, blur: Floats, names: Sequence[str]) -> None:
    """Gram-Schmidt, in the formula's order, so that the later column is the one blamed."""
    basis = np.zeros_like(correlation)
    for place, name in enumerate(names):
        residual = -basis[:place].T @ (basis[:place] @ correlation[place])
        residual[place] = 1
        variance = residual @ correlation @ residual
        if variance <= residual**2 @ blur:
            sizes = np.abs(residual[:place])
            others = [
                names[each] for each in np.flatnonzero(sizes > 1e-5 * sizes.max(initial=0)).tolist()
            ]
            centre = " If it is a product or a power of values far from zero, centre them first."
            raise InputError(
                f"{name} is collinear with {', '.join(others) or 'the intercept'}: in these data "
                "it is a linear function of them, so their effects cannot be told apart. Leave "
                f"one out of the formula.{centre if ':' in name or '*' in name else ''}"
            )
        basis[place] = residual / np.sqrt(variance)
