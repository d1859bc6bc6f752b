"""The unbiased two-sided test."""

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, stats

import bayesburr as bb


def fit_with_exposure(n):
    """A fit in which k times 1 has the gamma law of shape n."""
    return bb.fit(np.full(n, np.expm1(1 / n)), "burr12", "mle", fixed={"c": 1, "scale": 1})


@pytest.mark.parametrize("n", [1, 3, 23])
def test_it_has_its_size_and_no_less_power_anywhere(n):
    fit, ratios = fit_with_exposure(n), np.array([*np.geomspace(0.2, 5, 40), 0.999, 1.001])

    def power(alternative, ratio):
        def excess(k):
            return fit.exact_test(k, alternative).pvalue - 0.05

        low, high = optimize.brentq(excess, 1e-6, n), optimize.brentq(excess, n, 20 * n)
        return stats.gamma.cdf(low * ratio, n) + stats.gamma.sf(high * ratio, n)

    assert power("unbiased", 1) == pytest.approx(0.05, rel=1e-9)
    assert power("unbiased", ratios).min() > 0.05
    assert power("two-sided", ratios).min() < 0.05


@pytest.mark.parametrize("k", [1e-20, 0.3, 5 - 1e-7, 5 + 1e-7, 9, 400])
def test_its_pvalue_matches_lamberts_function(k):
    with mp.workdps(50):
        ratio = mp.mpf(k) / 5
        low, high = (-5 * mp.lambertw(-ratio * mp.exp(-ratio), branch).real for branch in (0, -1))
        expected = mp.gammainc(5, 0, low, regularized=True) + mp.gammainc(5, high, regularized=True)
    found = fit_with_exposure(5).exact_test(k, "unbiased").pvalue
    assert found == pytest.approx(float(expected), rel=1e-10, abs=0)


def test_its_pvalue_is_one_at_the_estimate_and_zero_far_away():
    fit = fit_with_exposure(5)
    assert fit.exact_test(5, "unbiased").pvalue == pytest.approx(1, abs=1e-12)
    assert fit.exact_test(1e300, "unbiased").pvalue == 0
    with pytest.raises(bb.InputError, match="Did you mean 'unbiased'"):
        fit.exact_test(5, "unbiassed")
