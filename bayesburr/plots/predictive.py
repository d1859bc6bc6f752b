"""The data among data sets drawn from the prior or the posterior."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from bayesburr.bayes.groups import prior_draws
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.observations import Records
from bayesburr.observations.nonparametric import empirical
from bayesburr.observations.records import record_at
from bayesburr.observations.replicates import lifetimes
from bayesburr.observations.rows import Rows
from bayesburr.plots import style
from bayesburr.plots.curves import TimeAxis, corners, staircase

_REPLICATES = 60
_MOST_UNITS = 20_000


def plot_predictive(source: str, fit: Any, ax: Axes | None, prob: float) -> Axes:
    rng = fit._task.generator(f"{source} predictive plot")
    laws = Distribution(fit._family, prior_draws(fit) if source == "prior" else fit._draws)
    laws = laws._take(rng.integers(laws._shape[0], size=(_REPLICATES, 1)))
    ax = style.axes(ax)
    draw = _records if isinstance(fit.data, Records) else _survival
    look: dict[str, Any] = {"color": style.FIT, "alpha": 0.25, "linewidth": 0.8, "zorder": 1}
    for number, line in enumerate(draw(fit.data, laws, ax, rng, wide=source == "prior")):
        ax.plot(*line, label=None if number else f"drawn from the {source}", **look)
    style.legend(ax)
    return ax


def _survival(sample: Any, laws: Distribution, ax: Axes, rng: Any, wide: bool) -> list[Array]:
    """Replicates are uncensored: the data's own curve already allows for its censoring."""
    rows = sample._rows
    if rows.total() > _MOST_UNITS:
        units = rows[rng.choice(len(rows), _MOST_UNITS, p=rows.count / rows.total())]
    else:
        units = rows.units()
    if not rows.right_censored.all():
        staircase(ax, rows, empirical(rows), "sf")
    time = TimeAxis.of(rows)
    if wide:
        time = TimeAxis(np.geomspace(rows.time.min() / 100, rows.time.max() * 100), True)
    time.apply(ax, sample)
    ax.set(ylabel="survival", ylim=(0, 1.02))
    lines = []
    for lives in lifetimes(units, laws, _REPLICATES, rng):
        drawn = Rows.of(lives, lives, units.entry, units.cutoff)
        times, cdf = corners(drawn, empirical(drawn), 0.0)
        lines.append((np.minimum(times, 2 * time.grid[-1]), 1 - cdf))
    return lines


def _records(records: Any, laws: Distribution, ax: Axes, rng: Any, wide: bool) -> list[Array]:
    numbers, values = np.arange(1, records.n + 1), records.values
    steps = rng.standard_exponential((_REPLICATES, records.n))
    paths = record_at(laws, steps.cumsum(axis=1) / records.k, records.kind)
    ax.plot(numbers, values, "o-", color=style.ink(), linewidth=1, label="records")
    reach = max(values.max() / values.min(), 1.2) * (100 if wide else 1)
    low, high = values.min() / reach, values.max() * reach
    style.log_scale(ax, "y")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.set(xlabel=f"{records.kind} record number", ylabel=style.value_label(records))
    ax.set_ylim(low, high)
    return [(numbers, path) for path in np.clip(paths, low / 1e6, high * 1e6)]
