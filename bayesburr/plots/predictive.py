"""The data among data sets drawn from the prior or the posterior."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import (
    parts,
    random_column,
)
from bayesburr.families.namespace import Array
from bayesburr.methods.bayes.groups import prior_draws
from bayesburr.observations import Records
from bayesburr.observations.contents import rows_of
from bayesburr.observations.records import record_at
from bayesburr.observations.replicates import replicates
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import PlacedRecords
from bayesburr.observations.windows import lifetimes, with_new_groups
from bayesburr.plots import levels, style, words
from bayesburr.plots.footing import Footing
from bayesburr.plots.observed import TimeAxis, corners, staircase, survival_limits
from bayesburr.plots.series import Timeline, draw_numbered, draw_standing
from bayesburr.results.findings import Findings

_REPLICATES = 60
_MOST_UNITS = 20_000  # beyond these, failures are counted on a grid and not drawn one by one


def plot_predictive(source: str, found: Findings, ax: Axes | None, prob: float) -> Axes:
    rng = found.task.generator(f"{source} predictive plot")
    values = prior_draws(found.drawn.model, found.task) if source == "prior" else found.values
    if (
        found.family is found.model.base
        or isinstance(found.shown, Records)
        or not _are_counted(found.shown)
    ):
        laws = random_column(found.model.distribution(values), _REPLICATES, rng)
    else:
        pooled = levels.of_part(found.at(None), np.ones(len(levels.rows_of(found)), bool))
        laws = random_column(pooled.laws(values), _REPLICATES, rng)
    ax = style.axes(ax)
    draw = _records if isinstance(found.shown, Records) else _survival
    draw = _standing if isinstance(found.shown, PlacedRecords) else draw
    look: dict[str, Any] = {"color": style.colour(), "alpha": 0.25, "linewidth": 0.8, "zorder": 1}
    name = style.lead(f"drawn from the {source}", whole=False)
    for number, line in enumerate(draw(found.shown, laws, ax, rng, wide=source == "prior")):
        ax.plot(*line, label=None if number else name, **look)
    return ax


def _are_counted(sample: Any) -> bool:
    return sample.n > _MOST_UNITS or not rows_of(sample).whole


def _survival(sample: Any, laws: Distribution, ax: Axes, rng: Any, wide: bool) -> list[Array]:
    footing = Footing.of(sample)
    rows, time = footing.rows, TimeAxis.of(ax, footing)
    if wide:
        ends = max(rows.time.min() / 100, footing.entry), min(rows.time.max() * 100, footing.cutoff)
        time = TimeAxis(np.geomspace(*ends, len(time.grid)), True)
    if _are_counted(sample):
        lines = list(_counted(footing, laws, time, rng, wide))
    else:
        lines = list(_drawn(footing, laws, time, rng, wide))
    own = staircase(ax, footing, "sf") if footing.has_curve else 1.0
    lowest = [np.interp(time.grid[-1], *line) for line in lines]
    survival_limits(ax, np.append(own, 0.0 if wide else np.quantile(lowest, 0.1)))
    time.apply(ax, sample)
    ax.set_ylabel(footing.label(words.curve("sf", sample)))
    return lines


def _drawn(
    footing: Footing, laws: Distribution, time: TimeAxis, rng: Any, wide: bool
) -> Iterator[Array]:
    """The curves of replicates. Those of a prior are uncensored, to show all that it allows."""
    if wide or parts(laws).family.whole_line or not footing.rows.right_censored_at_most:
        units = footing.rows.units()
        lives = lifetimes(units, with_new_groups(laws, _REPLICATES, rng), _REPLICATES, rng)
        batch = Rows.of(lives, lives, units.entry, units.cutoff)
    else:
        batch = replicates(footing.data, laws, _REPLICATES, rng)
    for number in range(_REPLICATES):
        if len(rows := footing.narrowed(batch[number])):
            times, cdf = corners(replace(footing, rows=rows), thin=True)
            yield np.minimum(times, 2 * time.grid[-1]), 1 - cdf


def _counted(
    footing: Footing, laws: Distribution, time: TimeAxis, rng: Any, wide: bool
) -> Iterator[Array]:
    """Life tables in which as many units are at risk in each step as were in the data."""
    rows = footing.rows
    grid = footing.inside(time.grid if wide else np.minimum(time.grid, rows.time.max()))
    at_risk = np.array([rows.total((rows.entry < end) & (rows.time >= end)) for end in grid])
    at_risk = np.full(len(grid), rows.total()) if wide else at_risk
    at_risk = np.maximum(np.rint(at_risk), 1).astype(np.int64)
    with np.errstate(invalid="ignore"):
        used = np.diff(footing.of_law(laws, "cumhazard", grid), prepend=0.0)
    chances = np.clip(np.nan_to_num(-np.expm1(-used), nan=1.0), 0, 1)
    for survival in np.cumprod(1 - rng.binomial(at_risk, chances) / at_risk, axis=1):
        yield np.append(footing.entry, grid), np.append(1.0, survival)


def _records(records: Any, laws: Distribution, ax: Axes, rng: Any, wide: bool) -> list[Array]:
    numbers = np.arange(1, records.n + 1)
    steps = rng.standard_exponential((_REPLICATES, records.n))
    paths = record_at(laws, steps.cumsum(axis=1) / records.k, records.kind)
    draw_numbered(ax, records, label="records")
    return [(numbers, path) for path in _around(records, paths, ax, wide)]


def _standing(records: Any, laws: Distribution, ax: Axes, rng: Any, wide: bool) -> list[Array]:
    """The standing record of each replicate of a series with a trend."""
    draw_standing(ax, records, timeline := Timeline(records))
    timeline.apply(ax)
    kept = style.thinned(records.length)
    paths = replicates(records, laws, _REPLICATES, rng).time[:, kept]
    x = np.repeat(timeline(kept + 1), 2)[1:]
    return [(x, np.repeat(path, 2)[:-1]) for path in _around(records, paths, ax, wide)]


def _around(records: Records, paths: Array, ax: Axes, wide: bool) -> Array:
    """Set the scale by the records, and keep the paths within reach of it."""
    values = records.values
    reach = max(float(values.max() / values.min()), 1.2) * (100 if wide else 1)
    low, high = values.min() / reach, values.max() * reach
    style.log_scale(ax, "y")
    ax.set(ylim=(low, high), ylabel=words.value(records))
    return np.clip(paths, low / 1e6, high * 1e6)
