"""Importance sampling against quadrature and NUTS, condensed rows, and priors as data."""

import subprocess
import sys

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.ppl.compat import smoothed_weights
from bayesburr.sampling import engines, nuts
from bayesburr.sampling.tails import pareto_shape

BEARINGS = bb.datasets.load("bearings")
QUIET = {"seed": 1, "progressbar": False}


def mean_by_quadrature(x, prior, ends):
    shapes = np.linspace(*ends, 4001)
    logs = stats.weibull_min.logpdf(x[:, None], shapes, scale=80).sum(axis=0) + prior.logpdf(shapes)
    weights = np.exp(logs - logs.max())
    mean = np.average(shapes, weights=weights)
    return mean, np.sqrt(np.average((shapes - mean) ** 2, weights=weights))


@pytest.mark.parametrize("n", [12, 3000])
def test_importance_matches_quadrature(n):
    x = 80 * np.random.default_rng(1).weibull(2, n)
    given = {"fixed": {"scale": 80}, "priors": {"shape": pm.LogNormal.dist(0.5, 1)}}
    row = bb.fit(x, "weibull", engine="importance", **given, **QUIET).summary().loc["shape"]
    mean, sd = mean_by_quadrature(x, stats.lognorm(1, scale=np.exp(0.5)), (0.3, 6))
    assert (row["estimate"], row["sd"]) == pytest.approx((mean, sd), abs=0.07 * sd)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "family"), [("automotive", "burr12"), ("bladder_cancer", "obbx")])
def test_the_engines_agree(name, family):
    data = bb.datasets.load(name)
    one, other = (bb.fit(data, family, engine=engine, **QUIET) for engine in engines.ENGINES)
    assert "by importance" in str(other)
    for parameter in one.summary().index:
        draws = (fit.idata.posterior[parameter].values.ravel() for fit in (one, other))
        assert stats.ks_2samp(*draws).statistic < 0.06
    assert other.modes["share"].tolist() == pytest.approx(one.modes["share"].tolist(), abs=0.05)


@pytest.mark.slow
def test_nuts_takes_over_when_the_weights_fail(monkeypatch):
    monkeypatch.setattr("bayesburr.sampling.importance.pareto_shape", lambda _: 0.9)
    fit = bb.fit(BEARINGS, "burrx", engine="importance", **QUIET)
    assert "Pareto k = 0.90), so NUTS drew" in " ".join(fit.notes)
    assert "r_hat" in fit.summary()


@pytest.mark.slow
def test_importance_imports_no_pymc():
    code = (
        "import sys, bayesburr as bb\n"
        "print(bb.fit(bb.datasets.load('automotive'), 'burr12', engine='importance'))\n"
        "assert not {'pymc', 'pytensor', 'arviz', 'nutpie'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_an_importance_fit_is_saved_and_used_like_any(tmp_path):
    fit = bb.fit(BEARINGS, "burrx", engine="importance", **QUIET)
    fit.save(tmp_path / "quick.nc")
    loaded = bb.load(tmp_path / "quick.nc")
    assert (str(loaded), loaded.evidence()) == (str(fit), fit.evidence())
    assert loaded.idata.posterior["alpha"].shape == (4, 1000)
    for kind in ("trace", "pairs", "prior"):
        assert loaded.plot(kind).axes


def test_condensed_rows_that_mislead_are_not_used(monkeypatch):
    x = 80 * np.random.default_rng(1).weibull(2, 2000)
    with silenced():
        right = bb.fit(x, "weibull", engine="importance", **QUIET).summary()
        monkeypatch.setattr("bayesburr.optimise.condensing._group_starts", lambda n: np.array([0]))
        checked = bb.fit(x, "weibull", engine="importance", **QUIET).summary()
    assert (abs(checked["estimate"] - right["estimate"]) < 0.15 * right["sd"]).all()


@pytest.mark.parametrize("shape", [0.2, 0.6, 1.1])
def test_the_pareto_shape_is_arvizs(shape):
    logs = shape * np.random.default_rng(2).standard_exponential(4000)
    assert pareto_shape(logs) == pytest.approx(smoothed_weights(logs[None])[1][0], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "law"),
    [
        (lambda a: pm.LogNormal.dist(a, 0.2), lambda a: stats.lognorm(0.2, scale=np.exp(a))),
        (lambda a: pm.Gamma.dist(20 * a, 9), lambda a: stats.gamma(20 * a, scale=1 / 9)),
        (lambda a: pm.Uniform.dist(2 * a, 2.4), lambda a: stats.uniform(2 * a, 2.4 - 2 * a)),
    ],
)
def test_other_numbers_in_a_prior_do_not_compile(make, law, monkeypatch):
    for a in (0.5, 1.0):
        fit = bb.fit(BEARINGS, "weibull", fixed={"scale": 80}, priors={"shape": make(a)}, **QUIET)
        mean, sd = mean_by_quadrature(BEARINGS.time, law(a), (0.3, 6))
        assert fit.params["shape"] == pytest.approx(mean, abs=0.1 * sd)
        monkeypatch.setattr(nuts, "compile_model", None)


def test_mistakes_about_the_engine():
    with pytest.raises(bb.InputError, match="Choose from: nuts, importance"):
        bb.fit(BEARINGS, "burrx", engine="smc")
    with pytest.raises(bb.InputError, match="option for engine='importance'"):
        bb.fit(BEARINGS, "burrx", engine="importance", particles=9)
