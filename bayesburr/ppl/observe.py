"""Censored, truncated and record data as one observed variable of a PyMC model."""

from typing import Any, TypeAlias

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.continuous import WeibullBetaRV
from pymc.distributions.distribution import SymbolicRandomVariable
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.abstract import _logprob
from pymc.pytensorf import floatX
from pymc.util import check_dist_not_registered
from pytensor.graph.basic import Variable
from pytensor.tensor.random.basic import ExponentialRV
from pytensor.tensor.random.op import RandomVariable

from bayesburr.common.errors import InputError
from bayesburr.families.logspace import level_from_tails, level_within
from bayesburr.families.namespace import LOG_HUGE, LOG_TINY, Array
from bayesburr.families.weibull import EXPONENTIAL, WEIBULL
from bayesburr.model.terms import Law, law_of, terms_of
from bayesburr.observations import Records, as_data
from bayesburr.observations.contents import for_family
from bayesburr.observations.rows import Rows
from bayesburr.ppl.compat import new_rng, uniform
from bayesburr.ppl.conditions import required, value_now
from bayesburr.ppl.distributions import unnamed
from bayesburr.ppl.namespace import PYTENSOR, bisect
from bayesburr.ppl.truncated import quantile_within
from bayesburr.ppl.variable import FamilyRV

Dims: TypeAlias = str | tuple[str] | list[str] | None

_AFRESH = "build the model again with bb.observe and the new data."
_OTHER_LENGTH = (
    "The observed values, their rows and the parameters of dist differ in length. New rows can "
    f"be predicted, but to fit them, {_AFRESH}"
)
_OTHER_VALUES = (
    "Censored values and records cannot be replaced, and new exact values must be positive and "
    f"within the entry and cutoff of their rows. To change those, {_AFRESH}"
)
_OTHER_WINDOWS = (
    "The rows differ in entry or cutoff, so those of new rows are unknown. To predict new rows, "
    "add a variable of the same law to the model, under pm.Truncated if need be."
)
_OTHER_DIMENSION = (
    "The parameters of dist and the dimension of the rows differ in length. Give that dimension "
    "to pm.Data, and its new coords to pm.set_data."
)


def observe(name: str, dist: Any, data: Any, *, dims: Dims = None) -> Any:
    """Add data to the current model as one observed variable.

    The variable has one log-likelihood value for each row of the data; a row with a count
    carries that many units' worth. Its predictive draws are uncensored lifetimes, within each
    row's entry and cutoff.

    After ``pm.set_data`` it predicts as many rows as `dims` or `dist` then have, unless the rows
    differ in entry or cutoff. ``pm.observe`` may replace exact values, but not censored ones or
    records.

    Parameters
    ----------
    name : str
        The variable's name.
    dist : unnamed distribution
        Any continuous univariate distribution with a log cdf, made with ``.dist()``. Its
        parameters are scalars, or have one value a row.
    data : Sample, Records, array_like or pm.Data
    dims : str or tuple of one str, optional
        The model dimension along the rows.

    Returns
    -------
    TensorVariable

    Examples
    --------
    >>> lives = bb.Sample([1.2, 2.0, 3.5], event=[1, 1, 0])
    >>> with pm.Model() as model:
    ...     k = pm.LogNormal("k", 0, 1)
    ...     life = bb.observe("life", bb.BurrXII.dist(c=2, k=k), lives)
    >>> model.observed_RVs
    [life]
    """
    if isinstance(data, Variable):
        return observe_rows(name, dist, as_data(_now(data))._rows, dims=dims, values=data)
    op = getattr(getattr(dist, "owner", None), "op", None)
    data = for_family(as_data(data), op.family if isinstance(op, FamilyRV) else None)
    return observe_rows(name, dist, data._rows, dims=dims, linked=isinstance(data, Records))


def observe_rows(
    name: str, dist: Any, rows: Rows, *, dims: Dims, linked: bool = False, values: Array = None
) -> Any:
    """`linked` rows depend on each other's values; `values` is a variable that holds the times."""
    model = pm.Model.get_context(error_if_none=False)
    if model is None:
        raise InputError(
            "bb.observe adds a variable to a model: call it inside `with pm.Model():`."
        )
    dist = _with_exact_tails(_checked(dist, len(rows)))
    per_row = not all(dist.broadcastable)
    length = dist.shape[0] if per_row else len(rows) if values is None else values.shape[0]
    if (dim := _dimension(model, dims, len(rows))) is not None:
        agree, length = pt.eq(length, model.dim_lengths[dim]), model.dim_lengths[dim]
        length = required(length, agree, _OTHER_DIMENSION, check_now=False) if per_row else length
    table = np.array([~rows.exact | linked, *rows.columns().values()])
    inputs = [_replicates(dist, rows, length), dist, pt.constant(table, name="rows")]
    inner = [variable.type() for variable in inputs]
    variable = ObservedRowsRV(inputs=inner, outputs=[inner[0].copy()], ndim_supp=0)(*inputs)
    observed = rows.time.copy() if values is None else values
    return model.register_rv(variable, name, observed=observed, dims=dim and (dim,))


class ObservedRowsRV(SymbolicRandomVariable):
    """Rows of data. The inputs are the replicates, the distribution and a table.

    The table marks the rows whose value cannot be replaced, and then has the rows' columns.
    """

    name = "observed_rows"
    default_output = 0
    _print_name = ("Observed", "\\operatorname{Observed}")


@_logprob.register(ObservedRowsRV)
def _logp(op: Any, values: Array, replicates: Array, dist: Array, table: Array, **_: Any) -> Array:
    (value,), pinned, rows = values, table.data[0] > 0, Rows.of(*table.data[1:])
    plain = rows.complete and (rows.count == 1).all() and not (pinned | (rows.offset != 0)).any()
    if not all(dist.broadcastable):
        laws = _evaluate(dist, "logpdf", np.float64(1)).size
        value = required(value, pt.eq(laws, 1) | pt.eq(laws, value.shape[0]), _OTHER_LENGTH)
    if plain and not rows.cause.any():
        return _evaluate(dist, "logpdf", value)
    value = required(value, pt.eq(value.shape[0], len(rows)), _OTHER_LENGTH)
    suits = _suits(value, rows, pinned)
    return required(_each_row(dist, rows, value), suits, _OTHER_VALUES)


def _each_row(dist: Array, rows: Rows, value: Array) -> Array:
    total = pt.as_tensor_variable(rows.offset.copy())
    for term in terms_of(rows):
        if term.kind in ("logpdf", "log_share"):
            term = term._replace(times=(value[term.index], *term.times[1:]))
        law = _law(dist, rows, term.index)
        total = pt.inc_subtensor(total[term.index], term.weight * term.values(PYTENSOR, law))
    return total


def _suits(value: Array, rows: Rows, pinned: Array) -> Array:
    """Whether the values agree with all that the rows say besides."""
    time, entry, cutoff = (floatX(np.array(c)) for c in (rows.time, rows.entry, rows.cutoff))
    value = floatX(value)
    within = (value > 0) & (value >= entry) & (value <= cutoff)
    return pt.all(pt.eq(value, time) | (within & ~pinned))


def _now(data: Array) -> Array:
    if (values := value_now(data)) is None:
        raise InputError(f"data must be numbers, a Sample, Records or pm.Data; got {data}.")
    return values


def _dimension(model: pm.Model, dims: Dims, length: int) -> str | None:
    if dims is None:
        return None
    names = list(dims) if isinstance(dims, list | tuple) else [dims]
    if len(names) != 1 or not isinstance(dim := names[0], str):
        raise InputError(f"dims must name the one dimension along the rows, got {dims!r}.")
    if dim not in model.dim_lengths:
        model.add_coord(dim, length=length)
    elif value_now(model.dim_lengths[dim]) not in (None, length):
        raise InputError(f"The data have {length} rows, which is not the length of {dim!r}.")
    return dim


def _checked(dist: Any, length: int) -> Array:
    op = getattr(getattr(dist, "owner", None), "op", None)
    if not isinstance(op, RandomVariable | SymbolicRandomVariable):
        raise InputError(
            f"dist must be an unnamed PyMC distribution, such as bb.BurrX.dist(2, 1); got {dist!r}."
        )
    try:
        check_dist_not_registered(dist)
    except ValueError:
        raise InputError(f"{dist} is a variable of the model. Use .dist() to make dist.") from None
    if op.ndim_supp > 0 or not dist.dtype.startswith("float"):
        raise InputError("dist must be continuous and univariate.")
    if dist.ndim > 1 or dist.type.shape not in ((), (None,), (1,), (length,)):
        raise InputError(
            f"dist has shape {dist.type.shape}, but the data have {length} rows. Its parameters "
            "must be scalars or have one value a row."
        )
    return dist


def _with_exact_tails(dist: Array) -> Array:
    """Swap in our forms of two PyMC laws whose log survival is -inf below exp(-745)."""
    for op_type, family in ((WeibullBetaRV, WEIBULL), (ExponentialRV, EXPONENTIAL)):
        if isinstance(dist.owner.op, op_type):
            params = dist.owner.op.dist_params(dist.owner)
            return unnamed(family, dict(zip(family.parameters, params, strict=True)))
    return dist


def _law(dist: Array, rows: Rows, index: Array) -> Law:
    """The law of the rows at `index`."""
    op = dist.owner.op
    if isinstance(op, FamilyRV):
        params = op.dist_params(dist.owner)
        chosen = tuple(
            p.squeeze()
            if all(p.broadcastable)
            else required(p, pt.eq(p.size, len(rows)), _OTHER_LENGTH, check_now=False)[index]
            for p in params
        )
        law = law_of(PYTENSOR, op.family, op.named(chosen))
        return lambda function, *at: (
            law(function, *at)
            if function == "cuts"
            else op.checked(law(function, *map(pt.as_tensor_variable, at)), *params)
        )
    if dist.ndim == 0:
        return lambda function, x: _evaluate(dist, function, x)
    every_row = pt.as_tensor_variable(rows.time.copy())
    return lambda function, x: _evaluate(dist, function, every_row[index].set(x))[index]


def _evaluate(dist: Array, function: str, x: Array) -> Array:
    """One of the likelihood's four functions, for any PyMC distribution."""
    if function == "level":
        return level_from_tails(PYTENSOR, _evaluate(dist, "logcdf", x), _evaluate(dist, "logsf", x))
    graph = {"logpdf": pm.logp, "logcdf": pm.logcdf, "logsf": pm.logccdf}[function]
    return graph(dist, x, warn_rvs=False)


def _replicates(dist: Array, rows: Rows, length: Array) -> Array:
    """`length` draws, each from within its row's window."""
    if (rows.entry == rows.entry[0]).all() and (rows.cutoff == rows.cutoff[0]).all():
        rows = rows[:1]  # a window that all share holds for new rows too
        same_rows = None
    else:
        same_rows = pt.eq(length, len(rows))

    def guarded(result: Array) -> Array:
        if same_rows is None:
            return result
        return required(result, same_rows, _OTHER_WINDOWS, check_now=False)

    size = (guarded(length),)
    free = change_dist_size(dist, size)
    windowed = rows.late | rows.cut_off
    if not windowed.any():
        return free
    _, shares = uniform(new_rng(), size)
    entry, cutoff = guarded(rows.entry.copy()), guarded(rows.cutoff.copy())
    op = dist.owner.op
    if isinstance(op, FamilyRV):
        return quantile_within(op, shares, entry, cutoff, *op.dist_params(dist.owner))

    # Few PyMC distributions have an inverse cdf, and none reaches far into a tail.
    start = _evaluate(dist, "level", pt.where(rows.late, entry, rows.time.copy()))
    end = _evaluate(dist, "level", pt.where(rows.cut_off, cutoff, rows.time.copy()))
    start, end = pt.switch(rows.late, start, -np.inf), pt.switch(rows.cut_off, end, np.inf)
    target = level_within(PYTENSOR, pt.log(shares), start, end)

    def signed_exp(z: Array) -> Array:
        return pt.sign(z) * pt.exp(abs(z) + LOG_TINY)

    reach = pt.full_like(target, np.float64(LOG_HUGE - LOG_TINY))
    root = bisect(lambda z: _evaluate(dist, "level", signed_exp(z)) < target, -reach, reach)
    return pt.switch(windowed, signed_exp(root), free)
