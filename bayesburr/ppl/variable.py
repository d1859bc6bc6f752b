"""What turns any family into a PyMC distribution."""

from typing import Any, ClassVar

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.continuous import PositiveContinuous
from pymc.distributions.dist_math import check_icdf_parameters, check_icdf_value, check_parameters
from pymc.distributions.distribution import SymbolicRandomVariable, _support_point
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.logprob.abstract import _icdf, _logccdf, _logcdf, _logprob
from pymc.pytensorf import floatX, normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from bayesburr.families import Family, support
from bayesburr.families.logspace import LOG_HALF, level_from_logcdf, logcdf_from_level
from bayesburr.families.namespace import LAST, Array
from bayesburr.ppl.compat import uniform
from bayesburr.ppl.namespace import PYTENSOR, as_float


class FamilyRV(SymbolicRandomVariable):
    """Draws from a family, by inverting its cumulative hazard."""

    family: ClassVar[Family]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "family" not in vars(cls):  # being unpickled, with its attributes to follow
            return
        cls.name = cls.family.name
        cls.extended_signature = f"[rng],[size]{',()' * len(cls.family.parameters)}->[rng],()"
        label = cls.__name__.removesuffix("RV")
        cls._print_name = (label, f"\\operatorname{{{label}}}")

    @classmethod
    def rv_op(cls, *params: Array, rng: Array = None, size: Array = None) -> Array:
        params = tuple(map(as_float, params))
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        if rv_size_is_none(size):
            size = implicit_size_from_params(*params, ndims_params=cls.ndims_params)
        # The inner graph gets inputs of its own, so that one variable may serve two parameters.
        inner = [param.type() for param in params]
        next_rng, shares = uniform(rng, size)
        draws = floatX(cls.quantile(pt.log(-pt.log(shares)), *inner))
        return cls(inputs=[rng, size, *inner], outputs=[next_rng, draws])(rng, size, *params)

    @classmethod
    def named(cls, params: tuple[Array, ...]) -> dict[str, Array]:
        return dict(zip(cls.family.parameters, map(as_float, params), strict=True))

    @classmethod
    def checked(cls, result: Array, *params: Array, check: Any = check_parameters) -> Array:
        parameters = cls.family.parameters
        return check(
            result,
            *(parameters[name].allows(value) for name, value in cls.named(params).items()),
            msg=", ".join(each.condition for each in parameters.values() if each.condition),
        )

    @classmethod
    def evaluate(cls, function: str, value: Array, *params: Array) -> Array:
        result = support.evaluate(
            PYTENSOR, cls.family, function, as_float(value), cls.named(params)
        )
        return cls.checked(result, *params)

    @classmethod
    def quantile(cls, level: Array, *params: Array) -> Array:
        return support.quantile(PYTENSOR, cls.family, as_float(level), cls.named(params))


def _sized(result: Array, size: Array) -> Array:
    return result if rv_size_is_none(size) else pt.broadcast_arrays(result, pt.zeros(size))[0]


@_logprob.register(FamilyRV)
def _logp(op: FamilyRV, values: Array, rng: Array, size: Array, *params: Array, **_: Any) -> Array:
    return _sized(op.evaluate("logpdf", *values, *params), size)


@_logcdf.register(FamilyRV)
def _log_cdf(
    op: FamilyRV, value: Array, rng: Array, size: Array, *params: Array, **_: Any
) -> Array:
    return _sized(op.evaluate("logcdf", value, *params), size)


@_logccdf.register(FamilyRV)
def _log_sf(op: FamilyRV, value: Array, rng: Array, size: Array, *params: Array, **_: Any) -> Array:
    return _sized(op.evaluate("logsf", value, *params), size)


@_icdf.register(FamilyRV)
def _ppf(op: FamilyRV, value: Array, rng: Array, size: Array, *params: Array, **_: Any) -> Array:
    result = op.quantile(level_from_logcdf(PYTENSOR, PYTENSOR.log(value)), *params)
    result = op.checked(check_icdf_value(result, value), *params, check=check_icdf_parameters)
    return _sized(result, size)


@_support_point.register(FamilyRV)
def _median(op: FamilyRV, rv: Array, rng: Array, size: Array, *params: Array) -> Array:
    # Not the mean, which may be infinite.
    level = np.log(np.log(2))
    if op.family.endless:  # the median of the lives that end
        last = op.family.level(PYTENSOR, as_float(LAST), **op.named(params))
        level = level_from_logcdf(PYTENSOR, LOG_HALF + logcdf_from_level(PYTENSOR, last))
    return floatX(_sized(op.quantile(level, *params), size))


class FamilyDistribution(PositiveContinuous):
    """The PyMC face of a family: a subclass names its `rv_type` and spells out `dist`."""

    rv_type: ClassVar[Any]
    _family: ClassVar[Family]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.rv_type is None:
            return
        cls._family, cls.rv_op = cls.rv_type.family, cls.rv_type.rv_op

    @classmethod
    def logp(cls, value: Array, *params: Array) -> Array:
        return cls.rv_type.evaluate("logpdf", value, *params)

    @classmethod
    def logcdf(cls, value: Array, *params: Array) -> Array:
        return cls.rv_type.evaluate("logcdf", value, *params)

    @classmethod
    def logccdf(cls, value: Array, *params: Array) -> Array:
        return cls.rv_type.evaluate("logsf", value, *params)

    @classmethod
    def icdf(cls, value: Array, *params: Array) -> Array:
        return _ppf(cls.rv_type, value, None, None, *params)

    @classmethod
    def support_point(cls, rv: Array, size: Array, *params: Array) -> Array:
        return _median(cls.rv_type, rv, None, size, *params)
