"""Draws from a posterior: NUTS from each mode, jumps between modes, and more care when needed."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Parameters
from bayesburr.model.coordinates import Coordinates
from bayesburr.model.model import Model
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.problem import Problem
from bayesburr.optimise.regression import RegressionProblem
from bayesburr.sampling.health import Draws, Health
from bayesburr.sampling.jumps import jump
from bayesburr.sampling.mixture import Frame, Mixture
from bayesburr.sampling.modes import mode_labels, posterior_modes
from bayesburr.sampling.nuts import Chains, Graph, PlainGraph, checked_settings, run_nuts
from bayesburr.sampling.regression import RegressionGraph

_ATTEMPTS = 4  # runs, each with more care than the last
_FROZEN = 0.02  # mean squared step, in a mode's variances; independent draws give 2
_CHECKED_GROUPS = 8  # of each grouping, whose chains are checked


@dataclass(frozen=True)
class Plan:
    """The settings of one attempt; `passed` are the user's, and override the others."""

    draws: int
    tune: int
    chains: int
    passed: dict[str, Any]
    target_accept: float
    thin: int = 1
    jumps: bool = False

    def escalated(self, health: Health) -> "Plan":
        """A plan that answers what went wrong; the same one if nothing would help."""
        plan = self
        if health.divergences and "target_accept" not in self.passed:
            plan = replace(plan, target_accept=1 - (1 - self.target_accept) / 5)
        if not (health.mixed or health.too_short):
            plan = replace(plan, jumps=True, thin=self.thin * (3 if self.jumps else 1))
        return plan


def sample(
    posterior: LogPosterior,
    rng: np.random.Generator,
    draws: int,
    tune: int,
    chains: int,
    /,
    **passed: Any,
) -> Draws:
    passed = checked_settings(passed)
    model, problem = posterior.model, posterior.density()
    free, shapes, grouped = model.free, len(model.own), bool(model.effects)
    frames = posterior_modes(problem, posterior.searched)
    plan = Plan(draws, tune, chains, passed, target_accept=0.9 if shapes < 3 else 0.95)
    modes = frames
    near: dict[str, Floats] = {}
    for _ in range(_ATTEMPTS):
        graphs = [_graph(posterior, problem, frame, near) for frame in frames]
        runs = _run(graphs, frames, plan, rng)
        every = Chains.interleaved(runs).thinned(plan.thin)
        every = every._replace(points=problem.twins.in_order(every.points))
        mixture, found = Mixture.fitted(frames, every.flat), every.first(plan.chains)
        # Jumps are proposed from the draws' own spread, and would make frozen chains look mixed.
        # They would also leave the groups' effects behind.
        if (plan.jumps or len(frames) > 1) and not grouped and all(map(_moves, runs, modes)):
            points = jump(problem, found.flat, mixture, rng)
            found = found._replace(points=points.reshape(found.points.shape))
        params = problem.parameters(found.points)
        named = {name: params[name] for name in free}
        effects = {effect.name: found.stats.pop(effect.name) for effect in model.effects}
        health = Health.of(named | _checked(model, effects), found.stats["diverging"])
        if (better := plan.escalated(health)) == plan:
            break
        plan, frames = better, mixture.frames
        near = {name: np.median(values, axis=(0, 1)) for name, values in effects.items()}
    return Draws(named, {**found.stats, **mode_labels(mixture, found.points)}, health, effects)


def _graph(posterior: LogPosterior, problem: Problem, frame: Frame, near: Parameters) -> Graph:
    if isinstance(problem, RegressionProblem):
        return RegressionGraph(posterior, problem, frame, near)
    return PlainGraph(posterior, cast(Coordinates, problem.coordinates), frame)


def _checked(model: Model, effects: Parameters) -> dict[str, Floats]:
    """The effects whose chains are checked: of many groups, those that are least sure."""
    return {
        effect.label(code): effects[effect.name][..., code]
        for effect in model.effects
        for code in np.argsort(-effects[effect.name].std(axis=(0, 1)))[:_CHECKED_GROUPS]
    }


def _run(
    graphs: list[Graph], frames: list[Frame], plan: Plan, rng: np.random.Generator
) -> list[Chains]:
    settings = {
        "draws": plan.draws * plan.thin,
        "tune": plan.tune,
        "chains": -(-plan.chains // len(frames)),
        "target_accept": plan.target_accept,
        **plan.passed,
    }
    return [
        run_nuts(graph, frame, int(rng.integers(2**31)), **settings)
        for graph, frame in zip(graphs, frames, strict=True)
    ]


def _moves(run: Chains, mode: Frame) -> bool:
    steps = mode.squared_distance(mode.centre + np.diff(run.points, axis=1))
    return steps.mean() / len(mode.centre) > _FROZEN
