"""Criteria for the gamma prior and the parameters beside it.

In each, the multiplier stands for the prior's *mean*. That lets the ordinary search, with its
coordinates and starts, find the prior.
"""

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model import conjugacy
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.model.model import Model
from bayesburr.model.terms import Term


def _log_rate(family: Family, x: Floats, params: Parameters) -> Floats:
    """The log of the slope of theta E(x): the hazard, or the reversed hazard."""
    if family.multiplier and family.multiplier.tail == "logsf":
        return family.log_hazard(NUMPY, x, **params)
    return family.log_reversed_hazard(NUMPY, x, **params)


class PseudoLikelihood:
    """Wang and Shi's criterion, which draws the multiplier afresh for every value.

    It is the ordinary likelihood of the law that an exponential prior leaves for one
    observation, whose tail is 1 / (1 + mean E(x)).
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood

    def __call__(self, model: Model, params: Parameters, which: Array) -> Floats:
        family = model.family

        def law(term: Term) -> Array:
            (x,) = term.times
            log_tail = -NUMPY.softplus(conjugacy.log_exposure(family, x, params))
            return (
                2 * log_tail + _log_rate(family, x, params) if term.kind == "logpdf" else log_tail
            )

        return self._likelihood.total(law, which)

    def best_mean(self, family: Family, at_one: Parameters) -> float:
        """For records, where the slope in the log mean falls through zero; nan if nowhere."""
        from scipy.optimize import brentq

        terms, events = self._likelihood.terms, conjugacy.events(self._likelihood).item()
        logs = conjugacy.log_exposure(family, np.hstack([t.times[0][0] for t in terms]), at_one)
        powers = np.hstack([t.weight[0] * (2 if t.kind == "logpdf" else 1) for t in terms])
        if not np.abs(logs).max() < 600:
            return np.nan
        ends = -logs.max() - 40, -logs.min() + 40
        return np.exp(brentq(lambda u: events - powers @ special.expit(u + logs), *ends))


class MarginalLikelihood:
    """The likelihood of groups that each draw one multiplier from the prior.

    Problem number i gives the prior the shape ``shapes[i]``.
    """

    def __init__(self, groups: Likelihood, shapes: Floats | float) -> None:
        self._groups, self._shapes = groups, np.atleast_1d(shapes)
        self._events = conjugacy.events(groups)[:, None, None]

    def __call__(self, model: Model, params: Parameters, which: Array) -> Floats:
        family = model.family
        grid = np.broadcast_shapes(*map(np.shape, params.values()))[:2]
        flat = {name: np.reshape(v, (1, -1, 1)) if np.ndim(v) else v for name, v in params.items()}
        every = np.arange(len(self._events))

        def log_rates(term: Term) -> Floats:
            (x,) = term.times
            return _log_rate(family, x, flat) if term.kind == "logpdf" else np.zeros_like(x)

        rates = self._groups.total(log_rates, every).sum(axis=0)
        exposures = conjugacy.exposures(family, self._groups, flat, every).reshape(-1, *grid)
        shape, events = self._shapes[which, None], self._events
        integrals = (
            special.gammaln(shape + events)
            - special.gammaln(shape)
            - events * np.log(shape)
            - (shape + events) * np.log1p(exposures / shape)
        )
        return np.broadcast_to(rates, grid[0] * grid[1]).reshape(grid) + integrals.sum(axis=0)

    def best_mean(self, family: Family, at_one: Parameters) -> float:
        """For one group, whatever the shape."""
        exposure = conjugacy.exposures(family, self._groups, at_one, ONLY)
        return (self._events / exposure).item()
