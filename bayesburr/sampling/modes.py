"""A posterior's modes."""

from copy import copy
from functools import partial

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.model.gap_prior import GapPrior
from bayesburr.model.likelihood import ONLY
from bayesburr.model.priors import GammaPrior
from bayesburr.optimise.newton import Ascent
from bayesburr.optimise.objectives import derivatives
from bayesburr.optimise.posterior import Searched
from bayesburr.optimise.problem import Problem
from bayesburr.sampling.mixture import Frame, Mixture

_NEGLIGIBLE = 9.0  # a mode whose Laplace mass is exp(-9) of the largest is left out
_MOST_MODES = 4  # each costs a run of the sampler
_STARTS = (0, 2, 4, 8, 32, 48)  # of a posterior's search, by number of parameters
_FIRM = 100.0  # the power on a prior that is to overrule the data
_MINOR = 0.02  # a mode with a smaller share of the draws is sampled but not reported
_WIDEST = 2.0  # the largest standard deviation that curvature alone is trusted to give


def climbs(problem: Problem) -> Ascent:
    """The search for each data set's modes."""
    starts = problem.starts(_STARTS[np.clip(len(problem.model.own), 1, 5)])
    # A prior with heavy tails can have a mode of its own, far from any start that the data suggest.
    priors, light = problem.model.priors, DefaultPrior | GammaPrior | GapPrior
    if stated := [name for name, prior in priors.items() if not isinstance(prior, light)]:
        firm = copy(problem)
        firm.log_prior = partial(_firmer, problem, stated)
        starts = np.concatenate([starts, firm.search(starts[:, :1]).point], axis=1)
    return problem.search(starts)


def _firmer(problem: Problem, names: list[str], params: Parameters, which: Indices) -> Array:
    """The log prior, with these parameters held where the priors of their logs are highest."""
    assert problem.log_prior
    total = problem.log_prior(params, which)
    for name in names:
        parameter, prior = problem.family.parameters[name], problem.model.priors[name]
        log_slope = parameter.log_slope(NUMPY, parameter.to_log(NUMPY, params[name]))
        total = total + _FIRM * (prior.logpdf(NUMPY, params, problem.marks) + log_slope)
    return total


def modes_at(problem: Problem, ends: Ascent) -> list[Frame]:
    """The modes that matter among one data set's ends, the heaviest first."""
    points, values, promises = ends
    frames: list[Frame] = []
    masses = []
    for i in np.unique(-values, return_index=True)[1]:
        seen = any(frame.squared_distance(points[i]) < 1 for frame in frames)
        if seen or not np.isfinite(values[i]) or (frames and promises[i] > 1e-3):
            continue
        hessian = derivatives(problem, points[i, None], values[i, None], ONLY)[1][0]
        curvature, axes = np.linalg.eigh(-np.nan_to_num(hessian, posinf=0, neginf=0))
        frames.append(Frame(points[i], axes / np.sqrt(np.maximum(curvature, _WIDEST**-2))))
        masses.append(values[i] + frames[-1].log_volume)
    heaviest = np.argsort(masses)[::-1][:_MOST_MODES]
    return [frames[i] for i in heaviest if masses[i] > max(masses) - _NEGLIGIBLE]


def posterior_modes(problem: Problem, searched: Searched | None = None) -> list[Frame]:
    if not (frames := modes_at(problem, searched.ends if searched else climbs(problem).only())):
        raise InputError(
            "The priors and fixed values give these data no probability. Check them against the "
            "unit of the data."
        )
    return frames


def mode_labels(mixture: Mixture, points: Floats) -> dict[str, Array]:
    """If several modes matter, the number of each draw's own, the heaviest being 0."""
    counts = np.bincount(mixture.labels(points).ravel())
    major = [i for i in np.argsort(-counts) if counts[i] >= _MINOR * counts.sum()]
    if len(major) < 2:
        return {}
    return {"mode": Mixture.of([mixture.frames[i] for i in major], counts[major]).labels(points)}
