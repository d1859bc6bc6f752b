"""The likelihood, maximised over every parameter but one."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, silenced
from bayesburr.methods.classical.estimators import fit_optimum
from bayesburr.methods.classical.profile import allowed_drop
from bayesburr.methods.classical.result import PointFit
from bayesburr.plots import style, words
from bayesburr.results.findings import Findings, findings
from bayesburr.results.task import Task

_POINTS = 33
_FURTHEST = 100.0  # how far to follow a profile that never falls, as a ratio
_WIDEST = 1e12  # and one that does, slowly


def plot_profile(
    found: Findings, ax: Axes | None, prob: float, *, parameter: str | None = None
) -> Any:
    found = found.at(None)
    if len(found.model.effects) > 1:
        raise InputError("Several groupings leave no likelihood to profile. Use 'posterior'.")
    # A baseline is sought amid the data and reported elsewhere, so cannot simply be held.
    names = [name for name in found.task.free if not found.quantity(name).is_baseline]
    names = style.chosen(parameter, names)
    with silenced():  # the picture shows limits and ridges
        model = found.model.with_priors({})
        task = replace(found.task, model=model, method="mle", given={}, options={})
        best = cast(PointFit, found.fit) if found.task.method == "mle" else fit_optimum(task)
        drawn, panels = style.one_each(names, ax, f"{found.family.title}: profile likelihood")
        for name, panel in zip(names, panels, strict=True):
            _draw(best, name, panel, prob)
    return drawn


def _loglik(task: Task, name: str, value: float) -> float:
    try:
        return fit_optimum(replace(task, model=task.model.holding({name: float(value)}))).loglik
    except InputError:
        return np.nan


def _grid(best: PointFit, name: str, prob: float) -> tuple[Floats, bool]:
    low, high = best.interval(name, prob=1 - (1 - prob) / 10, kind="profile")
    if (parameter := findings(best).family.parameters[name]).is_bounded:
        margin = 1e-6 * (high - low)
        return np.linspace(low + margin, high - margin, _POINTS), False
    if parameter.domain == "real":
        centre = best.params[name]
        reach = _FURTHEST * max(abs(centre), 1.0)
        return np.linspace(max(low, centre - reach), min(high, centre + reach), _POINTS), False
    known = [value for value in (best.params[name], low, high) if 0 < value < np.inf] or [1.0]
    low = max(low, known[0] / (_WIDEST if low > 0 else _FURTHEST))
    high = min(high, known[0] * (_WIDEST if high < np.inf else _FURTHEST))
    log = high > 5 * low
    return (np.geomspace if log else np.linspace)(low, high, _POINTS), log


def _draw(best: PointFit, name: str, ax: Axes, prob: float) -> None:
    (grid, log), estimate = _grid(best, name, prob), best.params[name]
    if inside := grid[0] <= estimate <= grid[-1]:
        grid = np.sort(np.append(grid, estimate))
    found = findings(best)
    drop = np.array([_loglik(found.task, name, value) for value in grid]) - best.loglik
    on_threshold = bool(found.best and found.best.on_threshold(found.quantity(name)))
    floor = -allowed_drop(prob, 1 + on_threshold)
    ax.plot(grid, drop, label=style.lead(), **style.line_style())
    ax.axhline(
        floor, color=style.MUTED, linestyle="--", linewidth=1, label=f"{100 * prob:g}% limit"
    )
    if inside:
        ax.plot(estimate, 0, "o", color=style.colour(), label="maximum")
    style.number_axis(ax, log)
    top = max(np.nanmax(drop, initial=0.0), 0.0) - 0.15 * floor
    ax.set(
        xlabel=words.quantity(name, found.shown, found.model.base),
        ylabel="relative log-likelihood",
        ylim=(2.4 * floor, top),
    )
