"""A fit against the data's plotting positions: P-P, Q-Q and probability paper."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError, unknown
from bayesburr.families.namespace import Array
from bayesburr.plots import style
from bayesburr.plots.footing import Footing
from bayesburr.plots.observed import TimeAxis
from bayesburr.results.findings import Findings

# Against log time, each makes its own family's cdf a straight line.
_PAPERS = {
    "weibull": lambda p: np.log(-np.log1p(-p)),
    "lognormal": special.ndtri,
    "loglogistic": special.logit,
    "gumbel": lambda p: -np.log(-np.log(p)),  # against time itself
}
_MOST_POINTS_OF_A_POSTERIOR = 500  # each is evaluated at every draw
_DECADES = 10.0 ** np.arange(-10, 1)
# The roundest come first, and the others fill what room is left.
_PERCENTS = [50, 10, 90, *_DECADES[::-1], 99, 99.9, 99.999, 25, 75, *5 * _DECADES, *2 * _DECADES]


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
    ax.plot(fitted, fitted, color=style.FIT, label=style.literal(found.family.title))
    if band is not None:
        style.band(ax, fitted, *band, label=style.band_label(found, prob))
    style.legend(ax)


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
    shown: Array = np.concatenate([times, fitted[np.isfinite(fitted)]])
    if shown.min() > 0 and shown.max() > 10 * np.median(shown):
        style.log_scale(ax, "x")
        style.log_scale(ax, "y")
        ax.set_ylim(shown.min() / 1.5, shown.max() * 1.5)
    else:
        style.few_ticks(ax)
        margin = 0.1 * np.ptp(shown) or 0.1 * shown.max()
        ax.set_ylim(shown.min() - margin, shown.max() + margin)
    ax.set(
        xlabel=footing.label("fitted quantile"), ylabel=f"observed {style.value_label(found.shown)}"
    )
    return ax


def plot_paper(found: Findings, ax: Axes | None, prob: float, *, paper: str = "weibull") -> Axes:
    return plot_papers({found.family.title: found}, ax, prob, paper)


def plot_papers(
    fits: Mapping[str, Findings], ax: Axes | None, prob: float, paper: str = "weibull"
) -> Axes:
    """Each labelled fit over its own points. Among several, one with no failure has a line only."""
    if paper not in _PAPERS:
        raise unknown("paper", paper, _PAPERS)

    def height(share: Array) -> Array:
        return _PAPERS[paper](np.clip(share, 1e-300, 1 - 1e-16))

    drawn = {label: found for label, found in fits.items() if Footing.of(found.shown).has_curve}
    points = {label: observed_positions(found) for label, found in (drawn or fits).items()}
    times, shares = (np.concatenate([each[j] for each in points.values()]) for j in (1, 2))
    reach = max(times.max() / times.min(), 1.2) ** 0.1
    ax, time = (
        style.axes(ax),
        TimeAxis(np.geomspace(times.min() / reach, times.max() * reach, 150), True),
    )
    if paper == "gumbel":
        margin = 0.1 * (np.ptp(times) or times.max())
        start = max(times.min() - margin, times.min() / 2)
        time = TimeAxis(np.linspace(start, times.max() + margin, 150), False)
    for number, (label, found) in enumerate(fits.items()):
        footing, own, failed = points.get(label) or (Footing.of(found.shown), times[:0], times[:0])
        grid = time.grid[(time.grid > footing.entry) & (time.grid < footing.cutoff)]
        grid = np.union1d(grid, own[style.thinned(len(own), 40)])
        (line, band), look = footing.curve(found, "cdf", grid, prob), style.line_style(number)
        marks = {"label": "data"} if len(fits) == 1 else {"color": look["color"]}
        style.points(ax, own, height(failed), **marks)
        ax.plot(grid, height(line), label=style.literal(label), **look)
        if band is not None:
            style.band(
                ax, grid, *map(height, band), **style.band_look(found, prob, number, len(fits))
            )
    time.apply(ax, found.shown)

    low, high = height(shares.min()) - 0.7, height(shares.max()) + 0.5
    ticks: list[float] = []
    for percent in _PERCENTS:
        at = height(percent / 100)
        gap = np.abs(at - height(np.array(ticks) / 100)).min(initial=np.inf)
        if low < at < high and gap > (high - low) / 14:
            ticks.append(percent)
    ticks.sort()
    ax.set_yticks(height(np.array(ticks) / 100), [f"{tick:g}" for tick in ticks])
    share = "not exceeding" if paper == "gumbel" else "failed"
    ax.set(ylim=(low, high), ylabel=footing.label(f"% {share}, {paper.capitalize()} paper"))
    ax.grid(alpha=0.3)
    style.legend(ax)
    return ax
