"""Anything that can be estimated: a parameter, a distribution's method, or a function."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bayesburr.common.checks import failed_share, is_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters

_NOT_ESTIMANDS = {"rvs", "support", "modes", "hazard_shape", "order_statistic", "record"}
_NOT_ESTIMANDS |= {"fisher_information", "orderings", "plot", "only", "without"}
_ALIASES = {"reliability": "sf", "survival": "sf", "quantile": "ppf", "mttf": "mean"}
_POSITIVE = {"pdf", "hazard", "cumhazard", "ppf", "isf", "median", "reversed_hazard", "mean", "var"}
_POSITIVE |= {"std", "cv", "dispersion_index", "mgf", "restricted_mean", "mean_residual_life"}
_POSITIVE |= {"moment", "incomplete_moment", "conditional_moment", "residual_moment", "pwm"}
_POSITIVE |= {"reversed_residual_moment", "mean_inactivity_time", "mean_deviation"}
_SHARES = {"gini", "lorenz", "bonferroni", "incidence", "cause_probability"}


def _methods() -> list[str]:
    return [n for n in dir(Distribution) if not n.startswith("_") and n not in _NOT_ESTIMANDS]


class Quantity:
    """A function of a distribution, evaluated at one set of parameters or at many.

    Attributes
    ----------
    parameter, method : str or None
        The name, if the quantity is a parameter or one of the distribution's methods.
    is_probability : bool
    """

    def __init__(
        self,
        family: Family,
        quantity: Any,
        args: tuple[Any, ...] = (),
        is_probability: bool = False,
    ) -> None:
        if (share := failed_share(quantity)) and quantity not in family.parameters and not args:
            quantity, args = "ppf", (share,)
        self._family, self.args = family, args
        self.parameter: str | None = None
        self.method: str | None = None
        self._function: Callable[..., Array]
        if callable(quantity):
            self._function, name = quantity, getattr(quantity, "__name__", "<lambda>")
            self.name = "the function" if name == "<lambda>" else name
        elif isinstance(quantity, str) and quantity in family.parameters:
            self.name = self.parameter = quantity
            self._function = lambda distribution: distribution.params[quantity]
        elif isinstance(quantity, str) and _ALIASES.get(quantity, quantity) in _methods():
            self.name = self.method = _ALIASES.get(quantity, quantity)
            self._function = getattr(Distribution, self.name)
        else:
            raise unknown("quantity", quantity, [*family.parameters, "B10", *_ALIASES, *_methods()])
        self.is_probability = is_probability or self.method in ("sf", "cdf")
        if not callable(quantity):
            self._check_arguments()

    def _check_arguments(self) -> None:
        signature = inspect.signature(self._function)
        try:
            signature.bind(None, *self.args)
        except TypeError:
            wanted = ", ".join(list(signature.parameters)[1:]) or "nothing"
            raise InputError(
                f"{self.name!r} takes {wanted} after its name, got {len(self.args)} argument(s). "
                "Give options such as prob= and loss= by keyword."
            ) from None

    @property
    def range(self) -> tuple[float, float]:
        """The least and greatest that it can be, as far as its name tells."""
        if self.is_probability or self.method in _SHARES:
            return 0.0, 1.0
        if self.method in ("logsf", "logcdf"):
            return -np.inf, 0.0
        if self.parameter:
            return self._family.parameters[self.parameter].ends
        positive = self.method in _POSITIVE and not self._family.whole_line
        return 0.0 if positive else -np.inf, np.inf

    def __str__(self) -> str:
        if self.args and not any(np.ndim(arg) for arg in self.args):
            return f"{self.name}({', '.join(map(str, self.args))})"
        return self.name

    def __call__(self, distribution: Distribution) -> Array:
        return np.asarray(self._function(distribution, *self.args), dtype=float)[()]

    def element(self, index: tuple[int, ...], shape: tuple[int, ...]) -> "Quantity":
        """One number of a quantity that is an array of this `shape`."""
        if not shape:
            return self
        if self.method:
            args = tuple(np.broadcast_to(a, shape)[index] if np.ndim(a) else a for a in self.args)
            return Quantity(self._family, self.method, args)
        return Quantity(self._family, lambda distribution: self(distribution)[index])

    def over(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Array:
        """The quantity for each of n sets of parameters, as an array of shape (n, ...)."""
        count = max(np.size(value) for value in values.values())

        def at(index: Any) -> Array:
            def chosen(params: Parameters) -> Parameters:
                return {n: np.broadcast_to(value, count)[index] for n, value in params.items()}

            return self(Distribution(law, chosen(values), chosen(shown) if shown else None))

        first = at(0)
        column, shape = (slice(None), *[None] * np.ndim(first)), (count, *np.shape(first))
        if self.parameter or self.method:
            return np.broadcast_to(at(column), shape)
        # A user's function may not broadcast, or may do so wrongly without failing.
        try:
            together = at(column)
        except (ValueError, TypeError, IndexError):
            together = None
        if np.shape(together) == shape and all(
            np.allclose(together[i], at(i), rtol=1e-9, atol=0, equal_nan=True)
            for i in {0, count // 2, count - 1}
        ):
            return together
        return np.array([at(i) for i in range(count)])


def named_quantities(given: Any) -> dict[str, tuple[Any, tuple[Any, ...]]]:
    """Labels for quantities given as names, functions or tuples such as ``("sf", 50)``."""
    if isinstance(given, tuple) and len(given) > 1 and is_number(given[1]):
        given = [given]
    given = [given] if isinstance(given, str) or callable(given) else given
    named: dict[str, Any] = {}
    for label, asked in given.items() if isinstance(given, Mapping) else ((None, q) for q in given):
        what, *args = asked if isinstance(asked, tuple | list) else (asked,)
        if any(map(np.ndim, args)):
            raise InputError(f"Each quantity of a table is one number. List {asked!r} one by one.")
        if label is None:
            label = getattr(what, "__name__", str(what)).strip("<>")
            label += f"({', '.join(map(_shown, args))})" * bool(args)
            label += f" {len(named) + 1}" * (label in named)
        named[str(label)] = (what, tuple(args))
    return named


def _shown(argument: Any) -> str:
    return f"{argument:.10g}" if is_number(argument) else str(argument)
