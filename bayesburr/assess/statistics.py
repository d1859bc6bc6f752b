"""Goodness-of-fit statistics, for a batch of data sets each under its own law.

Every exact or right-censored row gives a *residual*: the cumulative hazard that it used up within
its window. Under the true law those are a censored sample of standard exponentials. The residuals
of records are their cumulative-hazard spacings.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from bayesburr.distributions import Distribution
from bayesburr.families.logspace import level_between, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations import Data, Records
from bayesburr.observations.records import distance_of
from bayesburr.observations.rows import Rows
from bayesburr.observations.steps import Steps, anderson_darling, cramer_von_mises

# under(function, x) gives function(law, x) for each data set's own law and row of x.
Under: TypeAlias = Callable[[Callable[[Distribution, Array], Array], Array], Array]


def residuals(data: Data, batch: Rows, under: Under) -> Steps:
    if isinstance(data, Records):
        own, kind = batch[:, batch.exact.all(axis=0)], data.kind
        distances = data.k * under(lambda law, x: distance_of(law, x, kind), own.lower)
        return Steps(np.diff(distances, axis=1, prepend=0.0), True, own.count > 0)

    def level(x: Array) -> Array:
        return under(lambda law, x: law._evaluate("level", x), x)

    with np.errstate(all="ignore"):
        used = level(batch.lower)
        if batch.late.any() or batch.cut_off.any():
            start = np.where(batch.late, level(batch.entry), -np.inf)
            used, window = (level_between(NUMPY, start, end) for end in (used, level(batch.cutoff)))
            log_share = logcdf_from_level(NUMPY, used) - logcdf_from_level(NUMPY, window)
            used = np.where(batch.cut_off, np.log(-NUMPY.log1mexp(log_share)), used)
        return Steps(np.exp(used), batch.exact)


def distances(steps: Steps) -> dict[str, Array]:
    """KS, the plain W^2 and A^2, and the sum of squares about Blom's positions."""
    with np.errstate(all="ignore"):
        cdf, logcdf = -np.expm1(-steps.time), NUMPY.log1mexp(-steps.time)
    gaps = np.maximum(steps.after - cdf, cdf - steps.before)
    w2, a2 = steps.constants()
    return {
        "KS": gaps.max(axis=-1, where=steps.real, initial=0.0),
        "W2": w2 + cramer_von_mises(cdf, steps.middle, steps.weight),
        "A2": a2 + anderson_darling(logcdf, -steps.time, steps.middle, steps.weight),
        "SS": cramer_von_mises(cdf, (steps.rank - 0.375) / (steps.n + 0.25), steps.failed),
    }


def corrected(steps: Steps) -> dict[str, Array]:
    """W* and A* of Chen and Balakrishnan (1995): a test of the normal scores' normality."""
    n = steps.time.shape[-1]
    with np.errstate(all="ignore"):
        scores = -special.ndtri_exp(-steps.time)
        z = (scores - scores.mean(-1, keepdims=True)) / scores.std(-1, ddof=1, keepdims=True)
    plain = distances(Steps(-special.log_ndtr(-z), True))
    return {"W*": plain["W2"] * (1 + 0.5 / n), "A*": plain["A2"] * (1 + 0.75 / n + 2.25 / n**2)}


def pearson(steps: Steps, edges: Array) -> Array:
    """Pearson's chi-square on cells whose inner `edges`, as residuals, are a row a data set."""
    below = np.stack([(steps.time <= edge[:, None]).sum(axis=-1) for edge in edges.T], axis=-1)
    observed = np.diff(below, prepend=0, append=steps.n)
    expected = steps.n * np.diff(-np.expm1(-edges), prepend=0.0, append=1.0)
    with np.errstate(all="ignore"):
        return np.where(observed == expected, 0.0, (observed - expected) ** 2 / expected).sum(-1)
