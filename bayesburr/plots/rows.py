"""Intervals one above the other, as every forest draws them."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array
from bayesburr.plots import reach, style

MOST_LABELS = 45
_LONGEST = 40  # letters in a line


def placed(ax: Axes, keys: Sequence[tuple[str, str]], always_named: bool = False) -> Floats:
    """The height of each row, whose key ends in its label. An earlier plot's rows are shared."""
    layer = style.layer()
    layer.set_frame("a forest")
    layer.rows = list(dict.fromkeys([*(layer.earlier[-1].rows if layer.earlier else ()), *keys]))
    count, places = len(layer.rows), {key: place for place, key in enumerate(layer.rows)}
    roomy = count <= MOST_LABELS and ax.get_window_extent().height / ax.figure.dpi > 0.11 * count
    labels = [
        textwrap.fill(style.literal(key[1]), _LONGEST, break_long_words=False) for key in layer.rows
    ]
    labels = labels if roomy or always_named else []
    ax.set_yticks(range(len(labels)), labels, size="small")
    ax.set_ylim(count - 0.5, -0.5)
    shift = (0, 0.22, -0.22, 0.4, -0.4)[len(layer.earlier) % 5]
    return np.array([places[key] for key in keys]) + shift


def scale(ax: Axes, lines: Floats, may_be_log: bool = True, marks: Array = ()) -> reach.Span:
    """Choose the axis for rows of estimate, lower and upper, and return its limits."""
    values = reach.finite(lines)
    log = may_be_log and values.size > 0 and values.min() >= 0 and not (lines[:, 0] == 0).any()
    if log:
        low, high = reach.of_intervals(np.where(lines > 0, lines, np.nan), True, marks)
        log = high > 20 * low
    log = style.number_axis(ax, bool(log))
    return reach.hold(ax, "x", reach.of_intervals(lines, log, marks), 0.07)


def mark_ends(ax: Axes, row: float, line: Floats, limits: reach.Span, colour: Any) -> None:
    """Arrows where an interval, or failing that an estimate, runs off the axis."""
    least, most = np.fmin.reduce(line), np.fmax.reduce(line)
    for edge, value, beyond in (
        (limits[0], least, least < limits[0]),
        (limits[1], most, most > limits[1]),
    ):
        if beyond:
            reach.off_the_axis(ax, "x", edge, row, value, colour)


def inside(estimates: Array, limits: reach.Span) -> Floats:
    """An estimate beyond the axis gets no dot, which would misplace it."""
    return np.where((estimates >= limits[0]) & (estimates <= limits[1]), estimates, np.nan)
