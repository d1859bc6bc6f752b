"""Which function draws each kind of plot."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayesburr.assess.compared import Compared
from bayesburr.common.checks import options_of
from bayesburr.common.errors import InputError, collected, say, unknown
from bayesburr.observations import Records
from bayesburr.observations.records import Kind
from bayesburr.plots import (
    data,
    levels,
    life,
    posterior,
    predictive,
    probability,
    regression,
    series,
    style,
    tails,
    terms,
)
from bayesburr.plots.curves import plot_curves
from bayesburr.plots.failures import plot_failures
from bayesburr.plots.forest import plot_forest
from bayesburr.plots.overlay import layered
from bayesburr.plots.paper import plot_paper, plot_papers
from bayesburr.plots.profile import plot_profile
from bayesburr.plots.records import plot_records
from bayesburr.plots.windowing import in_its_window
from bayesburr.plots.words import CURVES
from bayesburr.results import Fit
from bayesburr.results.findings import Findings, findings
from bayesburr.results.outlook import is_of_records


def _curve(kind: str, found: Findings, ax: Axes | None, prob: float) -> Axes:
    return plot_curves({found.family.title: found}, kind, ax, prob)


def _overview(found: Findings, ax: Axes | None, prob: float) -> Figure:
    style.refuse_axes(ax, "Name a kind, such as 'sf'.")
    names = list(found.posterior.reported()) if found.posterior else []
    curves = "records" if isinstance(found.shown, Records) else "pdf", "sf", "hazard"
    figure, rows = style.panels(*filter(None, [len(names), len(curves)]), title=found.title)
    for name, panel in zip(names, rows[0], strict=False):
        posterior.plot_marginal(found, name, panel, prob)
    for kind, panel in zip(curves, rows[-1], strict=True):
        _OF_ANY_FIT[kind](found, panel, prob)
    return figure


def _overview_of_a_trend(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    calibrate: bool = False,
    records: Kind | None = None,
) -> Figure:
    style.refuse_axes(ax, "Name a kind, such as 'trend'.")
    ahead = [plot_records, series.plot_wait] if is_of_records(found) else []
    figure, rows = style.panels(*filter(None, [1, len(ahead)]), title=found.title)
    figure.set_size_inches(figure.get_size_inches() * 1.15)
    with collected() as doubts:
        for draw, panel in zip([series.plot_trend, *ahead], chain(*rows), strict=True):
            draw(found, panel, prob, calibrate=calibrate, records=records)
    say(doubts[:1])
    return figure


_OF_A_TAIL: dict[str, Callable[..., Any]] = {
    "tail": tails.plot_tail,
    "return_level": tails.plot_return_level,
    "mean_excess": tails.plot_mean_excess,
}
# Each is called as draw(found, ax, prob, **options), with its keyword-only parameters as options.
_OF_ANY_FIT: dict[str, Callable[..., Any]] = {
    "overview": _overview,
    **{kind: partial(_curve, kind) for kind in CURVES},
    "pp": probability.plot_pp,
    "qq": probability.plot_qq,
    "paper": plot_paper,
    **_OF_A_TAIL,
    "profile": plot_profile,
    "records": plot_records,
    "wait": series.plot_wait,
    "trend": series.plot_trend,
    "failures": plot_failures,
    **{kind: partial(data.plot_data_of, kind) for kind in ("ttt", "box", "kde")},
}
_OF_A_POSTERIOR: dict[str, Callable[..., Any]] = {
    "posterior": posterior.plot_marginals,
    "pairs": posterior.plot_pairs,
    "trace": posterior.plot_trace,
    "prior": posterior.plot_prior,
    "linex": posterior.plot_linex,
    "prior_predictive": partial(predictive.plot_predictive, "prior"),
    "posterior_predictive": partial(predictive.plot_predictive, "posterior"),
}


_OF_A_FORMULA: dict[str, Callable[..., Any]] = {
    "life": life.plot_life,
    "coefficients": terms.plot_coefficients,
    "effects": terms.plot_effects,
    "residuals": regression.plot_residuals,
}
# In place of the plots of one law, for a regression that is not at a setting.
_OF_ALL_SETTINGS: dict[str, Callable[..., Any]] = {
    "overview": regression.plot_overview,
    **{kind: partial(regression.plot_levels, kind) for kind in CURVES},
    "paper": regression.plot_paper,
    **dict.fromkeys(["pp", "qq"], regression.plot_residuals),
}


@layered
def plot_fit(fit: Fit, kind: str | None, ax: Axes | None, prob: float, **options: Any) -> Any:
    found, kind = findings(fit), kind or "overview"
    style.of(found.title, found.shown, short=found.family.title)
    kinds = _OF_ANY_FIT | _OF_A_POSTERIOR | _OF_A_FORMULA
    kinds |= _OF_ALL_SETTINGS if found.needs_a_setting else {}
    if found.needs_a_setting and found.task.has_trend:
        kinds["overview"] = _overview_of_a_trend
    if kind == "life" and isinstance(found.task.data, Records):
        raise InputError("The 'life' plot is of a sample, and records are none. Try 'trend'.")
    if kind not in kinds:
        raise unknown("kind of plot", kind, kinds)
    if kind in _OF_A_POSTERIOR and not found.posterior:
        raise InputError(f"method={fit.method!r} has no posterior to plot. Use method='bayes'.")
    options_of(kinds[kind], options, f"the {kind!r} plot")
    if kind in _OF_A_FORMULA and found.family is found.model.base:
        raise InputError(f"The {kind!r} plot is of a fit with covariates. Give bb.fit a formula=.")
    if kind in _OF_A_TAIL and found.needs_a_setting:
        found.model.regression.refuse()
    of_a_law = kind in _OF_ALL_SETTINGS | _OF_A_TAIL
    if found.needs_a_setting:
        of_a_law = kind in (*CURVES, "paper")
    if not of_a_law:
        return kinds[kind](found.whole() if found.window else found, ax, prob, **options)
    if not found.setting:
        found = found if found.needs_a_setting else in_its_window(found)
        return kinds[kind](found, ax, prob, **options)
    found, were_moved = levels.at_its_setting(found)
    drawn = kinds[kind](found, ax, prob, **options)
    if were_moved:
        (drawn.axes[-2] if kind == "overview" else drawn).set_title(regression.MOVED, size="small")
    return drawn


def _beside_its_data(found: Findings) -> tuple[Findings, bool]:
    """Also whether the data were moved to the fit's setting."""
    if found.needs_a_setting:
        example = found.model.regression.example
        raise InputError(f"Curves are compared at one setting. Give compare at=dict({example}).")
    return levels.at_its_setting(found) if found.setting else (in_its_window(found), False)


def _compared(comparison: Compared, draw: Callable[[dict[str, Findings]], Axes]) -> Axes:
    each = {", ".join(key): _beside_its_data(findings(fit)) for key, fit in comparison.fits.items()}
    ax = draw({label: found for label, (found, _) in each.items()})
    if moved := dict.fromkeys(str(found.setting) for found, were in each.values() if were):
        title = f"all units moved to {'; '.join(moved)} by each fit"
        ax.set_title(style.literal(title), size="small", wrap=True)
    return ax


def _compared_curves(kind: str, comparison: Compared, ax: Axes | None) -> Axes:
    return _compared(comparison, lambda fits: plot_curves(fits, kind, ax, comparison.prob))


def _compared_papers(
    comparison: Compared, ax: Axes | None, *, paper: str = "weibull", quantities: Any = None
) -> Axes:
    known, asked = comparison.quantities, quantities
    if asked is None:
        # Some of a table's may be parameters that only one family has.
        names = {
            name for fit in comparison.fits.values() for name in findings(fit).family.parameters
        }
        asked = {label: (what, *args) for label, (what, args) in known.items() if what not in names}
    prob = comparison.prob
    return _compared(comparison, lambda f: plot_papers(f, ax, prob, paper, asked, bands=False))


_OF_A_COMPARISON: dict[str, Callable[..., Any]] = {
    **{kind: partial(_compared_curves, kind) for kind in CURVES},
    "paper": _compared_papers,
    "forest": plot_forest,
}


@layered
def plot_comparison(comparison: Compared, kind: str, ax: Axes | None, **options: Any) -> Any:
    if kind not in _OF_A_COMPARISON:
        raise unknown("kind of plot", kind, _OF_A_COMPARISON)
    options_of(_OF_A_COMPARISON[kind], options, f"the {kind!r} plot")
    style.of("comparison", *(fit.data for fit in comparison.fits.values()))
    return _OF_A_COMPARISON[kind](comparison, ax, **options)
