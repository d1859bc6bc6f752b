"""Full Bayes: priors, a start at the mode, NUTS and a check of the result."""

from typing import Any

import numpy as np

from bayesburr.bayes.conjugate import ConjugateFit
from bayesburr.bayes.posterior import LogPosterior
from bayesburr.bayes.priors import GammaPrior, choose_priors
from bayesburr.bayes.result import PosteriorFit
from bayesburr.bayes.sampled import SampledFit
from bayesburr.checks import whole_number
from bayesburr.conjugacy import is_conjugate
from bayesburr.errors import InputError, warn
from bayesburr.optimise.newton import derivatives
from bayesburr.results import Task


def fit_bayes(
    task: Task, *, draws: int = 1000, tune: int = 500, chains: int = 4, **sampler: Any
) -> PosteriorFit:
    if not task.free:
        raise InputError("Every parameter is fixed, so there is no posterior. Use bb.distribution.")
    priors = choose_priors(task)
    posterior = LogPosterior(task, priors)
    prior, *more = priors.values()
    multiplier = task.family.multiplier
    if (
        isinstance(prior, GammaPrior)
        and not more
        and multiplier
        and multiplier.name == prior.name
        and is_conjugate(task.family, posterior.likelihood)
    ):
        whole_number("draws", draws), whole_number("chains", chains)
        return ConjugateFit(task, prior)

    from bayesburr.bayes.nuts import Frame, run_nuts

    problem = posterior.problem(jacobian=True)
    ends = problem.search()
    best = ends.value[0].argmax()
    if not np.isfinite(ends.value[0, best]):
        raise InputError(
            "The priors and fixed values give these data no probability. Check them against the "
            "unit of the data."
        )
    _, hessian = derivatives(problem, ends.point[:, best], ends.value[:, best], np.zeros(1, int))
    curvature, axes = np.linalg.eigh(-hessian[0])
    frame = Frame(ends.point[0, best], axes / np.sqrt(np.maximum(curvature, 0.25)))
    found = run_nuts(
        posterior,
        problem.coordinates,
        frame,
        task.seed,
        draws=whole_number("draws", draws, 10),
        tune=whole_number("tune", tune, 10),
        chains=whole_number("chains", chains),
        progress_bar=task.progressbar,
        **{"target_accept": 0.95, **sampler},
    )
    params = problem.parameters(found.points)
    fit = SampledFit(task, priors, {name: params[name] for name in task.free}, found.stats)
    table, divergences = fit.summary(), int(found.stats["diverging"].sum())
    if (
        divergences
        or table["r_hat"].max() > 1.01
        or table[["ess_bulk", "ess_tail"]].min(axis=None) < 400
    ):
        note = (
            f"The sampler may not have converged: {divergences} divergences, R-hat up to "
            f"{table['r_hat'].max():.3f}, effective sample size down to "
            f"{table[['ess_bulk', 'ess_tail']].min(axis=None):.0f}. Try more draws."
        )
        fit.notes += (note,)
        warn(note)
    return fit
