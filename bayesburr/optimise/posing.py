"""The problem of a model's likelihood on some rows."""

from typing import Any

from bayesburr.model.likelihood import Likelihood
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.observations.rows import Rows
from bayesburr.optimise.problem import Problem
from bayesburr.optimise.regression import RegressionProblem
from bayesburr.optimise.spikes import spike_test


def posed(model: Model, rows: Rows, likelihood: Likelihood, **settings: Any) -> Problem:
    """`settings` are those of `Problem`."""
    if isinstance(model.family, Regression):
        return RegressionProblem(model, rows, likelihood, **settings)
    return Problem(model, likelihood, rows.landmarks, likelihood.size, **settings)


def likelihood_problem(model: Model, rows: Rows) -> Problem:
    seen = model.baseline_rows(rows)
    least_entry = float(seen.entry.min(where=seen.count > 0, initial=float("inf")))
    settings = {"is_spike": spike_test(model, rows), "least_entry": least_entry}
    return posed(model.with_priors({}), rows, Likelihood(rows), **settings)
