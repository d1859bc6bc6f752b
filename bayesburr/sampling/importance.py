"""Draws by adaptive importance sampling, for work that should not wait for a compile.

Each round proposes from Student laws fitted to the weighted draws so far, and every draw is
weighed against all the rounds' proposals together (Cornuet et al., 2012).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from bayesburr.common.arrays import Floats
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.problem import Problem
from bayesburr.sampling.modes import Frame, Mixture, find_modes
from bayesburr.sampling.tails import RELIABLE_K, pareto_shape

_ROUND, _MOST_ROUNDS = 2000, 10
_ENOUGH = 1500  # effective draws
_COMPONENTS = 6


class Weighted(NamedTuple):
    """Points, and the log of the density at each over that of the proposals."""

    points: Floats
    log_weights: Floats

    @property
    def effective(self) -> float:
        weights = softmax(self.log_weights)
        return float(1 / (weights @ weights))

    @property
    def pareto_k(self) -> float:
        return pareto_shape(self.log_weights)

    def passes(self, least: float) -> bool:
        return self.effective >= least and self.pareto_k < RELIABLE_K

    def resampled(self, count: int, rng: np.random.Generator) -> Floats:
        return _resampled(self.points, softmax(self.log_weights), count, rng)


def adapted(
    problem: Problem,
    frames: list[Frame],
    rng: np.random.Generator,
    enough: float = _ENOUGH,
    most_rounds: int = _MOST_ROUNDS,
) -> Weighted:
    """Draw from around the modes in `frames`, until the draws are worth `enough`."""
    mixtures = [Mixture(frames, np.full(len(frames), 1 / len(frames)))]
    size = int(max(_ROUND, 4 * enough / 3))
    points, values, proposed = np.empty((0, len(problem.names))), np.empty(0), np.empty(0)
    while True:
        fresh = mixtures[-1].draw(size, rng)
        before = np.logaddexp(proposed, mixtures[-1].log_density(points))
        proposed = np.append(before, logsumexp([m.log_density(fresh) for m in mixtures], axis=0))
        points = np.concatenate([points, fresh])
        values = np.concatenate([values, problem(fresh[None], ONLY)[0]])
        found = Weighted(points, values - proposed + np.log(len(mixtures)))
        if found.passes(enough) or len(mixtures) == most_rounds:
            return found
        # Capping the weights keeps a few draws from collapsing the next proposal onto themselves.
        weights = softmax(found.log_weights)
        capped = np.minimum(weights, np.partition(weights, -50)[-50] + 1e-300)
        mixtures.append(_covering(_resampled(points, capped / capped.sum(), _ROUND, rng)))


def weighted_draws(problem: Problem, count: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """Return `count` points drawn from a log density, and their effective number."""
    found = adapted(problem, find_modes(problem, problem.starts()[0]), rng)
    return found.resampled(count, rng), found.effective


def _resampled(points: Floats, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    marks = (np.arange(count) + rng.random()) / count
    return rng.permutation(points[np.searchsorted(np.cumsum(weights)[:-1], marks)])


def _covering(points: Floats) -> Mixture:
    """Several laws, since a ridge of the posterior is often curved. The points are shuffled."""
    whole = Frame.of(points)
    seeds = [Frame(centre, whole.axes / 2) for centre in points[:_COMPONENTS]]
    parts = Mixture.fitted(seeds, points)
    return Mixture([whole, *parts.frames], np.append(0.2, 0.8 * parts.weights))
