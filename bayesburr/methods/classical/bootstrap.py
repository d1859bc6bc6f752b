"""The parametric bootstrap: replicates of the data from the fitted law, refitted in batches."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayesburr.common import parallel
from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError, warn
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.observations import Sample
from bayesburr.observations.replicates import replicate_size, replicates, resamples
from bayesburr.observations.rows import Rows
from bayesburr.optimise import direct
from bayesburr.optimise.batch import Optima, best_of_each, directly
from bayesburr.optimise.optimum import Optimum
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import Quantity

Draw: TypeAlias = Callable[[int, np.random.Generator], Rows]

_SAME = 1e-5  # coarse data repeat, and their statistics then differ only by the search's error


def refit(task: Task, batch: Rows, near: Optimum | None = None) -> Optima:
    """Fit each data set of a batch; `near` is a fit to data like them, from which to start."""
    problem, starts = problem_of(task, batch), None
    if near is not None and len(task.model.own) > 3:
        # A full search of every replicate would take minutes.
        known = np.clip([near.point, *near.others[:2]], -6, 6)
        fresh = problem.starts(3)
        starts = np.concatenate([np.tile(known, (len(fresh), 1, 1)), fresh], axis=1)
    return search_batch(task, batch, problem, starts)


def search_batch(task: Task, batch: Rows, problem: Problem, starts: Floats | None = None) -> Optima:
    def search(index: Indices) -> Optima:
        return best_of_each(problem_of(task, batch[index]), np.zeros(len(index), bool))

    if starts is None and task.method == "mle" and direct.applies(task.model, batch):
        return directly(problem, batch, hopeless(task, batch), search)
    return best_of_each(problem, hopeless(task, batch), starts)


def hopeless(task: Task, batch: Rows) -> Array:
    return batch.lack_a_maximum(0 if task.method == "map" else len(task.model.own))


def over_replicates(
    task: Task,
    law: Distribution,
    count: int,
    n_jobs: int | None,
    work: Callable[[Rows], Any],
) -> list[Any]:
    """Apply `work` to each block of `count` replicates of the task's data."""
    draw = partial(replicates, task.data, law)
    return _over_batches(task, draw, replicate_size(task.data, law), count, n_jobs, work)


def _over_batches(
    task: Task, draw: Draw, size: int, count: int, n_jobs: int | None, work: Callable[[Rows], Any]
) -> list[Any]:
    most = 500 if len(task.model.own) < 4 and not task.model.effects else 25
    drawn = parallel.block_size(size, most)  # from one random stream
    # A search's last steps cost as much for one data set as for a hundred.
    together = (
        max(parallel.block_size(size, 100) // drawn, 1) if task.family is task.model.base else 1
    )
    todo = parallel.Block(count, (*task.stream("bootstrap"), 0)).parts(drawn * together)
    one_block = partial(_one_block, draw, drawn, work)
    return list(parallel.run(one_block, todo, n_jobs, task.progressbar))


def _one_block(draw: Draw, drawn: int, work: Callable[[Rows], Any], block: parallel.Block) -> Any:
    batches = [draw(part.size, part.generator()) for part in block.parts(drawn)]
    if len(batches) == 1:
        return work(batches[0])
    return work(Rows.stacked([batch[i] for batch in batches for i in range(len(batch))]))


def pvalue(statistic: float, null: Array, count: int) -> tuple[float, str]:
    """The p-value from those of `count` refits that gave a statistic, and its basis in words."""
    if not np.isfinite(statistic):  # as A2 is, where a fitted threshold is the least value
        return np.nan, "none: the statistic is not finite"
    basis = f"bootstrap of {count} refits"
    basis += f", {count - len(null)} without an optimum" * (len(null) < count)
    as_large = ~(null < statistic * (1 - _SAME))
    return float((1 + as_large.sum()) / (1 + len(null))), basis


def values_of(optima: Optima, quantity: Quantity) -> Floats:
    return optima.collect(lambda part: quantity.over(part.law, part.values, part.shown))


class Bootstrap:
    """The refits of a bootstrap, as `PointFit.bootstrap` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each refit: its parameters, with 0 or inf for those that run to a named limit,
        and its ``status``.
    limit_share, failed_share : float
        The shares of refits that run to a limit, and that have no optimum at all.

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("guinea_pigs"), "burr12", "mle", seed=1)
    >>> fit.bootstrap(200)
    200 parametric refits: 3.0% at a limit, 0.0% without an optimum
    """

    def __init__(self, task: Task, optimum: Optimum, count: int, n_jobs: int | None) -> None:
        law, work = optimum.distribution, partial(refit, task, near=optimum)
        inspected = isinstance(task.data, Sample) and not task.data._recorded.right_censored_at_most
        if inspected and not task.model.effects:
            # Resampled units bring their own inspections, so none has to be inferred.
            self._kind, draw = "resampling", partial(resamples, task.rows)
            self._blocks = _over_batches(task, draw, len(task.rows), count, n_jobs, work)
        else:
            self._kind = "parametric"
            self._blocks = over_replicates(task, law, count, n_jobs, work)
        self._failed = np.concatenate([block.failed for block in self._blocks])
        at_limit = np.concatenate([block.at_limit for block in self._blocks])
        self.limit_share, self.failed_share = float(at_limit.mean()), float(self._failed.mean())
        self.table = pd.DataFrame({n: self._values(Quantity(task.family, n)) for n in task.free})
        self.table["status"] = np.select([self._failed, at_limit], ["failed", "limit"], "interior")

    def _values(self, quantity: Quantity) -> Floats:
        found = [values_of(block, quantity) for block in self._blocks]
        shape = max((values.shape[1:] for values in found), key=len)
        return np.concatenate(
            [v if v.shape[1:] == shape else np.full((len(v), *shape), np.nan) for v in found]
        )

    def _interval(self, quantity: Quantity, prob: float) -> tuple[Floats, Floats]:
        if self.failed_share > 0.5:
            raise InputError(f"These data are too few for a bootstrap ({self}).")
        if self.failed_share or (self.limit_share and quantity.parameter):
            warn(
                f"{self}. Those at a limit count with their limiting values, such as k = inf; "
                "any without an optimum cannot count."
            )
        return tuple(quantiles(self._values(quantity)[~self._failed], tails(prob)))

    def _laws(self) -> Iterator[tuple[Array, Distribution]]:
        """The refits' laws in groups of one family, each with the numbers of its refits."""
        first = 0
        for block in self._blocks:
            for part in block.parts:
                yield first + part.index, Distribution(part.law, part.values)
            first += len(block.value)

    def __repr__(self) -> str:
        return (
            f"{len(self.table)} {self._kind} refits: {self.limit_share:.1%} at a limit, "
            f"{self.failed_share:.1%} without an optimum"
        )
