"""A family with numbers in it: its functions, under SciPy's names."""

from collections.abc import Callable
from typing import Any, Generic, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.checks import Seed, generator, numbers, shares, whole_number
from bayesburr.common.errors import InputError
from bayesburr.common.synonyms import agreed
from bayesburr.families import Family, support
from bayesburr.families.logspace import level_from_logcdf
from bayesburr.families.namespace import BLOCK, LAST, NUMPY, Array, Parameters


class Law(Generic[Number]):
    """The functions of a law, from which its other properties follow.

    `Number` is float for one law, and an array for several.
    """

    def __init__(self, family: Family, values: Parameters, shown: Parameters | None = None) -> None:
        # On the edge of a family, `shown` holds the limits (k = inf) that `values` stand for.
        self._family = family
        self._values = {name: np.asarray(values[name], float)[()] for name in family.parameters}
        self.name = family.name
        self.params = dict(self._values if shown is None else shown)

    def __repr__(self) -> str:
        values = (
            f"{name}={value:.6g}" if np.ndim(value) == 0 else f"{name}=<array {value.shape}>"
            for name, value in self.params.items()
        )
        return f"{self.name}({', '.join(values)})"

    @overload
    def pdf(self, x: float) -> Number: ...
    @overload
    def pdf(self, x: ArrayLike) -> Floats: ...
    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return _exp(self.logpdf(x))

    def logpdf(self, x: ArrayLike) -> Floats:
        """The log of the density."""
        return self._evaluate("logpdf", x)

    @overload
    def cdf(self, x: float) -> Number: ...
    @overload
    def cdf(self, x: ArrayLike) -> Floats: ...
    def cdf(self, x: ArrayLike) -> Any:
        """The chance of failure by `x`."""
        return _exp(self.logcdf(x))

    def logcdf(self, x: ArrayLike) -> Floats:
        """The log of `cdf`, finite beyond where that underflows."""
        return self._evaluate("logcdf", x)

    @overload
    def sf(self, x: float) -> Number: ...
    @overload
    def sf(self, x: ArrayLike) -> Floats: ...
    def sf(self, x: ArrayLike) -> Any:
        """The chance of survival beyond `x`: the reliability."""
        return _exp(self.logsf(x))

    def logsf(self, x: ArrayLike) -> Array:
        """The log of `sf`, finite beyond where that underflows."""
        return self._evaluate("logsf", x)

    @overload
    def hazard(self, x: float) -> Number: ...
    @overload
    def hazard(self, x: ArrayLike) -> Floats: ...
    def hazard(self, x: ArrayLike) -> Any:
        """The failure rate, pdf / sf. It is nan at infinity."""
        return _exp(self._evaluate("log_hazard", x))

    def reversed_hazard(self, x: ArrayLike) -> Array:
        """Pdf / cdf: the rate of having failed just before `x`, given failure by then."""
        with np.errstate(invalid="ignore"):
            return _exp(self.logpdf(x) - self.logcdf(x))

    @overload
    def cumhazard(self, x: float) -> Number: ...
    @overload
    def cumhazard(self, x: ArrayLike) -> Floats: ...
    def cumhazard(self, x: ArrayLike) -> Any:
        """The cumulative hazard, -log sf."""
        return _exp(self._evaluate("level", x))

    @overload
    def ppf(self, q: float) -> Number: ...
    @overload
    def ppf(self, q: ArrayLike) -> Floats: ...
    def ppf(self, q: ArrayLike) -> Any:
        """The time by which a share `q` has failed."""
        with np.errstate(all="ignore"):
            return self._quantile(level_from_logcdf(NUMPY, np.log(self._shares(q))))

    @overload
    def isf(self, q: float) -> Number: ...
    @overload
    def isf(self, q: ArrayLike) -> Floats: ...
    def isf(self, q: ArrayLike) -> Any:
        """The time that a share `q` outlives."""
        with np.errstate(all="ignore"):
            return self._quantile(np.log(-np.log(self._shares(q))))

    def median(self) -> Number:
        """The median."""
        return self.ppf(0.5)

    def support(self) -> tuple[Number, Number]:
        """The ends of the support."""
        return self.ppf(0.0), self.ppf(1.0)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed = None,
        *,
        seed: Seed = None,
    ) -> Floats:
        """Random draws.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result; by default that of the parameters.
        seed : int or numpy.random.Generator, optional
            SciPy's ``random_state`` means the same.
        """
        rng = generator(agreed(seed=seed, random_state=random_state)[1])
        exponentials = np.asarray(rng.standard_exponential(self._shape if size is None else size))
        if common_shape({"size": exponentials.shape, "the parameters": self._shape}) != (
            exponentials.shape
        ):
            raise InputError(f"size={size} must end in the parameters' shape, {self._shape}.")
        return self._quantile(np.log(exponentials))

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*map(np.shape, self._values.values()))

    @property
    def _start(self) -> Array:
        """Where the support starts."""
        return self._family.support_start(NUMPY, self._values)

    @property
    def _last_level(self) -> Array:
        """The level at which the last life that ends has ended."""
        return self._evaluate("level", LAST) if self._family.endless else np.inf

    def _map(self, function: Callable[[Array], Array]) -> Self:
        return type(self)(self._family, {n: function(value) for n, value in self._values.items()})

    def _broadcast(self, shape: tuple[int, ...]) -> Self:
        return self._map(lambda value: np.broadcast_to(value, shape))

    def _take(self, index: Any) -> Self:
        """The laws at `index` along the parameters' axes."""
        return self._broadcast(self._shape)._map(lambda value: value[index])

    def _argument(self, x: Any) -> Floats:
        values = numbers(x)
        common_shape({"the argument": values.shape, "the parameters": self._shape})
        return values

    def _time(self, x: Any) -> Floats:
        return self._positive("A time", x, or_zero=True)

    def _positive(self, name: str, value: Any, or_zero: bool = False) -> Floats:
        values = self._argument(value)
        if (bad := values[values < 0 if or_zero else values <= 0]).size:
            wanted = "zero or more" if or_zero else "positive"
            raise InputError(f"{name} must be {wanted}, got {bad[0]:g}.")
        return values

    def _whole(self, name: str, value: Any, least: int) -> Floats:
        values = self._argument(value)
        for each in np.unique(values):
            whole_number(name, float(each), least)
        return values

    def _shares(self, q: ArrayLike) -> Array:
        return shares(self._argument(q))

    def _evaluate(self, function: str, x: ArrayLike) -> Floats:
        def at(x: Floats) -> Array:
            return support.evaluate(NUMPY, self._family, function, x, self._values)

        x = self._argument(x)
        with np.errstate(all="ignore"):
            if x.size <= BLOCK or self._shape:
                return np.asarray(at(x))[()]
            flat, values = x.ravel(), np.empty(x.size)
            for start in range(0, x.size, BLOCK):
                values[start : start + BLOCK] = at(flat[start : start + BLOCK])
        return values.reshape(x.shape)

    def _quantile(self, level: Array) -> Floats:
        with np.errstate(all="ignore"):
            return support.quantile(NUMPY, self._family, np.asarray(level), self._values)[()]


def _exp(log_value: Floats | float) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(log_value)


def common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"These shapes do not broadcast together: {listed}.") from None
