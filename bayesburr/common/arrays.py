"""Types for arrays that only NumPy sees. Formulas that PyTensor runs too take `Array`."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]


def plain(value: ArrayLike) -> Any:
    """A Python float for a scalar, which prints cleanly; an array otherwise."""
    found = np.array(value)
    return found if found.ndim else float(found)
