"""Draws by adaptive importance sampling, for work that should not wait for a compile.

Each round proposes from Student laws fitted to the weighted draws so far, and every draw is
weighed against all the rounds' proposals together (Cornuet et al., 2012).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from bayesburr.common.arrays import Floats
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.problem import Problem
from bayesburr.sampling.mixture import Frame, Mixture
from bayesburr.sampling.modes import modes_at
from bayesburr.sampling.tails import RELIABLE_K, pareto_shape

_ROUND, _MOST_ROUNDS = 1000, 20  # the least draws in a round, and the most rounds
_ENOUGH = 1500  # effective draws
# A proposal's laws on the bulk and on the heaviest draws; the proposals that `afresh` joins.
_COMPONENTS, _OUTPOSTS, _COVERS = 5, 3, 4
_SCOUTS = {1.0: 0.75, 3.0: 0.15, 8.0: 0.1}  # the first round's shares, by width against a mode's
_HEAVIEST, _FITTED = 50, 1000  # draws
# A first round is simply drawn again if it is this efficient, and its Pareto k is below this.
_EFFICIENT, _LIGHT = 0.6, 0.5


@dataclass(frozen=True)
class Weighted:
    """Points, and the log of the density at each over that of the proposals."""

    points: Floats
    log_weights: Floats

    @cached_property
    def weights(self) -> Floats:
        return softmax(self.log_weights)

    @property
    def effective(self) -> float:
        return float(1 / (self.weights @ self.weights))

    @cached_property
    def pareto_k(self) -> float:
        return pareto_shape(self.log_weights)

    def passes(self, least: float) -> bool:
        return self.effective >= least and self.pareto_k < RELIABLE_K

    def resampled(self, count: int, rng: np.random.Generator) -> Floats:
        return _resampled(self.points, self.weights, count, rng)


def adapted(
    problem: Problem,
    frames: list[Frame],
    rng: np.random.Generator,
    enough: float = _ENOUGH,
    most_rounds: int = _MOST_ROUNDS,
) -> Weighted:
    """Draw from around the modes in `frames`, until the draws are worth `enough`."""
    mixture, size = _scouting(frames), _round_for(enough)
    points, values, proposed = np.empty((0, len(problem.names))), np.empty(0), np.empty(0)
    used: list[Mixture] = []
    for rounds in range(most_rounds):
        fresh = mixture.draw(size, rng)
        used.append(mixture._replace(weights=mixture.weights * size))
        before = np.logaddexp(proposed, used[-1].log_density(points)) if rounds else proposed
        proposed = np.append(before, _joined(*used).log_density(fresh))
        points = np.concatenate([points, fresh])
        values = np.concatenate([values, problem(fresh[None], ONLY)[0]])
        found = Weighted(points, values - proposed + np.log(len(points)))
        if found.passes(enough):
            break
        if not rounds and found.effective > _EFFICIENT * size and found.pareto_k < _LIGHT:
            size = int(size * (1.1 * enough / found.effective - 1))
        else:
            mixture, size = _covering(found, rng), _round_for(enough)
    return found


def afresh(
    problem: Problem,
    frames: list[Frame],
    rng: np.random.Generator,
    enough: float,
    most_rounds: int,
) -> Weighted:
    """Draws from a proposal that others shaped, so that their mean weight has no bias.

    A proposal that is moved onto the heaviest draws lightens just those.
    """
    pilot = adapted(problem, frames, rng, enough / 2, most_rounds)
    parts = [_scouting(frames), *(_covering(pilot, rng) for _ in range(_COVERS))]
    mixture = _joined(*parts)
    mixture = mixture._replace(weights=mixture.weights / len(parts))
    points, log_weights = [], []
    for _ in range(most_rounds):
        points.append(fresh := mixture.draw(_round_for(enough), rng))
        log_weights.append(problem(fresh[None], ONLY)[0] - mixture.log_density(fresh))
        if (found := Weighted(np.concatenate(points), np.concatenate(log_weights))).passes(enough):
            break
    return found


def _round_for(enough: float) -> int:
    return int(max(_ROUND, enough / 2))


def _joined(*mixtures: Mixture) -> Mixture:
    """Their sum, which is not normalised."""
    return Mixture(*map(np.concatenate, zip(*mixtures, strict=True)))


def weighted_draws(problem: Problem, count: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """Return `count` points drawn from a log density, and their effective number."""
    found = adapted(problem, modes_at(problem, problem.search().only()), rng)
    return found.resampled(count, rng), found.effective


def _resampled(points: Floats, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    marks = (np.arange(count) + rng.random()) / count
    return rng.permutation(points[np.searchsorted(np.cumsum(weights)[:-1], marks)])


def _scouting(frames: list[Frame]) -> Mixture:
    """Some draws go far afield: no test of the weights can see an arm that none has reached."""
    wider = [Frame(centre, axes * width) for width in _SCOUTS for centre, axes in frames]
    return Mixture.of(wider, np.repeat([*_SCOUTS.values()], len(frames)))


def _covering(found: Weighted, rng: np.random.Generator) -> Mixture:
    """Several laws, since a ridge of the posterior is often curved."""
    weights = found.weights
    heaviest = np.argpartition(weights, -_HEAVIEST)[-_HEAVIEST:]
    # Capping the weights keeps a few draws from collapsing the next proposal onto themselves.
    capped = np.minimum(weights, weights[heaviest].min() + 1e-300)
    points = _resampled(found.points, capped / capped.sum(), _FITTED, rng)
    whole = Frame.of(points)
    seeds = [Frame(centre, whole.axes / 2) for centre in points[:_COMPONENTS]]
    parts = Mixture.fitted(seeds, points, passes=3)
    # The heaviest draws show where the proposals have been too thin, however little mass is there.
    outposts = heaviest[np.argsort(-weights[heaviest])[:_OUTPOSTS]]
    thin = [Frame(centre, whole.axes * 0.7) for centre in found.points[outposts]]
    shares = [0.15, *0.7 * parts.weights, *[0.15 / _OUTPOSTS] * _OUTPOSTS]
    return Mixture.of([whole, *parts.frames, *thin], shares)
