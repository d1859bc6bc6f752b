"""Criteria for the gamma prior and the parameters beside it.

In each, the multiplier stands for the prior's *mean*. That lets the ordinary search, with its
coordinates and starts, find the prior.
"""

import numpy as np
from scipy import special

from bayesburr import conjugacy
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.likelihood import Likelihood


def _log_rate(family: Family, x: Array, params: Parameters) -> Array:
    """The log of the slope of theta E(x): the hazard, or the reversed hazard."""
    if family.multiplier and family.multiplier.tail == "logsf":
        return family.log_hazard(NUMPY, x, **params)
    return family.logpdf(NUMPY, x, **params) - family.logcdf(NUMPY, x, **params)


class PseudoLikelihood:
    """Wang and Shi's criterion, which draws the multiplier afresh for every value.

    It is the ordinary likelihood of the law that an exponential prior leaves for one
    observation, whose tail is 1 / (1 + mean E(x)).
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        def law(function: str, x: Array) -> Array:
            log_tail = -NUMPY.softplus(conjugacy.log_exposure(family, x, params))
            return 2 * log_tail + _log_rate(family, x, params) if function == "logpdf" else log_tail

        return self._likelihood.total(law, which)


class MarginalLikelihood:
    """The likelihood of groups that each draw one multiplier from the prior.

    Problem number i gives the prior the shape ``shapes[i]``.
    """

    def __init__(self, groups: Likelihood, shapes: Array) -> None:
        self._groups, self._shapes = groups, np.atleast_1d(shapes)
        self._events = conjugacy.events(groups)[:, None, None]

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        grid = np.broadcast_shapes(*map(np.shape, params.values()))[:2]
        flat = {name: np.reshape(v, (1, -1, 1)) if np.ndim(v) else v for name, v in params.items()}
        every = np.arange(len(self._events))

        def log_rates(function: str, x: Array) -> Array:
            return _log_rate(family, x, flat) if function == "logpdf" else np.zeros_like(x)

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
