"""How heavy the tail of some weights is.

ArviZ has this estimate, and the tests hold ours to it. Importing it takes longer than a whole fit
by importance sampling.
"""

import numpy as np
from scipy.special import softmax

from bayesburr.common.arrays import Floats

RELIABLE_K = 0.7  # the largest Pareto shape of a tail whose mean draws can estimate


def pareto_shape(log_weights: Floats) -> float:
    """Zhang and Stephens' (2009) estimate, as Vehtari et al. (2024) apply it; 0 with no tail."""
    count = int(np.ceil(min(len(log_weights) / 5, 3 * np.sqrt(len(log_weights)))))
    top = np.exp(np.sort(log_weights)[-count - 1 :] - log_weights.max())
    excess = top[1:] - top[0]
    if len(np.unique(excess := excess[excess > 1e-6 * top[0]])) < 5:
        return 0.0
    n = len(excess)
    m = 30 + int(np.sqrt(n))
    rates = (1 - np.sqrt(m / (np.arange(m) + 0.5))) / (3 * excess[int(n / 4 + 0.5) - 1])
    rates += 1 / excess[-1]
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    rate = softmax(n * (np.log(-rates / shapes) - shapes - 1)) @ rates
    return float((np.log1p(-rate * excess).sum() + 5) / (n + 10))
