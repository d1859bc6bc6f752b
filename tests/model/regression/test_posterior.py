"""Posteriors with a formula, against closed forms and quadrature."""

import warnings

import arviz as az
import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import bayesburr as bb
from bayesburr.ppl.compat import ARVIZ_1
from bayesburr.sampling import nuts
from tests.model.regression import cases

pytestmark = pytest.mark.slow


def assert_draws(draws, mean, sd):
    """Within four errors of a sample that is worth 1,000 independent draws."""
    assert_allclose((np.mean(draws) - mean) / sd, 0, atol=4 / np.sqrt(1000))
    assert_allclose(np.std(draws) / sd, 1, atol=4 / np.sqrt(1000))


@pytest.fixture(scope="module")
def fit():
    formula = {"time": "x + arm + (1 | lot)", "shape": "I(x / 2)"}
    return bb.fit(cases.censored(sd=0.4), "weibull", formula=formula, seed=1, progressbar=False)


@pytest.mark.parametrize(("lots", "each", "sd"), [(3, 400, 1.0), (4, 2, 0.05), (8, 1, 1.0)])
def test_groups_sample_cleanly_and_match_quadrature(lots, each, sd):
    rng, lot = np.random.default_rng(lots), np.arange(lots * each) % lots
    logs = 2 + sd * rng.standard_normal(lots)[lot] + 0.5 * rng.standard_normal(len(lot))
    priors = {"mu": pm.Normal.dist(0, 5), "time:sd(lot)": pm.HalfNormal.dist(1)}
    data, options = (
        bb.Sample(np.exp(logs), covariates={"lot": lot}),
        {"seed": 1, "progressbar": False},
    )
    found = bb.fit(
        data, "lognormal", formula="(1 | lot)", fixed={"sigma": 0.5}, priors=priors, **options
    )
    means = np.bincount(lot, logs) / each
    mu, spread = np.meshgrid(np.linspace(-4, 8, 601), np.linspace(0.002, 5, 1250))
    variance = spread**2 + 0.25 / each
    logp = stats.norm.logpdf(means[:, None, None], mu, np.sqrt(variance)).sum(axis=0)
    weights = special.softmax(logp - mu**2 / 50 - spread**2 / 2)
    trust = spread**2 / variance
    effect = trust * (means[0] - mu)
    posterior = found.idata.posterior
    for draws, values, extra in (
        (posterior["mu"], mu, 0),
        (posterior["time:sd(lot)"], spread, 0),
        (posterior["time:lot"].sel(lot_level=0), effect, trust * 0.25 / each),
    ):
        mean = (weights * values).sum()
        assert_draws(draws.values, mean, np.sqrt((weights * ((values - mean) ** 2 + extra)).sum()))


@pytest.mark.parametrize("layout", ["nested", "crossed"])
def test_two_groupings_match_the_normal_posterior(layout):
    rng, unit = np.random.default_rng(2), np.arange(240)
    table = {
        "lot": unit % 24,
        "plant": unit % 4 if layout == "nested" else unit // 60,
        "x": rng.random(240),
    }
    design = np.column_stack(
        [np.ones(240), table["x"], np.eye(24)[table["lot"]], np.eye(4)[table["plant"]]]
    )
    spreads = np.array([3, 2, *[0.4] * 24, *[0.7] * 4])
    logs = design @ (spreads * rng.standard_normal(30) / 2) + 0.3 * rng.standard_normal(240)
    found = bb.fit(
        bb.Sample(np.exp(logs), covariates=table),
        "lognormal",
        formula="x + (1 | lot) + (1 | plant)",
        fixed={"sigma": 0.3, "time:sd(lot)": 0.4, "time:sd(plant)": 0.7},
        priors={"mu": pm.Normal.dist(0, 3), "time:x": pm.Normal.dist(0, 2)},
        seed=1,
        progressbar=False,
    )
    cov = np.linalg.inv(design.T @ design / 0.09 + np.diag(spreads**-2))
    mean, sd = cov @ design.T @ logs / 0.09, np.sqrt(np.diag(cov))
    posterior = found.idata.posterior
    drawn = np.dstack([posterior[name] for name in ("mu", "time:x", "time:lot", "time:plant")])
    for j in (0, 1, 2, 27):
        assert_draws(drawn[..., j], mean[j], sd[j])


def test_the_pymc_model_has_the_likelihood_of_the_draws(fit):
    draw = fit.idata.posterior.isel(chain=1, draw=7)
    at = {name: values.values for name, values in draw.items()}
    table = fit.data.covariates
    arm = table["arm"].map({"a": 0, "b": at["time:arm[b]"], "c": at["time:arm[c]"]}).astype(float)
    shape = at["shape"] * np.exp(at["shape:I(x \N{DIVISION SLASH} 2)"] * table["x"] / 2)
    shift = at["time:x"] * table["x"] + arm + at["time:lot"][table["lot"]]
    law = stats.weibull_min(shape, scale=at["scale"] * np.exp(shift))
    expected = cases.row_logliks(fit.data, law)
    assert_allclose(fit.idata.log_likelihood["x"][1, 7], expected, rtol=1e-9)
    model = fit.model
    outputs = [pm.logp(model["x"], fit.data.time), model["scale"]]
    logp, scale = pm.compile(model.free_RVs, outputs)(*(at[rv.name] for rv in model.free_RVs))
    assert_allclose([*logp, scale], [*expected, at["scale"]], rtol=1e-9)
    with warnings.catch_warnings(action="ignore"):  # one long life sways the posterior
        ours, theirs = fit.loo(), az.loo(fit.idata, reff=1.0)  # as ours takes it
    assert_allclose(ours.elpd, theirs.elpd if ARVIZ_1 else theirs.elpd_loo, rtol=1e-6)
    assert fit.extend_idata().posterior_predictive["x"].shape == (4, 1000, 200)


def test_a_saved_posterior_answers_as_it_did(fit, tmp_path):
    here = fit.at(x=2.5, arm="c", lot=3)
    here.save(tmp_path / "fit.nc")
    loaded = bb.load(tmp_path / "fit.nc")
    assert repr(loaded) == repr(here)
    assert loaded.at(lot=4).interval("B10") == fit.at(x=2.5, arm="c", lot=4).interval("B10")
    assert loaded.effects().equals(fit.effects())
    assert az.from_netcdf(tmp_path / "fit.nc").posterior["time:lot"].shape == (4, 1000, 12)


def test_other_data_in_other_units_need_no_compile_and_agree(fit, monkeypatch):
    monkeypatch.setattr(nuts, "compile_model", None)
    data, formula = fit.data, {"time": "x + arm + (1 | lot)", "shape": "I(x / 2)"}
    moved = data.covariates.assign(x=lambda t: 1e3 * t["x"] - 5e4)[::-1].reset_index()
    other = bb.Sample(data.time[::-1] / 24, event=data.event[::-1], covariates=moved)
    again = bb.fit(other, "weibull", formula=formula, seed=2, progressbar=False)
    slope = fit.summary().loc["time:x"]
    assert_draws(1e3 * again.idata.posterior["time:x"].values, slope["estimate"], slope["sd"])
    ends = again.at(x=-48e3, arm="b", lot=1).interval("B10", prob=0.5)
    assert_allclose(
        24 * np.array(ends), fit.at(x=2, arm="b", lot=1).interval("B10", prob=0.5), rtol=0.03
    )
    fewer = cases.censored(90, seed=5, sd=0.4, lots=15)
    assert len(bb.fit(fewer, "weibull", formula=formula, seed=1, progressbar=False).effects()) == 15


@pytest.mark.parametrize(
    "kind", [None, "posterior", "prior", "trace", "posterior_predictive", "prior_predictive"]
)
def test_the_posteriors_pictures(fit, kind):
    drawn = fit.plot(kind)
    assert all(ax.has_data() for ax in getattr(drawn.figure, "axes", []))


def test_a_level_without_failures_is_named(fit):
    data = fit.data
    spared = bb.Sample(
        data.time, event=data.event & (data.covariates["arm"] != "c"), covariates=data.covariates
    )
    with pytest.warns(bb.BayesBurrWarning, match="no unit has failed where arm = c"):
        bb.fit(spared, "weibull", "map", formula="x + arm")


def test_a_threshold_that_moves_has_the_exact_posterior():
    rng = np.random.default_rng(2)
    x = rng.normal(2, 1, 20)
    logs = np.log(3 * (1 + rng.pareto(1.5, 20))) + 0.5 * x
    data = bb.Sample(np.exp(logs), covariates={"x": x})
    priors = {
        "index": pm.Gamma.dist(2, 1),
        "scale": pm.LogNormal.dist(1, 0.5),
        "time:x": pm.Normal.dist(0, 1),
    }
    found = bb.fit(data, "pareto", formula="x", priors=priors, seed=1, progressbar=False)
    slope, gap = np.meshgrid(np.linspace(-1, 1.5, 1000), (np.arange(2000) + 0.5) / 1000)
    level = (logs - slope[..., None][:1] * x).min(axis=-1) - gap
    exposure = logs.sum() - 20 * level - slope * x.sum()
    weights = special.softmax(-22 * np.log1p(exposure) - (level - 1) ** 2 / 0.5 - slope**2 / 2)
    mean = (weights * slope).sum()
    assert_draws(
        found.idata.posterior["time:x"].values, mean, np.sqrt((weights * (slope - mean) ** 2).sum())
    )
    with pytest.raises(bb.InputError, match="cannot follow a wall"):
        bb.fit(data, "pareto", formula="x", fixed={"scale": 2.5})


def test_the_life_plot_prints_the_answer_from_every_draw(fit):
    use = {"x": 7, "arm": "b"}
    ax, there = fit.plot("life", use=use), fit.at(**use)
    (label,) = (line.get_label() for line in ax.lines if line.get_label().startswith("B10"))
    printed = [
        float(word.strip("()").replace(",", "")) for word in label.split()[1:5] if word != "to"
    ]
    wanted = [there.estimate("B10", loss=bb.Absolute()), *there.interval("B10")]
    assert printed == [float(f"{each:.3g}") for each in wanted]
