import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from pymc import testing
from scipy import stats

import bayesburr as bb
from bayesburr.families import FAMILIES
from bayesburr.ppl.distributions import unnamed
from tests.reference import CDF, exact, exact_gradients, members

pytestmark = pytest.mark.slow

CLASSES = {"burrx": bb.BurrX, "burr12": bb.BurrXII, "obbx": bb.OBBX, "bmw": bb.BMW}
four = pytest.mark.parametrize("name", CLASSES)
POSITIVE = testing.Domain([0, 0.4, 1, 1.5, np.inf])


def ordinary(name):
    return members(name)[0]


@four
def test_with_pymcs_own_checks(name):
    np.random.seed(1)  # noqa: NPY002  (pymc.testing picks its cases with the global generator)
    domains = dict.fromkeys(ordinary(name), POSITIVE)
    values = testing.Domain([0, 0.01, 0.5, 1.5, np.inf])

    def reference(function):
        return lambda value, **p: exact(name, float(value), **{n: float(v) for n, v in p.items()})[
            function
        ]

    dist = CLASSES[name]
    testing.check_logp(dist, values, domains, reference("logpdf"), n_samples=15)
    testing.check_logcdf(dist, values, domains, reference("logcdf"), n_samples=15)
    testing.check_logccdf(dist, values, domains, reference("logsf"), n_samples=15)
    testing.check_icdf(
        dist, domains, lambda q, **p: bb.distribution(name, **p).ppf(q), n_samples=15
    )


@four
def test_support_point_is_the_median(name):
    params = ordinary(name)
    with pm.Model() as model:
        CLASSES[name]("x", **params, size=(2, 3))
    testing.assert_support_point_is_expected(
        model, np.full((2, 3), bb.distribution(name, **params).median())
    )


class TestBurrXIIRandom(testing.BaseTestDistributionRandom):
    pymc_dist = bb.BurrXII
    pymc_dist_params = {"c": 2.0, "k": 3.0}
    expected_rv_op_params = {"c": 2.0, "k": 3.0, "scale": 1.0}
    checks_to_run = ["check_pymc_params_match_rv_op", "check_rv_size"]


class TestBMWRandom(testing.BaseTestDistributionRandom):
    pymc_dist = bb.BMW
    pymc_dist_params = expected_rv_op_params = ordinary("bmw")
    sizes_to_check, sizes_expected = [None, (1,), (2, 3)], [(), (1,), (2, 3)]
    checks_to_run = ["check_pymc_params_match_rv_op", "check_rv_size"]


@pytest.mark.parametrize("name", CDF)
def test_values_and_gradients_match_mpmath_in_both_tails(name):
    x, symbols = pt.dscalar(), {n: pt.dscalar(n) for n in ordinary(name)}
    dist, inputs = unnamed(FAMILIES[name], symbols), [x, *symbols.values()]
    graphs = {
        "logpdf": pm.logp(dist, x),
        "logcdf": pm.logcdf(dist, x),
        "logsf": pm.logccdf(dist, x),
    }
    mode = pytensor.compile.Mode("py", None) if name == "gen_gamma" else None  # saves minutes
    compiled = pytensor.function(
        inputs, [pt.stack([g, *pt.grad(g, inputs)]) for g in graphs.values()], mode=mode
    )
    for params in members(name)[: 3 if mode else None]:
        law = bb.distribution(name, **params)
        for time in [*law.ppf([1e-100, 1e-4, 0.5]), *law.isf([1e-4, 1e-100])]:
            if not max(1e-150, 1.00001 * law.support()[0]) < time < 1e150:
                continue
            point = np.array([time, *params.values()])
            values, slopes = exact(name, time, **params), exact_gradients(name, time, **params)
            for function, found in zip(graphs, compiled(*point), strict=True):
                where = f"{function} at {point}"
                assert_allclose(found[0], values[function], rtol=1e-9, atol=1e-12, err_msg=where)
                # Slopes against log parameters, which is how a sampler meets them.
                size = np.where(point == 0, 1 / time, point)
                assert_allclose(
                    found[1:] * size, slopes[function] * size, 1e-7, 1e-9, err_msg=where
                )


@four
def test_draws_broadcast_and_follow_the_law(name):
    params = ordinary(name)
    first = next(iter(params))
    params[first] = params[first] * np.array([1.0, 3.0])
    with pm.Model(coords={"unit": range(1500), "group": ["a", "b"]}):
        x = CLASSES[name]("x", **params, dims=("unit", "group"))
    shares = bb.distribution(name, **params).cdf(pm.draw(x, random_seed=1))
    assert shares.shape == (1500, 2)
    assert stats.kstest(shares.ravel(), "uniform").pvalue > 0.01


def test_one_variable_may_serve_two_parameters():
    with pm.Model():
        shape = pm.Data("shape", 2.0)
        x = bb.BurrXII("x", shape, shape, shape=2000)
    assert stats.kstest(pm.draw(x, random_seed=2), stats.burr12(2, 2).cdf).pvalue > 0.01


def test_density_at_zero_and_small_integer_arguments():
    logp = pm.logp(bb.BurrXII.dist(c=[0.5, 1, 2], k=3), 0).eval()
    assert_allclose(np.exp(logp), [np.inf, 3, 0], rtol=1e-14)
    assert_allclose(
        bb.BurrX.logp(1, 2, 3).eval(), exact("burrx", 1, alpha=2, lam=3)["logpdf"], 1e-14
    )


def test_bmw_quantile_has_the_implicit_gradient():
    params, k = ordinary("bmw"), pt.dscalar()
    slope = pt.grad(pm.icdf(bb.BMW.dist(**{**params, "k": k}), 0.3), k).eval({k: params["k"]})
    in_x, _, in_k, *_ = exact_gradients("bmw", bb.distribution("bmw", **params).ppf(0.3), **params)[
        "logcdf"
    ]
    assert_allclose(slope, -in_k / in_x, rtol=1e-7)


def _value_and_gradient(name, build, params):
    symbols = {n: pt.dscalar(n) for n in params}
    total = build(CLASSES[name].dist(**symbols)).sum()
    inputs = list(symbols.values())
    return pytensor.function(inputs, pt.stack([total, *pt.grad(total, inputs)]))(*params.values())


def _by_hand(name, params, *terms):
    return sum(
        sign * np.array([exact(name, x, **params)[f], *exact_gradients(name, x, **params)[f][1:]])
        for sign, f, x in terms
    )


@four
def test_censored_with_zero_and_infinite_bounds_equals_the_sum_by_hand(name):
    params = ordinary(name)
    far = bb.distribution(name, **params).isf(1e-250)
    lower, upper = np.array([0, -np.inf, 0.2, 0]), np.array([np.inf, np.inf, np.inf, far])
    values = np.array([0.7, 1.3, 0.2, far])
    found = _value_and_gradient(
        name, lambda d: pm.logp(pm.Censored.dist(d, lower, upper), values), params
    )
    terms = (1, "logpdf", 0.7), (1, "logpdf", 1.3), (1, "logcdf", 0.2), (1, "logsf", far)
    assert_allclose(found, _by_hand(name, params, *terms), rtol=1e-9)


@four
def test_truncated_with_zero_and_infinite_bounds_equals_the_sum_by_hand(name):
    params = ordinary(name)
    lower, upper, values = (
        np.array([0, 0.5, 0]),
        np.array([np.inf, np.inf, 2]),
        np.array([0.7, 1.3, 1]),
    )
    found = _value_and_gradient(
        name, lambda d: pm.logp(pm.Truncated.dist(d, lower, upper), values), params
    )
    terms = [(1, "logpdf", x) for x in values] + [(-1, "logsf", 0.5), (-1, "logcdf", 2)]
    assert_allclose(found, _by_hand(name, params, *terms), rtol=1e-9)


def test_truncation_far_in_the_tail():
    base = bb.BurrX.dist(2, 1)
    assert_allclose(pm.logp(pm.Truncated.dist(base, 30), 30.1).eval(), -1.91233, atol=5e-6)
    # Out here x^2 - lower^2 is a standard exponential.
    window = pm.Truncated.dist(base, 30, 30.01)
    mass = -np.expm1(900 - 30.01**2)
    assert_allclose(pm.logp(window, 30.005).eval(), np.log(60.01 / mass) + 900 - 30.005**2, 1e-9)
    assert_allclose(
        np.exp(pm.logcdf(window, 30.005).eval()), -np.expm1(900 - 30.005**2) / mass, 1e-9
    )
    draws = pm.draw(pm.Truncated.dist(base, lower=7, size=2000), random_seed=1)
    assert stats.kstest(draws**2 - 49, "expon").pvalue > 0.01


@four
def test_mixture(name):
    params = ordinary(name)
    mixture = pm.Mixture.dist([0.3, 0.7], [CLASSES[name].dist(**params), pm.Exponential.dist(1)])
    expected = 0.3 * exact(name, 0.8, **params)["pdf"] + 0.7 * np.exp(-0.8)
    assert_allclose(np.exp(pm.logp(mixture, 0.8).eval()), expected, rtol=1e-7)
    law = bb.distribution(name, **params)
    draws = pm.draw(mixture, 1000, random_seed=1)
    assert stats.kstest(draws, lambda x: 0.3 * law.cdf(x) + 0.7 * stats.expon.cdf(x)).pvalue > 0.01


@pytest.mark.parametrize(
    "sampler",
    [{"nuts_sampler": "nutpie"}, {"nuts_sampler": "pymc", "cores": 2, "mp_ctx": "spawn"}],
    ids=["nutpie", "pymc-spawned"],
)
def test_as_priors_and_likelihood_under_both_samplers(sampler):
    data = bb.distribution("burr12", c=2, k=3).rvs(30, seed=1)
    with pm.Model():
        for name, dist in CLASSES.items():
            dist(name, **ordinary(name))
        pm.Truncated("tail", bb.BurrX.dist(2, 1), lower=7)
        k = pm.Gamma("k", 2, 1)
        bb.BurrXII("y", c=2, k=k, observed=data)
        idata = pm.sample(1000, tune=500, chains=2, random_seed=1, progressbar=False, **sampler)
        prior = pm.sample_prior_predictive(20, random_seed=1)
        predicted = pm.sample_posterior_predictive(idata, random_seed=1, progressbar=False)

    laws = {name: bb.distribution(name, **ordinary(name)).cdf for name in CLASSES}
    laws["k"] = stats.gamma(32, scale=1 / (1 + np.log1p(data**2).sum())).cdf
    laws["tail"] = lambda x: -np.expm1(49 - x**2)
    for name, cdf in laws.items():
        assert stats.kstest(idata.posterior[name].values[:, ::5].ravel(), cdf).pvalue > 0.001, name
    assert prior.prior_predictive["y"].shape == (1, 20, 30)
    assert np.median(predicted.posterior_predictive["y"]) == pytest.approx(np.median(data), rel=0.2)
