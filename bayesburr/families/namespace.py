"""The array operations that a family's formulas may use, and their NumPy form.

A formula takes the namespace as its first argument, ``xp``. The same lines run under PyTensor
with the namespace in `bayesburr.ppl.namespace`.
"""

from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from scipy import special

Array: TypeAlias = Any  # a number, a NumPy array or a PyTensor variable
Namespace: TypeAlias = SimpleNamespace
Formula: TypeAlias = Callable[..., Array]
Parameters: TypeAlias = Mapping[str, Array]

BLOCK = 16_384  # values a NumPy call: temporaries of this size stay in the processor's cache
LOG_TINY = -745.0  # the logs of the smallest and largest positive floats
LOG_HUGE = 709.78
LAST = 1e300  # a time by which every life that ends has ended


def shaped(value: Array, shape: tuple[int, ...]) -> Array:
    """A read-only view, as from `np.broadcast_to`, which is slow even with nothing to do."""
    value = np.asarray(value)
    if not value.ndim and value.dtype == float:  # bytes are read-only
        return np.ndarray(shape, float, value.tobytes(), strides=(0,) * len(shape))
    if value.shape != shape:
        return np.broadcast_to(value, shape)
    if not value.flags.writeable:
        return value
    view = value.view()
    view.flags.writeable = False
    return view


def _log_ratio(x: Array, scale: Array) -> Array:
    """log(x / scale): the quotient keeps more digits than two logs, unless it leaves the range."""
    try:
        with np.errstate(over="raise", under="raise"):
            return np.log(np.divide(x, scale))
    except FloatingPointError:
        difference = np.log(x) - np.log(scale)
        return np.where(np.abs(difference) > 700, difference, np.log(np.divide(x, scale)))


def _softplus(z: Array) -> Array:
    # np.logaddexp(0, z) is not vectorised and takes several times as long.
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))


def _log1mexp(z: Array) -> Array:
    return np.where(z < -0.7, np.log1p(-np.exp(z)), np.log(-np.expm1(z)))


def _solve_increasing(formula: Formula, target: Array, params: Parameters) -> Array:
    """Return the log of the x at which ``formula(xp, x, **params)`` reaches `target`.

    The bracket holds every positive float, so the search cannot fail; a root outside it is
    returned as an infinite log.
    """
    from scipy.optimize.elementwise import find_root

    def gap(log_x: Array, goal: Array, *values: Array) -> Array:
        level = formula(NUMPY, np.exp(log_x), **dict(zip(params, values, strict=True)))
        return np.arcsinh(np.clip(level, -1e300, 1e300)) - goal

    args = np.broadcast_arrays(np.arcsinh(np.clip(target, -1e300, 1e300)), *params.values())
    tolerances = {"xatol": 4e-16, "xrtol": 4e-16, "fatol": 0.0}
    root = find_root(gap, (LOG_TINY, LOG_HUGE), args=tuple(args), tolerances=tolerances).x
    root = np.where(gap(LOG_TINY, *args) >= 0, -np.inf, root)
    return np.where(gap(LOG_HUGE, *args) <= 0, np.inf, root)


NUMPY = SimpleNamespace(
    exp=np.exp,
    log=np.log,
    log1p=np.log1p,
    expm1=np.expm1,
    sqrt=np.sqrt,
    tanh=np.tanh,
    arctan=np.arctan,
    isnan=np.isnan,
    betaln=special.betaln,
    betainc=special.betainc,
    where=np.where,
    concatenate=np.concatenate,
    without_slope=np.asarray,
    minimum=np.minimum,
    maximum=np.maximum,
    sigmoid=special.expit,
    softplus=_softplus,
    log1mexp=_log1mexp,
    log_ratio=_log_ratio,
    gammaln=special.gammaln,
    gammainc=special.gammainc,
    gammaincc=special.gammaincc,
    log_ndtr=special.log_ndtr,
    ndtri_exp=special.ndtri_exp,
    solve_increasing=_solve_increasing,
)
# NumPy's functions take a `native.Symbol` too. This copy tells a formula not to look at values.
TRACED = SimpleNamespace(**vars(NUMPY))
