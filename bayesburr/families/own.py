"""A family of the user's own, from its log density and the log of one tail."""

import keyword
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bayesburr import conveniences, families
from bayesburr.common.errors import InputError, unknown
from bayesburr.families import probing
from bayesburr.families.logspace import level_from_logcdf, level_from_tails
from bayesburr.families.namespace import Array, Formula, Namespace
from bayesburr.families.parameter import ENDS, Multiplier, Parameter

_RESERVED = {"x", "xp", "level", "name", "size", "shape", "dims", "observed", "rng"}
_RESERVED |= {"chain", "draw", "group"}


class Family:
    """Define a law on the positive numbers, for use wherever a family's name is taken.

    Each formula is called as ``formula(xp, x, **parameters)`` with positive `x`. It may use
    arithmetic and the functions of ``xp``, which stands for NumPy or PyTensor: ``exp``,
    ``expm1``, ``log``, ``log1p``, ``log1mexp`` (log(1 - exp(z))), ``softplus``
    (log(1 + exp(z))), ``sigmoid``, ``sqrt``, ``tanh``, ``arctan``, ``where``, ``minimum``,
    ``maximum``, ``gammaln``, ``gammainc``, ``gammaincc``, ``betaln``, ``betainc``, ``log_ndtr``.

    The formulas are checked against each other at once. A parameter that is a scale or a rate is
    recognised, and makes default priors free of the unit; one that multiplies the log of a tail
    is too, and brings the closed forms and empirical Bayes.

    Parameters
    ----------
    name : str
    parameters : sequence of str, or dict
        The names of positive parameters, or each name's domain: ``"positive"``,
        ``"non-negative"``, ``"real"``, ``"share"`` for (0, 1) or ``"signed-share"`` for (-1, 1).
    logpdf : callable
    logcdf, logsf : callable
        At least one of them. Both give the most digits in both tails.
    typical : dict, optional
        Ordinary values of positive parameters, if far from 1, or of shares. They centre the
        default priors.

    Attributes
    ----------
    name : str
    parameters : tuple of str

    Examples
    --------
    >>> def logcdf(xp, x, c, k, scale):
    ...     return -k * xp.softplus(-c * xp.log(x / scale))
    >>> def logpdf(xp, x, c, k, scale):
    ...     z = c * xp.log(x / scale)
    ...     return xp.log(c * k / x) - z - (k + 1) * xp.softplus(-z)
    >>> dagum = bb.Family("dagum", ["c", "k", "scale"], logpdf=logpdf, logcdf=logcdf)
    >>> print(round(bb.distribution(dagum, c=4, k=1, scale=1).gini(), 6))
    0.25
    """

    def __init__(
        self,
        name: str,
        parameters: Sequence[str] | Mapping[str, str],
        *,
        logpdf: Callable[..., Any],
        logcdf: Callable[..., Any] | None = None,
        logsf: Callable[..., Any] | None = None,
        typical: Mapping[str, float] | None = None,
    ) -> None:
        if not (isinstance(name, str) and name) or families.is_taken(name):
            raise InputError(f"A family needs a name that no built-in one has, got {name!r}.")
        if logcdf is None and logsf is None:
            raise InputError("A family needs logcdf or logsf beside logpdf.")
        declared = _declared(parameters, typical or {})
        given = {"logpdf": logpdf, "logcdf": logcdf, "logsf": logsf}
        formulas = {role: formula for role, formula in given.items() if formula is not None}
        probing.check_formulas(name, formulas, declared)
        probing.check_law(plain := _FromFormulas(name, declared, formulas))
        found = probing.with_scale(plain), formulas, probing.multiplier(plain)
        self._family = _FromFormulas(name, *found)
        self.name, self.parameters = name, tuple(self._family.parameters)

    def __repr__(self) -> str:
        return repr(self._family)

    @property
    def pymc(self) -> Any:
        """The PyMC distribution, used as `BurrX` is."""
        return conveniences.distribution_class(self._family)


class _FromFormulas(families.Family):
    exact_tails = False

    def __init__(
        self,
        name: str,
        parameters: list[Parameter],
        given: Mapping[str, Formula],
        multiplier: Multiplier | None = None,
    ) -> None:
        self._given = given
        super().__init__(
            name, name, parameters, level=self._level, logpdf=self._logpdf, multiplier=multiplier
        )

    # Formulas overflow to nan at the far ends of the floats, where searches and integrals look.

    def _level(self, xp: Namespace, x: Array, **params: Array) -> Array:
        tails = {n: f(xp, x, **params) for n, f in self._given.items() if n != "logpdf"}
        if len(tails) == 2:
            level = level_from_tails(xp, tails["logcdf"], tails["logsf"])
        elif "logcdf" in tails:
            level = level_from_logcdf(xp, tails["logcdf"])
        else:
            level = xp.log(-tails["logsf"])
        early = x < self.ordinary_time(xp, params)
        return xp.where(xp.isnan(level), xp.where(early, -np.inf, np.inf), level)

    def _logpdf(self, xp: Namespace, x: Array, **params: Array) -> Array:
        value = self._given["logpdf"](xp, x, **params)
        return xp.where(value < np.inf, value, -np.inf)


def _declared(parameters: Any, typical: Mapping[str, float]) -> list[Parameter]:
    names = [] if isinstance(parameters, str) else list(parameters)
    if not names or len(set(names)) < len(names):
        raise InputError(
            f"parameters must list distinct names, such as ['c', 'k']; got {parameters!r}."
        )
    declared = {}
    for name in names:
        if not str(name).isidentifier() or keyword.iskeyword(name) or name in _RESERVED:
            raise InputError(f"{name!r} cannot name a parameter. Choose another identifier.")
        domain: Any = parameters[name] if isinstance(parameters, Mapping) else "positive"
        if domain not in ENDS:
            raise unknown(f"domain for {name}:", domain, ENDS)
        # A spread of 1.5 in the logit is nearly uniform.
        declared[name] = Parameter(name, domain, spread=1.5 if ENDS[domain][1] == 1 else 1.0)
    for name, value in typical.items():
        if name not in declared or declared[name].domain == "real":
            raise InputError(f"typical= takes positive parameters and shares, not {name!r}.")
        strict = declared[name] if declared[name].is_bounded else Parameter(name)
        declared[name] = replace(declared[name], typical=float(strict.checked(value)))
    return list(declared.values())
