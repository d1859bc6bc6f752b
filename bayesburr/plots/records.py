"""Records, and a fan of predictions for those to come."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from bayesburr.common.checks import tails, whole_number
from bayesburr.common.errors import InputError
from bayesburr.observations import Records
from bayesburr.plots import style
from bayesburr.results.findings import Findings


def plot_records(
    found: Findings, ax: Axes | None, prob: float, *, steps: int = 3, calibrate: bool = False
) -> Axes:
    records = found.task.data
    if not isinstance(records, Records):
        raise InputError(
            "This fit is to a sample. Fit bb.Records.from_series(...) to plot records."
        )
    coverages = sorted({prob, *(inner for inner in (0.8, 0.5) if inner < prob)}, reverse=True)
    shares = [0.5, *np.ravel([tails(coverage) for coverage in coverages])]
    ahead = range(1, whole_number("steps", steps) + 1)
    fan = [found.fit.predict_record(step, calibrate=calibrate).ppf(shares) for step in ahead]
    median, *ends = np.clip([[records.values[-1]] * len(shares), *fan], 1e-150, 1e150).T

    ax, future = style.axes(ax), records.n + np.arange(steps + 1)
    past = np.arange(1, records.n + 1)
    ax.plot(past, records.values, "o-", color=style.ink(), linewidth=1, label="records", zorder=3)
    ax.plot(future, median, "o--", color=style.FIT, markerfacecolor="none", label="median")
    for number, coverage in enumerate(coverages):
        look: dict[str, Any] = {"color": style.FIT, "alpha": 0.14 + 0.07 * number, "linewidth": 0}
        label = f"{100 * coverage:g}% prediction"
        ax.fill_between(future, *ends[2 * number : 2 * number + 2], label=label, **look)

    shown = np.concatenate([records.values, *ends])
    if shown.max() > 12 * shown.min():
        style.log_scale(ax, "y")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.set(xlabel=f"{records.kind} record number", ylabel=style.value_label(records))
    style.legend(ax, loc="upper left" if records.kind == "upper" else "lower left")
    return ax
