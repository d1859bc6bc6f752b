"""Closed forms at the edge of existence, shapes, derived laws and broadcasting."""

import mpmath as mp
import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_equal
from scipy import special, stats

import bayesburr as bb
from tests.distributions.oracle import Oracle

law = bb.distribution


def test_what_does_not_exist_is_inf_or_nan():
    def row(c):
        life = law("burr12", c=c, k=1)
        names = "mean var std cv skewness kurtosis gini mean_deviation cumulative_residual_entropy"
        found = [getattr(life, name)() for name in names.split()]
        found += [life.mean_residual_life(1), life.lorenz(0.5), life.lmoment(3), life.mgf(1e-9)]
        return " ".join("1" if np.isfinite(value) else str(value) for value in found)

    assert row(0.8) == row(1) == "inf inf inf nan nan nan nan inf inf inf nan inf inf"
    assert row(1.5) == row(2) == "1 inf inf inf nan nan 1 1 1 1 1 1 inf"
    assert row(3) == "1 1 1 1 inf inf 1 1 1 1 1 1 inf"
    assert row(4) == "1 1 1 1 1 inf 1 1 1 1 1 1 inf"
    assert round(law("burr12", c=1.5, k=1).mean(), 6) == 2.418399
    assert_equal(law("burrx", alpha=0.5, lam=1).moment([-1, -2]), [inf, inf])
    assert law("weibull", shape=0.5, scale=1).renyi_entropy(2) == -inf
    assert law("lomax", k=1, scale=1).renyi_entropy(0.5) == inf
    assert np.isnan(law("pareto", index=2, scale=1).mean_inactivity_time([0.5, nan])).all()


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_tails_that_barely_converge(unit):
    k = np.array([1.0001, 1.01, 1.5])
    life = law("lomax", k=k, scale=unit)
    assert_allclose(life.mean_residual_life(3 * unit), 4 * unit / (k - 1), rtol=1e-8)
    assert_allclose(life.gini(), k / (2 * k - 1), rtol=1e-8)
    assert_allclose(law("lomax", k=k + 1, scale=unit).cv() ** 2, (k + 1) / (k - 1), rtol=1e-8)
    assert_allclose(life.restricted_mean(inf), life.mean(), rtol=1e-8)


def test_mass_below_the_smallest_float():
    life = law("gamma", shape=0.005, scale=2)
    assert life.entropy() == pytest.approx(stats.gamma(0.005, scale=2).entropy(), rel=1e-8)
    assert life.var() == pytest.approx(0.02, rel=1e-8)


def test_the_life_that_remains_far_in_the_tail():
    age = np.array([0, 1, 30, 1e3, 1e5, 1e100])
    expected = np.sqrt(np.pi) / 2 * special.erfcx(age)
    assert_allclose(law("burrx", alpha=1, lam=1).mean_residual_life(age), expected, rtol=1e-8)


def test_the_generating_function_exists_up_to_the_tails_rate():
    t = np.array([-50, 0, 0.3, 0.4999])
    gamma = law("gamma", shape=3, scale=2)
    assert_allclose(gamma.mgf(t), (1 - 2 * t) ** -3.0, rtol=1e-8)
    assert_equal(gamma.mgf([0.5, 2]), [inf, inf])
    assert law("weibull", shape=0.999, scale=1).mgf(1e-6) == inf
    assert law("lognormal", mu=0, sigma=0.01).mgf(1e-3) == inf
    t = np.array([1, 40])
    rayleigh = 1 + t * np.sqrt(np.pi) / 2 * special.erfcx(-t / 2)
    assert_allclose(law("burrx", alpha=1, lam=1).mgf(t), rayleigh, rtol=1e-8)


def test_divergence():
    one, other = law("lognormal", mu=1, sigma=[0.5, 2]), law("lognormal", mu=0, sigma=1.5)
    ratio = np.array([0.5, 2]) / 1.5
    assert_allclose(one.kl_divergence(other), (ratio**2 + 1 / 2.25 - 1) / 2 - np.log(ratio), 1e-8)
    heavy, light = Oracle("burr12", c=2, k=2, scale=1), law("burrx", alpha=1, lam=1)
    expected = heavy.integral(lambda x, f, F, S: f * (mp.log(f / (2 * x)) + x**2))
    assert heavy.law.kl_divergence(light) == pytest.approx(float(expected), rel=1e-8)
    assert law("burr12", c=2, k=0.9).kl_divergence(light) == inf
    assert light.kl_divergence(law("pareto", index=1, scale=0.1)) == inf
    assert light.kl_divergence(light) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "params", "shapes"),
    [
        (
            "burrx",
            dict(alpha=[0.1, 0.49, 0.5, 3], lam=1e-6),
            "bathtub bathtub increasing increasing",
        ),
        ("burr12", dict(c=[1, 1.01, 3], k=[1, 1, 1e4]), "decreasing upside-down upside-down"),
        ("weibull", dict(shape=[0.999, 1, 1.001], scale=7), "decreasing constant increasing"),
        ("gamma", dict(shape=[0.5, 1, 4], scale=1e5), "decreasing constant increasing"),
        ("lognormal", dict(mu=3, sigma=[0.01, 3]), "upside-down upside-down"),
        ("pareto", dict(index=[2], scale=0.3), "decreasing"),
        ("bmw", dict(c=[0.5, 6], k=1, alpha=1e-3, beta=2, lam=0.1), "bathtub other"),
    ],
)
def test_hazard_shapes(name, params, shapes):
    assert " ".join(law(name, **params).hazard_shape()) == shapes


def test_modes():
    c = np.array([0.5, 1, 1.001, 3, 500])
    expected = 1e7 * (np.maximum(c - 1, 0) / (2 * c + 1)) ** (1 / c)
    assert_allclose(law("burr12", c=c, k=2, scale=1e7).mode(), expected, rtol=1e-8)
    assert law("pareto", index=2, scale=0.3).mode() == 0.3

    two = law("bmw", c=4, k=0.2, alpha=1e-8, beta=8, lam=0.1)
    grid = np.linspace(0.01, 15, 200_000)
    density = two.pdf(grid)
    peaks = grid[1:-1][(density[1:-1] > density[:-2]) & (density[1:-1] > density[2:])]
    assert len(peaks) == 2
    assert_allclose(two.modes(), peaks, atol=1e-4)
    assert two.mode() == pytest.approx(grid[density.argmax()], abs=1e-4)


def test_order_statistics_of_the_exponential():
    life, n = law("exponential", scale=3), 1000
    gaps, r = 3 / np.arange(n, 0, -1), np.array([1, 400, 1000])
    assert_allclose(life.order_statistic(r, n).mean(), gaps.cumsum()[r - 1], rtol=1e-8)
    assert_allclose(life.order_statistic(r, n).var(), (gaps**2).cumsum()[r - 1], rtol=1e-8)
    assert life.order_statistic(1, n).order_statistic(1, 5).mean() == pytest.approx(3 / 5000, 1e-8)
    for r, s in [(1, 2), (2, 5), (3, 3), (5, 1)]:
        gaps = 3 / np.arange(5, 0, -1)
        expected = gaps[:r].sum() * gaps[:s].sum() + (gaps[: min(r, s)] ** 2).sum()
        assert life.order_product_moment(r, s, 5) == pytest.approx(expected, rel=1e-8)


def test_product_moments_of_a_heavy_tail():
    # A Pareto law's successive order statistics have independent Pareto ratios.
    index = np.array([0.8, 1.6, 4])
    found = law("pareto", index=index, scale=1).order_product_moment(1, 2, 2, powers=(2, 1))
    expected = 2 * index / (2 * index - 3) * index / (index - 1)
    assert_allclose(found, np.where(index > 1.5, expected, inf), rtol=1e-8)


def test_records_as_laws():
    n, x = np.array([1, 2, 30]), np.array([[1e-3], [1], [40]])
    upper = law("exponential", scale=2).record(n, k=4)
    assert_allclose(upper.logpdf(x), stats.gamma(n, scale=0.5).logpdf(x), rtol=1e-10)
    assert_allclose(upper.entropy(), stats.gamma(n, scale=0.5).entropy(), rtol=1e-8)
    assert_allclose(law("pareto", index=3, scale=1).record(n).mean(), 1.5**n, rtol=1e-8)
    base = law("burrx", alpha=2, lam=1)
    lower = base.record(3, "lower")
    assert_allclose(lower.cdf([0.1, 1]), stats.gamma(3).sf(-base.logcdf([0.1, 1])), rtol=1e-10)
    assert lower.moment(0) == pytest.approx(1, rel=1e-10)


def test_properties_broadcast_and_serve_estimates():
    many = law("obbx", nu=[[1], [2]], theta=2, alpha=1, lam=[1, 10, 100])
    one, ages = law("obbx", nu=2, theta=2, alpha=1, lam=100), np.array([0.001, 0.01])
    assert_allclose(
        many.mean_residual_life(ages[:, None, None])[:, 1, 2], one.mean_residual_life(ages)
    )
    assert many.modes().shape == (2, 3, 1)

    fit = bb.fit(bb.datasets.load("bearings"), "weibull", "mle")
    assert fit.estimate("gini") == pytest.approx(1 - 2 ** (-1 / fit.params["shape"]), rel=1e-8)
    shapes = np.array(fit.interval("shape", kind="profile"))
    assert_allclose(fit.interval("gini", kind="profile"), 1 - 2 ** (-1 / shapes[::-1]), rtol=1e-4)


def test_scipy_takes_the_objects():
    life = law("bmw", c=2, k=1, alpha=1, beta=1.5, lam=0.2).order_statistic(2, 3)
    draws = life.rvs(500, seed=1)
    assert stats.kstest(draws, life.cdf).pvalue > 0.01
    assert stats.probplot(draws, dist=life)[1][2] > 0.99


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (("mean_residual_life", -1), "zero or more"),
        (("central_moment", 2.5), "whole number"),
        (("order_statistic", 4, 3), "cannot exceed"),
        (("lorenz", 50), "between 0 and 1"),
        (("renyi_entropy", 0), "must be positive"),
        (("kl_divergence", "weibull"), "bb.distribution"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(bb.InputError, match=message):
        getattr(law("burrx", alpha=1, lam=1), call[0])(*call[1:])
