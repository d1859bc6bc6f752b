"""Tables as LaTeX, and what they say that they hold."""

import pickle
import re
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.results.table import Table
from tests.storage import kinds

TEXT = "[5%] a_b & $x^2$ #1 {~} \\input <é> \N{GREEK SMALL LETTER ALPHA}"
ESCAPED = (
    r"{[}5\%{]} a\_b \& \$x\textasciicircum{}2\$ \#1 \{\textasciitilde{}\} "
    r"\textbackslash{}input $<$é$>$ $\alpha$"
)


def rows(text):
    lines = [line.removesuffix(r" \\") for line in text.splitlines() if line.endswith(r"\\")]
    return [re.split(r" & ", line) for line in lines if not line.startswith(r"\multicolumn")]


def every_table():
    fit = bb.fit(kinds.BEARINGS, "weibull", "mle")
    lots = bb.Sample([1, 2, 4, 3, 7, 9.5], covariates={"lot": ["A"] * 3 + [TEXT] * 3})
    regression = bb.fit(lots, "exponential", "mle", formula="lot")
    both = bb.compare({TEXT: fit, "*": fit}, quantities={TEXT: "median"})
    study = bb.simulate(fit.distribution, [9, 20], {TEXT: "mle"}, 9, quantities={TEXT: "mean"})
    pooled = bb.fit({TEXT: [1, 2, 3], "b": [9, 30, 70]}, "lomax", "eb", fixed={"scale": 1})
    named = [regression, regression.at(lot=["A", TEXT]), both, study, pooled]
    named += [each.summary() for each in named] + [both.estimates, study.table]
    posterior = bb.fit(kinds.BEARINGS, "weibull", engine="importance", seed=1)
    limit = bb.fit(range(1, 11), "burr12", "mle")
    risk = bb.exact_risk(bb.distribution("burrx", alpha=2, lam=1), 9, 1)
    return named, [fit, limit, posterior, fit.gof(), posterior.sensitivity(), fit.maxima, risk]


@pytest.mark.slow
def test_every_table_is_latex_without_jinja(monkeypatch):
    named, plain = every_table()
    for name in ("jinja2", "pandas.io.formats.style"):
        monkeypatch.setitem(sys.modules, name, None)
    assert all(ESCAPED in each.to_latex() for each in named)
    for each in named + plain:
        text = each.to_latex()
        form = re.search(r"\\begin\{tabular\}\{(\w+)\}", text)[1]
        assert {len(row) for row in rows(text)} == {len(form)}


def test_the_numbers_are_those_of_the_fit(tmp_path):
    fit = bb.fit([1, 2, 6], "exponential", "mle")
    text = fit.to_latex(tmp_path / "t.tex", caption=TEXT, label="tab:a_b", prob=0.8, digits=3)
    ends = 3 * np.exp(stats.norm.ppf([0.1, 0.9]) / np.sqrt(3))
    assert rows(text) == [
        ["parameter", "estimate", "se", r"10\%", r"90\%"],
        ["scale", "$3$", "$1.73$", *(f"${end:.3g}$" for end in ends)],
    ]
    assert f"\\caption{{{ESCAPED}}}\n\\label{{tab:a_b}}" in text
    assert (tmp_path / "t.tex").read_text("utf-8") == text


def test_signs_powers_and_gaps_are_set_as_mathematics():
    table = Table({"x": [-1.5e-7, np.inf, np.nan], "note": ["1e5 cycles", "a--b", "c\nd"]})
    assert rows(table.to_latex())[1:] == [
        [r"$-1.5 \times 10^{-7}$", "1e5 cycles"],
        [r"$\infty$", "a-{}-b"],
        ["", "c d"],
    ]


def test_a_note_cannot_leave_its_comment():
    fit = bb.fit([1, 2, 6], "exponential", "mle")
    fit.notes = ("one\n\\input{two}\rthree",)
    assert fit.to_latex().splitlines()[1] == r"% one \input{two}\rthree"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label": "a}b"}, "label is a key"),
        ({"columns": ["aic"]}, "Unknown column"),
        ({"digits": 0}, "digits"),
        ({"prob": 0.9}, "made with prob=0.95"),
        ({"path": "data.csv"}, "Use .tex"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(bb.InputError, match=message):
        bb.compare([bb.fit([1, 2, 6], "exponential", "mle")]).to_latex(**options)


def test_tables_say_whether_they_hold_means_or_medians():
    fit = bb.fit([1, 2, 6], "lomax", "eb", fixed={"scale": 1})
    law = stats.gamma(fit.posterior["shape"], scale=1 / fit.posterior["rate"])
    summary, both = fit.summary(), bb.compare([fit], quantities=["k"])
    assert summary.loc["k", "estimate"] == pytest.approx(law.mean())
    assert both.table["k"].item() == pytest.approx(law.median())
    for table in (summary, summary.round(2), pickle.loads(pickle.dumps(summary))):
        for text in (repr(table), table._repr_html_(), table.to_latex()):
            assert "estimate: posterior mean" in text
    assert "posterior" not in repr(summary[["sd"]])
    for text in (repr(both.table), repr(both.estimates), both.to_latex()):
        assert "posterior median for eb" in text


def test_a_comparison_shows_the_parameters():
    both = bb.compare([1, 2, 6], ["exponential", "lognormal"], ["mle"])
    table, logs = both.summary(parameters=True), np.log([1, 2, 6])
    expected = [[3, np.nan, np.nan], [np.nan, logs.mean(), logs.std()]]
    np.testing.assert_allclose(table[["scale", "mu", "sigma"]], expected, rtol=1e-6)
    listed = f"mu = {logs.mean():.4g}, sigma = {logs.std():.4g}"
    assert rows(both.to_latex(parameters=True, columns=["estimates"]))[2][-1] == listed


def test_a_study_shows_the_mse_with_its_error():
    law = bb.distribution("lomax", k=2, scale=1)
    methods = {"mle": "mle", "B": {"method": "eb", "loss": bb.Absolute()}}
    study = bb.simulate(law, 10, methods, 20, fixed=["scale"], seed=1)
    squares = (study.estimates.query("method == 'mle'")["estimate"] - 2) ** 2
    cell = f"{squares.mean():.3g} ({stats.sem(squares):.2g})"
    assert cell in repr(study)
    assert cell in study.to_latex(columns=["mse"]).replace("$", "")
    assert all("B gives the posterior median" in t for t in (repr(study), study.to_latex()))
    assert "Wald's for mle" in repr(study)
    assert isinstance(study.summary(), pd.DataFrame)
