"""The size and power of `gof` and `lr_test` on censored, inspected and rounded data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import bayesburr as bb
from tests.assess import field
from tests.observations import mixed

LAW, HELD = stats.weibull_min(2, scale=10), {"shape": 2, "scale": 10}
TWO_MODES = [0.1, 0.2, 0.3, 0.4, 0.6, 0.9, 7.5, 7.9, 8.2, 8.4, 8.6, 8.8, 9, 9.1, 9.3]
DESIGNS = [
    field.stopped,
    field.rounded,
    field.on_a_schedule,
    field.at_their_own_looks,
    field.with_detection_limits,
]


class EarlyAndLate:
    """A quarter of the units fail by 1, and the rest between 8 and 12."""

    @staticmethod
    def ppf(share):
        return np.interp(share, [0, 0.25, 0.26, 1], [0.01, 1, 8, 12])


def mle(sample, family="weibull", seed=1, **options):
    return bb.fit(sample, family, "mle", seed=seed, **options)


@pytest.mark.parametrize(
    "sample",
    [
        bb.Sample.progressive(TWO_MODES, [0] * 14 + [15]),
        bb.Sample([*TWO_MODES, 9.3], event=[1] * 15 + [0], counts=[1] * 15 + [15]),
    ],
)
def test_two_modes_in_a_type_ii_test_are_rejected(sample):
    assert mle(sample).gof(999).pvalue["KS"] <= 0.002  # exactly, it is 2.5e-5


def test_distances_of_mixed_rows_match_quadrature():
    def share(x):
        ends = LAW.cdf([mixed.ENTRY, np.clip(x, mixed.ENTRY, mixed.CUTOFF), mixed.CUTOFF])
        return (ends[1] - ends[0]) / (ends[2] - ends[0])

    low, high, n = share(mixed.LOWER), share(mixed.UPPER), mixed.COUNT.sum()

    def excess(u):
        return np.clip((u - low) / np.maximum(high - low, 1e-200), 0, 1) @ mixed.COUNT / n - u

    knots = np.unique([*low, *high])
    expected = [
        max(abs(excess(u)) for u in [*(knots - 1e-12), *(knots + 1e-12)]),
        n * integrate.quad(lambda u: excess(u) ** 2, 0, 1, points=knots)[0],
        n * integrate.quad(lambda u: excess(u) ** 2 / (u * (1 - u)), 0, 1, points=knots)[0],
    ]
    assert_allclose(mle(mixed.SAMPLE, fixed=HELD).gof().value[["KS", "W2", "A2"]], expected, 1e-6)


def test_narrow_intervals_give_the_textbook_distances():
    x = LAW.rvs(30, random_state=1)
    found = mle(bb.Sample.intervals(x, x * (1 + 1e-6)), fixed=HELD).gof().value
    expected = [stats.kstest(x, LAW.cdf).statistic, stats.cramervonmises(x, LAW.cdf).statistic]
    assert_allclose(found[["KS", "W2"]], expected, rtol=1e-4)


def test_a_law_with_a_parameter_for_each_look_is_not_rejected():
    sample = bb.Sample.intervals([0, 5, 10], [5, 10, None], counts=[20, 25, 30])
    assert mle(sample).gof(99).pvalue[["KS", "W2", "A2"]].tolist() == [1, 1, 1]


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_gof_holds_its_size_and_has_power(design):
    def pvalues(law, count):
        rng = np.random.default_rng(1)
        fits = (mle(design(law, rng), seed=rng) for _ in range(count))
        return np.array([fit.gof(19).pvalue[["KS", "A2"]] for fit in fits])

    null = pvalues(LAW, 120)
    for rejections in (null <= 0.05).sum(axis=0):
        assert stats.binomtest(rejections, 120, 0.05, "greater").pvalue > 0.01
    assert_allclose(null.mean(axis=0), 0.525, atol=0.1)
    assert (pvalues(EarlyAndLate, 15) <= 0.05).mean() > 0.7


@pytest.mark.slow
def test_a_posterior_is_checked_against_inspections():
    def pvalue(law):
        sample = field.on_a_schedule(law, np.random.default_rng(1))
        return bb.fit(sample, "weibull", seed=1, progressbar=False).gof().pvalue["KS"]

    assert pvalue(EarlyAndLate) < 0.01
    assert pvalue(LAW) > 0.05


@pytest.mark.parametrize("design", DESIGNS[1:])
def test_a_bootstrap_of_the_ratio_agrees_with_chi_square_on_ample_coarse_data(design):
    sample = design(LAW, np.random.default_rng(2))
    fits = mle(sample, "rayleigh"), mle(sample)
    test = bb.lr_test(*fits, bootstrap=499)
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 1), abs=0.08)


def test_the_ratio_of_a_few_records_has_its_exact_pvalue():
    records = bb.Records([3, 4, 5.5, 6])
    test = bb.lr_test(mle(records, "exponential"), mle(records))
    # Under the null, 4 over the estimated shape is gamma with shape 3, and fixes the statistic.
    total = stats.gamma(3).ppf((np.arange(10**4) + 0.5) / 10**4)
    exact = (2 * (4 * np.log(4 / total) - 4 + total) >= test.statistic).mean()
    assert test.basis.startswith("bootstrap")
    assert stats.binomtest(round(200 * test.pvalue) - 1, 199, exact).pvalue > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    "design", [field.half_censored, lambda law, rng: field.stopped(law, rng, 6, 1700)]
)
def test_weibull_within_burr_xii_holds_its_size_with_few_failures(design):
    rng, found = np.random.default_rng(1), []
    for _ in range(20):
        sample = design(LAW, rng)
        test = bb.lr_test(mle(sample, seed=rng), mle(sample, "burr12", seed=rng))
        assert "chi-square" not in test.basis
        found.append(test.pvalue)
    assert stats.binomtest(sum(p <= 0.05 for p in found), 20, 0.05, "greater").pvalue > 0.01
