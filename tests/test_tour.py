"""A short run through every public call. CI repeats it at the lowest versions, with PyMC 5."""

import json

import arviz as az
import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.cli import main
from tests.observations import mixed
from tests.reference import exact, members
from tests.storage import kinds

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("dist", ["BurrX", "BurrXII", "OBBX", "BMW"])
def test_distributions(dist):
    name = dist.lower().replace("xii", "12")
    params = members(name)[0]
    law, variable = bb.distribution(getattr(bb, dist), **params), getattr(bb, dist).dist(**params)
    expected = exact(name, 0.9, **params)
    graphs = [graph(variable, 0.9) for graph in (pm.logp, pm.logcdf, pm.logccdf, pm.icdf)]
    assert_allclose(
        pm.math.stack(graphs).eval(),
        [expected["logpdf"], expected["logcdf"], expected["logsf"], law.ppf(0.9)],
        rtol=1e-10,
    )
    draws = pm.draw(pm.Truncated.dist(variable, lower=1, size=500), random_seed=1)
    assert np.median(draws) == pytest.approx(law.isf(law.sf(1) / 2), rel=0.1)


def test_a_model_of_ones_own():
    with pm.Model():
        scale = pm.LogNormal("scale", 0, 1)
        bb.observe("life", bb.BurrXII.dist(2, 3, scale), mixed.SAMPLE)
        bb.observe("other", pm.Gamma.dist(2, 1), mixed.SAMPLE)
        idata = pm.sample(
            300, tune=300, chains=2, nuts_sampler="nutpie", random_seed=1, progressbar=False
        )
        predicted = pm.sample_posterior_predictive(idata, random_seed=1, progressbar=False)
    best = bb.fit(mixed.SAMPLE, "burr12", "mle", fixed={"c": 2, "k": 3}).params["scale"]
    assert float(idata.posterior["scale"].median()) == pytest.approx(best, rel=0.15)
    for name in ("life", "other"):
        assert (predicted.posterior_predictive[name].values > mixed.ENTRY).all()


def test_full_bayes():
    data = bb.datasets.load("automotive")
    fit = bb.fit(data, "burrx", priors={"alpha": pm.Gamma.dist(2, 2)}, seed=1, progressbar=False)
    assert "alpha ~ Gamma(2, rate=2)" in repr(fit)
    lower, upper = fit.interval("sf", 50_000, kind="hdi")
    assert lower < bb.fit(data, "burrx", "mle").estimate("sf", 50_000) < upper
    assert az.loo(fit.idata, pointwise=True).pareto_k.size == len(data)
    assert {rv.name for rv in fit.model.free_RVs} == {"alpha", "lam"}
    assert len(fit.plot().axes) == 5


def test_commands(tmp_path, capsys):
    bb.datasets.table("bearings").to_csv(tmp_path / "lives.csv", index=False)
    assert bb.read(tmp_path / "lives.csv").n == 23
    assert main(["fit", str(tmp_path / "lives.csv"), "--family", "burrx", "--seed", "1"]) == 0
    assert "0 divergences" in capsys.readouterr().out


@pytest.mark.parametrize("path", sorted(kinds.SAVED.glob("*/*.nc")), ids=lambda path: path.stem)
def test_saved_results(path, tmp_path):
    expected = json.loads(path.with_suffix(".json").read_text())
    kinds.load(path).save(tmp_path / path.name)
    assert_allclose(kinds.answers(kinds.load(tmp_path / path.name)), expected, rtol=1e-7)


def test_the_posterior_workflow(tmp_path):
    fit = kinds.with_priors("bayes")
    for kind in ("posterior", "pairs", "trace", "prior", "linex", "prior_predictive"):
        assert fit.plot(kind).figure.axes[0].has_data()
    assert fit.extend_idata().posterior_predictive["x"].shape == (4, 1000, 23)
    assert fit.loo().elpd == pytest.approx(-116, abs=2)
    assert 0.05 < fit.gof().loc["A2", "pvalue"] < 1
    fit.save(tmp_path / "fit.nc")
    assert az.from_netcdf(tmp_path / "fit.nc").posterior["ppf_0.1"].shape == (4, 1000)
    fit.report(tmp_path / "fit.html")
    assert "sampler ran well" in (tmp_path / "fit.html").read_text("utf-8")


def test_records_and_classical_methods():
    eb = bb.fit(kinds.RECORDS, "burr12", "eb", fixed=kinds.HELD)
    assert eb.predict_record(prob=0.9).upper == pytest.approx(158.651, abs=1e-3)
    assert eb.predict_record(prob=0.9, calibrate=True).upper > eb.predict_record(prob=0.9).median
    table = bb.compare(kinds.BEARINGS, ["burrx", "rayleigh"], ["mle", "bayes"], seed=1)
    small, large = (table.fits[name, "mle"] for name in ("rayleigh", "burrx"))
    assert bb.lr_test(small, large).statistic == pytest.approx(2 * (large.loglik - small.loglik))
    assert bb.stress_strength(large, large).estimate == pytest.approx(0.5)
    study = bb.simulate(small.distribution, 20, "mle", 400, seed=1, n_jobs=2)
    assert study.table["coverage"].item() == pytest.approx(0.95, abs=0.04)


def test_a_family_of_ones_own():
    fit = bb.fit(kinds.BEARINGS, kinds.OWN, seed=1, progressbar=False)
    best = bb.fit(kinds.BEARINGS, "weibull", "mle").distribution
    assert fit.estimate("mean") == pytest.approx(best.mean(), rel=0.05)
