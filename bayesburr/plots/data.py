"""A first look at a sample, before any model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.errors import InputError, unknown
from bayesburr.families.namespace import Array
from bayesburr.observations import Sample
from bayesburr.observations.nonparametric import Empirical, empirical
from bayesburr.plots import style
from bayesburr.plots.curves import TimeAxis, corners, histogram, staircase


def plot_sample(sample: Sample, kind: str | None, ax: Axes | None) -> Any:
    if kind is not None and kind not in _KINDS:
        raise unknown("kind of plot", kind, _KINDS)
    if not sample._rows.total(~sample._rows.right_censored):
        raise InputError("No unit has failed, so there is nothing to draw. Fit with 'bayes'.")
    estimate = empirical(sample._rows)
    if kind is not None:
        _KINDS[kind](sample, estimate, ax := style.axes(ax))
        return ax
    style.refuse_axes(ax, "Name a kind, such as 'ttt'.")
    figure, panels = style.wrapped(4, repr(sample))
    for draw, panel in zip(_KINDS.values(), panels, strict=True):
        draw(sample, estimate, panel)
    return figure


def plot_data_of(kind: str, fit: Any, ax: Axes | None, prob: float) -> Axes:
    if not isinstance(fit.data, Sample):
        raise InputError("This plot needs a sample, and records are none. Try 'records'.")
    return plot_sample(fit.data, kind, ax)


def _survival(sample: Sample, estimate: Empirical, ax: Axes) -> None:
    staircase(ax, sample._rows, estimate, "sf")
    TimeAxis.of(sample._rows).apply(ax, sample)
    ax.set(ylabel="survival", ylim=(0, 1.02))
    style.legend(ax)


def total_time_on_test(estimate: Empirical) -> tuple[Array, Array]:
    """The scaled transform: the area under the survival curve, against the share failed."""
    times, cdf = (estimate.start + estimate.end) / 2, np.append(0.0, estimate.cdf)
    area = np.append(0.0, np.cumsum(np.diff(times, prepend=0.0) * (1 - cdf[:-1])))
    return cdf / cdf[-1], area / area[-1]


def _ttt(sample: Sample, estimate: Empirical, ax: Axes) -> None:
    shares, area = total_time_on_test(estimate)
    kept = style.thinned(len(shares))
    ax.plot(shares[kept], area[kept], color=style.FIT, label="data")
    ax.plot([0, 1], [0, 1], "--", color=style.MUTED, linewidth=1, label="constant hazard")
    ax.set(xlabel="share of failures", ylabel="scaled total time on test", xlim=(0, 1), ylim=(0, 1))
    ax.set_title("concave: hazard rises; convex: it falls", size="small")
    style.legend(ax, loc="lower right")


def _kernel(sample: Sample, estimate: Empirical, ax: Axes) -> None:
    """Kernels in log time, weighted by the nonparametric estimate, so censoring is allowed for."""
    from scipy.stats import gaussian_kde

    time, kept = TimeAxis.of(sample._rows), style.thinned(len(estimate.cdf))
    histogram(ax, sample._rows, estimate, time)
    logs = np.log((estimate.start + estimate.end)[kept] / 2)
    mass = np.diff(estimate.cdf[kept], prepend=0.0)
    if (mass > 1e-9).sum() > 1:
        of_log = mass.sum() * gaussian_kde(logs, weights=mass)(np.log(time.grid))
        density = of_log * np.log(10) if time.log else of_log / time.grid
        ax.plot(time.grid, density, color=style.FIT, label="kernel estimate")
    time.apply(ax, sample)
    ax.set(ylabel="density per decade" if time.log else "density", ylim=(0, None))
    style.legend(ax)


def _box(sample: Sample, estimate: Empirical, ax: Axes) -> None:
    """Quartiles of the nonparametric estimate; those that censoring hides are left off."""
    times, cdf = corners(sample._rows, estimate, 0.0)
    first, median, third = np.interp([0.25, 0.5, 0.75], cdf, times, right=np.nan)
    seen = estimate.end[style.thinned(len(estimate.end))]
    time = TimeAxis.of(sample._rows)
    scale = np.log if time.log else np.positive
    reach = 1.5 * (scale(third) - scale(first))
    far = (scale(seen) < scale(first) - reach) | (scale(seen) > scale(third) + reach)
    box = {"q1": first, "med": median, "q3": third, "fliers": seen[far]}
    box |= {"whislo": seen[~far].min(initial=first), "whishi": seen[~far].max(initial=third)}
    if np.isnan(third):
        known = [value for value in (first, median) if not np.isnan(value)]
        ax.vlines(known, 0.8, 1.2, color=style.FIT)
        style.points(ax, seen, np.ones(len(seen)))
        ax.set_title(f"censored at {cdf[-1]:.0%}: lines mark the quartiles reached", size="small")
    else:
        ax.bxp([box], orientation="horizontal", widths=0.4, medianprops={"color": style.FIT})
    time.apply(ax, sample)
    ax.set(yticks=[], ylim=(0.5, 1.5))


_KINDS = {"kde": _kernel, "sf": _survival, "box": _box, "ttt": _ttt}
