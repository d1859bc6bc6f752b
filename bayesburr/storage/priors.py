"""Users' priors as plain data: a PyMC class's name and its arguments."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm

from bayesburr.bayes.given_prior import GivenPrior, UnsavedPrior, arguments, interpret
from bayesburr.errors import warn
from bayesburr.families.parameter import Parameter
from bayesburr.optimise.coordinates import Range
from bayesburr.ppl import distributions

# The public keyword for each of a random variable's last parameters. Only these classes are ever
# built from a file. Gamma's and Exponential's variables hold a scale.
_KEYWORDS = {
    **dict.fromkeys(["Normal", "LogNormal", "Moyal"], "mu sigma"),
    **dict.fromkeys(["Beta", "Cauchy", "InverseGamma", "Weibull"], "alpha beta"),
    "Gamma": "alpha scale",
    "Exponential": "scale",
    "HalfNormal": "sigma",
    "HalfCauchy": "beta",
    "StudentT": "nu mu sigma",
    "HalfStudentT": "nu sigma",
    "TruncatedNormal": "mu sigma lower upper",
    "Uniform": "lower upper",
    "Triangular": "lower c upper",
    "Laplace": "mu b",
    "Logistic": "mu s",
    "Gumbel": "mu beta",
    "Pareto": "alpha m",
    "Wald": "mu lam alpha",
    "Kumaraswamy": "a b",
    "BurrX": "alpha lam",
    "BurrXII": "c k scale",
    "OBBX": "nu theta alpha lam",
    "BMW": "c k alpha beta lam scale",
}


def _class(name: str) -> Any:
    return getattr(distributions, name, None) or getattr(pm, name)


def _spec(dist: Any) -> dict[str, Any] | None:
    op = dist.owner.op
    if isinstance(op, pm.Truncated.rv_type):
        *inputs, lower, upper = dist.owner.inputs
        base = _spec(op.base_rv_op.make_node(*inputs).default_output())
        ends = dict(zip(["lower", "upper"], map(float, interpret([lower, upper])), strict=True))
        return base and {"class": "Truncated", "base": base, "arguments": ends}
    for name, keywords in _KEYWORDS.items():
        if type(op) is getattr(_class(name), "rv_type", None):
            names = keywords.split()
            values = dict(zip(names, arguments(dist)[-len(names) :], strict=True))
            if name == "Gamma":
                values["beta"] = 1 / values.pop("scale")
            return {"class": name, "arguments": values}
    return None


def decoded(spec: Mapping[str, Any]) -> Any:
    if spec["class"] is None:
        return UnsavedPrior(spec["text"], spec["bounds"] and Range(*spec["bounds"]))
    values = {name: np.float64(value) for name, value in spec["arguments"].items()}
    if spec["class"] == "Truncated":
        ends = {name: value for name, value in values.items() if np.isfinite(value)}
        return pm.Truncated.dist(decoded(spec["base"]), **ends)
    if spec["class"] not in _KEYWORDS:
        raise ValueError(f"it names an unknown prior, {spec['class']!r}")
    return _class(spec["class"]).dist(**values)


def encoded(parameter: Parameter, given: Any) -> dict[str, Any]:
    """The prior as data, if it can be rebuilt with the same density; or else its description."""
    prior = given if isinstance(given, UnsavedPrior) else GivenPrior(parameter, given)
    if isinstance(prior, GivenPrior):
        spec = _spec(prior.dist)
        if spec and prior.equals(GivenPrior(parameter, decoded(spec))):
            return spec
        warn(
            f"The prior for {parameter.name} is saved as a description only. The result will load "
            "with its estimates, but without what needs that prior, such as .model."
        )
    return {"class": None, "text": prior.describe(None), "bounds": prior.bounds}
