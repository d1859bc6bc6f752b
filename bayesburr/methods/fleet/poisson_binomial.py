"""The law of a sum of binomials, averaged over many sets of chances.

SciPy's `poisson_binom` takes one chance a unit, and a time that grows as their number squared.
Here each law's generating function is inverted on the few counts that hold its mass, from the few
frequencies at which it has not died away.
"""

import numpy as np
from scipy import fft

from bayesburr.common.arrays import Floats

_DEPTH = 36.0  # chances below exp(-36) are lost to rounding
_SERIES = 0.3  # the largest ratio of a series that is summed
_AT_ONCE = 1_000_000  # laws times their counts and rows


def mixed_law(chances: Floats, counts: Floats) -> tuple[int, Floats]:
    """The least count that matters and the chance of each from there, for chances (laws, rows)."""
    total, mean = int(counts.sum()), chances @ counts
    variance = (chances * (1 - chances)) @ counts
    reach = _DEPTH / 3 + np.sqrt(_DEPTH**2 / 9 + 2 * _DEPTH * variance)  # Bernstein's inequality
    sizes = np.minimum(2 ** np.ceil(np.log2(2 * reach + 2)), total + 1).astype(int)
    starts = np.clip(np.rint(mean - sizes / 2), 0, total + 1 - sizes).astype(int)
    least = int(starts.min())
    found = np.zeros((starts + sizes).max() - least)
    for size in np.unique(sizes):
        laws = np.flatnonzero(sizes == size)
        for part in np.array_split(laws, 1 + len(laws) * (size + len(counts)) // _AT_ONCE):
            if not len(part):
                continue
            each = _windows(chances[part], counts, starts[part], size, variance[part].min())
            for start, own in zip(starts[part] - least, each, strict=True):
                found[start : start + size] += own
    found = np.maximum(found, 0.0)
    return least, found / found.sum()


def _windows(chances: Floats, counts: Floats, starts: Floats, size: int, variance: float) -> Floats:
    """Each law on `size` counts from its start. None has a smaller `variance`."""
    turns = np.arange(size // 2 + 1)
    turns = turns[variance * (1 - np.cos(2 * np.pi * turns / size)) <= _DEPTH]
    step = np.expm1(-2j * np.pi * turns / size)
    rare = np.minimum(chances, 1 - chances)
    summed = rare.max(axis=0) * np.abs(step).max() <= _SERIES
    # A unit that will probably fail is one failure, less a rare survival.
    likely, rare, many = chances[:, summed] > 0.5, rare[:, summed], counts[summed]
    logs = _log_series(rare * ~likely, many, step) + _log_series(rare * likely, many, step.conj())
    shift = (likely @ many - starts).astype(np.int64)[:, None] % size * turns % size
    values = np.exp(logs - 2j * np.pi * shift / size)
    for row in np.flatnonzero(~summed):
        values *= (1 + chances[:, [row]] * step) ** counts[row]
    return fft.irfft(values, size)


def _log_series(chances: Floats, counts: Floats, step: Floats) -> Floats:
    """The sum over rows of ``count * log(1 + chance * step)``, through the chances' power sums."""
    found, power, reach = (
        np.zeros((len(chances), len(step)), complex),
        chances.copy(),
        max(abs(step)),
    )
    for order in range(1, 100):
        sums = power @ counts
        if sums.max() * reach**order < 1e-15:
            break
        found -= np.outer(sums, (-step) ** order / order)
        power *= chances
    return found
