"""A posterior's groups for ArviZ, computed without a compile."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bayesburr import limits
from bayesburr.bayes.priors import draw_priors
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array, Parameters
from bayesburr.likelihood import pointwise
from bayesburr.observations import Records
from bayesburr.observations.replicates import lifetimes
from bayesburr.observations.rows import Rows
from bayesburr.results import Task

if TYPE_CHECKING:
    from bayesburr.bayes.result import PosteriorFit

OBSERVED, ROW = "x", "row"
DIMS = {OBSERVED: [ROW]}
ON_REQUEST = ("prior", "prior_predictive", "posterior_predictive")
_MOST_UNITS = 12_500  # with the default draws, these fill `limits.POINTWISE`
_PRIOR_DRAWS = 1000

Groups = dict[str, Mapping[str, Array]]


def shown_rows(task: Task) -> Rows:
    """The rows of the observed variable: one a unit, so that ArviZ leaves out one at a time."""
    rows = task.rows
    expand = not isinstance(task.data, Records) and rows.total() <= _MOST_UNITS
    return rows.units() if expand else rows


def standard_groups(fit: "PosteriorFit") -> Groups:
    rows, params = shown_rows(fit._task), {**fit._given.fixed, **fit._chains}
    groups: Groups = {
        "posterior": {name: np.array(chain) for name, chain in fit._reported.items()},
        "sample_stats": fit._statistics(),
        "observed_data": {OBSERVED: np.array(rows.time)},
        # ArviZ's survival plots look for the event flag under the observed name.
        "constant_data": {OBSERVED: (~rows.right_censored).astype(int)},
    }
    # Where a row is not one independent unit, ArviZ's LOO would be quietly wrong.
    independent = not isinstance(fit.data, Records) and (rows.count == 1).all()
    if independent and len(rows) * next(iter(fit._chains.values())).size <= limits.POINTWISE:
        groups["log_likelihood"] = {OBSERVED: pointwise(rows, fit._family, params)}
    return {name: group for name, group in groups.items() if group}


def prior_draws(fit: "PosteriorFit") -> dict[str, Array]:
    return draw_priors(fit._given, fit._priors, _PRIOR_DRAWS, fit._task.generator("prior"))


def requested_group(fit: "PosteriorFit", name: str) -> dict[str, Array]:
    if name == "posterior_predictive":
        shape = next(iter(fit._chains.values())).shape
        return {OBSERVED: _predictive(fit, fit._draws, name).reshape(*shape, -1)}
    drawn = prior_draws(fit)
    if name == "prior":
        return {each: drawn[each][None] for each in fit._reported if np.ndim(drawn[each])}
    return {OBSERVED: _predictive(fit, drawn, name)[None]}


def _predictive(fit: "PosteriorFit", params: Parameters, purpose: str) -> Array:
    rows, laws = shown_rows(fit._task), Distribution(fit._family, params)
    (count,) = laws._shape
    advice = "Use fit.plot('posterior_predictive') or fit.gof(), which do not keep the draws."
    limits.within("Draws times rows", count * len(rows), limits.POINTWISE, advice)
    return lifetimes(rows, laws._take(np.s_[:, None]), count, fit._task.generator(purpose))
