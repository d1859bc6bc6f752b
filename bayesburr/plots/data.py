"""A first look at a sample, before any model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, unknown
from bayesburr.families.namespace import Formula
from bayesburr.observations import Sample
from bayesburr.observations.contents import contents, rows_of
from bayesburr.plots import style, words
from bayesburr.plots.footing import Footing
from bayesburr.plots.normal import plot_normal_qq
from bayesburr.plots.observed import (
    TimeAxis,
    cells,
    corners,
    end_of_watch,
    histogram,
    staircase,
    survival_limits,
)
from bayesburr.plots.overlay import layered
from bayesburr.results.findings import Findings


@layered
def plot_sample(sample: Sample, kind: str | None, ax: Axes | None) -> Any:
    style.of("data", sample)
    return _draw(sample, kind, ax)


def _draw(sample: Sample, kind: str | None, ax: Axes | None) -> Any:
    if kind is not None and kind not in _KINDS:
        raise unknown("kind of plot", kind, _KINDS)
    rows = rows_of(sample)
    if not rows.total(~rows.right_censored):
        raise InputError("No unit has failed, so there is nothing to draw. Fit with 'bayes'.")
    footing = Footing.of(sample)
    if kind is not None:
        _KINDS[kind](footing, ax := style.axes(ax))
        return ax
    style.refuse_axes(ax, "Name a kind, such as 'ttt'.")
    figure, panels = style.wrapped(4, repr(sample))
    for draw, panel in zip(_OVERVIEW.values(), panels, strict=True):
        draw(footing, panel)
    return figure


def plot_data_of(kind: str, found: Findings, ax: Axes | None, prob: float) -> Axes:
    if not isinstance(found.shown, Sample):
        raise InputError("This plot needs a sample, and records are none. Try 'records'.")
    return _draw(found.shown, kind, ax)


def _survival(footing: Footing, ax: Axes) -> None:
    look = {"color": style.colour(), "linewidth": 1.5, "marks": "censored"}
    survival_limits(
        ax, staircase(ax, footing, "sf", label=style.lead(footing.estimate.name), **look)
    )
    TimeAxis.of(ax, footing).apply(ax, footing.data)
    ax.set_ylabel(footing.label(words.curve("sf", footing.data)))


def total_time_on_test(footing: Footing) -> tuple[Floats, Floats]:
    """The scaled transform: the area under the survival curve, against the share failed."""
    times, cdf = corners(footing)
    area = np.append(0.0, np.cumsum(np.diff(times) * (1 - (cdf[1:] + cdf[:-1]) / 2)))
    cdf, area = cdf[:-1:2], area[:-1:2]  # at the start, and at the top of each step
    return cdf / cdf[-1], area / area[-1]


def _ttt(footing: Footing, ax: Axes) -> None:
    shares, area = total_time_on_test(footing)
    kept = style.thinned(len(shares))
    ax.plot(shares[kept], area[kept], label=style.lead("data"), **style.line_style())
    ax.plot([0, 1], [0, 1], "--", color=style.MUTED, linewidth=1, label="constant hazard")
    ax.set(xlabel="share of failures", xlim=(0, 1), ylim=(0, 1))
    ax.set_ylabel(footing.label("scaled total time on test"))
    reading = "concave: hazard rises; convex: it falls"
    ax.set_title(
        reading + "\na cutoff alone makes it rise" * (footing.cutoff < np.inf), size="small"
    )


def _kernels(footing: Footing) -> Formula | None:
    """The density of log time, by kernels weighted by the nonparametric estimate."""
    from scipy.stats import gaussian_kde

    rows, cdf = footing.rows, footing.estimate.cdf
    kept = style.thinned(len(cdf))
    (start, end), mass = (ends[kept] for ends in cells(footing)), np.diff(cdf[kept], prepend=0.0)
    if (mass > 1e-9).sum() < 2:
        return None
    # Scott's rule, in which a step counts for as many units as share it.
    failures = rows.total(~rows.right_censored)
    size = (
        mass.sum() ** 2 / (mass @ mass) * max(failures / (np.diff(cdf, prepend=0) > 1e-9).sum(), 1)
    )
    pieces = style.MOST_POINTS // len(mass) if (start < end).any() else 1
    centres = start[:, None] + np.outer(end - start, (np.arange(pieces) + 0.5) / pieces)
    smooth = gaussian_kde(np.log(centres).ravel(), size**-0.2, np.repeat(mass, pieces))
    # The density goes on where the watch starts or stops, so kernels are folded back there.
    walls = np.log([wall for wall in (footing.entry, end_of_watch(footing)) if 0 < wall < np.inf])
    return lambda at: mass.sum() * (smooth(at) + sum(smooth(2 * wall - at) for wall in walls))


def _density(footing: Footing, ax: Axes) -> None:
    histogram(ax, footing, time := TimeAxis.of(ax, footing))
    if of_log := _kernels(footing):
        grid = np.unique(np.clip(time.grid, footing.entry, end_of_watch(footing)))
        density = of_log(np.log(grid)) * (np.log(10) if time.log else 1 / grid)
        ax.plot(grid, density, label=style.lead("kernel estimate"), **style.line_style())
    time.apply(ax, footing.data)
    ax.set(ylabel=footing.label(words.curve("pdf", footing.data, time.log)), ylim=(0, None))


def _quartiles(footing: Footing) -> Floats:
    """Where the estimate stays level at one, the middle of that stretch; nan if not reached."""
    (times, cdf), shares = corners(footing), np.array([0.25, 0.5, 0.75])
    reached, left = (np.interp(shares + e, cdf, times, right=np.nan) for e in (-1e-10, 1e-10))
    return np.where(np.isnan(left), reached, (reached + left) / 2)


def _box(footing: Footing, ax: Axes) -> None:
    """Quartiles of the nonparametric estimate; those that censoring hides are left off."""
    estimate, time = footing.estimate, TimeAxis.of(ax, footing)
    first, median, third = _quartiles(footing)
    seen = estimate.end[style.thinned(len(estimate.end))]
    scale = np.log if time.log else np.positive
    reach = 1.5 * (scale(third) - scale(first))
    far = (scale(seen) < scale(first) - reach) | (scale(seen) > scale(third) + reach)
    box = {"q1": first, "med": median, "q3": third, "fliers": seen[far]}
    box |= {"whislo": seen[~far].min(initial=first), "whishi": seen[~far].max(initial=third)}
    row, remarks = 1 - len(style.layer().earlier), [footing.condition]
    given = contents(footing.data).given
    if running := given.total(given.right_censored):
        share = _percent(running / footing.data.n)
        remarks.append(f"{share} are censored ({running:,} of {footing.data.n:,})")
    if np.isnan(third):
        known = [value for value in (first, median) if not np.isnan(value)]
        ax.vlines(known, row - 0.2, row + 0.2, color=style.colour(), label=style.lead())
        style.points(ax, seen, np.full(len(seen), row), color=style.colour())
        marked = "lines mark quartiles" if known else "no quartile"
        remarks.append(f"the cdf reaches {_percent(estimate.cdf[-1])}: {marked}")
    else:
        line = {"color": style.colour()}
        look: dict[str, Any] = dict.fromkeys(["boxprops", "whiskerprops", "capprops"], line)
        look["medianprops"] = {**line, "linewidth": 2.5}
        look["flierprops"] = {"markeredgecolor": style.colour(), "markersize": 4}
        drawn = ax.bxp(
            [box], [row], widths=0.4, orientation="horizontal", manage_ticks=False, **look
        )
        drawn["medians"][0].set_label(style.lead())
    ax.set_title("\n".join(filter(None, remarks)), size="small")
    time.apply(ax, footing.data)
    ax.set(yticks=[], ylim=(row - 0.5, row + 0.5))


def _percent(share: float) -> str:
    """With enough decimals not to round to 0 or to 100."""
    decimals = max(-int(np.floor(np.log10(100 * min(share, 1 - share)))), 1)
    return f"{share:.{decimals}%}"


_OVERVIEW = {"kde": _density, "sf": _survival, "box": _box, "ttt": _ttt}
_KINDS = _OVERVIEW | {"qq": plot_normal_qq}
