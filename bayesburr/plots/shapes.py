"""A family's shapes across values of its parameters."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common import limits
from bayesburr.common.checks import numbers
from bayesburr.common.errors import unknown
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import (
    parts,
    take,
)
from bayesburr.families.namespace import LAST
from bayesburr.plots import style
from bayesburr.plots.curves import LABELS

_MOST_LINES = 24


def plot_shapes(laws: Distribution, kind: str, ax: Axes | None, x: Any) -> Axes:
    if kind not in LABELS:
        raise unknown("kind of plot", kind, LABELS)
    family, given, shape = parts(laws)
    limits.within("The number of laws to draw", math.prod(shape), _MOST_LINES)
    if x is None:
        # A heavy tail would squeeze the other laws against the axis.
        failing = laws.cdf(LAST) if family.endless else 1.0
        end = np.minimum(laws.ppf(0.99 * failing), 5 * laws.ppf(0.6 * failing)).max()
        x = np.linspace(0, end, 401)[1:]
    x, ax, heights = np.ravel(numbers(x)), style.axes(ax), []
    varying = [name for name, value in given.items() if np.ptp(value) > 0]
    for number, index in enumerate(np.ndindex(shape)):
        law = take(laws, index)
        values = getattr(law, kind)(x)
        label = ", ".join(f"{name} = {law.params[name]:g}" for name in varying)
        ax.plot(x, values, label=style.literal(label), **style.line_style(number))
        # Past the law's own range a hazard may soar, and at zero it may have a pole.
        shown = np.isfinite(values) & (x > 0.03 * x.max()) & (law.sf(x) > 0.01)
        heights.append(values[shown].max(initial=0.0))
    top = 1.02 if kind in ("cdf", "sf") else 1.15 * min(max(heights), 4 * np.median(heights))
    same = [f"{n} = {np.ravel(v)[0]:g}" for n, v in given.items() if n not in varying]
    ax.set(xlabel="value", ylabel=LABELS[kind], xlim=(x.min(), x.max()), ylim=(0, top or None))
    ax.set_title(style.literal(", ".join([family.title, *same])), size="medium")
    if varying:
        style.legend(ax)
    return ax
