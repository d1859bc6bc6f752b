"""A sample's nonparametric estimate as a staircase or a histogram, and the axis of time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array
from bayesburr.observations import Data
from bayesburr.observations.contents import rows_of
from bayesburr.plots import style, words
from bayesburr.plots.footing import Footing

_GRID = 200
_SKEWED = 25  # the largest time over the median failure, beyond which time is on a log axis
_MOST_BINS = 50


class TimeAxis(NamedTuple):
    """Where along time to draw."""

    grid: Array
    log: bool

    @classmethod
    def of(cls, ax: Axes, *footings: Footing) -> "TimeAxis":
        failures = [_failure_quantiles(each, [0, 0.5, 1]) for each in footings]
        first, last = min(low for low, _, _ in failures), max(map(_last_seen, footings))
        if log := style.is_log(ax, last > _SKEWED * min(middle for _, middle, _ in failures)):
            grid = np.geomspace(first / 1.5, last * 1.5, _GRID)
        else:
            start = max(first - 0.3 * (last - first), 0.0) if last < 2 * first < 2 * last else 0.0
            start = max(start, min(each.entry for each in footings))
            grid = np.linspace(start, last + 0.12 * (last - start), _GRID + 1)[1:]
        # A steep law does all its rising within a few steps of the grid.
        for low, _, high in failures:
            if ((grid >= low) & (grid <= high)).sum() < _GRID / 8:
                finer = np.linspace(2 * low - high, 2 * high - low, _GRID // 2)
                grid = np.union1d(grid, finer[(finer > grid[1]) & (finer < grid[-1])])
        return cls(grid, bool(log))

    def apply(self, ax: Axes, data: Data) -> None:
        (style.log_scale if self.log else style.few_ticks)(ax)
        start = self.grid[0] if self.log else 2 * self.grid[0] - self.grid[1]
        ax.set(xlim=(start, self.grid[-1]), xlabel=words.value(data))


def _last_seen(footing: Footing) -> float:
    rows = footing.rows
    return float(np.where(rows.right_censored, rows.lower, rows.upper).max())


def _failure_quantiles(footing: Footing, shares: Sequence[float]) -> Floats:
    """Of the times of failure, or of all the times if no unit has failed."""
    rows = footing.rows
    rows = rows if rows.right_censored.all() else rows[~rows.right_censored]
    return np.quantile(rows.time, shares, weights=rows.count, method="inverted_cdf")


def corners(footing: Footing, thin: bool = False) -> tuple[Floats, Floats]:
    """The cdf as a line: upright at an exact value, sloping across an interval."""
    estimate = footing.estimate
    kept = style.thinned(len(estimate.cdf)) if thin else slice(None)
    times = np.column_stack([estimate.start[kept], estimate.end[kept]]).ravel()
    last = max(footing.rows.lower.max(), times.max(initial=0.0))
    levels = np.append(0.0, estimate.cdf[kept])
    return np.concatenate([[footing.entry], times, [last]]), np.repeat(levels, 2)


def staircase(ax: Axes, footing: Footing, kind: str, **look: Any) -> Floats:
    """Draw the cdf, survival or cumulative hazard, and return its heights."""
    rows, (times, cdf) = footing.rows, corners(footing, thin=True)
    cumhazard = -np.log1p(-np.where(cdf < 1 - 1e-9, cdf, np.nan))
    heights = {"cdf": cdf, "sf": 1 - cdf, "cumhazard": cumhazard}[kind]
    marks_label = look.pop("marks", None if look else "censored")
    look = {"color": style.ink(), "label": footing.estimate.name, **look}
    ax.plot(times, heights, **{"linewidth": 1, **look})
    running = np.unique(rows.lower[rows.right_censored])
    if 0 < len(running) <= 200:
        marks = np.interp(running, times, heights)
        ax.plot(running, marks, "|", color=look["color"], markersize=6, label=marks_label)
    return heights


def survival_limits(ax: Axes, heights: Array) -> None:
    """Show as much of the unit interval as the heights need: with few failures, a sliver."""
    fallen = min(1.5 * (1 - np.nanmin(heights)), 1.0) or 1.0
    ax.set_ylim(1 - fallen, 1 + 0.02 * fallen)
    style.without_offset(ax.yaxis)


def histogram(ax: Axes, footing: Footing, time: TimeAxis, **look: Any) -> Floats:
    """Draw bars of the estimate's mass, which allow for censoring, and return their heights."""
    (times, cdf), edges = corners(footing), _edges(footing, time)
    # The first bin holds a value that lies on its lower edge.
    reach = np.where(edges <= times[1], 0.0, np.interp(edges, times, cdf))
    heights = np.diff(reach) / np.diff(np.log10(edges) if time.log else edges)
    name = footing.estimate.name
    label = "data" if name == "empirical" else f"data ({name})"
    ax.stairs(heights, edges, **look or dict(fill=True, color=style.MUTED, alpha=0.4, label=label))
    return heights


def cells(footing: Footing) -> tuple[Floats, Floats]:
    """Where each step's mass lies. Heavily tied values were rounded, and reach to meet."""
    rows, (_, start, end, _) = footing.rows, footing.estimate
    if (start < end).any() or not 1 < len(end) <= rows.total(rows.exact) / 2:
        return start, end
    spaced = np.pad(end, 1, "reflect", reflect_type="odd")
    cuts = np.clip((spaced[1:] + spaced[:-1]) / 2, max(footing.entry, end[0] / 2), footing.cutoff)
    return cuts[:-1], cuts[1:]


def end_of_watch(footing: Footing) -> float:
    """The time beyond which the data hide a density that goes on; inf if there is none."""
    return footing.cutoff if footing.estimate.cdf[-1] > 1 - 1e-9 else corners(footing)[0][-1]


def _edges(footing: Footing, time: TimeAxis) -> Floats:
    """Even bins, moved to where they cut no interval and share out rounded values fairly."""
    rows, (start, end) = footing.rows, cells(footing)
    failures, stop = rows.total(~rows.right_censored), end_of_watch(footing)
    low, high = start[0], max(end[-1], stop if stop < footing.cutoff else 0.0)
    if high <= low:
        low, high = 0.95 * high, 1.05 * high
    low = max(low, time.grid[0]) if time.log else low
    bins = int(np.clip(1.2 * np.sqrt(failures), 3, _MOST_BINS))
    edges = (np.geomspace if time.log else np.linspace)(low, high, bins + 1)
    if (start == end).any():
        own = np.minimum(np.searchsorted(end, edges), len(end) - 1)
        nearer = np.where(edges - start[own] < end[own] - edges, start[own], end[own])
        within = (start[own] < edges) & (edges < end[own])
        return np.unique(np.clip(np.where(within, nearer, edges), low, high))
    cuts = np.unique(np.clip(np.concatenate([start, end, [high]]), low, high))
    return np.unique(cuts[np.rint(np.interp(edges, cuts, np.arange(len(cuts)))).astype(int)])


def rug(ax: Axes, data: Data, height: float, **look: Any) -> None:
    rows = rows_of(data)
    rows = rows[rows.count > 0]
    times = np.sort(rows.time[rows.exact] if rows.exact.any() else rows.time[~rows.right_censored])
    times = times[style.thinned(len(times))]
    if len(times):
        place = ax.get_xaxis_transform()
        ax.plot(times, np.full(len(times), height), "|", alpha=0.6, transform=place, **look)
