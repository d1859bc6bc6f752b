"""Empirical Bayes with more than the multiplier free."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import bayesburr as bb
from bayesburr.common.errors import silenced

X = np.array([0.4, 0.8, 1.3, 1.9, 4.0, 9.0])


def test_the_default_is_the_marginal_likelihood():
    default, marginal, mle = (
        bb.fit(bb.Records(X), "burr12", method, fixed={"scale": 1}, **options)
        for method, options in [("eb", {}), ("eb", {"hyper": "marginal"}), ("mle", {})]
    )
    assert default.hyper == marginal.hyper
    assert default.params == pytest.approx(mle.params, rel=1e-6)


def test_intervals_against_quadrature():
    held = {"fixed": {"scale": 1}, "seed": 1}
    fit = bb.fit(bb.Records(X), "burr12", "eb", **held)
    priors = bb.fit(bb.Records(X), "burr12", "map", **held).priors
    c, k = np.exp(np.meshgrid(np.linspace(-6, 6, 900), np.linspace(-9, 9, 900)))
    z = c * np.log(X)[:, None, None]
    hazard = k * np.logaddexp(0, z[-1])
    log_weight = (np.log(c * k) + special.log_expit(z)).sum(axis=0) - hazard
    for text, values in zip(priors.values(), (c, k), strict=True):
        log_weight += stats.norm.logpdf(np.log(values), *map(float, re.findall(r"[\d.]+", text)))
    weight = np.exp(log_weight - log_weight.max())

    def next_record_below(x):
        return -np.expm1(hazard - k * np.logaddexp(0, c * np.log(x)))

    for ends, cdf in [
        (fit.interval("c", prob=0.9), lambda end: c < end),
        (fit.interval("k", prob=0.9), lambda end: k < end),
        (fit.predict_record(prob=0.9), next_record_below),
    ]:
        below = [np.average(cdf(end), weights=weight) for end in ends]
        assert_allclose(below, [0.05, 0.95], atol=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_estimates_stay_within_their_intervals_where_the_likelihood_has_a_limit(seed):
    records = bb.Records.simulate(bb.distribution("burr12", c=2, k=3, scale=60), 7, seed=seed)
    table = bb.fit(records, "burr12", "eb", seed=1).summary()
    assert table["estimate"].between(table["lower"], table["upper"]).all()
    assert 0.05 < table["estimate"]["k"] < 50


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "kind"),
    [
        (bb.distribution("burr12", c=2, k=3, scale=60), "upper"),
        (bb.distribution("burrx", alpha=2, lam=0.03), "lower"),
    ],
    ids=["burr12", "burrx"],
)
def test_the_next_record_is_covered(law, kind):
    tail, chances = law.sf if kind == "upper" else law.cdf, []
    for seed in range(80):
        records = bb.Records.simulate(law, 7, kind=kind, seed=seed)
        with silenced():
            ends = tail([*bb.fit(records, law.name, "eb", seed=seed).predict_record()])
        chances.append(np.ptp(ends) / tail(records.values[-1]))
    assert 0.92 < np.mean(chances) < 0.975


def test_groups_share_the_uncertainty_of_what_they_share():
    laws = [bb.distribution("burr12", c=2, k=k) for k in (0.5, 1, 2, 4)]
    lots = [law.rvs(60, seed=i) for i, law in enumerate(laws)]
    pooled = bb.fit(lots, "burr12", "eb", fixed={"scale": 1}, seed=1)
    alone = bb.fit(lots[0], "burr12", "eb", fixed={"scale": 1}, seed=1)
    lower, upper = pooled[0].interval("c")
    assert pooled[3].interval("c") == (lower, upper)
    assert lower < 2 < upper
    assert np.log(upper / lower) < 0.7 * np.ptp(np.log(alone.interval("c")))


@pytest.mark.slow
def test_every_view_of_the_draws_works(tmp_path):
    fit = bb.fit(bb.datasets.load("guinea_pigs"), "burr12", "eb", seed=1)
    assert set(fit.extend_idata().posterior.data_vars) == {"c", "k", "scale"}
    assert_allclose(np.quantile(fit.idata.posterior["k"], [0.025, 0.975]), fit.interval("k"))
    for kind in ("overview", "posterior", "pairs", "trace", "prior", "qq", "prior_predictive"):
        fit.plot(kind)
    fit.report(tmp_path / "fit.html")
