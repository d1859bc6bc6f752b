import arviz as az
import numpy as np
import preliz as pz
import pymc as pm
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.sampling.mixture import Frame
from bayesburr.sampling.nuts import sampled_model
from tests.observations import mixed

pytestmark = pytest.mark.slow

BEARINGS = bb.datasets.load("bearings")


def bayes(data, family, **options):
    return bb.fit(data, family, **{"seed": 1, "progressbar": False, **options})


@pytest.fixture(scope="module")
def fit():
    return bayes(BEARINGS, "burrx")


def assert_within_monte_carlo_error(draws, expected):
    draws = np.asarray(draws, dtype=float)
    assert abs(draws.mean() - expected) < 4 * draws.std() / np.sqrt(az.ess(draws, method="mean"))


def test_the_posterior_matches_quadrature(fit):
    x = BEARINGS.time
    log_alpha, log_lam = np.meshgrid(np.linspace(-2.5, 2, 300), np.linspace(-6, -3.4, 300))
    alpha, lam = np.exp(log_alpha), np.exp(log_lam)
    log_weight = stats.exponweib.logpdf(x[:, None, None], alpha, 2, scale=1 / lam).sum(axis=0)
    shape, time = fit._model.priors.values()
    quantile = stats.exponweib.isf(np.exp(-np.exp(time.level)), alpha, 2, scale=1 / lam)
    log_weight += stats.norm.logpdf(log_alpha, 0, shape.spread)
    log_weight += stats.norm.logpdf(np.log(quantile), np.log(np.median(x)), time.spread)
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()

    draws = fit.idata.posterior
    for function in (
        lambda a, _: a,
        lambda _, b: b,
        lambda a, _: a**2,
        lambda a, b: a * b,
        lambda a, b: stats.exponweib.sf(50, a, 2, scale=1 / b),
    ):
        found = function(draws["alpha"].values, draws["lam"].values)
        assert_within_monte_carlo_error(found, (weight * function(alpha, lam)).sum())
    assert fit.estimate("sf", 50) == pytest.approx(found.mean(), rel=1e-12)
    assert_allclose(fit.interval("sf", 50, prob=0.8), np.quantile(found, [0.1, 0.9]), rtol=1e-10)


def test_a_seed_repeats_and_the_unit_does_not_matter(fit):
    assert_array_equal(
        bayes(BEARINGS, "burrx").idata.posterior["alpha"], fit.idata.posterior["alpha"]
    )
    assert bayes(BEARINGS, "burrx", seed=2).params != fit.params
    for unit in (1e-6, 1e6):
        moved = bayes(BEARINGS.time * unit, "burrx").idata.posterior
        assert_within_monte_carlo_error(moved["alpha"], fit.params["alpha"])
        assert_within_monte_carlo_error(moved["lam"] * unit, fit.params["lam"])


def test_the_result_shows_its_priors_and_data(fit):
    for text in (repr(fit), fit._repr_html_()):
        assert "alpha ~ LogNormal(0, 1.5)" in text
        assert "23 failed, 0 censored" in text
    assert list(fit.summary().index) == ["alpha", "lam"]
    assert set(fit.idata.posterior.data_vars) == {"alpha", "lam"}


def test_hdi_is_arviz_s(fit):
    expected = az.hdi(fit.idata.posterior["alpha"].values.ravel(), 0.9)
    assert_allclose(fit.interval("alpha", prob=0.9, kind="hdi"), expected, rtol=1e-12)


def test_functions_that_do_not_broadcast_are_still_right(fit):
    times = np.array([30.0, 60.0])
    assert_allclose(fit.estimate(lambda d: d.sf(times)), fit.estimate("sf", times), rtol=1e-12)
    assert_allclose(
        fit.estimate(lambda d: d.sf(times).sum()), fit.estimate("sf", times).sum(), 1e-12
    )
    assert_allclose(fit.estimate(lambda d: max(d.params["alpha"], 0)), fit.params["alpha"], 1e-12)


@pytest.mark.parametrize(
    ("prior", "density"),
    [
        (lambda: pm.Uniform.dist(0.9, 1.4), stats.uniform(0.9, 0.5)),
        (lambda: pm.Truncated.dist(pm.Normal.dist(1, 1), lower=1.25), stats.truncnorm(0.25, 99, 1)),
        (lambda: pz.LogNormal(0.5, 0.25), stats.lognorm(0.25, scale=np.exp(0.5))),
        (lambda: pz.LogNormal(-0.5, 0.25), stats.lognorm(0.25, scale=np.exp(-0.5))),
    ],
    ids=["bounded", "bounded-below", "preliz", "preliz-with-other-numbers"],
)
def test_given_priors_and_fixed_values_on_every_kind_of_row(prior, density):
    fit = bayes(mixed.SAMPLE, "weibull", fixed={"shape": 1.5}, priors={"scale": prior()})
    grid = density.ppf((np.arange(600) + 0.5) / 600)
    log_weight = mixed.by_hand(stats.weibull_min(1.5, scale=grid[:, None])).sum(axis=1)
    if density.support()[0] == 0:  # the likelihood reaches beyond the prior's own quantiles
        grid = np.linspace(0.3, 5, 600)
        log_weight = mixed.by_hand(stats.weibull_min(1.5, scale=grid[:, None])).sum(axis=1)
        log_weight += density.logpdf(grid)
    assert_within_monte_carlo_error(
        fit.idata.posterior["scale"], np.average(grid, weights=np.exp(log_weight))
    )
    assert fit.params["shape"] == 1.5


@pytest.mark.parametrize("family", ["burr12", "bmw", "gamma", "lognormal", "pareto"])
def test_the_model_is_the_density_that_was_sampled(family):
    fit = bayes(bb.datasets.load("automotive"), family)
    names = list(fit.summary().index)
    draws = {name: fit.idata.posterior[name].values[0, :20] for name in names}
    model = pm.model.transform.conditioning.remove_value_transforms(fit.model)
    logp = model.compile_logp(sum=False)
    parts = [logp({name: draws[name][i] for name in names}) for i in range(20)]
    assert_allclose(
        [p[-1] for p in parts], fit.idata.log_likelihood["x"][0, :20], rtol=1e-9, atol=1e-12
    )

    # The sampler's own log density differs by the Jacobian of its coordinates and a constant.
    posterior = LogPosterior(fit._model, fit._task.rows)
    problem, d = posterior.density(), len(names)
    frame = Frame(np.full(d, 0.1), 0.3 * np.tri(d))
    sampled = sampled_model(posterior, problem.coordinates, frame).compile_logp()
    gaps = []
    for z in np.random.default_rng(1).normal(size=(20, d)):
        at = {name: problem.parameters(frame.place(z))[name] for name in names}
        jacobian = sum(np.log(at[name]) for name in names if name != "mu")
        if problem.coordinates.by_level:
            point, scale = frame.place(z), problem.names[-1]
            ends = problem.parameters(point + np.outer([-1e-5, 1e-5], np.eye(d)[-1]))[scale]
            jacobian += np.log(np.ptp(ends if scale == "mu" else np.log(ends)))
        if family == "pareto":
            jacobian += np.log1p(-at["scale"] / fit.data.time[fit.data.event].min())
        gaps.append(sampled({"z": z}) - jacobian - sum(map(np.sum, logp(at))))
    assert np.ptp(gaps) < 1e-7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"priors": {"alpha": 2.0}}, "use fixed="),
        (lambda: {"priors": {"alpha": stats.gamma(2)}}, "unnamed PyMC distribution"),
        (lambda: {"priors": {"alhpa": pm.Gamma.dist(2, 1)}}, "Did you mean 'alpha'"),
        (lambda: {"priors": {"alpha": pm.Normal.dist(0, 1)}}, "50.0% of its mass below zero"),
        (lambda: {"priors": {"alpha": pm.Poisson.dist(2)}}, "continuous"),
        (lambda: {"priors": {"alpha": pm.Gamma.dist(-2, 1)}}, "has no density"),
        (lambda: {"priors": {"alpha": pm.Gamma.dist(pm.Gamma.dist(2, 1), 1)}}, "another random"),
        (lambda: {"priors": {"alpha": pm.Gamma.dist(2, 1)}, "fixed": {"alpha": 1}}, "is held"),
        (lambda: {"fixed": {"alpha": 1, "lam": 1}}, "Every parameter is fixed"),
        (lambda: {"draws": 0}, "draws must be"),
        (lambda: {"drawz": 5}, "drawz"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(bb.InputError, match=message):
        bayes(BEARINGS, "burrx", **options())


def test_a_fit_inside_a_model_context_leaves_that_model_alone():
    with pm.Model() as outer:
        assert len(bayes(BEARINGS, "burrx").model.free_RVs) == 2
    assert not outer.named_vars
