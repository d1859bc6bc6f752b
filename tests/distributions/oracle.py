"""Expectations by mpmath, over the log of time, from the textbook cdfs."""

from functools import cache

import mpmath as mp
import numpy as np

import bayesburr as bb
from tests.reference import CDF


class Oracle:
    """Only the breaks between panels come from the package."""

    def __init__(self, name, **params):
        self.law = bb.distribution(name, **params)
        exact = {key: mp.mpf(value) for key, value in params.items()}

        @cache
        def at(t):
            with mp.workdps(150):
                step = mp.mpf(10) ** -30
                cdf, ahead = (CDF[name](mp.exp(t + h), **exact) for h in (0, step))
                return mp.exp(t), (ahead - cdf) / step / mp.exp(t), cdf, 1 - cdf

        self.at = at
        small = 10.0 ** -np.array([80, 50, 30, 18, 10, 5, 2.5, 1, 0.3])
        times = np.concatenate([self.law.ppf(small), self.law.isf(small)])
        self._breaks = sorted({float(t) for t in np.log(times[(times > 0) & (times < np.inf)])})

    def integral(self, function, lower=0, upper=mp.inf):
        """Of function(x, pdf, cdf, sf), over x."""
        low, high = max(mp.log(lower), self._breaks[0]), min(mp.log(upper), self._breaks[-1])
        breaks = [low, *(t for t in self._breaks if low < t < high), high]
        with mp.workdps(25):
            return mp.quad(
                lambda t: function(*self.at(t)) * mp.exp(t) if self.at(t)[1] > 0 else 0,
                breaks,
                maxdegree=5,
            )

    def mean_of(self, function, lower=0, upper=mp.inf):
        return self.integral(lambda x, f, cdf, sf: function(x) * f, lower, upper)
