"""One look for every plot. Fonts, sizes and backgrounds are left to the user's settings."""

from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, unknown
from bayesburr.common.text import printable
from bayesburr.families.namespace import Array
from bayesburr.observations import Data, require_one_unit
from bayesburr.plots.layer import ACTIVE, DASHES, UNNAMED, Layer, layers_of
from bayesburr.results.findings import Findings

MUTED = "#8C8C8C"
BAND_ALPHA = 0.22
MOST_POINTS = 2000  # more than this only makes a picture slow

_PANEL = (3.7, 2.9)  # inches


def ink() -> str:
    """The colour for data: that of the user's text, so that it shows on any background."""
    return plt.rcParams["text.color"]


def layer() -> Layer:
    """The plot that is being drawn."""
    return ACTIVE.get()


def line_style(number: int = 0) -> dict[str, Any]:
    """A colour and a dash for the n-th of this plot's lines."""
    return layer().line_style(number)


def colour(number: int = 0) -> Any:
    return line_style(number)["color"]


def point_style(number: int) -> dict[str, Any]:
    """As `line_style`, with a marker for the dash."""
    look = line_style(number)
    return {"color": look["color"], "marker": "os^D"[DASHES.index(look["linestyle"])]}


def lead(name: str = UNNAMED, whole: bool = True) -> str:
    """The legend's name for the thing drawn, which `label` replaces; or for a part of it."""
    layer().leads[name] = whole
    return name


def of(title: str, *data: Data, short: str = "") -> None:
    """Say what is being drawn. It must be in the unit of what the axes hold."""
    layer().title, layer().short = title, short or title
    layer().data = next((each for each in data if each.unit), None)
    require_one_unit([*data, *(each.data for each in layer().earlier if each.data is not None)])


def sharing(ax: Axes, which: str) -> list[Axes]:
    """The axes and any others that have the same axis."""
    return list(getattr(ax, f"get_shared_{which}_axes")().get_siblings(ax))


def literal(text: object) -> str:
    """Users' text, kept from being read as mathematics."""
    escaped = printable(text).replace("$", r"\$" if plt.rcParams["text.parse_math"] else "$")
    return " " + escaped if escaped.startswith("_") else escaped  # legends hide such labels


def axes(ax: Axes | None) -> Axes:
    return _ours(plt.figure(layout="constrained")).subplots() if ax is None else ax


def _ours(figure: Figure) -> Figure:
    vars(figure)["_bayesburr"] = {}
    return figure


def make_room(ax: Axes, inches: float) -> None:
    """Lengthen a figure of our own by what a legend takes from this row of panels."""
    figure: Any = ax.get_figure(root=True)
    if (grown := vars(figure).get("_bayesburr")) is not None and (place := ax.get_subplotspec()):
        row = (id(ax.figure), place.rowspan.start)
        more = max(inches - grown.get(row, 0.0), 0.0)
        grown[row] = grown.get(row, 0.0) + more
        figure.set_figheight(figure.get_figheight() + more)


def figure(size: tuple[float, float], title: str = "") -> Figure:
    found = _ours(plt.figure(figsize=size, layout="constrained"))
    if title:
        found.suptitle(literal(title), wrap=True)
    return shown_once(found)


def shown_once(figure: Figure) -> Figure:
    """A notebook would show a figure both as its cell's value and as one left open."""
    if "inline" in plt.get_backend():
        figure._ipython_display_ = partial(_show_and_close, figure)  # type: ignore[attr-defined]
    return figure


def _show_and_close(figure: Any) -> None:
    from IPython.display import display

    del figure._ipython_display_
    display(figure)
    plt.close(figure)


def panels(*lengths: int, title: str = "") -> tuple[Figure, list[list[Axes]]]:
    """A figure with rows of the given numbers of panels."""
    width = _PANEL[0] * min(max(max(lengths), 1.5), 3.4)
    found = figure((width, _PANEL[1] * len(lengths) + 0.3), title)
    # Each row is laid out by itself, since rows of different lengths share no columns.
    rows = found.subfigures(len(lengths), squeeze=False)[:, 0]
    return found, [
        list(row.subplots(1, n, squeeze=False)[0]) for row, n in zip(rows, lengths, strict=True)
    ]


def wrapped(count: int, title: str = "", size: float = 1.0) -> tuple[Figure, list[Axes]]:
    """A figure of equal panels, at most three across."""
    across = 2 if count == 4 else min(count, 3)
    down = -(-count // across)
    found = figure((size * _PANEL[0] * across, size * _PANEL[1] * down + 0.3), title)
    return found, [found.add_subplot(down, across, i + 1) for i in range(count)]


def log_scale(ax: Axes, which: str = "x") -> None:
    """A log axis labelled with plain numbers."""
    (ax.set_xscale if which == "x" else ax.set_yscale)("log")
    axis: Axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(_RoundLogLocator())
    axis.set_major_formatter(ticker.FuncFormatter(_tick))
    axis.set_minor_formatter(ticker.NullFormatter())


def spelt(value: float, digits: int = 3, plain_below: float = 1e7) -> str:
    """A number in few characters: 2,630,000 or 2.63e8."""
    if not np.isfinite(value):
        return str(float(value)).replace("inf", "\N{INFINITY}")
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or 1e-4 <= abs(rounded) < plain_below:
        return f"{rounded:,.15g}" if abs(rounded) >= 1e4 else f"{rounded:.15g}"
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.15g}e{int(exponent)}"


def _tick(value: float, _: Any) -> str:
    return spelt(value, 8, plain_below=1e5)


class _RoundLogLocator(ticker.LogLocator):
    """Powers of ten, with round numbers between them when those are too few to read by."""

    def tick_values(self, vmin: float, vmax: float) -> Array:
        decades = np.log10(vmax / vmin) if vmin > 0 else np.inf
        if decades < 0.7:
            return ticker.MaxNLocator(4).tick_values(vmin, vmax)
        subs = (1, 2, 5) if decades < 1.6 else (1, 3) if decades < 2.5 else (1,)
        return ticker.LogLocator(subs=subs, numticks=6 if decades < 10 else 4).tick_values(
            vmin, vmax
        )


def few_ticks(ax: Axes, most: int = 5) -> None:
    """Keep long numbers on a linear time axis from running together."""
    ax.xaxis.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))


def without_offset(axis: Axis) -> None:
    if isinstance(formatter := axis.get_major_formatter(), ticker.ScalarFormatter):
        formatter.set_useOffset(False)


def thinned(count: int, most: int = MOST_POINTS) -> Array:
    """Indices of at most `most` of `count` ordered points, keeping both tails whole."""
    if count <= most:
        return np.arange(count)
    tail = np.geomspace(1, count / 2, most // 4).astype(int) - 1
    body = np.linspace(0, count - 1, most // 2).astype(int)
    return np.unique(np.concatenate([tail, body, count - 1 - tail]))


def is_log(ax: Axes, wanted: Any, which: str = "x") -> bool:
    """An axis that is in use keeps its scale, since a density's heights depend on it."""
    if getattr(ax, f"get_{which}scale")() == "log":
        return True
    return bool(wanted) and not any(map(layers_of, sharing(ax, which)))


def number_axis(ax: Axes, wanted: Any, which: str = "x") -> bool:
    """Set up a log or a linear axis, and return whether it is the former."""
    if log := is_log(ax, wanted, which):
        log_scale(ax, which)
    elif which == "x":
        few_ticks(ax)
    return log


def points(ax: Axes, x: Floats, y: Floats, **look: Any) -> None:
    look = {"marker": "o", "color": ink(), "markersize": 3.5 if len(x) < 300 else 1.5, **look}
    ax.plot(x, y, linestyle="none", **{"alpha": 0.75, **look})


def band(ax: Axes, x: Array, lower: Array, upper: Array, **look: Any) -> None:
    # An end without bound is drawn off the axis; Matplotlib would leave a gap.
    ends = (np.clip(end, -1e100, 1e100) for end in (lower, upper))
    ax.fill_between(x, *ends, linewidth=0, **{"color": colour(), "alpha": BAND_ALPHA, **look})


def band_label(found: Findings, prob: float) -> str:
    at_limit = found.status == "limit"
    return f"{100 * prob:g}% band" + ", given the limit" * at_limit


def band_look(found: Findings, prob: float, number: int, count: int) -> dict[str, Any]:
    """That of one among `count` bands."""
    alpha = BAND_ALPHA if count == 1 else BAND_ALPHA / 2
    return {"color": colour(number), "alpha": alpha, "label": band_label(found, prob)}


def refuse_axes(ax: Axes | None, advice: str) -> None:
    if ax is not None:
        raise InputError(f"This plot has several panels, so takes no ax. {advice}")


def chosen(parameter: str | None, names: list[str]) -> list[str]:
    if not names or (parameter is not None and parameter not in names):
        raise unknown("free parameter", parameter, names)
    return names if parameter is None else [parameter]


def one_each(names: list[str], ax: Axes | None, title: str) -> tuple[Any, list[Axes]]:
    """A panel for each parameter, and what to return: the lone panel, or the figure."""
    if len(names) == 1:
        return (ax := axes(ax)), [ax]
    refuse_axes(ax, "Name one with parameter=.")
    return wrapped(len(names), title)
