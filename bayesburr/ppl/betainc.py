"""The incomplete beta function, with slopes in its shapes that compile in seconds.

PyTensor's own slopes are loops, which take many minutes to compile within a likelihood.
"""

from copy import copy
from typing import Any

import numpy as np
from pytensor import scalar
from pytensor.scalar import math
from pytensor.tensor.elemwise import Elemwise

from bayesburr.families.namespace import Array

_STEP = 1e-5  # in the log of a shape; central differences then keep about nine digits
_LEAST = np.float64(1e-308)


class _ByDifferences(math.BetaInc):
    def pullback(self, inputs: Any, outputs: Any, grads: Any) -> list[Array]:
        a, b, x = inputs

        def log_mass(a: Array, b: Array) -> Array:
            """In a tail this is nearly straight in a shape, where the mass itself is not."""
            return scalar.log(self(a, b, x) + _LEAST)

        up, down = np.exp([_STEP, -_STEP])
        size = grads[0] * outputs[0] / np.float64(2 * _STEP)
        log_kernel = (a - 1) * scalar.log(x) + (b - 1) * scalar.log1p(-x)
        log_beta = math.gammaln(a) + math.gammaln(b) - math.gammaln(a + b)
        return [
            size * (log_mass(a * up, b) - log_mass(a * down, b)) / a,
            size * (log_mass(a, b * up) - log_mass(a, b * down)) / b,
            grads[0] * scalar.exp(log_kernel - log_beta),
        ]

    L_op = pullback  # its name before PyTensor 3


# The constructor's arguments differ between versions of PyTensor.
_op = copy(math.betainc)
_op.__class__ = _ByDifferences
betainc = Elemwise(_op)
