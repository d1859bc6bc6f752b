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
from bayesburr.common.arrays import Floats
from bayesburr.common.checks import numbers, whole_number
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts, random_column, take
from bayesburr.methods.classical.bootstrap import over_replicates, pvalue, refit
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.contents import contents, rows_of
from bayesburr.observations.replicates import replicate_size, replicates
from bayesburr.observations.rounding import end_of_test
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import PlacedRecords
from bayesburr.observations.windows import in_rows
from bayesburr.optimise.optimum import Optimum
from bayesburr.results import Fit, Task
from bayesburr.results.findings import Best, Findings, findings

_ORDER = ["KS", "W2", "A2", "W*", "A*", "SS", "chi2"]
_POSTERIOR_REPLICATES = 1000
Line = tuple[float, float, str]


class Battery:
    """The statistics that suit one kind of data."""

    def __init__(self, data: Data, bins: Any = None) -> None:
        held, is_sample = contents(data), isinstance(data, Sample)
        self._data, self._grid, self.size = data, held.grid, held.size
        plain = held.rows.right_censored_at_most and held.rows.whole and not held.grid
        self.coarse = (is_sample and not plain) or isinstance(data, PlacedRecords)
        self._complete = is_sample and held.rows.complete and not self.coarse
        if bins is not None and not self._complete:
            raise InputError(
                "Pearson's chi-square needs a complete sample of exact values, in whole units. "
                "Leave out bins."
            )
        if np.ndim(bins) and held.rows.setting.any():
            raise InputError("Under a formula each unit has its own law. Give bins as a number.")
        self._edges = None
        if np.ndim(bins):
            edges = numbers(bins)
            self._edges = edges[(edges > 0) & (edges < np.inf)]
            if not (len(self._edges) and (np.diff(edges) > 0).all()):
                raise InputError(f"bins must be a number of cells or rising edges, got {bins!r}.")
            self.cells = len(self._edges) + 1
        elif bins is None:
            self.cells = int(min(2 * self.size**0.4, self.size / 5, 100))
        else:
            self.cells = whole_number("bins", bins, 2)

    @cached_property
    def _rows(self) -> Rows:
        rows = rows_of(self._data)
        if isinstance(self._data, Records):
            return rows
        if self._complete:
            return rows.units()
        return (rows.merged() if self.coarse else rows.merged().each_failure())[0]

    def observed(self, count: int = 1) -> Rows:
        rows = self._rows
        return Rows.of(*(np.broadcast_to(c, (count, len(rows))) for c in rows.columns().values()))

    def __call__(self, batch: Rows, under: Under) -> dict[str, Floats]:
        if self.coarse:
            return statistics.spread_distances(self._to_the_last_whole_cell(batch), under)
        steps = statistics.residuals(self._data, batch, under)
        found = statistics.distances(steps)
        if self._complete and self.size > 2:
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

    def under(self, law: Distribution, batch: Rows | None = None) -> dict[str, Floats]:
        """The statistics of `batch`, or of the data, under one law or a column of them."""
        batch = self.observed(*parts(law).shape[:1]) if batch is None else batch
        return self(batch, lambda function, x: function(in_rows(law, batch), x))


def gof(fit: Fit, count: int, bins: Any, n_jobs: int | None) -> pd.DataFrame:
    found, battery = findings(fit), Battery(fit.data, bins)
    if found.best is None:
        lines = _posterior_predictive(found, battery, count or _POSTERIOR_REPLICATES)
    elif count:
        lines = _bootstrapped(found.task, found.best, battery, count, n_jobs)
    else:
        lines = _plain(found.task, found.best.optimum.distribution, battery)
    lines = {name: lines[name] for name in _ORDER if name in lines}
    if found.best:
        lines |= {name: (value, np.nan, "") for name, value in found.criteria().items()}
    columns = ["value", "pvalue", "basis"]
    return pd.DataFrame.from_dict(lines, "index", columns=columns).rename_axis("statistic")


def _plain(task: Task, law: Distribution, battery: Battery) -> dict[str, Line]:
    from scipy import stats

    lines = {name: (v.item(), np.nan, "") for name, v in battery.under(law).items()}
    free = len(task.free)
    if task.model.effects:  # units of one group are not independent
        return lines
    if not battery.coarse and (
        isinstance(task.data, Records) or not task.rows.right_censored.any()
    ):
        ks, basis = lines["KS"][0], "ignores the fitting, so too large" if free else "exact"
        lines["KS"] = (ks, stats.kstwo.sf(ks, battery.size), basis)
    if "chi2" in lines and (df := battery.cells - 1 - free) > 0:
        basis = f"chi-square on {df} df" + ", approximate" * bool(free)
        lines["chi2"] = (lines["chi2"][0], special.chdtrc(df, lines["chi2"][0]), basis)
    return lines


def _refitted(task: Task, near: Optimum, battery: Battery, batch: Rows) -> pd.DataFrame:
    optima = refit(task, batch, near)
    return pd.DataFrame(battery(batch, partial(optima.each, rows=batch)))[~optima.failed]


def _bootstrapped(
    task: Task, best: Best, battery: Battery, count: int, n_jobs: int | None
) -> dict[str, Line]:
    if task.method == "umvue":
        raise InputError("A bootstrap refits by an optimiser. Use method='mle' for these p-values.")
    work = partial(_refitted, task, best.optimum, battery)
    law = best.optimum.distribution
    null = pd.concat(over_replicates(task, law, count, n_jobs, work))
    return {
        name: (value.item(), *pvalue(value.item(), null[name], count))
        for name, value in battery.under(law).items()
    }


def _posterior_predictive(found: Findings, battery: Battery, count: int) -> dict[str, Line]:
    """For each draw, the data's discrepancy against that of a replicate of the same design."""
    task, laws, observed, replicated = found.task, found.model.distribution(found.values), [], []
    size = replicate_size(task.data, take(laws, np.s_[:20, None]))
    for block in parallel.blocks(count, size, task.stream("check")):
        rng = block.generator()
        column = random_column(laws, block.size, rng)
        observed.append(pd.DataFrame(battery.under(column)))
        batch = replicates(task.data, column, block.size, rng)
        replicated.append(pd.DataFrame(battery.under(column, batch)))
    own, other = pd.concat(observed), pd.concat(replicated)
    return {
        name: (own[name].median(), (other[name] >= own[name]).mean(), "posterior predictive")
        for name in own
    }
