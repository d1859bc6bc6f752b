"""The wait for a record without a trend, against closed forms and simulated series."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.common.errors import silenced

VALUES = [3.0, 1.0, 4.0, 1.5, 5.0, 2.0]
HELD = {"c": 3, "scale": 1}


@pytest.mark.parametrize(("kind", "scale"), [("upper", 2), ("upper", 0.2), ("lower", 1e9)])
def test_a_known_law_waits_geometrically(kind, scale):
    wait = bb.fit(VALUES, "exponential", "mle", fixed={"scale": scale}).predict_wait(kind=kind)
    law = stats.geom(np.exp(-5 / scale) if kind == "upper" else -np.expm1(-1 / scale))
    assert [wait.lower, wait.median, wait.upper] == pytest.approx(
        law.ppf([0.025, 0.5, 0.975]), 1e-9
    )
    assert wait.cdf([0, 1, 2.5]) == pytest.approx(law.cdf([0, 1, 2.5]), rel=1e-9, abs=0)
    assert (wait.mean, wait.never) == (pytest.approx(law.mean()), 0)
    assert law.cdf(np.median(wait.rvs(20_000, seed=1))) == pytest.approx(law.cdf(wait.median), 0.03)


def test_a_gamma_posterior_is_integrated():
    fit = bb.fit(bb.datasets.load("wang_shi_records"), "burr12", "eb", fixed=HELD)
    shape, rate, distance = *fit.posterior.values(), np.log1p(fit.data.values[-1] ** 3)
    density, wait = stats.gamma(shape, scale=1 / rate).pdf, fit.predict_wait()
    for m in (1, 40, 10**6):
        exact = integrate.quad(lambda k, m=m: density(k) * (1 - np.exp(-k * distance)) ** m, 0, 8)
        assert wait.sf(m) == pytest.approx(exact[0], rel=1e-6)
    assert wait.mean == pytest.approx((rate / (rate - distance)) ** shape, rel=1e-5)


@pytest.mark.parametrize("k", [1, 3])
def test_the_ranks_give_an_exact_wait(k):
    series = np.random.default_rng(1).random((40_000, 36))
    standing = np.sort(series[:, :6], axis=1)[:, [-k]]
    waiting = (np.maximum.accumulate(series[:, 6:], axis=1) < standing).mean(axis=0)
    fit = bb.fit(bb.Records.from_series(VALUES, k=k), "exponential", "mle")
    wait = fit.predict_wait(calibrate=True)
    assert wait.sf(np.arange(1, 31)) == pytest.approx(waiting, abs=0.008)
    assert wait.mean == (np.inf if k == 1 else pytest.approx(wait.sf(np.arange(5000)).sum(), 1e-6))


def test_undated_records_have_an_exact_wait_too():
    wait = bb.fit(bb.Records([1, 2, 5]), "exponential", "mle").predict_wait(calibrate=True)
    # The chance of outlasting m is an alternating sum over the moments of a product of uniforms.
    assert wait.sf([1, 2]) == pytest.approx([1 - 1 / 8, 1 - 2 / 8 + 1 / 27])
    assert wait.dates is None


@pytest.mark.parametrize(
    ("index", "median"),
    [
        (pd.Index(range(1992, 2016, 4)), 2036),
        (pd.Index(np.arange(6) / 12 + 2000, name="year"), 2000 + 11 / 12),
        (pd.date_range("2020-01-31", periods=6, freq="ME"), pd.Timestamp("2020-12-31")),
        (pd.to_datetime([f"{2001 + i}-07-15" for i in range(6)]), pd.Timestamp("2012-07-15")),
        (pd.bdate_range("2024-01-01", periods=6), pd.Timestamp("2024-01-16")),
        (pd.period_range("2020Q1", periods=6, freq="Q"), pd.Period("2022Q4")),
        (pd.RangeIndex(6), None),
        (pd.Index([1990, 1991, 1995, 1996, 1997, 1998], name="year"), None),
    ],
)
def test_a_wait_as_dates(index, median, tmp_path):
    """After six observations the median wait is six more."""
    records = bb.Records.from_series(pd.Series(VALUES, index))
    bb.fit(records, "exponential", "mle").save(tmp_path / "dated.nc")
    fit = bb.load(tmp_path / "dated.nc")
    dates = fit.predict_wait(1 - 1e-12, calibrate=True).dates
    assert (dates and dates.median) == (pytest.approx(median) if type(median) is float else median)
    with silenced():
        for ax in (records.plot(), fit.plot("wait"), fit.plot("records")):
            ax.figure.canvas.draw()


def test_record_plots_show_the_years():
    records = bb.Records([9.1, 7.4, 7.0], kind="lower", times=[1990, 1992, 2001], length=20)
    assert records.plot().lines[0].get_xdata().tolist() == [1990, 1992, 2001, 2009]
    with silenced():
        (top,) = bb.fit(records, "weibull", "mle").plot("records").child_axes
    assert [label.get_text() for label in top.get_xticklabels()] == ["1990", "1992", "2001"]


def test_the_kind_of_records_is_their_own():
    with pytest.raises(bb.InputError, match="These are upper records"):
        bb.fit(bb.Records([1, 2, 5]), "exponential", "mle").predict_wait(kind="lower")


def test_a_law_that_starts_at_the_record_never_breaks_it():
    fit = bb.fit(np.geomspace(1, 50, 40), "pareto", "mle")
    wait = fit.predict_wait(kind="lower")
    assert (wait.never, wait.median) == (1, np.inf)
    with pytest.raises(bb.InputError, match="starts at the record"):
        fit.predict_record(kind="lower")


def test_the_chance_of_a_record_averages_over_what_empirical_bayes_plugs_in():
    with silenced():
        fit = bb.fit(bb.Records([1.2, 2.6, 6.5, 14.2]), "burr12", "eb", fixed={"scale": 1}, seed=1)
    c, k = (fit.idata.posterior[name].values for name in "ck")
    expected = 1 - ((1 - (1 + 14.2**c) ** -k) ** 5).mean()
    assert fit.break_probability(5) == pytest.approx(expected, rel=1e-9)


def test_a_series_that_runs_backwards_is_pointed_out():
    with pytest.warns(bb.BayesBurrWarning, match="newest value to the oldest"):
        bb.Records.from_series(pd.Series(VALUES, range(2020, 2014, -1)))


def test_the_shell_reads_dates_and_waits_for_any_method(tmp_path, capsys):
    months = pd.date_range("2020-01-01", periods=6, freq="MS")
    pd.DataFrame({"day": months, "v": VALUES}).to_csv(path := tmp_path / "s.csv", index=False)
    words = "--values v --times day --whole --fixed c=2,scale=1 --method umvue --calibrate --json"
    assert main(["records", str(path), *words.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["wait"]["dates"][1].startswith("2020-12-01")
    assert found["break_probability"]["10"] == pytest.approx(10 / 16)


@pytest.mark.parametrize(
    "labels",
    [
        [dt.date(year, 1, 1) for year in (1, 5000, 9999)],
        [dt.date(2000, 1, 1), dt.datetime(2000, 1, 2, tzinfo=dt.UTC), dt.date(2000, 1, 3)],
        [-np.inf, 0.0, np.inf],
        pd.to_datetime([None, "2001-01-01", "2002-01-01"]),
        pd.PeriodIndex([None, "2001", "2002"], freq="Y"),
    ],
)
def test_any_labels_leave_a_sample_usable(labels, tmp_path):
    series = pd.Series([1.0, 2.0, 6.0], pd.Index(labels, name="when"))
    bb.fit(series, "exponential", "mle").save(tmp_path / "labelled.nc")
    assert "median 3" in repr(bb.load(tmp_path / "labelled.nc").predict_wait(calibrate=True))
