"""Goodness-of-fit statistics, for a batch of data sets each under its own law.

Every exact or right-censored row gives a *residual*: the cumulative hazard that it used up within
its window. Under the true law those are a censored sample of standard exponentials. The residuals
of records are their cumulative-hazard spacings.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import level_at
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations import Data, Records
from bayesburr.observations.records import distance_of
from bayesburr.observations.rows import Rows
from bayesburr.observations.steps import Steps, anderson_darling, cramer_von_mises
from bayesburr.observations.windows import residual

# under(function, x) gives function(law, x) for each data set's own law and row of x.
Under: TypeAlias = Callable[[Callable[[Distribution, Array], Array], Array], Array]

_STEEPEST = 1e6  # a steeper rise is taken as a jump, or it would swamp the sum of the slopes
_NEAREST_END = 1e-300
_EXACT_FIT = 1e-8


def residuals(data: Data, batch: Rows, under: Under) -> Steps:
    if isinstance(data, Records):
        own, kind = batch[:, batch.exact.all(axis=0)], data.kind
        distances = data.k * under(lambda law, x: distance_of(law, x, kind), own.lower)
        return Steps(np.diff(distances, axis=1, prepend=0.0), True, own.count > 0)

    return Steps(_residuals(batch, under, batch.lower), batch.exact, batch.count)


def _residuals(batch: Rows, under: Under, x: Floats) -> Floats:
    """A value at its entry would make A^2 infinite, so it goes halfway to the least other one."""
    found = residual(_level(under), batch, x)
    if not (at_entry := batch.exact & (batch.lower == batch.entry)).any():
        return found
    others = (x > batch.entry) & (found > 0) & (batch.count > 0)
    return np.where(at_entry, found.min(axis=-1, where=others, initial=1, keepdims=True) / 2, found)


def _level(under: Under) -> Callable[[Array], Array]:
    return partial(under, level_at)


def distances(steps: Steps) -> dict[str, Floats]:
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


def corrected(steps: Steps) -> dict[str, Floats]:
    """W* and A* of Chen and Balakrishnan (1995): a test of the normal scores' normality."""
    n = steps.time.shape[-1]
    with np.errstate(all="ignore"):
        scores = -special.ndtri_exp(-steps.time)
        z = (scores - scores.mean(-1, keepdims=True)) / scores.std(-1, ddof=1, keepdims=True)
    plain = distances(Steps(-special.log_ndtr(-z), True))
    return {"W*": plain["W2"] * (1 + 0.5 / n), "A*": plain["A2"] * (1 + 0.75 / n + 2.25 / n**2)}


def pearson(steps: Steps, edges: Floats) -> Floats:
    """Pearson's chi-square on cells whose inner `edges`, as residuals, are a row a data set."""
    below = np.stack([(steps.time <= edge[:, None]).sum(axis=-1) for edge in edges.T], axis=-1)
    observed = np.diff(below, prepend=0, append=steps.n)
    expected = steps.n * np.diff(-np.expm1(-edges), prepend=0.0, append=1.0)
    with np.errstate(all="ignore"):
        return np.where(observed == expected, 0.0, (observed - expected) ** 2 / expected).sum(-1)


def spread_distances(batch: Rows, under: Under) -> dict[str, Floats]:
    """KS, W^2 and A^2 for rows of any kind.

    Each row is an interval of the law's cdf within its window, and its units are spread evenly
    over that. Under the true law their average is uniform, whatever the inspections (Czado,
    Gneiting and Held, 2009). For exact values these are the textbook statistics.
    """
    low, high = (-np.expm1(-_residuals(batch, under, x)) for x in (batch.lower, batch.upper))
    low = np.where(((batch.lower <= batch.entry) & ~batch.exact) | (batch.count == 0), 0.0, low)
    high = np.where((batch.upper >= batch.cutoff) | (batch.count == 0), 1.0, high)
    n = batch.count.sum(axis=1)
    knots, before, after = _excess(low, np.maximum(high, low), batch.count / n[:, None])

    # Between two knots the excess is a + b u, whose square has integrals in closed form.
    left, right, start, end = knots[:, :-1], knots[:, 1:], after[:, :-1], before[:, 1:]
    width = right - left
    with np.errstate(all="ignore"):
        slope = np.where(width > 0, (end - start) / width, 0.0)
        at_zero, at_one = start - slope * left, end + slope * (1 - right)
        weighted = at_zero**2 * np.log1p(width / np.maximum(left, _NEAREST_END))
        weighted += at_one**2 * np.log1p(width / np.maximum(1 - right, _NEAREST_END))
    found = {
        "KS": np.maximum(np.abs(before), np.abs(after)).max(axis=1),
        "W2": n * (width * (start**2 + start * end + end**2)).sum(axis=1) / 3,
        "A2": n * (weighted - slope**2 * width).sum(axis=1),
    }
    # A law with a parameter for every cell fits exactly, and what is left is the search's error.
    exact_fit = found["A2"] < _EXACT_FIT * batch.count.sum(axis=1, where=~batch.right_censored) / n
    return {name: np.where(exact_fit, 0.0, value) for name, value in found.items()}


def _excess(low: Array, high: Array, share: Array) -> tuple[Floats, Floats, Floats]:
    """The knots of the spread units' cdf, and its excess over the uniform on each side of them."""
    abrupt = ~(share < _STEEPEST * (high - low))
    rate = np.where(abrupt, 0.0, share / np.where(abrupt, 1.0, high - low))
    none = np.zeros((len(low), 2))
    knots = np.hstack([low, high, none + np.arange(2)])
    order = np.argsort(knots, axis=1)
    knots, bends, jumps = (
        np.take_along_axis(column, order, 1)
        for column in (
            knots,
            np.hstack([rate, -rate, none]),
            np.hstack([abrupt * share, 0 * share, none]),
        )
    )
    slope = bends.cumsum(axis=1) - bends - 1
    after = (jumps + slope * np.diff(knots, prepend=0.0)).cumsum(axis=1)
    return knots, after - jumps, after
