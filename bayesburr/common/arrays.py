"""Types for arrays that only NumPy sees. Formulas that PyTensor runs too take `Array`."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]

Number = TypeVar("Number", float, Floats)  # an answer: one number, or an array of them


def plain(value: ArrayLike) -> Any:
    """A Python float for a scalar, which prints cleanly; an array otherwise."""
    found = np.array(value)
    return found if found.ndim else float(found)
