import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.common.errors import silenced
from tests.observations import mixed
from tests.storage import kinds

AUTOMOTIVE = bb.datasets.load("automotive")


def line(ax, label):
    return next(line for line in ax.get_lines() if line.get_label() == label).get_data()


def band_at(ax, x, which=-1):
    corners = ax.collections[which].get_paths()[0].vertices
    return np.unique(corners[corners[:, 0] == x, 1])


def function_of(law, kind, x):
    """A frozen SciPy law's function, by this package's name for it."""
    if kind == "hazard":
        return law.pdf(x) / law.sf(x)
    return -law.logsf(x) if kind == "cumhazard" else getattr(law, kind)(x)


@pytest.mark.parametrize("kind", ["pdf", "cdf", "sf", "hazard", "cumhazard"])
@pytest.mark.parametrize("data", [AUTOMOTIVE, mixed.SAMPLE], ids=["censored", "mixed"])
def test_a_curve_is_the_estimate_and_its_band_the_interval(data, kind):
    fit, (_, ax) = bb.fit(data, "weibull", "mle"), plt.subplots()
    assert fit.plot(kind, ax=ax, prob=0.8) is ax
    x, y = line(ax, "Weibull")
    law = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    assert_allclose(y, function_of(law, kind, x))
    with silenced():
        assert_allclose(band_at(ax, x[50]), fit.interval(kind, x[50], prob=0.8, kind="wald"))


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


def sampled():
    """A saved Burr X posterior, and its draws."""
    fit = bb.load(SAVED / "bayes.nc")
    return fit, {name: fit.idata.posterior[name].values for name in ("alpha", "lam")}


def burrx(draws):
    return stats.exponweib(draws["alpha"].reshape(-1, 1), 2, scale=1 / draws["lam"].reshape(-1, 1))


@pytest.mark.parametrize("kind", ["pdf", "cdf", "sf", "hazard", "cumhazard"])
def test_a_posteriors_curve_is_the_mean_over_its_draws(kind):
    fit, draws = sampled()
    x, y = line(ax := fit.plot(kind, prob=0.8), "Burr X")
    values = function_of(burrx(draws), kind, x)
    assert_allclose(y, values.mean(axis=0))
    assert_allclose(band_at(ax, x[50]), np.quantile(values[:, 50], [0.1, 0.9]))


def test_a_posteriors_probability_plots_use_the_kaplan_meier_positions():
    fit, draws = sampled()
    censored = stats.CensoredData.right_censored(AUTOMOTIVE.time, ~AUTOMOTIVE.event)
    x, cdf = np.unique(AUTOMOTIVE.time[AUTOMOTIVE.event]), stats.ecdf(censored).cdf.evaluate
    shares, laws = (cdf(x - 0.5) + cdf(x)) / 2, burrx(draws)
    assert_allclose(line(fit.plot("pp"), "data"), [laws.cdf(x).mean(axis=0), shares])
    assert_allclose(line(fit.plot("qq"), "data"), [np.median(laws.ppf(shares), axis=0), x])


def test_pairs_and_traces_show_the_draws_and_mark_the_estimate():
    fit, draws = sampled()
    best = bb.fit(AUTOMOTIVE, "burrx", "mle").params
    panels = np.reshape(fit.plot("trace").axes, (2, 2))
    for (marginal, trace), name in zip(panels, draws, strict=True):
        chains = np.array([chain.get_ydata() for chain in trace.get_lines()[:4]])
        in_logs = chains.min() < 0
        assert_allclose(10**chains if in_logs else chains, draws[name])
        mark = np.log10(best[name]) if in_logs else best[name]
        assert line(marginal, "mle")[0][0] == pytest.approx(mark)
    dots = np.vstack([chain.get_offsets().data for chain in fit.plot("pairs").axes[2].collections])
    dots = np.where(dots.min(axis=0) < 0, 10**dots, dots)
    assert_allclose(dots.T, [values.ravel() for values in draws.values()])


def test_a_sampled_marginal_has_the_draws_median_and_mean():
    fit, draws = sampled()
    ax = fit.plot("posterior", parameter="alpha", mark=None)
    x, y = ax.get_lines()[0].get_data()
    assert ax.collections[-1].get_segments()[0][0, 0] == pytest.approx(np.median(draws["alpha"]))
    assert np.trapezoid(x * y, x) == pytest.approx(draws["alpha"].mean(), rel=0.05)


EXPOSURE = np.log1p(14.2356**3)  # of the saved conjugate fit's four records, under Gamma(2, 10)


def test_a_conjugate_prior_and_posterior_are_their_gamma_laws():
    fit, posterior = bb.load(SAVED / "conjugate.nc"), stats.gamma(6, scale=1 / (10 + EXPOSURE))
    ax = fit.plot("prior")
    assert ax.get_xscale() == "log"
    x, y = line(ax, "posterior")
    assert_allclose(y, x * posterior.pdf(x))
    x, y = line(ax, "prior")
    assert_allclose(y, x * stats.gamma(2, scale=0.1).pdf(x), atol=0.04)

    ax = fit.plot("posterior", prob=0.9)
    x, y = ax.get_lines()[0].get_data()
    assert_allclose(y, posterior.pdf(x) * (x if ax.get_xscale() == "log" else 1))
    shaded = ax.collections[0].get_paths()[0].vertices[:, 0]
    assert_allclose([shaded.min(), shaded.max()], posterior.ppf([0.05, 0.95]), rtol=0.02)


def test_the_fan_of_records_is_the_beta_prime_law():
    fit = bb.load(SAVED / "conjugate.nc")
    with silenced():
        ax = fit.plot("records", steps=2, prob=0.9)
    assert_allclose(line(ax, "records"), [np.arange(1, 5), fit.data.values])
    for step in (1, 2):
        further = stats.betaprime(step, 6, scale=10 + EXPOSURE).ppf([0.05, 0.5, 0.95])
        lower, median, upper = np.expm1(EXPOSURE + further) ** (1 / 3)
        assert line(ax, "median")[1][step] == pytest.approx(median)
        assert_allclose(band_at(ax, 4 + step, 0), [lower, upper])


@pytest.mark.parametrize(("source", "shape", "rate"), [("prior", 2, 10), ("posterior", 6, None)])
def test_predictive_records_follow_the_beta_prime_law(source, shape, rate):
    paths = bb.load(SAVED / "conjugate.nc").plot(f"{source}_predictive").get_lines()[1:]
    first = np.log1p(np.array([path.get_ydata()[0] for path in paths]) ** 3)
    law = stats.betaprime(1, shape, scale=rate or 10 + EXPOSURE)
    assert stats.kstest(first, law.cdf).pvalue > 1e-3


def test_prior_predictive_curves_average_to_the_prior_survival():
    x = stats.lomax(2).ppf(np.linspace(0.01, 0.99, 50))
    with silenced():
        fit = bb.fit(x, "lomax", "eb", fixed={"scale": 1}, seed=1)
    curves = fit.plot("prior_predictive").get_lines()[1:]
    survived = np.array([np.interp(0.4, *curve.get_data()) for curve in curves])
    expected = (1 + np.log(1.4) / fit.hyper["rate"]) ** -fit.hyper["shape"]
    assert survived.mean() == pytest.approx(expected, abs=4 * survived.std() / 60**0.5)


def test_the_forest_of_a_lognormal_has_the_wald_interval_of_a_mean():
    logs, (_, ax) = stats.norm(3, 2).ppf(np.linspace(0.01, 0.99, 50)), plt.subplots()
    bb.compare(np.exp(logs), ["lognormal"], "mle").plot("forest", ax=ax, quantities="mu")
    interval, estimate = (each.get_xdata() for each in ax.get_lines())
    assert_allclose(estimate, 3, rtol=1e-6)
    assert_allclose(interval, stats.norm(3, logs.std() / 50**0.5).interval(0.95), rtol=1e-5)
    assert ax.get_legend().get_texts()[0].get_text() == "95% confidence"


def test_a_study_of_an_exponential_mean_draws_its_variance():
    law = bb.distribution("exponential", scale=2)
    study = bb.simulate(law, n=[5, 20], methods=["mle"], replicates=400, seed=1, progressbar=False)
    points, _, (bars,) = study.plot("mse", quantity="scale").containers[0]
    n, mse = (np.array(values, float) for values in points.get_data())
    error = np.sqrt((2 + 6 / n) / 400) * 4 / n
    assert_allclose(n, [5, 20])
    assert (np.abs(mse - 4 / n) < 4 * error).all()
    assert_allclose([np.ptp(bar[:, 1]) for bar in bars.get_segments()], 4 * error, rtol=0.4)


@pytest.mark.parametrize("kind", ["pdf", "cdf", "sf", "hazard", "cumhazard"])
def test_shapes_have_one_line_a_law(kind):
    x, y = line(bb.distribution("burr12", c=[1, 2], k=3).plot(kind), "c = 2")
    assert_allclose(y, function_of(stats.burr12(2, 3), kind, x))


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
