"""Draws from a posterior: NUTS from each mode, jumps between modes, and more care when needed."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.optimise.problem import Problem
from bayesburr.sampling.health import Health
from bayesburr.sampling.jumps import jump
from bayesburr.sampling.modes import Frame, Mixture, find_modes
from bayesburr.sampling.nuts import Chains, checked_settings, run_nuts

_ATTEMPTS = 4
_STARTS = (0, 2, 4, 8, 32, 48)  # of the search for modes, by number of parameters
_FROZEN = 0.02  # mean squared step, in a mode's variances; independent draws give 2
_MINOR = 0.02  # a mode with a smaller share of the draws is sampled but not reported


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


class Draws(NamedTuple):
    """Each free parameter and each of the sampler's statistics, of shape (chain, draw)."""

    chains: dict[str, Array]
    stats: dict[str, Array]
    health: Health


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
    free, problem = posterior.model.free, posterior.density()
    frames = find_modes(problem, problem.starts(_STARTS[min(len(free), 5)])[0])
    if not frames:
        raise InputError(
            "The priors and fixed values give these data no probability. Check them against the "
            "unit of the data."
        )
    plan = Plan(draws, tune, chains, passed, target_accept=0.9 if len(free) < 3 else 0.95)
    modes = frames
    for _ in range(_ATTEMPTS):
        runs = _run(posterior, problem, frames, plan, rng)
        every = Chains.interleaved(runs).thinned(plan.thin)
        every = every._replace(points=problem.twins.in_order(every.points))
        mixture, found = Mixture.fitted(frames, every.flat), every.first(plan.chains)
        # Jumps are proposed from the draws' own spread, and would make frozen chains look mixed.
        if (plan.jumps or len(frames) > 1) and all(map(_moves, runs, modes)):
            points = jump(problem, found.flat, mixture, rng)
            found = found._replace(points=points.reshape(found.points.shape))
        params = problem.parameters(found.points)
        named = {name: params[name] for name in free}
        health = Health.of(named, found.stats["diverging"])
        if (better := plan.escalated(health)) == plan:
            break
        plan, frames = better, mixture.frames
    return Draws(named, {**found.stats, **_mode_labels(mixture, found.points)}, health)


def _run(
    posterior: LogPosterior,
    problem: Problem,
    frames: list[Frame],
    plan: Plan,
    rng: np.random.Generator,
) -> list[Chains]:
    settings = {
        "draws": plan.draws * plan.thin,
        "tune": plan.tune,
        "chains": -(-plan.chains // len(frames)),
        "target_accept": plan.target_accept,
        **plan.passed,
    }
    return [
        run_nuts(posterior, problem.coordinates, frame, int(rng.integers(2**31)), **settings)
        for frame in frames
    ]


def _moves(run: Chains, mode: Frame) -> bool:
    steps = mode.squared_distance(mode.centre + np.diff(run.points, axis=1))
    return steps.mean() / len(mode.centre) > _FROZEN


def _mode_labels(mixture: Mixture, points: Array) -> dict[str, Array]:
    """If several modes matter, the number of each draw's own, the heaviest being 0."""
    counts = np.bincount(mixture.labels(points).ravel())
    major = [i for i in np.argsort(-counts) if counts[i] >= _MINOR * counts.sum()]
    if len(major) < 2:
        return {}
    return {"mode": Mixture([mixture.frames[i] for i in major], counts[major]).labels(points)}
