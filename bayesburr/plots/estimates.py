"""A fitted line and its band, at a cost that a picture is worth."""

import numpy as np

from bayesburr.common.checks import tails
from bayesburr.families.namespace import Array
from bayesburr.plots import style
from bayesburr.results.findings import Curve, Findings
from bayesburr.results.losses import Absolute
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import Quantity

# A law that is averaged over groups takes an integral for each draw at each point.
_DRAWS_WITH_GROUPS, _POINTS_WITH_GROUPS = 400, 60


def _averages_groups(found: Findings) -> bool:
    setting = found.setting
    return bool(found.posterior and setting and len(setting.codes) < len(found.model.effects))


def affordable(found: Findings, grid: Array) -> Array:
    if not _averages_groups(found) or len(grid) <= _POINTS_WITH_GROUPS:
        return grid
    return grid[np.union1d(style.thinned(len(grid), _POINTS_WITH_GROUPS), np.arange(5))]


def curve(found: Findings, quantity: Quantity, prob: float, median: bool = False) -> Curve:
    """With `median`, a posterior's: a far quantile's mean follows a few draws, if it exists."""
    if _averages_groups(found):
        draws = found.values
        count = max(len(each) for each in draws.values() if np.ndim(each))
        some = np.unique(np.linspace(0, count - 1, _DRAWS_WITH_GROUPS).astype(int))
        draws = {name: each[some] if np.ndim(each) else each for name, each in draws.items()}
        values = quantity.over(found.family, draws)
        middle, lower, upper = quantiles(values, [0.5, *tails(prob)])
        return middle if median else values.mean(axis=0), (lower, upper)
    if median and found.posterior:
        return found.estimate(quantity, Absolute()), found.interval(quantity, prob, None)
    return found.curve(quantity, prob)
