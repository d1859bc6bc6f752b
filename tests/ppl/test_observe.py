import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from tests.observations import mixed

pytestmark = pytest.mark.slow

PER_ROW = np.linspace(0.8, 1.7, len(mixed.SAMPLE))
LAWS = {
    "ours": (lambda s: bb.BurrXII.dist(2, 3, s), lambda s: stats.burr12(2, 3, scale=s)),
    "weibull": (lambda s: pm.Weibull.dist(1.5, s), lambda s: stats.weibull_min(1.5, scale=s)),
    "exponential": (lambda s: pm.Exponential.dist(1 / s), lambda s: stats.expon(scale=s)),
    "lognormal": (
        lambda s: pm.LogNormal.dist(np.log(s), 0.75),
        lambda s: stats.lognorm(0.75, scale=s),
    ),
    "logistic": (lambda s: pm.Logistic.dist(s, 0.5), lambda s: stats.logistic(s, 0.5)),
}


@pytest.mark.parametrize("factor", [1.0, PER_ROW], ids=["scalar", "per-row"])
@pytest.mark.parametrize("name", LAWS)
def test_each_row_has_its_log_likelihood_gradient_and_draws(name, factor):
    dist, frozen = LAWS[name]
    with pm.Model() as model:
        scale = pm.Flat("scale")
        life = bb.observe("life", dist(scale * factor), mixed.SAMPLE)
    point = {"scale": 1.3}
    (found,) = model.compile_logp([life], sum=False)(point)
    assert_allclose(found, mixed.by_hand(frozen(1.3 * factor)), rtol=1e-10)
    ahead, behind = (mixed.by_hand(frozen(s * factor)).sum() for s in (1.30001, 1.29999))
    assert_allclose(model.compile_dlogp()(point), (ahead - behind) / 2e-5, rtol=1e-7)

    with pm.Model():
        draws = pm.draw(
            bb.observe("life", dist(np.float64(1.3) * factor), mixed.SAMPLE), 300, random_seed=1
        )
    law = frozen(1.3 * factor)
    start = np.where(mixed.ENTRY > 0, law.cdf(mixed.ENTRY), 0)
    shares = (law.cdf(draws) - start) / (law.cdf(mixed.CUTOFF) - start)
    assert ((shares >= 0) & (shares <= 1)).all()
    assert stats.kstest(shares.ravel(), "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    ("dist", "data", "expected"),
    [
        (lambda a: bb.BurrX.dist(a, 1), bb.Sample([30], event=[0]), -899.306853),
        (lambda a: bb.BurrX.dist(a, 1), bb.Sample([30.1], entry=[30]), -1.91233),
        (lambda a: pm.Weibull.dist(a, 1), bb.Sample([30], event=[0]), -900),
    ],
)
def test_far_tails(dist, data, expected):
    with pm.Model() as model:
        bb.observe("life", dist(pm.Flat("a")), data)
    assert_allclose(model.compile_logp()({"a": 2.0}), expected, atol=5e-6)
    assert np.isfinite(model.compile_dlogp()({"a": 2.0})).all()


def test_censored_rows_keep_their_place_through_the_workflow():
    data = bb.Sample([0.3, 0.5, 0.9, 1.0, 1.0], event=[1, 1, 1, 0, 0], entry=[0, 0.1, 0, 0, 0.6])
    with pm.Model(coords={"unit": list("abcde")}):
        k = pm.Gamma("k", 2, 1)
        bb.observe("life", bb.BurrXII.dist(2, k), data, dims="unit")
        idata = pm.sample(1000, chains=2, nuts_sampler="nutpie", random_seed=1, progressbar=False)
        pm.compute_log_likelihood(idata, progressbar=False)
        predicted = pm.sample_posterior_predictive(idata, random_seed=1, progressbar=False)
    assert idata.log_likelihood["life"].sizes == {"chain": 2, "draw": 1000, "unit": 5}
    exposure = np.log1p(data.time**2).sum() - np.log1p(np.array([0.1, 0.6]) ** 2).sum()
    posterior = stats.gamma(5, scale=1 / (1 + exposure))
    assert stats.kstest(idata.posterior["k"].values[:, ::5].ravel(), posterior.cdf).pvalue > 0.01
    # The predictive survival of a new unit at 1 is E[2^-k], and replicates are not censored.
    beyond = (predicted.posterior_predictive["life"].sel(unit="d") > 1).mean()
    assert beyond == pytest.approx((1 + np.log(2) / (1 + exposure)) ** -5, abs=0.04)


@pytest.mark.parametrize(
    ("dist", "message"),
    [
        (lambda: "burrx", "unnamed PyMC distribution"),
        (lambda: bb.BurrX("named", 1, 1), "Use .dist"),
        (lambda: pm.Poisson.dist(1), "continuous"),
        (lambda: bb.BurrX.dist([1, 2], 1), "3 rows"),
    ],
)
def test_an_unusable_distribution_is_named(dist, message):
    with pm.Model(), pytest.raises(bb.InputError, match=message):
        bb.observe("life", dist(), [1, 2, 3])


def test_outside_a_model():
    with pytest.raises(bb.InputError, match="inside `with"):
        bb.observe("life", bb.BurrX.dist(1, 1), [1, 2, 3])
