"""The PyMC model of a fit, as a user would write it."""

from collections.abc import Mapping

import pymc as pm

from bayesburr.bayes.priors import Prior
from bayesburr.families.namespace import Array
from bayesburr.ppl.distributions import unnamed
from bayesburr.ppl.observe import observe_rows
from bayesburr.results import Task

OBSERVED = "x"
ROW = "row"


def build_model(task: Task, priors: Mapping[str, Prior]) -> pm.Model:
    marks = task.rows.landmarks
    params: dict[str, Array] = dict(task.fixed)
    with pm.Model(coords={ROW: range(len(task.rows))}, model=None) as model:
        for name, prior in priors.items():
            params[name] = model.register_rv(prior.unnamed(params, marks), name)
        observe_rows(OBSERVED, unnamed(task.family, params), task.rows, dims=ROW)
    return model
