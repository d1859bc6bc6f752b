"""What ArviZ, nutpie and PreliZ may expect of a fit."""

import arviz as az
import numpy as np
import preliz as pz
import pymc as pm
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.families.namespace import NUMPY
from bayesburr.families.parameter import Parameter
from bayesburr.ppl.compat import ARVIZ_1
from bayesburr.ppl.given_prior import GivenPrior
from bayesburr.sampling import sampler
from tests.storage import kinds

pytestmark = pytest.mark.slow
needs_arviz_1 = pytest.mark.skipif(not ARVIZ_1, reason="ArviZ 0 lacks this function")


def sampled(**options):
    return kinds.fit(kinds.BEARINGS, "burrx", **options)


def test_statistics_have_arvizs_names_too(tmp_path):
    (fit := sampled(maxdepth=1)).save(tmp_path / "fit.nc")
    for idata in (fit.idata, az.from_netcdf(tmp_path / "fit.nc")):
        found = idata.sample_stats
        assert_array_equal(found["tree_depth"], found["depth"])
        assert_array_equal(found["acceptance_rate"], found["mean_tree_accept"])
        assert found["reached_max_treedepth"].values.mean() > 0.3
    assert not sampled().idata.sample_stats["reached_max_treedepth"].any()
    assert "reached_max_treedepth" in bb.load(kinds.SAVED / "format1/bayes.nc").idata.sample_stats


@needs_arviz_1
def test_arviz_diagnoses_short_trees():
    _, found = az.diagnose(sampled(maxdepth=1).idata, return_diagnostics=True)
    assert found["treedepth"]["n_max"] > 1000


@pytest.mark.parametrize("kind", ["bayes", "bayes_priors", "conjugate"])
@pytest.mark.parametrize("folder", ["format1", "format2"])
def test_the_log_prior_is_that_of_the_model(folder, kind):
    fit = bb.load(kinds.SAVED / folder / f"{kind}.nc")
    expected = pm.stats.compute_log_prior(
        fit.idata,
        model=fit.model,
        extend_inferencedata=False,
        progressbar=False,
        compile_kwargs={"mode": "FAST_COMPILE"},
    )
    assert set(fit.idata.log_prior.data_vars) == set(expected.data_vars)
    for name in expected.data_vars:
        assert_allclose(fit.idata.log_prior[name], expected[name], rtol=1e-6)


def test_draws_that_came_from_other_priors_have_no_log_prior():
    assert not hasattr(kinds.KINDS["eb"]().idata, "log_prior")


@needs_arviz_1
def test_arviz_sees_a_prior_that_matters():
    strong = sampled(fixed={"lam": 0.013}, priors={"alpha": pm.Gamma.dist(200, 80)})
    weak = sampled(fixed={"lam": 0.013}, priors={"alpha": pm.Gamma.dist(1, 0.01)})
    assert az.psense_summary(strong.idata).loc["alpha", "prior"] > 0.1
    assert az.psense_summary(weak.idata).loc["alpha", "prior"] < 0.01


@pytest.mark.parametrize(
    "option",
    [
        {"save_warmup": True},
        {"return_raw_trace": True},
        {"sampler": "mclmc"},
        {"blocking": False},
        {"zarr_store": object()},
    ],
    ids=lambda option: next(iter(option)),
)
def test_a_setting_that_gives_no_fit_is_refused_before_sampling(option, monkeypatch):
    monkeypatch.delattr(sampler, "run_nuts")
    with pytest.raises(bb.InputError, match=f"{next(iter(option))} must be .* fit.model"):
        sampled(**option)


@pytest.mark.parametrize("option", [{"maxdepth": -1}, {"cores": "two"}, {"nonsense": 1}], ids=str)
def test_a_setting_that_nutpie_refuses_is_an_input_error(option):
    with pytest.raises(bb.InputError, match="refused an option"):
        sampled(**option)


def test_settings_that_change_nothing_are_taken():
    same = {"save_warmup": False, "sampler": "nuts", "blocking": True, "store_gradient": True}
    assert sampled(**same).params == sampled().params


@pytest.mark.parametrize(
    ("prior", "law", "ends"),
    [
        (lambda: pz.LogLogistic(2, 5), stats.fisk(5, scale=2), (0, np.inf)),
        (lambda: pz.BetaScaled(2, 3, 0.5, 4), stats.beta(2, 3, 0.5, 3.5), (0.5, 4)),
        (lambda: pz.Truncated(pz.LogLogistic(2, 5), 1, 3), stats.fisk(5, scale=2), (1, 3)),
        (lambda: pz.Truncated(pz.Normal(1, 2), 0, np.inf), stats.norm(1, 2), (0, np.inf)),
        (lambda: pz.Gamma(mu=2, sigma=1), stats.gamma(4, scale=0.5), (0, np.inf)),
        (lambda: pz.Wald(2, 3), stats.invgauss(2 / 3, scale=3), (0, np.inf)),
        (
            lambda: pz.Mixture([pz.LogLogistic(2, 5), pz.LogLogistic(2, 5)], [0.3, 0.7]),
            stats.fisk(5, scale=2),
            (0, np.inf),
        ),
    ],
)
def test_a_preliz_prior_has_its_density_support_and_draws(prior, law, ends):
    with pm.Model() as model:
        given = GivenPrior(Parameter("alpha"), prior())
    assert not model.named_vars
    x, (below, up_to) = np.array([1.1, 2.0, 2.9]), law.cdf(ends)
    assert_allclose(np.exp(given.logpdf(NUMPY, {"alpha": x}, None)), law.pdf(x) / (up_to - below))
    assert_allclose((given.bounds or (0, np.inf))[:2], ends)
    draws = given.draw({}, None, 500, np.random.default_rng(1))
    assert stats.kstest((law.cdf(draws) - below) / (up_to - below), "uniform").pvalue > 0.001


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_scaled_beta_prior_gives_the_posterior_found_by_quadrature():
    fit = sampled(fixed={"lam": 0.013}, priors={"alpha": pz.BetaScaled(2, 3, 0.5, 4)})
    grid, times = np.linspace(0.5, 4, 2001), kinds.BEARINGS.time[:, None]
    weights = stats.exponweib(grid, 2, scale=1 / 0.013).pdf(times).prod(axis=0)
    weights *= stats.beta(2, 3, 0.5, 3.5).pdf(grid)
    assert fit.params["alpha"] == pytest.approx(np.average(grid, weights=weights), abs=0.03)
    assert "BetaScaled(alpha=2, beta=3, lower=0.5, upper=4)" in repr(fit)


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        (lambda: pz.Gamma(), "no parameters"),
        (lambda: pz.Truncated(pz.Gamma(), 1, 3), "no parameters"),
        (lambda: pz.Gamma, "must be an unnamed"),
        (lambda: pz.Censored(pz.Gamma(2, 1), 1, 3), "mass on single values"),
        (lambda: pz.Poisson(3), "continuous"),
        (lambda: pz.Gamma([1, 2], 1), "of one number"),
        (lambda: type("Novel", (pz.Gamma,), {})(2, 1), "PyMC has no Novel"),
    ],
)
def test_an_unusable_preliz_prior_is_named(prior, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(kinds.BEARINGS, "burrx", "map", priors={"alpha": prior()})
