"""A series through time: its standing record, its trend, and the wait for the next record."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError, silenced
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.calendar import spelt
from bayesburr.observations.records import Kind
from bayesburr.observations.series import POSITION, even_calendar, length_of
from bayesburr.plots import estimates, reach, style, words
from bayesburr.plots.overlay import layered
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Absolute
from bayesburr.results.outlook import is_of_records
from bayesburr.results.prediction import A_PERCENT, Prediction

_GRID = 60


class Timeline:
    """Positions as an axis shows them: in the series' labels, if it has such."""

    def __init__(self, data: Data) -> None:
        self._calendar = calendar = even_calendar(data)
        self._is_dated = bool(calendar and not isinstance(calendar.first, int | float))
        self.name = (calendar.name or "time") if calendar else "observation"

    def __call__(self, positions: Any) -> Floats:
        """Dates stay positions, which are labelled with them: a wait can outrun any calendar."""
        if (calendar := self._calendar) is None or self._is_dated:
            return np.asarray(positions, float)
        return calendar.first + (np.asarray(positions, float) - 1) * calendar.step

    def apply(self, ax: Axes) -> None:
        if self._calendar and self._is_dated:
            first, second = (self._calendar.label(position) for position in (1, 2))
            style.layer().set_frame(f"the dates {spelt(first)}, {spelt(second)} and so on")
        ax.set_xlabel(style.literal(self.name))
        whole = self._calendar is None or self._is_dated or self._calendar.step >= 1
        ax.xaxis.set_major_locator(ticker.MaxNLocator(4 if self._is_dated else 6, integer=whole))
        if self._is_dated:
            ax.xaxis.set_major_formatter(ticker.FuncFormatter(lambda at, _: self.spelt(at)))
        else:
            style.without_offset(ax.xaxis)

    def spelt(self, position: float) -> str:
        assert self._calendar
        first, label = self._calendar.first, self._calendar.label(round(position))
        if isinstance(label, pd.Timestamp) and (self._calendar.label(2) - first).days >= 365:
            return str(label.year)
        return "" if label is None else spelt(label)


def records_of(data: Data, kind: Kind | None) -> Records:
    if isinstance(data, Records):
        return data
    with silenced():  # about their number, which a trend accounts for
        return Records.from_series(data.time, kind=kind or "upper", unit=data.unit)


def draw_standing(ax: Axes, records: Records, timeline: Timeline, **look: Any) -> None:
    look = {"color": style.ink(), "label": f"{records.kind} records", **look}
    positions, values = records.positions, records.values
    steps = timeline([*positions, records.length]), [*values, values[-1]]
    ax.step(*steps, where="post", color=look["color"], linewidth=1)
    style.points(ax, timeline(positions), values, zorder=3, markersize=5, **look)


def draw_numbered(ax: Axes, records: Records, **look: Any) -> None:
    numbers = np.arange(1, records.n + 1)
    ax.plot(numbers, records.values, "o-", linewidth=1, **{"color": style.ink(), **look})
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.set_xlabel(f"{records.kind} record number")


@layered
def plot_standing(records: Records, ax: Axes | None) -> Axes:
    style.of(f"{records.kind} records", records)
    ax, look = style.axes(ax), {"color": style.colour(), "label": style.lead()}
    if records.length is None:
        draw_numbered(ax, records, **look)
    else:
        draw_standing(ax, records, timeline := Timeline(records), **look)
        timeline.apply(ax)
    scale_to(ax, records.values, records)
    return ax


def scale_to(ax: Axes, shown: Floats, data: Data) -> None:
    style.number_axis(ax, shown.max() > 12 * shown.min(), "y")
    ax.set_ylabel(words.value(data))


def plot_trend(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    calibrate: bool = False,
    records: Kind | None = None,
) -> Axes:
    if not found.task.has_trend:
        raise InputError("This fit has no trend. Give bb.fit one, as in trend='time'.")
    found = found.at(None).whole()
    data, length, ax = found.task.data, len(found.rows), style.axes(ax)
    timeline, seen = Timeline(data), found.rows.time
    options: dict[str, Any] = {"calibrate": calibrate, "kind": records}
    wait = found.fit.predict_wait(prob, **options) if is_of_records(found) else None
    ahead = 0.4 * length + 2
    if wait and wait.median < 2 * length:
        ahead = max(ahead, 1.25 * wait.median)
    positions = np.unique(np.rint(np.linspace(1, length + ahead, _GRID)))
    settings = found.at(found.settings(pd.DataFrame({POSITION: positions})))
    median, band = estimates.curve(settings, settings.quantity("ppf", (0.5,)), prob, True)
    x, label = timeline(positions), f"middle {100 * prob:g}% of values"
    with silenced():
        spread = settings.estimate(settings.quantity("ppf", (tails(prob),)), Absolute())
    ax.plot(x, median, color=style.colour(), label=style.lead("median", whole=False))
    if band:
        style.band(ax, x, *band, label=style.band_label(found, prob))
    ax.plot(x, spread, "--", color=style.colour(), linewidth=0.8, label=[label, "_"])
    if isinstance(data, Sample):
        _draw_values(ax, data, timeline)
    shown = [median]
    if wait:
        draw_standing(ax, records_of(data, records), timeline)
    if wait and wait.never < 0.999:
        with silenced():  # its doubts are the wait's
            value = found.fit.predict_record(1, prob, **options)
        _draw_next(ax, wait, value, lambda at: timeline(length + at), positions[-1] - length)
        shown.append(np.array([value.median]))
        spread = np.append(spread, [value.lower, value.upper])
    span = reach.around(seen, np.concatenate(shown), True, 1, 30)
    scale_to(ax, np.array(span), data)
    reach.hold(ax, "y", reach.around(span, spread, ax.get_yscale() == "log", 0.5), 0.04)
    ax.set_xlim(*timeline([1 - 0.03 * length, positions[-1]]))
    timeline.apply(ax)
    return ax


def _draw_values(ax: Axes, data: Sample, timeline: Timeline) -> None:
    # At random, since every so many might fall in step with the seasons.
    some = np.random.default_rng(0).permutation(len(data))[: style.MOST_POINTS]
    seen, beyond = some[data.event[some]], some[~data.event[some]]
    style.points(ax, timeline(seen + 1), data.time[seen], color=style.ink(), alpha=0.35)
    if beyond.size:
        look: dict[str, Any] = {"marker": "^", "markerfacecolor": "none", "label": "censored"}
        style.points(ax, timeline(beyond + 1), data.time[beyond], alpha=0.5, **look)


def _draw_next(
    ax: Axes, wait: Prediction, value: Prediction, place: Callable[[Floats], Floats], edge: float
) -> None:
    """A cross: the wait's interval along, as far as the `edge`, and the value's up."""
    first, middle, last = place(np.minimum([wait.lower, wait.median, wait.upper], edge))
    look: dict[str, Any] = {"color": style.colour(1), "zorder": 4}
    ax.plot([first, last], [value.median] * 2, **look)
    ax.plot([middle] * 2, [value.lower, value.upper], **look)
    label = f"next record, {100 * wait.prob:g}%"
    label += f" (never: {wait.never:.0%})" * (wait.never > A_PERCENT)
    mark = "o" if wait.median <= edge else ">"
    ax.plot(middle, value.median, mark, label=label, clip_on=False, **look)


def plot_wait(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    calibrate: bool = False,
    records: Kind | None = None,
) -> Axes:
    wait, data = found.fit.predict_wait(prob, calibrate=calibrate, kind=records), found.task.data
    length, ax = length_of(data), style.axes(ax)
    reach = float(wait.ppf(0.9 * (1 - wait.never))) if wait.never < 1 else 0.0
    waits = np.unique(np.rint(np.linspace(0, np.clip(reach, 5, 3 * (length or 1e3)), 400)))
    timeline = Timeline(data)
    x = timeline(length + waits) if length else waits
    ax.step(x, wait.cdf(waits), where="post", label=style.lead(), **style.line_style())
    if wait.never > A_PERCENT:
        label = f"ever: {1 - wait.never:.0%}"
        ax.axhline(1 - wait.never, color=style.colour(), linestyle="--", linewidth=1, label=label)
    if length:
        timeline.apply(ax)
    else:
        ax.set_xlabel("further observations")
    ax.set(ylim=(0, 1.02), xlim=(x[0], x[-1]), ylabel="chance of a new record by then")
    return ax
