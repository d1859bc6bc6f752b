"""The pictures of a fit with a formula that set its levels, or its residuals, side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayesburr.common.checks import options_of
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions.inside import level_at
from bayesburr.observations.contents import sample_of
from bayesburr.observations.windows import in_rows
from bayesburr.plots import levels, life, probability, style, terms
from bayesburr.plots.curves import plot_curves
from bayesburr.plots.footing import Footing
from bayesburr.plots.overlay import layered
from bayesburr.plots.paper import plot_paper as plot_one_paper
from bayesburr.plots.paper import plot_papers
from bayesburr.plots.words import CURVES
from bayesburr.results import Fit
from bayesburr.results.findings import Findings, findings

MOVED = "all units moved to this setting by the fit"


def _together(
    parts: Mapping[str, Findings], kind: str, ax: Axes | None, prob: float, **options: Any
) -> Axes:
    if kind == "paper":
        return plot_papers(parts, ax, prob, **options)
    return plot_curves(parts, kind, ax, prob, of_one_fit=True)


def plot_levels(
    kind: str, found: Findings, ax: Axes | None, prob: float, *, by: str | None = None
) -> Axes:
    return _together(_parts(found, by), kind, ax, prob)


def plot_paper(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    by: str | None = None,
    paper: str = "weibull",
    quantities: Any = (),
) -> Axes:
    return _together(_parts(found, by), "paper", ax, prob, paper=paper, quantities=quantities)


def _parts(found: Findings, by: str | None) -> dict[str, Findings]:
    return {label: levels.of_part(found, rows) for label, rows in levels.divided(found, by).items()}


@layered
def plot_settings(
    fits: Sequence[Fit], kind: str, ax: Axes | None, prob: float, **options: Any
) -> Axes:
    """The fit at each of several settings, beside any units that are at it."""
    if kind not in (*CURVES, "paper"):
        raise unknown("kind of plot", kind, [*CURVES, "paper"])
    if len(fits) > 2 * levels.MOST_LEVELS:
        raise InputError(f"{len(fits)} curves are too many to tell apart. Choose fewer settings.")
    options_of(plot_one_paper if kind == "paper" else plot_curves, options, f"the {kind!r} plot")
    whole = findings(fits[0]).at(None)
    style.of(whole.title, whole.shown, short=whole.family.title)
    parts = {}
    for found in map(findings, fits):
        beside, were_moved = levels.at_its_setting(found)
        parts[f"{found.setting}" + " (data moved here)" * were_moved] = beside
    return _together(parts, kind, ax, prob, **options)


def plot_residuals(found: Findings, ax: Axes | None, prob: float, *, by: str | None = None) -> Axes:
    """Under the model, each level's Cox-Snell residuals are a censored exponential sample."""
    rows, ax = levels.rows_of(found), style.axes(ax)
    own = in_rows(found.central(), rows)
    with np.errstate(over="ignore"):
        ends = {
            name: np.where(
                (end > 0) & (end < np.inf), np.exp(level_at(own, end)).clip(1e-12, 1e12), end
            )
            for name in ("lower", "upper", "entry", "cutoff")
            for end in [getattr(rows, name)]
        }
    residuals, reach = rows.changed(**ends, setting=0.0, cause=0.0), []
    for number, (label, chosen) in enumerate(levels.divided(found, by).items()):
        footing = Footing.of(sample_of(residuals[chosen], None, None, False, None))
        if not footing.has_curve:
            continue
        kept, shares = probability.positions(footing, style.MOST_POINTS)
        # Before the first entry no unit was at risk, so that stretch is taken as the model has it.
        seen = footing.entry - np.log1p(shares * np.expm1(footing.entry - footing.cutoff))
        name = style.lead(style.literal(label), whole=label == "all units")
        style.points(ax, footing.estimate.end[kept], seen, label=name, **style.point_style(number))
        reach += [*footing.estimate.end[kept], *seen]
    span = [min(reach, default=0.1), max(reach, default=1.0)]
    ax.plot(span, span, color=style.MUTED, linewidth=1, zorder=0, label="a right model")
    style.log_scale(ax, "x")
    style.log_scale(ax, "y")
    ax.set(xlabel="Cox-Snell residual", ylabel="cumulative hazard of the residuals")
    return ax


def plot_overview(
    found: Findings, ax: Axes | None, prob: float, *, by: str | None = None, use: Any = None
) -> Figure:
    style.refuse_axes(ax, "Name a kind, such as 'sf'.")
    family = found.model.regression
    panels = [lambda ax: plot_levels("sf", found, ax, prob, by=by)]
    if life.stresses(found):
        panels.append(lambda ax: life.plot_life(found, ax, prob, use=use))
    if set(family.coefficients) & set(found.task.free) and (
        len(family.coefficients) > 1 or len(panels) == 1
    ):
        panels.append(lambda ax: terms.plot_coefficients(found, ax, prob))
    if family.effects:
        panels.append(lambda ax: terms.plot_effects(found, ax, prob))
    panels.append(lambda ax: plot_residuals(found, ax, prob, by=by))
    figure, axes = style.wrapped(len(panels), found.title, size=1.25)
    for draw, panel in zip(panels, axes, strict=True):
        draw(panel)
    return figure
