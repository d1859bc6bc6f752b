"""Maxima, errors and intervals against a likelihood written by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import bayesburr as bb
from tests.model.regression import cases

MIXED = cases.of_every_kind()
X = MIXED.covariates["x"].to_numpy()


def by_hand(family, key, params):
    own = dict(params)
    if key in ("time", "hazard"):
        # No parameter of these takes up a hazard ratio, so theirs is 1 at the mean.
        centred = key == "hazard" and family not in ("weibull", "burr12")
        shift = own[f"{key}:x"] * (X - centred * np.average(X, weights=MIXED.counts))
        return cases.row_logliks(MIXED, cases.LAWS[family](own), **{key: shift}).sum()
    own[key] = own[key] * np.exp(own[f"{key}:x"] * X)
    return cases.row_logliks(MIXED, cases.LAWS[family](own)).sum()


@pytest.mark.parametrize(
    ("family", "key"),
    [(family, key) for family in cases.LAWS for key in ("time", "hazard")]
    + [("weibull", "shape"), ("burr12", "c"), ("burrx", "alpha"), ("burrx", "lam")],
)
def test_the_maximum_and_its_curvature_on_rows_of_every_kind(family, key):
    fit = bb.fit(MIXED, family, "mle", formula={key: "x"})
    names, best = list(fit.params), np.array(list(fit.params.values()))

    def loglik(values):
        return by_hand(family, key, dict(zip(names, values, strict=True)))

    assert_allclose(fit.loglik, loglik(best), rtol=1e-10)
    errors = fit.summary()["se"].to_numpy()
    polished = optimize.minimize(lambda z: -loglik(best + errors * z), 0 * best)
    assert -polished.fun < fit.loglik + 1e-6
    information = -cases.hessian(loglik, best, 2e-3 * errors)
    assert_allclose(errors, np.sqrt(np.diag(np.linalg.inv(information))), rtol=2e-3)
    assert_allclose(fit.information(), information, rtol=2e-3, atol=1e-3 / errors.max() ** 2)


@pytest.mark.parametrize("method", ["mle", "map"])
@pytest.mark.parametrize("family", ["weibull", "burr12", "burrx", "lognormal"])
@pytest.mark.parametrize("key", ["time", "hazard"])
def test_units_origins_and_order_change_nothing(family, method, key):
    data, order = cases.censored(), np.random.default_rng(1).permutation(200)
    moved = data.covariates.assign(x=lambda t: 0.02 * t["x"] + 1990).iloc[order]
    other = bb.Sample(
        3600 * data.time[order], event=data.event[order], covariates=moved.reset_index()
    )
    one, two = (bb.fit(each, family, method, formula={key: "x * arm"}) for each in (data, other))
    here, there = one.at(x=2, arm="b"), two.at(x=1990.04, arm="b")
    assert_allclose(there.estimate("B10"), 3600 * here.estimate("B10"), rtol=1e-5)
    ends = there.interval("B10", kind="wald"), here.interval("B10", kind="wald")
    assert_allclose(ends[0], 3600 * np.array(ends[1]), rtol=1e-4)
    assert_allclose(0.02 * two.params[f"{key}:x"], one.params[f"{key}:x"], rtol=1e-5)


def test_a_complete_lognormal_sample_is_least_squares():
    covariates = cases.table(80)
    times = cases.lives(covariates)
    fit = bb.fit(bb.Sample(times, covariates=covariates), "lognormal", "mle", formula="x + arm")
    design = np.column_stack(
        [np.ones(80), covariates.x, covariates.arm == "b", covariates.arm == "c"]
    )
    slopes, (squares,), *_ = np.linalg.lstsq(design, np.log(times))
    assert_allclose(fit.summary()["estimate"].drop("sigma"), slopes, rtol=1e-7)
    row = np.array([1, 3, 1, 0])
    error = np.sqrt(squares / 80 * row @ np.linalg.inv(design.T @ design) @ row)
    at = fit.at(x=3, arm="b")
    assert_allclose(
        np.log(at.interval("median")), stats.norm(row @ slopes, error).interval(0.95), rtol=1e-6
    )
    reach = error * np.sqrt(80 * np.expm1(stats.chi2.isf(0.05, 1) / 80))
    assert_allclose(
        np.log(at.interval("median", kind="profile")), row @ slopes + [-reach, reach], rtol=1e-6
    )
    # The signed root is a function of Student's t, so calibration finds the exact interval.
    exact = stats.t(76, row @ slopes, error * np.sqrt(80 / 76)).interval(0.8)
    found = bb.fit(fit.data, "lognormal", "mle", formula="x + arm", seed=1).at(x=3, arm="b")
    ends = np.log(found.interval("median", prob=0.8, kind="calibrated", refits=399))
    assert_allclose(ends, exact, atol=0.25 * error)


@pytest.mark.parametrize("family", ["obbx", "bmw", "own"])
def test_two_levels_on_time_are_one_law_stretched(family):
    """Doubling a copy of the data must give a ratio of 2, and twice the likelihood."""
    if family == "own":
        family = bb.Family("fisk", ["c", "scale"], logpdf=fisk_logpdf, logcdf=fisk_logcdf)
    times = bb.datasets.load("bearings").time
    fixed = {"lam": 0.001, "beta": 2.0} if family == "bmw" else {}
    lone = bb.fit(times, family, "mle", fixed=fixed)
    both = bb.fit({"once": times, "twice": 2 * times}, family, "mle", fixed=fixed)
    assert_allclose(both.loglik, 2 * lone.loglik - len(times) * np.log(2), atol=1e-4)
    medians = both.at(group=["once", "twice"]).estimate("median")
    assert_allclose(medians / lone.estimate("median"), [1, 2], rtol=1e-3)


def fisk_logcdf(xp, x, c, scale):
    return -xp.softplus(-c * xp.log(x / scale))


def fisk_logpdf(xp, x, c, scale):
    return xp.log(c / x) - c * xp.log(x / scale) + 2 * fisk_logcdf(xp, x, c, scale)


def test_burr12_finds_and_names_its_limits():
    covariates, rng = cases.table(150), np.random.default_rng(2)
    ratio = np.exp(0.5 * covariates["x"].to_numpy())
    light = bb.Sample(rng.uniform(1, 9, 150) * ratio, covariates=covariates)
    burr, weibull = (bb.fit(light, name, "mle", formula="x") for name in ("burr12", "weibull"))
    assert (burr.status, burr.limit, burr.params["k"]) == ("limit", "weibull", np.inf)
    assert_allclose(burr.at(x=2).estimate("B10"), weibull.at(x=2).estimate("B10"), rtol=1e-6)

    times = (1 + rng.pareto(1.5, 150)) * ratio
    pareto = bb.fit(bb.Sample(times, covariates=covariates), "burr12", "mle", formula="x")
    design = np.column_stack([np.ones(150), covariates["x"]])
    plane = optimize.linprog(-design.sum(axis=0), design, np.log(times), bounds=(None, None)).x
    assert pareto.limit == "pareto"
    assert_allclose([np.log(pareto.params["scale"]), pareto.params["time:x"]], plane, atol=1e-7)


GROUPED = cases.censored(240, sd=0.5, lots=24)


def each_lot(params, key):
    """Each lot's likelihood at each node of a fine fixed rule."""
    x, lot = (GROUPED.covariates[name].to_numpy() for name in ("x", "lot"))
    shift = params[f"{key}:x"] * x + params[f"{key}:sd(lot)"] * cases.NODES[:, None]
    logs = cases.row_logliks(GROUPED, cases.LAWS["weibull"](params), **{key: shift})
    return (
        np.nan_to_num(logs, nan=-1e6, neginf=-1e6) @ np.eye(24)[lot]
        + np.log(cases.WEIGHTS)[:, None]
    )


@pytest.mark.parametrize("key", ["time", "hazard"])
def test_groups_are_integrated_out(key):
    fit = bb.fit(GROUPED, "weibull", "mle", formula={key: "x + (1 | lot)"})
    params, parts = fit.params, each_lot(fit.params, key)
    assert_allclose(fit.loglik, special.logsumexp(parts, axis=0).sum(), atol=2e-4)
    effects = params[f"{key}:sd(lot)"] * cases.NODES
    means = effects @ special.softmax(parts, axis=0)
    assert_allclose(fit.effects()["estimate"], means, atol=2e-4)

    def survival(effect):
        shift = params[f"{key}:x"] * 2 + effect
        power = params["shape"] * -shift if key == "time" else shift
        return np.exp(-((60 / params["scale"]) ** params["shape"]) * np.exp(power))

    assert_allclose(fit.at(x=2).estimate("sf", 60), cases.WEIGHTS @ survival(effects), rtol=1e-7)
    assert_allclose(fit.at(x=2).estimate("isf", cases.WEIGHTS @ survival(effects)), 60, rtol=1e-7)
    assert_allclose(fit.at(x=2, lot=5).estimate("sf", 60), survival(means[5]), rtol=1e-3)


def test_a_named_groups_interval_is_that_of_the_mixed_model():
    """In a balanced normal layout with known spreads, Henderson's error has a closed form."""
    rng, lot = np.random.default_rng(4), np.arange(150) % 25
    logs = 0.5 * rng.standard_normal(25)[lot] + 0.8 * rng.standard_normal(150)
    data, fixed = (
        bb.Sample(np.exp(logs), covariates={"lot": lot}),
        {"sigma": 0.8, "time:sd(lot)": 0.5},
    )
    fit = bb.fit(data, "lognormal", "mle", formula="(1 | lot)", fixed=fixed)
    trust = 0.25 / (0.25 + 0.64 / 6)
    mean = logs.mean() + trust * (logs[lot == 3].mean() - logs.mean())
    variance = (1 - trust) * 0.25 + (1 - trust) ** 2 * 0.25 / trust / 25
    expected = stats.norm(mean, np.sqrt(variance)).interval(0.95)
    assert_allclose(np.log(fit.at(lot=3).interval("median")), expected, atol=1e-5)


def test_tables_arrays_and_single_settings_agree():
    fit = bb.fit(cases.censored(400), "weibull", "mle", formula={"time": "x", "shape": "arm"})
    settings = pd.DataFrame({"arm": ["c", "a", "c"], "x": [3, 0, -1], "unused": 1}, index=[7, 2, 5])
    several, each = (
        fit.at(settings),
        [fit.at(row) for row in settings.drop(columns="unused").to_dict("records")],
    )
    assert_allclose(several.estimate("sf", [9, 50]), [one.estimate("sf", [9, 50]) for one in each])
    assert_allclose(np.transpose(several.interval("B10")), [one.interval("B10") for one in each])
    profiles = np.transpose(several.interval("B10", kind="profile"))
    assert_allclose(profiles[2], each[2].interval("B10", kind="profile"))
    assert_allclose(several.predict(age=[0, 5, 9]).upper[1], each[1].predict(age=5).upper)
    assert_allclose(several.distribution.mean(), several.estimate(lambda law: law.mean()))
    polars = pytest.importorskip("polars").DataFrame(settings.to_dict("list"))
    assert_allclose(fit.at(polars).params["shape"], [one.params["shape"] for one in each])
    assert fit.at(x=3, arm="a").at(arm="c").params == each[0].params


def test_contrasts_are_the_coefficients_ratios():
    fit = bb.fit(cases.censored(400), "weibull", "mle", formula={"hazard": "x + arm"})
    ratio = fit.contrast("hazard", 30, at={"arm": "b", "x": 1}, versus={"arm": "a"})
    row = fit.summary().loc["hazard:arm[b]"]
    assert row["meaning"] == "hazard ratio"
    assert_allclose(ratio, row[["ratio", "ratio_lower", "ratio_upper"]].tolist(), rtol=1e-6)
    gaps = fit.contrast(
        "sf", [9, 50], at={"x": [1, 2, 3]}, versus={"x": 1, "arm": "a"}, kind="difference"
    )
    survival = fit.at(x=[1, 2, 3], arm="a").estimate("sf", [9, 50])
    assert_allclose(gaps.estimate, survival - survival[0], atol=1e-12)
    assert (gaps.lower[1:] < gaps.estimate[1:]).all()


def pareto_sample(n=40):
    covariates = cases.table(n, seed=2)
    times = 3 * (1 + np.random.default_rng(2).pareto(1.5, n)) * np.exp(0.5 * covariates["x"])
    return bb.Sample(times, covariates=covariates)


@pytest.mark.parametrize("family", ["pareto", "burr12"])
@pytest.mark.parametrize(
    ("formula", "fixed"),
    [
        ("x + arm", {"scale": 2.5}),
        ("x + arm", {"time:x": 0.4}),
        ({"time": "x", "scale": "arm"}, {}),
    ],
)
def test_a_paretos_corner_respects_what_is_held(family, formula, fixed):
    data = pareto_sample()
    table, logs = data.covariates, np.log(data.time)
    design = np.column_stack([np.ones(40), table.x, table.arm == "b", table.arm == "c"])
    held = [np.log(fixed["scale"]) if "scale" in fixed else None, fixed.get("time:x"), None, None]
    plane = optimize.linprog(-design.sum(axis=0), design, logs, bounds=[(v, v) for v in held]).x
    index = 1 / (logs - design @ plane).mean()
    expected = 40 * (np.log(index) - 1) - logs.sum()
    assert_allclose(
        bb.fit(data, family, "mle", formula=formula, fixed=fixed).loglik, expected, atol=1e-6
    )


def test_a_named_groups_prediction_averages_over_its_effect():
    fit = bb.fit(GROUPED, "weibull", "mle", formula="x + (1 | lot)")
    params = fit.params
    chances = special.softmax(each_lot(params, "time")[:, 5])
    scales = params["scale"] * np.exp(params["time:x"] + params["time:sd(lot)"] * cases.NODES)
    laws = stats.weibull_min(params["shape"], scale=scales)
    expected = chances @ laws.sf(150) / (chances @ laws.sf(70))
    assert_allclose(fit.at(x=1, lot=5).predict(age=70).sf(150), expected, rtol=1e-3)


def test_an_origin_beyond_the_floats_is_noted():
    data = cases.censored()
    far = bb.Sample(data.time, event=data.event, covariates={"x": data.covariates["x"] + 1e5})
    fit = bb.fit(far, "weibull", "mle", formula="x")
    assert "beyond the range of floating point" in fit.notes[-1]
    assert fit.summary().loc["scale", ["se", "lower"]].isna().all()
