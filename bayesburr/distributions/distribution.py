"""A family with numbers in it, under SciPy's method names."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.checks import Seed, generator, numbers, shares
from bayesburr.errors import InputError
from bayesburr.families import Family, resolve, support
from bayesburr.families.logspace import level_from_logcdf
from bayesburr.families.namespace import NUMPY, Array, Parameters


def distribution(family: object, /, **params: ArrayLike) -> "Distribution":
    """Return a family with numbers in it.

    Parameters
    ----------
    family : str or PyMC class
        Such as ``"burrx"``, ``"burr12"``, ``"obbx"``, ``"bmw"`` or ``"weibull"``.
    **params : array_like
        The parameters by name. Arrays broadcast against each other and against arguments.

    Returns
    -------
    Distribution

    Examples
    --------
    >>> life = bb.distribution("burr12", c=2, k=3)
    >>> life.cdf([1, 2])
    array([0.875, 0.992])
    """
    found = resolve(family)
    values = found.checked(params)
    _common_shape({name: value.shape for name, value in values.items()})
    return Distribution(found, values)


class Distribution:
    """A law on the positive numbers, made by `distribution`.

    Attributes
    ----------
    name : str
        The family's name.
    params : dict
        The parameters.

    Examples
    --------
    >>> life = bb.distribution("burrx", alpha=[1, 2], lam=0.01)
    >>> life.ppf(0.1).round(1)
    array([32.5, 61.7])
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

    def pdf(self, x: ArrayLike) -> Array:
        """The density."""
        return _exp(self.logpdf(x))

    def logpdf(self, x: ArrayLike) -> Array:
        """The log of the density."""
        return self._evaluate("logpdf", x)

    def cdf(self, x: ArrayLike) -> Array:
        """The chance of failure by `x`."""
        return _exp(self.logcdf(x))

    def logcdf(self, x: ArrayLike) -> Array:
        """The log of `cdf`, finite beyond where that underflows."""
        return self._evaluate("logcdf", x)

    def sf(self, x: ArrayLike) -> Array:
        """The chance of survival beyond `x`: the reliability."""
        return _exp(self.logsf(x))

    def logsf(self, x: ArrayLike) -> Array:
        """The log of `sf`, finite beyond where that underflows."""
        return self._evaluate("logsf", x)

    def hazard(self, x: ArrayLike) -> Array:
        """The failure rate, pdf / sf. It is nan at infinity."""
        return _exp(self._evaluate("log_hazard", x))

    def cumhazard(self, x: ArrayLike) -> Array:
        """The cumulative hazard, -log sf."""
        return _exp(self._evaluate("level", x))

    def ppf(self, q: ArrayLike) -> Array:
        """The time by which a share `q` has failed."""
        with np.errstate(all="ignore"):
            return self._quantile(level_from_logcdf(NUMPY, np.log(self._shares(q))))

    def isf(self, q: ArrayLike) -> Array:
        """The time that a share `q` outlives."""
        with np.errstate(all="ignore"):
            return self._quantile(np.log(-np.log(self._shares(q))))

    def median(self) -> Array:
        """The median."""
        return self.ppf(0.5)

    def support(self) -> tuple[Array, Array]:
        """The ends of the support."""
        return self.ppf(0.0), self.ppf(1.0)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed = None,
        *,
        seed: Seed = None,
    ) -> Array:
        """Random draws.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result; by default that of the parameters.
        random_state, seed : int or numpy.random.Generator, optional
            SciPy's name and this package's for the same thing.
        """
        rng = generator(seed if random_state is None else random_state)
        exponentials = np.asarray(rng.standard_exponential(self._shape if size is None else size))
        if _common_shape({"size": exponentials.shape, "the parameters": self._shape}) != (
            exponentials.shape
        ):
            raise InputError(f"size={size} must end in the parameters' shape, {self._shape}.")
        return self._quantile(np.log(exponentials))

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*map(np.shape, self._values.values()))

    def _take(self, index: Any) -> "Distribution":
        """The laws at `index` along the parameters' axes."""
        values = {name: np.broadcast_to(v, self._shape)[index] for name, v in self._values.items()}
        return Distribution(self._family, values)

    def _argument(self, x: Any) -> Array:
        values = numbers(x)
        _common_shape({"the argument": values.shape, "the parameters": self._shape})
        return values

    def _shares(self, q: ArrayLike) -> Array:
        return shares(self._argument(q))

    def _evaluate(self, function: str, x: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            values = support.evaluate(
                NUMPY, self._family, function, self._argument(x), self._values
            )
        return np.asarray(values)[()]

    def _quantile(self, level: Array) -> Array:
        with np.errstate(all="ignore"):
            return support.quantile(NUMPY, self._family, np.asarray(level), self._values)[()]


def _exp(log_value: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(log_value)


def _common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"These shapes do not broadcast together: {listed}.") from None
