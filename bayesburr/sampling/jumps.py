"""Metropolis jumps that carry draws between modes.

NUTS explores a mode well but seldom leaves it, so chains say nothing of the modes' weights.
Independence Metropolis steps leave the posterior invariant and forget where they began, so a few
of them from every draw bring the weights right. If too few are accepted, chains that began in
different modes stay apart and R-hat shows it.
"""

import numpy as np

from bayesburr.families.namespace import Array
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.problem import Problem
from bayesburr.sampling.mixture import Mixture

_MOST_STEPS = 60  # for a proposal that is seldom accepted
_ENOUGH_JUMPS = 8  # a draw, on average


def jump(problem: Problem, points: Array, proposal: Mixture, rng: np.random.Generator) -> Array:
    """Return points of shape (n, d) after each has taken its own run of steps."""

    def log_ratio(at: Array) -> Array:
        return problem(at[None], ONLY)[0] - proposal.log_density(at)

    points, ratio, accepted = points.copy(), log_ratio(points), 0.0
    for _ in range(_MOST_STEPS):
        offers = proposal.draw(len(points), rng)
        offered = log_ratio(offers)
        taken = offered > ratio - rng.standard_exponential(len(points))
        points[taken], ratio[taken] = offers[taken], offered[taken]
        if (accepted := accepted + taken.mean()) > _ENOUGH_JUMPS:
            break
    return points
