"""A study's figures against n."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayesburr.common.errors import InputError, unknown
from bayesburr.plots import reach, style
from bayesburr.plots.overlay import layered
from bayesburr.studies.result import METRICS

_NAMES = {"mse": "MSE", "rmse": "RMSE", "width": "interval width"}


@layered
def plot_study(
    table: pd.DataFrame, prob: float, metric: str, ax: Axes | None, quantity: str | None
) -> Any:
    if metric not in METRICS:
        raise unknown("metric", metric, METRICS)
    names = list(table["quantity"].unique())
    if quantity is not None and quantity not in names:
        raise unknown("quantity", quantity, names)
    names = names if quantity is None else [quantity]
    if ax is not None and names[1:]:
        raise InputError(f"One ax takes one quantity. Choose it, as in quantity={names[0]!r}.")
    style.of("study")
    figure, axes = style.wrapped(len(names)) if names[1:] else (None, [style.axes(ax)])
    for name, panel in zip(names, axes, strict=True):
        level = {"bias": [0.0], "coverage": [prob]}.get(metric, [])
        _panel(panel, table[table["quantity"] == name], metric, level)
        panel.set_title(style.literal(name))
        if level:
            panel.axhline(level[0], color=style.MUTED, linewidth=1, zorder=0)
    return figure or axes[0]


def _scale(ax: Axes, table: pd.DataFrame, metric: str, level: list[float]) -> reach.Span:
    """One wild replicate can make a figure of any size, so the smaller figures set the scale."""
    values, errors = table[metric].to_numpy(float), 2 * table[f"{metric}_se"].to_numpy(float)
    sizes = np.abs(values) + np.nan_to_num(errors, posinf=0.0)
    known = sizes[np.isfinite(sizes) & (sizes > 0)]
    signed = metric in ("bias", "mean", "coverage")
    most = 50 if signed else 1e6 if metric in ("mse", "risk") else 1e3
    tame = sizes <= most * (np.quantile(known, 0.25, method="lower") if known.size else 1.0)
    values, errors = values[tame], errors[tame]
    wanted = not signed and values.size and values.max() > 20 * values.min() > 0
    log = style.number_axis(ax, wanted, "y")
    ends = np.append(values - errors, values + errors)
    ends = ends[ends > 0] if log else ends if signed else np.maximum(ends, 0)
    ends = np.minimum(ends, 1) if metric == "coverage" else ends
    level = level or [0.0] * (not (signed or log))
    if not values.size:
        ax.set_yticks([])
    return reach.hold(
        ax, "y", reach.around([*values, *level], ends, log, 5 if signed else 0.5, 2), 0.08
    )


def _panel(ax: Axes, table: pd.DataFrame, metric: str, level: list[float]) -> None:
    keys = ["method", *["setting"] * (table["setting"].nunique() > 1)]
    sizes, (low, high) = table["n"].unique(), _scale(ax, table, metric, level)
    parts = table.groupby(keys, sort=False)
    for number, (key, part) in enumerate(parts):
        part = part[part[metric].notna()].sort_values("n")
        look = {"marker": "o", "markersize": 3, "capsize": 2, **style.line_style(number)}
        label, inside = (
            style.lead(style.literal(", ".join(key)), False),
            part[metric].between(low, high),
        )
        bars = 2 * part[f"{metric}_se"].where(inside & np.isfinite(part[f"{metric}_se"]))
        ax.errorbar(part["n"], part[metric].where(inside), bars, label=label, **look)
        for n, value in part.loc[~inside, ["n", metric]].to_numpy():
            edge = high if value > high else low
            reach.off_the_axis(ax, "y", edge, n, value, look["color"], number)
    style.number_axis(ax, sizes.max() > 8 * sizes.min())
    reach.hold(ax, "x", (sizes.min(), sizes.max()), 0.08)
    layer = style.layer()
    layer.rows = sorted({*sizes, *(n for each in layer.earlier for n in each.rows)})
    if len(layer.rows) <= 7:
        ax.set_xticks(layer.rows)
    ax.set(xlabel="n", ylabel=_NAMES.get(metric, metric))
