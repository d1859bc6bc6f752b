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
from bayesburr.plots.overlay import layered
from bayesburr.plots.words import CURVES

_MOST_LINES = 24


@layered
def plot_shapes(laws: Distribution, kind: str, ax: Axes | None, x: Any) -> Axes:
    if kind not in CURVES:
        raise unknown("kind of plot", kind, CURVES)
    family, given, shape = parts(laws)
    limits.within("The number of laws to draw", math.prod(shape), _MOST_LINES)
    if x is None:
        # A heavy tail would squeeze the other laws against the axis.
        failing = laws.cdf(LAST) if family.endless else 1.0
        end = np.minimum(laws.ppf(0.99 * failing), 5 * laws.ppf(0.6 * failing)).max()
        start = laws.ppf(1e-3 * failing).min()
        # A narrow law far from zero would be a spike.
        start = start - 0.2 * (end - start) if start > 0.6 * end or start < 0 else 0.0
        x = np.linspace(start, end, 401)[1:]
    x, ax, heights = np.ravel(numbers(x)), style.axes(ax), []
    varying = [name for name, value in given.items() if np.ptp(value) > 0]
    for number, index in enumerate(np.ndindex(shape)):
        law = take(laws, index)
        values = getattr(law, kind)(x)
        label = ", ".join(f"{name} = {law.params[name]:g}" for name in varying)
        ax.plot(
            x,
            values,
            label=style.lead(style.literal(label), False) if varying else style.lead(),
            **style.line_style(number),
        )
        # Past the law's own range a hazard may soar, and at zero it may have a pole.
        shown = np.isfinite(values) & (x > 0.03 * x.max()) & (law.sf(x) > 0.01)
        heights.append(values[shown].max(initial=0.0))
    top = 1.02 if kind in ("cdf", "sf") else 1.15 * min(max(heights), 4 * np.median(heights))
    same = [f"{n} = {np.ravel(v)[0]:g}" for n, v in given.items() if n not in varying]
    ax.set(xlabel="value", ylabel=CURVES[kind], xlim=(x.min(), x.max()), ylim=(0, top or None))
    style.of(title := ", ".join([family.title, *same]))
    ax.set_title(style.literal(title), size="medium", wrap=True)
    return ax
