"""The PyTensor form of the namespace in `bayesburr.families.namespace`."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad
from pytensor.graph.basic import Constant
from pytensor.graph.replace import graph_replace
from pytensor.graph.traversal import truncated_graph_inputs
from pytensor.scalar import ScalarVariable

from bayesburr.families.namespace import LOG_HUGE, LOG_TINY, Array, Formula, Parameters
from bayesburr.ppl.betainc import betainc

_HALVINGS = 64  # takes the range of all floats down to their spacing


def as_float(value: Array) -> Array:
    """PyTensor stores small literals as int8 or float32, and would take logs at that precision."""
    value = pt.as_tensor_variable(np.float64(value) if isinstance(value, float) else value)
    if isinstance(value, pt.TensorConstant) and value.dtype != "float64":
        return pt.constant(value.data.astype(float))
    return pt.cast(value, "float64")


def _in_double(function: Callable[..., Array]) -> Callable[..., Array]:
    return lambda *args: function(*map(as_float, args))


def bisect(too_low: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return, for each element, the point in a bracket at which `too_low` stops holding."""
    # Only the test itself enters the loop; left alone, scan would pull in the random draws too.
    point = low.type()
    test = pt.specify_shape(too_low(point), point.type.shape)
    outer = [
        variable
        for variable in truncated_graph_inputs([test], [point])
        if variable is not point and not isinstance(variable, Constant)
    ]

    # Scan takes tensors only.
    tensors = {v: pt.tensor_from_scalar(v) for v in outer if isinstance(v, ScalarVariable)}

    def halve(low: Array, high: Array, *_: Array) -> tuple[Array, Array]:
        middle = (low + high) / 2
        below = graph_replace(
            test, {point: middle, **{v: pt.scalar_from_tensor(t) for v, t in tensors.items()}}
        )
        return pt.switch(below, middle, low), pt.switch(below, high, middle)

    lows, _ = pytensor.scan(
        halve,
        outputs_info=[low, high],
        non_sequences=[tensors.get(variable, variable) for variable in outer],
        n_steps=_HALVINGS,
        strict=True,
        return_updates=False,
    )
    return disconnected_grad(lows[-1])


def _solve_increasing(formula: Formula, target: Array, params: Parameters) -> Array:
    """Return the log of the x at which ``formula(xp, x, **params)`` reaches `target`.

    Bisection in the graph, unlike a call to SciPy, compiles under every backend.
    """

    def gap(log_x: Array) -> Array:
        return formula(PYTENSOR, pt.exp(log_x), **params) - target

    zeros = pt.zeros_like(pt.add(target, *params.values()), dtype="float64")
    root = bisect(lambda log_x: gap(log_x) < 0, zeros + LOG_TINY, zeros + LOG_HUGE)
    # A Newton step of length zero carries the implicit function's gradient.
    step = 1e-5
    slope = disconnected_grad(
        pt.maximum((gap(root + step) - gap(root - step)) / (2 * step), as_float(1e-300))
    )
    residual = gap(root)
    root_with_gradient = root - (residual - disconnected_grad(residual)) / slope
    return pt.switch(
        root < LOG_TINY + 40, root, pt.switch(root > LOG_HUGE - 1e-3, np.inf, root_with_gradient)
    )


def _where(condition: Array, a: Array, b: Array) -> Array:
    if isinstance(condition, bool):  # a sub-model's constant, compared in Python
        return as_float(a if condition else b)
    return pt.switch(condition, as_float(a), as_float(b))


def _log_ndtr(z: Array) -> Array:
    # Each branch sees only its own half-line, which keeps the other's gradient finite.
    left, right = pt.switch(z < -1, z, -1.0), pt.switch(z < -1, 0.0, z)
    lower_tail = pt.log(pt.erfcx(-left / np.sqrt(2)) / 2) - left**2 / 2
    return pt.switch(z < -1, lower_tail, pt.log1p(-pt.erfc(right / np.sqrt(2)) / 2))


def _ndtri_exp(log_p: Array) -> Array:
    # Where the probability itself nears underflow, Mills' series is solved by iteration.
    far = log_p < -500
    depth = -2 * pt.switch(far, log_p, -500.0) - np.log(2 * np.pi)
    square = depth
    for _ in range(5):
        square = depth - pt.log(square) + 2 * pt.log1p((3 / square - 1) / square)
    near = pt.erfcinv(2 * pt.exp(pt.switch(far, -1.0, log_p)))
    return -pt.switch(far, pt.sqrt(square), np.sqrt(2) * near)


PYTENSOR = SimpleNamespace(
    exp=_in_double(pt.exp),
    log=_in_double(pt.log),
    log1p=_in_double(pt.log1p),
    expm1=_in_double(pt.expm1),
    sqrt=_in_double(pt.sqrt),
    tanh=_in_double(pt.tanh),
    arctan=_in_double(pt.arctan),
    isnan=_in_double(pt.isnan),
    betaln=_in_double(pt.special.betaln),
    betainc=_in_double(betainc),
    where=_where,
    concatenate=pt.concatenate,
    without_slope=_in_double(disconnected_grad),
    minimum=_in_double(pt.minimum),
    maximum=_in_double(pt.maximum),
    sigmoid=_in_double(pt.sigmoid),
    softplus=_in_double(pt.softplus),
    log1mexp=_in_double(pt.log1mexp),
    log_ratio=_in_double(lambda x, scale: pt.log(x) - pt.log(scale)),
    gammaln=_in_double(pt.gammaln),
    gammainc=_in_double(pt.gammainc),
    gammaincc=_in_double(pt.gammaincc),
    log_ndtr=_in_double(_log_ndtr),
    ndtri_exp=_in_double(_ndtri_exp),
    solve_increasing=_solve_increasing,
    dot=lambda columns, numbers: pt.dot(columns, pt.stack(list(map(as_float, numbers)))),
)
