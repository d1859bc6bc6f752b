"""Plots that share axes, wild values, paper that reaches a life, and the words on the axes."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.plots import reach, style
from bayesburr.plots.study import plot_study
from bayesburr.results.findings import findings
from tests.plots.every import ODD, draw, fitted, records, result
from tests.plots.test_every_plot import entries, read, under_the_legend
from tests.plots.test_plots import AUTOMOTIVE, line
from tests.plots.test_plots_of_field_data import FEW, ideal, weibull_of
from tests.storage.kinds import SAVED

WEIBULL, LOGNORMAL = (fitted(AUTOMOTIVE, name, "mle") for name in ("weibull", "lognormal"))


def test_fits_to_the_same_data_draw_them_once():
    ax = LOGNORMAL.plot("sf", WEIBULL.plot("sf"))
    assert entries(ax) == ["Weibull", "Lognormal", "Kaplan-Meier", "censored", "95% band"]
    assert [to_hex(each.get_color()) for each in ax.lines] == ["#000000"] * 2 + [
        "#0072b2",
        "#d55e00",
    ]
    assert len(LOGNORMAL.plot("pdf", WEIBULL.plot("pdf")).patches) == 1


def test_different_data_take_the_colour_of_their_fit():
    ax = fitted(ideal(9), "weibull", "mle").plot("sf", label="old", color="red")
    fitted(ideal(12), "weibull", "mle").plot("sf", ax, label="new")
    assert [to_hex(each.get_color()) for each in ax.lines] == ["#ff0000"] * 2 + ["#0072b2"] * 2
    assert entries(ax)[:2] == ["old", "new"]


def test_methods_tell_fits_of_one_family_apart():
    ax = fitted(AUTOMOTIVE, "weibull", "mps").plot("hazard", WEIBULL.plot("hazard"))
    assert entries(ax)[0] == "Weibull by maximum likelihood"
    assert "spacings" in entries(ax)[1]


def test_a_density_keeps_the_scale_of_the_first():
    heavy = fitted(stats.lomax(0.5).ppf(np.linspace(0.01, 0.99, 50)), "lomax", "mle")
    light = fitted(ideal(20), "weibull", "mle")
    x, y = line(light.plot("pdf", heavy.plot("pdf")), "Weibull")
    assert_allclose(y, weibull_of(light).pdf(x) * x * np.log(10))
    x, y = line(ax := heavy.plot("pdf", light.plot("pdf")), "Lomax")
    assert_allclose(y, stats.lomax(heavy.params["k"], scale=heavy.params["scale"]).pdf(x))
    assert (ax.get_xscale(), ax.get_ylabel()) == ("linear", "density")


def test_different_windows_are_named_in_the_legend():
    whole, late = (fitted(ideal(20, entry), "weibull", "mle") for entry in (0, 12))
    ax = late.plot("sf", whole.plot("sf"))
    assert ax.get_ylabel() == "survival"
    assert entries(ax)[:2] == ["Weibull", "Weibull, given a value above 12"]


def dated(start):
    return bb.Records.from_series(pd.Series([1.0, 3, 2], pd.date_range(start, periods=3)))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (lambda: WEIBULL.plot("paper"), lambda ax: WEIBULL.plot("sf", ax), "Weibull paper"),
        (
            lambda: WEIBULL.plot("paper"),
            lambda ax: LOGNORMAL.plot("paper", ax, paper="lognormal"),
            "Lognormal paper",
        ),
        (
            lambda: bb.Sample([1, 2], unit="days").plot("sf"),
            lambda ax: bb.Sample([1, 2], unit="hours").plot("sf", ax),
            "different units",
        ),
        (lambda: dated("2001").plot(), lambda ax: dated("2005").plot(ax), "2005"),
    ],
)
def test_what_would_be_misread_is_refused_and_leaves_no_trace(first, second, message):
    ax = first()

    def state():
        return list(ax.lines), ax.axis(), ax.get_xscale(), ax.get_ylabel()

    before = state()
    with pytest.raises(bb.InputError, match=message):
        second(ax)
    assert state() == before


def test_the_users_own_words_lines_and_shared_axes_are_kept():
    _, (left, right) = plt.subplots(1, 2, sharex=True)
    left.set(xlabel="mine", title="report")
    left.plot([0, 5e5], [0.9, 0.9], label="target")
    WEIBULL.plot("sf", left), LOGNORMAL.plot("sf", left)
    assert (left.get_xlabel(), left.get_title()) == ("mine", "report")
    assert "target" in entries(left)
    fitted(ideal(9), "weibull", "mle").plot("sf", right)
    assert left.get_xlim()[1] >= 5e5


def test_cleared_axes_start_again():
    (ax := WEIBULL.plot("paper")).clear()
    assert to_hex(LOGNORMAL.plot("sf", ax).lines[-1].get_color()) == "#0072b2"


def test_a_wrong_colour_or_axes_is_named():
    with pytest.raises(bb.InputError, match="color must be"):
        WEIBULL.plot("sf", color="bleu")
    with pytest.raises(bb.InputError, match="one Matplotlib axes"):
        WEIBULL.plot("sf", plt.subplots(2)[1])


def test_a_list_of_colours_goes_to_the_lines_in_turn():
    ax = result("law", 0).plot(color=["red", "green"])
    assert [each.get_color() for each in ax.lines] == ["red", "green"]


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_a_legend_with_no_room_goes_below_and_stays_on_the_page(layout):
    figure, ax = plt.subplots(layout=layout)
    ax.plot(np.linspace(0, 1.5e5, 60), [0, 1] * 30)
    WEIBULL.plot("sf", ax)
    figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    assert not under_the_legend(ax)
    assert 0 <= box.y0 < box.y1 <= ax.xaxis.label.get_window_extent().y0


@pytest.mark.parametrize(
    ("name", "kind", "count"),
    [
        ("formula", "sf", 6),
        ("formula", "residuals", 6),
        ("comparison", "sf", 1),
        ("study", "rmse", 1),
    ],
)
def test_names_that_start_with_an_underscore_are_in_the_legend(name, kind, count):
    assert sum(text.startswith(ODD) for text in entries(draw(name, kind))) == count


def test_a_cause_and_a_coefficient_are_text():
    sample = bb.Sample([3, 5, 6, 9, 12], event=[1, 1, 1, 1, 0], cause=[ODD, "b", ODD, "b", None])
    modes = fitted(sample, bb.competing(**{ODD: "exponential", "b": "exponential"}), "mle")
    figures = [modes.plot("failures", cause=ODD).figure]
    posterior = fitted(
        result("sample", 0), "exponential", formula="`" + ODD + "x`", engine="importance", draws=50
    )
    for figure in [*figures, *map(posterior.plot, ["posterior", "prior", "pairs", "trace"])]:
        figure.canvas.draw()
        assert any(ODD in read(ax.get_xlabel() + ax.get_ylabel()) for ax in figure.axes)


@pytest.mark.parametrize(
    ("name", "kind", "labels"),
    [
        ("distance (miles)", "hazard", ("distance (miles)", "hazard (per mile)")),
        ("hours", "cdf", ("hours", "probability of failure")),
        ("claim ($)", "sf", ("claim ($)", "probability of exceeding")),
        ("flow [m3/s]", "paper", ("flow (m3/s)", "% not exceeding, Weibull paper")),
        ("life (h)", "qq", ("fitted quantile (h)", "observed life (h)")),
        (None, "pdf", ("value", "density")),
    ],
)
def test_axes_say_what_was_measured(name, kind, labels):
    ax = fitted(pd.Series(ideal(9).time, name=name), "weibull", "mle").plot(kind)
    assert (read(ax.get_xlabel()), read(ax.get_ylabel())) == labels


def test_only_a_time_or_a_rate_has_the_unit():
    def labels(family):
        return [ax.get_xlabel() for ax in fitted(AUTOMOTIVE, family, "mle").plot("profile").axes]

    assert labels("burrx") == ["alpha", "lam (per mile)"]
    assert labels("lognormal") == ["mu", "sigma"]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2_634_000, "2,630,000"),
        (2.634e8, "2.63e8"),
        (1e-7, "1e-7"),
        (-0.01234, "-0.0123"),
        (0, "0"),
    ],
)
def test_numbers_are_short(value, text):
    assert style.spelt(value) == text


def test_paper_reaches_the_life_and_the_time_that_are_asked_about():
    fit = fitted(FEW, "weibull", "mle")
    law, ax = weibull_of(fit), fit.plot("paper", quantities=["B10", ("sf", 0.01), "shape"])
    marks = np.array([each.get_xydata()[0] for each in ax.lines[2:]])
    expected = [[law.ppf(0.1), stats.gumbel_l.ppf(0.1)], [0.01, stats.gumbel_l.ppf(law.cdf(0.01))]]
    assert_allclose(marks, expected, rtol=1e-6)
    assert all(ax.viewLim.contains(*mark) for mark in marks)
    assert "10" in [each.get_text() for each in ax.get_yticklabels()]
    assert fit.plot("paper").get_xlim()[1] < 3000


def test_the_shells_paper_reaches_its_quantities(tmp_path, monkeypatch):
    from bayesburr.cli import commands, main

    drawn = []
    monkeypatch.setattr(commands, "save_picture", lambda ax, _: drawn.append(ax))
    options = ["--paper", "weibull", "--plot", str(tmp_path / "a.png"), "--at", "900000"]
    main(["fit", "automotive", "--family", "weibull", "--method", "mle", *options])
    assert drawn[0].get_xlim()[1] > 9e5


def test_a_posteriors_line_on_paper_passes_through_its_median_life():
    fit = bb.load(SAVED / "format1/bayes.nc")
    alpha, lam = (fit.idata.posterior[name].values.ravel() for name in ("alpha", "lam"))
    life = np.median(stats.exponweib(alpha, 2, scale=1 / lam).ppf(0.01))
    mark = fit.plot("paper", quantities="B1").lines[-1].get_xydata()[0]
    assert_allclose(mark, [life, stats.gumbel_l.ppf(0.01)], rtol=1e-3)


def test_a_life_that_is_never_reached_does_not_stretch_the_paper():
    ax = fitted(bb.datasets.load("circuits"), bb.cured("weibull"), "mle").plot(
        "paper", quantities="B10"
    )
    assert "B10 is never reached" in entries(ax)
    assert ax.get_xlim()[1] < 1e4


def test_a_comparisons_paper_reaches_its_own_quantities():
    fits = {"w": fitted(FEW, "weibull", "mle"), "l": fitted(FEW, "lognormal", "mle")}
    ax = bb.compare(fits, quantities=["B5"]).plot("paper", paper="lognormal")
    mu, sigma = fits["l"].params.values()
    x, y = line(ax, "l, mle")
    assert_allclose(y, (np.log(x) - mu) / sigma, atol=1e-8)
    assert ax.viewLim.contains(np.exp(mu + sigma * stats.norm.ppf(0.05)), stats.norm.ppf(0.05))
    assert entries(ax) == ["data", "w, mle", "l, mle", "B5"]


@pytest.mark.parametrize(
    ("lines", "log", "outer"),
    [
        ([[5, 2, 9], [6, 3, 20], [7, 1, 1e90]], True, (0.1, 1e3)),
        ([[5, 2, 9], [1e60, 3, np.inf]], True, (0.1, 1e3)),
        ([[5, 2, 9], [6, np.nan, np.nan], [0, -1e9, 1e9]], False, (-10, 20)),
    ],
)
def test_a_wild_interval_does_not_set_the_scale(lines, log, outer):
    low, high = reach.of_intervals(np.array(lines, float), log)
    assert outer[0] <= low <= 2 < 9 <= high <= outer[1]


def test_tight_intervals_far_apart_are_all_shown():
    lines = np.outer([1e-9, 1, 1e12], [1, 0.9, 1.1])
    assert_allclose(reach.of_intervals(lines, True), [0.9e-9, 1.1e12])


def test_a_forest_marks_what_runs_off_it():
    fits = [fitted(FEW, name, "mle") for name in ("weibull", "exponential", "burr12")]
    found = bb.compare(fits, quantities=["B10"])
    assert found.estimates["upper"].xs("B10", level="quantity").max() > 1e90
    (ax,) = found.plot("forest").axes
    assert ax.get_xlim()[1] < 1e10
    assert ">" in [each.get_marker() for each in ax.lines]
    assert ax.texts


@pytest.mark.parametrize("metric", ["rmse", "bias"])
def test_a_studys_wild_figure_is_an_arrow(metric):
    values = np.array([3e16, 0.5, 0.2, 0.9, 0.4, np.inf])
    table = pd.DataFrame(
        {"method": [*"aaabbb"], "n": [5, 10, 20] * 2, "quantity": "k", "setting": ""}
    )
    table = table.assign(**{metric: values, f"{metric}_se": values / 10})
    ax = plot_study(table, 0.95, metric, None, None)
    assert 0.9 + 0.18 < ax.get_ylim()[1] < 2
    assert [each.get_text() for each in ax.texts] == ["3e16", "\N{INFINITY}"]


@pytest.mark.slow
def test_a_vague_prior_is_drawn_near_the_posterior():
    import pymc as pm

    priors, held = {"k": pm.Gamma.dist(0.01, 0.01)}, {"c": 3, "scale": 1}
    ax = fitted(bb.datasets.load("wang_shi_records"), "burr12", fixed=held, priors=priors).plot(
        "prior"
    )
    (low, high), prior = ax.get_xlim(), stats.gamma(0.01, scale=100)
    assert 1e-6 < low < high < 1e4
    x, y = ax.lines[0].get_data()
    near = (x > low) & (x < 1)
    assert_allclose(y[near], (x * prior.pdf(x))[near], rtol=0.25)
    beyond = float(entries(ax)[0].split()[1].rstrip("%")) / 100
    assert beyond == pytest.approx(prior.cdf(low) + prior.sf(high), abs=0.02)


@pytest.mark.slow
def test_the_priors_of_a_trend_stay_near_its_posterior():
    fit = fitted(records(0), "burr12", trend="time", engine="importance", draws=100)
    assert fit.plot("prior", parameter="scale").get_xlim()[1] < 1e9


def test_a_few_wild_draws_leave_the_body_in_view():
    draws = np.append(stats.norm.ppf(np.linspace(0.001, 0.999, 980)), [1e30] * 19 + [np.inf])
    low, high = reach.of_draws(draws, False)
    assert -10 < low < -3 < 3 < high < 10


@pytest.mark.slow
def test_a_curve_over_groups_is_near_the_one_from_every_draw(monkeypatch):
    from bayesburr.plots import estimates

    fit = findings(bb.load(SAVED / "format2/groups.nc")).at(None).fit.at(sex="male")
    x, y = fit.plot("sf").lines[-1].get_data()
    assert len(x) <= 70
    assert_allclose(y, fit.estimate("sf", x))
    x, hazard = fit.plot("hazard").lines[-1].get_data()
    assert_allclose(hazard, fit.estimate("hazard", x))
    monkeypatch.setattr(estimates, "_DRAWS_OF_A_MIXTURE", 40)
    some = fit.plot("sf").lines[-1].get_ydata()
    assert 0 < np.abs(some - y).max() < 0.03
