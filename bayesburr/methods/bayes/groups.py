"""A posterior's groups for ArviZ, computed without a compile."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesburr.common import limits
from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Records
from bayesburr.observations.shown import OBSERVED, ROW, shown_rows
from bayesburr.observations.windows import lifetimes, with_new_groups
from bayesburr.results import Task

if TYPE_CHECKING:
    from bayesburr.methods.bayes.result import PosteriorFit

ON_REQUEST = ("prior", "prior_predictive", "posterior_predictive")
_PRIOR_DRAWS = 1000
_MAXDEPTH = 10  # nutpie's default
_ARVIZ_NAMES = {
    "depth": "tree_depth",
    "maxdepth_reached": "reached_max_treedepth",
    "mean_tree_accept": "acceptance_rate",
}

Groups = dict[str, Mapping[str, Array]]


def axes(model: Model) -> tuple[dict[str, list[str]], dict[str, list[Any]]]:
    """The dimensions of each variable that has any of its own, and their labels."""
    dims, coords = {OBSERVED: [ROW]}, {}
    for effect in model.effects:
        dims |= {model.variable(name): [effect.axis] for name in (effect.name, effect.offset)}
        coords[effect.axis] = list(effect.grouping.levels)
    return dims, coords


def _variables(fit: "PosteriorFit") -> dict[str, Floats]:
    """Every variable of the fit's PyMC model."""
    model, drawn = fit._model, dict(fit._sampled)
    for effect in model.effects:
        sd = np.expand_dims({**model.fixed, **drawn}[effect.sd], -1)
        drawn[effect.offset] = drawn[effect.name] / sd
    return model.variables(drawn)


def standard_groups(fit: "PosteriorFit") -> Groups:
    rows, params = shown_rows(fit.data), {**fit._model.fixed, **fit._sampled}
    groups: Groups = {
        "posterior": {name: np.array(chain) for name, chain in _variables(fit).items()},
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


def _log_priors(fit: "PosteriorFit") -> dict[str, Floats]:
    """Each prior's log density as it was stated; none unless the draws came from all of them."""
    if fit._model.priors.keys() != fit._chains.keys():
        return {}
    params, marks = {**fit._model.fixed, **fit._sampled}, fit._task.marks
    stated = {
        fit._model.variable(prior.subject or name): getattr(prior, "stated", prior)
        for name, prior in fit._model.priors.items()
    }
    try:
        with np.errstate(all="ignore"):
            return {name: prior.logpdf(NUMPY, params, marks) for name, prior in stated.items()}
    except InputError:  # a prior that could not be saved
        return {}


def prior_draws(model: Model, task: Task) -> dict[str, Floats]:
    return model.draw_priors(task.marks, _PRIOR_DRAWS, task.generator("prior"))


def requested_group(fit: "PosteriorFit", name: str) -> dict[str, Floats]:
    if name == "posterior_predictive":
        shape = next(iter(fit._chains.values())).shape
        return {OBSERVED: _predictive(fit, fit._draws, name).reshape(*shape, -1)}
    drawn = prior_draws(fit._model, fit._task)
    if name == "prior":
        own = {each: drawn[each][None] for each in fit._sampled if np.ndim(drawn.get(each, 0))}
        return fit._model.variables(own)
    return {OBSERVED: _predictive(fit, drawn, name)[None]}


def _predictive(fit: "PosteriorFit", params: Parameters, purpose: str) -> Floats:
    """Draws of a posterior are of the same groups; those of a prior, of new ones."""
    rows, laws = shown_rows(fit.data), fit._model.distribution(params)
    (count,), rng = laws._shape, fit._task.generator(purpose)
    advice = "Use fit.plot('posterior_predictive') or fit.gof(), which do not keep the draws."
    limits.within("Draws times rows", count * len(rows), limits.POINTWISE, advice)
    laws = with_new_groups(laws._take(np.s_[:, None]), count, rng)
    if isinstance(family := laws._family, Regression) and family.effects:
        family.drawn = {name: params.get(name, new) for name, new in family.drawn.items()}
    return lifetimes(rows, laws, count, rng)
