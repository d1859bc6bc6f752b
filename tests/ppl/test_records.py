import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from tests.methods.bayes.test_full import assert_within_monte_carlo_error, bayes
from tests.reference import peer_table

pytestmark = pytest.mark.slow

RECORDS, KNOWN = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}


def test_nuts_on_the_model_agrees_with_the_closed_forms():
    eb = bb.fit(RECORDS, "burr12", "eb", fixed=KNOWN, seed=1)
    sampled = pm.sample(model=eb.model, nuts_sampler="nutpie", random_seed=1, progressbar=False)
    for idata in (sampled, eb.idata):
        k = idata.posterior["k"].values
        assert_within_monte_carlo_error(k, 0.5672727)
        assert_within_monte_carlo_error(np.exp(-2 * k), np.exp(-2 * 0.5112451))
        assert_within_monte_carlo_error(1001.0**-k, 0.0553647)


def gamma_5_2(prior):
    """Four records with an exposure of 1."""
    records = bb.Records([0.2, 0.5, 1.0, np.e - 1])
    return bayes(records, "lomax", fixed={"scale": 1}, priors={"k": prior})


def test_a_gamma_prior_gives_closed_forms():
    fit = gamma_5_2(pm.Exponential.dist(1))
    assert fit.posterior == pytest.approx({"shape": 5, "rate": 2})
    assert fit.estimate("k", loss=bb.Linex(1)) == pytest.approx(2.02733, abs=5e-6)
    for a in (0, 1e-300, -1e-14):
        assert fit.estimate("k", loss=bb.Linex(a)) == pytest.approx(2.5, rel=1e-13)
    with pytest.raises(bb.InputError, match="does not exist"):
        fit.estimate("k", loss=bb.Linex(-2.0000001))


def test_draws_agree_with_closed_forms_and_warn_of_heavy_tails():
    exact, sampled = gamma_5_2(pm.Exponential.dist(1)), gamma_5_2(pm.Weibull.dist(1, 1))
    for loss in (bb.Linex(1), bb.Linex(1e-13), bb.Absolute(), bb.GeneralEntropy(1)):
        for quantity in (["k"], ["sf", [0.1, 0.3]]):
            expected = exact.estimate(*quantity, loss=loss)
            assert_allclose(sampled.estimate(*quantity, loss=loss), expected, rtol=0.04)
    for ask in (lambda fit: fit.predict_record(2), lambda fit: fit.predict(age=2)):
        assert_allclose(ask(exact).cdf(ask(sampled).ppf([0.05, 0.95])), [0.05, 0.95], atol=0.01)
    with pytest.warns(bb.BayesBurrWarning, match="too heavy"):
        sampled.estimate("k", loss=bb.Linex(-2.5))


def test_records_in_a_model_of_ones_own():
    with pm.Model() as model:
        bb.observe("records", bb.BurrXII.dist(3, pm.Flat("k")), RECORDS)
    law, x = stats.burr12(3, 0.5), RECORDS.values
    expected = law.logpdf(x).sum() - law.logsf(x[:-1]).sum()
    assert model.compile_logp()({"k": 0.5}) == pytest.approx(expected)


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("family", ["burrx", "burr12"])
@pytest.mark.parametrize("river", ["nile", "macon"])
def test_real_records_get_sensible_intervals_with_nothing_fixed(river, family, timed):
    if river == "nile":
        records = bb.Records.from_series(bb.datasets.load("nile"), kind="lower")
    else:
        records = bb.Records.from_series(peer_table("ocmulgee_floods").macon)
    fit = bayes(records if timed else records.without_times(), family)
    ratios = np.array(tuple(fit.predict_record(prob=0.9))) / records.values[-1]
    near, far = np.sort(np.abs(np.log(ratios)))
    assert (ratios < 1).all() if river == "nile" else (ratios > 1).all()
    assert 0 < near < np.log(1.05) < far < np.log(6)
