"""Users' priors as plain data: a PyMC class's name and its arguments."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm

from bayesburr.common.errors import warn
from bayesburr.families.parameter import Parameter
from bayesburr.model.coordinates import Range
from bayesburr.ppl.given_prior import GivenPrior, UnsavedPrior
from bayesburr.ppl.prior_forms import KEYWORDS, form_of, pymc_class


def decoded(spec: Mapping[str, Any]) -> Any:
    if spec["class"] is None:
        return UnsavedPrior(spec["text"], spec["bounds"] and Range(*spec["bounds"]))
    values = {name: np.float64(value) for name, value in spec["arguments"].items()}
    if spec["class"] == "Truncated":
        ends = {name: value for name, value in values.items() if np.isfinite(value)}
        return pm.Truncated.dist(decoded(spec["base"]), **ends)
    if spec["class"] not in KEYWORDS:
        raise ValueError(f"it names an unknown prior, {spec['class']!r}")
    return pymc_class(spec["class"]).dist(**values)


def encoded(parameter: Parameter, given: Any) -> dict[str, Any]:
    """The prior as data, if it can be rebuilt with the same density; or else its description."""
    prior = given if isinstance(given, UnsavedPrior) else GivenPrior(parameter, given)
    if isinstance(prior, GivenPrior):
        spec = form_of(prior.dist)
        if spec and prior.equals(GivenPrior(parameter, decoded(spec))):
            return spec
        warn(
            f"The prior for {parameter.name} is saved as a description only. The result will load "
            "with its estimates, but without what needs that prior, such as .model."
        )
    return {"class": None, "text": prior.describe(None), "bounds": prior.bounds}
