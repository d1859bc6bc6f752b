"""A fitted line and its band, at a cost that a picture is worth."""

import numpy as np

from bayesburr.common.checks import tails
from bayesburr.families.namespace import Array
from bayesburr.plots import style
from bayesburr.results.findings import Curve, Findings
from bayesburr.results.losses import Absolute
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import Quantity

# A law that is averaged over groups or units takes a sum for each draw at each point.
_DRAWS_OF_A_MIXTURE, _POINTS_OF_A_MIXTURE = 250, 60


def _is_costly(found: Findings) -> bool:
    return bool(found.posterior and found.setting and found.setting.is_costly)


def affordable(found: Findings, grid: Array) -> Array:
    if not _is_costly(found) or len(grid) <= _POINTS_OF_A_MIXTURE:
        return grid
    return grid[np.union1d(style.thinned(len(grid), _POINTS_OF_A_MIXTURE), np.arange(5))]


def curve(
    found: Findings, quantity: Quantity, prob: float, median: bool = False, thin: bool = True
) -> Curve:
    """With `median`, a posterior's: a far quantile's mean follows a few draws, if it exists."""
    if not (found.posterior and (median or _is_costly(found))):
        return found.curve(quantity, prob)
    if found.posterior.exact:
        return found.estimate(quantity, Absolute()), found.interval(quantity, prob, None)
    draws = found.values
    if thin and _is_costly(found):
        step = max(max(map(len, map(np.atleast_1d, draws.values()))) // _DRAWS_OF_A_MIXTURE, 1)
        draws = {name: each[::step] if np.ndim(each) else each for name, each in draws.items()}
    if quantity.method == "hazard":  # whose own way, for the far tail, takes twice the sums
        (at,) = quantity.args
        quantity = quantity.asking(lambda law: np.exp(law.logpdf(at) - law.logsf(at)))
    values = quantity.over(found.family, draws)
    middle, lower, upper = quantiles(values, [0.5, *tails(prob)])
    return middle if median else values.mean(axis=0), (lower, upper)
