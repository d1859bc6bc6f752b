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
from bayesburr.observations.naming import Measure
from bayesburr.results.findings import Findings

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", "--", "-.", ":")
FIT, ACCENT = PALETTE[:2]
MUTED = "#8C8C8C"
BAND_ALPHA = 0.22
MOST_POINTS = 2000  # more than this only makes a picture slow

_PANEL = (3.7, 2.9)  # inches


def ink() -> str:
    """The colour for data: that of the user's text, so that it shows on any background."""
    return plt.rcParams["text.color"]


def line_style(number: int) -> dict[str, Any]:
    """A colour and a dash for the n-th of several lines."""
    dash = DASHES[(number + number // len(PALETTE)) % len(DASHES)]
    return {"color": PALETTE[number % len(PALETTE)], "linestyle": dash}


def literal(text: object) -> str:
    """Users' text, kept from being read as mathematics."""
    escaped = printable(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped  # legends hide such labels


def axes(ax: Axes | None) -> Axes:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def figure(size: tuple[float, float], title: str = "") -> Figure:
    found = plt.figure(figsize=size, layout="constrained")
    if title:
        found.suptitle(literal(title))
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
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


class _RoundLogLocator(ticker.LogLocator):
    """Powers of ten, with round numbers between them when those are too few to read by."""

    def tick_values(self, vmin: float, vmax: float) -> Array:
        decades = np.log10(vmax / vmin) if vmin > 0 else np.inf
        if decades < 0.7:
            return ticker.MaxNLocator(4).tick_values(vmin, vmax)
        subs = (1, 2, 5) if decades < 1.6 else (1, 3) if decades < 2.5 else (1,)
        return ticker.LogLocator(subs=subs, numticks=5 if decades < 10 else 3).tick_values(
            vmin, vmax
        )


def few_ticks(ax: Axes, most: int = 5) -> None:
    """Keep long numbers on a linear time axis from running together."""
    ax.xaxis.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))


def thinned(count: int, most: int = MOST_POINTS) -> Array:
    """Indices of at most `most` of `count` ordered points, keeping both tails whole."""
    if count <= most:
        return np.arange(count)
    tail = np.geomspace(1, count / 2, most // 4).astype(int) - 1
    body = np.linspace(0, count - 1, most // 2).astype(int)
    return np.unique(np.concatenate([tail, body, count - 1 - tail]))


def legend(ax: Axes, **options: Any) -> None:
    if options.get("handles") or ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", framealpha=0.7, edgecolor="none", **options)


def number_axis(ax: Axes, log: bool) -> None:
    (log_scale if log else few_ticks)(ax)


def value_label(data: Any) -> str:
    return literal(Measure.of(data).label())


def points(ax: Axes, x: Floats, y: Floats, **look: Any) -> None:
    look = {"marker": "o", "color": ink(), "markersize": 3.5 if len(x) < 300 else 1.5, **look}
    ax.plot(x, y, linestyle="none", alpha=0.75, **look)


def band(ax: Axes, x: Array, lower: Array, upper: Array, **look: Any) -> None:
    ax.fill_between(x, lower, upper, linewidth=0, **{"color": FIT, "alpha": BAND_ALPHA, **look})


def band_label(found: Findings, prob: float) -> str:
    at_limit = found.status == "limit"
    return f"{100 * prob:g}% band" + ", given the limit" * at_limit


def band_look(found: Findings, prob: float, number: int, count: int) -> dict[str, Any]:
    """That of one among `count` bands, of which the last is named in the legend."""
    label = band_label(found, prob) if number == count - 1 else None
    alpha = BAND_ALPHA if count == 1 else BAND_ALPHA / 2
    return {"color": line_style(number)["color"], "alpha": alpha, "label": label}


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
