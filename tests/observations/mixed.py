"""A sample with every kind of row, and its log-likelihood written out by hand."""

import numpy as np

import bayesburr as bb

INF = np.inf
#       lower upper entry cutoff count
ROWS = np.array(
    [
        [1.0, 1.0, 0.0, INF, 1],
        [2.0, INF, 0.0, INF, 3],
        [0.0, 0.5, 0.0, INF, 2],
        [0.8, 1.6, 0.0, INF, 1],
        [1.5, 1.5, 0.7, INF, 2],
        [0.9, 0.9, 0.0, 2.0, 1],
        [1.2, INF, 0.4, 3.0, 1],
        [0.0, 1.1, 0.3, INF, 1],
        [0.6, 1.9, 0.2, 2.5, 4],
        [3.0, 3.0, 0.0, INF, 0],
    ]
)
LOWER, UPPER, ENTRY, CUTOFF, COUNT = ROWS.T
SAMPLE = bb.Sample.intervals(LOWER, UPPER, entry=ENTRY, cutoff=CUTOFF, counts=COUNT)


def by_hand(law):
    """Each row's log-likelihood under a frozen SciPy distribution, with 0 as an open end."""

    def mass(low, high):
        return law.cdf(high) - np.where(low > 0, law.cdf(low), 0)

    seen = mass(np.maximum(LOWER, ENTRY), np.minimum(UPPER, CUTOFF))
    return COUNT * np.log(
        np.where(LOWER == UPPER, law.pdf(np.where(LOWER > 0, LOWER, 1)), seen) / mass(ENTRY, CUTOFF)
    )
