"""Anything that can be estimated: a parameter, a distribution's method, or a function."""

import inspect
import re
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import failed_share, is_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import EVERYTHING, Window, chance_of
from bayesburr.families import Family
from bayesburr.families.namespace import Array, Parameters
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting, laws_at

_NOT_ESTIMANDS = {"rvs", "support", "modes", "hazard_shape", "order_statistic", "record"}
_NOT_ESTIMANDS |= {"fisher_information", "orderings", "plot", "only", "without", "given"}
_ALIASES = {"reliability": "sf", "survival": "sf", "quantile": "ppf", "mttf": "mean"}
_ALIASES |= {"VaR": "ppf", "TVaR": "tail_mean"}
_POSITIVE = {"pdf", "hazard", "cumhazard", "ppf", "isf", "median", "reversed_hazard", "mean", "var"}
_POSITIVE |= {"std", "cv", "dispersion_index", "mgf", "restricted_mean", "mean_residual_life"}
_POSITIVE |= {"moment", "incomplete_moment", "conditional_moment", "residual_moment", "pwm"}
_POSITIVE |= {"reversed_residual_moment", "mean_inactivity_time", "mean_deviation"}
_POSITIVE |= {"tail_mean", "layer"}
_RISK = (
    "The value at risk is 'VaR' and the mean beyond it 'TVaR', each with a level, as in "
    "('VaR', 0.99). The variance, which takes no level, is 'var'."
)
_SHARES = {"gini", "lorenz", "bonferroni", "incidence", "cause_probability"}


def _methods() -> list[str]:
    hidden = _NOT_ESTIMANDS | _ALIASES.keys()
    return [n for n in dir(Distribution) if not n.startswith("_") and n not in hidden]


class Quantity:
    """A function of a distribution, evaluated at one set of parameters or at many.

    Attributes
    ----------
    parameter, method : str or None
        The name, if the quantity is a parameter or one of the distribution's methods.
    is_probability : bool
    setting : Setting or None
        Where a regression is asked. Several rows give the quantity a first axis.
    window : Window
        The values of which it is asked. A parameter is that of the whole law.
    """

    window = EVERYTHING

    def __init__(
        self,
        family: Family,
        quantity: Any,
        args: tuple[Any, ...] = (),
        is_probability: bool = False,
        setting: Setting | None = None,
        window: Window = EVERYTHING,
    ) -> None:
        self._fitted = family
        if setting and isinstance(quantity, str) and quantity not in setting.family.parameters:
            setting = None if quantity in family.parameters else setting  # a coefficient
        self.setting, family = setting, setting.family if setting else family
        if (share := failed_share(quantity)) and quantity not in family.parameters and not args:
            quantity, args = "ppf", (share,)
        if isinstance(quantity, str) and quantity == "return_level" and len(args) == 1:
            quantity, args = "isf", (chance_of(args[0]),)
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
        elif isinstance(quantity, str) and re.search("var(?![a-z])|at.?risk", quantity.lower()):
            raise InputError(f"Unknown quantity {quantity!r}. {_RISK}")
        else:
            raise unknown("quantity", quantity, [*family.parameters, "B10", *_ALIASES, *_methods()])
        self.window = EVERYTHING if self.parameter else window
        self.is_probability = is_probability or self.method in ("sf", "cdf")
        if not callable(quantity):
            self._check_arguments()
        if isinstance(family, Regression) and self.method:
            family.refuse()

    @property
    def is_named(self) -> bool:
        """Whether its range is known, as that of a user's function is not."""
        return bool(self.parameter or self.method)

    @property
    def is_quantile(self) -> bool:
        return self.method in ("ppf", "isf", "median")

    @property
    def is_of_a_mixture(self) -> bool:
        return bool(self.setting and self.setting.is_costly)

    @property
    def is_baseline(self) -> bool:
        """Whether it is a regression's parameter at the covariates' origin."""
        return isinstance(self._family, Regression) and self.parameter in self._family.baselines

    def _check_arguments(self) -> None:
        signature = inspect.signature(self._function)
        try:
            signature.bind(None, *self.args)
        except TypeError:
            wanted = ", ".join(list(signature.parameters)[1:]) or "nothing"
            raise InputError(
                f"{self.name!r} takes {wanted} after its name, got {len(self.args)} argument(s). "
                + (
                    _RISK
                    if self.name == "var"
                    else "Give options such as prob= and loss= by keyword."
                )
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

    def __call__(self, distribution: Distribution) -> Floats:
        return np.asarray(self._function(self.window.of(distribution), *self.args), dtype=float)[()]

    def asking(self, what: Any, args: tuple[Any, ...] = ()) -> "Quantity":
        """Another quantity of the same law."""
        return Quantity(self._fitted, what, args, setting=self.setting, window=self.window)

    def moved(self, setting: Setting) -> Self:
        moved = copy(self)
        moved.setting = setting
        return moved

    def nudged(self, step: float) -> "Quantity | None":
        """The quantity with its group's guessed effect moved, if it rests on one."""
        guessed = self.setting and self.setting.guess
        return self.moved(replace(self.setting, nudge=step)) if self.setting and guessed else None

    def element(self, index: tuple[int, ...], shape: tuple[int, ...]) -> "Quantity":
        """One number of a quantity that is an array of this `shape`."""
        if not shape:
            return self
        if self.setting and self.setting.shape:
            return self.moved(self.setting[index[0]]).element(index[1:], shape[1:])
        if self.method:
            args = tuple(np.broadcast_to(a, shape)[index] if np.ndim(a) else a for a in self.args)
            return self.asking(self.method, args)
        return self.asking(lambda distribution: self(distribution)[index])

    def member(self, law: Family, values: Parameters) -> tuple[Family, Parameters]:
        """The law of which the quantity is asked."""
        if self.setting and isinstance(law, Regression):
            return self.setting.member(law, values)
        return law, values

    def of(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Floats:
        """The quantity for one set of parameters."""
        if self.setting and self.setting.shape:
            return self.over(law, {n: np.atleast_1d(v) for n, v in values.items()}, shown)[0]
        return self(laws_at(self.setting, self._fitted, law, values, shown))

    def over(self, law: Family, values: Parameters, shown: Parameters | None = None) -> Floats:
        """The quantity for each of n sets of parameters, as an array of shape (n, ...)."""
        if not isinstance(law, Regression):
            return self._over(law, values, shown)
        laws = laws_at(self.setting, self._fitted, law, values, shown)
        count = max(np.size(values[name]) for name in law.parameters)
        shape = (count, *(self.setting.shape if self.setting else ()))
        own, stated = (
            {name: np.broadcast_to(value, shape).ravel() for name, value in each.items()}
            for each in (laws._values, laws.params)
        )
        found = stated[self.parameter] if self.parameter else self._over(laws._family, own, stated)
        return found.reshape(*shape, *found.shape[1:])

    def _over(self, law: Family, values: Parameters, shown: Parameters | None) -> Floats:
        count = max(np.size(value) for value in values.values())
        if self.parameter:
            return np.broadcast_to(np.asarray((shown or values)[self.parameter], float), count)

        def at(index: Any) -> Array:
            def chosen(params: Parameters) -> Parameters:
                return {n: np.broadcast_to(value, count)[index] for n, value in params.items()}

            return self(Distribution(law, chosen(values), chosen(shown) if shown else None))

        first = at(0)
        column, shape = (slice(None), *[None] * np.ndim(first)), (count, *np.shape(first))
        if self.is_named:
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
