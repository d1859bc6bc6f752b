"""Quantities, made families, groups, fleets and dated series, from the shell."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.cli.families import family

# Lot A has 2 failures in 6 hours, and lot B 2 in 14; of the 4, mode 1 has 3.
LIVES = "hours,failed,lot,mode\n1,1,A,1\n2,1,A,2\n3,0,A,\n4,1,B,1\n4,1,B,1\n6,0,B,\n"
FIT = "fit lives.csv --time hours --event failed --ignore lot,mode --method mle"
EXPONENTIAL = f"{FIT} --family exponential"
SERIES = [3.1, 2.5, 4.25, 3.9, 5.5, 1.2]
RECORDS = "records x.csv --values level --times date --family exponential --method mle"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("lives.csv").write_text(LIVES)

    def outcome(command, status=0):
        assert main([*shlex.split(command), "--json"]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) | {"stderr": err}

    return outcome


def test_the_median_and_b10_are_shown_unasked(run, capsys):
    found = run(EXPONENTIAL)
    assert [row["quantity"] for row in found["at"]] == ["median", "B10"]
    assert [row["estimate"] for row in found["at"]] == pytest.approx(-5 * np.log([0.5, 0.9]))
    kept = (
        "family method fixed params status limit loglik aic bic data n seed failures summary notes"
    )
    assert set(kept.split()) <= found.keys()
    main(shlex.split(f"{EXPONENTIAL} --prob 0.8"))
    text = capsys.readouterr().out
    assert f"{5 * np.log(2):.5g}" in text
    assert (text.count("10%"), text.count("2.5%")) == (2, 0)


def test_quantities_with_a_bound(run):
    found = run(f"{EXPONENTIAL} --quantities 'mean,layer(1,2)' --prob 0.9 --side lower")
    mean, layer = found["at"]
    assert (mean["lower"], mean["upper"]) == (
        pytest.approx(5 * np.exp(stats.norm.ppf(0.1) / 2), rel=1e-4),
        "inf",
    )
    assert layer["estimate"] == pytest.approx(5 * (np.exp(-1 / 5) - np.exp(-3 / 5)))
    assert found["summary"][0]["lower"] == pytest.approx(
        5 * np.exp(stats.norm.ppf(0.05) / 2), rel=1e-4
    )
    assert "--interval calibrated" in found["stderr"]


def test_a_usual_quantity_that_a_method_lacks_stops_nothing(run):
    command = "fit bearings --family burrx --method umvue --fixed lam=0.013"
    assert run(command)["at"][0]["estimate"] is None
    assert "no UMVUE" in run(f"{command} --quantities B10", 1)


def test_made_families_are_those_of_python():
    inner = bb.generated("exponentiated", "lomax")
    assert family("Cured( exponentiated(lomax) )") == bb.cured(inner)
    modes = {"wear out": bb.shifted("weibull"), "b": "burrx"}
    assert family("competing(wear out = shifted(weibull),b=burrx)") == bb.competing(**modes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gev", "say 'scipy.genextreme'"),
        ("fisk", "say 'scipy.fisk'"),
        ("nothing", "Any continuous law of SciPy"),
        ("cured(weibull", "A made one is written as"),
        ("cure(weibull)", "Did you mean 'cured'"),
        ("cured(weibull,burrx)", "takes one family"),
        ("competing(a=weibull,a=burrx)", "Two modes are called 'a'"),
    ],
)
def test_a_wrong_family_is_explained(run, text, message):
    assert message in run(f"{FIT} --family '{text}'", 1)


def test_causes(run):
    modes = "--cause mode --family 'competing(1=exponential,2=exponential)'"
    found = run(f"{FIT} {modes} --quantities 'incidence(1,5)' --horizon 5 --mode 2")
    assert list(found["params"].values()) == pytest.approx([20 / 3, 20])
    assert found["at"][0]["estimate"] == pytest.approx(0.75 * -np.expm1(-1))
    assert found["predicted_failures"][0]["mean"] == pytest.approx(2 * 0.25 * -np.expm1(-1))


@pytest.mark.slow
@pytest.mark.parametrize(("side", "share", "other"), [("upper", 0.9, 0), ("lower", 0.1, 200)])
def test_failures_to_come_take_a_side(run, side, share, other):
    Path("fleet.csv").write_text("time,counts\n0,200\n")
    found = run(f"{EXPONENTIAL} --horizon 1 --fleet fleet.csv --prob 0.9 --side {side}")
    (row,) = found["predicted_failures"]
    assert row[side] == stats.binom(200, -np.expm1(-0.2)).ppf(share)
    assert row["lower" if side == "upper" else "upper"] == other


def test_text_marks_what_is_far_and_names_no_argument(run, capsys):
    main(shlex.split(f"{FIT} --family weibull --quantities 'sf(3),sf(60)' --horizon 1"))
    out, err = capsys.readouterr()
    marked = [line.split()[0] for line in out.splitlines() if line.endswith("outside the data")]
    assert marked == ["sf(60)"]
    assert "Wald's" in out
    assert "=" not in out + err


def test_text_does_not_warn_again_of_what_its_notes_say(run, capsys):
    Path("x.csv").write_text("t,failed,n\n1,1,1\n5,1,1\n20,1,1\n30,0,900\n")
    data = "x.csv --time t --event failed --counts n"
    main(shlex.split(f"fit {data} --family weibull --engine importance --seed 1"))
    out, err = capsys.readouterr()
    assert "extreme draws" in out
    assert "extreme draws" not in err


def test_a_warning_names_its_group_and_the_quantity_as_asked(run):
    Path("x.csv").write_text("x,from,lot\n1,0,A\n2,0,A\n6,5,B\n9,5,B\n")
    options = "--time x --entry from --group lot --family exponential --method mle"
    found = run(f"fit x.csv {options} --quantities 'VaR(0.5)'")
    assert "warning: B: VaR(0.5) is that of the whole law" in found["stderr"]


def test_groups_have_quantities_a_picture_and_a_report(run):
    files = "--plot g.svg --report g.html --latex g.tex --title 'A <&> B'"
    found = run(f"{EXPONENTIAL} --group lot --quantities mean {files}")
    assert {row["group"]: row["estimate"] for row in found["at"]} == pytest.approx({"A": 3, "B": 7})
    page = Path("g.html").read_text("utf-8")
    assert all(text in page for text in ("<h1>A &lt;&amp;&gt; B", "mean life is 7 hours", "<img"))
    assert r"\caption{A $<$\&$>$ B}" in Path("g.tex").read_text("utf-8")
    assert all(f"<!-- {label}" in Path("g.svg").read_text("utf-8") for label in "AB")


def test_compare_shows_parameters(run):
    found = run(
        "compare bearings --families 'exponential,cured(weibull)' --methods mle --parameters"
    )
    assert found["table"][0]["scale"] == pytest.approx(bb.datasets.load("bearings").time.mean())
    assert len(found["table"]) == 2


@pytest.mark.parametrize(
    "text",
    [
        "time,counts\n0,1200\n10.5,300\n",
        "Fleet in May\n\nTime;Counts\n0;1200\n10,5;300\n",
        "hours\tcounts\tsite\n0\t1200\tx\n10.5\t300\ty\n",
    ],
)
def test_a_fleet_is_read_as_data_are(run, text):
    Path("fleet.csv").write_text(text)
    (row,) = run(f"{EXPONENTIAL} --horizon 1 --fleet fleet.csv")["predicted_failures"]
    assert (row["units"], row["mean"]) == (1500, pytest.approx(1500 * -np.expm1(-0.2)))


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("time,counts\n0,12\n5,\n", 1, "In fleet.csv: Row 3: 'counts' is empty"),
        ("hours,failed\n1,0\n2,1\n", 1, "some have failed"),
        ("time,counts\n0,1.200\n5,3\n", 1, "decimals or thousands"),
        ("time,vehicles\n0,12\n5,30\n", 0, "counts as one unit. If 'vehicles'"),
    ],
)
def test_a_doubtful_fleet_is_not_taken_quietly(run, text, status, message):
    Path("fleet.csv").write_text(text)
    found = run(f"{EXPONENTIAL} --horizon 1 --fleet fleet.csv", status)
    assert message in (found if status else found["stderr"])


def write_series(form, rows):
    dates = pd.date_range("2019-01-01", periods=6, freq="MS").strftime(form)
    pd.DataFrame({"date": dates, "level": SERIES}).iloc[rows].to_csv("x.csv", index=False)


@pytest.mark.parametrize(
    ("form", "options"),
    [("%Y-%m-%d", ""), ("%Y%m%d", ""), ("%Y-%m", ""), ("%b %Y", ""), ("%d/%m/%Y", "--dayfirst")],
)
def test_a_series_follows_its_dates(run, form, options):
    write_series(form, [4, 0, 3, 1, 5, 2])
    found = run(f"{RECORDS} {options}")
    assert found["data"] == "3 upper records in 6 observations, from 3.1 to 5.5"
    expected = pd.Timestamp("2019-06-01") + pd.DateOffset(months=int(found["wait"]["median"]))
    assert found["wait"]["dates"][1] == f"{expected:%Y-%m-%d}"
    assert "put in the order of 'date'" in found["stderr"]


def test_dates_without_separators_are_no_counts_of_observations(run):
    write_series("%Y%m%d", [0, 2, 4])
    assert "must be plain numbers" in run(RECORDS, 1)
