"""One-sided bounds, tests without a failure, and what weak data make an answer say."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from tests.reference import peer_table

BEARINGS = bb.datasets.load("bearings")
AGES = np.array([500, 800, 1000.0])
RUNNING = bb.Sample(AGES, event=False)


@pytest.mark.parametrize(
    ("method", "kind"),
    [("mle", kind) for kind in ("wald", "profile", "bootstrap", "exact")] + [("eb", None)],
)
def test_a_bound_is_one_end_of_the_wider_interval(method, kind):
    fit = bb.fit(BEARINGS, "burrx", method, fixed={"lam": 0.013}, seed=1)
    for quantity, most in [(["B10"], np.inf), (["sf", [20, 50]], 1), (["alpha"], np.inf)]:
        lower, upper = fit.interval(*quantity, prob=0.8, kind=kind)
        least, greatest = np.zeros_like(lower), np.full_like(lower, most)
        for side, prob, expected in [
            ("lower", 0.9, (lower, greatest)),
            ("upper", 0.9, (least, upper)),
            ("lower", 0.1, (upper, greatest)),
        ]:
            assert_allclose(
                fit.interval(*quantity, prob=prob, kind=kind, side=side), expected, 1e-5
            )


def test_a_calibrated_bound_is_the_exact_one():
    fit = bb.fit([3.0, 11, 4, 26, 9], "exponential", "mle", seed=1)
    lower, upper = fit.interval("scale", prob=0.9, kind="calibrated", side="lower", refits=9999)
    assert (lower, upper) == (pytest.approx(53 / stats.gamma(5).ppf(0.9), rel=0.02), np.inf)


def test_bad_sides_are_named():
    fit = bb.fit(BEARINGS, "burrx", "eb", fixed={"lam": 0.013})
    with pytest.raises(bb.InputError, match="Did you mean 'lower'"):
        fit.interval("B10", side="low")
    with pytest.raises(bb.InputError, match="Leave out kind"):
        fit.interval("B10", side="lower", kind="hdi")
    assert fit.interval("skewness", side="upper").lower == -np.inf


@pytest.mark.parametrize("prob", [0.9, 0.3])
def test_the_weibull_bound_with_no_failures(prob):
    fit = bb.fit(RUNNING, "weibull", "mle", fixed={"shape": 2})
    scale = np.sqrt((AGES**2).sum() / -np.log1p(-prob))
    assert fit.interval("scale", prob=prob, side="lower") == (pytest.approx(scale), np.inf)
    expected = np.exp(-((np.array([100, 900]) / scale) ** 2))
    assert_allclose(fit.interval("sf", [100, 900], prob=prob, side="lower"), [expected, [1, 1]])
    assert (fit.status, fit.params["scale"], fit.estimate("B10")) == ("limit", np.inf, np.inf)
    with pytest.raises(bb.InputError, match="no fitted law"):
        fit.predict()


@pytest.mark.parametrize(
    ("family", "fixed", "free", "side", "peer"),
    [
        ("lognormal", {"sigma": 0.5}, "mu", "lower", lambda mu: stats.lognorm(0.5, 0, np.exp(mu))),
        ("burrx", {"lam": 1e-3}, "alpha", "lower", lambda a: stats.exponweib(a, 2, scale=1e3)),
        ("burrx", {"alpha": 3}, "lam", "upper", lambda lam: stats.exponweib(3, 2, scale=1 / lam)),
        ("burr12", {"c": 2, "scale": 90}, "k", "upper", lambda k: stats.burr12(2, k, scale=90)),
        ("gamma", {"scale": 200}, "shape", "lower", lambda shape: stats.gamma(shape, scale=200)),
        ("gamma", {"shape": 4}, "scale", "lower", lambda scale: stats.gamma(4, scale=scale)),
    ],
)
def test_at_the_bound_no_failure_has_the_stated_chance(family, fixed, free, side, peer):
    entry = np.array([0, 300, 100.0])
    fit = bb.fit(bb.Sample(AGES, event=False, entry=entry), family, "mle", fixed=fixed)
    law = peer(getattr(fit.interval(free, side=side), side))
    assert np.prod(law.sf(AGES) / law.sf(entry)) == pytest.approx(0.05)
    assert fit.interval("B10", side="lower") == (pytest.approx(law.ppf(0.1)), np.inf)


def test_with_few_failures_large_sample_answers_say_so():
    fit = bb.fit(BEARINGS.time[:15], "weibull", "mle", seed=1)
    assert "too short" in fit.notes[-1]
    with pytest.warns(bb.BayesBurrWarning, match="15 failures.*too short.*kind='calibrated'"):
        fit.interval("B10")
    with pytest.warns(bb.BayesBurrWarning, match="too narrow.*calibrate=True"):
        fit.predict()
    fit.interval("B10", kind="calibrated", refits=99)
    assert not bb.fit(BEARINGS, "weibull", "mle").notes


@pytest.mark.parametrize("n", [5, 12])
def test_a_calibrated_prediction_is_student_s(n):
    logs = np.log(BEARINGS.time[::2][:n])
    found = bb.fit(np.exp(logs), "lognormal", "mle", seed=1).predict(
        0.9, calibrate=True, refits=4000
    )
    scores = (np.log([*found]) - logs.mean()) / (logs.std(ddof=1) * np.sqrt(1 + 1 / n))
    assert_allclose(stats.t(n - 1).cdf(scores), [0.05, 0.95], atol=0.005)


def test_truncated_fits_say_which_law_they_mean():
    law = bb.distribution("weibull", shape=1.5, scale=10)
    lives = law.isf(0.1 * (np.arange(2000) + 0.5) / 2000)
    fit = bb.fit(bb.Sample(lives, entry=(entry := law.isf(0.1))), "weibull", "mle")
    assert "whole law" in fit.notes[0]
    for question in (lambda: fit.estimate("median"), lambda: fit.interval("sf", 20), fit.predict):
        with pytest.warns(bb.BayesBurrWarning, match=r"whole law.* puts (89|90)\.\d+% below 17\.4"):
            question()
    assert fit.predict(age=entry).median == pytest.approx(law.isf(0.05), rel=1e-3)
    assert fit.estimate("hazard", 20) == pytest.approx(law.hazard(20), rel=1e-2)


def test_the_danish_claims_above_their_threshold():
    claims = peer_table("danish_fire").iloc[:, -1]
    fit = bb.fit(bb.Sample(claims, entry=1 - 1e-9), "weibull", "mle")
    with pytest.warns(bb.BayesBurrWarning, match=r"fit\.given\(\)"):
        fit.estimate("ppf", 0.995)
    assert fit.predict(age=1).ppf(0.995) == pytest.approx(36.7, abs=0.1)


@pytest.mark.parametrize("prob", [0.6, 0.9])
def test_a_bound_on_a_threshold_holds_as_often_as_it_says(prob):
    logs = np.random.default_rng(0).exponential(0.5, 100)
    lower, _ = bb.fit(5 * np.exp(logs), "pareto", "mle").interval("scale", prob=prob, side="lower")
    pivot = 99 * (logs.min() - np.log(lower / 5)) / (logs.mean() - logs.min())
    assert stats.f(2, 198).cdf(pivot) == pytest.approx(prob, abs=0.01)


def test_a_profile_from_an_infinite_estimate_has_a_near_end():
    rng = np.random.default_rng(3)
    x = 3 * np.exp(rng.gumbel(size=25) * 0.5 + rng.exponential(0.3, 25))
    fit = bb.fit(x, "exp_weibull", "mle")
    lower, upper = fit.interval("alpha")
    drop = fit.loglik - bb.fit(x, "exp_weibull", "mle", fixed={"alpha": lower}).loglik
    assert (fit.limit, upper) == ("frechet", np.inf)
    assert drop == pytest.approx(stats.chi2(1).ppf(0.95) / 2, abs=1e-3)


def test_a_threshold_beside_the_entry_is_no_sign_that_nothing_is_hidden():
    claims = stats.pareto(1.5, scale=10).ppf((np.arange(60) + 3.5) / 64)
    with pytest.warns(bb.BayesBurrWarning, match="may well go on below 10"):
        bb.fit(bb.Sample(claims, entry=10), "pareto", "mle").estimate("median")
    bb.fit(bb.Sample(claims, entry=2), "pareto", "mle").estimate("median")
