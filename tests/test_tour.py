"""A short run through every public call. CI repeats it on Python 3.11, with PyMC 5."""

import arviz as az
import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.cli import main
from tests.data import mixed
from tests.reference import exact, members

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
