"""A fitted function of time, with its band, over the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.families.namespace import Array
from bayesburr.observations import Sample, require_one_unit
from bayesburr.observations.contents import rows_of
from bayesburr.plots import style
from bayesburr.plots.footing import Footing
from bayesburr.plots.observed import TimeAxis, histogram, rug, staircase, survival_limits
from bayesburr.results.findings import Findings

LABELS = {
    "pdf": "density",
    "cdf": "probability of failure",
    "sf": "survival",
    "hazard": "hazard",
    "cumhazard": "cumulative hazard",
}


def plot_curves(
    fits: Mapping[str, Findings], kind: str, ax: Axes | None, prob: float, of_one_fit: bool = False
) -> Axes:
    """One function for each labelled fit, beside its own data. Bands are drawn for one fit only."""
    require_one_unit(found.shown for found in fits.values())
    ax, footings = style.axes(ax), _footings(fits)
    distinct = list(dict.fromkeys(footings.values()))
    time, drawn, heights = TimeAxis.of(*distinct), [], []
    one_window = kind == "hazard" or len({(f.entry, f.cutoff) for f in distinct}) == 1
    for place, footing in enumerate(distinct):
        look: dict[str, Any] = {}
        if len(distinct) > 1:
            labels = [label for label in fits if footings[label] is footing]
            look["color"] = style.line_style(list(fits).index(labels[0]))["color"]
            look["label"] = style.literal(f"data of {' and '.join(labels)}")
            look["label"] = None if of_one_fit else look["label"]
        drawn.append(_draw_data(ax, footing, kind, time, place, look))
        heights.append(np.nanmax(drawn[-1], initial=0.0))

    for number, (label, found) in enumerate(fits.items()):
        footing, label = footings[label], style.literal(label)
        grid = time.grid if kind == "hazard" else footing.inside(time.grid)
        line, band = footing.curve(found, kind, grid, prob)
        # On a log axis, areas mean something only for the density of log time.
        stretch = grid * np.log(10) if kind == "pdf" and time.log else 1.0
        drawn.append(line := line * stretch)
        label = label if one_window else footing.label(label)
        ax.plot(grid, line, label=label, **style.line_style(number))
        heights.append(_height_to_show(kind, footing, grid, line))
        if band is not None and (len(fits) == 1 or of_one_fit):
            lower, upper = (end * stretch for end in band)
            style.band(ax, grid, lower, upper, **style.band_look(found, prob, number, len(fits)))
            heights.append(min(_height(upper), 2.5 * heights[-1]))
            drawn.append(np.maximum(lower, 1 - 2 * (1 - line)))

    time.apply(ax, next((f.data for f in distinct if f.data.unit or f.data.name), distinct[0].data))
    if kind == "sf":
        survival_limits(ax, np.concatenate(drawn))
    else:
        ax.set_ylim(0, min(1.1 * max(heights), 1.02 if kind == "cdf" else np.inf) or None)
    label = "density per decade" if kind == "pdf" and time.log else LABELS[kind]
    ax.set_ylabel(distinct[0].label(label) if one_window and kind != "hazard" else label)
    style.legend(ax)
    return ax


def _footings(fits: Mapping[str, Findings]) -> dict[str, Footing]:
    """Each fit's footing; fits to the same data share one."""
    footings: dict[str, Footing] = {}
    for label, found in fits.items():
        data, rows = found.shown, rows_of(found.shown)
        same = (f for f in footings.values() if f.data is data or rows_of(f.data).same_as(rows))
        footings[label] = next(same, None) or Footing.of(data)
    return footings


def _height_to_show(kind: str, footing: Footing, grid: Array, line: Array) -> float:
    """A hazard may soar at the end of the data and beyond, and would flatten all before it."""
    if kind not in ("hazard", "cumhazard"):
        return _height(line)
    share, room = (0.75, 4) if kind == "hazard" else (1, 1.5)
    end = max(np.quantile(footing.rows.time, share), grid[:11].max())
    return min(_height(line), room * _height(line[grid <= end]))


def _height(values: Array) -> float:
    """The height to show, leaving out a pole at zero."""
    finite = values[np.isfinite(values)]
    return float(min(finite.max(), 1.5 * finite[4:].max())) if len(finite) > 4 else 0.0


def _draw_data(
    ax: Axes, footing: Footing, kind: str, time: TimeAxis, place: int, look: dict[str, Any]
) -> Array:
    """Draw the data as `kind` shows them, and return the heights that they reach."""
    if kind == "hazard" or not footing.has_curve:
        label = "failures" if isinstance(footing.data, Sample) else "records"
        rug(ax, footing.data, 0.02 + 0.035 * place, **look or dict(color=style.ink(), label=label))
        return np.empty(0)
    if kind == "pdf":
        return histogram(ax, footing, time, **look)
    return staircase(ax, footing, kind, **look)
