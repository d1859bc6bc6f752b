"""Whether a question reaches past what the data could show."""

from collections.abc import Callable

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import Window
from bayesburr.families.namespace import Array
from bayesburr.observations import Data, Sample
from bayesburr.observations.rows import Rows
from bayesburr.results.quantity import Quantity

_OF_A_TIME = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "cumhazard")
# Functions of a time that do not depend on what came before it.
_FORGETFUL = ("hazard", "mean_residual_life", "residual_moment", "conditional_moment")
_FOR_REPORTED_VALUES = "For the law of the values that could be seen, ask fit.given()."
_MUCH = 0.1  # a share of the law


def _share_outside(laws: Distribution, low: float, high: float) -> Floats:
    return laws.cdf(low) + laws.sf(high)


def _extent(rows: Rows) -> tuple[float, float]:
    """From the first failure to the last time of any kind."""
    seen = rows[rows.count > 0]
    return seen.time[~seen.right_censored].min(initial=seen.time.max()), seen.time.max()


def remoteness(times: Floats | float, laws: Distribution, rows: Rows) -> Array:
    """How far beyond the data each time lies: the log of the growth in the hazard that they reach.

    Below the data it is the reversed hazard's. Of several plausible `laws`, the middle one counts.
    """
    (low, high), at = _extent(rows), np.asarray(times, float)[..., None]
    with np.errstate(all="ignore"):
        later = np.log(laws.cumhazard(at) / laws.cumhazard(high))
        earlier = np.log(laws.logcdf(at) / laws.logcdf(low))
        found = np.median(np.nan_to_num(np.fmax(later, earlier)), axis=-1)
    return np.where((at[..., 0] > 0) & (at[..., 0] < np.inf), np.maximum(found, 0.0), 0.0)


def times_of(quantity: Quantity, laws: Distribution) -> Floats | None:
    """The times at which the law matters to a quantity: one for each number, if it has such."""
    if quantity.method in _OF_A_TIME:
        return quantity.args[0]
    if quantity.is_quantile:
        return np.median(quantity.over(laws._family, laws._values), axis=0)
    if quantity.method == "tail_mean":
        return times_of(quantity.asking("ppf", quantity.args), laws)
    if quantity.method == "layer":
        return np.broadcast_arrays(*quantity.args)[0]
    return None


def window_of(data: Data) -> Window | None:
    """The ages outside which no unit could have been seen, if there are such."""
    if not isinstance(data, Sample):
        return None
    rows = data._rows
    entry, cutoff = rows._least(rows.entry), rows._greatest(rows.cutoff)
    return Window(float(entry), float(cutoff)) or None


def _hidden_part(entry: float, cutoff: float) -> str:
    return " or ".join(
        [f"below {entry:g}"] * int(entry > 0) + [f"above {cutoff:g}"] * int(cutoff < np.inf)
    )


def truncation_note(data: Data) -> str | None:
    if (window := window_of(data)) is None:
        return None
    return (
        f"No value {_hidden_part(*window)} could have been seen. Estimates are of the whole law, "
        f"whose share there the data cannot fix but through the family's form. "
        f"{_FOR_REPORTED_VALUES}"
    )


def _crowd_the_entry(rows: Rows, entry: float) -> bool:
    """Whether the wait for the first failure is no longer than that for the next five."""
    first = np.unique(rows.time[~rows.right_censored & (rows.count > 0)])[:6]
    return bool(entry > 0 and first[0] / entry <= first[-1] / first[0])


def truncation_doubt(
    quantity: Quantity, laws: Callable[[], Distribution], data: Data
) -> str | None:
    """A warning if the quantity is of a whole law of which truncation may hide much."""
    if not quantity.method or (window := window_of(data)) is None:
        return None
    if window.above <= quantity.window.above and quantity.window.below <= window.below:
        return None
    forgets = quantity.method in _FORGETFUL and window[1] == np.inf
    if forgets and np.min(quantity.args[-1]) >= window[0]:
        return None
    fitted = quantity.window.of(laws())
    hidden, at_worst = np.quantile(_share_outside(fitted, *window), [0.5, 0.95])
    if at_worst < _MUCH:
        if not (laws()._family.threshold and _crowd_the_entry(data._rows, window[0])):
            return None
        return (
            f"{quantity} is that of the whole law, which the fit starts at the first failure, "
            f"though it may well go on below {window[0]:g}. {_FOR_REPORTED_VALUES}"
        )
    whole = f"law {quantity.window}" if quantity.window else "whole law"
    return (
        f"{quantity} is that of the {whole}, of which the fit puts {100 * hidden:.4g}% "
        f"{_hidden_part(*window)}, where nothing could be seen. {_FOR_REPORTED_VALUES}"
    )
