"""Progressive, hybrid and truncated designs, and the scoring of predictions."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.distributions.tails import Window
from bayesburr.studies.design import Design
from bayesburr.studies.stopping import scheme

LAW = bb.distribution("exponential", scale=2)
REMOVED = [3, 0, 2, 0, 2]


def simulate(*args, **options):
    return bb.simulate(*args, seed=1, progressbar=False, **options)


def by_hand(rng, removed, hybrid, clock):
    """One test, unit by unit: the failures and the total time on test."""
    running, failures, total = list(rng.exponential(2, len(removed) + sum(removed))), 0, 0.0
    while running:
        now, awaited = min(running), failures < len(removed)
        if now > clock and (hybrid == "first" or not awaited):
            return failures, total + clock * len(running)
        running.remove(now)
        failures += 1
        leaving = removed[failures - 1] if failures <= len(removed) else 0
        if failures == len(removed) and hybrid == "last" and now < clock:
            leaving = 0
        running, total = running[leaving:], total + now * (1 + leaving)
    return failures, total


@pytest.mark.parametrize(
    ("design", "removed"),
    [
        (Design(removed=REMOVED), REMOVED),
        (Design(1.5, removed=REMOVED, hybrid="first"), REMOVED),
        (Design(1.5, removed=REMOVED, hybrid="last"), REMOVED),
        (Design(1.5, 0.5, hybrid="first"), [0] * 5 + [6]),
        (Design(1.5, 0.5, hybrid="last"), [0] * 5 + [6]),
    ],
    ids=str,
)
def test_designs_against_tests_run_unit_by_unit(design, removed):
    rng = np.random.default_rng(1)
    batch = design.draw(LAW, 12, 3000, rng)
    assert (batch.count.sum(axis=1) == 12).all()
    clock = design.censor_at or np.inf
    expected = np.transpose([by_hand(rng, removed, design.hybrid, clock) for _ in range(3000)])
    for drawn, other in zip([batch.exact, batch.lower], expected, strict=True):
        assert stats.ks_2samp((batch.count * drawn).sum(axis=1), other).pvalue > 0.001


def test_named_schemes():
    found = [scheme(name, 0.4, 10).tolist() for name in ("first", "last", "even")]
    assert found == [[6, 0, 0, 0], [0, 0, 0, 6], [1, 2, 1, 2]]


@pytest.mark.parametrize(
    "design",
    [{"removed": REMOVED}, {"removed": {12: REMOVED}, "entry": 7}, {"failures": 0.4, "entry": 7}],
)
def test_the_exponential_mle_is_gamma_whatever_is_withdrawn(design):
    study = simulate(LAW, 12, "mle", 1000, **design)
    assert stats.kstest(study.estimates["estimate"], stats.gamma(5, scale=0.4).cdf).pvalue > 0.001


def test_truncation_on_both_sides():
    design = Design(window=Window(1.0, 4.0))
    data = design.data(design.draw(LAW, 2000, 1, np.random.default_rng(1))[0])
    assert stats.kstest(data.time, stats.truncexpon(1.5, 1, 2).cdf).pvalue > 0.001
    assert data.to_frame()[["entry", "cutoff"]].drop_duplicates().to_numpy().tolist() == [[1, 4]]


def within_error(row, name, expected):
    return abs(row[name] - expected) < 3.3 * row[f"{name}_se"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("asked", "design"),
    [
        (("predict", 3), {}),
        pytest.param("predict", {"entry": 5}, marks=pytest.mark.exhaustive),
        pytest.param("predict_record", {"records": "upper"}, marks=pytest.mark.exhaustive),
    ],
)
def test_a_plug_in_prediction_covers_as_the_f_law_says(asked, design):
    study = simulate(LAW, 2, "mle", 250, quantities=[], predictions=[asked], prob=0.8, **design)
    ends = stats.f(2, 4).cdf(stats.expon.ppf([0.1, 0.9]))
    assert within_error(study.table.iloc[0], "coverage", ends[1] - ends[0])


@pytest.mark.slow
def test_a_fleet_is_scored_against_its_own_future():
    asked = {"spares": ("predict_failures", 1)}
    study = simulate(
        LAW, 40, "mle", 100, fixed=["scale"], quantities=[], predictions=asked, failures=0.5
    )
    count, own = stats.binom(20, 1 - np.exp(-0.5)), study.estimates
    assert (own["estimate"] == count.median()).all()
    assert abs(own["truth"].mean() - count.mean()) < 3.3 * count.std() / 10
    assert study.table["mse"].item() == pytest.approx(((own["truth"] - count.median()) ** 2).mean())


@pytest.mark.slow
def test_predictions_of_a_regression():
    truth = {"formula": "x", "covariates": {"x": [0, 1]}, "coefficients": {"time:x": 5}}
    asked = ["predict", ("predict_failures", 3)]
    study = simulate(LAW, 20, "mle", 10, predictions=asked, censor_at=300, at={"x": 1}, **truth)
    truths = study.estimates.groupby("quantity")["truth"].mean()
    assert 100 < truths["predict"] < 700
    assert truths["predict_failures(3)"] < 0.5


@pytest.mark.slow
def test_predictions_leave_estimates_alone_and_resume(tmp_path):
    methods = {"mle": "mle", "exact": {"method": "mle", "calibrate": True}}
    options = {"predictions": ["predict"], "checkpoint": tmp_path}
    first = simulate(LAW, 5, methods, 15, **options)
    assert first.table["mse"][0] == simulate(LAW, 5, "mle", 15).table["mse"][0]
    assert first.table["width"][3] > 1.2 * first.table["width"][1]
    next(tmp_path.glob("block*")).unlink()
    pd.testing.assert_frame_equal(simulate(LAW, 5, methods, 15, **options).table, first.table)
    with pytest.raises(bb.InputError, match="other settings: predictions"):
        simulate(LAW, 5, methods, 15, predictions=[("predict", 1)], checkpoint=tmp_path)


def test_the_shell(capsys):
    words = "simulate --family exponential --params scale=2 --n 12 --replicates 9 --seed 1 --json"
    assert main(f"{words} --removed 3,0,2,0,2 --hybrid last --censor-at 3 --entry 1".split()) == 0
    study = simulate(LAW, 12, "mle", 9, removed=REMOVED, hybrid="last", censor_at=3, entry=1)
    assert json.loads(capsys.readouterr().out)["table"][0]["mse"] == study.table["mse"].item()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"removed": [1, 2]}, "not the n = 12"),
        ({"removed": "even"}, "needs failures"),
        ({"removed": [0.5, 9.5]}, "whole number"),
        ({"failures": 0.5, "censor_at": 2}, "hybrid='first' or 'last'"),
        ({"hybrid": "first", "failures": 0.5}, "needs a time"),
        ({"entry": 3, "censor_at": 2}, "beyond entry"),
        ({"entry": 3, "cutoff": 2}, "entry < cutoff"),
        ({"predictions": ["predict_failures"]}, "its horizon"),
        ({"predictions": [("predict_failures", 1)]}, "needs survivors"),
        ({"predictions": ["predict_record"], "failures": 0.5}, "needs records"),
        ({"predictions": ["forecast"]}, "Unknown prediction"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(bb.InputError, match=message):
        simulate(LAW, 12, "mle", 5, **options)
