"""Whether a number of records is believable for a series without a trend."""

import numpy as np
from scipy import special

_SURPRISE = 0.005  # in either tail, so one trendless series in a hundred is doubted
_EXACT_TERMS = 2000  # later observations set records so rarely that their count is Poisson


def count_law(length: int, k: int, most: int) -> tuple[np.ndarray, float]:
    """The chances of 0, 1, ..., `most` records in a series, and their expected number.

    Whatever the continuous law, observation i sets a k-th record with chance k / i,
    independently of the others.
    """
    last = min(length, _EXACT_TERMS * k)
    rate = k * (special.digamma(length + 1) - special.digamma(last + 1))
    counts = np.arange(most + 1)
    chances = np.exp(special.xlogy(counts, rate) - rate - special.gammaln(counts + 1))
    for chance in k / np.arange(k, last + 1):
        chances = (1 - chance) * chances + chance * np.append(0.0, chances[:-1])
    return chances, k * float(special.digamma(length + 1) - special.digamma(k))


def implausibility(count: int, length: int, k: int) -> str | None:
    """A warning's text, if `count` records in `length` observations are too many or too few."""
    chances, expected = count_law(length, k, min(count, 200 * k))
    many = count > expected
    p = 1 - chances[:-1].sum() if many else chances.sum()
    if p >= _SURPRISE:
        return None
    chance = f"p = {p:.2g}" if p > 1e-12 else "p < 1e-12"
    return (
        f"{count} record(s) in {length} observations are too {'many' if many else 'few'} for "
        f"independent, identically distributed data, which set {expected:.3g} on average "
        f"({chance}). The series probably has a trend or was sorted. Fit it with trend='time', "
        "since estimates and predictions without a trend will mislead."
    )
