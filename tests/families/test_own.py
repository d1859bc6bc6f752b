"""A user's family gets everything that a built-in one has, and its mistakes are named."""

import cloudpickle
import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from tests.families.own import EKD, OWN_BURR12, logpdf, logsf

DATA = bb.datasets.load("bladder_cancer")
NAMES = ["c", "k", "scale"]


@pytest.mark.parametrize("method", ["mle", "map", "ls", "wls", "percentile", "mps", "cvm", "ad"])
def test_every_estimator_agrees_with_the_built_in_family(method):
    if method == "map":
        options = {"priors": {name: pm.LogNormal.dist(0, 2) for name in NAMES}}
    else:
        options = {}
    own, built_in = (bb.fit(DATA.time * 50, f, method, **options) for f in (OWN_BURR12, "burr12"))
    assert own.params == pytest.approx(built_in.params, rel=1e-4)


def test_the_multiplier_is_found_and_brings_the_closed_forms():
    records, fixed = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}
    upper = bb.fit(records, OWN_BURR12, "eb", fixed=fixed).predict_record(prob=0.9).upper
    assert round(upper, 3) == 158.651
    own, built_in = (bb.fit(DATA, f, "umvue", fixed=fixed) for f in (OWN_BURR12, "burr12"))
    assert own.estimate("cdf", 3) == pytest.approx(built_in.estimate("cdf", 3))


def test_properties_where_the_formulas_overflow():
    params = dict(c=[0.5, 1, 3, 3, 3, 20, 100], k=[1, 3, 0.3, 0.34, 2, 0.06, 0.009], scale=1e4)
    own, built_in = (bb.distribution(f, **params) for f in (OWN_BURR12, "burr12"))
    for name in ("mean", "var", "gini", "entropy", "mode", "skewness"):
        assert_allclose(getattr(own, name)(), getattr(built_in, name)(), rtol=1e-8)
    for name, x in [("mgf", 1e-6), ("pdf", 0), ("mean_residual_life", 2e4)]:
        assert_allclose(getattr(own, name)(x), getattr(built_in, name)(x), rtol=1e-8)
    assert list(own.hazard_shape()) == list(built_in.hazard_shape())


def test_the_kumaraswamy_dagum_holds_the_dagum():
    delta = np.array([0.9, 1.02, 5])
    law = bb.distribution(EKD, alpha=2, delta=delta, phi=1, theta=1.5, scale=7)
    assert_allclose(law.mean(), [np.inf, *stats.burr(delta[1:], 3, scale=7).mean()], rtol=1e-8)
    table = bb.compare(DATA, [EKD, "burr12"], methods=["mle"], fixed={"alpha": 1, "theta": 1}).table
    assert np.ptp(table["AIC"]) < 1e-6  # which leaves Burr XII


@pytest.mark.slow
def test_it_is_a_pymc_distribution():
    params = dict(alpha=2, delta=3, phi=1.5, theta=0.7, scale=4)
    law, dist = bb.distribution(EKD, **params), EKD.pymc.dist(2, 3, 1.5, theta=0.7, scale=4)
    graphs = [f(dist, 0.9) for f in (pm.logp, pm.logcdf, pm.logccdf, pm.icdf)]
    expected = [law.logpdf(0.9), law.logcdf(0.9), law.logsf(0.9), law.ppf(0.9)]
    assert_allclose(pm.math.stack(graphs).eval(), expected, rtol=1e-10)
    with pm.Model() as model:
        EKD.pymc("x", **params, shape=500)
    copy = cloudpickle.loads(cloudpickle.dumps(model))
    assert stats.kstest(pm.draw(copy["x"], random_seed=1), law.cdf).pvalue > 0.01


@pytest.mark.slow
def test_its_posterior_is_the_built_in_familys():
    data, priors = bb.datasets.load("automotive"), {n: pm.LogNormal.dist(0, 1) for n in "ck"}
    priors["scale"] = pm.LogNormal.dist(10, 2)
    own, built_in = (
        bb.fit(data, f, priors=priors, seed=1, progressbar=False) for f in (OWN_BURR12, "burr12")
    )
    assert own.priors == built_in.priors
    assert_allclose(own.interval("sf", 5e4), built_in.interval("sf", 5e4), atol=0.02)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"logpdf": lambda xp, x, c, k, scale: logpdf(xp, x, c, k, scale) - xp.log(k)},
            "not match",
        ),
        ({"logsf": None, "logcdf": logsf}, "swap of logcdf and logsf"),
        ({"logcdf": logsf}, "sum to"),
        ({"logsf": lambda xp, x, c, k, scale: (1 + (x / scale) ** c) ** -k}, "log missing"),
        ({"logsf": lambda x, c, k, scale: x}, r"must take \(xp, x, c, k, scale\)"),
        ({"logsf": lambda xp, x, c, k, scale: -x if x > 1 else 0}, "xp.where in place of if"),
        ({"logsf": None}, "needs logcdf or logsf"),
        ({"name": "Burr XII"}, "no built-in"),
        ({"parameters": ["c", "k", "x"]}, "cannot name"),
        ({"parameters": {"c": "postive"}}, "Did you mean 'positive'"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(bb.InputError, match=message):
        bb.Family(
            **{"name": "own", "parameters": NAMES, "logpdf": logpdf, "logsf": logsf, **change}
        )


def test_formulas_that_lose_a_tail_get_a_warning():
    def naive(xp, x, c, k, scale):
        return xp.log(1 - (1 + (x / scale) ** c) ** -k)

    with pytest.warns(bb.BayesBurrWarning, match="lose their digits"):
        bb.Family("own", NAMES, logpdf=logpdf, logcdf=naive)
