"""One look for every plot. Fonts, sizes and backgrounds are left to the user's settings."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from bayesburr.families.namespace import Array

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
    return str(text).replace("$", r"\$")


def axes(ax: Axes | None) -> Axes:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def figure(size: tuple[float, float]) -> Figure:
    return plt.figure(figsize=size, layout="constrained")


def panels(*lengths: int, title: str = "") -> tuple[Figure, list[list[Axes]]]:
    """A figure with rows of the given numbers of panels."""
    width = _PANEL[0] * min(max(max(lengths), 1.5), 3.4)
    figure = plt.figure(figsize=(width, _PANEL[1] * len(lengths) + 0.3), layout="constrained")
    if title:
        figure.suptitle(literal(title))
    # Each row is laid out by itself, since rows of different lengths share no columns.
    rows = figure.subfigures(len(lengths), squeeze=False)[:, 0]
    return figure, [
        list(row.subplots(1, n, squeeze=False)[0]) for row, n in zip(rows, lengths, strict=True)
    ]


def wrapped(count: int, title: str = "") -> tuple[Figure, list[Axes]]:
    """A figure of equal panels, at most three across."""
    across = 2 if count == 4 else min(count, 3)
    down = -(-count // across)
    found = figure((_PANEL[0] * across, _PANEL[1] * down + 0.3))
    if title:
        found.suptitle(literal(title))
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
        return ticker.LogLocator(subs=subs, numticks=5).tick_values(vmin, vmax)


def few_ticks(ax: Axes) -> None:
    """Keep long numbers on a linear time axis from running together."""
    ax.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))


def thinned(count: int) -> Array:
    """Indices of at most `MOST_POINTS` of `count` ordered points, keeping both tails whole."""
    if count <= MOST_POINTS:
        return np.arange(count)
    tail = np.geomspace(1, count / 2, MOST_POINTS // 4).astype(int) - 1
    body = np.linspace(0, count - 1, MOST_POINTS // 2).astype(int)
    return np.unique(np.concatenate([tail, body, count - 1 - tail]))


def legend(ax: Axes, **options: Any) -> None:
    ax.legend(fontsize="small", frameon=False, **options)
