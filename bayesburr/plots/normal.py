"""The Q-Q plot of a sample against the normal law, before any model."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.observations.nonparametric import hazard_steps
from bayesburr.plots import style, words
from bayesburr.plots.footing import Footing
from bayesburr.plots.probability import positions

_TAILS = np.array([[0.025], [0.975]])


def plot_normal_qq(footing: Footing, ax: Axes) -> None:
    kept, shares = positions(footing, style.MOST_POINTS)
    if len(kept) < 2:
        raise InputError("A Q-Q plot needs failures at two different times at least. Try 'sf'.")
    times, scores = footing.estimate.end[kept], special.ndtri(shares)
    # The line passes through the quartiles of the failures, so that no outlier pulls it.
    marks = np.clip(footing.estimate.cdf[-1] * np.array([0.25, 0.75]), shares[0], shares[-1])
    marks = special.ndtri(marks if marks[0] < marks[1] else shares[[0, -1]])
    line = np.polynomial.Polynomial.fit(marks, np.interp(marks, scores, times), 1)
    style.points(ax, scores, times, label="data")
    ax.plot(
        scores,
        line(scores),
        label=style.lead("normal, through the quartiles", whole=False),
        **style.line_style(),
    )
    if (size := _effective_size(footing)) is None:
        ax.set_title("no band: the intervals or the windows differ", size="small")
    else:
        # For the i-th of n complete values, this is the exact Beta(i, n - i + 1).
        failed, left = size[kept] * shares, size[kept] * (1 - shares)
        ends = special.betaincinv(failed + 0.5, left + 0.5, _TAILS)
        style.band(ax, scores, *line(special.ndtri(ends)), label="95% band, pointwise")
    ax.set(xlabel="normal quantile", ylabel=footing.label(words.value(footing.data)))


def _effective_size(footing: Footing) -> Floats | None:
    """At each step, the size of a complete sample whose cdf is as precise; None if unknown."""
    rows, (_, _, ends, cdf) = footing.rows, footing.estimate
    if (rows.exact | rows.right_censored).all() and not rows.cut_off.any():
        times, hazards = hazard_steps(rows)
        failures = np.bincount(
            np.searchsorted(times, rows.lower[rows.exact]), rows.count[rows.exact]
        )
        with np.errstate(all="ignore"):
            greenwood = np.cumsum(hazards**2 / (failures * (1 - hazards)))
            size = cdf / ((1 - cdf) * greenwood)
        # Where the last units at risk all fail, Greenwood's formula has no value.
        known = np.maximum.accumulate(np.where(np.isfinite(size), np.arange(len(size)), 0))
        return np.asarray(size[known])
    straddles = np.searchsorted(ends, rows.upper) > np.searchsorted(ends, rows.lower, side="right")
    one_window = (rows.entry == footing.entry).all() and (rows.cutoff == footing.cutoff).all()
    return np.full(len(cdf), rows.total()) if one_window and not straddles.any() else None
