"""Life against a covariate, such as a stress, out to the condition of use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayesburr.common.errors import InputError
from bayesburr.distributions.inside import at_level, level_at
from bayesburr.observations.covariates import spelt_level
from bayesburr.observations.windows import in_rows
from bayesburr.plots import estimates, levels, reach, style, words
from bayesburr.results.findings import Curve, Findings

_LIVES = {"median": 0.5, "B10": 0.1}
_POINTS, _POINTS_WITH_GROUPS = 60, 14


def stresses(found: Findings) -> list[str]:
    """The formula's columns that are numbers, and not only labels."""
    family, table = found.model.regression, found.covariates
    return [n for n in family.columns if n not in family.factors and levels.is_numeric(table[n])]


def plot_life(
    found: Findings, ax: Axes | None, prob: float, *, by: str | None = None, use: Any = None
) -> Axes:
    known, table = stresses(found), found.covariates
    given = (found.setting.values if found.setting else {}) | (
        dict(use) if isinstance(use, Mapping) else {}
    )
    by = by or next(iter([name for name in known if name in given] or known), None)
    if by is None or by not in known:
        raise InputError(
            f"The 'life' plot runs along a numeric covariate of the formula, which has "
            f"{', '.join(known) or 'none'}. For a factor, use 'sf' or 'paper'."
        )
    given |= {} if use is None or isinstance(use, Mapping) else {by: use}
    held = levels.typical(found) | given
    found.at(None).fit.at(held)  # refuses what is no setting
    marked = [float(given[by])] if by in given else []
    seen = table[by].to_numpy(float)
    low, high = min(seen.min(), *marked, np.inf), max(seen.max(), *marked, -np.inf)
    log = low > 0 and high > 20 * low
    count = _POINTS_WITH_GROUPS if found.model.effects else _POINTS
    grid = np.union1d((np.geomspace if log else np.linspace)(low, high, count), marked)

    def lives_at(places: Any, thin: bool) -> Curve:
        along = found.at(found.settings(pd.DataFrame({**held, by: places})))
        asked = along.quantity("ppf", (list(_LIVES.values()),))
        return estimates.curve(along, asked, prob, median=True, thin=thin)

    ax, (line, band) = style.axes(ax), lives_at(grid, thin=True)
    # The legend's numbers get quoted, so they must be those of `estimate` and `interval`.
    in_use = lives_at(marked, thin=False) if marked else None
    for j, name in enumerate(_LIVES):
        look, label = style.line_style(j), name
        if in_use:
            life, ends = np.ravel(in_use[0])[j], in_use[1]
            ax.plot(marked, life, "D", color=look["color"], clip_on=False)
            label += f": {style.spelt(life)}"
            if ends is not None:
                label += " ({} to {})".format(*(style.spelt(np.ravel(end)[j]) for end in ends))
            label += f" at {marked[0]:g}"
        ax.plot(grid, line[:, j], label=style.lead(label, whole=False), **look)
        if band is not None:
            style.band(ax, grid, band[0][:, j], band[1][:, j], color=look["color"])
    others = {name: value for name, value in held.items() if name != by}
    seen = _draw_units(found, ax, by, others)
    style.number_axis(ax, log)
    style.log_scale(ax, "y")
    # The lives are what was asked for, so they are followed much further than their bands.
    lives = reach.around(seen, line[np.isfinite(line)], True, 1, 1e9)
    reach.hold(ax, "y", reach.around(lives, () if band is None else band, True, 0.2, 10))
    reach.hold(ax, "x", (low, high))
    ax.set(xlabel=style.literal(by), ylabel=words.value(found.shown))
    where = ", ".join(f"{name} = {spelt_level(value)}" for name, value in others.items())
    title = f"{100 * prob:g}% bands" + f"; all units moved to {where}" * bool(where)
    ax.set_title(style.literal(title), size="small", wrap=True)
    return ax


def _draw_units(found: Findings, ax: Axes, by: str, others: Mapping[str, Any]) -> list[float]:
    rows, table, shown = levels.rows_of(found), found.covariates, []
    labels = ("failed", "still running") if words.of_lives(found.shown) else ("values", "censored")
    for chosen, marker, label in zip(
        (~rows.right_censored, rows.right_censored), "o^", labels, strict=True
    ):
        if not (places := np.flatnonzero(chosen)).size:
            continue
        places = places[np.argsort(rows.time[places])][style.thinned(len(places), 600)]
        stress, times = table[by].to_numpy(float)[places], rows.time[places]
        if others:
            setting = found.settings(pd.DataFrame({**others, by: stress}))
            used = level_at(in_rows(found.central(), rows[places]), times)
            times = at_level(levels.central_laws(found, setting), used).astype(float)
        fill = "none" if marker == "^" else "full"
        style.points(ax, stress, times, marker=marker, fillstyle=fill, label=label)
        shown += list(times)
    return shown
