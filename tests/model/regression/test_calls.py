"""Tests, comparisons, studies, pictures, files and refusals of fits with a formula."""

import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.observations.replicates import replicates
from bayesburr.results.findings import findings
from tests.model.regression import cases

DATA = cases.censored(300)
FIT = bb.fit(DATA, "weibull", "mle", formula="x + arm", seed=1)


def mle(formula, family="weibull", data=DATA, **options):
    return bb.fit(data, family, "mle", formula=formula, seed=1, progressbar=False, **options)


@pytest.mark.parametrize(
    ("formula", "options", "df"),
    [
        (None, {}, 3),
        ("x", {}, 2),
        ("I(2 * x + 7)", {}, 2),
        ({"hazard": "arm"}, {}, 1),
        ({"time": "x", "hazard": "I(arm == 'b')"}, {}, 1),
        ("x + arm", {"fixed": {"time:x": 0.4}}, 1),
        ("x + arm", {"family": "exponential"}, 1),
    ],
)
def test_nested_formulas_are_tested(formula, options, df):
    small = mle(formula, **options)
    statistic = 2 * (FIT.loglik - small.loglik)
    assert_allclose(bb.lr_test(small, FIT)[:3], [statistic, df, stats.chi2.sf(statistic, df)])


@pytest.mark.parametrize("formula", ["I(x ** 2)", {"shape": "x"}, "(1 | lot)"])
def test_other_formulas_are_not_nested(formula):
    with pytest.raises(bb.InputError, match="is not nested"):
        bb.lr_test(mle(formula, data=GROUPED), mle("x + arm", data=GROUPED))


GROUPED = cases.censored(200, sd=0.25, lots=20)


def test_no_spread_between_groups_lies_on_a_boundary():
    test = bb.lr_test(mle("x", data=GROUPED), mle("x + (1 | lot)", data=GROUPED))
    assert "time:sd(lot) is on its boundary" in test.basis
    assert_allclose(test.pvalue, stats.chi2.sf(test.statistic, 1) / 2)


def test_a_bootstrapped_test_agrees_with_the_exact_f():
    covariates = cases.table(12, seed=2)
    logs = np.random.default_rng(0).standard_normal(12) + 0.3 * covariates["x"]
    data = bb.Sample(np.exp(logs), covariates=covariates)
    test = bb.lr_test(mle(None, "lognormal", data), mle("x", "lognormal", data), refits=999)
    exact = stats.linregress(covariates["x"], logs).pvalue
    assert abs(test.pvalue - exact) < 4 * np.sqrt(exact * (1 - exact) / 999)


def test_goodness_of_fit_is_of_the_cox_snell_residuals():
    covariates = cases.table(100)
    times = cases.lives(covariates)
    fit = mle("x", data=bb.Sample(times, covariates=covariates))
    shape, scale, slope = fit.params.values()
    residuals = (times / scale / np.exp(slope * covariates["x"])) ** shape
    assert_allclose(fit.gof().value["KS"], stats.kstest(residuals, "expon").statistic)


def test_replicates_keep_each_levels_own_end_and_law():
    level, rng = np.repeat([0, 1, 2], 60), np.random.default_rng(1)
    times, ends = rng.weibull(2, 180) * np.exp(-level), np.array([1.0, 0.3, 0.2])[level]
    fit = mle(
        "level",
        data=bb.Sample(np.minimum(times, ends), event=times <= ends, covariates={"level": level}),
    )
    batch = replicates(fit.data, findings(fit).central(), 2000, rng)
    for place, end in enumerate([1.0, 0.3, 0.2]):
        own = (batch.setting == 60 * place) & (batch.count > 0)
        assert set(batch.lower[own & batch.right_censored]) == {end}
        share = (batch.count * (own & batch.exact)).sum() / (2000 * 60)
        assert_allclose(share, fit.at(level=place).estimate("cdf", end), atol=0.006)


def test_the_bootstrap_agrees_with_the_standard_errors():
    refits = FIT.bootstrap(300).table.drop(columns="status")
    assert_allclose(refits.std(), FIT.summary()["se"], rtol=4 / np.sqrt(600))


def test_groups_read_from_a_file_are_one_regression():
    text = (
        DATA.to_frame(True)
        .assign(failed=DATA.event)[["lower", "failed", "arm"]]
        .to_csv(index=False)
    )
    groups = bb.read(io.StringIO(text), time="lower", event="failed", group="arm")
    assert bb.fit(groups, "weibull", "mle").params == pytest.approx(mle("arm").params)
    both = bb.compare(groups, ["weibull", "lognormal"], "mle", at={"arm": "b"})
    assert_allclose(
        both.table.loc[("weibull", "mle"), "B10"], mle("arm").at(arm="b").estimate("B10")
    )
    assert both.plot("sf").has_data()
    formulas = bb.compare([mle(None), mle("x"), FIT]).table
    assert formulas["AIC rank"].tolist() == [3, 2, 1]
    assert formulas.index[1] == ("weibull: time ~ x", "mle")


def test_a_study_recovers_the_exact_error_of_least_squares():
    study = bb.simulate(
        bb.distribution("lognormal", mu=1, sigma=0.5),
        40,
        replicates=120,
        formula="x",
        covariates={"x": [3, 5]},
        coefficients={"time:x": -0.3},
        quantities=["time:x", "mu", "median"],
        at={"x": 4},
        seed=1,
        progressbar=False,
    ).table.set_index("quantity")
    assert_allclose(study["truth"][["time:x", "mu", "median"]], [-0.3, 1, np.exp(-0.2)])
    errors = 0.5 / np.sqrt(40) * np.array([1, np.sqrt(17)])
    assert_allclose(study["rmse"][["time:x", "mu"]], errors, rtol=4 / np.sqrt(240))


def test_a_levels_curve_is_the_mean_over_its_units_in_the_colour_of_its_data():
    ax = FIT.plot("sf", by="arm")
    curves = {line.get_label(): line for line in ax.lines}
    steps = [line for line in ax.lines if line.get_linewidth() == 1]
    for step, arm in zip(steps, "abc", strict=True):
        times, heights = curves[f"arm = {arm}"].get_data()
        units = DATA.covariates.query("arm == @arm")
        assert_allclose(heights, FIT.at(units).estimate("sf", times).mean(axis=0), atol=0.01)
        assert step.get_color() == curves[f"arm = {arm}"].get_color()


def test_life_is_extended_to_the_condition_of_use():
    ax = FIT.plot("life", use={"x": 7, "arm": "b"})
    (line,) = (line for line in ax.lines if line.get_label().startswith("B10"))
    assert_allclose(line.get_xydata()[-1], [7, FIT.at(x=7, arm="b").estimate("B10")])


@pytest.mark.parametrize(
    "kind", [None, "paper", "pdf", "hazard", "qq", "residuals", "coefficients", "ttt"]
)
def test_each_picture_whole_and_at_a_setting(kind):
    for fit in (FIT, FIT.at(x=9, arm="a")):
        assert all(ax.has_data() for ax in fit.plot(kind).figure.axes)


def test_pooled_groups_have_a_picture():
    stations = {"north": bb.Records([1.2, 2.6, 6.5]), "south": bb.Records([0.4, 0.9, 1.1, 1.3])}
    pooled = bb.fit(stations, "burr12", "eb", fixed={"c": 3, "scale": 1})
    assert_allclose(pooled.plot().lines[0].get_xdata(), pooled.summary()["estimate"])


@pytest.mark.parametrize("method", ["mle", "map"])
def test_a_saved_fit_keeps_its_levels_knots_and_groups(method, tmp_path):
    fit = bb.fit(
        cases.censored(400, sd=0.4, lots=20),
        "weibull",
        method,
        formula="bs(x, df=4) + arm + (1 | lot)",
    )
    fit.save(tmp_path / "fit.nc")
    loaded, where = bb.load(tmp_path / "fit.nc"), {"x": 1.5, "arm": "c"}
    assert repr(loaded) == repr(fit)
    assert loaded.at(where).interval("sf", 40) == fit.at(where).interval("sf", 40)
    loaded.report(tmp_path / "fit.html")
    assert "time:lot" in (tmp_path / "fit.html").read_text()


def test_the_shell(tmp_path, capsys):
    DATA.covariates.assign(hours=DATA.time, failed=DATA.event).drop(columns="lot").to_csv(
        tmp_path / "a.csv", index=False
    )
    words = [
        "--time",
        "hours",
        "--event",
        "failed",
        "--family",
        "weibull",
        "--method",
        "mle",
        "--json",
    ]
    words += ["--formula", "x", "--formula", "shape ~ arm", "--at", "x=2,arm=b", "--at", "40"]
    main(["fit", str(tmp_path / "a.csv"), *words])
    found = {
        line["quantity"]: line["estimate"] for line in json.loads(capsys.readouterr().out)["at"]
    }
    expected = mle({"time": "x", "shape": "arm"}).at(x=2, arm="b")
    assert_allclose(
        [found["B10"], found["sf(40)"]], [expected.estimate("B10"), expected.estimate("sf", 40)]
    )
    main(["compare", str(tmp_path / "a.csv"), *words])
    assert_allclose(json.loads(capsys.readouterr().out)["table"][0]["B10"], found["B10"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.estimate("sf", 50), r"fit.at\(x=\.\.\., arm='a'\)"),
        (lambda: FIT.estimate(lambda law: law.mean()), "say where it is wanted"),
        (lambda: FIT.predict(), "say where it is wanted"),
        (lambda: FIT.distribution, "say where it is wanted"),
        (lambda: bb.stress_strength(FIT, FIT), "say where it is wanted"),
        (lambda: FIT.at(x=1), "needs the covariate 'arm'"),
        (lambda: FIT.at(x=1, arm="z"), "arm is 'z', a level"),
        (lambda: FIT.at(x=np.nan, arm="a"), "x is missing"),
        (lambda: FIT.at(x=1, arm="a", lott=3), "Unknown covariate 'lott'"),
        (lambda: FIT.at(x=1, arm="a").predict_record(), "no common record"),
        (lambda: FIT.effects(), "no group effects"),
        (lambda: mle(None).at(x=1), "formula="),
        (lambda: mle(None).plot("life"), "formula="),
        (lambda: bb.fit(DATA, "weibull", "mps", formula="x"), "'mps' .* takes no formula"),
        (lambda: bb.fit(DATA, "burr12", "eb", formula="x"), "'eb' .* takes no formula"),
        (lambda: mle("x", "scipy.fisk"), "takes no formula"),
        (lambda: mle("(1 | lot) + (1 | arm)"), "Keep one, or use method='bayes'"),
        (lambda: mle("x", data=bb.Records([1, 2, 3])), "Records have no covariates"),
        (lambda: mle("x", data=[1, 2, 3]), "needs the covariate 'x'"),
        (lambda: mle({"scael": "x"}), "Did you mean 'scale'"),
        (
            lambda: (
                mle("x + (1 | lot)", data=GROUPED).at(x=1, lot=1).interval("B10", kind="profile")
            ),
            "named group",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()
