import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bayesburr as bb
from tests.observations import mixed
from tests.reference import members

APPLIANCES = bb.datasets.load("appliances").time / 1000
BEARINGS = bb.datasets.load("bearings")
OPTIMISERS = ["mle", "ls", "wls", "percentile", "mps", "cvm", "ad"]
TIGHT = {"method": "Nelder-Mead", "options": {"xatol": 1e-9, "fatol": 1e-14}}


@pytest.mark.parametrize(
    ("method", "alpha", "lam", "criteria"),
    [
        ("mle", 0.362115, 0.237414, [210.3249, 214.3249, 214.5354, 218.5136, 215.9633]),
        ("ls", 0.360121, 0.229670, [210.4142, 214.4142, 214.6247, 218.6028, 216.0526]),
        ("wls", 0.357896, 0.232810, [210.3522, 214.3522, 214.5627, 218.5408, 215.9906]),
        ("percentile", 0.321556, 0.203874, [211.8409, 215.8409, 216.0514, 220.0296, 217.4793]),
        ("mps", 0.335072, 0.219541, [210.7966, 214.7966, 215.0072, 218.9853, 216.4351]),
        ("cvm", 0.371616, 0.236671, [210.3723, 214.3723, 214.5828, 218.5610, 216.0107]),
        ("ad", 0.359541, 0.234239, [210.3379, 214.3379, 214.5484, 218.5266, 215.9763]),
    ],
)
def test_mahto_table_4(method, alpha, lam, criteria):
    fit = bb.fit(APPLIANCES, "burrx", method)
    assert [round(value, 6) for value in fit.params.values()] == [alpha, lam]
    found = [-2 * fit.loglik, fit.aic, fit.aicc, fit.bic, fit.hqc]
    assert [round(value, 4) for value in found] == criteria


def test_percentiles_on_the_quantile_scale():
    fit = bb.fit(APPLIANCES, "burrx", "percentile", form="quantile")
    assert (round(fit.params["alpha"], 5), round(fit.params["lam"], 6)) == (0.35617, 0.228991)


@pytest.mark.parametrize("method", OPTIMISERS[1:])
@pytest.mark.parametrize("name", ["burr12", "obbx", "bmw", "gamma", "lognormal", "pareto"])
@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
def test_each_method_recovers_a_law_from_censored_data(name, method):
    law, rng = bb.distribution(name, **members(name)[0]), np.random.default_rng(1)
    lives, ends = law.rvs(300, rng), 2 * law.rvs(300, rng)
    fit = bb.fit(bb.Sample(np.minimum(lives, ends), event=lives < ends), name, method)
    shares = np.array([0.1, 0.3, 0.5, 0.7])
    assert_allclose(fit.estimate("cdf", law.ppf(shares)), shares, atol=0.08)


@pytest.mark.parametrize("method", OPTIMISERS)
def test_counts_and_units_change_nothing(method):
    counts = np.arange(23) % 3
    plain = bb.fit(np.repeat(BEARINGS.time, counts), "burrx", method).params
    moved = bb.fit(bb.Sample(BEARINGS.time * 1e6, counts=counts), "burrx", method).params
    assert_allclose([moved["alpha"], moved["lam"] * 1e6], list(plain.values()), rtol=1e-6)


def test_spacings_with_ties_and_censoring():
    def loss(logs):
        law = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        spacings = np.diff(law.cdf([0, 1, 2, 3, 5, 8, np.inf]))
        return -np.log(spacings).sum() - 2 * law.logpdf(2) - law.logsf(4)

    data = bb.Sample([1, 2, 2, 2, 3, 5, 8, 4], event=[1] * 7 + [0])
    expected = np.exp(optimize.minimize(loss, [0, 1], **TIGHT).x)
    assert_allclose(list(bb.fit(data, "weibull", "mps").params.values()), expected, rtol=1e-6)


def test_least_squares_uses_johnson_s_ranks():
    data = bb.Sample([1, 2, 3, 4, 5], event=[1, 0, 1, 0, 1])
    positions = np.array([1, 2.25, 4.125]) / 6
    best = optimize.minimize_scalar(
        lambda s: ((stats.expon.cdf([1, 3, 5], scale=s) - positions) ** 2).sum(), (1, 9)
    )
    assert bb.fit(data, "exponential", "ls").params["scale"] == pytest.approx(best.x, rel=1e-6)


def test_map_is_the_mode_in_the_logs_on_which_the_default_priors_are():
    x = BEARINGS.time
    shape, time = bb.fit(x, "burrx", "map")._task.model.default_numbers.values()

    def loss(logs):
        alpha, lam = np.exp(logs)
        quantile = stats.exponweib.isf(np.exp(-np.exp(time["level"])), alpha, 2, scale=1 / lam)
        prior = stats.norm.logpdf(logs[0], 0, shape["spread"])
        prior += stats.norm.logpdf(np.log(quantile), np.log(np.median(x)), time["spread"])
        return -stats.exponweib.logpdf(x, alpha, 2, scale=1 / lam).sum() - prior

    expected = np.exp(optimize.minimize(loss, [0, -4], **TIGHT).x)
    assert_allclose(list(bb.fit(x, "burrx", "map").params.values()), expected, rtol=1e-6)
    with pytest.warns(bb.BayesBurrWarning, match="prior dominates"):
        assert bb.fit([3.0], "burr12", "map").status == "interior"


@pytest.mark.parametrize("method", OPTIMISERS[1:])
def test_data_without_a_sound_definition_are_refused(method):
    with pytest.raises(bb.InputError, match=f"{method}.*records are not"):
        bb.fit(bb.Records([1, 2, 4]), "weibull", method)
    with pytest.raises(bb.InputError, match=f"{method}.*complete or right-censored"):
        bb.fit(mixed.SAMPLE, "weibull", method)


@pytest.mark.parametrize(
    ("alpha", "lam", "density", "cdf"),
    [
        (1, 1, "0.0039273", "-0.00060621"),
        (1, 2, "-0.00077596", "-1.3035e-05"),
        (2, 1, "-0.00089443", "0.0010639"),
        (2, 2, "-0.0025763", "-4.7705e-05"),
    ],
)
def test_exact_mean_squared_errors(alpha, lam, density, cdf):
    mse = bb.exact_risk(bb.distribution("burrx", alpha=alpha, lam=lam), 10, 1)["mse"].droplevel("x")
    for function, expected in (("pdf", density), ("cdf", cdf)):
        assert f"{mse[function, 'umvue'] - mse[function, 'mle']:.5g}" == expected
    if alpha == lam == 1:
        assert mse[:, "mle"].round(7).tolist() == [0.0124388, 0.0100712]


@pytest.mark.parametrize("n", [2, 50, 10_000])
def test_exact_risk_against_mpmath_at_any_n(n):
    with mp.workdps(30):
        e, truth = mp.log(1 + mp.mpf(0.7) ** 2), (1 + mp.mpf(0.7) ** 2) ** -3
        knots = sorted({0, e, mp.inf, *(max(n + z * n**0.5, 0) / 3 for z in range(-12, 13, 2))})

        def mean(error):
            def weighted(t):
                return error(t) * mp.exp(n * mp.log(3 * t) - 3 * t - mp.loggamma(n)) / t

            return float(mp.quad(weighted, knots))

        expected = [
            mean(lambda t: truth - mp.exp(-n * e / t)),
            mean(lambda t: (mp.exp(-n * e / t) - truth) ** 2),
            mean(lambda t: (max(1 - e / t, 0) ** (n - 1) - truth) ** 2),
        ]
    risk = bb.exact_risk(bb.distribution("burr12", c=2, k=3), n, 0.7).loc["cdf"].to_numpy()
    assert_allclose([*risk[0], risk[1, 1]], expected, rtol=1e-8)


@pytest.mark.parametrize(("name", "free"), [("burrx", "alpha"), ("burr12", "k")])
def test_umvues_are_unbiased(name, free):
    truth = members(name)[0]
    law, fixed = bb.distribution(name, **truth), {n: v for n, v in truth.items() if n != free}
    # Five equal values can give any exposure, so its gamma law is averaged by quadrature.
    totals = stats.gamma.ppf((np.arange(500) + 0.5) / 500, 5)
    values = (law.ppf if name == "burrx" else law.isf)(np.exp(-totals / 5))
    fits = [bb.fit([value] * 5, name, "umvue", fixed=fixed) for value in values]
    for quantity in ("pdf", "cdf", "sf"):
        mean = np.mean([fit.estimate(quantity, 0.9) for fit in fits])
        assert mean == pytest.approx(getattr(law, quantity)(0.9), rel=1e-3)
    assert np.mean([fit.params[free] for fit in fits]) == pytest.approx(truth[free], rel=3e-3)
    with pytest.raises(bb.InputError, match="no UMVUE of ppf"):
        fits[0].estimate("ppf", 0.1)


@pytest.mark.parametrize(
    ("data", "fixed", "message"),
    [
        (BEARINGS, {}, "only free parameter"),
        ([3.0], {"c": 1, "scale": 1}, "at least two"),
        (bb.Sample([1, 2, 3], event=[1, 1, 0]), {"c": 1, "scale": 1}, "type II"),
    ],
)
def test_umvue_without_a_complete_statistic_is_refused(data, fixed, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(data, "burr12", "umvue", fixed=fixed)


@pytest.mark.parametrize("unit", [1, 1e6])
def test_scipy_rivals(unit):
    x = APPLIANCES * unit
    fit = bb.fit(x, stats.genlogistic, "mle", fixed={"loc": 0})
    assert_allclose([fit.params["c"], unit / fit.params["scale"]], [3.660288, 0.809312], atol=1e-6)
    normal = bb.fit(x, "scipy.norm", "mle")
    assert_allclose(normal.summary()["se"], x.std() / np.sqrt([60, 120]), rtol=1e-4)
    assert normal.estimate("ppf", 0.01) == pytest.approx(stats.norm.ppf(0.01, x.mean(), x.std()))


@pytest.mark.parametrize("method", ["mle", "mps", "ad"])
def test_a_rival_equals_its_twin_on_censored_data(method):
    data = bb.datasets.load("automotive")
    rival, twin = bb.fit(data, stats.fisk, method), bb.fit(data, "loglogistic", method)
    assert_allclose(rival.summary(), twin.summary(), rtol=1e-3)
    with pytest.raises(bb.InputError, match="classical rival only"):
        bb.fit(data, stats.fisk)


@pytest.mark.parametrize("family", ["bmw", "modified_weibull"])
def test_the_mode_under_anchored_priors_fits_the_data(family):
    data = bb.datasets.load("aarset").time / 10
    fit = bb.fit(data, family, "map")
    assert fit.status == "interior"
    assert fit.loglik > bb.fit(data, "weibull", "mle").loglik + 10


@pytest.mark.parametrize("method", OPTIMISERS[1:])
@pytest.mark.parametrize("n", [30, 1700])
def test_standard_errors_under_censoring_match_the_scatter_of_estimates(method, n):
    law = bb.distribution("weibull", shape=2, scale=10)
    sample = bb.Sample.progressive(law.ppf(np.arange(1, 16) / (n + 1)), [0] * 14 + [n - 15])
    fit = bb.fit(sample, "weibull", method, seed=1)
    # Under type II censoring the law of a shape's estimate, over the shape, is always the same.
    scatter = np.log(fit.bootstrap(1000).table["shape"]).std()
    assert fit.summary()["se"]["shape"] / fit.params["shape"] == pytest.approx(scatter, rel=0.12)


def test_the_error_of_percentiles_censored_at_a_fixed_time():
    def fitted(lives):
        return bb.fit(bb.Sample(np.minimum(lives, 7), event=lives < 7), "weibull", "percentile")

    law, rng = stats.weibull_min(2, scale=10), np.random.default_rng(1)
    scatter = np.std([np.log(fitted(law.rvs(100, rng)).params["shape"]) for _ in range(150)])
    fit = fitted(law.ppf(np.arange(1, 101) / 101))
    assert fit.summary()["se"]["shape"] / fit.params["shape"] == pytest.approx(scatter, rel=0.2)
