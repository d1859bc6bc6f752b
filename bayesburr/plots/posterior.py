"""Pictures of a posterior."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from bayesburr.families.namespace import Array
from bayesburr.plots import style

if TYPE_CHECKING:
    from bayesburr.bayes.result import PosteriorFit

_WIDE = 12  # a ratio of quantiles beyond which a parameter is drawn on a log axis


def needs_log_axis(draws: Array) -> bool:
    low, high = np.quantile(draws, [0.005, 0.995])
    return bool(draws.min() > 0 and high > _WIDE * low)


def density(draws: Array, log: bool) -> tuple[Array, Array]:
    """ArviZ's kernel estimate, of the log of the draws if `log`."""
    from bayesburr.ppl.compat import kernel_density

    grid, heights = kernel_density(np.log(draws) if log else draws)
    return np.exp(grid) if log else grid, heights


def plot_marginal(fit: "PosteriorFit", name: str, ax: Axes, prob: float) -> None:
    """One parameter's posterior, shaded over its interval, with a line at its median."""
    draws = fit._draws[name]
    log = needs_log_axis(draws)
    grid, heights = density(draws, log)
    lower, upper = fit.interval(name, prob=prob)
    inside = (grid >= lower) & (grid <= upper)
    ax.plot(grid, heights, color=style.FIT)
    ax.fill_between(grid, heights, where=inside, color=style.FIT, alpha=style.BAND_ALPHA, lw=0)
    median = np.median(draws)
    ax.vlines(median, 0, np.interp(median, grid, heights), color=style.FIT, linewidth=1)
    if log:
        style.log_scale(ax)
    else:
        style.few_ticks(ax)
    ax.set(xlabel=style.literal(name), yticks=[], ylim=(0, 1.08 * heights.max()))
    ax.set_title(f"median {median:.3g}\n{100 * prob:g}%: {lower:.3g} to {upper:.3g}", size="small")
