"""Pictures of a posterior."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import numbers, tails
from bayesburr.common.errors import InputError, NoMaximumError, collected, silenced
from bayesburr.common.text import without_slashes
from bayesburr.families.namespace import Array
from bayesburr.methods import fitting
from bayesburr.plots import style
from bayesburr.results import Fit
from bayesburr.results.display import number
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Absolute, Linex, Squared
from bayesburr.results.quantity import named_quantities

_WIDE = 12  # a ratio of quantiles beyond which a parameter is drawn on a log axis
Marks = dict[str, dict[str, float]]


def needs_log_axis(draws: Floats) -> bool:
    low, high = np.quantile(draws, [0.005, 0.995])
    return bool(draws.min() > 0 and high > _WIDE * low)


def density(draws: Array, log: bool) -> tuple[Array, Array]:
    """ArviZ's kernel estimate, of the log of the draws if `log`."""
    from bayesburr.ppl.compat import kernel_density

    grid, heights = kernel_density(np.log(draws) if log else draws)
    return np.exp(np.minimum(grid, 700)) if log else grid, heights


def _marginal(found: Findings, name: str, log: bool) -> tuple[Floats, Floats]:
    if (closed := found.drawn.exact) is None:
        return density(found.drawn.reported()[name].ravel(), log)
    from scipy.stats import gamma

    exact = gamma(closed.shape, scale=1 / closed.rate)
    low, high = np.maximum(exact.ppf([2e-4, 0.9998]), 1e-300)
    grid = np.geomspace(low, high, 400) if log else np.linspace(low, high, 400)
    return grid, exact.pdf(grid) * (grid if log else 1)


def plot_marginal(found: Findings, name: str, ax: Axes, prob: float) -> None:
    """One parameter's posterior, shaded over its interval, with a line at its median."""
    log = needs_log_axis(draws := found.drawn.reported()[name].ravel())
    grid, heights = _marginal(found, name, log)
    if name in found.drawn.chains:
        asked = found.quantity(name)
        (lower, upper), median = (
            found.interval(asked, prob, None),
            found.estimate(asked, Absolute()),
        )
    else:
        lower, upper, median = np.quantile(draws, [*tails(prob), 0.5])
    inside = (grid >= lower) & (grid <= upper)
    ax.plot(grid, heights, color=style.FIT)
    style.band(ax, grid[inside], 0, heights[inside])
    ax.vlines(median, 0, np.interp(median, grid, heights), color=style.FIT, linewidth=1)
    style.number_axis(ax, log)
    ax.set(xlabel=style.literal(name), yticks=[], ylim=(0, 1.08 * heights.max()))
    middle, low, high = (number(float(value), 3) for value in (median, lower, upper))
    ax.set_title(f"median {middle}\n{100 * prob:g}%: {low} to {high}", size="small")


def _marks(found: Findings, mark: Any) -> Marks:
    """Estimates by label, from methods' names or from other results."""
    listed = mark if isinstance(mark, list | tuple) else [mark] * bool(mark)
    named = {each.method if isinstance(each, Fit) else each: each for each in listed}
    fit, given = found.fit, mark if isinstance(mark, Mapping) else named
    marks: Marks = {}
    for label, each in given.items():
        if not isinstance(each, Fit):
            try:
                with silenced():
                    each = _by_another_method(found, each)
            except NoMaximumError:
                marks[f"{label}: none exists"] = {}
                continue
        if each.family != fit.family:
            raise InputError(f"Only fits of {fit.family} can be marked, not of {each.family}.")
        marks[style.literal(label)] = each.params
    return marks


def _by_another_method(found: Findings, method: str) -> Any:
    fit, model = found.fit, found.model
    if len(model.effects) > 1:
        raise NoMaximumError("Only a sampler takes several groupings.")
    varies = {} if model.family is model.base else model.regression.asked
    other: Any = fitting.fit(fit.data, model.base, method, fixed=fit.fixed, **varies)
    return other.at(found.setting.values) if found.setting else other


def _draw_marks(ax: Axes, marks: Marks, name: str, scale: Any = float, line: str = "v") -> None:
    """A line at each estimate; the legend tells of one that lies off the axis."""
    low, high = ax.get_xlim() if line == "v" else ax.get_ylim()
    for i, (label, params) in enumerate(marks.items(), 1):
        with np.errstate(all="ignore"):
            at = scale(params.get(name, np.nan))
        look = {**style.line_style(i), "linewidth": 1.3}
        if low <= at <= high:
            (ax.axvline if line == "v" else ax.axhline)(at, label=label, **look)
        elif name in params or not params:
            ax.plot(
                [], [], label=f"{label}: {number(params[name], 3)}" if params else label, **look
            )


def plot_marginals(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    parameter: str | None = None,
    mark: Any = "mle",
) -> Any:
    names, marks = style.chosen(parameter, list(found.drawn.reported())), _marks(found, mark)
    drawn, panels = style.one_each(names, ax, found.title)
    for name, panel in zip(names, panels, strict=True):
        plot_marginal(found, name, panel, prob)
        _draw_marks(panel, marks, name)
        style.legend(panel)
    return drawn


def plot_prior(
    found: Findings, ax: Axes | None, prob: float, *, parameter: str | None = None
) -> Any:
    found = found.at(None)
    model = found.drawn.model
    with_priors = {*model.priors, *(prior.subject for prior in model.priors.values())}
    names = style.chosen(parameter, [n for n in found.drawn.reported() if n in with_priors])
    prior = model.draw_priors(found.task.marks, 10_000, found.task.generator("prior plot"))
    prior = found.family.reported(prior)
    drawn, panels = style.one_each(names, ax, f"{found.family.title}: prior and posterior")
    for name, panel in zip(names, panels, strict=True):
        before = prior[name][np.isfinite(prior[name]) & (prior[name] != 0)]
        log = needs_log_axis(before) or needs_log_axis(found.drawn.reported()[name].ravel())
        grid, heights = _marginal(found, name, log)
        panel.plot(*density(before, log), "--", color=style.ACCENT, label="prior")
        panel.plot(grid, heights, color=style.FIT, label="posterior")
        style.band(panel, grid, 0, heights)
        style.number_axis(panel, log)
        low, high = np.quantile(before, [0.01, 0.99])
        panel.set_xlim(min(low, grid[0]), max(high, grid[-1]))
        panel.set(xlabel=style.literal(name), yticks=[], ylim=(0, None))
        style.legend(panel)
    return drawn


def _for_arviz(found: Findings) -> tuple[Any, dict[str, Any]]:
    """The chains, in logs where they span decades, and the scale of each."""
    from bayesburr.ppl.compat import inference_data

    logs = {name: needs_log_axis(chain) for name, chain in found.drawn.chains.items()}
    shown = {
        f"log10 {name}" if logs[name] else name: np.log10(chain) if logs[name] else chain
        for name, chain in found.drawn.chains.items()
    }
    scales = {name: np.log10 if log else float for name, log in logs.items()}
    diverging = found.drawn.statistics.get("diverging")
    stats = {} if diverging is None else {"sample_stats": {"diverging": diverging}}
    shown = {without_slashes(name): chain for name, chain in shown.items()}
    return inference_data({"posterior": shown, **stats}, {}), scales


def plot_pairs(found: Findings, ax: Axes | None, prob: float, *, mark: Any = "mle") -> Figure:
    from bayesburr.ppl.compat import pair_panels, sideways

    style.refuse_axes(ax, "Drop it.")
    if len(found.drawn.chains) < 2:
        raise InputError("One parameter has no pairs. Use 'posterior'.")
    (idata, scales), marks = _for_arviz(found), _marks(found, mark)
    panels, names = pair_panels(idata, len(scales), style.FIT), list(scales)
    for column, row in combinations_with_replacement(range(len(names)), 2):
        panel = panels[row][column]
        line = "h" if row == column and sideways(row, len(names)) else "v"
        _draw_marks(panel, marks, names[column], scales[names[column]], line)
        if row == len(names) - 1 and line == "v":
            style.few_ticks(panel, 3)
        if row > column:
            _draw_marks(panel, marks, names[row], scales[names[row]], "h")
        else:
            style.legend(panel)
    return style.shown_once(panels[0][0].figure)


def plot_trace(found: Findings, ax: Axes | None, prob: float, *, mark: Any = "mle") -> Figure:
    from bayesburr.ppl.compat import trace_panels

    style.refuse_axes(ax, "Drop it.")
    (idata, scales), marks = _for_arviz(found), _marks(found, mark)
    panels = trace_panels(idata, len(scales), style.PALETTE)
    for (name, scale), (marginal, _) in zip(scales.items(), panels, strict=True):
        _draw_marks(marginal, marks, name, scale)
        style.legend(marginal)
    return style.shown_once(panels[0][0].figure)


def plot_linex(
    found: Findings, ax: Axes | None, prob: float, *, quantity: Any = None, a: Any = None
) -> Axes:
    asked = named_quantities([next(iter(found.drawn.chains)) if quantity is None else quantity])
    ((label, (what, args)),) = asked.items()
    target = found.quantity(what, args)
    lower, upper = found.interval(target, 0.68, None)
    if np.ndim(lower):
        raise InputError("The Linex plot is of one number. Give the quantity one argument.")
    # Beyond a few times the reciprocal of the posterior's spread, the tails decide everything.
    grid = np.linspace(-2, 3, 41) / (upper - lower or 1.0) if a is None else numbers(a)

    def estimate(a: float) -> float:
        with collected() as doubts:
            try:
                value = float(found.estimate(target, Linex(a) if a else Squared()))
            except InputError:
                return np.nan
        return np.nan if doubts else value

    grid, ax = np.sort(np.ravel(grid)), style.axes(ax)
    values = np.array([estimate(float(a)) for a in grid])
    ax.plot(grid, values, color=style.FIT, label="Linex estimate")
    ax.plot(0, estimate(0), "o", color=style.ACCENT, label="posterior mean")
    if (unsound := ~np.isfinite(values)).any():
        look: dict[str, Any] = {"color": style.MUTED, "alpha": 0.2, "linewidth": 0}
        look["transform"] = ax.get_xaxis_transform()
        ax.fill_between(grid, 0, 1, where=unsound, label="none, or not reliable", **look)
    ax.set(xlabel="a (above 0, overestimating costs more)", ylabel=style.literal(label))
    style.few_ticks(ax)
    style.legend(ax)
    return ax
