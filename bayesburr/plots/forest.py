"""Bayesian and frequentist intervals, one above the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.assess.compared import Compared
from bayesburr.common.errors import InputError, unknown
from bayesburr.plots import rows, style, words
from bayesburr.results.findings import findings

_MARKERS = {"credible": "o", "confidence": "s"}


def plot_forest(
    comparison: Compared, ax: Axes | None, *, quantities: str | Sequence[str] | None = None
) -> Any:
    known = list(comparison.estimates.index.unique("quantity"))
    one_family = len({family for family, _ in comparison.fits}) == 1
    default = known if one_family else list(comparison.quantities) or known
    labels = [quantities] if isinstance(quantities, str) else list(quantities or default)
    for label in set(labels) - set(known):
        raise unknown("quantity", label, known)
    if ax is not None and len(labels) > 1:
        raise InputError(f"Each quantity has its own panel. With ax, say quantities={labels[0]!r}.")

    keys, fits = list(comparison.fits), list(map(findings, comparison.fits.values()))
    axes = [ax] if ax is not None else _panels(len(labels), len(keys))
    lines = comparison.estimates.to_dict("index")
    for label, panel in zip(labels, axes, strict=True):
        heights = rows.placed(panel, [("", ", ".join(key)) for key in keys], always_named=True)
        own = {row: lines.get((*key, label)) for row, key in zip(heights, keys, strict=True)}
        _panel(panel, {row: line for row, line in own.items() if line}, comparison.prob)
        panel.set_xlabel(words.quantity(label, fits[0].shown, *(each.model.base for each in fits)))
    return axes[0].figure if ax is None else ax


def _panels(count: int, length: int) -> list[Axes]:
    down = -(-count // 4)
    across = -(-count // down)
    figure = style.figure((2 + 2.4 * across, 0.4 + down * (0.9 + 0.33 * length)))
    grid = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    for spare in grid[count:]:
        spare.remove()
    return list(grid[:count])


def _panel(ax: Axes, lines: dict[float, Any], prob: float) -> None:
    values = np.array(
        [[line[c] for c in ("estimate", "lower", "upper")] for line in lines.values()], float
    )
    limits, named = rows.scale(ax, values), set()
    for (row, line), marks in zip(lines.items(), values, strict=True):
        kind = "credible" if line["interval"] == "credible" else "confidence"
        colour = style.colour(list(_MARKERS).index(kind))
        label = None if kind in named else style.lead(f"{100 * prob:g}% {kind}", whole=False)
        named.add(kind)
        ax.plot(np.clip(marks[1:], *limits), [row, row], color=colour)
        ax.plot(
            rows.inside(marks[0], limits), row, marker=_MARKERS[kind], color=colour, label=label
        )
        rows.mark_ends(ax, row, marks, limits, colour)
