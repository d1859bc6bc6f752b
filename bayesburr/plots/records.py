"""Records, and a fan of predictions for those to come."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.common.checks import tails, whole_number
from bayesburr.common.errors import InputError, collected, say
from bayesburr.observations import Data, Records
from bayesburr.observations.calendar import spelt
from bayesburr.observations.records import Kind
from bayesburr.observations.series import even_calendar
from bayesburr.plots import reach, style
from bayesburr.plots.series import Timeline, draw_numbered, records_of, scale_to
from bayesburr.results.findings import Findings
from bayesburr.results.prediction import A_PERCENT

_MOST_TIMES = 14


def plot_records(
    found: Findings,
    ax: Axes | None,
    prob: float,
    *,
    steps: int = 3,
    calibrate: bool = False,
    records: Kind | None = None,
) -> Axes:
    data = found.task.data
    options: dict[str, Any] = {"calibrate": calibrate, "kind": records}
    if not (isinstance(data, Records) or found.task.has_trend):
        raise InputError(
            "This fit is to a sample. Fit bb.Records.from_series(...) to plot records."
        )
    coverages = sorted({prob, *(inner for inner in (0.8, 0.5) if inner < prob)}, reverse=True)
    shares = [0.5, *np.ravel([tails(coverage) for coverage in coverages])]
    ahead = range(1, whole_number("steps", steps) + 1)
    with collected() as doubts:
        predictions = [found.fit.predict_record(step, **options) for step in ahead]
    say(doubts[:1])
    fan, past = [each.ppf(shares) for each in predictions], records_of(data, records)
    median, *ends = np.clip([[past.values[-1]] * len(shares), *fan], 1e-150, 1e150).T

    ax, future = style.axes(ax), past.n + np.arange(steps + 1)
    draw_numbered(ax, past, label="records", zorder=3)
    _mark_times(ax, past, data)
    ax.plot(
        future,
        median,
        "o--",
        color=style.colour(),
        markerfacecolor="none",
        label=style.lead(
            "median" + ", if it comes" * (predictions[-1].never > A_PERCENT), whole=False
        ),
    )
    for number, coverage in enumerate(coverages):
        look: dict[str, Any] = {
            "color": style.colour(),
            "alpha": 0.14 + 0.07 * number,
            "linewidth": 0,
        }
        label = f"{100 * coverage:g}% prediction"
        ax.fill_between(future, *ends[2 * number : 2 * number + 2], label=label, **look)

    middles = reach.around(past.values, median, True, 1, 1e3)
    span = reach.around(middles, ends, True, 0.5, 30)
    scale_to(ax, np.array(span), data)
    reach.hold(ax, "y", span)
    return ax


def _mark_times(ax: Axes, records: Records, data: Data) -> None:
    """When each record was set, along the top."""
    if earlier := style.layer().earlier:
        # One row of times cannot speak for two series.
        lines = (
            each for layer in earlier for each in layer.artists if each.get_label() == "records"
        )
        if not all(np.array_equal(each.get_ydata(), records.values) for each in lines):
            for top in list(ax.child_axes):
                top.remove()
    if records.times is None or earlier:
        return
    timeline, kept = Timeline(data), np.arange(records.n)[:: -(-records.n // _MOST_TIMES)]
    if even_calendar(data):
        labels = [timeline.spelt(position) for position in records.positions[kept]]
    else:
        labels = [style.literal(spelt(time)) for time in records.times[kept]]
    top = ax.secondary_xaxis("top")
    top.set_xticks(kept + 1, labels, rotation=90 if max(map(len, labels)) > 2 else 0, size="small")
