"""One method's estimates and intervals for every data set of a batch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, NoMaximumError, collected, silenced
from bayesburr.families.namespace import Array, Parameters
from bayesburr.methods.bayes.full import fit_bayes
from bayesburr.methods.bayes.groundwork import Groundwork, groundwork
from bayesburr.methods.classical import wald
from bayesburr.methods.classical.bootstrap import search_batch, values_of
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.methods.fitting import fit_task
from bayesburr.methods.formula import with_variation
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data
from bayesburr.observations.rows import Rows
from bayesburr.results import Task
from bayesburr.results.losses import Loss
from bayesburr.results.quantity import Quantity
from bayesburr.results.task import WITH_POSTERIOR
from bayesburr.studies.design import Design
from bayesburr.studies.forecasts import Forecast
from bayesburr.studies.varying import is_a_parameter

STATUSES = ("ok", "limit", "warned", "failed")
BY_WALD = ("mle", "map", "mps")  # the methods whose intervals in a study are Wald's

Asked = Mapping[str, tuple[Any, tuple[Any, ...]]]


@dataclass(frozen=True)
class Estimator:
    """A method with its settings; `task` holds the data of a trial run."""

    task: Task
    loss: Loss
    start: Parameters | None = None  # where a local search begins
    at: Mapping[str, Any] | None = None  # where a regression is asked
    forecasts: Sequence[Forecast] = ()
    calibration: Mapping[str, Any] = field(default_factory=dict)  # options of the predictions

    def __str__(self) -> str:
        task = self.task
        return (
            f"{task.family.name} {task.method} {dict(task.fixed)} {dict(task.options)} {self.loss}"
            + (" local" if self.start else "")
            + (f" {task.family.formula}" if isinstance(task.family, Regression) else "")
            + (f" {dict(self.calibration)}" if self.calibration else "")
        )

    @property
    def _by_importance(self) -> bool:
        task = self.task
        # A checkpoint of format 1 goes on as it began, and so do options that only NUTS has.
        by_default = task.edition > 1 and task.options.keys() <= {"draws", "chains"}
        return task.method == "bayes" and (by_default or task.options.get("engine") == "importance")

    @property
    def fits_a_piece(self) -> int | None:
        """How many fits take a few seconds, if a block of them would take much longer."""
        if self.calibration.get("calibrate"):
            return 10
        if self.task.method == "bayes":
            return 50 if self._by_importance and len(self.task.free) < 4 else 10
        return 25 if len(self.task.free) > 3 and self.start is None else None

    def __call__(
        self, design: Design, batch: Rows, asked: Asked, prob: float, seeds: Array
    ) -> Floats:
        """An array (data sets, quantities, 4): estimate, lower, upper and index in `STATUSES`.

        Predictions follow the quantities, with their medians as estimates.
        """
        found = np.full((len(batch), len(asked) + len(self.forecasts), 4), np.nan)
        if self._is_one_by_one(design):
            together = self._by_importance and not design.has_trend
            known = groundwork(self.task, batch) if together else {}
            for i, seed in enumerate(seeds):
                found[i] = self._of_one(design.data(batch[i]), int(seed), asked, prob, known.get(i))
        else:
            self._of_batch(batch, asked, prob, found[:, : len(asked)])
            for i, seed in enumerate(seeds if self.forecasts else ()):
                found[i, len(asked) :] = self._of_one(design.data(batch[i]), int(seed), {}, prob)
        found[np.isnan(found[..., 0]), 3] = STATUSES.index("failed")
        return found

    def _is_one_by_one(self, design: Design) -> bool:
        """A formula's starts and priors are placed for each data set, as in a user's call."""
        varies = design.covariates is not None or design.has_trend or self.task.has_trend
        return varies or self.task.method in (*WITH_POSTERIOR, "umvue")

    def _of_batch(self, batch: Rows, asked: Asked, prob: float, found: Floats) -> None:
        task, problem = self.task, problem_of(self.task, batch)
        starts = None
        if self.start is not None and problem.names:
            # The search's coordinates are logs, in which a true value of zero is far away.
            with np.errstate(divide="ignore"):
                starts = problem.coordinates.locate({**self.start, **task.fixed}, problem.marks)
            starts = np.broadcast_to(starts, (len(batch), len(problem.names)))
            starts = np.nan_to_num(starts, neginf=-5.0)[:, None]
        optima = search_batch(task, batch, problem, starts)
        quantities = [Quantity(task.family, *quantity) for quantity in asked.values()]
        for j, quantity in enumerate(quantities):
            found[:, j, 0] = values_of(optima, quantity)
        found[..., 3] = optima.at_limit[:, None]
        if task.method in BY_WALD:
            regular = np.flatnonzero(~(optima.at_limit | optima.failed))
            found[regular, :, 1:3] = wald.intervals(problem, optima, regular, quantities, prob)

    def fit(self, data: Data, seed: int, known: Groundwork | None = None) -> Any:
        task, model = self.task, self.task.model
        if isinstance(family := model.family, Regression):
            stated = [*task.fixed, *task.given]
            data, own = with_variation(
                data, family.base, **family.asked, method=task.method, stated=stated
            )
            model = replace(model, family=own)
        options = {**task.options, "engine": "importance"} if self._by_importance else task.options
        task = replace(task, data=data, model=model, seed=seed, options=options)
        return fit_bayes(task, known, **options) if known else fit_task(task)

    def _of_one(
        self, data: Data, seed: int, asked: Asked, prob: float, known: Groundwork | None = None
    ) -> Floats:
        found = np.full((len(asked) + len(self.forecasts), 4), np.nan)
        loss = self.loss if self.task.method in WITH_POSTERIOR else None
        kind = "wald" if self.task.method in BY_WALD else None
        with collected() as caught:
            try:
                result = self.fit(data, seed, known)
            except InputError:
                return found
            of_the_fit = caught[:]
            for row, question in zip(found, [*asked.values(), *self.forecasts], strict=True):
                caught[:] = of_the_fit
                try:
                    if isinstance(question, Forecast):
                        ahead = question.of(result, prob, self.calibration)
                        row[:3] = ahead.median, ahead.lower, ahead.upper
                    else:
                        what, args = cast(tuple[Any, tuple[Any, ...]], question)
                        here = self._placed(result, what)
                        row[0] = here.estimate(what, *args, loss=loss)
                        row[1:3] = here.interval(what, *args, prob=prob, kind=kind)
                except InputError:
                    pass  # the estimate or interval does not exist, and is counted as missing
                at_limit = getattr(result, "status", "interior") != "interior"
                row[3] = STATUSES.index("limit" if at_limit else "warned" if caught else "ok")
        return found

    def _placed(self, result: Any, what: Any) -> Any:
        family = self.task.family
        anywhere = not isinstance(family, Regression) or is_a_parameter(family, what)
        return result if anywhere else result.at(self.at)

    def tried(self, asked: Asked) -> dict[str, str]:
        """Fit once, so that a mistaken argument is an error and not a column of failures.

        Returns the priors in words.
        """
        with silenced():
            try:
                result = self.fit(self.task.data, 0)
            except NoMaximumError:
                return {}
            if self.task.method == "umvue":
                for what, args in asked.values():
                    result.estimate(what, *args)
        return getattr(result, "priors", {})
