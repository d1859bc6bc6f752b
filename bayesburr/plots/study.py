"""A study's figures against n."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayesburr.common.errors import InputError, unknown
from bayesburr.plots import style
from bayesburr.studies.result import METRICS

_NAMES = {"mse": "MSE", "rmse": "RMSE", "width": "interval width"}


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
    figure, axes = style.wrapped(len(names)) if names[1:] else (None, [style.axes(ax)])
    for name, panel in zip(names, axes, strict=True):
        _panel(panel, table[table["quantity"] == name], metric)
        panel.set_title(style.literal(name))
        if metric in ("bias", "coverage"):
            level = prob if metric == "coverage" else 0
            panel.axhline(level, color=style.MUTED, linewidth=1, zorder=0)
    style.legend(axes[0])
    return figure or axes[0]


def _panel(ax: Axes, table: pd.DataFrame, metric: str) -> None:
    keys = ["method", *["setting"] * (table["setting"].nunique() > 1)]
    for number, (key, part) in enumerate(table.groupby(keys, sort=False)):
        part = part[np.isfinite(part[metric])].sort_values("n")
        look = {"marker": "o", "markersize": 3, "capsize": 2, **style.line_style(number)}
        label = style.literal(", ".join(key))
        ax.errorbar(part["n"], part[metric], 2 * part[f"{metric}_se"], label=label, **look)
    sizes, values = table["n"].unique(), table[metric][np.isfinite(table[metric])]
    if sizes.max() > 8 * sizes.min():
        style.log_scale(ax)
    if len(sizes) <= 7:
        ax.set_xticks(sizes)
    if metric not in ("bias", "mean", "coverage") and values.max() > 20 * values.min() > 0:
        style.log_scale(ax, "y")
    if np.isinf(table[metric]).any():
        where: dict[str, Any] = {"transform": ax.transAxes, "size": "small", "color": style.MUTED}
        ax.text(0.02, 0.03, "infinite values are not drawn", **where)
    ax.set(xlabel="n", ylabel=_NAMES.get(metric, metric))
