import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from tests.data import mixed
from tests.storage import kinds

AUTOMOTIVE = bb.datasets.load("automotive")


def line(ax, label):
    return next(line for line in ax.get_lines() if line.get_label() == label).get_data()


@pytest.mark.parametrize("kind", ["pdf", "cdf", "sf", "hazard", "cumhazard"])
@pytest.mark.parametrize("data", [AUTOMOTIVE, mixed.SAMPLE], ids=["censored", "mixed"])
def test_a_curve_is_the_estimate_and_its_band_the_interval(data, kind):
    fit, (_, ax) = bb.fit(data, "weibull", "mle"), plt.subplots()
    assert fit.plot(kind, ax=ax, prob=0.8) is ax
    x, y = line(ax, "Weibull")
    assert_allclose(y, fit.estimate(kind, x))
    band = ax.collections[-1].get_paths()[0].vertices
    assert_allclose(np.unique(band[band[:, 0] == x[50], 1]), fit.interval(kind, x[50], prob=0.8))


def test_the_histogram_of_censored_data_holds_the_kaplan_meier_mass():
    fit = bb.fit(bb.Sample([1, 2, 3, 4], event=[1, 0, 1, 0]), "exponential", "mle")
    heights, edges, _ = fit.plot("pdf").patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1 - 3 / 4 * 1 / 2)


def test_a_heavy_tail_gets_a_log_axis():
    data = bb.distribution("burr12", c=1, k=0.5).rvs(300, seed=1)
    assert bb.fit(data, "lomax", "mle").plot("sf").get_xscale() == "log"


@pytest.mark.parametrize(
    ("kind", "message"), [("sff", "Did you mean 'sf'"), ("posterior", "no posterior")]
)
def test_an_impossible_plot_is_named(kind, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(AUTOMOTIVE, "weibull", "mle").plot(kind)


SAVED = kinds.SAVED / "format1"
ANY_FIT = ["overview", "pdf", "cdf", "sf", "hazard", "cumhazard", "pp", "qq", "paper", "ttt"]
ANY_FIT += ["box", "kde"]
POSTERIOR = ["posterior", "pairs", "trace", "prior", "linex"]
POSTERIOR += ["prior_predictive", "posterior_predictive"]


@pytest.mark.parametrize(
    ("saved", "names"),
    [
        ("mixed", [*ANY_FIT, "profile"]),
        ("limit", ANY_FIT),
        ("scipy", ANY_FIT),
        ("umvue", ["overview", "pp"]),
        ("bayes", ANY_FIT + POSTERIOR),
        ("bayes_priors", POSTERIOR),
        ("eb", [kind for kind in POSTERIOR if kind != "pairs"]),
    ],
)
def test_every_kind_draws_something_under_the_users_settings(saved, names):
    fit = bb.load(SAVED / f"{saved}.nc")
    for kind in names:
        with plt.rc_context({"axes.facecolor": "black"}):
            before = dict(plt.rcParams)
            figure = fit.plot(kind).figure
            assert dict(plt.rcParams) == before
        figure.canvas.draw()
        drawn = [line.get_ydata() for line in figure.axes[0].get_lines()]
        assert any(np.isfinite(np.asarray(y, float)).any() for y in drawn), kind
        plt.close(figure)


def test_probability_plots_of_a_complete_sample():
    x = np.sort(bb.distribution("weibull", shape=2, scale=3).rvs(20, seed=1))
    fit, middles = bb.fit(x, "weibull", "mle"), (np.arange(20) + 0.5) / 20
    law = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    assert_allclose(line(fit.plot("pp"), "data"), [law.cdf(x), middles])
    assert_allclose(line(fit.plot("qq"), "data"), [law.ppf(middles), x])
    times, heights = line(fit.plot("paper"), "Weibull")
    assert_allclose(np.diff(heights) / np.diff(np.log(times)), fit.params["shape"])


def test_total_time_on_test_and_the_box():
    sample = bb.Sample([1, 2, 5, 8, 9])
    assert_allclose(line(sample.plot("ttt"), "data")[1], np.array([0, 5, 9, 18, 24, 25]) / 25)
    assert [5, 5] in [list(each.get_xdata()) for each in sample.plot("box").get_lines()]


def test_the_profile_of_an_exponential_is_its_likelihood():
    scale, drop = bb.fit([1, 2, 6], "exponential", "mps").plot("profile").get_lines()[0].get_data()
    assert_allclose(drop, -3 * np.log(scale / 3) - 9 / scale + 3, atol=1e-8)


def test_the_linex_curve_and_the_marks():
    fit = bb.load(SAVED / "conjugate.nc")
    shape, rate = fit.posterior.values()
    a, estimate = line(fit.plot("linex", a=[-2 * rate, -1, 2]), "Linex estimate")
    assert_allclose(estimate, [np.nan, *(shape / a[1:] * np.log1p(a[1:] / rate))])
    assert line(fit.plot("posterior"), "mle")[0][0] == pytest.approx(4 / np.log1p(14.2356**3))


def test_shapes_have_one_line_a_law():
    ax = bb.distribution("burr12", c=[1, 2], k=3).plot("sf")
    x, y = line(ax, "c = 2")
    assert_allclose(y, (1 + x**2) ** -3)


def test_many_rows_are_thinned():
    fit = bb.fit(
        bb.distribution("weibull", shape=2, scale=1).rvs(200_000, seed=1), "weibull", "mle"
    )
    for kind in ("sf", "qq", "ttt", "box", "hazard"):
        assert max(len(each.get_xdata()) for each in fit.plot(kind).get_lines()) < 5000


def test_a_wrong_option_or_axes_is_named():
    fit = bb.fit(AUTOMOTIVE, "weibull", "mle")
    with pytest.raises(bb.InputError, match="Did you mean 'paper'"):
        fit.plot("paper", papr="lognormal")
    with pytest.raises(bb.InputError, match="parameter="):
        fit.plot("profile", ax=plt.subplots()[1])


@pytest.mark.slow
def test_a_notebook_shows_a_figure_once(monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.delenv("MPLBACKEND", raising=False)
    cells = [
        "import bayesburr as bb",
        "bb.Sample([1, 2, 4]).plot()",
        "f = bb.Sample([1, 2, 4]).plot()",
    ]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(book, kernel_name="python3").execute()
    pictures = [sum("image/png" in o.get("data", ()) for o in c.outputs) for c in book.cells]
    assert pictures == [0, 1, 1]
