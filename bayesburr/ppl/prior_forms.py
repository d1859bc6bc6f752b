"""A PyMC distribution as its class's name and public arguments, to print or to save."""

from collections.abc import Callable, Mapping
from threading import RLock
from typing import Any

import numpy as np
import pymc as pm
import pytensor
from pytensor.compile.mode import Mode

from bayesburr.common.checks import is_number
from bayesburr.families.namespace import Array
from bayesburr.ppl import distributions

# A prior is a handful of operations: interpreting them beats seconds of compiling.
INTERPRET = Mode(linker="py", optimizer="minimum_compile")

# While PyTensor compiles, it changes and restores its settings and the process's warning filters.
COMPILING = RLock()

# The public keyword for each of a random variable's last parameters. Only these classes are ever
# built from a file. Gamma's and Exponential's variables hold a scale.
KEYWORDS = {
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


def pymc_class(name: str) -> Any:
    return getattr(distributions, name, None) or getattr(pm, name)


def form_of(dist: Any) -> dict[str, Any] | None:
    op = dist.owner.op
    if isinstance(op, pm.Truncated.rv_type):
        *inputs, lower, upper = dist.owner.inputs
        base = form_of(op.base_rv_op.make_node(*inputs).default_output())
        ends = dict(zip(["lower", "upper"], map(float, interpret([lower, upper])), strict=True))
        return base and {"class": "Truncated", "base": base, "arguments": ends}
    for name, keywords in KEYWORDS.items():
        if type(op) is getattr(pymc_class(name), "rv_type", None):
            names = keywords.split()
            values = dict(zip(names, arguments(dist)[-len(names) :], strict=True))
            if name == "Gamma":
                values["beta"] = 1 / values.pop("scale")
            return {"class": name, "arguments": values}
    return None


def with_numbers(form: Mapping[str, Any], function: Callable[[float], Any]) -> dict[str, Any]:
    """The form with each finite argument replaced; an infinite one is an end that is absent."""
    base = {"base": with_numbers(form["base"], function)} if "base" in form else {}
    values = {n: function(v) if np.isfinite(v) else v for n, v in form["arguments"].items()}
    return {"class": form["class"], **base, "arguments": values}


def built(form: Mapping[str, Any]) -> Any:
    """The distribution of a form, whose arguments may be symbols."""
    values = {n: np.float64(v) if is_number(v) else v for n, v in form["arguments"].items()}
    if form["class"] == "Truncated":
        ends = {n: v for n, v in values.items() if not (is_number(v) and np.isinf(v))}
        return pm.Truncated.dist(built(form["base"]), **ends)
    if form["class"] not in KEYWORDS:
        raise ValueError(f"it names an unknown prior, {form['class']!r}")
    return pymc_class(form["class"]).dist(**values)


def in_words(form: Mapping[str, Any]) -> str:
    """The call that makes the distribution, without ``.dist``."""
    base = [in_words(form["base"])] if "base" in form else []
    values = [f"{name}={v:g}" for name, v in form["arguments"].items() if np.isfinite(v)]
    return f"{form['class']}({', '.join(base + values)})"


def arguments(dist: Array) -> list[float]:
    return [value.item() for value in interpret(list(dist.owner.op.dist_params(dist.owner)))]


def interpret(graph: Array) -> Array:
    with COMPILING, np.errstate(all="ignore"):
        return pytensor.function([], graph, mode=INTERPRET)()
