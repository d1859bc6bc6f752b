"""Which quantities the priors move, by power-scaling (Kallioinen et al., 2024)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri, softmax, xlogy

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.results import Task
from bayesburr.sampling.engines import is_faithful

_POWER, _SENSITIVE = 1.01, 0.05  # a power near 1 gives a slope; the least sensitivity that counts
_AT_ONCE = 2_000_000  # draws times rows
_DIAGNOSES = {
    (False, False): "neither moves it",
    (False, True): "the data decide",
    (True, False): "the priors decide",
    (True, True): "both matter, and may conflict",
}


def sensitivity_table(task: Task, draws: Parameters, values: Mapping[str, Floats]) -> pd.DataFrame:
    """`values` holds each quantity at each of the `draws`."""
    priors, likelihood = _log_priors(task, draws), _log_likelihood(task, draws)
    together, rows = np.sum([*priors.values()], axis=0), {}
    for label, each in values.items():
        by_prior = {name: _sensitivity(each, logs) for name, logs in priors.items()}
        prior, data = _sensitivity(each, together), _sensitivity(each, likelihood)
        verdict = _DIAGNOSES[prior >= _SENSITIVE, data >= _SENSITIVE]
        rows[label] = prior, data, max(by_prior, key=by_prior.__getitem__), verdict
    columns = ["prior", "likelihood", "chief prior", "diagnosis"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("quantity")


def _log_priors(task: Task, draws: Parameters) -> dict[str, Floats]:
    """Each on the scale on which it is stated, since a Jacobian is no part of what it says."""
    found, marks = {}, task.marks
    for name, prior in task.model.priors.items():
        if default := task.model.defaults.get(name):
            found[name] = -(default.score(NUMPY, draws, marks) ** 2) / 2
        else:
            subject, stated = prior.subject or name, getattr(prior, "stated", prior)
            ends = (0.0, np.inf) if prior.subject else task.family.parameters[name].ends
            walls = set(prior.bounds[:2] if prior.bounds else ()) - set(ends)
            found[subject] = stated.logpdf(NUMPY, draws, marks) + _log_room(draws[subject], walls)
    return found


def _log_room(values: Floats, walls: set[float]) -> Array:
    """No power moves a prior's own bounds, so it is taken on a scale that puts them at infinity."""
    return sum(np.log(np.abs(values - wall) + abs(np.spacing(wall))) for wall in walls)


def _log_likelihood(task: Task, draws: Parameters) -> Floats:
    if task.model.effects:
        step = max(_AT_ONCE // len(draws[task.free[0]]), 1)
        parts = (task.rows[start : start + step] for start in range(0, len(task.rows), step))
        return sum(task.model.pointwise(rows, draws).sum(axis=-1) for rows in parts)  # type: ignore[return-value]
    posterior = LogPosterior(task.model, task.rows)
    params = {**task.fixed, **{name: draws[name][None, :, None] for name in task.free}}
    quick = posterior.condensed()
    if quick and is_faithful(quick, posterior, {name: draws[name] for name in task.free}):
        posterior = quick
    with np.errstate(all="ignore"):
        return posterior.likelihood(task.model, params, ONLY)[0]


def _sensitivity(values: Floats, log_density: Floats) -> float:
    """How fast the law of `values` moves with the log of the power on a density.

    The distance is taken between normal scores, so that it is the same for a quantity and its log.
    """
    if np.isnan(values).any():
        return np.nan
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(counts) < 2:
        return 0.0
    widths = np.diff(ndtri((np.cumsum(counts) - counts / 2) / len(values)))
    even = np.cumsum(counts)[:-1] / len(values)
    distances = []
    for power in (1 / _POWER, _POWER):
        moved = np.bincount(place, softmax((power - 1) * log_density)).cumsum()[:-1].clip(0, 1)
        distances.append(
            max(_distance(even, moved, widths), _distance(1 - even, 1 - moved, widths))
        )
    return float(np.mean(distances) / np.log2(_POWER))


def _distance(one: Floats, other: Floats, widths: Floats) -> float:
    """The cumulative Jensen-Shannon distance between two cdfs, which is at most 1."""
    middle = (one + other) / 2
    divergence = widths @ (xlogy(one, one / middle) + xlogy(other, other / middle)) / np.log(2)
    return float(np.sqrt(max(divergence, 0.0) / (widths @ (one + other))))
