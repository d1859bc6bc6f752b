"""Users' priors as plain data: a PyMC class's name and its arguments."""

from collections.abc import Mapping
from typing import Any

from bayesburr.common.errors import warn
from bayesburr.families.parameter import Parameter
from bayesburr.model.coordinates import Range
from bayesburr.ppl.given_prior import GivenPrior, UnsavedPrior, given_prior
from bayesburr.ppl.prior_forms import built, form_of


def decoded(spec: Mapping[str, Any]) -> Any:
    if spec["class"] is None:
        return UnsavedPrior(spec["text"], spec["bounds"] and Range(*spec["bounds"]))
    return built(spec)


def encoded(parameter: Parameter, given: Any) -> dict[str, Any]:
    """The prior as data, if it can be rebuilt with the same density; or else its description."""
    prior = given_prior(parameter, given)
    if isinstance(prior, GivenPrior):
        spec = form_of(prior.dist)
        if spec and prior.equals(GivenPrior(parameter, decoded(spec))):
            return spec
        warn(
            f"The prior for {parameter.name} is saved as a description only. The result will load "
            "with its estimates, but without what needs that prior, such as .model."
        )
    return {"class": None, "text": prior.describe(None), "bounds": prior.bounds}
