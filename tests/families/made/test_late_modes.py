"""Competing modes that all start at thresholds."""

import numpy as np
import pytest
from scipy import stats

import bayesburr as bb

FAMILY = bb.competing(a=bb.shifted("weibull"), b=bb.shifted("weibull"))


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_the_law_starts_at_the_first_threshold(shape):
    late = {"b_shape": 2, "b_scale": 1, "b_threshold": 12}
    law = bb.distribution(FAMILY, a_shape=shape, a_scale=2, a_threshold=10, **late)
    x = np.linspace(10, 16, 60_001)[1:]
    a, b = stats.weibull_min(shape, 10, 2), stats.weibull_min(2, 12, 1)
    density = np.pad(a.pdf(x) * b.sf(x) + b.pdf(x) * a.sf(x), 1)
    peaks = x[(density[1:-1] > density[:-2]) & (density[1:-1] > density[2:])]
    assert law.support() == (10, np.inf)
    assert law.modes() == pytest.approx(peaks, abs=2e-4)
