"""The wait for a record in a series without a trend: a mixture of geometric laws."""

from collections.abc import Callable

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts
from bayesburr.families.namespace import NUMPY
from bayesburr.methods.series.futures import mixed_hazard
from bayesburr.observations.records import hazard_of_beating
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Squared
from bayesburr.results.prediction import Target, in_blocks
from bayesburr.results.wait import Hazard

Law = tuple[Hazard, Callable[[], float]]  # with its mean

# Shares of a law that reach far into both tails, and their weights.
_LOGITS = np.linspace(-25, 25, 4001)
_SHARES, _WEIGHTS = special.expit(_LOGITS), special.expit(_LOGITS) * special.expit(-_LOGITS)


def _mixture(rates: Floats, weights: Floats) -> Hazard:
    def hazard(waits: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            hazards = np.where(np.isinf(waits), np.inf, rates[:, None] * waits)
        return mixed_hazard(np.where((waits > 0) & rates.any(), hazards, 0.0), weights)

    return lambda waits: in_blocks(hazard, waits, len(rates))


def fitted_wait(found: Findings, target: Target) -> Law:
    """Under the fitted law, or averaged over the posterior."""

    def rate(law: Distribution) -> Floats:
        return hazard_of_beating(law, target.start, target.kind)

    def expected(law: Distribution) -> Floats:
        with np.errstate(divide="ignore"):
            return -1 / np.expm1(-rate(law))

    def mean() -> float:
        if found.best:
            return float(expected(found.best.law))
        quantity = found.quantity(expected)
        quantity.name = "the wait"
        try:
            return float(found.estimate(quantity, Squared()))
        except InputError:
            return np.inf

    if found.best:
        return _mixture(np.atleast_1d(rate(found.best.law)), np.ones(1)), mean
    if exact := found.drawn.exact:
        return _mixture(rate(exact.laws(exact.at_shares(_SHARES))), _WEIGHTS), mean
    laws = found.laws(found.values)
    return _mixture(rate(laws), np.ones(parts(laws).shape)), mean


def wait_of_any_law(k: int, length: int | None, records: int) -> Law:
    """From the ranks alone, so exact in repeated sampling from any continuous law."""
    if length is not None:
        # The k best of all so far must be among the first `length`.
        places = length - np.arange(k)
        return (
            lambda waits: np.log1p(np.asarray(waits)[..., None] / places).sum(axis=-1),
            lambda: length / (k - 1) if k > 1 else np.inf,
        )
    distances = special.gammaincinv(records, _SHARES) / k
    rates = -NUMPY.log1mexp(-distances)
    return _mixture(rates, _WEIGHTS), lambda: (k / (k - 1)) ** records if k > 1 else np.inf
