"""How far the data have moved each prior, or fought it."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtri

from bayesburr.bayes.priors import Prior, draw_priors
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.likelihood import ONLY
from bayesburr.optimise.problem import likelihood_problem
from bayesburr.results import Task

_DRAWS = 2000
_TRIED = 200
_CHANCE_CONFLICT = 1e-4  # how often a prior that knew the truth would be doubted
_HARDLY = 0.15  # the largest gap between the prior's cdf and the posterior's
_FAR_OUT = 0.002  # the prior's mass beyond the posterior's median


def prior_notes(
    task: Task, priors: Mapping[str, Prior], posterior: Parameters
) -> tuple[str | None, list[str]]:
    """A warning if the prior is all there is or overrules the data, and lesser remarks."""
    if reason := task.rows.why_no_maximum(len(task.free)):
        return (
            f"The prior dominates this posterior: {reason}. Default priors are centred on the "
            "data, so give priors of your own.",
            [],
        )
    if alarm := conflict(task, posterior):
        return alarm, []
    drawn = draw_priors(task, priors, _DRAWS, task.generator("influence"))
    unmoved, remarks = [], []
    for name, prior in priors.items():
        subject = prior.subject or name
        before, after = (_comparable(task, subject, params) for params in (drawn, posterior))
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
    return None, remarks


def conflict(task: Task, params: Parameters) -> str | None:
    """A warning if the user's priors hold every one of `params` far from the likelihood's top."""
    if not task.priors or task.rows.why_no_maximum(len(task.free)):
        return None
    problem = likelihood_problem(task.family, task.fixed, task.rows)
    some = {name: np.ravel(params[name])[None, :_TRIED] for name in task.free}
    with np.errstate(all="ignore"):
        reached = problem.evaluate({**task.fixed, **some}, ONLY, some[task.free[0]].size)
    gap = problem.best()[1].item() - np.fmax.reduce(reached, axis=None, initial=-np.inf)
    if not 2 * gap > chdtri(len(task.free), _CHANCE_CONFLICT):
        return None
    return (
        f"Your prior on {', '.join(map(str, task.priors))} conflicts with the data: it holds the "
        f"log-likelihood {gap:.3g} below its maximum. Check its unit and its arguments; "
        "LogNormal's mu, for one, is the log of the median."
    )


def _comparable(task: Task, name: str, params: Parameters) -> Array:
    """A parameter's draws, without the size that it owes to other parameters."""
    if name not in task.family.anchors:
        return params[name]
    with np.errstate(all="ignore"):
        return np.log(params[name]) - task.family.log_size(NUMPY, name, task.rows.landmarks, params)
