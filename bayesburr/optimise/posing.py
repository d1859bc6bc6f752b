"""The problem of a model's likelihood on some rows."""

from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families import Family
from bayesburr.families.namespace import Parameters
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.observations.rows import Rows
from bayesburr.optimise.effects import Integrated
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


def log_likelihood(law: Family, rows: Rows, values: Parameters) -> Floats:
    """Its value for each set of parameters, with any groups' effects integrated out."""
    if not (model := Model(law)).effects:
        return model.pointwise(rows, values).sum(axis=-1)
    own = dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
    columns = {name: each.reshape(1, -1, 1) for name, each in own.items()}
    return Integrated(Likelihood(rows))(model, columns, ONLY).reshape(own[next(iter(own))].shape)
