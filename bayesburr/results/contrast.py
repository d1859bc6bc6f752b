"""One quantity at two settings of a regression, as their ratio or their difference."""

from typing import Any, Generic, NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.errors import InputError, unknown
from bayesburr.families import Family
from bayesburr.families.namespace import Parameters
from bayesburr.results.quantity import Quantity

_KINDS = {"ratio": np.divide, "difference": np.subtract}


class Contrast(NamedTuple, Generic[Number]):
    """A ratio or a difference, and its interval; arrays, if the quantity is one."""

    estimate: Number
    lower: Number
    upper: Number


class Contrasted(Quantity):
    """A quantity that needs the laws at both settings, so is only found by `of` and `over`."""

    def __init__(self, one: Quantity, other: Quantity, kind: str) -> None:
        if kind not in _KINDS:
            raise unknown("kind of contrast", kind, _KINDS)
        if one.setting is None:
            raise InputError(f"{one} is the same at every setting. Ask for it with interval.")
        self._sides, self._kind = (one, other), kind
        self.name, self.args = f"the {kind} of {one}", ()
        self.parameter = self.method = self.setting = None
        self._family, self._fitted, self.is_probability = one._family, one._fitted, False

    @property
    def is_named(self) -> bool:
        return self._sides[0].is_named

    @property
    def range(self) -> tuple[float, float]:
        least, greatest = self._sides[0].range
        if self._kind == "difference":
            return least - greatest, greatest - least
        return 0.0 if least >= 0 or greatest <= 0 else -np.inf, np.inf

    def nudged(self, step: float) -> Quantity | None:
        one, other = self._sides
        if one.nudged(step) is None and other.nudged(step) is None:
            return None
        raise InputError(
            "A maximum-likelihood fit has no interval for a contrast of named groups. Leave the "
            "group out of both settings, or use method='bayes'."
        )

    def element(self, index: tuple[int, ...], shape: tuple[int, ...]) -> Quantity:
        one, other = (side.element(index, shape) for side in self._sides)
        return Contrasted(one, other, self._kind)

    def _joined(self, how: str, *given: Any) -> Floats:
        one, other = (getattr(side, how)(*given) for side in self._sides)
        with np.errstate(all="ignore"):
            return _KINDS[self._kind](one, other)

    def of(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Floats:
        return self._joined("of", law, values, shown)

    def over(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Floats:
        return self._joined("over", law, values, shown)
