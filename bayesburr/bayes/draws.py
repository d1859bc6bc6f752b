"""Bayes estimates from draws of a quantity, which lie along the first axis."""

import numpy as np

from bayesburr.bayes.health import RELIABLE_K
from bayesburr.errors import InputError, warn
from bayesburr.families.namespace import Array, Parameters
from bayesburr.results.losses import Averaging, GeneralEntropy, Linex, Squared
from bayesburr.results.quantity import Quantity

_NO_VARIANCE = 0.5  # the Pareto shape from which a tail has none
_MEANS = (Squared(), Linex(0), GeneralEntropy(-1))


def estimate(values: Array, loss: Averaging, quantity: Quantity, has_mean: bool) -> Array:
    """The Bayes estimate, with a warning if the draws cannot support it.

    `has_mean` says that the posterior mean is known to exist.
    """
    log_weights = np.full((len(values), *[1] * (values.ndim - 1)), -np.log(len(values)))
    is_mean = loss in _MEANS
    with np.errstate(all="ignore"):
        found, log_terms = loss._estimate(values, log_weights), loss._log_integrand(values)
    advice = "The posterior median is safe: use loss=bb.Absolute()."
    if (share := np.max(np.mean(~np.isfinite(values), axis=0))) and not np.isfinite(found).all():
        fault = f"{quantity} is infinite or undefined in {100 * share:.3g}% of the posterior"
        if not is_mean:
            raise InputError(f"The estimate under {loss} does not exist: {fault}. {advice}")
        warn(f"The posterior mean is not finite: {fault}. {advice}")
    elif not (is_mean and has_mean) and (shape := _heaviest_tail(log_terms)) > RELIABLE_K:
        what = "posterior mean" if is_mean else f"estimate under {loss}"
        warn(
            f"The {what} of {quantity} rests on a few extreme draws and may not exist: the tail "
            f"of its integrand is too heavy (Pareto k = {shape:.2f}). {advice}"
        )
    return found


def lack_a_mean(draws: Parameters) -> list[str]:
    """The parameters whose tails are too heavy for a mean of these draws to be trusted."""
    with np.errstate(divide="ignore"):
        return [n for n, v in draws.items() if _heaviest_tail(np.log(np.abs(v))) > _NO_VARIANCE]


def _heaviest_tail(log_terms: Array) -> float:
    from bayesburr.ppl.compat import smoothed_weights

    columns = log_terms.reshape(len(log_terms), -1).T
    with np.errstate(all="ignore"):
        top, middle = columns.max(axis=1), np.median(columns, axis=1)
        # No tail can matter when the largest term is within a few times the typical one.
        suspects = columns[np.isfinite(top) & (top - middle > 3)]
        floored = np.maximum(suspects, suspects.max(axis=1, keepdims=True) - 700)
        return float(smoothed_weights(floored)[1].max(initial=0.0))
