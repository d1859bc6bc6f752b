"""Whether a question reaches past what the data could show."""

from collections.abc import Callable

import numpy as np

from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.observations import Data, Sample
from bayesburr.observations.rows import Rows
from bayesburr.results.quantity import Quantity

_OF_A_TIME = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "cumhazard")
_QUANTILES = ("ppf", "isf", "median")
# Functions of a time that do not depend on what came before it.
_FORGETFUL = ("hazard", "mean_residual_life", "residual_moment", "conditional_moment")
_MUCH = 0.25  # a share of the law


def _share_outside(laws: Distribution, low: float, high: float) -> float:
    return float(np.median(laws.cdf(low) + laws.sf(high)))


def is_beyond_the_data(quantity: Quantity, laws: Distribution, rows: Rows) -> Array:
    """For each number of a quantity, whether it rests on a part of the law that no value reached.

    Of several plausible `laws`, the middle one counts.
    """
    if quantity.parameter:
        return False
    seen = rows.time[rows.count > 0]
    low, high = rows.time[~rows.right_censored].min(initial=seen.max()), seen.max()
    if quantity.method in _OF_A_TIME:
        times = np.asarray(quantity.args[0], float)
    elif quantity.method in _QUANTILES:
        times = np.median(quantity.over(laws._family, laws._values), axis=0)
    else:
        return _share_outside(laws, low, high) > _MUCH
    return ((times < low) & (times > 0)) | ((times > high) & (times < np.inf))


def _window(data: Data) -> tuple[float, float] | None:
    """The ages outside which no unit could have been seen, if there are such."""
    if not isinstance(data, Sample):
        return None
    rows = data._rows
    entry, cutoff = rows._least(rows.entry), rows._greatest(rows.cutoff)
    return (entry, cutoff) if entry > 0 or cutoff < np.inf else None


def _hidden_part(entry: float, cutoff: float) -> str:
    return " or ".join(
        [f"below {entry:g}"] * int(entry > 0) + [f"above {cutoff:g}"] * int(cutoff < np.inf)
    )


def _for_reported_values(entry: float, cutoff: float) -> str:
    if cutoff == np.inf:
        return f"For the law of values above {entry:g}, use predict(age={entry:g})."
    return "For the law of values that could be seen, divide by the chance of that window."


def truncation_note(data: Data) -> str | None:
    if (window := _window(data)) is None:
        return None
    return (
        f"No value {_hidden_part(*window)} could have been seen. Estimates are of the whole law, "
        f"whose share there the data cannot fix but through the family's form. "
        f"{_for_reported_values(*window)}"
    )


def truncation_doubt(
    quantity: Quantity, laws: Callable[[], Distribution], data: Data
) -> str | None:
    """A warning if the quantity is of a whole law of which truncation hides much."""
    if not quantity.method or (window := _window(data)) is None:
        return None
    forgets = quantity.method in _FORGETFUL and window[1] == np.inf
    if forgets and np.min(quantity.args[-1]) >= window[0]:
        return None
    if (hidden := _share_outside(laws(), *window)) < _MUCH:
        return None
    return (
        f"{quantity} is that of the whole law, of which the fit puts {100 * hidden:.4g}% "
        f"{_hidden_part(*window)}, where nothing could be seen. {_for_reported_values(*window)}"
    )
