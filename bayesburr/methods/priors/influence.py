"""How far the data have moved each prior, or fought it."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtri, ndtri

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, NoMaximumError
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.model.likelihood import ONLY
from bayesburr.model.obstacles import why_no_maximum
from bayesburr.model.priors import Prior
from bayesburr.optimise.optimum import Optimum, find_optimum
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.optimise.posterior import is_long
from bayesburr.results import Task

_DRAWS = 2000  # from the priors
_TRIED, _BESIDE_A_SPIKE = 50, 200  # about the draws at which the likelihood is held to its top
_CHANCE_CONFLICT = 1e-4  # how often a prior that knew the truth would be doubted
_HARDLY = 0.15  # the largest gap between the prior's cdf and the posterior's
_FAR_OUT = 0.002  # the prior's mass beyond the posterior's median


def prior_remarks(task: Task, posterior: Parameters) -> list[str]:
    """Which priors the data hardly move, and which they pull against."""
    drawn = _prior_draws(task)
    unmoved, remarks = [], []
    for name, prior in task.model.priors.items():
        subject = prior.subject or name
        before, after = (_comparable(task, name, prior, params) for params in (drawn, posterior))
        shares = np.searchsorted(np.sort(before), np.sort(after)) / _DRAWS
        if np.abs(shares - np.linspace(0, 1, len(shares))).max() < _HARDLY:
            unmoved.append(subject)
        elif abs(np.median(shares) - 0.5) > 0.5 - _FAR_OUT:
            remarks.append(
                f"The posterior of {subject} lies far out in its prior, which pulls against the "
                "data. Check that prior, and its unit."
            )
    if unmoved:
        remarks.append(
            f"The data hardly move the prior of {', '.join(unmoved)}: what is shown for "
            f"{'these' if unmoved[1:] else 'it'} is mostly the prior."
        )
    return remarks


def conflict(task: Task, params: Parameters, top: float | None = None) -> str | None:
    """A warning if the priors are all there is, or hold `params` far from the likelihood's top."""
    if reason := task.rows.why_no_maximum(len(task.model.own)):
        return (
            f"The prior dominates this posterior: {reason}. Default priors are centred on the "
            "data, so give priors of your own."
        )
    if reason := why_no_maximum(task.model, task.data):
        return (
            f"The data bound a coefficient on one side only: {reason}. Its prior sets the other "
            "side, so give a prior of your own, or use a formula with fewer terms."
        )
    if len(task.model.effects) > 1:  # whose likelihood no quadrature gives
        return None
    problem = likelihood_problem(task.model, task.rows)
    step = max(
        np.size(params[task.free[0]]) // (_BESIDE_A_SPIKE if problem.is_spike else _TRIED), 1
    )
    some = {name: np.ravel(params[name])[None, ::step] for name in task.free}
    rough = problem.rough if is_long(task.model, problem.size) else None
    for each in filter(None, [rough, problem]):  # a conflict on condensed rows is checked on all
        with np.errstate(all="ignore"):
            reached = each.evaluate({**task.fixed, **some}, ONLY, some[task.free[0]].size)
        # Beside a spike lie narrow maxima that hold no mass, and that no posterior stays near.
        reached = np.sort(np.where(np.isnan(reached), -np.inf, reached), axis=None)
        best = each.search().value.max() if top is None else top + task.rows.offset.sum()
        gap = best - reached[-1 if problem.is_spike else len(reached) // 2]
        if not 2 * gap > chdtri(len(task.free), _CHANCE_CONFLICT):
            return None
    if not task.given:
        return (
            f"The default priors conflict with the data: they hold the log-likelihood {gap:.3g} "
            "below its maximum. Compare with method='mle', and give priors of your own or try "
            "another family."
        )
    return (
        f"Your prior on {', '.join(map(str, task.given))} conflicts with the data: it holds the "
        f"log-likelihood {gap:.3g} below its maximum. Check its unit and its arguments; "
        "LogNormal's mu, for one, is the log of the median."
    )


def likeliest(task: Task) -> Optimum | None:
    """The law that the data favour with no prior at all, if there is one."""
    if len(task.model.effects) > 1 or why_no_maximum(task.model, task.data):
        return None
    try:
        return find_optimum(likelihood_problem(task.model, task.rows))
    except NoMaximumError:
        return None


def _prior_draws(task: Task) -> Parameters:
    return task.model.draw_priors(task.marks, _DRAWS, task.generator("influence"))


def _comparable(task: Task, name: str, prior: Prior, params: Parameters) -> Floats:
    """The draws of what a prior was stated for, on a scale without bounds."""
    with np.errstate(all="ignore"):
        if isinstance(prior, DefaultPrior):
            return prior.score(NUMPY, params, task.marks)
        if prior.subject:
            return np.log(params[prior.subject])
        return task.family.parameters[name].to_log(NUMPY, params[name])


def scores(task: Task, posterior: Parameters) -> dict[str, Floats]:
    """The posterior's draws, in the terms in which each prior is standard normal."""
    found, drawn = {}, None
    for name, prior in task.model.priors.items():
        values = _comparable(task, name, prior, posterior)
        if not isinstance(prior, DefaultPrior):
            try:
                drawn = drawn or _prior_draws(task)
            except InputError:  # a prior that a file could not hold
                continue
            before = np.sort(_comparable(task, name, prior, drawn))
            values = ndtri((np.searchsorted(before, values) + 0.5) / (_DRAWS + 1))
        found[prior.subject or name] = values
    return found


def prior_shares(scores: Mapping[str, Floats], values: Floats) -> tuple[Floats, Array]:
    """The share of a quantity's posterior variance that is the priors', and the chief of them.

    A quantity's covariance with a score is how far it would move if that prior moved by one
    standard deviation. For normal laws their squares sum to the share: 0 where the data decide,
    and 1 where they say nothing.
    """
    from scipy.stats import rankdata

    normal = np.nan_to_num(ndtri((rankdata(values, axis=0) - 0.5) / len(values)))
    shifts = [np.tensordot(_centred(z), normal, 1) / len(z) for z in scores.values()]
    squares = np.array([*shifts, np.zeros(values.shape[1:])]) ** 2
    return np.minimum(squares.sum(axis=0), 1.0), np.array([*scores, ""])[squares.argmax(axis=0)]


def _centred(score: Floats) -> Floats:
    """A draw that has left the range of floats, as BMW's alpha can, counts for nothing."""
    finite = np.isfinite(score)
    return np.where(finite, score - score[finite].mean(), 0.0)
