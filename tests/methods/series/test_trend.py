"""Records under a trend, against sums by hand, simulated series and Yang's model."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.common.errors import silenced
from tests.reference import peer_table

SEA = bb.datasets.table("pacific").set_index("year")["celsius"]


def records_of(series, **options):
    with silenced():
        return bb.Records.from_series(series, **options)


def known(values, family, key, slope, **params):
    fixed = {f"{key}:position": slope, **params}
    return bb.fit(values, family, "mle", trend=key, fixed=fixed, seed=1)


def drifting(seed=3, n=70, slope=0.02):
    return 5e3 * np.random.default_rng(seed).weibull(3, n) * np.exp(slope * np.arange(1, n + 1))


def test_the_olympic_sprint():
    table = peer_table("olympic_200m_lower_records")
    with pytest.warns(bb.BayesBurrWarning, match="trend='time'"):
        records = bb.Records(table.seconds, kind="lower", times=table.games_index, length=27)
    fit = bb.fit(records, "lognormal", "mle", trend="time")
    assert list(fit.params.values()) == pytest.approx([3.099624, 0.0142191, -0.00546689], rel=5e-6)
    assert fit.loglik == pytest.approx(-10.261492, abs=1e-6)
    assert fit.break_probability() == pytest.approx(0.829758, abs=1e-6)


@pytest.mark.parametrize(("alpha", "lam"), [(0.3, 2e-4), (7, 50)])
def test_yangs_record_probability_is_the_same_for_every_law(alpha, lam):
    """The chance that the 10th is a record, averaged over the law of the best of nine."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    roots, total = (nodes + 1) / 2, alpha * np.exp(0.1 * np.arange(1, 10)).sum()
    best = np.sqrt(-np.log1p(-(roots ** (4 / total)))) / lam  # the share below it is a root^4
    fits = (
        known(x * np.linspace(0.5, 1, 9), "burrx", "alpha", 0.1, alpha=alpha, lam=lam) for x in best
    )
    chances = [fit.break_probability() for fit in fits]
    assert (2 * weights * roots**3) @ chances == pytest.approx(0.150544988, abs=1e-9)


@pytest.mark.parametrize("kind", ["upper", "lower"])
def test_the_likelihood_of_dated_records(kind):
    series = drifting(slope=0.02 if kind == "upper" else -0.02)
    standing = (np.maximum if kind == "upper" else np.minimum).accumulate(series)

    def minus(x):
        law = stats.weibull_min(np.exp(x[0]), scale=np.exp(x[1] + x[2] * np.arange(1, 71)))
        held = (law.logcdf if kind == "upper" else law.logsf)(standing)
        return -np.where(series == standing, law.logpdf(series), held).sum()

    options = {"xatol": 1e-8, "fatol": 1e-10}
    best = optimize.minimize(minus, [1, 8.5, 0.0], method="Nelder-Mead", options=options)
    fit = bb.fit(records_of(series, kind=kind), "weibull", "mle", trend="time")
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-7)
    assert fit.params["time:position"] == pytest.approx(best.x[2], rel=1e-4)


def test_a_whole_series_is_a_regression_on_its_position():
    line = stats.linregress(np.arange(1, 62), np.log(SEA))
    fit = bb.fit(SEA, "lognormal", "mle", trend="time")
    assert fit.params["time:position"] == pytest.approx(line.slope, rel=1e-6)
    median = np.exp(line.intercept + 81 * line.slope)
    assert fit.at(position=81).estimate("median") == pytest.approx(median)
    assert "position 1 is 1950" in str(fit)


@pytest.mark.parametrize("kind", ["upper", "lower"])
@pytest.mark.parametrize("slope", [0.02, 1e-4, -3e-4, -0.02])
def test_the_next_record_and_its_wait_equal_the_sums(kind, slope):
    series = np.array([1.0, 0.05, 2.3, 0.8])
    fit = known(series, "weibull", "time", slope, shape=2, scale=1)
    ahead = np.arange(1, 100_001)
    law = stats.weibull_min(2, scale=np.exp(np.clip(slope * (4 + ahead), -100, 100)))
    tail, record = (law.sf, 2.3) if kind == "upper" else (law.cdf, 0.05)
    standing = np.append(1, np.cumprod(1 - tail(record)))
    wait, value = fit.predict_wait(0.8, kind=kind), fit.predict_record(1, 0.8, kind=kind)
    some = [0, 1, 7, 300, 5000]
    assert wait.sf(some) == pytest.approx(standing[some], abs=1e-6)
    assert fit.break_probability(300, kind=kind) == pytest.approx(1 - standing[300])
    assert (wait.never, value.never) == pytest.approx([standing[-1]] * 2, abs=1e-6)
    endless = standing[-1] > 1e-16
    assert wait.mean == pytest.approx(np.inf if endless else standing.sum(), rel=1e-4)
    assert wait.upper == ((standing <= 0.1).argmax() if standing[-1] < 0.1 else np.inf)
    shares = [standing[:-1] @ tail(end) / (1 - standing[-1]) for end in value]
    assert sorted(shares) == pytest.approx([0.1, 0.9], abs=1e-6)


@pytest.mark.parametrize("slope", [0.03, -0.01])
def test_a_later_record_against_simulated_series(slope):
    fit = known([0.5, 1.1, 0.7], "weibull", "time", slope, shape=2, scale=1)
    future = np.random.default_rng(1).weibull(2, (20_000, 200)) * np.exp(slope * np.arange(4, 204))
    standing = np.maximum.accumulate(np.maximum(future, 1.1), axis=1)
    count = (np.diff(standing, prepend=1.1) > 0).cumsum(axis=1)
    came = count[:, -1] >= 3
    third = standing[came, (count[came] >= 3).argmax(axis=1)]
    ahead = fit.predict_record(3)
    assert ahead.never == pytest.approx(1 - came.mean(), abs=0.012)
    shares = [0.05, 0.5, 0.95]
    assert ahead.cdf(np.quantile(third, shares)) == pytest.approx(shares, abs=0.015)
    assert stats.ks_2samp(ahead.rvs(2000, seed=1), third).pvalue > 0.01


@pytest.mark.slow
def test_a_posterior_averages_the_sums_over_its_draws():
    fit = bb.fit(records_of(SEA), "lognormal", trend="time", seed=1, progressbar=False)
    drawn = [fit.idata.posterior[n].values.reshape(-1, 1) for n in ("mu", "sigma", "time:position")]
    mu, sigma, slope = drawn
    law = stats.norm(mu + slope * (61 + np.arange(1, 201)), sigma)
    standing = np.exp(law.logcdf(np.log(SEA.max())).cumsum(axis=1)).mean(axis=0)
    with pytest.warns(bb.BayesBurrWarning, match="large say in the wait"):
        wait = fit.predict_wait()
    assert wait.sf([1, 20, 200]) == pytest.approx(standing[[0, 19, 199]], abs=2e-4)
    assert wait.never == pytest.approx(fit.predict_record().never, abs=1e-9)
    assert 0 < wait.never < (slope < 0).mean()
    assert fit.plot("posterior_predictive").get_xlabel() == "year"
    assert len(fit.plot("posterior").axes) == 3  # which refits the trend, to mark the MLE


def test_calibration_widens_a_known_spread_to_students_law():
    """Under a trend so steep that each value is a record, the next is a regression's prediction."""
    t = np.arange(1, 9)
    logs = t + 0.05 * np.random.default_rng(2).standard_normal(8)
    line = stats.linregress(t, logs)
    error = np.std(logs - line.intercept - line.slope * t, ddof=2) * np.sqrt(
        1 + 1 / 8 + 4.5**2 / 42
    )
    exact = stats.t(6, line.intercept + 9 * line.slope, error)
    fit = bb.fit(np.exp(logs), "lognormal", "mle", trend="time", seed=1, progressbar=False)
    ends = fit.predict_record(prob=0.8, calibrate=True)
    assert exact.cdf(np.log(list(ends))) == pytest.approx([0.1, 0.9], abs=0.02)


def test_a_doubtful_slope_is_not_plugged_in_quietly():
    fit = bb.fit(SEA, "lognormal", "mle", trend="time", seed=1, progressbar=False)
    with pytest.warns(bb.BayesBurrWarning, match="trend's size in doubt"):
        plugged = fit.predict_wait()
    assert fit.predict_wait(calibrate=True, refits=99).upper > 1.5 * plugged.upper


def test_the_forms_of_trend_are_compared_and_tested():
    records = records_of(drifting())
    both = bb.compare(records, ["weibull", "burrx"], ["mle"], trend=["time", "alpha"], seed=1)
    names = ["weibull", "weibull: trend in time", "burrx", "burrx: trend in time"]
    assert [name for name, _ in both.fits] == [*names, "burrx: trend in alpha"]
    ranks, chances = both.table["AIC rank"], both.table["P(record)"]
    assert ranks.iloc[1] < ranks.iloc[0]
    assert chances.iloc[1] > chances.iloc[0]
    plain, trended = (both.fits[name, "mle"] for name in names[:2])
    level = bb.fit(records, "weibull", "mle", trend="time", fixed={"time:position": 0})
    assert level.loglik == pytest.approx(plain.loglik)
    assert bb.lr_test(plain, trended, refits=39).pvalue < 0.05
    assert trended.gof(19).pvalue["KS"] > 0.05
    assert bb.fit(trended.data, "weibull", "mle").notes == plain.notes


@pytest.mark.parametrize("data", [SEA, records_of(SEA)])
def test_a_trend_is_saved_drawn_and_reported(data, tmp_path):
    fit = bb.fit(data, "weibull", "mle", trend="time", seed=1)
    fit.save(tmp_path / "trend.nc")
    with silenced():
        loaded = bb.load(tmp_path / "trend.nc")
        assert (str(loaded), str(loaded.predict_wait())) == (str(fit), str(fit.predict_wait()))
        trend, _, wait = (panel for panel in loaded.plot().axes)
        line = trend.lines[0]
        assert line.get_xdata()[0] == 1950
        assert line.get_ydata()[0] == pytest.approx(fit.at(position=1).estimate("median"))
        assert wait.lines[0].get_ydata()[1] == pytest.approx(fit.break_probability())
    fit.report(tmp_path / "trend.html")
    assert "observations until the next" in (tmp_path / "trend.html").read_text()


def test_a_study_of_a_trend():
    law, fits = bb.distribution("lognormal", mu=1, sigma=0.3), {"a": "mle"}
    study = bb.simulate(
        law, 40, fits, 40, trend={"time": 0.02}, predictions=["predict_record"], prob=0.5, seed=1
    )
    rows = study.table.set_index("quantity")
    slope, exact = rows.loc["time:position"], 0.3 / np.sqrt(40 * (40**2 - 1) / 12)
    assert slope["mean"] == pytest.approx(0.02, abs=3 * exact / np.sqrt(40))
    assert slope["rmse"] == pytest.approx(exact, rel=0.35)
    assert rows.loc["predict_record", "coverage"] == pytest.approx(0.5, abs=0.24)
    fits["none"] = {"method": "mle", "trend": None}
    options = {"records": "upper", "quantities": ["sigma"], "seed": 1}
    of_records = bb.simulate(law, 80, fits, 8, trend={"time": 0.03}, **options).table
    assert of_records["mean"][0] < 0.4 < of_records["mean"][1]


def test_the_shell_fits_a_trend(capsys):
    words = "records pacific --values celsius --times year --whole --family lognormal --method mle"
    assert main([*words.split(), "--trend", "time", "--steps", "1", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    with silenced():
        wait = bb.fit(SEA, "lognormal", "mle", trend="time").predict_wait()
    assert found["wait"]["dates"] == list(wait.dates)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (bb.Records([1, 2, 3]), {}, "time of each record"),
        (records_of(SEA, k=2), {}, "k-th records"),
        (bb.Sample([1, 2, 3], counts=[1, 2, 1]), {}, "a row for each observation"),
        (bb.Sample([1, 2, 3], covariates={"position": [3, 2, 1]}), {}, "Rename"),
        (SEA, {"trend": "year"}, "Choose from: time, hazard, shape, scale"),
        (SEA, {"trend": True}, "trend is 'time'"),
        (SEA, {"trend": ["time", "scale"]}, "one trend twice"),
        (SEA, {"method": "mps"}, "takes no trend"),
        (SEA, {"formula": "year"}, "takes no formula"),
        ([1, 2, 4, 8], {}, "account for every failure"),
    ],
)
def test_what_a_trend_refuses(data, options, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(data, "weibull", **{"method": "mle", "trend": "time", **options})


@pytest.mark.parametrize(
    "series",
    [SEA[::-1], SEA.drop([1960, 1961]), SEA.set_axis(pd.date_range("2000", periods=61)[::-1])],
)
def test_labels_out_of_step_are_pointed_out(series):
    with pytest.warns(bb.BayesBurrWarning, match="even steps"):
        bb.fit(series, "lognormal", "mle", trend="time")


def test_a_gap_in_unnamed_years_is_pointed_out():
    with pytest.warns(bb.BayesBurrWarning, match="even steps"):
        bb.fit(SEA.drop([1960, 1961]).rename_axis(None), "lognormal", "mle", trend="time")


def test_a_year_is_not_quietly_taken_for_a_position():
    with pytest.warns(bb.BayesBurrWarning, match="For year 2030, say position=81"):
        bb.fit(SEA, "lognormal", "mle", trend="time").at(position=2030)


def test_positions_that_set_no_record_are_not_drawn_as_lives():
    with pytest.raises(bb.InputError, match="Try 'trend'"):
        known(records_of(SEA), "lognormal", "time", 0.001, sigma=0.03).plot("life")


def test_a_clear_slope_is_not_doubted_at_a_limit():
    series = np.random.default_rng(5).weibull(3, 60) * np.exp(0.012 * np.arange(60))
    fit = bb.fit(series, "burr12", "mle", trend="time")
    weibull = bb.fit(series, "weibull", "mle", trend="time")
    assert fit.status == "limit"
    assert fit.predict_wait().median == weibull.predict_wait().median  # warnings are errors


def test_a_long_censored_series_is_drawn_evenly():
    values = np.random.default_rng(1).exponential(size=8000)
    series = bb.Sample(np.minimum(values, 1), event=values < 1)
    ax = known(series, "exponential", "time", 0, scale=1).plot("trend")
    seen, censored = (line.get_xdata() for line in ax.lines if line.get_linestyle() == "None")
    assert len(censored) / (len(seen) + len(censored)) == pytest.approx(np.exp(-1), abs=0.04)
    assert (np.append(seen, censored) <= 400).mean() == pytest.approx(0.05, abs=0.02)
