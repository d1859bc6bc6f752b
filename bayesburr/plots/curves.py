"""A fitted function of time, with its band, over the data."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from bayesburr.families.namespace import Array
from bayesburr.observations import Data, Sample
from bayesburr.observations.nonparametric import Empirical, empirical
from bayesburr.observations.rows import Rows
from bayesburr.plots import style
from bayesburr.results.quantity import Quantity

if TYPE_CHECKING:
    from bayesburr.results import Fit

LABELS = {
    "pdf": "density",
    "cdf": "probability of failure",
    "sf": "survival",
    "hazard": "hazard",
    "cumhazard": "cumulative hazard",
}
_GRID = 200
_SKEWED = 25  # the largest time over the median, beyond which time is drawn on a log axis


class TimeAxis(NamedTuple):
    """Where along time to draw."""

    grid: Array
    log: bool

    @classmethod
    def of(cls, rows: Rows) -> "TimeAxis":
        first, middle, last = np.quantile(rows.time[rows.count > 0], [0, 0.5, 1])
        if last > _SKEWED * middle:
            return cls(np.geomspace(first / 1.5, last * 1.5, _GRID), True)
        start = max(first - 0.3 * (last - first), 0.0) if last < 2 * first < 2 * last else 0.0
        end = last + 0.12 * (last - start)
        return cls(np.linspace(start, end, _GRID + 1)[1:], False)

    def apply(self, ax: Axes, data: Data) -> None:
        style.number_axis(ax, self.log)
        start = self.grid[0] if self.log else 2 * self.grid[0] - self.grid[1]
        ax.set(xlim=(start, self.grid[-1]), xlabel=style.value_label(data))


def plot_curves(fits: Mapping[str, "Fit"], kind: str, ax: Axes | None, prob: float) -> Axes:
    """One function for each labelled fit to the same data; a lone fit gets its band."""
    ax, first = style.axes(ax), next(iter(fits.values()))
    time = TimeAxis.of(first._task.rows)
    # On a log axis, areas mean something only for the density of log time.
    stretch = time.grid * np.log(10) if kind == "pdf" and time.log else 1.0
    heights = [_draw_data(ax, first, kind, time)]
    # A hazard may soar at the end of the data and beyond, and would flatten all before it.
    end = np.quantile(first._task.rows.time, 0.75) if kind == "hazard" else np.inf
    early = time.grid <= max(end, time.grid[10])
    for number, (label, fit) in enumerate(fits.items()):
        line, band = fit._curve(Quantity(fit._family, kind, (time.grid,)), prob)
        look = style.line_style(number)
        ax.plot(time.grid, line * stretch, label=style.literal(label), **look)
        heights.append(min(_height(line * stretch), 4 * _height((line * stretch)[early])))
        if band is not None and len(fits) == 1:
            lower, upper = (end * stretch for end in band)
            style.band(ax, time.grid, lower, upper, label=style.band_label(fit, prob))
            heights.append(min(_height(upper), 2.5 * heights[-1]))

    time.apply(ax, first.data)
    top = min(1.1 * max(heights), 1.02) if kind == "cdf" else 1.1 * max(heights)
    bottom = 0.0
    if kind == "sf":
        lowest = min(
            np.nanmin(np.asarray(line.get_ydata()), initial=1.0) for line in ax.get_lines()
        )
        bottom = max(1 - 1.5 * (1 - lowest), 0.0)
        top = 1 + 0.02 * (1 - bottom)
    label = "density per decade" if kind == "pdf" and time.log else LABELS[kind]
    ax.set(ylim=(bottom, top), ylabel=label)
    style.legend(ax)
    return ax


def _height(values: Array) -> float:
    """The height to show, leaving out a pole at zero."""
    finite = values[np.isfinite(values)]
    return float(min(finite.max(), 1.5 * finite[4:].max())) if len(finite) > 4 else 0.0


def fitted_start(fit: "Fit") -> float:
    """The fitted share that fails before the first unit enters."""
    return float(fit._curve(Quantity(fit._family, "cdf", (fit._task.rows.entry.min(),)), 0.5)[0])


def observed_cdf(fit: "Fit") -> Empirical:
    """The nonparametric cdf, given the fitted mass where truncation leaves the data blind."""
    rows = fit._task.rows
    estimate, window = empirical(rows), np.array([rows.entry.min(), rows.cutoff.max()])
    (before, by_end), _ = fit._curve(Quantity(fit._family, "cdf", (window,)), 0.5)
    return estimate._replace(cdf=before + (by_end - before) * estimate.cdf)


def _draw_data(ax: Axes, fit: "Fit", kind: str, time: TimeAxis) -> float:
    """Draw the data as `kind` shows them, and return the height that they need."""
    rows = fit._task.rows
    if kind == "hazard" or not isinstance(fit.data, Sample) or rows.right_censored.all():
        rug(ax, fit.data)
        return 0.0
    estimate = observed_cdf(fit)
    start = fitted_start(fit)
    if kind == "pdf":
        return histogram(ax, rows, estimate, time, start)
    return staircase(ax, rows, estimate, kind, start)


def corners(rows: Rows, estimate: Empirical, start: float) -> tuple[Array, Array]:
    """The cdf as a line: upright at an exact value, sloping across an interval."""
    kept = style.thinned(len(estimate.cdf))
    levels = np.append(start, estimate.cdf[kept])
    times = np.column_stack([estimate.start[kept], estimate.end[kept]]).ravel()
    last = max(rows.lower.max(), times.max(initial=0.0))
    return np.concatenate([[rows.entry.min()], times, [last]]), np.repeat(levels, 2)


def staircase(ax: Axes, rows: Rows, estimate: Empirical, kind: str, start: float = 0.0) -> float:
    times, cdf = corners(rows, estimate, start)
    with np.errstate(divide="ignore"):
        heights = {"cdf": cdf, "sf": 1 - cdf, "cumhazard": -np.log1p(-np.minimum(cdf, 1))}[kind]
    heights = np.where(
        np.isfinite(heights) & ((cdf < 1 - 1e-9) | (kind != "cumhazard")), heights, np.nan
    )
    ax.plot(times, heights, color=style.ink(), linewidth=1, label=estimate.name)
    running = np.unique(rows.lower[rows.right_censored & (rows.count > 0)])
    if 0 < len(running) <= 200:
        marks = np.interp(running, times, heights)
        ax.plot(running, marks, "|", color=style.ink(), markersize=6, label="censored")
    return float(np.nanmax(heights))


def histogram(
    ax: Axes, rows: Rows, estimate: Empirical, time: TimeAxis, start: float = 0.0
) -> float:
    """Bars of the nonparametric estimate's mass, which allow for censoring."""
    scale, back = (np.log10, lambda x: 10**x) if time.log else (np.positive, np.positive)
    times, cdf = corners(rows, estimate, start)
    bins = int(np.clip(1.2 * np.sqrt(rows.total(~rows.right_censored)), 3, 50))
    low = max(estimate.start.min(), time.grid[0]) if time.log else estimate.start.min()
    high = times[-1]
    if high <= low:
        low, high = 0.95 * high, 1.05 * high
    edges = back(np.linspace(scale(low), scale(high), bins + 1))
    reach = np.interp(edges, times, cdf)
    reach[0], reach[-1] = start, cdf[-1]
    heights = np.diff(reach) / np.diff(scale(edges))
    label = "data" if estimate.name == "empirical" else f"data ({estimate.name})"
    ax.stairs(heights, edges, fill=True, color=style.MUTED, alpha=0.4, label=label)
    return float(heights.max())


def rug(ax: Axes, data: Data) -> None:
    rows = data._rows
    times = np.sort(rows.time[rows.exact] if rows.exact.any() else rows.time[~rows.right_censored])
    times = times[style.thinned(len(times))]
    if len(times):
        label = "failures" if isinstance(data, Sample) else "records"
        heights, place = np.full(len(times), 0.02), ax.get_xaxis_transform()
        ax.plot(times, heights, "|", label=label, color=style.ink(), alpha=0.6, transform=place)
