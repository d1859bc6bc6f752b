"""What a family declares about each of its parameters."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array, Formula, Namespace

Domain: TypeAlias = Literal["positive", "non-negative", "real", "share", "signed-share"]
ENDS: dict[Domain, tuple[float, float]] = {
    "positive": (0.0, np.inf),
    "non-negative": (0.0, np.inf),
    "real": (-np.inf, np.inf),
    "share": (0.0, 1.0),
    "signed-share": (-1.0, 1.0),
}


@dataclass(frozen=True)
class Parameter:
    """A parameter's domain, unit and typical size.

    Its *log* is its value on the scale without ends, on which searches move and default priors are
    normal: the logarithm if it is positive, the logit of its place between two finite ends, and
    the value itself if it is real.

    Attributes
    ----------
    name : str
    domain : {"positive", "non-negative", "real", "share", "signed-share"}
        A real parameter is taken to be a logarithm already, as the lognormal's ``mu`` is. A share
        lies in (0, 1), and a signed share in (-1, 1).
    unit : int
        1 for a time that scales the whole law, -1 for such a rate, 0 for a pure number.
    typical, spread : float
        Median and log-scale standard deviation of the values met in practice, once the unit is
        taken out. They give the default prior and the optimiser's starting points. A share is
        typically in the middle of its range.
    sharpness : int
        The power of a law's narrowness with which the parameter grows.
    default : float, optional
        The value of a distribution's parameter when none is given.
    role : {"cured", "location"}, optional
        Marks the share that never fails, or a time that is added to every life.
    """

    name: str
    domain: Domain = "positive"
    unit: int = 0
    typical: float = 1.0
    spread: float = 1.5
    sharpness: int = 0
    default: float | None = None
    role: Literal["cured", "location"] | None = None

    def __post_init__(self) -> None:
        if self.is_bounded and self.typical == self.ends[1]:
            object.__setattr__(self, "typical", sum(self.ends) / 2)

    @property
    def ends(self) -> tuple[float, float]:
        return ENDS[self.domain]

    @property
    def is_bounded(self) -> bool:
        """Whether both ends are finite."""
        return self.ends[1] < np.inf

    @property
    def condition(self) -> str:
        """The domain as an inequality; empty for a real parameter."""
        low, high = self.ends
        if self.is_bounded:
            return f"{low:g} < {self.name} < {high:g}"
        return f"{self.name} {'>=' if self.allows(low) else '>'} 0" if low == 0 else ""

    @property
    def log_typical(self) -> float:
        return self.to_log(NUMPY, self.typical) if self.is_bounded else np.log(self.typical)

    def named(self, name: str) -> "Parameter":
        return replace(self, name=name)

    def allows(self, value: Array) -> Array:
        """Whether `value`, a number or a symbol, is in the domain."""
        low, high = self.ends
        return (value >= low if self.domain == "non-negative" else value > low) & (value < high)

    def has_digits(self, value: Array) -> Array:
        """Whether `value` is far enough from the ends for the floats to tell how far."""
        low, high = self.ends
        if self.domain == "real":
            return True
        least = low + 1e-15 if low else 1e-300
        return (value > least) & (value < (high - 1e-15 if self.is_bounded else 1e300))

    def checked(self, value: ArrayLike) -> NDArray[np.float64]:
        """Return `value` as an array of floats within the domain."""
        try:
            values = np.array(value, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} must be a number, got {value!r}.") from None
        if (bad := values[~self.allows(values)]).size:
            between = "strictly between {:g} and {:g}".format(*self.ends)
            wanted = between if self.is_bounded else f"{self.domain} and finite"
            raise InputError(f"{self.name} must be {wanted}, got {bad[0]:g}.")
        return values

    def to_log(self, xp: Namespace, value: Array) -> Array:
        if self.is_bounded:
            return xp.log(value - self.ends[0]) - xp.log1p(-value)
        return value if self.domain == "real" else xp.log(value)

    def from_log(self, xp: Namespace, log_value: Array) -> Array:
        if self.is_bounded:
            return xp.sigmoid(log_value) if self.domain == "share" else xp.tanh(log_value / 2)
        return log_value if self.domain == "real" else xp.exp(log_value)

    def log_slope(self, xp: Namespace, log_value: Array) -> Array:
        """The log of the derivative of `from_log`."""
        if self.is_bounded:
            return np.log(1 - self.ends[0]) - xp.softplus(log_value) - xp.softplus(-log_value)
        return 0.0 if self.domain == "real" else log_value

    def slope_at(self, value: Array) -> Array:
        """The change in `value` for a unit of its log: the size of a natural step there."""
        low, high = self.ends
        if self.is_bounded:
            return (value - low) * (high - value) / (high - low)
        return np.ones_like(value) if self.domain == "real" else value

    def inside(self, value: Array) -> Array:
        """`value`, moved off an end onto which it was rounded."""
        low, high = self.ends
        if self.domain == "real":
            return value
        least = np.nextafter(low, 0) if low else np.finfo(float).tiny
        return np.clip(value, least, np.nextafter(high, 0) if self.is_bounded else high)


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
    failed_typical: Array  # `typical` and `spread`, of the failures alone
    failed_spread: Array


class Anchor(NamedTuple):
    """The size of a parameter that has no meaning apart from the data and other parameters.

    ``log_unit(xp, landmarks, **params)`` is the log of the value at which `meaning` equals 1.
    Where `meaning` is not proportional to the parameter, `stride`, called alike, is the size of the
    change in the parameter's log for a unit of the log of `meaning`.
    """

    log_unit: Formula
    meaning: str
    is_hazard: bool = False  # whether that is a cumulative hazard at the largest time
    stride: Formula | None = None


class Multiplier(NamedTuple):
    """A parameter to which the log of one tail, ``"logsf"`` or ``"logcdf"``, is proportional."""

    name: str
    tail: Literal["logsf", "logcdf"]
