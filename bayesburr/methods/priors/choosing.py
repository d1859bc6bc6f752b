"""A prior for each free parameter: the user's, or a default placed where the data are."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.model.gap_prior import GapPrior
from bayesburr.model.model import Model
from bayesburr.model.priors import GammaPrior, Prior
from bayesburr.model.quantile_prior import QuantilePrior, is_quantile
from bayesburr.model.regression.priors import added_priors
from bayesburr.observations.reach import reach
from bayesburr.observations.rows import Rows
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.spikes import spike_test
from bayesburr.results import Task

_USUAL_TOP_LEVEL = np.log(2.5)  # the typical values of anchored hazards suit data that reach this
_ROOM = 5.0  # the least spread of a prior on a time, against that of the failures' logs
_MOST_STARTS = 12  # the mode only sets a width, so a short search will do


def with_priors(task: Task, stored: Mapping[str, Mapping[str, Any]] | None = None) -> Task:
    """The task with priors in its model: placed on its data, or with the `stored` defaults."""
    if stored is None:
        return replace(task, model=placed_on(task, task.rows))
    added = added_priors(task.model, list(stored), task.marks)
    defaults = {
        name: replace(added[name], **numbers)
        if name in added
        else DefaultPrior(task.model.base, name, **numbers)
        for name, numbers in stored.items()
    }
    return replace(task, model=_in_order(task.model, {**_given(task), **defaults}))


def placed_on(task: Task, rows: Rows) -> Model:
    """The task's model, with the user's priors and with defaults that suit these rows."""
    model, given = task.model, _given(task)
    wanted, seen = [name for name in model.free if name not in given], model.baseline_rows(rows)
    plain = {n: _at_typical_size(model.base, n, seen) for n in wanted if n in model.own}
    if task.edition == 1 or not wanted:
        return _in_order(model, {**given, **plain})
    added = added_priors(model, wanted, model.landmarks(rows))
    return _yielded(_in_order(model, {**given, **_within_reach(plain, seen), **added}), rows)


def _given(task: Task) -> dict[str, Prior]:
    """The user's priors, and a shifted law's default, which has no numbers to place or store."""
    priors: dict[str, Prior] = {}
    start, plain = task.family.location, task.family is task.model.base
    if start and start in task.free and plain and task.rows.total(~task.rows.right_censored):
        priors[start] = GapPrior(start)
    for name, given in task.given.items():
        from bayesburr.ppl.given_prior import given_prior

        if is_quantile(name) and name not in task.family.parameters:
            if any(prior.subject for prior in priors.values()):
                raise InputError("Only one quantile can have a prior: it stands in for the scale.")
            taken, stated = [*task.fixed, *task.given], partial(given_prior, given=given)
            on_quantile = QuantilePrior(task.model.base, taken, name, stated)
            priors[on_quantile.name] = on_quantile
            continue
        parameter = task.family.parameter(name)
        if name in task.fixed:
            raise InputError(f"{name} is held at {task.fixed[name]:g}, so it cannot have a prior.")
        prior = given_prior(parameter, given)
        priors[name] = GammaPrior(name, *prior.gamma) if prior.gamma else prior
    return priors


def _in_order(model: Model, priors: Mapping[str, Prior]) -> Model:
    """A prior on a quantile depends on every shape, so comes last."""
    defaults = model.with_priors(priors).defaults
    last = {name for name, prior in priors.items() if prior.subject}
    last |= {name for name, prior in defaults.items() if prior.level is not None}
    names = sorted(model.family.in_dependency_order(model.free), key=last.__contains__)
    return model.with_priors({name: priors[name] for name in names})


def _at_typical_size(family: Family, name: str, rows: Rows) -> DefaultPrior:
    parameter, marks = family.parameters[name], rows.landmarks
    anchored = name in family.anchors
    centre = parameter.log_typical if anchored else family.log_size(NUMPY, name, marks, {})
    prior = DefaultPrior(family, name, centre, parameter.spread)
    return prior.mapped(lambda number: np.full(np.shape(marks.typical), number)[()])


def _within_reach(priors: Mapping[str, DefaultPrior], rows: Rows) -> dict[str, DefaultPrior]:
    """Move the priors that place a law in time to where the failures are.

    A scale is a time by which most units fail. With few of them failed it lies far beyond the
    data, and a prior that kept it near them would force the shape to be steep.
    """
    seen, moved = reach(rows), {}
    shortfall = np.minimum(seen.top_level - _USUAL_TOP_LEVEL, 0.0)
    for name, prior in priors.items():
        family, anchor = prior.family, prior.family.anchors.get(name)
        if anchor and anchor.is_hazard:
            prior = replace(prior, centre=prior.centre + shortfall)
        elif anchor and not prior.parameter.unit:
            # Wear may set in where the data end, or only where the law's bulk is.
            spread = np.hypot(prior.spread, shortfall / 2)
            prior = replace(prior, centre=prior.centre + shortfall / 2, spread=spread)
        elif prior.parameter.unit and not (anchor and anchor.stride):
            prior = replace(prior, spread=np.maximum(prior.spread, _ROOM * seen.spread))
            plain = family.scale and not (family.anchors or family.threshold)
            if plain and family.has_closed_quantile:
                prior = replace(prior, centre=seen.log_time, level=seen.level)
        moved[name] = prior
    return moved


def _tolerance(prior: DefaultPrior, model: Model) -> float:
    """The most standard deviations from its centre at which a widened prior leaves the data."""
    if prior.name not in model.own:
        return 1.5
    parameters = prior.family.parameters
    shapes = [name for name in model.own if not (parameters[name].unit or parameters[name].role)]
    # The data settle where a law lies and how steep it is. Further shapes they often cannot.
    if prior.parameter.unit or shapes == [prior.name]:
        return 0.5
    return 1.5 if prior.parameter.sharpness else 3.0


class _HeavyTailed(LogPosterior):
    """The posterior if each default prior were a Student law, which gives way to the data."""

    def log_prior(self, params: Parameters, which: Indices) -> Array:
        model, marks = self.placed(which)
        total = 0.0
        for prior in model.priors.values():
            if isinstance(prior, DefaultPrior):
                power = 1 + min(_tolerance(prior, model), 2.0) ** 2
                score = prior.score(NUMPY, params, marks)
                penalty = power / 2 * np.log1p(score**2 / power)
                total = total - penalty + prior.log_slope(NUMPY, params, marks)
            else:
                total = total + prior.logpdf(NUMPY, params, marks)
        return total


def _yielded(model: Model, rows: Rows) -> Model:
    """Widen each default until it takes in the mode that a heavy-tailed prior would give.

    Keeping the heavy tails themselves would leave Burr XII's k, for one, with no posterior mean.
    """
    posterior = _HeavyTailed(model, rows)
    problem = (posterior.condensed() or posterior).density()
    problem.is_spike = spike_test(model, rows, integrated=True)
    point, value, _ = problem.best(problem.starts()[:, :_MOST_STARTS])
    mode = problem.parameters(point, np.arange(len(point)))
    found = np.isfinite(value) & ~rows.lack_a_maximum(len(model.own))
    widened = {}
    with np.errstate(all="ignore"):
        scores = {n: prior.score(NUMPY, mode, problem.marks) for n, prior in model.defaults.items()}
    for name, prior in model.defaults.items():
        # A predictor's coefficients widen together, or their order would matter.
        alike = [n for n, other in model.defaults.items() if other.widens_with(prior)]
        excess = np.hypot.reduce([scores[n] for n in alike], initial=0.0) / np.sqrt(len(alike))
        excess = excess / _tolerance(prior, model)
        # Rounding keeps the prior the same on every processor, whatever the search's last bits.
        factor = np.where(found, np.round(np.hypot(1.0, excess), 1), 1.0)
        widened[name] = replace(prior, spread=prior.spread * factor.reshape(np.shape(prior.spread)))
    for names in (same for modes in problem.twins.groups for same in zip(*modes, strict=True)):
        if names[0] in widened:  # modes that nothing tells apart must have one prior
            spread = np.max([widened[name].spread for name in names], axis=0)
            widened |= {name: replace(widened[name], spread=spread) for name in names}
    return model.with_priors({**model.priors, **widened})
