"""The PyMC model of a fit, as a user would write it."""

from collections.abc import Mapping

import pymc as pm

from bayesburr.families.namespace import Array
from bayesburr.methods.bayes.groups import OBSERVED, ROW, shown_rows
from bayesburr.model.priors import Prior
from bayesburr.model.quantile_prior import QuantilePrior
from bayesburr.observations import Records
from bayesburr.ppl.distributions import unnamed
from bayesburr.ppl.namespace import PYTENSOR
from bayesburr.ppl.observe import observe_rows
from bayesburr.results import Task


def build_model(task: Task, priors: Mapping[str, Prior]) -> pm.Model:
    marks, rows = task.rows.landmarks, shown_rows(task)
    params: dict[str, Array] = dict(task.fixed)
    with pm.Model(coords={ROW: range(len(rows))}, model=None) as model:
        for name, prior in priors.items():
            params[name] = model.register_rv(prior.unnamed(params, marks), prior.subject or name)
            if isinstance(prior, QuantilePrior):
                params[name] = pm.Deterministic(name, prior.scale(PYTENSOR, params[name], params))
        linked = isinstance(task.data, Records)
        observe_rows(OBSERVED, unnamed(task.family, params), rows, dims=ROW, linked=linked)
    return model
