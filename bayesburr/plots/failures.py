"""The number of failures to come, against the horizon."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from bayesburr.common.checks import is_number, tails
from bayesburr.common.errors import InputError
from bayesburr.plots import style, words
from bayesburr.results.findings import Findings

_HORIZONS = 12


def plot_failures(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    horizon: float | None = None,
    units: Any = None,
    cause: str | int | None = None,
    calibrate: bool = False,
    refits: int = 999,
) -> Axes:
    horizon = found.rows.time.max() / 4 if horizon is None else horizon
    if not (is_number(horizon) and 0 < horizon < np.inf):
        raise InputError(f"horizon is the furthest time ahead to draw, got {horizon!r}.")
    grid = np.linspace(0, horizon, _HORIZONS + 1)
    counts = found.fit.predict_failures(
        grid, prob, units=units, cause=cause, calibrate=calibrate, refits=refits
    )
    ax, first = style.axes(ax), counts[0]
    ax.plot(grid, counts.mean, label=style.lead("mean", whole=False), **style.line_style())
    for coverage in [prob, *[0.5] * (prob > 0.5)]:
        label = f"{100 * coverage:g}% prediction"
        alpha = style.BAND_ALPHA * (1 if coverage == prob else 1.6)
        style.band(ax, grid, *counts.ppf(tails(coverage)).T, label=label, alpha=alpha)
    by = "" if cause is None else f" by {cause}"
    ax.set_xlabel(words.in_unit("time from now", found.task.data))
    ax.set_ylabel(style.literal(f"failures{by} among {first.units:,} units"))
    ax.set(xlim=(0, horizon), ylim=(0, 1.05 * max(counts.upper.max(), counts.mean.max(), 1)))
    ax.set_title(first.basis, size="small")
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    style.few_ticks(ax)
    return ax
