"""What a family declares about each of its parameters."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array, Formula, Namespace


@dataclass(frozen=True)
class Parameter:
    """A parameter's domain, unit and typical size.

    Attributes
    ----------
    name : str
    domain : {"positive", "non-negative", "real"}
        A real parameter is taken to be a logarithm already, as the lognormal's ``mu`` is.
    unit : int
        1 for a time that scales the whole law, -1 for such a rate, 0 for a pure number.
    typical, spread : float
        Median and log-scale standard deviation of the values met in practice, once the unit is
        taken out. They give the default prior and the optimiser's starting points.
    sharpness : int
        The power of a law's narrowness with which the parameter grows.
    default : float, optional
        The value of a distribution's parameter when none is given.
    """

    name: str
    domain: Literal["positive", "non-negative", "real"] = "positive"
    unit: int = 0
    typical: float = 1.0
    spread: float = 1.5
    sharpness: int = 0
    default: float | None = None

    def allows(self, value: Array) -> Array:
        """Whether `value`, a number or a symbol, is in the domain."""
        if self.domain == "real":
            return (value > -np.inf) & (value < np.inf)
        return (value > 0 if self.domain == "positive" else value >= 0) & (value < np.inf)

    def checked(self, value: ArrayLike) -> NDArray[np.float64]:
        """Return `value` as an array of floats within the domain."""
        try:
            values = np.array(value, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} must be a number, got {value!r}.") from None
        if (bad := values[~self.allows(values)]).size:
            raise InputError(f"{self.name} must be {self.domain} and finite, got {bad[0]:g}.")
        return values

    def to_log(self, xp: Namespace, value: Array) -> Array:
        return value if self.domain == "real" else xp.log(value)

    def from_log(self, xp: Namespace, log_value: Array) -> Array:
        return log_value if self.domain == "real" else xp.exp(log_value)


def power(name: str) -> Parameter:
    """An exponent of time, such as the Weibull shape."""
    return Parameter(name, typical=1.5, spread=1.25, sharpness=1)


def time_scale(name: str, unit: int = 1, default: float | None = None) -> Parameter:
    """A time, or with ``unit=-1`` a rate, that stretches the whole law."""
    return Parameter(name, unit=unit, spread=2.0, default=default)


class Landmarks(NamedTuple):
    """Where a data set lies: just enough to take its unit out of a fit."""

    typical: Array  # the geometric mean of the times
    largest: Array
    first_failure: Array  # no support can start later
    spread: Array  # the standard deviation of the log times
    level: Array  # a rough log cumulative hazard at the typical time


class Anchor(NamedTuple):
    """The size of a parameter that has no meaning apart from the data and other parameters.

    ``log_unit(xp, landmarks, **params)`` is the log of the value at which `meaning` equals 1.
    """

    log_unit: Formula
    meaning: str
    is_hazard: bool = False  # whether that is a cumulative hazard at the largest time


class Multiplier(NamedTuple):
    """A parameter to which the log of one tail, ``"logsf"`` or ``"logcdf"``, is proportional."""

    name: str
    tail: Literal["logsf", "logcdf"]
