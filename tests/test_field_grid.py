"""A small seeded slice of the field grid, and proof that the grid can find a fault."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb
from benchmarks import field_grid
from benchmarks.field.designs import DESIGNS, clock_of
from benchmarks.field.trials import Cell, Trial

SLICE = [
    Cell("mle", "weibull", "flat", "complete 30"),
    Cell("mle", "lognormal", "steep", "type II 6 of 1700"),
    Cell("mle", "burr12", "middling", "complete 30"),
    Cell("eb", "burrx", "middling", "8 lower records"),
    Cell("importance", "weibull", "flat", "type II 6 of 1700"),
    Cell("importance", "lognormal", "flat", "type I 6 of 1700"),
    Cell("importance", "burrx", "flat", "type II 6 of 1700"),
    Cell("importance", "burrx", "steep", "complete 30"),
    Cell("importance", "obbx", "steep", "late entry"),
    Cell("bayes", "weibull", "steep", "progressive"),
    Cell("tests", "weibull", "middling", "type II 15 of 30"),
    Cell("tests", "lognormal", "flat", "inspections"),
    Cell("mle", "lognormal", "steep", "accelerated 33 of 165"),
    Cell("importance", "weibull", "flat", "accelerated 12 of 600"),
    Cell("search", "burr12", "flat", "rounded"),
    Cell("search", "bmw", "middling", "complete 30"),
    Cell("fleet importance", "lognormal", "steep", "type I 15 of 30"),
    Cell("fleet calibrated", "weibull", "flat", "type II 6 of 1700"),
    Cell("search", "cured", "flat", "late entry"),
    Cell("importance", "shifted", "middling", "type II 6 of 1700"),
    Cell("search", "competing", "middling", "complete 30"),
]


@pytest.mark.slow
@pytest.mark.parametrize("cell", SLICE, ids=" ".join)
def test_no_cell_of_a_slice_falls_short(cell):
    table = field_grid.summarised(field_grid.run([cell], effort=2))
    assert not table["fault"].any(), table
    assert not table["raised"].any(), table


def test_short_intervals_are_found(monkeypatch):
    interval = bb.Fit.interval
    monkeypatch.setattr(bb.Fit, "interval", lambda *args, prob: interval(*args, prob=0.6))
    table = field_grid.summarised(field_grid.run(SLICE[:1], effort=1))
    assert table["fault"].tolist() == ["covers too little"] * 2 + [""]


def test_a_run_resumes(tmp_path, monkeypatch):
    first = field_grid.run(SLICE[:1], 1, folder=tmp_path)
    monkeypatch.setattr(Trial, "outcomes", None)
    pd.testing.assert_frame_equal(field_grid.run(SLICE[:1], 1, folder=tmp_path), first)


@pytest.mark.parametrize("name", DESIGNS)
def test_each_design_draws_from_its_law(name):
    """The score of the true scale has mean zero only if the rows describe how the data arose."""
    rng, clock = np.random.default_rng(1), clock_of(bb.distribution("exponential", scale=1))
    scores = []
    for _ in range(100):
        data = DESIGNS[name].draw(clock, rng)
        fits = [bb.fit(data, "exponential", "mle", fixed={"scale": s}) for s in (0.999, 1.001)]
        scores.append(fits[1].loglik - fits[0].loglik)
    assert stats.ttest_1samp(scores, 0).pvalue > 0.001
