"""The likelihood with one grouping's effects integrated out.

Each group's integrand is cut at its mode, and each side has a Gauss-Legendre rule out to where it
has died away. A group that is wholly censored gives half a bell, with a wall on the other side, for
which the usual adaptive Gauss-Hermite rule is far off.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, roots_legendre

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.lognormal import LOG_ROOT_TWO_PI
from bayesburr.families.namespace import BLOCK, NUMPY, Parameters
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect

_POINTS, _WEIGHTS = roots_legendre(18)
_DEPTH = 21.0  # how far below its peak a log integrand is followed
_HALVINGS = 6  # of the bracket on where it has fallen so far; interpolation does the rest
_MOST_STEPS = 60  # of the search for a group's mode


def finest(family: Regression) -> Effect:
    """The grouping that is integrated. Only a sampler can take others."""
    return max(family.effects, key=lambda effect: effect.size)


class Rule(NamedTuple):
    """Effects along the first axis, and the log of each one's part in its group's likelihood."""

    effects: Floats
    log_parts: Floats

    @property
    def weights(self) -> Floats:
        """The effects' chances, given their groups' data."""
        return np.exp(self.log_parts - logsumexp(self.log_parts, axis=0))

    @property
    def moments(self) -> tuple[Floats, Floats]:
        """The mean and standard deviation of each group's effect, given its data."""
        mean = ((weights := self.weights) * self.effects).sum(axis=0)
        return mean, np.sqrt((weights * (self.effects - mean) ** 2).sum(axis=0))


class Integrated:
    """A criterion, called as a `Likelihood` is."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood

    def __call__(self, model: Model, params: Parameters, which: Indices) -> Floats:
        each_group = logsumexp(self.rule(model, params, which).log_parts, axis=0)
        return each_group.sum(axis=-1) + self.likelihood.offset[which, None]

    def rule(self, model: Model, params: Parameters, which: Indices) -> Rule:
        """Of shape (nodes, p, m, groups), for parameters of shape (p, m, 1)."""
        with np.errstate(all="ignore"):
            integrand = _Integrand(self.likelihood, model, params, which)
            mode, top, width = _modes(integrand)
            reach = _reach(integrand, mode, top, width)
            points, weights = (each.reshape(-1, 1, 1, 1, 1) / 2 for each in (_POINTS + 1, _WEIGHTS))
            effects = (mode + points * reach).reshape(-1, *mode.shape)
            log_weights = np.log(weights * np.abs(reach)).reshape(effects.shape)
            return Rule(effects, integrand(effects) + log_weights)


def given_data(
    likelihood: Likelihood, law: Regression, values: Parameters
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each group's effect, along a new last axis."""
    own = np.broadcast_arrays(*(values[name] for name in law.parameters))
    params = {n: each.reshape(1, -1, 1) for n, each in zip(law.parameters, own, strict=True)}
    mean, deviation = Integrated(likelihood).rule(Model(law), params, ONLY).moments
    return mean.reshape(*own[0].shape, -1), deviation.reshape(*own[0].shape, -1)


class _Integrand:
    """Each group's log-likelihood and log density, for effects of shape (nodes, p, m, groups)."""

    def __init__(
        self, likelihood: Likelihood, model: Model, params: Parameters, which: Indices
    ) -> None:
        family = model.regression
        self._model, self._params, self._effect = model, params, finest(family)
        lines = np.broadcast_shapes((len(which), 1, 1), *map(np.shape, params.values()))[:2]
        self.shape, self.sd = (*lines, self._effect.size), params[self._effect.sd]
        first = self._effect.size * np.arange(np.prod(lines)).reshape(*lines, 1)
        self._blocks = []
        for term in likelihood.blocks(which, max(BLOCK // first.size, 256)):
            setting = np.zeros(term.weight.shape, int) if term.setting is None else term.setting
            shifts = family.shifts(NUMPY, params, setting)
            self._blocks.append((term, shifts, first + self._effect.codes[setting]))

    def __call__(self, effects: Floats) -> Floats:
        total = -((effects / self.sd) ** 2) / 2 - np.log(self.sd) - LOG_ROOT_TWO_PI
        flat, key = effects.reshape(len(effects), -1), self._effect.key
        nodes = flat.shape[1] * np.arange(len(effects)).reshape(-1, 1, 1, 1)
        sums = np.zeros(effects.size)
        for term, shifts, places in self._blocks:
            moved = term._replace(setting={**shifts, key: shifts[key] + flat[:, places]})
            values = term.weight * self._model.log_chances(NUMPY, self._params, moved)
            np.add.at(
                sums, (nodes + places).ravel(), np.where(term.weight == 0, 0.0, values).ravel()
            )
        total = total + sums.reshape(effects.shape)
        return np.where(total < np.inf, total, -np.inf)


def _modes(integrand: _Integrand) -> tuple[Floats, Floats, Floats]:
    """Each group's best effect, the height there, and the width that the curvature gives."""
    sd = np.broadcast_to(integrand.sd, integrand.shape)
    tried = sd * np.array([0.0, -1.5, 1.5, -4.0, 4.0]).reshape(-1, 1, 1, 1)
    mode, top = _best(tried, integrand(tried))
    width, trust = sd, np.ones(sd.shape)
    for _ in range(_MOST_STEPS):
        step = 1e-2 * width
        below, above = integrand(np.stack([mode - step, mode + step]))
        width = np.fmin(step / np.sqrt(2 * top - below - above), sd)
        width = np.where(width > 0, width, step)
        move = np.nan_to_num((above - below) / (2 * step) * width**2, nan=0.0).clip(-3 * sd, 3 * sd)
        if not (np.abs(move) * trust > 1e-2 * width).any():
            return mode + move * trust, top, width
        # On an exponential wall Newton's steps are far too short.
        tried = mode + move * trust * np.array([1.0, 0.3, 5.0]).reshape(-1, 1, 1, 1)
        better, height = _best(tried, integrand(tried))
        trust = np.where(height > top, np.minimum(4 * trust, 1.0), trust / 10)
        mode, top = np.where(height > top, better, mode), np.maximum(height, top)
    return mode, top, width


def _best(tried: Floats, heights: Floats) -> tuple[Floats, Floats]:
    best = heights.argmax(axis=0)[None]
    return np.take_along_axis(tried, best, 0)[0], np.take_along_axis(heights, best, 0)[0]


def _reach(integrand: _Integrand, mode: Floats, top: Floats, width: Floats) -> Floats:
    """The steps down and up from the mode after which the integrand has fallen by `_DEPTH`."""
    sides = np.array([-1.0, 1.0]).reshape(2, 1, 1, 1)
    ends = np.log([0.05 * width, np.abs(mode) + 9 * integrand.sd])
    (near, far), falls = np.stack([ends, ends], axis=1), np.full((2, 2, *mode.shape), 0.0)
    falls[0], falls[1] = -10.0, 10.0
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        fall = np.log(np.clip(top - integrand(mode + sides * np.exp(middle)), 1e-9, 1e9) / _DEPTH)
        inside = ~(fall > 0)
        near, far = np.where(inside, middle, near), np.where(inside, far, middle)
        falls = np.where([inside, ~inside], fall, falls)
    # Interpolating keeps the rule continuous in the parameters, as a search needs.
    return sides * np.exp(near + (far - near) * falls[0] / (falls[0] - falls[1]))
