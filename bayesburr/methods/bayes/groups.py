"""A posterior's groups for ArviZ, computed without a compile."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bayesburr.common import limits
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.model import Model
from bayesburr.observations import Records
from bayesburr.observations.replicates import lifetimes
from bayesburr.observations.shown import OBSERVED, ROW, shown_rows
from bayesburr.results import Task

if TYPE_CHECKING:
    from bayesburr.methods.bayes.result import PosteriorFit

DIMS = {OBSERVED: [ROW]}
ON_REQUEST = ("prior", "prior_predictive", "posterior_predictive")
_PRIOR_DRAWS = 1000
_MAXDEPTH = 10  # nutpie's default
_ARVIZ_NAMES = {
    "depth": "tree_depth",
    "maxdepth_reached": "reached_max_treedepth",
    "mean_tree_accept": "acceptance_rate",
}

Groups = dict[str, Mapping[str, Array]]


def standard_groups(fit: "PosteriorFit") -> Groups:
    rows, params = shown_rows(fit.data), {**fit._model.fixed, **fit._chains}
    groups: Groups = {
        "posterior": {name: np.array(chain) for name, chain in fit._reported.items()},
        "sample_stats": sample_stats(fit),
        "log_prior": _log_priors(fit),
        "observed_data": {OBSERVED: np.array(rows.time)},
        # ArviZ's survival plots look for the event flag under the observed name.
        "constant_data": {OBSERVED: (~rows.right_censored).astype(int)},
    }
    # Where a row is not one independent unit, ArviZ's LOO would be quietly wrong.
    independent = not isinstance(fit.data, Records) and (rows.count == 1).all()
    if independent and len(rows) * next(iter(fit._chains.values())).size <= limits.POINTWISE:
        groups["log_likelihood"] = {OBSERVED: fit._model.pointwise(rows, params)}
    return {name: group for name, group in groups.items() if group}


def sample_stats(fit: "PosteriorFit") -> dict[str, Array]:
    """The sampler's statistics under nutpie's names, and again under ArviZ's."""
    stats = dict(fit._statistics())
    if "depth" in stats and "maxdepth_reached" not in stats:  # some saved results lack the flag
        stats["maxdepth_reached"] = stats["depth"] >= fit._task.options.get("maxdepth", _MAXDEPTH)
    return stats | {new: stats[old] for old, new in _ARVIZ_NAMES.items() if old in stats}


def _log_priors(fit: "PosteriorFit") -> dict[str, Array]:
    """Each prior's log density as it was stated; none unless the draws came from all of them."""
    if fit._model.priors.keys() != fit._chains.keys():
        return {}
    params, marks = {**fit._model.fixed, **fit._reported}, fit._task.rows.landmarks
    stated = {p.subject or name: getattr(p, "stated", p) for name, p in fit._model.priors.items()}
    try:
        with np.errstate(all="ignore"):
            return {name: prior.logpdf(NUMPY, params, marks) for name, prior in stated.items()}
    except InputError:  # a prior that could not be saved
        return {}


def prior_draws(model: Model, task: Task) -> dict[str, Array]:
    return model.draw_priors(task.rows.landmarks, _PRIOR_DRAWS, task.generator("prior"))


def requested_group(fit: "PosteriorFit", name: str) -> dict[str, Array]:
    if name == "posterior_predictive":
        shape = next(iter(fit._chains.values())).shape
        return {OBSERVED: _predictive(fit, fit._draws, name).reshape(*shape, -1)}
    drawn = prior_draws(fit._model, fit._task)
    if name == "prior":
        return {each: drawn[each][None] for each in fit._reported if np.ndim(drawn[each])}
    return {OBSERVED: _predictive(fit, drawn, name)[None]}


def _predictive(fit: "PosteriorFit", params: Parameters, purpose: str) -> Array:
    rows, laws = shown_rows(fit.data), fit._laws(params)
    (count,) = laws._shape
    advice = "Use fit.plot('posterior_predictive') or fit.gof(), which do not keep the draws."
    limits.within("Draws times rows", count * len(rows), limits.POINTWISE, advice)
    return lifetimes(rows, laws._take(np.s_[:, None]), count, fit._task.generator(purpose))
