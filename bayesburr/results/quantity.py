"""Anything that can be estimated: a parameter, a distribution's method, or a function."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from bayesburr.distributions import Distribution
from bayesburr.errors import InputError, unknown
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters

_NOT_ESTIMANDS = {"rvs", "support"}
_ALIASES = {"reliability": "sf", "survival": "sf", "quantile": "ppf"}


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
        self.args = args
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
            raise unknown("quantity", quantity, [*family.parameters, *_methods()])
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

    def __str__(self) -> str:
        if self.args and not any(np.ndim(arg) for arg in self.args):
            return f"{self.name}({', '.join(map(str, self.args))})"
        return self.name

    def __call__(self, distribution: Distribution) -> Array:
        return np.asarray(self._function(distribution, *self.args), dtype=float)[()]

    def over(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Array:
        """The quantity for each of n sets of parameters, as an array of shape (n, ...)."""
        count = max(np.size(value) for value in values.values())

        def at(index: Any) -> Array:
            def chosen(params: Parameters) -> Parameters:
                return {n: np.broadcast_to(value, count)[index] for n, value in params.items()}

            return self(Distribution(law, chosen(values), chosen(shown or values)))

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
