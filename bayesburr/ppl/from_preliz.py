"""PreliZ's distributions as PyMC's.

Their own ``to_pymc`` knows only the laws that PyMC has by the same name, and inside a model it
makes a named variable.
"""

from typing import Any

import numpy as np
import pymc as pm

from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.ppl.distributions import BurrXII
from bayesburr.ppl.prior_forms import in_words


def _beta_scaled(alpha: Array, beta: Array, lower: Array, upper: Array) -> Array:
    def stretched(size: Array) -> Array:
        return lower + (upper - lower) * pm.Beta.dist(alpha, beta, size=size)

    # Truncating at its own ends tells PyMC the support.
    return pm.Truncated.dist(pm.CustomDist.dist(dist=stretched), lower, upper)


_NOT_IN_PYMC: dict[str, Any] = {
    "BetaScaled": _beta_scaled,
    "LogLogistic": lambda alpha, beta: BurrXII.dist(c=beta, k=1, scale=alpha),
}


def is_preliz(given: Any) -> bool:
    return hasattr(given, "to_pymc") and not isinstance(given, type)


def in_preliz_words(given: Any) -> str | None:
    """The call that makes a distribution for which PyMC has no name."""
    if type(given).__name__ != "BetaScaled":
        return None
    return in_words({"class": "BetaScaled", "arguments": given.params_dict})


def as_pymc(name: str, given: Any) -> Array:
    """The prior `given` for the parameter `name`, as an unnamed PyMC distribution."""
    kind = type(given).__name__
    if kind in ("Censored", "Hurdle"):
        raise InputError(
            f"The prior for {name} must be continuous, but a {kind} one puts mass on single "
            "values. To bound a prior, use Truncated."
        )
    if not given.is_frozen:
        raise InputError(
            f"The {kind} prior for {name} has no parameters. Give them, or find them with "
            "preliz.maxent."
        )
    if kind == "Mixture":
        return pm.Mixture.dist(given.weights, [as_pymc(name, part) for part in given.dist])
    if kind == "Truncated":
        ends = {"lower": np.float64(given.lower), "upper": np.float64(given.upper)}
        finite = {side: end for side, end in ends.items() if np.isfinite(end)}
        base = as_pymc(name, given.dist)
        return pm.Truncated.dist(base, **finite) if finite else base
    if kind not in _NOT_IN_PYMC and not hasattr(pm, kind):
        raise InputError(
            f"PyMC has no {kind} distribution, so it cannot be the prior for {name}. Match another "
            "to it, such as a LogNormal, Gamma or LogLogistic, with preliz.maxent."
        )
    make = _NOT_IN_PYMC.get(kind) or getattr(pm, kind).dist
    return make(**{key: np.asarray(value, float) for key, value in given.params_dict.items()})
