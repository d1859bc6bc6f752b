"""Draws by adaptive importance sampling, for work that should not wait for a compile.

Each round proposes from Student laws fitted to the weighted draws so far, and every draw is
weighed against all the rounds' proposals together (Cornuet et al., 2012).
"""

import numpy as np
from scipy.special import logsumexp, softmax

from bayesburr.families.namespace import Array
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.problem import Problem
from bayesburr.sampling.modes import Frame, Mixture, find_modes

_ROUND, _MOST_ROUNDS = 2000, 10
_ENOUGH = 1500  # effective draws
_COMPONENTS = 6


def weighted_draws(problem: Problem, count: int, rng: np.random.Generator) -> tuple[Array, float]:
    """Return `count` points drawn from a log density, and their effective number."""
    frames = find_modes(problem, problem.starts()[0])
    mixtures = [Mixture(frames, np.full(len(frames), 1 / len(frames)))]
    points, values = np.empty((0, len(problem.names))), np.empty(0)
    while True:
        fresh = mixtures[-1].draw(_ROUND, rng)
        points = np.concatenate([points, fresh])
        values = np.concatenate([values, problem(fresh[None], ONLY)[0]])
        weights = softmax(values - logsumexp([m.log_density(points) for m in mixtures], axis=0))
        effective = 1 / (weights @ weights)
        if effective > _ENOUGH or len(mixtures) == _MOST_ROUNDS:
            return _resampled(points, weights, count, rng), effective
        # Capping the weights keeps a few draws from collapsing the next proposal onto themselves.
        capped = np.minimum(weights, np.partition(weights, -50)[-50] + 1e-300)
        mixtures.append(_covering(_resampled(points, capped / capped.sum(), _ROUND, rng)))


def _resampled(points: Array, weights: Array, count: int, rng: np.random.Generator) -> Array:
    marks = (np.arange(count) + rng.random()) / count
    return rng.permutation(points[np.searchsorted(np.cumsum(weights)[:-1], marks)])


def _covering(points: Array) -> Mixture:
    """Several laws, since a ridge of the posterior is often curved. The points are shuffled."""
    whole = Frame.of(points)
    seeds = [Frame(centre, whole.axes / 2) for centre in points[:_COMPONENTS]]
    parts = Mixture.fitted(seeds, points)
    return Mixture([whole, *parts.frames], np.append(0.2, 0.8 * parts.weights))
