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
from bayesburr.plots import reach, style, words
from bayesburr.results import Fit
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Absolute, Linex, Squared
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import named_quantities

_WIDE = 12  # a ratio of quantiles beyond which a parameter is drawn on a log axis
_FEWEST_DRAWS = 5
Marks = dict[str, dict[str, float]]


def needs_log_axis(draws: Floats) -> bool:
    """Draws at zero count as having underflowed."""
    values = reach.finite(draws[draws != 0])
    if not values.size or values.min() < 0:
        return False
    low, high = np.quantile(values, [0.005, 0.995])
    return bool(high > _WIDE * low)


def density(draws: Array, log: bool, span: reach.Span) -> tuple[Array, Array]:
    """ArviZ's kernel estimate within the span, of the log of the draws if `log`."""
    from bayesburr.ppl.compat import kernel_density

    values, (low, high) = reach.scaled(draws, log), reach.scaled(span, log)
    slack = 1e-9 * (high - low)
    inside = values[(values >= low - slack) & (values <= high + slack)]
    if len(np.unique(inside)) < _FEWEST_DRAWS:
        return np.array(span), np.full(2, len(inside) / len(values) / (high - low or 1.0))
    grid, heights = kernel_density(inside)
    return np.exp(grid) if log else grid, heights * len(inside) / len(values)


def _parameter_axis(found: Findings, name: str, ax: Axes, wanted: bool) -> bool:
    if (log := style.number_axis(ax, wanted)) and (found.drawn.reported()[name] < 0).any():
        raise InputError(f"{name} can be negative, and these axes are in logs. Give it new axes.")
    ax.set(xlabel=words.quantity(name, found.shown, found.model.base), yticks=[])
    return log


def _marginal(found: Findings, name: str, log: bool) -> tuple[Floats, Floats]:
    if (closed := found.drawn.exact) is None:
        draws = found.drawn.reported()[name].ravel()
        return density(draws, log, reach.of_draws(draws, log))
    from scipy.stats import gamma

    exact = gamma(closed.shape, scale=1 / closed.rate)
    low, high = np.maximum(exact.ppf([2e-4, 0.9998]), 1e-300)
    grid = np.geomspace(low, high, 400) if log else np.linspace(low, high, 400)
    return grid, exact.pdf(grid) * (grid if log else 1)


def plot_marginal(found: Findings, name: str, ax: Axes, prob: float) -> None:
    """One parameter's posterior, shaded over its interval, with a line at its median."""
    draws = found.drawn.reported()[name].ravel()
    log = _parameter_axis(found, name, ax, needs_log_axis(draws))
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
    ax.plot(grid, heights, label=style.lead(), **style.line_style())
    style.band(ax, grid[inside], 0, heights[inside])
    ax.vlines(median, 0, np.interp(median, grid, heights), color=style.colour(), linewidth=1)
    reach.hold(ax, "x", (grid[0], grid[-1]))
    ax.set(ylim=(0, 1.08 * heights.max()))
    # Enough digits to tell the ends of a narrow interval apart.
    digits = int(np.clip(2 + np.log10(1 + abs(median) / (upper - lower or np.inf)), 3, 9))
    middle, low, high = (style.spelt(float(value), digits) for value in (median, lower, upper))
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
        # The first is drawn as data are, so that it takes no colour from a later plot.
        look: dict[str, Any] = (
            {"color": style.ink(), "linestyle": "--"} if i == 1 else style.line_style(i - 1)
        )
        if low <= at <= high:
            (ax.axvline if line == "v" else ax.axhline)(at, label=label, **look)
        elif name in params or not params:
            ax.plot(
                [], [], label=f"{label}: {style.spelt(params[name])}" if params else label, **look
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
    return drawn


def plot_prior(
    found: Findings, ax: Axes | None, prob: float, *, parameter: str | None = None
) -> Any:
    found = found.at(None)
    model = found.drawn.model
    with_priors = {*model.priors, *(prior.subject for prior in model.priors.values())}
    names = style.chosen(parameter, [n for n in found.drawn.reported() if n in with_priors])
    prior = model.draw_priors(found.task.marks, 40_000, found.task.generator("prior plot"))
    prior = found.family.reported(prior)
    drawn, panels = style.one_each(names, ax, f"{found.family.title}: prior and posterior")
    for name, panel in zip(names, panels, strict=True):
        before, after = prior[name][~np.isnan(prior[name])], found.drawn.reported()[name].ravel()
        log = _parameter_axis(found, name, panel, needs_log_axis(before) or needs_log_axis(after))
        grid, heights = _marginal(found, name, log)
        span = _span_of_both(before, (grid[0], grid[-1]), log)
        beyond = np.mean((before < span[0]) | (before > span[1]))
        label = "prior" + f", {beyond:.0%} of it off the axis" * bool(beyond > 0.05)
        # The estimate is poorest at its ends, which are therefore put out of sight.
        x, y = density(before, log, reach.around(span, before, log, 0.2))
        panel.plot(x, y, "--", color=style.colour(1), label=style.lead(label, whole=False))
        panel.plot(grid, heights, color=style.colour(), label=style.lead("posterior", whole=False))
        style.band(panel, grid, 0, heights)
        reach.hold(panel, "x", span, 0.02)
        panel.set(ylim=(0, 1.08 * max(heights.max(), y.max())))
    return drawn


def _span_of_both(prior: Floats, posterior: reach.Span, log: bool) -> reach.Span:
    """The posterior and the prior near it; if the two are apart, the gap between them too."""
    first, last = quantiles(prior, [0.01, 0.99])
    core = [*posterior, *[first] * bool(first > posterior[1]), *[last] * bool(last < posterior[0])]
    near = reach.around(core, [first, last], log, 6)
    return reach.around(core, near, log, 0, 1e3) if log else near


def _for_arviz(found: Findings) -> tuple[Any, dict[str, Any]]:
    """The chains, in logs where they span decades, and the scale of each."""
    from bayesburr.ppl.compat import inference_data

    logs = {name: needs_log_axis(chain) for name, chain in found.drawn.chains.items()}
    shown = {
        f"log10 {name}" if logs[name] else name: np.log10(chain.clip(1e-300, 1e300))
        if logs[name]
        else chain
        for name, chain in found.drawn.chains.items()
    }
    scales = {name: np.log10 if log else float for name, log in logs.items()}
    diverging = found.drawn.statistics.get("diverging")
    stats = {} if diverging is None else {"sample_stats": {"diverging": diverging}}
    shown = {style.literal(without_slashes(name)): chain for name, chain in shown.items()}
    return inference_data({"posterior": shown, **stats}, {}), scales


def plot_pairs(found: Findings, ax: Axes | None, prob: float, *, mark: Any = "mle") -> Figure:
    from bayesburr.ppl.compat import pair_panels, sideways

    style.refuse_axes(ax, "Drop it.")
    if len(found.drawn.chains) < 2:
        raise InputError("One parameter has no pairs. Use 'posterior'.")
    (idata, scales), marks = _for_arviz(found), _marks(found, mark)
    panels, names = pair_panels(idata, len(scales), style.colour()), list(scales)
    spans = [
        reach.of_draws(each.values.ravel(), False) for each in idata.posterior.data_vars.values()
    ]
    for column, row in combinations_with_replacement(range(len(names)), 2):
        panel = panels[row][column]
        line = "h" if row == column and sideways(row, len(names)) else "v"
        reach.hold(panel, "x" if line == "v" else "y", spans[column])
        if row == column and line == "v":
            panel.set(ylabel="", yticks=[])
        if row > column:
            reach.hold(panel, "y", spans[row])
        _draw_marks(panel, marks, names[column], scales[names[column]], line)
        if row == len(names) - 1 and line == "v":
            style.few_ticks(panel, 3)
        if row > column:
            _draw_marks(panel, marks, names[row], scales[names[row]], "h")
            for mark in panel.lines:  # the marginals' legends name them
                mark.set_label("_")
    return style.shown_once(panels[0][0].figure)


def plot_trace(found: Findings, ax: Axes | None, prob: float, *, mark: Any = "mle") -> Figure:
    from bayesburr.ppl.compat import trace_panels

    style.refuse_axes(ax, "Drop it.")
    (idata, scales), marks = _for_arviz(found), _marks(found, mark)
    colours = [style.colour(chain) for chain in range(idata.posterior.sizes["chain"])]
    panels = trace_panels(idata, len(scales), colours)
    for (name, scale), (marginal, _) in zip(scales.items(), panels, strict=True):
        _draw_marks(marginal, marks, name, scale)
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
    ax.plot(grid, values, label=style.lead("Linex estimate"), **style.line_style())
    if np.isfinite(mean := estimate(0)):
        ax.plot(0, mean, "o", color=style.colour(), label="posterior mean")
    if (unsound := ~np.isfinite(values)).any():
        look: dict[str, Any] = {"color": style.MUTED, "alpha": 0.2, "linewidth": 0}
        look["transform"] = ax.get_xaxis_transform()
        ax.fill_between(grid, 0, 1, where=unsound, label="none, or not reliable", **look)
    ax.set_xlabel("a (above 0, overestimating costs more)")
    ax.set_ylabel(words.quantity(label, found.shown, found.model.base))
    reach.hold(ax, "y", reach.around([lower, upper], values, False, 10))
    style.few_ticks(ax)
    return ax
