"""Pictures of results. Importing this imports Matplotlib."""

from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayesburr.errors import InputError, unknown
from bayesburr.observations import Records
from bayesburr.plots import style
from bayesburr.plots.curves import LABELS, plot_curves
from bayesburr.plots.forest import plot_forest
from bayesburr.plots.posterior import plot_marginal
from bayesburr.plots.records import plot_records

if TYPE_CHECKING:
    from bayesburr.results import Fit


def plot_fit(fit: "Fit", kind: str | None, ax: Axes | None, prob: float, **options: Any) -> Any:
    if kind == "records":
        return plot_records(fit, ax, prob, **options)
    if kind in LABELS:
        return plot_curves({fit._family.title: fit}, kind, ax, prob)
    if kind not in (None, "posterior"):
        raise unknown("kind of plot", kind, [*LABELS, "posterior", "records"])
    if ax is not None:
        raise InputError("This plot has several panels, so takes no ax. Name a kind, such as 'sf'.")
    if kind == "posterior" and not hasattr(fit, "_draws"):
        raise InputError(f"method={fit.method!r} has no posterior to plot. Use method='bayes'.")
    first = "records" if isinstance(fit.data, Records) else "pdf"
    return _overview(fit, prob, curves=(first, "sf", "hazard") if kind is None else ())


def plot_comparison(comparison: Any, kind: str, ax: Axes | None, **options: Any) -> Any:
    if kind == "forest":
        return plot_forest(comparison, ax, **options)
    if kind not in LABELS:
        raise unknown("kind of plot", kind, [*LABELS, "forest"])
    fits = {", ".join(key): fit for key, fit in comparison.fits.items()}
    return plot_curves(fits, kind, ax, comparison._prob)


def _overview(fit: Any, prob: float, curves: tuple[str, ...]) -> Figure:
    names = list(getattr(fit, "_chains", ()))
    figure, rows = style.panels(*filter(None, [len(names), len(curves)]), title=fit._title)
    for name, ax in zip(names, rows[0], strict=False):
        plot_marginal(fit, name, ax, prob)
    for kind, ax in zip(curves, rows[-1], strict=False):
        plot_fit(fit, kind, ax, prob)
    return figure
