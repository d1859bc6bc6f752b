"""Priors on quantiles, notes on priors, ArviZ's groups, LOO and stress-strength."""

import arviz as az
import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import bayesburr as bb
from bayesburr.common.errors import silenced

pytestmark = pytest.mark.slow
QUIET = {"seed": 1, "progressbar": False}
BEARINGS = bb.datasets.load("bearings")
CONJUGATE = {"fixed": {"c": 2, "scale": 1}, "priors": {"k": pm.Gamma.dist(2, 1)}, **QUIET}


@pytest.mark.parametrize(
    ("key", "share", "prior", "law"),
    [
        ("median", 0.5, pm.LogNormal.dist(np.log(90), 0.1), stats.lognorm(0.1, scale=90)),
        (("ppf", 0.1), 0.1, pm.Uniform.dist(35, 60), stats.uniform(35, 25)),
    ],
)
def test_a_prior_on_a_quantile_matches_quadrature(key, share, prior, law):
    fit = bb.fit(BEARINGS, "burrx", priors={key: prior}, **QUIET)
    alpha = np.geomspace(0.2, 12, 300)[:, None]
    quantile = law.ppf((np.arange(2000) + 0.5) / 2000)
    lam = np.sqrt(-np.log1p(-(share ** (1 / alpha)))) / quantile
    loglik = sum(stats.exponweib.logpdf(x, alpha, 2, scale=1 / lam) for x in BEARINGS.time)
    weight = special.softmax(loglik + stats.norm.logpdf(np.log(alpha), 0, 1.5))
    assert fit.estimate("ppf", share) == pytest.approx((weight * quantile).sum(), rel=0.01)
    assert fit.params["alpha"] == pytest.approx((weight * alpha).sum(), rel=0.025)

    (name,) = set(fit.priors) - {"alpha"}
    assert {rv.name for rv in fit.model.free_RVs} == {"alpha", name}
    assert set(fit.idata.posterior.data_vars) == {"alpha", "lam", name}
    drawn = fit.extend_idata("prior").prior
    laws = bb.distribution("burrx", alpha=drawn["alpha"].values[0], lam=drawn["lam"].values[0])
    assert stats.kstest(laws.ppf(share), law.cdf).pvalue > 0.01
    a, q, rate = pm.draw([fit.model[n] for n in ("alpha", name, "lam")], random_seed=1)
    assert bb.distribution("burrx", alpha=a, lam=rate).ppf(share) == pytest.approx(q)


@pytest.mark.parametrize(
    ("family", "keys", "message"),
    [
        ("burrx", ["median", "lam"], "neither fixed nor given a prior"),
        ("burrx", ["median", ("ppf", 0.1)], "Only one quantile"),
        ("burrx", [("ppf", 10)], "keyed 'median', or like"),
        ("bmw", ["median"], "BMW lacks"),
    ],
)
def test_misplaced_quantile_priors_are_refused(family, keys, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(BEARINGS, family, priors={key: pm.LogNormal.dist(4, 1) for key in keys})


def test_notes_say_when_a_prior_is_unmoved_or_fought():
    def notes(shape, rate):
        priors = {"alpha": pm.Gamma.dist(shape, rate)}
        return " ".join(
            bb.fit(BEARINGS, "burrx", fixed={"lam": 0.013}, priors=priors, **QUIET).notes
        )

    assert notes(1, 1) == ""
    assert "hardly move the prior of alpha" in notes(1200, 1000)
    assert "far out in its prior" in notes(1, 10)
    with pytest.warns(bb.BayesBurrWarning, match="prior on alpha conflicts"):
        notes(20, 400)


def test_loo_leaves_out_one_unit_however_rows_are_counted():
    times, event, counts = np.array([0.3, 0.5, 0.9, 1.1]), np.array([1, 1, 1, 0]), [4, 6, 3, 5]
    with silenced():  # the ties are the point
        fit = bb.fit(bb.Sample(times, event=event, counts=counts), "burr12", **CONJUGATE)
    exposure = np.log1p(times**2)
    shape, rate = 2 + event @ counts - event, 1 + exposure @ counts - exposure
    hazard = np.where(event, 2 * times / (1 + times**2) * shape / (rate + exposure), 1)
    exact = (shape * np.log(rate / (rate + exposure)) + np.log(hazard)) @ counts
    assert fit.loo().elpd == pytest.approx(exact, abs=0.05)
    assert fit.idata.log_likelihood["x"].shape[-1] == 18
    assert az.loo(fit.idata).elpd == pytest.approx(fit.loo().elpd, abs=0.01)


def test_loo_is_refused_for_records():
    fit = bb.fit(bb.datasets.load("wang_shi_records"), "burr12", **CONJUGATE)
    with pytest.raises(bb.InputError, match="cannot be left out"):
        fit.loo()
    assert "log_likelihood" not in fit.idata


def test_predictive_groups_are_uncensored_and_suit_arviz():
    lives = bb.distribution("burr12", c=2, k=3).ppf((np.arange(40) + 0.5) / 40)
    end = np.median(lives)
    fit = bb.fit(bb.Sample(np.minimum(lives, end), event=lives < end), "burr12", **CONJUGATE)
    idata = fit.extend_idata()
    assert idata.constant_data["x"].sum() == 20
    for group, gamma in {
        "posterior_predictive": fit.posterior,
        "prior_predictive": fit.hyper,
    }.items():
        beyond = (gamma["rate"] / (gamma["rate"] + np.log(2))) ** gamma["shape"]
        assert float((idata[group]["x"] > 1).mean()) == pytest.approx(beyond, abs=0.025)
    assert az.plot_ppc_censored(idata, backend="matplotlib").viz["figure"].item().axes[0].lines
    with pytest.raises(bb.InputError, match="Did you mean 'prior'"):
        fit.extend_idata("priors")


def test_an_infinite_posterior_mean_life_is_reported():
    heavy = bb.distribution("burr12", c=2, k=0.55).ppf((np.arange(30) + 0.5) / 30)
    fit = bb.fit(heavy, "burr12", **QUIET)
    with pytest.warns(bb.BayesBurrWarning, match="not finite: mean is infinite"):
        assert fit.estimate("mean") == np.inf
    lower, upper = fit.interval("mean")
    assert 0 < lower < upper == np.inf
    with pytest.raises(bb.InputError, match="does not exist"):
        bb.fit(heavy, "burr12", **CONJUGATE).estimate("mean")


def test_stress_strength_of_two_posteriors_with_one_seed():
    strength, stress = (
        bb.fit(bb.distribution("burr12", c=2, k=k).rvs(20, seed=k), "burr12", **CONJUGATE)
        for k in (1, 4)
    )
    # It is k_stress / (k_strength + k_stress), and the ratio of two gammas is a beta prime.
    a, b = stress.posterior, strength.posterior
    odds = stats.betaprime(a["shape"], b["shape"], scale=b["rate"] / a["rate"])
    found = bb.stress_strength(strength, stress, prob=0.9)
    assert found.estimate == pytest.approx(odds.expect(lambda o: o / (1 + o)), abs=0.004)
    assert_allclose(found[1:3], special.expit(np.log(odds.ppf([0.05, 0.95]))), atol=0.008)


@pytest.mark.parametrize("method", ["mle", "mps", "bayes"])
def test_stress_strength_of_any_two_results(method):
    stress = bb.fit(BEARINGS.time / 2, "burr12", "mle", seed=1)  # many of its refits are Weibull
    strength = bb.fit(BEARINGS, "burrx", method, **QUIET)
    found = bb.stress_strength(strength, stress, refits=199)
    with silenced():  # the far tail rests on few draws, and adds nothing
        expected = integrate.quad(
            lambda x: stress.estimate("pdf", x) * strength.estimate("sf", x), 0, 1000, points=[50]
        )[0]
    assert found.estimate == pytest.approx(expected, abs=1e-7)
    assert 0.6 < found.lower < found.estimate < found.upper < 0.97


@pytest.mark.parametrize("level", [0.5, 0.8, 0.9])
def test_the_chance_of_an_event_is_the_share_of_draws(level):
    fit = bb.fit(bb.datasets.load("automotive"), "burrx", seed=1, progressbar=False)
    laws = bb.distribution("burrx", **fit.idata.posterior.data_vars)
    chance = fit.estimate(lambda law: law.sf(20_000) > level)
    assert chance == pytest.approx(np.mean(laws.sf(20_000) > level))
