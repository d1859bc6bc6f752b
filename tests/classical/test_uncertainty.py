import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bayesburr as bb
from tests.classical.test_optimum import A
from tests.data import mixed

BEARINGS = bb.datasets.load("bearings")
DROP = stats.chi2.ppf(0.95, 1) / 2


def test_expected_information_of_burr_x():
    fit = bb.fit(bb.distribution("burrx", alpha=3, lam=2).rvs(20_000, seed=1), "burrx", "mle")
    assert_allclose(fit.information("expected"), fit.information(), rtol=0.02)
    assert_allclose(fit.information() @ fit.cov, np.eye(2), atol=1e-4)


def test_expected_information_of_records():
    # The exposure of n records is Gamma(n), on either tail.
    fit = bb.fit(bb.Records([3, 2, 1, 0.5], kind="lower", k=2), "burrx", "mle", fixed={"lam": 1})
    assert fit.information("expected").iat[0, 0] == pytest.approx(4 / fit.params["alpha"] ** 2)
    with pytest.raises(bb.InputError, match="kind='observed'"):
        bb.fit(mixed.SAMPLE, "weibull", "mle").information("expected")


def test_the_exact_interval_and_tests_of_burr_x():
    fit = bb.fit(BEARINGS, "burrx", "mle", fixed={"lam": 0.0131})
    lower, upper = fit.interval("alpha", kind="exact")
    assert (round(lower, 6), round(upper, 6)) == (0.761355, 1.739325)
    assert fit.exact_test(lower, "greater").pvalue == pytest.approx(0.025)
    assert fit.exact_test(upper, "less").pvalue == pytest.approx(0.025)
    assert fit.exact_test(upper)[1:3] == (46, pytest.approx(0.05))
    expected = stats.exponweib.sf(50, [lower, upper], 2, scale=1 / 0.0131)
    assert_allclose(fit.interval("sf", 50, kind="exact"), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("data", "family", "name"),
    [
        (BEARINGS, "burrx", "alpha"),
        (mixed.SAMPLE, "lognormal", "mu"),
        (bb.datasets.load("guinea_pigs"), "burr12", "scale"),
        (range(1, 11), "burr12", "c"),
    ],
)
def test_a_profile_interval_ends_where_a_fixed_fit_drops_enough(data, family, name):
    fit = bb.fit(data, family, "mle")
    for end in fit.interval(name, kind="profile"):
        held = bb.fit(data, family, "mle", fixed={name: end})
        assert fit.loglik - held.loglik == pytest.approx(DROP, abs=1e-5)


def test_a_profile_interval_is_open_towards_a_limit():
    for data in (range(1, 11), A):
        fit = bb.fit(data, "burr12", "mle")
        lower, upper = fit.interval("k", kind="profile")
        held = bb.fit(data, "burr12", "mle", fixed={"k": lower})
        assert (fit.loglik - held.loglik, upper) == (pytest.approx(DROP, abs=1e-5), np.inf)


def test_a_profile_interval_spans_a_second_maximum():
    lower, upper = bb.fit(bb.datasets.load("bladder_cancer"), "obbx", "mle").interval(
        "nu", kind="profile"
    )
    assert lower < 0.1236 < 4.5417 < upper


def test_profile_intervals_of_quantities():
    fit, shares = bb.fit(BEARINGS, "weibull", "mle"), np.array([0.1, 0.5])
    for share, ends in zip(
        shares, np.transpose(fit.interval("ppf", shares, kind="profile")), strict=True
    ):
        for side, end in enumerate(ends):

            def loss(shape, end=end, share=share):
                scale = end / (-np.log1p(-share)) ** (1 / shape)
                return -stats.weibull_min.logpdf(BEARINGS.time, shape, scale=scale).sum()

            best = optimize.minimize_scalar(loss, bounds=(0.5, 6))
            assert fit.loglik + best.fun == pytest.approx(DROP, abs=1e-5)
            assert fit.interval("cdf", end, kind="profile")[1 - side] == pytest.approx(share, 1e-5)


def test_bootstrap_percentiles_match_the_exact_law():
    fit = bb.fit(BEARINGS, "exponential", "mle", seed=1)
    expected = stats.gamma.interval(0.9, 23, scale=fit.params["scale"] / 23)
    assert_allclose(fit.interval("scale", prob=0.9, kind="bootstrap", refits=8000), expected, 0.015)


def test_refits_that_run_to_a_limit_are_counted():
    fit = bb.fit(A, "burr12", "mle", seed=1)
    refits = fit.bootstrap()
    assert len(refits.table) == 999
    assert 0.15 < np.isinf(refits.table["k"]).mean() <= refits.limit_share < 0.5
    with pytest.warns(bb.BayesBurrWarning, match=f"{refits.limit_share:.1%} at a limit"):
        assert fit.interval("k", kind="bootstrap").upper == np.inf
    assert np.isfinite(fit.interval("sf", [0.5, 1], kind="bootstrap")).all()


@pytest.mark.parametrize("method", ["ls", "wls", "cvm", "ad", "mps", "map"])
def test_standard_errors_of_other_methods_match_their_bootstrap(method):
    lives = bb.distribution("weibull", shape=2, scale=1).rvs(300, seed=1)
    fit = bb.fit(bb.Sample(np.minimum(lives, 1.3), event=lives < 1.3), "weibull", method, seed=1)
    assert_allclose(fit.summary()["se"], fit.bootstrap(600).table[["shape", "scale"]].std(), 0.12)


def test_interval_censored_data_are_resampled():
    ends = np.ceil(bb.distribution("weibull", shape=2, scale=5).rvs(200, seed=1))
    fit = bb.fit(bb.Sample.intervals(ends - 1, ends), "weibull", "mle", seed=1)
    assert "resampling" in repr(fit.bootstrap(400))
    assert_allclose(fit.summary()["se"], fit.bootstrap(400).table[["shape", "scale"]].std(), 0.2)
