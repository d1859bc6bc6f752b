"""The upper tail of a fit against that of the data."""

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import is_number, tails
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts, take
from bayesburr.distributions.tails import Window
from bayesburr.plots import estimates, reach, style, words
from bayesburr.plots.footing import Footing
from bayesburr.plots.observed import TimeAxis, corners
from bayesburr.plots.probability import observed_positions
from bayesburr.results.findings import Curve, Findings
from bayesburr.results.quantiles import quantiles

_THRESHOLDS, _LAWS = 25, 200  # each pair of them is an integral
_LEAST_BEYOND = 3  # values, for a mean excess


def _with_band(found: Findings, ax: Axes, x: Floats, curve: Curve, prob: float, name: str) -> None:
    line, band = curve
    ax.plot(x, line, label=style.lead(style.literal(name)), **style.line_style())
    if band is not None and np.isfinite(line).any():
        style.band(ax, x, *band, label=style.band_label(found, prob))


def _reach(ax: Axes, seen: Floats, line: Floats) -> None:
    """Show the data and the line, on a log axis if the tail would flatten the rest."""
    shown = reach.finite(seen, line)
    low, high = reach.around(seen, reach.finite(line), bool(shown.min() > 0), 2, 1e4)
    if style.number_axis(ax, low > 0 and high > 10 * np.median(shown), "y"):
        ax.set_ylim(max(low, float(seen.min()) / 1e4) / 1.5, 3 * high)
    else:
        span = high - low or high
        ax.set_ylim(np.clip(0.0, low - 0.1 * span, low), high + 0.3 * span)


def plot_tail(found: Findings, ax: Axes | None, prob: float) -> Axes:
    footing, times, shares = observed_positions(found)
    ax, grid = style.axes(ax), np.geomspace(times.min() / 1.1, 2 * times.max(), 150)
    time, grid = TimeAxis(grid, True), estimates.affordable(found, footing.inside(grid))
    style.points(ax, times, 1 - shares, label="data")
    _with_band(found, ax, grid, footing.curve(found, "sf", grid, prob), prob, found.family.title)
    time.apply(ax, found.shown)
    style.log_scale(ax, "y")
    least = 1 - shares.max()
    ax.set(
        ylim=(least * max(least, 0.1), least**-0.04),
        ylabel=footing.label(words.curve("sf", found.shown)),
    )
    return ax


def plot_return_level(
    found: Findings, ax: Axes | None, prob: float, *, period: float | None = None
) -> Axes:
    footing, times, shares = observed_positions(found)
    periods = 1 / (1 - shares)
    if not (period is None or (is_number(period) and 1.1 < period < 1e15)):
        raise InputError(f"period is the longest return period to draw, such as 1000: {period!r}.")
    longest = period or 10 ** np.ceil(np.log10(2 * periods.max()))
    ax, grid = style.axes(ax), 1 + np.geomspace(min(periods.min() - 1, 0.1), longest - 1, 80)
    curve = footing.curve(found, "ppf", 1 - 1 / grid, prob)
    style.points(ax, periods, times, label="data")
    _with_band(found, ax, grid, curve, prob, found.family.title)
    style.log_scale(ax)
    _reach(ax, times, curve[0])
    ax.set(xlim=(0.9, longest), xlabel=footing.label("return period, in values"))
    ax.set_ylabel(words.value(found.shown))
    return ax


def plot_mean_excess(found: Findings, ax: Axes | None, prob: float) -> Axes:
    """Where censoring hides the end of the tail, data and fit both count values as far as seen."""
    footing, *_ = observed_positions(found)
    times, cdf = corners(footing)
    cap = times[-1] if cdf[-1] < 1 - 1e-9 else np.inf
    areas = np.diff(times) * (1 - (cdf[1:] + cdf[:-1]) / 2)
    beyond = np.append(np.cumsum(areas[::-1])[::-1], 0.0)
    steps = np.arange(2, len(times), 2)  # the top of each
    steps = steps[((1 - cdf[steps]) * footing.rows.total() > _LEAST_BEYOND - 0.5)]
    if len(steps := steps[times[steps] < cap]) < 2:
        raise InputError("These data have too few distinct values for a mean excess. Try 'sf'.")
    steps = steps[style.thinned(len(steps))]
    at, excess = times[steps], beyond[steps] / (1 - cdf[steps])
    log = style.number_axis(ax := style.axes(ax), at[-1] > 10 * np.median(at))
    grid = (np.geomspace if log else np.linspace)(at[0], at[-1], _THRESHOLDS)
    curve = _mean_excess(found, footing, grid, cap, prob)
    style.points(ax, at, excess, label="data")
    name = found.family.title + ", whose mean is infinite" * bool(np.isinf(curve[0]).all())
    _with_band(found, ax, grid, curve, prob, name)
    _reach(ax, excess, curve[0])
    label = words.in_unit("mean excess", found.shown) + f",\nof values capped at {cap:g}" * bool(
        cap < np.inf
    )
    ax.set(xlabel=words.value(found.shown, "threshold"), ylabel=footing.label(label))
    return ax


def _mean_excess(found: Findings, footing: Footing, grid: Floats, cap: float, prob: float) -> Curve:
    def excess(law: Distribution) -> Floats:
        law = Window(0.0, footing.cutoff).of(law)
        return law.given(above=grid).layer(grid, cap - grid)

    with np.errstate(all="ignore"):
        if not found.posterior:
            line, band = found.curve(found.quantity(lambda law: np.log(excess(law))), prob)
            return np.exp(line), band and (np.exp(band[0]), np.exp(band[1]))
        laws = found.laws(found.values)
        values = excess(take(laws, np.s_[:: max(parts(laws).shape[0] // _LAWS, 1), None]))
        line, lower, upper = quantiles(values, [0.5, *tails(prob)])
    return line, (lower, upper)
