"""The table that `Fit.gof` returns."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesburr.assess import statistics
from bayesburr.assess.statistics import Under
from bayesburr.common import parallel
from bayesburr.common.checks import numbers, replicate_count, whole_number
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.classical.bootstrap import over_replicates, pvalue, refit
from bayesburr.methods.classical.result import PointFit
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.replicates import replicate_size, replicates
from bayesburr.observations.rounding import end_of_test
from bayesburr.observations.rows import Rows
from bayesburr.optimise.optimum import Optimum
from bayesburr.results import Task

_ORDER = ["KS", "W2", "A2", "W*", "A*", "SS", "chi2"]
_POSTERIOR_REPLICATES = 1000
Line = tuple[float, float, str]


class Battery:
    """The statistics that suit one kind of data."""

    def __init__(self, data: Data, bins: Any = None) -> None:
        self._data = data
        self._grid = data._grid if isinstance(data, Sample) else None
        self.coarse = isinstance(data, Sample) and bool(
            self._grid or not (data._rows.right_censored_at_most and data._rows.whole)
        )
        self._complete = isinstance(data, Sample) and data._rows.complete and not self.coarse
        if bins is not None and not self._complete:
            raise InputError(
                "Pearson's chi-square needs a complete sample of exact values, in whole units. "
                "Leave out bins."
            )
        self._edges = None
        if np.ndim(bins):
            edges = numbers(bins)
            self._edges = edges[(edges > 0) & (edges < np.inf)]
            if not (len(self._edges) and (np.diff(edges) > 0).all()):
                raise InputError(f"bins must be a number of cells or rising edges, got {bins!r}.")
            self.cells = len(self._edges) + 1
        elif bins is None:
            self.cells = int(min(2 * data._size**0.4, data._size / 5, 100))
        else:
            self.cells = whole_number("bins", bins, 2)

    @cached_property
    def _rows(self) -> Rows:
        rows = self._data._rows
        if isinstance(self._data, Records):
            return rows
        if self._complete:
            return rows.units()
        return (rows.merged() if self.coarse else rows.merged().each_failure())[0]

    def observed(self, count: int = 1) -> Rows:
        rows = self._rows
        return Rows.of(*(np.broadcast_to(c, (count, len(rows))) for c in rows.columns().values()))

    def __call__(self, batch: Rows, under: Under) -> dict[str, Array]:
        if self.coarse:
            return statistics.spread_distances(self._to_the_last_whole_cell(batch), under)
        steps = statistics.residuals(self._data, batch, under)
        found = statistics.distances(steps)
        if self._complete and self._data._size > 2:
            found |= statistics.corrected(steps)
        if self._complete and self.cells > 1:
            if self._edges is None:
                edges = np.tile(-np.log1p(-np.arange(1, self.cells) / self.cells), (len(batch), 1))
            else:
                edges = under(Distribution.cumhazard, np.tile(self._edges, (len(batch), 1)))
            found["chi2"] = statistics.pearson(steps, edges)
        return found

    def _to_the_last_whole_cell(self, batch: Rows) -> Rows:
        """A test that stops within a rounding interval has seen an unknown share of it."""
        if self._grid is None:
            return batch
        end = end_of_test(batch)
        # A stop at the very end of a cell leaves that one whole.
        start, _ = self._grid.cell(end + 1e-6 * self._grid.step)
        cut = batch.upper > start
        lower = np.where(cut, np.minimum(batch.lower, start), batch.lower)
        return replace(batch, lower=lower, upper=np.where(cut, np.inf, batch.upper))

    def under(self, law: Distribution, batch: Rows | None = None) -> dict[str, Array]:
        """The statistics of `batch`, or of the data, under one law or a column of them."""
        batch = self.observed(*law._shape[:1]) if batch is None else batch
        return self(batch, lambda function, x: function(law, x))


def gof(fit: Any, bootstrap: Any, bins: Any, n_jobs: int | None) -> pd.DataFrame:
    count = replicate_count("bootstrap", bootstrap, 19) if bootstrap else 0
    battery = Battery(fit.data, bins)
    if isinstance(fit, PosteriorFit):
        lines = _posterior_predictive(fit, battery, count or _POSTERIOR_REPLICATES)
    else:
        lines = _bootstrapped(fit, battery, count, n_jobs) if count else _plain(fit, battery)
    lines = {name: lines[name] for name in _ORDER if name in lines}
    if isinstance(fit, PointFit):
        lines |= {name: (value, np.nan, "") for name, value in fit._criteria.items()}
    columns = ["value", "pvalue", "basis"]
    return pd.DataFrame.from_dict(lines, "index", columns=columns).rename_axis("statistic")


def _plain(fit: PointFit, battery: Battery) -> dict[str, Line]:
    from scipy import stats

    lines = {name: (v.item(), np.nan, "") for name, v in battery.under(fit.distribution).items()}
    free = len(fit._task.free)
    if isinstance(fit.data, Records) or not (battery.coarse or fit._task.rows.right_censored.any()):
        ks, basis = lines["KS"][0], "ignores the fitting, so too large" if free else "exact"
        lines["KS"] = (ks, stats.kstwo.sf(ks, fit.data._size), basis)
    if "chi2" in lines and (df := battery.cells - 1 - free) > 0:
        basis = f"chi-square on {df} df" + ", approximate" * bool(free)
        lines["chi2"] = (lines["chi2"][0], special.chdtrc(df, lines["chi2"][0]), basis)
    return lines


def _refitted(task: Task, near: Optimum, battery: Battery, batch: Rows) -> pd.DataFrame:
    optima = refit(task, batch, near)
    return pd.DataFrame(battery(batch, optima.each))[~optima.failed]


def _bootstrapped(
    fit: PointFit, battery: Battery, count: int, n_jobs: int | None
) -> dict[str, Line]:
    if fit.method == "umvue":
        raise InputError("A bootstrap refits by an optimiser. Use method='mle' for these p-values.")
    work = partial(_refitted, fit._task, fit._optimum, battery)
    null = pd.concat(over_replicates(fit._task, fit.distribution, count, n_jobs, work))
    return {
        name: (value.item(), *pvalue(value.item(), null[name], count))
        for name, value in battery.under(fit.distribution).items()
    }


def _posterior_predictive(fit: PosteriorFit, battery: Battery, count: int) -> dict[str, Line]:
    """For each draw, the data's discrepancy against that of a replicate of the same design."""
    laws, observed, replicated = Distribution(fit._family, fit._draws), [], []
    size = replicate_size(fit.data, laws._take(np.arange(min(laws._shape[0], 20))[:, None]))
    for block in parallel.blocks(count, size, fit._task.stream("check")):
        rng = block.generator()
        column = laws._take(rng.integers(laws._shape[0], size=(block.size, 1)))
        observed.append(pd.DataFrame(battery.under(column)))
        batch = replicates(fit.data, column, block.size, rng)
        replicated.append(pd.DataFrame(battery.under(column, batch)))
    own, other = pd.concat(observed), pd.concat(replicated)
    return {
        name: (own[name].median(), (other[name] >= own[name]).mean(), "posterior predictive")
        for name in own
    }
