"""A model in PyMC, as a user would write it."""

from typing import Any

import numpy as np
import pymc as pm
from pymc.distributions.transforms import Interval

from bayesburr.families.namespace import Array, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.model.gap_prior import GapPrior
from bayesburr.model.model import Model
from bayesburr.model.priors import GammaPrior
from bayesburr.model.quantile_prior import QuantilePrior
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data, Records
from bayesburr.observations.shown import OBSERVED, ROW, shown_rows
from bayesburr.ppl.distributions import unnamed
from bayesburr.ppl.namespace import PYTENSOR, as_float
from bayesburr.ppl.observe import observe_rows


def _signed_logit_normal(mu: Array, sigma: Array) -> Array:
    def stretched(mu: Array, sigma: Array, size: Array) -> Array:
        return 2 * pm.LogitNormal.dist(mu, sigma, size=size) - 1

    def median(rv: Array, size: Array, mu: Array, sigma: Array) -> Array:
        return PYTENSOR.tanh(mu / 2)

    return pm.CustomDist.dist(
        mu, sigma, dist=stretched, support_point=median, class_name="SignedLogitNormal"
    )


def _below_first_failure(prior: GapPrior, marks: Landmarks) -> Array:
    def logp(value: Array) -> Array:
        inside = (value >= 0) & (value <= marks.first_failure)
        return PYTENSOR.where(inside, prior.logpdf(PYTENSOR, {prior.name: value}, marks), -np.inf)

    def draws(size: Array) -> Array:
        return prior.threshold(PYTENSOR, pm.Uniform.dist(0, 1, size=size), marks)

    def median(rv: Array, size: Array) -> Array:
        return prior.threshold(PYTENSOR, 0.5, marks)

    return pm.CustomDist.dist(dist=draws, logp=logp, support_point=median, class_name="Threshold")


_FROM_NORMAL: dict[str, Any] = {
    "real": pm.Normal.dist,
    "share": pm.LogitNormal.dist,
    "signed-share": _signed_logit_normal,
}


def build_model(model: Model, data: Data) -> pm.Model:
    marks, rows, params = model.landmarks(data._rows), shown_rows(data), dict(model.fixed)
    with pm.Model(coords={ROW: range(len(rows))}, model=None) as built:
        for name, prior in model.priors.items():
            dist = _unnamed(prior, params, marks)
            parameter = model.family.parameters[name]
            # PyMC 6 gives a logit-normal law no transform of its own.
            plain = not parameter.is_bounded or prior.bounds
            options = {} if plain else {"default_transform": Interval(*parameter.ends)}
            if isinstance(prior, GapPrior):
                options = {"default_transform": Interval(0.0, float(marks.first_failure))}
            params[name] = built.register_rv(dist, model.variable(prior.subject or name), **options)
            if isinstance(prior, QuantilePrior):
                params[name] = pm.Deterministic(name, prior.scale(PYTENSOR, params[name], params))
        if isinstance(model.family, Regression):
            params |= _of_a_regression(model, params)
        dist = unnamed(*model.family.in_rows(PYTENSOR, params, rows.setting))
        observe_rows(OBSERVED, dist, rows, dims=ROW, linked=isinstance(data, Records))
    return built


def _of_a_regression(model: Model, params: Parameters) -> dict[str, Array]:
    """Add the parameters at the covariates' origin, and return the groups' effects."""
    family, effects = model.regression, {}
    for name, value in family.reported(params, PYTENSOR).items():
        if name in family.baselines:
            pm.Deterministic(name, value)
    for effect in family.effects:
        pm.modelcontext(None).add_coord(effect.axis, effect.grouping.levels)
        offset = pm.Normal(model.variable(effect.offset), dims=effect.axis)
        name, values = model.variable(effect.name), params[effect.sd] * offset
        effects[effect.name] = pm.Deterministic(name, values, dims=effect.axis)
    return effects


def _unnamed(prior: Any, params: Parameters, marks: Landmarks) -> Array:
    """The PyMC distribution of what the prior was stated for."""
    match prior:
        case QuantilePrior():
            return _unnamed(prior.stated, params, marks)
        case GapPrior():
            return _below_first_failure(prior, marks)
        case GammaPrior():
            return pm.Gamma.dist(np.float64(prior.shape), np.float64(prior.rate))
        case DefaultPrior():
            law = _FROM_NORMAL.get(prior.parameter.domain, pm.LogNormal.dist)
            prior, at = prior.mapped(as_float), (PYTENSOR, params, marks)
            dist = law(prior.log_median(*at), prior.log_spread(*at))
            if prior.name == prior.family.threshold:
                # The posterior is the same, and no chain starts where the likelihood is zero.
                return pm.Truncated.dist(dist, 0.0, marks.first_failure)
            return dist
    return prior.unnamed()
