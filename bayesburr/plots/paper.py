"""Probability paper, out to the lives that are asked about."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import is_number
from bayesburr.common.errors import InputError, silenced, unknown
from bayesburr.families.namespace import Array
from bayesburr.plots import estimates, reach, style, words
from bayesburr.plots.footing import Footing, footings_of
from bayesburr.plots.observed import TimeAxis
from bayesburr.plots.probability import observed_positions
from bayesburr.results.findings import Findings
from bayesburr.results.quantity import named_quantities

# Against log time, each makes its own family's cdf a straight line.
_PAPERS = {
    "weibull": lambda p: np.log(-np.log1p(-p)),
    "lognormal": special.ndtri,
    "loglogistic": special.logit,
    "gumbel": lambda p: -np.log(-np.log(p)),  # against time itself
}
_DECADES = 10.0 ** np.arange(-10, 1)
# The roundest come first, and the others fill what room is left.
_PERCENTS = [50, 10, 90, *_DECADES[::-1], 99, 99.9, 99.999, 25, 75, *5 * _DECADES, *2 * _DECADES]
_PERCENTS += [30, 70, 95, 20, 40, 60, 80]
_GIVE_A_TIME = {"ppf", "isf", "median", "mean"}
_TAKE_A_TIME = {"sf", "cdf", "pdf", "hazard", "cumhazard", "logsf", "logcdf"}
_FURTHEST = 1e9  # times beyond the failures
_MARKERS = "Ds^vPX"


def _height(paper: str, share: Array) -> Array:
    return _PAPERS[paper](np.clip(share, 1e-300, 1 - 1e-16))


class _Percents(ticker.Locator):
    """Round percentages, chosen afresh when a later plot or the user moves the limits."""

    def __init__(self, paper: str) -> None:
        self._heights = _height(paper, np.array(_PERCENTS) / 100)

    def __call__(self) -> Array:
        assert self.axis
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Array:
        ticks: list[float] = []
        for at in self._heights[(self._heights > vmin) & (self._heights < vmax)]:
            if all(abs(at - other) > (vmax - vmin) / 13 for other in ticks):
                ticks.append(at)
        return np.sort(ticks)

    def spelt(self, at: float, _: Any) -> str:
        return f"{_PERCENTS[np.abs(self._heights - at).argmin()]:g}"


class _Asked(NamedTuple):
    label: str
    time: float
    answer: str = ""


def _asked(found: Findings, quantities: Any) -> Iterator[_Asked]:
    """The time that each quantity gives or takes. Others, such as parameters, have no place."""
    listed = [quantities] if is_number(quantities) else quantities
    if isinstance(listed, list):
        listed = [("cdf", each) if is_number(each) else each for each in listed]
    for label, (what, args) in named_quantities(listed).items():
        if what in found.model.base.parameters or what in found.family.parameters:
            continue
        quantity = found.quantity(what, args)
        if quantity.method in _TAKE_A_TIME:
            if not (is_number(args[0]) and 0 < args[0] < np.inf):
                raise InputError(f"Paper can reach a positive time, and not {args[0]!r}.")
            yield _Asked(label, float(args[0]))
        elif quantity.method in _GIVE_A_TIME:
            with silenced():
                time = float(estimates.curve(found, quantity, 0.5, median=True)[0])
            answer = f" = {style.spelt(time)}" + " (posterior median)" * bool(found.posterior)
            yield _Asked(label, time, answer if time < np.inf else " is never reached")


def plot_paper(
    found: Findings, ax: Axes | None, prob: float, *, paper: str = "weibull", quantities: Any = ()
) -> Axes:
    return plot_papers({found.family.title: found}, ax, prob, paper, quantities)


def plot_papers(
    fits: Mapping[str, Findings],
    ax: Axes | None,
    prob: float,
    paper: str = "weibull",
    quantities: Any = (),
    bands: bool = True,
) -> Axes:
    """Each labelled fit over its own points. Among several, one with no failure has a line only."""
    if paper not in _PAPERS:
        raise unknown("paper", paper, _PAPERS)
    style.layer().set_frame(f"{paper.capitalize()} paper")
    footings = footings_of(fits)
    drawn = {label: found for label, found in fits.items() if footings[label].has_curve}
    points = {footings[label]: observed_positions(f)[1:] for label, f in (drawn or fits).items()}
    times, shares = (np.concatenate([each[j] for each in points.values()]) for j in (0, 1))
    asked = {label: list(_asked(found, quantities or ())) for label, found in fits.items()}
    near = (
        max(times.min() / _FURTHEST, min(each.entry for each in footings.values())),
        min(times.max() * _FURTHEST, max(each.cutoff for each in footings.values())),
    )
    wanted = [a.time for each in asked.values() for a in each if near[0] < a.time < near[1]]
    ax, time = style.axes(ax), _time_axis(np.append(times, wanted), paper)
    distinct = list(dict.fromkeys(footings.values()))
    one_window = len({each.condition for each in distinct}) == 1
    heights = [_height(paper, shares)]
    for place, (label, found) in enumerate(fits.items()):
        footing, look = footings[label], style.line_style(place)
        own, failed = points.pop(footing, (times[:0], times[:0]))
        if len(own):
            marks = {"label": "data"} if len(distinct) == 1 else style.point_style(place)
            style.points(ax, own, _height(paper, failed), **marks)
        grid = estimates.affordable(found, np.union1d(time.grid, own[style.thinned(len(own), 40)]))
        grid = np.union1d(grid, wanted)
        grid = grid[(grid > footing.entry) & (grid < footing.cutoff)]
        # A posterior's median line passes through the median of every life.
        line, band = footing.curve(found, "cdf", grid, prob, median=True)
        name = style.literal(label if one_window else f"{label} {footing.condition}".strip())
        ax.plot(grid, line := _height(paper, line), label=style.lead(name, len(fits) == 1), **look)
        if band is not None and (bands or len(fits) == 1):
            ends = (_height(paper, end) for end in band)
            style.band(ax, grid, *ends, **style.band_look(found, prob, place, len(fits)))
        heights.append(_mark(ax, asked[label], grid, line, look["color"], len(fits) == 1))
    time.apply(ax, found.shown)
    _rule(ax, paper, np.concatenate(heights), footing if one_window else None, found)
    return ax


def _time_axis(times: Floats, paper: str) -> TimeAxis:
    first, last = float(times.min()), float(times.max())
    if paper == "gumbel":
        margin = 0.1 * (last - first or last)
        return TimeAxis(np.linspace(max(first - margin, first / 2), last + margin, 150), False)
    margin = min(max(last / first, 1.2) ** 0.1, 3)
    return TimeAxis(np.geomspace(first / margin, last * margin, 150), True)


def _mark(
    ax: Axes, asked: list[_Asked], grid: Floats, line: Floats, colour: Any, alone: bool
) -> Floats:
    """Mark what was asked on the line, and return the heights that are to be shown."""
    heights = []
    for place, (label, time, answer) in enumerate(asked):
        at = line[grid == time]
        # Beyond these heights a probability has run out of digits.
        shown = bool(at.size and -35 < at[0] < 35)
        if alone:
            label += answer + ", off the paper" * (not shown and time < np.inf)
        elif not shown:
            continue
        look: dict[str, Any] = {
            "marker": _MARKERS[place % len(_MARKERS)],
            "markeredgecolor": "white",
        }
        spot = ([time], at) if shown else ([], [])
        style.points(
            ax,
            *spot,
            color=colour,
            markersize=7,
            markeredgewidth=0.5,
            alpha=1,
            label=style.literal(label),
            zorder=4,
            **look,
        )
        heights += list(spot[1])
    return np.array(heights)


def _rule(ax: Axes, paper: str, heights: Floats, footing: Footing | None, found: Findings) -> None:
    ax.yaxis.set_major_locator(percents := _Percents(paper))
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(percents.spelt))
    heights = reach.finite(heights)
    share = "failed" if paper != "gumbel" and words.of_lives(found.shown) else "not exceeding"
    label = f"% {share}, {paper.capitalize()} paper"
    ax.set(ylim=(heights.min() - 0.7, heights.max() + 0.5))
    ax.set_ylabel(footing.label(label) if footing else label)
    ax.grid(True, alpha=0.3)
