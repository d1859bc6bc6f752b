import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bayesburr as bb
from tests.observations import mixed
from tests.optimise.test_optimum import A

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


def test_a_profile_interval_at_the_pareto_limit():
    x = [5.355, 5.424, 5.788, 6.189, 6.594, 6.837, 7.023, 8.130, 9.104, 9.409, 10.863, 11.208]
    x = np.array([*x, 12.473, 12.559, 17.358])
    fit = bb.fit(x, "burr12", "mle")
    assert fit.limit == "pareto"

    def drop(life):
        """The least among Burr XII and Pareto laws with this B10, on a grid of c and c k."""
        c, index = np.geomspace(2, 1e7, 500)[:, None, None], np.linspace(1, 5, 400)[:, None]
        knee = -np.log(0.9) * c / index
        z = c * np.log(x / life) + knee + np.log(-np.expm1(-knee))
        logpdf = np.log(index / x) - np.logaddexp(0, -z) - index / c * np.logaddexp(0, z)
        index = np.linspace(1, 5, 40_000)[:, None]
        start = life * 0.9 ** (1 / index)
        pareto = stats.pareto.logpdf(x, index, scale=start).sum(axis=-1).max()
        return fit.loglik - max(logpdf.sum(axis=-1).max(), pareto)

    # The limit's threshold is the least value, which takes a second degree of freedom.
    drops = [drop(end) for end in fit.interval("B10", prob=0.9, kind="profile")]
    assert drops == pytest.approx([stats.chi2.ppf(0.9, 2) / 2] * 2, abs=2e-3)


@pytest.mark.parametrize("unit", [1, 1 + 2e-16, 3, 1e-7, 1e9])
def test_open_ends_do_not_hang_on_rounding(unit):
    fit = bb.fit(A * unit, "burr12", "mle")
    assert [fit.interval(name, kind="profile").upper for name in ("k", "scale")] == [np.inf] * 2
    assert fit.interval(lambda life: life.params["k"], kind="profile").upper == np.inf


def test_an_edge_without_a_name_of_its_own_is_open():
    x = bb.distribution("weibull", shape=2, scale=1).ppf((np.arange(20) + 0.5) / 20)
    fit = bb.fit(x, "modified_weibull", "mle")
    assert fit.loglik - bb.fit(x, "weibull", "mle").loglik < DROP
    assert fit.interval("lam", kind="profile").lower == 0


@pytest.mark.parametrize("index", [0.9, 1.2])
def test_a_mean_that_may_be_infinite_has_one_open_end(index):
    x = stats.lomax.ppf((np.arange(30) + 0.5) / 30, index)
    fit = bb.fit(x, "lomax", "mle")
    lower, upper = fit.interval("mean", kind="profile")
    best = optimize.minimize_scalar(
        lambda k: -stats.lomax.logpdf(x, k, scale=lower * (k - 1)).sum(), bounds=(1, 20)
    )
    assert (fit.loglik + best.fun, upper) == (pytest.approx(DROP, abs=1e-4), np.inf)


def test_a_quantile_that_truncation_hides_may_be_zero():
    x = 10 * stats.pareto.ppf((np.arange(30) + 0.5) / 30, 3)
    fit = bb.fit(bb.Sample(x, entry=10), "weibull", "mle")
    with pytest.warns(bb.BayesBurrWarning, match="whole law"):
        lower, upper = fit.interval("median", kind="profile")

    def loss(shape):
        life = stats.weibull_min(shape, scale=upper / np.log(2) ** (1 / shape))
        return len(x) * life.logsf(10) - life.logpdf(x).sum()

    best = optimize.minimize_scalar(loss, bounds=(0.1, 5))
    assert (lower, fit.loglik + best.fun) == (0, pytest.approx(DROP, abs=1e-4))


def test_a_quantile_without_a_formula_has_the_same_profile():
    fit = bb.fit(bb.datasets.load("aarset"), "modified_weibull", "mle")
    by_search = fit.interval(lambda life: life.ppf(0.1), kind="profile")
    assert fit.interval("B10", kind="profile") == pytest.approx(by_search, rel=1e-3)
