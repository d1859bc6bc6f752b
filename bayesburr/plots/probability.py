"""A fit against the data's plotting positions: P-P and Q-Q plots."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.plots import reach, style, words
from bayesburr.plots.footing import Footing
from bayesburr.results.findings import Findings

_MOST_POINTS_OF_A_POSTERIOR = 500  # each is evaluated at every draw


def positions(footing: Footing, most: int) -> tuple[Indices, Floats]:
    """Which steps of the observed cdf to draw, and the middle of each; for an interval, its top."""
    estimate = footing.estimate
    before = np.append(0.0, estimate.cdf[:-1])
    shares = np.where(estimate.start == estimate.end, (before + estimate.cdf) / 2, estimate.cdf)
    kept = np.flatnonzero((shares > 1e-12) & (shares < 1 - 1e-9))
    if not len(kept):
        raise InputError("These data fix no point of the cdf between 0 and 1. Try 'sf'.")
    kept = kept[style.thinned(len(kept), most)]
    return kept, shares[kept]


def observed_positions(found: Findings) -> tuple[Footing, Array, Array]:
    if not (footing := Footing.of(found.shown)).has_curve:
        raise InputError("This plot needs a sample with failures. Try 'sf', or 'records'.")
    most = _MOST_POINTS_OF_A_POSTERIOR if found.posterior else style.MOST_POINTS
    kept, shares = positions(footing, most)
    return footing, footing.estimate.end[kept], shares


def _against_diagonal(
    found: Findings, ax: Axes, fitted: Floats, band: Any, observed: Floats, prob: float
) -> None:
    style.points(ax, fitted, observed, label="data")
    ax.plot(
        fitted, fitted, label=style.lead(style.literal(found.family.title)), **style.line_style()
    )
    if band is not None:
        style.band(ax, fitted, *band, label=style.band_label(found, prob))


def plot_pp(found: Findings, ax: Axes | None, prob: float) -> Axes:
    footing, times, shares = observed_positions(found)
    ax = style.axes(ax)
    _against_diagonal(found, ax, *footing.curve(found, "cdf", times, prob), shares, prob)
    ax.set(xlabel=footing.label("fitted probability"), ylabel="observed probability")
    return ax


def plot_qq(found: Findings, ax: Axes | None, prob: float) -> Axes:
    footing, times, shares = observed_positions(found)
    ax, (fitted, band) = style.axes(ax), footing.curve(found, "ppf", shares, prob)
    _against_diagonal(found, ax, fitted, band, times, prob)
    low, high = reach.around(times, fitted, not (fitted <= 0).any(), 1, 100)
    wanted = low > 0 and high > 10 * np.median(times)
    for which in "xy":
        style.number_axis(ax, wanted, which)
        reach.hold(ax, which, (low, high), 0.08)
    ax.set_xlabel(footing.label(words.in_unit("fitted quantile", found.shown)))
    ax.set_ylabel(words.value(found.shown, "observed"))
    return ax
