"""Censored, truncated and record data as one observed variable of a PyMC model."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.continuous import WeibullBetaRV
from pymc.distributions.distribution import SymbolicRandomVariable
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.abstract import _logprob
from pymc.util import check_dist_not_registered
from pytensor.tensor.random.basic import ExponentialRV
from pytensor.tensor.random.op import RandomVariable

from bayesburr.errors import InputError
from bayesburr.families.logspace import level_from_tails, level_within
from bayesburr.families.namespace import LOG_HUGE, LOG_TINY, Array
from bayesburr.families.weibull import EXPONENTIAL, WEIBULL
from bayesburr.likelihood import Law, law_of, seen_terms, window_terms
from bayesburr.observations import as_data
from bayesburr.observations.rows import Rows
from bayesburr.ppl.compat import new_rng, uniform
from bayesburr.ppl.distributions import unnamed
from bayesburr.ppl.namespace import PYTENSOR, bisect
from bayesburr.ppl.truncated import quantile_within
from bayesburr.ppl.variable import FamilyRV


def observe(name: str, dist: Any, data: Any, *, dims: str | None = None) -> Any:
    """Add data to the current model as one observed variable.

    The variable has one log-likelihood value for each row of the data; a row with a count
    carries that many units' worth. Its predictive draws are uncensored lifetimes, within each
    row's entry and cutoff.

    Parameters
    ----------
    name : str
        The variable's name.
    dist : unnamed distribution
        Any continuous univariate distribution with a log cdf, made with ``.dist()``. Its
        parameters are scalars, or have one value a row.
    data : Sample, Records or array_like
    dims : str, optional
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
    return observe_rows(name, dist, as_data(data)._rows, dims=dims)


def observe_rows(name: str, dist: Any, rows: Rows, *, dims: str | None = None) -> Any:
    model = pm.Model.get_context(error_if_none=False)
    if model is None:
        raise InputError(
            "bb.observe adds a variable to a model: call it inside `with pm.Model():`."
        )
    dist = _with_exact_tails(_checked(dist, len(rows)))
    table = pt.constant(np.array(list(rows.columns().values())), name="rows")
    inputs = [_replicates(dist, rows), dist, table]
    inner = [variable.type() for variable in inputs]
    variable = ObservedRowsRV(inputs=inner, outputs=[inner[0].copy()], ndim_supp=0)(*inputs)
    if dims is not None and len(model.coords.get(dims) or range(len(rows))) != len(rows):
        raise InputError(f"The data have {len(rows)} rows, which is not the length of {dims!r}.")
    return model.register_rv(variable, name, observed=rows.time.copy(), dims=dims and (dims,))


class ObservedRowsRV(SymbolicRandomVariable):
    """Rows of data. The inputs are the replicates, the distribution and the rows' columns."""

    name = "observed_rows"
    default_output = 0
    _print_name = ("Observed", "\\operatorname{Observed}")


@_logprob.register(ObservedRowsRV)
def _logp(op: Any, values: Array, replicates: Array, dist: Array, table: Array, **_: Any) -> Array:
    rows = Rows.of(*table.data)
    total = pt.as_tensor_variable(rows.offset.copy())
    for term in seen_terms(rows) + window_terms(rows):
        if term.kind == "logpdf":
            term = term._replace(times=(values[0][term.index],))
        law = _law(dist, rows, term.index)
        total = pt.inc_subtensor(total[term.index], term.weight * term.values(PYTENSOR, law))
    return total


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
            p.squeeze() if all(p.broadcastable) else pt.specify_shape(p, len(rows))[index]
            for p in params
        )
        law = law_of(PYTENSOR, op.family, op.named(chosen))
        return lambda function, x: op.checked(law(function, pt.as_tensor_variable(x)), *params)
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


def _replicates(dist: Array, rows: Rows) -> Array:
    """A draw for each row, from within its window."""
    free = change_dist_size(dist, (len(rows),))
    windowed = rows.late | rows.cut_off
    if not windowed.any():
        return free
    _, shares = uniform(new_rng(), (len(rows),))
    entry, cutoff = rows.entry.copy(), rows.cutoff.copy()
    op = dist.owner.op
    if isinstance(op, FamilyRV):
        return quantile_within(op, shares, entry, cutoff, *op.dist_params(dist.owner))

    # Few PyMC distributions have an inverse cdf, and none reaches far into a tail.
    start = _evaluate(dist, "level", np.where(rows.late, entry, rows.time))
    end = _evaluate(dist, "level", np.where(rows.cut_off, cutoff, rows.time))
    start, end = pt.switch(rows.late, start, -np.inf), pt.switch(rows.cut_off, end, np.inf)
    target = level_within(PYTENSOR, pt.log(shares), start, end)

    def signed_exp(z: Array) -> Array:
        return pt.sign(z) * pt.exp(abs(z) + LOG_TINY)

    reach = pt.full((len(rows),), LOG_HUGE - LOG_TINY)
    root = bisect(lambda z: _evaluate(dist, "level", signed_exp(z)) < target, -reach, reach)
    return pt.switch(windowed, signed_exp(root), free)
