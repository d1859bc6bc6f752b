"""Whether a model's likelihood has a maximum on some data."""

from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.obstacles import why_unbounded
from bayesburr.observations import Data
from bayesburr.observations.contents import contents


def why_no_maximum(model: Model, data: Data) -> str | None:
    """The reason, if it has none."""
    rows, family = data._rows, model.family
    reason = rows.why_no_maximum(len(model.own))
    if reason or not isinstance(family, Regression):
        return reason
    return why_unbounded(family, model.free, rows, contents(data).covariates)
