"""Bayes estimates from draws of a quantity, which lie along the first axis."""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, warn
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.results.losses import Averaging, GeneralEntropy, Linex, Squared
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import Quantity
from bayesburr.sampling.tails import RELIABLE_K, pareto_shape

_NO_VARIANCE = 0.5  # the Pareto shape from which a tail has none
_FEW = 20  # a mean that rests on fewer effective draws has an error above a fifth of itself
_MEANS = (Squared(), Linex(0), GeneralEntropy(-1))
_USE_THE_MEDIAN = "The posterior median is safe: use loss=bb.Absolute()."


def estimate(values: Floats, loss: Averaging, quantity: Quantity, has_mean: bool) -> Floats:
    """The Bayes estimate, with a warning if the draws cannot support it.

    `has_mean` says that the posterior mean is known to exist.
    """
    log_weights = np.full((len(values), *[1] * (values.ndim - 1)), -np.log(len(values)))
    is_mean = loss in _MEANS
    with np.errstate(all="ignore"):
        found = loss._estimate(values, log_weights)
    if (share := np.max(np.mean(~np.isfinite(values), axis=0))) and not np.isfinite(found).all():
        fault = f"{quantity} is infinite or undefined in {100 * share:.3g}% of the posterior"
        if not is_mean:
            raise InputError(
                f"The estimate under {loss} does not exist: {fault}. {_USE_THE_MEDIAN}"
            )
        warn(f"The posterior mean is not finite: {fault}. {_USE_THE_MEDIAN}")
    elif fault := _weakness(values, loss, has_mean):
        what = "posterior mean" if is_mean else f"estimate under {loss}"
        where = ", at one or more of its points," * (values[0].size > 1)
        exists = _is_bounded(values, loss, quantity) or (is_mean and has_mean)
        advice = "" if is_mean else _milder(values, loss, has_mean)
        if isinstance(loss, Linex) and not (exists or is_mean):
            advice += "If the tail is heavier than exponential, no constant of this sign works. "
        warn(
            f"The {what} of {quantity}{where} rests on a few extreme draws and may "
            f"{'be far off' if exists else 'not exist'}: {fault}. {advice}{_USE_THE_MEDIAN}"
        )
    return found


def lack_a_mean(draws: Parameters) -> list[str]:
    """The parameters whose tails are too heavy for a mean of these draws to be trusted."""
    with np.errstate(divide="ignore"):
        return [n for n, v in draws.items() if _fault(np.log(np.abs(v)), _NO_VARIANCE)]


def _is_bounded(values: Floats, loss: Averaging, quantity: Quantity) -> bool:
    """Whether what the loss averages has a ceiling, so that its expectation is finite."""
    return isinstance(loss, Linex) and (
        quantity.is_probability or bool(loss.a > 0 and (values >= 0).all())
    )


def _weakness(values: Floats, loss: Averaging, has_mean: bool) -> str:
    """Why the draws cannot support the estimate; empty if they can."""
    allowed_in_a_mean = np.inf if has_mean else RELIABLE_K
    with np.errstate(all="ignore"):
        log_terms = loss._log_integrand(values)
        if loss in _MEANS:
            return _fault(log_terms, allowed_in_a_mean)
        if (fault := _fault(log_terms, RELIABLE_K)) or not isinstance(loss, Linex):
            return fault
        # With a small constant every term is near 1, and their distances from 1 make the estimate.
        log_distances = np.maximum(log_terms, 0) + NUMPY.log1mexp(-np.abs(log_terms))
        return _fault(log_distances, allowed_in_a_mean)


def _fault(log_terms: Floats, heaviest_allowed: float) -> str:
    """Why a mean of these terms cannot be trusted; empty if it can.

    The Pareto shape sees a heavy tail early, but has nothing to fit once one term dwarfs the rest.
    """
    columns, faults = log_terms.reshape(len(log_terms), -1).T, []
    if (effective := _fewest_effective(columns)) < min(_FEW, len(log_terms) / 5):
        faults.append(f"about {effective:.0f} of the {len(log_terms)} decide it")
    if heaviest_allowed < np.inf and (shape := _heaviest_tail(columns)) > heaviest_allowed:
        faults.append(f"the tail of its integrand is too heavy (Pareto k = {shape:.2f})")
    return ", and ".join(faults)


def _fewest_effective(columns: Floats) -> float:
    """Kish's effective number of terms, in the column that has the fewest."""
    with np.errstate(all="ignore"):
        top = columns.max(axis=1, keepdims=True)
        terms = np.where(columns == top, 1.0, np.exp(columns - top))
        return float(np.fmin.reduce(terms.sum(1) ** 2 / (terms**2).sum(1), initial=np.inf))


def _heaviest_tail(columns: Floats) -> float:
    with np.errstate(all="ignore"):
        top, middle = columns.max(axis=1), np.median(columns, axis=1)
        # No tail can matter when the largest term is within a few times the typical one.
        suspects = columns[np.isfinite(top) & (top - middle > 3)]
        floored = np.maximum(suspects, suspects.max(axis=1, keepdims=True) - 700)
        return float(np.fmax.reduce([0.0, *map(pareto_shape, floored)]))


def _milder(values: Floats, loss: Averaging, has_mean: bool) -> str:
    """Advice on the loss's constant, with a smaller one that the draws support if there is one."""
    assert isinstance(loss, Linex | GeneralEntropy)
    with np.errstate(all="ignore"):
        constant, scaled = (loss.a, values) if isinstance(loss, Linex) else (loss.q, np.log(values))
        spread = np.max(np.diff(quantiles(scaled, [0.16, 0.84]), axis=0))
        largest = np.fmin(abs(constant) / 2, 1 / spread)
    advice = "The constant has the inverse unit of the quantity. " * isinstance(loss, Linex)
    for size in largest / 3.0 ** np.arange(4):
        milder = type(loss)(float(f"{np.sign(constant) * size:.1g}"))
        if size and not _weakness(values, milder, has_mean):
            return f"{advice}These draws support a smaller constant, such as {milder}. "
    return advice
