"""The chance that one law's value falls below another's."""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.distributions.expectation import Points, integral, require_lifetime
from bayesburr.distributions.law import Law
from bayesburr.families.namespace import Array


def chance_below(stress: Law, strength: Law) -> Floats:
    """P(stress < strength), for independent laws whose parameters broadcast."""
    require_lifetime(strength)

    def withstood(at: Points) -> tuple[Floats, Array]:
        return at.value("logpdf") + at.other(strength).logsf(at.x), 1.0

    return np.minimum(integral(stress, withstood, *strength._values.values()).times(), 1.0)
