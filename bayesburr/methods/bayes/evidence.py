"""The marginal likelihood: in closed form, or by importance sampling from the modes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY
from bayesburr.model.likelihood import ONLY
from bayesburr.model.model import Model
from bayesburr.model.priors import GammaPrior
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.problem import Problem
from bayesburr.results import Task
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.sampling.engines import is_faithful
from bayesburr.sampling.importance import Weighted, afresh
from bayesburr.sampling.mixture import Frame
from bayesburr.sampling.modes import posterior_modes

_ENOUGH, _LEAST, _MOST_ROUNDS = 6000, 400, 30  # effective draws: aimed at, and trusted
_STEP = 1e-4  # of a mode's standard deviations


class Evidence(NamedTuple):
    """The log marginal likelihood of a model, as `PosteriorFit.evidence` returns it.

    Attributes
    ----------
    log, se : float
        The value, and its Monte Carlo error; 0 for a closed form.
    if_wider : float
        The change in `log` if every default prior were twice as wide; 0 if there are none.
    """

    log: float
    se: float
    if_wider: float


def exact_evidence(task: Task, exact: GammaPosterior) -> Evidence:
    """Bayes' rule, read backwards at one value."""
    params = {**exact.others, exact.name: exact.shape / exact.rate}
    posterior = GammaPrior(exact.name, exact.shape, exact.rate).logpdf(NUMPY, params, task.marks)
    joint = task.model.pointwise(task.rows, params).sum() + task.model.log_prior(
        NUMPY, params, task.marks
    )
    return Evidence(float(joint - posterior), 0.0, 0.0)


def sampled_evidence(task: Task) -> tuple[Evidence, str | None]:
    """The evidence, and any doubt about it."""
    if len(task.model.effects) > 1:
        raise InputError(
            "The evidence integrates over one set of group effects, and this formula has several. "
            "Compare such models by loo()."
        )
    log, found = _integral(task, task.model)
    error = np.sqrt(max(1 / found.effective - 1 / len(found.points), 0.0))
    change, doubt = 0.0, None
    if wider := {n: replace(p, spread=2 * p.spread) for n, p in task.model.defaults.items()}:
        # Wider priors may reach where these draws do not, so they get their own.
        model = task.model.with_priors({**task.model.priors, **wider})
        change = _integral(task, model, _LEAST)[0] - log
    if not found.passes(_LEAST):
        doubt = (
            f"The evidence rests on {found.effective:.0f} effective draws (Pareto k = "
            f"{found.pareto_k:.2f}), so it may be lower than the truth by more than its error. Try "
            "narrower priors, or compare by loo()."
        )
    return Evidence(log, float(error), change), doubt


def _integral(task: Task, model: Model, enough: int = _ENOUGH) -> tuple[float, Weighted]:
    whole, rng = LogPosterior(model, task.rows), task.generator("evidence")
    for posterior in filter(None, [whole.condensed(), whole]):
        problem = posterior.density()
        frames = posterior_modes(problem)
        found = afresh(problem, frames, rng, enough, _MOST_ROUNDS)
        if posterior is whole:
            break
        params = problem.parameters(found.resampled(2000, rng))
        if is_faithful(posterior, whole, {n: params[n] for n in model.free}):
            break
    mean = logsumexp(found.log_weights) - np.log(len(found.points))
    return float(mean + _missing_constant(whole, problem, frames[0])), found


def _missing_constant(whole: LogPosterior, problem: Problem, mode: Frame) -> float:
    """A problem's Jacobian, and any condensed likelihood, are right only up to a constant."""
    # A mode may lie where two failure modes are equal, and a step from there must not swap them.
    model, unfolded = whole.model, problem.unfolded()

    def logs(points: Floats) -> Floats:
        params = unfolded.parameters(points)
        return np.stack(
            [model.family.parameters[n].to_log(NUMPY, params[n]) for n in model.free], -1
        )

    centre = problem.twins.in_order(mode.centre)
    slopes = (logs(centre + _STEP * mode.axes.T) - logs(centre - _STEP * mode.axes.T)) / (2 * _STEP)
    own = (
        model.family.parameters[n].log_slope(NUMPY, at)
        for n, at in zip(model.free, logs(centre), strict=True)
    )
    log_jacobian = np.linalg.slogdet(slopes)[1] - mode.log_volume + sum(own)
    params = problem.parameters(centre[None, None])
    true = whole.density().evaluate(params, ONLY, 1) + log_jacobian + problem.twins.log_fold(centre)
    return float((true - problem(centre[None, None], ONLY)).item())
