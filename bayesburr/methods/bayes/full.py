"""Full Bayes: in closed form where the prior is conjugate, and by sampling otherwise."""

from dataclasses import replace
from typing import Any

from bayesburr.common import limits
from bayesburr.common.checks import probability, whole_number
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.methods.bayes.draws import lack_a_mean
from bayesburr.methods.bayes.groundwork import Groundwork
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.bayes.sampled import SampledFit
from bayesburr.methods.priors.choosing import placed_on
from bayesburr.methods.priors.influence import conflict, prior_remarks
from bayesburr.model.conjugacy import is_conjugate
from bayesburr.model.priors import GammaPrior
from bayesburr.model.regression.family import Regression
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.results import Task
from bayesburr.sampling.engines import check_engine, drawn


def fit_bayes(
    task: Task,
    known: Groundwork | None = None,
    /,
    *,
    engine: str = "nuts",
    draws: int = 1000,
    tune: int = 400,
    chains: int = 4,
    **passed: Any,
) -> PosteriorFit:
    if not task.free:
        raise InputError("Every parameter is fixed, so there is no posterior. Use bb.distribution.")
    _refuse_a_wall(task)
    check_engine(engine)
    draws, tune = whole_number("draws", draws, 10), whole_number("tune", tune, 10)
    chains = whole_number("chains", chains)
    probability(passed.get("target_accept", 0.9), "target_accept")
    limits.within("The number of draws, with tuning,", (draws + tune) * chains, limits.DRAWS)
    if engine == "importance" and (
        strays := passed.keys() - {"target_accept", "maxdepth", "cores"}
    ):
        raise unknown("option for engine='importance':", min(strays), ["draws", "chains"])
    model, searched, top = known or Groundwork(placed_on(task, task.rows))
    task, posterior = replace(task, model=model), LogPosterior(model, task.rows, searched)

    fit: PosteriorFit
    if prior := _conjugate_prior(posterior):
        fit, trouble = ConjugateFit(task, prior), None
    else:
        passed = {"progress_bar": task.progressbar, **passed}
        sizes, rng = (draws, tune, chains), task.generator("sampler")
        found, notes = drawn(posterior, rng, engine, sizes, passed)
        fit, trouble = SampledFit(task, *found), found.health.trouble
        fit.notes += tuple(notes)
    doubt = conflict(task, fit._draws, top)
    # Of a batch's fits only the answers and the warnings are read.
    remarks = [] if doubt or known else prior_remarks(task, fit._draws)
    if isinstance(fit, SampledFit) and not known:
        remarks += [
            f"The posterior mean of {name} rests on a few extreme draws. Prefer its median."
            for name in lack_a_mean({name: fit._draws[name] for name in task.free})
        ]
    alarms = [alarm for alarm in (doubt, trouble) if alarm]
    fit.notes += (*alarms, *remarks)
    if alarms:
        warn(" ".join(alarms))
    return fit


def _refuse_a_wall(task: Task) -> None:
    family = task.family
    if (
        isinstance(family, Regression)
        and family.rests_on_envelope
        and family.threshold in task.fixed
    ):
        raise InputError(
            f"With {family.threshold} held, the failures wall in the coefficients on time, and the "
            f"sampler cannot follow a wall. Give {family.threshold} a narrow prior, or use 'mle'."
        )


def _conjugate_prior(posterior: LogPosterior) -> GammaPrior | None:
    family, (prior, *more) = posterior.model.family, posterior.model.priors.values()
    if more or not (isinstance(prior, GammaPrior) and family.multiplier):
        return None
    fits = family.multiplier.name == prior.name and is_conjugate(family, posterior.likelihood)
    return prior if fits else None
