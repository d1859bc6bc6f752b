"""One linear predictor: its columns, its groups, and what it shifts."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.text import without_slashes
from bayesburr.families.namespace import NUMPY, Array, Namespace
from bayesburr.formulas import Grouping, Terms


class Effect(NamedTuple):
    """A normal effect for each level of a grouping; `codes` gives each setting's level."""

    key: str
    grouping: Grouping
    codes: Indices

    @property
    def name(self) -> str:
        return f"{self.key}:{self.grouping.name}"

    @property
    def sd(self) -> str:
        """The name of the effects' standard deviation."""
        return f"{self.key}:sd({self.grouping.name})"

    @property
    def offset(self) -> str:
        """The name of the effects over their standard deviation."""
        return f"{self.name}_offset"

    @property
    def axis(self) -> str:
        return without_slashes(f"{self.grouping.name}_level")

    @property
    def size(self) -> int:
        return len(self.grouping.levels)

    def label(self, code: int) -> str:
        return f"{self.name}[{self.grouping.levels[code]}]"


@dataclass(frozen=True, eq=False)
class Predictor:
    """The terms under one key of a formula.

    Attributes
    ----------
    key : str
        ``"time"``, ``"hazard"`` or a parameter's name.
    terms : Terms
    centre, origin : ndarray
        The columns' values at which the family's own parameters are sought, and are reported.
        Searching amid the data keeps every digit, however far off the covariates' zero is.
    design : ndarray
        The columns of each setting, less the centre.
    moments : ndarray
        The mean products of those columns over the units.
    effects : tuple of Effect
    """

    key: str
    terms: Terms
    centre: Floats
    origin: Floats
    design: Floats
    moments: Floats
    effects: tuple[Effect, ...]

    @cached_property
    def names(self) -> list[str]:
        """Those of the coefficients."""
        return [f"{self.key}:{name}" for name in self.terms.names]

    def root(self, names: list[str]) -> Floats:
        """The triangle R by which these coefficients become those of orthonormal columns."""
        places = [self.names.index(name) for name in names]
        moments = self.moments[np.ix_(places, places)]
        sizes = np.sqrt(np.diag(moments))
        # About a distant centre, columns can be parallel to every digit.
        padded = moments / np.outer(sizes, sizes) + 1e-14 * np.eye(len(sizes))
        return np.linalg.cholesky(padded).T * sizes


def combined(xp: Namespace, coefficients: list[Array], columns: Array) -> Array:
    """The sum of each coefficient times its column, which lie along the last axis."""
    if not coefficients:
        return np.zeros(columns.shape[:-1])
    if xp is not NUMPY:
        return xp.dot(columns, coefficients)
    stacked = np.stack(np.broadcast_arrays(*coefficients), axis=-1)
    if stacked.ndim == 1:
        return columns @ stacked
    if stacked.shape[-2] == 1 and columns.ndim > 1:  # one set for a whole line of rows
        return (stacked @ columns.mT)[..., 0, :]
    return np.vecdot(columns, stacked)
