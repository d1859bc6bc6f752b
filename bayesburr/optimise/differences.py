"""Gradients and Hessians by central differences."""

from functools import cache
from math import isqrt
from typing import TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices

Slopes: TypeAlias = tuple[Floats, Floats]  # gradients (p, d) and Hessians (p, d, d)

STEP = 2e-4  # balances the differences' bias against rounding


@cache
def stencil(d: int) -> Floats:
    axes = np.eye(d)
    rows, columns = np.triu_indices(d, 1)
    forward = np.concatenate([axes, axes[rows] + axes[columns]])
    return np.concatenate([forward, -forward])


@cache
def offsets(d: int) -> Floats:
    """The centre, and then the `stencil` around it."""
    return np.vstack([np.zeros(d), stencil(d)])


def differences(values: Floats, value: Floats, step: float) -> Slopes:
    """From the values on a `stencil`, and at its centre."""
    values = values.reshape(len(values), 2, -1)
    d = isqrt(2 * values.shape[-1])
    with np.errstate(invalid="ignore"):
        gradient = (values[:, 0, :d] - values[:, 1, :d]) / (2 * step)
        curvature = (values[:, 0] + values[:, 1] - 2 * value[:, None]) / step**2
        hessian = curvature[:, :d, None] * np.eye(d)
        rows, columns = _pairs(d)
        mixed = (curvature[:, d:] - curvature[:, rows] - curvature[:, columns]) / 2
    hessian[:, rows, columns] = hessian[:, columns, rows] = mixed
    return gradient, hessian


@cache
def _pairs(d: int) -> tuple[Indices, ...]:
    return np.triu_indices(d, 1)
