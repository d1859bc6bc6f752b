"""A fit against the data's plotting positions: P-P, Q-Q and probability paper."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from bayesburr.errors import InputError, unknown
from bayesburr.families.namespace import Array
from bayesburr.observations import Sample
from bayesburr.plots import style
from bayesburr.plots.curves import TimeAxis, fitted_start, observed_cdf
from bayesburr.results.losses import Absolute
from bayesburr.results.quantity import Quantity

if TYPE_CHECKING:
    from bayesburr.results import Fit

# Against log time, each makes its own family's cdf a straight line.
_PAPERS = {
    "weibull": lambda p: np.log(-np.log1p(-p)),
    "lognormal": special.ndtri,
    "loglogistic": special.logit,
}
_PERCENTS = np.array([1e-4, 1e-3, 0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.9, 99.999])
_MOST_BAND_POINTS = 150


def _positions(fit: "Fit") -> tuple[Array, Array]:
    """Times, and the middle of the observed cdf's step at each; for an interval, its top."""
    if not isinstance(fit.data, Sample) or fit.data._rows.right_censored.all():
        raise InputError("This plot needs a sample with failures. Try 'sf', or 'records'.")
    estimate = observed_cdf(fit)
    before = np.append(fitted_start(fit), estimate.cdf[:-1])
    shares = np.where(estimate.start == estimate.end, (before + estimate.cdf) / 2, estimate.cdf)
    kept = np.flatnonzero((shares > 1e-12) & (shares < 1 - 1e-9))
    if not len(kept):
        raise InputError("These data fix no point of the cdf between 0 and 1. Try 'sf'.")
    kept = kept[style.thinned(len(kept))]
    return estimate.end[kept], shares[kept]


def _fitted(fit: "Fit", function: str, at: Array, prob: float) -> tuple[Array, Any]:
    """The fitted `function`, computed at a few of many points and interpolated."""
    some = np.unique(np.linspace(0, len(at) - 1, _MOST_BAND_POINTS).astype(int))
    line, band = fit._curve(quantity := Quantity(fit._family, function, (at[some],)), prob)
    if function == "ppf" and hasattr(fit, "_draws"):
        line = fit._estimate(quantity, Absolute())  # a far quantile's mean follows a few draws
    between = [np.interp(at, at[some], values) for values in (line, *(band or ()))]
    return between[0], between[1:] or None


def _against_diagonal(
    fit: "Fit", ax: Axes, fitted: Array, band: Any, observed: Array, prob: float
) -> None:
    style.points(ax, fitted, observed, label="data")
    ax.plot(fitted, fitted, color=style.FIT, label=style.literal(fit._family.title))
    if band is not None:
        style.band(ax, fitted, *band, label=style.band_label(fit, prob))
    style.legend(ax)


def plot_pp(fit: "Fit", ax: Axes | None, prob: float) -> Axes:
    times, shares = _positions(fit)
    ax = style.axes(ax)
    _against_diagonal(fit, ax, *_fitted(fit, "cdf", times, prob), shares, prob)
    ax.set(xlabel="fitted probability", ylabel="observed probability")
    return ax


def plot_qq(fit: "Fit", ax: Axes | None, prob: float) -> Axes:
    times, shares = _positions(fit)
    ax, (fitted, band) = style.axes(ax), _fitted(fit, "ppf", shares, prob)
    _against_diagonal(fit, ax, fitted, band, times, prob)
    shown = np.concatenate([times, fitted[np.isfinite(fitted)]])
    if shown.min() > 0 and shown.max() > 10 * np.median(shown):
        style.log_scale(ax, "x")
        style.log_scale(ax, "y")
        ax.set_ylim(shown.min() / 1.5, shown.max() * 1.5)
    else:
        style.few_ticks(ax)
        margin = 0.1 * np.ptp(shown) or 0.1 * shown.max()
        ax.set_ylim(shown.min() - margin, shown.max() + margin)
    ax.set(xlabel="fitted quantile", ylabel=f"observed {style.value_label(fit.data)}")
    return ax


def plot_paper(fit: "Fit", ax: Axes | None, prob: float, *, paper: str = "weibull") -> Axes:
    if paper not in _PAPERS:
        raise unknown("paper", paper, _PAPERS)

    def height(share: Array) -> Array:
        return _PAPERS[paper](np.clip(share, 1e-300, 1 - 1e-16))

    times, shares = _positions(fit)
    reach = max(times[-1] / times[0], 1.2) ** 0.1
    time = TimeAxis(np.geomspace(times[0] / reach, times[-1] * reach, 150), True)
    ax, (line, band) = style.axes(ax), _fitted(fit, "cdf", time.grid, prob)
    style.points(ax, times, height(shares), label="data")
    ax.plot(time.grid, height(line), color=style.FIT, label=style.literal(fit._family.title))
    if band is not None:
        style.band(ax, time.grid, *map(height, band), label=style.band_label(fit, prob))
    time.apply(ax, fit.data)

    low, high = height(shares[0]) - 0.7, height(shares[-1]) + 0.5
    ticks: list[float] = []
    for percent in _PERCENTS:
        gap = height(percent / 100) - (height(ticks[-1] / 100) if ticks else -np.inf)
        if low < height(percent / 100) < high and gap > (high - low) / 14:
            ticks.append(percent)
    ax.set_yticks(height(np.array(ticks) / 100), [f"{tick:g}" for tick in ticks])
    ax.set(ylim=(low, high), ylabel=f"% failed, {paper.capitalize()} paper")
    ax.grid(alpha=0.3)
    style.legend(ax)
    return ax
