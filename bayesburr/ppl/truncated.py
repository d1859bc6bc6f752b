"""``pm.Truncated`` for our distributions, right in the far tails.

PyMC's general version works through the cdf, which rounds to 1 there: its draws become infinite
and its normalising constant zero. This one works through the cumulative hazard.
"""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.distributions.distribution import _support_point
from pymc.distributions.shape_utils import rv_size_is_none
from pymc.distributions.truncated import TruncatedRV, _truncated
from pymc.logprob.abstract import _logccdf, _logcdf, _logprob
from pymc.pytensorf import floatX
from pytensor.tensor.random.utils import normalize_size_param

from bayesburr.families.logspace import level_within, log_mass_between
from bayesburr.families.namespace import Array
from bayesburr.ppl.compat import new_rng, uniform
from bayesburr.ppl.namespace import PYTENSOR, as_float
from bayesburr.ppl.variable import FamilyRV


class TruncatedFamilyRV(TruncatedRV):
    """A truncated `FamilyRV`; its inputs are that variable's, then the two bounds."""


def quantile_within(
    op: FamilyRV, share: Array, lower: Array, upper: Array, *params: Array
) -> Array:
    """The quantile of a family, given a value between two bounds."""
    start, end = (op.evaluate("level", bound, *params) for bound in (lower, upper))
    level = level_within(PYTENSOR, PYTENSOR.log(share), start, end)
    return floatX(pt.clip(op.quantile(level, *params), lower, upper))


@_truncated.register(FamilyRV)
def _truncate(
    op: FamilyRV, lower: Array, upper: Array, size: Array, rng: Array, own: Array, *params: Array
) -> Array:
    # The bounds enter a free variable's transform, so must have the precision of its values.
    lower = floatX(as_float(0.0 if lower is None else lower))
    upper = floatX(as_float(np.inf if upper is None else upper))
    if rv_size_is_none(normalize_size_param(size)):
        size = pt.broadcast_shape(op(rng, own, *params), lower, upper)
    base = op.rv_op(*params, size=size, rng=new_rng())
    inputs = [*base.owner.inputs, lower, upper]
    inner_rng, inner_size, *inner_params, inner_lower, inner_upper = inner = [
        variable.type() for variable in inputs
    ]
    next_rng, shares = uniform(inner_rng, inner_size)
    draws = quantile_within(op, shares, inner_lower, inner_upper, *inner_params)
    return TruncatedFamilyRV(
        base_rv_op=base.owner.op,
        inputs=inner,
        outputs=[pt.specify_shape(draws, base.type.shape), next_rng],
        ndim_supp=0,
        max_n_steps=0,
    )(*inputs)


def _log_mass(op: TruncatedFamilyRV, lower: Array, upper: Array, params: list[Array]) -> Array:
    start, end = (op.base_rv_op.evaluate("level", bound, *params) for bound in (lower, upper))
    return log_mass_between(PYTENSOR, start, end)


def _normalised(op: TruncatedFamilyRV, log_value: Array, *inputs: Array) -> Array:
    _, _, *params, lower, upper = inputs
    result = log_value - _log_mass(op, lower, upper, params)
    return check_parameters(result, lower <= upper, msg="lower_bound <= upper_bound")


@_logprob.register(TruncatedFamilyRV)
def _logp(op: TruncatedFamilyRV, values: Array, *inputs: Array, **kwargs: Any) -> Array:
    (value,), (*base_inputs, lower, upper) = values, inputs
    density = _logprob(op.base_rv_op, values, *base_inputs)
    inside = (value >= lower) & (value <= upper)
    return _normalised(op, pt.switch(inside, density, -np.inf), *inputs)


@_logcdf.register(TruncatedFamilyRV)
def _log_cdf(op: TruncatedFamilyRV, value: Array, *inputs: Array, **kwargs: Any) -> Array:
    _, _, *params, lower, upper = inputs
    mass = _log_mass(op, lower, pt.switch((value > lower) & (value < upper), value, upper), params)
    return _normalised(op, pt.switch(value > lower, mass, -np.inf), *inputs)


@_logccdf.register(TruncatedFamilyRV)
def _log_sf(op: TruncatedFamilyRV, value: Array, *inputs: Array, **kwargs: Any) -> Array:
    _, _, *params, lower, upper = inputs
    mass = _log_mass(op, pt.switch((value > lower) & (value < upper), value, lower), upper, params)
    return _normalised(op, pt.switch(value < upper, mass, -np.inf), *inputs)


@_support_point.register(TruncatedFamilyRV)
def _median(op: TruncatedFamilyRV, rv: Array, *inputs: Array) -> Array:
    _, size, *params, lower, upper = inputs
    return pt.full(size, quantile_within(op.base_rv_op, 0.5, lower, upper, *params))
