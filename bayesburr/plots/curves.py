"""A fitted function of time, with its band, over the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.families.namespace import Array
from bayesburr.observations import Sample
from bayesburr.plots import estimates, reach, style, words
from bayesburr.plots.footing import Footing, footings_of
from bayesburr.plots.observed import TimeAxis, histogram, rug, staircase, survival_limits
from bayesburr.results.findings import Findings


def plot_curves(
    fits: Mapping[str, Findings], kind: str, ax: Axes | None, prob: float, of_one_fit: bool = False
) -> Axes:
    """One function for each labelled fit, beside its own data. Bands are drawn for one fit only."""
    ax, footings = style.axes(ax), footings_of(fits)
    distinct = list(dict.fromkeys(footings.values()))
    time, drawn, heights = TimeAxis.of(ax, *distinct), [], []
    one_window = kind == "hazard" or len({(f.entry, f.cutoff) for f in distinct}) == 1
    for place, footing in enumerate(distinct):
        look: dict[str, Any] = {}
        if len(distinct) > 1:
            labels = [label for label in fits if footings[label] is footing]
            look["color"] = style.colour(list(fits).index(labels[0]))
            look["label"] = style.literal(f"data of {' and '.join(labels)}")
            look["label"] = None if of_one_fit else look["label"]
        drawn.append(_draw_data(ax, footing, kind, time, place, look))
        heights.append(np.nanmax(drawn[-1], initial=0.0))

    for number, (label, found) in enumerate(fits.items()):
        footing, label = footings[label], style.literal(label)
        grid = time.grid if kind == "hazard" else footing.inside(time.grid)
        grid = estimates.affordable(found, grid)
        line, band = footing.curve(found, kind, grid, prob)
        # On a log axis, areas mean something only for the density of log time.
        stretch = grid * np.log(10) if kind == "pdf" and time.log else 1.0
        drawn.append(line := line * stretch)
        label = label if one_window else footing.label(label)
        ax.plot(grid, line, label=style.lead(label, len(fits) == 1), **style.line_style(number))
        heights.append(_height_to_show(kind, footing, grid, line))
        if band is not None and (len(fits) == 1 or of_one_fit):
            lower, upper = (end * stretch for end in band)
            style.band(ax, grid, lower, upper, **style.band_look(found, prob, number, len(fits)))
            heights.append(min(_height(upper), 2.5 * heights[-1]))
            drawn += [np.maximum(lower, 1 - 2 * (1 - line))] * (kind == "sf")

    data = max((each.data for each in distinct), key=lambda d: (bool(d.unit), bool(d.name)))
    time.apply(ax, data)
    if kind == "sf":
        survival_limits(ax, np.concatenate(drawn))
    elif kind == "hazard" and _needs_logs(ax, time, lines := reach.finite(*drawn)):
        style.log_scale(ax, "y")
        positive = lines[lines > 0]
        reach.hold(ax, "y", reach.around(np.quantile(positive, [0.1, 0.9]), positive, True, 0.2))
    else:
        ax.set_ylim(0, min(1.1 * max(heights), 1.02 if kind == "cdf" else np.inf) or None)
    label = words.curve(kind, data, time.log)
    ax.set_ylabel(distinct[0].label(label) if one_window and kind != "hazard" else label)
    return ax


def _needs_logs(ax: Axes, time: TimeAxis, hazards: Array) -> bool:
    """Over decades of time, a hazard that falls as a power would be one spike at the start."""
    wanted = time.log and hazards.size and hazards.max() > 30 * np.median(hazards) > 0
    return style.is_log(ax, wanted, "y") and bool((hazards > 0).any())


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
        label = "failures" if words.of_lives(footing.data) else "values"
        label = label if isinstance(footing.data, Sample) else "records"
        rug(ax, footing.data, 0.02 + 0.035 * place, **look or dict(color=style.ink(), label=label))
        return np.empty(0)
    if kind == "pdf":
        return histogram(ax, footing, time, **look)
    return staircase(ax, footing, kind, **look)
