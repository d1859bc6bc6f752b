"""Bayesian and frequentist intervals, one above the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bayesburr.assess.comparison import Compared
from bayesburr.common.errors import InputError, unknown
from bayesburr.plots import style

_LOOKS: dict[str, dict[str, Any]] = {
    "credible": {"color": style.FIT, "marker": "o"},
    "confidence": {"color": style.ACCENT, "marker": "s"},
}


def plot_forest(
    comparison: Compared, ax: Axes | None, *, quantities: str | Sequence[str] | None = None
) -> Any:
    known = list(comparison.estimates.index.unique("quantity"))
    one_family = len({family for family, _ in comparison.fits}) == 1
    default = known if one_family else comparison.quantities or known
    labels = [quantities] if isinstance(quantities, str) else list(quantities or default)
    for label in set(labels) - set(known):
        raise unknown("quantity", label, known)
    if ax is not None and len(labels) > 1:
        raise InputError(f"Each quantity has its own panel. With ax, say quantities={labels[0]!r}.")

    keys = list(comparison.fits)
    if ax is None:
        size = (2 + 2.4 * len(labels), 1.3 + 0.33 * len(keys))
        axes = list(style.figure(size).subplots(1, len(labels), sharey=True, squeeze=False)[0])
    else:
        axes = [ax]
    lines = comparison.estimates.to_dict("index")
    for label, panel in zip(labels, axes, strict=True):
        _panel(panel, [lines.get((*key, label)) for key in keys])
        panel.set_xlabel(style.literal(label))
    axes[0].set_yticks(range(len(keys)), [style.literal(", ".join(key)) for key in keys])
    axes[0].set_ylim(len(keys) - 0.5, -0.5)

    kinds = {_kind(line) for line in lines.values()}
    handles = [
        Line2D([], [], label=f"{100 * comparison.prob:g}% {kind}", **look)
        for kind, look in _LOOKS.items()
        if kind in kinds
    ]
    if ax is not None:
        style.legend(ax, handles=handles)
        return ax
    figure = axes[0].figure
    figure.legend(handles=handles, loc="outside upper center", ncols=2, frameon=False)
    return figure


def _kind(line: Any) -> str:
    return "credible" if line["interval"] == "credible" else "confidence"


def _panel(ax: Axes, lines: list[Any]) -> None:
    drawn = {row: line for row, line in enumerate(lines) if line}
    values = np.array(
        [[line[c] for c in ("estimate", "lower", "upper")] for line in drawn.values()]
    )
    finite = values[np.isfinite(values) & (values != 0)]
    if not finite.size:
        return
    log = finite.min() > 0 and finite.max() > 20 * finite.min()
    if log:
        style.log_scale(ax)
    else:
        style.few_ticks(ax)
    margin = 1.3 if log else 0.08 * (np.ptp(finite) or 1.0)
    left, right = (
        (finite.min() / margin, finite.max() * margin)
        if log
        else (finite.min() - margin, finite.max() + margin)
    )
    for (row, line), marks in zip(drawn.items(), values, strict=True):
        look, (estimate, *ends) = _LOOKS[_kind(line)], np.clip(marks, left, right)
        ax.plot(ends, [row, row], color=look["color"])
        ax.plot(estimate, row, **look)
        for open_ended, edge, arrow in (
            (marks[1] < left, left, "<"),
            (marks[2] > right, right, ">"),
        ):
            if open_ended:
                ax.plot(edge, row, arrow, color=look["color"], clip_on=False)
    ax.set_xlim(left, right)
