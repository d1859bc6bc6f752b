"""Competing modes that all start at thresholds."""

import numpy as np
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.distributions import Distribution
from bayesburr.families import resolve
from bayesburr.families.adjusted import adjusted
from bayesburr.families.averaged import averaged
from bayesburr.families.namespace import NUMPY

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


def test_what_is_made_from_them_starts_there_too():
    own = dict(a_shape=0.6, a_scale=3, a_threshold=5, b_shape=2, b_scale=4, b_threshold=7)
    plain, x = bb.distribution(FAMILY, **own), np.linspace(0, 20, 20_001)
    for start, law in [
        (5, bb.distribution(bb.cured(FAMILY), **own, cured=0.3)),
        (5, bb.distribution(bb.generated("exponentiated", FAMILY), **own, a=1.2)),
        (7, bb.distribution(bb.shifted(FAMILY), **own, threshold=2)),
        (7, bb.distribution(bb.shifted(FAMILY), **own, threshold=2).given(above=3)),
        (5, Distribution(*adjusted(NUMPY, resolve(FAMILY), own, {"hazard": 0.3}))),
        (5, plain.order_statistic(1, 3)),
        (5, plain.given(above=2)),
    ]:
        first, *others = law.modes()
        assert law.ppf(0) == first == start < min(others, default=np.inf) - 1
        assert law.restricted_mean(20) == pytest.approx(np.trapezoid(law.sf(x), x), rel=1e-5)
        assert law.incomplete_moment(0, 20) == pytest.approx(law.cdf(20), rel=1e-6)
    for key, start in [("hazard", 5), ("time", 0), ("a_threshold", 0)]:
        assert Distribution(averaged(resolve(FAMILY), key), {**own, "sd": 0.3})._start == start


def test_their_inverse_would_end_at_no_parameter():
    with pytest.raises(bb.InputError, match="all the positive numbers"):
        bb.generated("inverse", FAMILY)


@pytest.mark.parametrize("shifts", [{"time": np.log(3)}, {"time": np.log(3), "hazard": 0.3}])
def test_a_time_ratio_moves_the_threshold_of_a_law_without_a_scale(shifts):
    own = {"alpha": 0.7, "beta": 0.5, "lam": 1, "threshold": 2}
    law = Distribution(*adjusted(NUMPY, resolve(bb.shifted("modified_weibull")), own, shifts))
    assert [law.ppf(0), law.support()[0], law.modes()[0]] == pytest.approx([6, 6, 6])
