"""Adaptive Gauss-Lobatto quadrature of many integrals at once, in log space.

SciPy's `tanhsinh` refines a whole interval at a time, so a law with a sharp knee costs thousands
of points, and its `cubature` shares one subdivision among all the integrals. Here each integral
halves only its own rough panels. docs/benchmarks.md has the measured difference.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array

# integrand(s, which): for points of shape (panels, nodes) that belong to the integrals `which`,
# a log weight and a moderate, signed factor. Their product exp(log weight) * factor is integrated.
Integrand: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]

_ORDER = 22
_NODES = np.concatenate([[-1], special.roots_jacobi(_ORDER - 1, 1, 1)[0], [1]])
# Values to Legendre coefficients: the first is the mean, and the last two measure roughness.
_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, _ORDER))[[0, -2, -1]].T
_TOLERANCE = 1e-8  # on those last two; a smooth panel's error is nearer their square
_MOST_HALVINGS = 45
_MOST_PANELS = 200  # of one integral at once: more means that rounding noise is being chased
_PANELS_A_CALL = 800


def integrate(integrand: Integrand, edges: Floats) -> tuple[Floats, Floats]:
    """Integrate over each row of `edges`, which rise and mark where the first panels meet.

    Returns ``(log_scale, value)``; each integral is ``exp(log_scale) * value``.
    """
    count = len(edges)
    which = np.repeat(np.arange(count), edges.shape[1] - 1)
    start, width = edges[:, :-1].ravel(), np.diff(edges).ravel()
    which, start, width = (part[width != 0] for part in (which, start, width))
    log_scale, total, size = np.full(count, -1e308), np.zeros(count), np.zeros(count)
    for halvings in range(_MOST_HALVINGS + 1):
        if not which.size:
            break
        peak, mean, roughness = _panels(integrand, which, start, width)
        before = log_scale.copy()
        np.fmax.at(log_scale, which, peak)
        total, size = (sum_ * np.exp(before - log_scale) for sum_ in (total, size))
        weight = width * np.exp(peak - log_scale[which])
        in_all = size + np.bincount(which, weight * np.abs(mean), count)
        rough = (weight * roughness > _TOLERANCE * in_all[which]) & (halvings < _MOST_HALVINGS)
        rough &= np.bincount(which, rough, count)[which] < _MOST_PANELS
        total += np.bincount(which, weight * mean * ~rough, count)
        size += np.bincount(which, weight * np.abs(mean) * ~rough, count)
        start = np.concatenate([start[rough], start[rough] + width[rough] / 2])
        which, width = np.tile(which[rough], 2), np.tile(width[rough] / 2, 2)
    return log_scale, total


def _panels(integrand: Integrand, which: Indices, start: Floats, width: Floats) -> Floats:
    """Each panel's largest log weight, and its mean and roughness in units of that."""
    found = np.empty((3, len(which)))
    for first in range(0, len(which), _PANELS_A_CALL):
        part = np.s_[first : first + _PANELS_A_CALL]
        points = start[part, None] + width[part, None] * (_NODES + 1) / 2
        log_weight, factor = integrand(points, which[part])
        peak = np.maximum(log_weight.max(axis=1), -1e308)
        weight = np.exp(log_weight - peak[:, None])
        mean, *last = (np.where(weight == 0, 0.0, weight * factor) @ _COEFFICIENTS).T
        found[:, part] = peak, mean, np.abs(last).sum(axis=0)
    return found
