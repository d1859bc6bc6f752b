"""A regression's coefficients and its groups' effects, as forests; and pooled groups."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, silenced
from bayesburr.families.namespace import Array
from bayesburr.model.regression.predictor import Predictor
from bayesburr.plots import reach, rows, style
from bayesburr.plots.overlay import layered
from bayesburr.results.findings import Findings
from bayesburr.results.ratios import meaning_of
from bayesburr.results.table import number


def _forest(
    ax: Axes | None,
    labels: Sequence[str],
    parts: Sequence[tuple[str, Floats]],
    marks: Array = (0.0,),
) -> tuple[Axes, Floats, reach.Span]:
    """Each part is a name and its lines of estimate, lower and upper, in a colour of its own."""
    named, start = len(labels) <= rows.MOST_LABELS, 0
    if ax is None:
        ax = style.figure((6.4, 1.6 + 0.22 * min(len(labels), rows.MOST_LABELS))).subplots()
    owners = [name for name, lines in parts for _ in lines]
    heights = rows.placed(ax, list(zip(owners, labels, strict=True)))
    limits = rows.scale(ax, np.vstack([lines for _, lines in parts]), min(marks) > 0, marks)
    for place, (name, lines) in enumerate(parts):
        own, colour = heights[start : (start := start + len(lines))], style.colour(place)
        ends = np.clip(lines[:, 1:], *limits).T
        ax.hlines(own, ends[0], ends[1], colors=colour, linewidth=1.5 if named else 0.5)
        label = style.lead(style.literal(name), whole=False) if parts[1:] else style.lead()
        ax.plot(
            rows.inside(lines[:, 0], limits),
            own,
            "o",
            color=colour,
            ms=4 if named else 1.5,
            label=label,
        )
        for row, line in zip(own, lines, strict=True):
            rows.mark_ends(ax, row, line, limits, colour)
    return ax, heights, limits


def _steps(predictor: Predictor) -> Floats:
    """The change in each column that is drawn: a level, or a standard deviation."""
    spread = predictor.design.std(axis=0)
    return np.where(np.array(predictor.terms.kinds) == "level", 1.0, spread)


def plot_coefficients(found: Findings, ax: Axes | None, prob: float) -> Axes:
    family, labels, parts = found.model.regression, [], []
    with silenced():
        summary = found.at(None).fit.summary(prob)[["estimate", "lower", "upper"]]
    for key, predictor in family.predictors.items():
        steps = pd.Series(_steps(predictor), predictor.names)
        if not (names := [name for name in predictor.names if name in summary.index]):
            continue
        for name in names:
            per = "" if steps[name] == 1 else f", per {number(steps[name], 2)}"
            labels.append(name.removeprefix(f"{key}:") + per)
        lines = summary.loc[names].mul(steps[names], axis=0).to_numpy(float)
        meaning = meaning_of(family, key)
        parts.append((f"log {meaning}" if "ratio" in meaning else meaning, lines))
    if not parts:
        raise InputError("This formula has no coefficients to draw. Try 'effects'.")
    ax, *_ = _forest(ax, labels, parts)
    ax.axvline(0, color=style.MUTED, linewidth=1)
    what = parts[0][0] if len(parts) == 1 else "coefficient"
    ax.set_xlabel(style.literal(f"{what}, {100 * prob:g}% interval"))
    return ax


def plot_effects(found: Findings, ax: Axes | None, prob: float) -> Axes:
    table = found.fit.effects(prob)[["estimate", "lower", "upper"]]
    each = {
        str(name): part.sort_values("estimate")
        for name, part in table.groupby("effect", sort=False)
    }
    labels = [str(group) for part in each.values() for _, group in part.index]
    ax, *_ = _forest(ax, labels, [(name, part.to_numpy()) for name, part in each.items()])
    ax.axvline(0, color=style.MUTED, linewidth=1)
    what = next(iter(each)) if len(each) == 1 else "the group"
    ax.set(xlabel=style.literal(f"effect of {what}, {100 * prob:g}% interval"), ylabel="group")
    return ax


@layered
def plot_pooled(
    summary: pd.DataFrame, name: str, mean: float, ax: Axes | None, prob: float
) -> Axes:
    """Each group's multiplier by itself, and drawn towards the `mean` of the shared prior."""
    lines = summary[["estimate", "lower", "upper"]].to_numpy(float)
    style.of("pooled")
    alone = summary["alone"].to_numpy(float)
    near = alone[(alone > lines.min() / 10) & (alone < lines.max() * 10) & (alone > 0)]
    ax, heights, limits = _forest(ax, list(map(str, summary.index)), [(name, lines)], [mean, *near])
    ax.plot(rows.inside(alone, limits), heights, "x", color=style.ink(), label="alone")
    for row, value in zip(heights, alone, strict=True):
        rows.mark_ends(ax, row, np.array([value]), limits, style.ink())
    ax.axvline(mean, color=style.MUTED, linestyle="--", linewidth=1, label="mean of the groups")
    ax.set(xlabel=style.literal(f"{name}, pooled, {100 * prob:g}% interval"), ylabel="group")
    return ax
