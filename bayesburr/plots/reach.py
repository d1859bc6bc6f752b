"""How far an axis reaches: to all that matters, and not to a few wild values."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array
from bayesburr.plots import style

Span = tuple[float, float]
_WIDEST = np.log(1e6)  # of an interval that may set a log scale


def scaled(values: Any, log: bool) -> Floats:
    with np.errstate(all="ignore"):
        return np.log(np.maximum(values, 0.0)) if log else np.asarray(values, float)


def unscaled(low: Any, high: Any, log: bool) -> Span:
    ends = np.exp(np.clip([low, high], -690, 690)) if log else (low, high)
    return float(ends[0]), float(ends[1])


def finite(*values: Array) -> Floats:
    flat = np.concatenate([np.ravel(each) for each in values]).astype(float)
    return flat[np.isfinite(flat)]


def around(core: Array, others: Array, log: bool, room: float, least: float = 0.0) -> Span:
    """The core, and the others as far as `room` times its span; in logs, at least `least`."""
    inner = finite(scaled(core, log))
    low, high = (float(inner.min()), float(inner.max())) if inner.size else (0.0, 0.0)
    spare = max(room * (high - low or abs(high)), np.log(least) if log and least else 0.0)
    outer = scaled(np.ravel(others), log)
    outer = np.clip(outer[~np.isnan(outer)], low - spare, high + spare)
    return unscaled(outer.min(initial=low), outer.max(initial=high), log)


def hold(ax: Axes, which: str, span: Span, margin: float = 0.05) -> Span:
    """Set an axis' limits a little beyond the span, and return them."""
    log = getattr(ax, f"get_{which}scale")() == "log"
    low, high = scaled(span, log)
    low = low if np.isfinite(low) else high - _WIDEST
    spare = margin * (high - low or (1.0 if log else abs(high)) or 1.0)
    ax.set(**{f"{which}lim": (limits := unscaled(low - spare, high + spare, log))})
    return limits


def of_draws(draws: Floats, log: bool) -> Span:
    """All of a law with light tails; of any other, the body."""
    values = finite(scaled(draws, log))
    least, low, first, third, high, most = np.quantile(values, [0, 0.005, 0.25, 0.75, 0.995, 1])
    spread = third - first or high - low
    low, high = max(low, first - 4 * spread), min(high, third + 4 * spread)
    return unscaled(max(least, low - spread), min(most, high + spread), log)


def of_intervals(lines: Floats, log: bool, marks: Array = ()) -> Span:
    """Rows of estimate, lower and upper. Those of ordinary width are shown whole."""
    values = scaled(lines, log)
    with np.errstate(invalid="ignore"):
        widths = np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)
    bare = np.isnan(values[:, 1:]).all(axis=1)
    widths = np.where(np.isnan(widths) | bare, np.inf, widths)
    usual = np.inf if bare.all() else np.quantile(widths[~bare], 0.5, method="lower")
    usual = usual if 0 < usual < np.inf else widths[widths > 0].min(initial=np.inf)
    sound = widths <= (np.clip(4 * usual, np.log(100), _WIDEST) if log else min(8 * usual, 1e300))
    core: Array = lines[sound]
    if not sound.any():
        centres = finite(values[:, 0]) if finite(values[:, 0]).size else finite(values, [0.0])
        middle = np.quantile(centres, 0.5, method="lower")
        near = centres[np.abs(centres - middle) <= (_WIDEST if log else 100 * abs(middle))]
        # A lower bound is often all that such intervals say.
        lowest = finite(values[:, 1])
        near = np.append(near, lowest[lowest > middle - 2 * _WIDEST] if log else [])
        core = np.array(unscaled(near.min(), near.max(), log))
    room, least = (0.2 if log else 0.5, 10) if sound.any() else (0.2 if log else 3, 1e3)
    return around(np.append(core, marks), lines, log, room, least)


def off_the_axis(
    ax: Axes, which: str, edge: float, at: float, value: float, colour: Any, line: int = 0
) -> None:
    """An arrow at the edge for a value that lies beyond it, and on that `line` its size."""
    up, across = value > edge, which == "x"
    spot = (edge, at) if across else (at, edge)
    ax.plot(*spot, marker=("<>" if across else "v^")[int(up)], color=colour, clip_on=False)
    inward = -1 if up else 1
    ax.annotate(
        style.spelt(value, 2 if across else 1, plain_below=1e3),
        spot,
        (2 * inward, 4) if across else (0, (6 + 8 * line) * inward),
        textcoords="offset points",
        ha=("right" if up else "left") if across else "center",
        va="top" if up and not across else "bottom",
        size="x-small",
        color=colour,
        annotation_clip=False,
    ).set_in_layout(False)
