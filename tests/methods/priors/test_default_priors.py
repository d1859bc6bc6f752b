"""Default priors sit where the data are, yield to them, and say when they decide."""

import re

import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.methods.priors.influence import prior_shares
from bayesburr.observations.reach import reach
from tests.storage import kinds

FAILURES = np.array([7, 62, 174, 340, 562, 840.0])
FEW = bb.Sample([*FAILURES, 1000], event=[1] * 6 + [0], counts=[1] * 6 + [1694])
STEEP = [392, 395, 397, 398, 399, 400, 401, 402, 404, 405]
QUIET = {"seed": 1, "progressbar": False}


def stated(text):
    """The numbers in a prior's description."""
    return [float(number) for number in re.findall(r"-?\d[\d.]*(?:e[-+]\d+)?", text)]


def test_the_reach_of_censored_samples_and_of_records():
    found = reach(FEW._rows)
    assert found.log_time == pytest.approx(np.log(174 * 340) / 2)
    assert np.exp(found.level) == pytest.approx(3 / 1700, rel=2e-3)
    assert found.spread == pytest.approx(np.log(FAILURES).std())
    upper = reach(bb.Records([1, 2, 4, 8, 9])._rows)
    lower = reach(bb.Records([9, 8, 4, 2, 1], kind="lower")._rows)
    assert np.exp([upper.log_time, lower.log_time]) == pytest.approx([4, 4])
    assert [np.exp(upper.level), -np.log(-np.expm1(-np.exp(lower.level)))] == pytest.approx(
        [2.5] * 2
    )


@pytest.mark.slow
def test_six_failures_among_1700_against_quadrature():
    fit = bb.fit(FEW, "weibull", **QUIET)
    (centre, spread), (log_time, room, percent) = map(stated, fit.priors.values())
    shape, quantile = np.exp(np.meshgrid(np.linspace(-3, 2, 500), np.linspace(-5, 25, 900)))
    law = stats.weibull_min(shape, scale=quantile * (-np.log1p(-percent / 100)) ** (-1 / shape))
    log_weight = law.logpdf(FAILURES[:, None, None]).sum(axis=0) + 1694 * law.logsf(1000)
    log_weight += stats.norm.logpdf(np.log(shape), centre, spread)
    log_weight += stats.norm.logpdf(np.log(quantile), log_time, room)
    weight = np.exp(log_weight - log_weight.max())
    for name, values, truth in [("shape", shape, 0.5), ("B10", law.ppf(0.1), 891_000)]:
        lower, upper = fit.interval(name, prob=0.9)
        below = [np.average(values < end, weights=weight) for end in (lower, upper)]
        assert_allclose(below, [0.05, 0.95], atol=0.02)
        assert lower < truth < upper


@pytest.mark.slow
def test_the_prior_yields_to_steep_data():
    prediction = bb.fit(STEEP, "burrx", **QUIET).predict(0.9)
    assert_allclose([*prediction], [393, 409], atol=3)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "burrx", "burr12", "obbx"])
@pytest.mark.parametrize("data", [FEW, STEEP], ids=["few", "steep"])
def test_the_mode_stays_near_the_top_of_the_likelihood(family, data):
    simplest = "weibull" if family in ("burr12", "obbx") else family
    assert bb.fit(data, family, "map").loglik > bb.fit(data, simplest, "mle").loglik - 0.5


@pytest.mark.parametrize("family", ["weibull", "lognormal", "burrx", "burr12", "gamma", "obbx"])
def test_the_priors_ignore_the_unit(family):
    moved = bb.Sample(FEW.time * 3.7e-9, event=FEW.event, counts=FEW.counts)
    found = [bb.fit(data, family, "map").estimate("B10") for data in (FEW, moved)]
    assert found[1] == pytest.approx(3.7e-9 * found[0], rel=1e-4)


def test_a_batch_gets_the_priors_of_single_fits():
    law = bb.distribution("weibull", shape=[0.2, 20], scale=3)
    study = bb.simulate(law, 8, "map", 3, quantities="shape", seed=1, progressbar=False)
    work = [
        bb.fit(each, "weibull", "map").params["shape"]
        for i in range(2)
        for each in law._take(i)._quantile(
            np.log(np.random.default_rng((1, i, 8, 0)).standard_exponential((3, 8)))
        )
    ]
    assert_allclose(study.estimates["estimate"], work, rtol=1e-5)


def test_a_default_that_holds_the_fit_down_is_named():
    """The mode of a file's older priors, which do not yield, stands for any such prior."""
    from dataclasses import replace

    from bayesburr.methods.fitting import fit_task

    task = replace(bb.fit(STEEP, "burrx", "map")._task, edition=1)
    with pytest.warns(bb.BayesBurrWarning, match="default priors conflict"):
        fit_task(task)


def test_the_prior_s_share_of_normal_laws():
    """Under unit priors, with data on a alone, a + b owes them (1/25 + 1) / (1/5 + 1)."""
    a, b = np.random.default_rng(1).normal(0, [[5**-0.5], [1]], (2, 100_000))
    share, chief = prior_shares({"a": a, "b": b}, a + b)
    assert (share, chief) == (pytest.approx(1.04 / 1.2, abs=0.02), "b")
    assert prior_shares({"a": a, "b": b}, a)[0] == pytest.approx(0.2, abs=0.01)
    underflowed = np.append(-np.inf, a[1:])
    assert prior_shares({"a": underflowed, "b": b}, a)[0] == pytest.approx(0.2, abs=0.01)


@pytest.mark.slow
def test_a_life_that_the_prior_decides_says_so():
    fit = bb.fit(FEW, "burr12", **QUIET)
    fit.interval("sf", 500)
    with pytest.warns(bb.BayesBurrWarning, match="prior on k decides"):
        fit.interval("ppf", [0.001, 0.99])


@pytest.mark.slow
@pytest.mark.parametrize("saves", [0, 1])
def test_format_1_keeps_the_priors_that_it_was_fitted_with(saves, tmp_path):
    fit = bb.load(kinds.SAVED / "format1/bayes.nc")
    for _ in range(saves):
        fit.save(tmp_path / "again.nc")
        fit = bb.load(tmp_path / "again.nc")
    centre = -np.log(fit.data.time).mean()
    assert fit.priors == {
        "alpha": "LogNormal(0, 1.5) (default)",
        "lam": f"LogNormal({centre:.4g}, 2) (default)",
    }
    model = pm.model.transform.conditioning.remove_value_transforms(fit.model)
    found = model.compile_logp(model.free_RVs)({"alpha": 0.7, "lam": 2e-5})
    expected = stats.lognorm.logpdf([0.7, 2e-5], [1.5, 2], scale=np.exp([0, centre]))
    assert_allclose(found, expected.sum(), rtol=1e-10)


def test_format_2_holds_the_priors_own_numbers(tmp_path, monkeypatch):
    fit = bb.fit(FEW, "burr12", "map")
    fit.save(tmp_path / "fit.nc")
    monkeypatch.setattr("bayesburr.methods.priors.choosing._ROOM", 50.0)
    assert bb.fit(FEW, "burr12", "map").priors != fit.priors
    assert bb.load(tmp_path / "fit.nc").priors == fit.priors


@pytest.mark.slow
def test_a_prior_that_shuts_out_the_likeliest_life_says_so():
    with pytest.warns(bb.BayesBurrWarning, match="rule out its maximum-likelihood"):
        bb.fit(FEW, "lomax", **QUIET).interval("B10")


@pytest.mark.slow
def test_a_narrow_prior_is_doubted_only_if_it_is_wrong():
    lives = stats.weibull_min(2, scale=100).ppf((np.arange(30) + 0.5) / 30)[1:-1]
    bb.fit(lives, "weibull", priors={"shape": pm.Gamma.dist(400, 200)}, **QUIET).predict()
    with pytest.warns(bb.BayesBurrWarning, match="prior on shape conflicts"):
        bb.fit(lives, "weibull", priors={"shape": pm.Gamma.dist(2000, 420)}, **QUIET)
