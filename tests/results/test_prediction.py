import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.results import calibration

RECORDS, KNOWN = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}
EB = bb.fit(RECORDS, "burr12", "eb", fixed=KNOWN, seed=1)
LOWER = bb.Records([2.0, 1.1, 0.7, 0.4], kind="lower", k=2)


def test_a_plug_in_prediction_is_the_conditional_law():
    peer = stats.weibull_min(1.5, scale=2)
    fit = bb.fit(LOWER, "weibull", "mle", fixed={"shape": 1.5, "scale": 2})
    y = np.array([0.01, 0.2, 0.39])
    assert_allclose(fit.predict_record().cdf(y), (peer.cdf(y) / peer.cdf(0.4)) ** 2, rtol=1e-12)
    distance = 2 * (peer.logcdf(0.4) - peer.logcdf(y))
    assert_allclose(fit.predict_record(3).cdf(y), stats.gamma.sf(distance, 3), rtol=1e-12)
    assert_allclose(tuple(fit.predict(0.8, age=3)), peer.isf(peer.sf(3) * np.array([0.9, 0.1])))
    assert_allclose(fit.break_probability([1, 20]), 1 - peer.sf(0.4) ** np.array([1, 20]))


def test_a_survivor_s_age_is_evidence():
    assert EB.predict(age=5).sf(9) == pytest.approx(EB.estimate("sf", 9) / EB.estimate("sf", 5))


def test_the_chance_of_breaking_the_record():
    # By the binomial theorem, from the closed form of E[S^j].
    shape, rate = EB.posterior.values()
    moment = (1 + np.arange(3) * np.log1p(14.2356**3) / rate) ** -shape
    assert_allclose(EB.break_probability([1, 2]), [moment[1], 2 * moment[1] - moment[2]], 1e-10)


@pytest.mark.parametrize(
    "make",
    [
        lambda: EB.predict_record(2),
        lambda: bb.fit(LOWER, "burrx", "eb", fixed={"lam": 1}).predict_record(),
        lambda: bb.fit(LOWER, "burrx", "eb", fixed={"lam": 1}).predict(age=1),
        lambda: bb.fit(LOWER, "weibull", "mle", seed=1).predict_record(calibrate=True, refits=50),
    ],
    ids=["upper", "lower", "mixture", "bootstrap"],
)
def test_quantiles_draws_and_cdf_agree(make):
    prediction, shares = make(), np.array([1e-4, 0.3, 0.999])
    assert_allclose(prediction.cdf(prediction.ppf(shares)), shares, rtol=1e-8)
    assert_allclose(prediction.sf(prediction.isf(shares)), shares, rtol=1e-8)
    assert_allclose(prediction.cdf([-1, 0, np.inf]), [0, 0, 1], atol=1e-14)
    assert_allclose(prediction.cdf(prediction.ppf([0, 1])), [0, 1], atol=1e-14)
    assert stats.kstest(prediction.rvs(1000, seed=1), prediction.cdf).pvalue > 0.01
    assert np.ndim(prediction.rvs()) == 0


def test_the_bootstrap_reproduces_the_exact_pivot(monkeypatch):
    exact = EB.predict_record(2, calibrate=True)
    monkeypatch.setattr(calibration, "_only_a_multiplier_is_free", lambda *_: False)
    bootstrap = EB.predict_record(2, calibrate=True, refits=20_000)
    assert "20000 refits" in bootstrap.basis
    assert_allclose(bootstrap.cdf(exact.ppf([0.05, 0.5, 0.95])), [0.05, 0.5, 0.95], atol=0.004)


def test_a_scale_that_multiplies_the_hazard_has_the_pivot():
    prediction = bb.fit(RECORDS, "rayleigh", "mle").predict_record(prob=0.9, calibrate=True)
    assert prediction.basis == "exact pivot"
    assert prediction.upper == pytest.approx(14.2356 * 0.05 ** (-1 / 8), rel=1e-7)
    assert "refits" in bb.fit(LOWER, "rayleigh", "mle").predict_record(calibrate=True).basis


def test_calibration_with_two_unknowns_covers():
    law, covered = bb.distribution("burr12", c=3, k=1), []
    for seed in range(60):
        records = bb.Records.simulate(law, 8, seed=seed)
        fit = bb.fit(records, "burr12", "mle", fixed={"scale": 1}, seed=seed)
        ends = law.sf(list(fit.predict_record(prob=0.9, calibrate=True, refits=100)))
        covered.append((ends[0] - ends[1]) / law.sf(records.values[-1]))
    assert np.mean(covered) == pytest.approx(0.9, abs=0.03)


def test_a_complete_sample_s_record_is_its_largest_value():
    fit = bb.fit([3, 9, 6], "exponential", "mle")
    assert fit.predict_record().median == pytest.approx(9 + 6 * np.log(2), rel=1e-7)


def test_the_fan_holds_the_predictions():
    ax = EB.plot("records", steps=2, prob=0.9)
    outer = ax.collections[0].get_paths()[0].vertices
    assert_allclose(np.unique(outer[outer[:, 0] == 6, 1]), [17.33689, 848.3670], rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EB.predict_record(0.9), "steps must be"),
        (lambda: EB.predict_record(prob=90), "between 0 and 1"),
        (lambda: EB.predict(age=-1), "age must be"),
        (lambda: EB.break_probability(0.5), "m must be"),
        (lambda: EB.estimate("k", loss="linex"), r"bb.Linex\(a\)"),
        (lambda: EB.estimate("logsf", 2, loss=bb.GeneralEntropy(1)), "positive quantity"),
        (lambda: bb.Linex(np.nan), "finite"),
        (lambda: bb.fit(bb.datasets.load("tires"), "weibull", "mle").predict_record(), "censored"),
    ],
)
def test_bad_questions_are_named(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()


def test_an_asymmetric_loss_without_a_posterior_warns():
    with pytest.warns(bb.BayesBurrWarning, match="no effect"):
        bb.fit(RECORDS, "exponential", "mle").estimate("scale", loss=bb.Linex(2))
