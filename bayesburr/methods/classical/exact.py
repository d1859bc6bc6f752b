"""P-values from a pivot that has the gamma law of unit scale, and falls as a multiplier grows."""

import numpy as np
from scipy import special

from bayesburr.common.errors import unknown


def exact_pvalue(shape: float, pivot: float, alternative: str) -> float:
    below, above = special.gammainc(shape, pivot), special.gammaincc(shape, pivot)
    chances = {"greater": below, "less": above, "two-sided": 2 * min(below, above)}
    if alternative == "unbiased":
        low, high = sorted([pivot, shape * _opposite(pivot / shape)])
        chances["unbiased"] = special.gammainc(shape, low) + special.gammaincc(shape, high)
    if alternative not in chances:
        raise unknown("alternative", alternative, [*chances, "unbiased"])
    return min(float(chances[alternative]), 1.0)


def _opposite(ratio: float) -> float:
    """The other root v of v exp(-v) = ratio exp(-ratio).

    The power is level at the null only if the two critical values, over the shape, are such a pair.
    """
    from scipy.optimize import brentq

    if not 0 < ratio < 700:
        return 0.0 if ratio else np.inf
    # With s = log(v / ratio), the equation is exprel(s) = 1 / ratio, which has no double root.
    log_ratio = np.log(ratio)

    def excess(s: float) -> float:
        return max(s, 0.0) + np.log(special.exprel(-abs(s))) + log_ratio

    return float(np.exp(log_ratio + brentq(excess, -800, 800, xtol=1e-15)))
