"""The numbers drawn for censored, truncated, tied and long samples, against SciPy and by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import bayesburr as bb
from bayesburr.common.errors import silenced
from tests.plots.test_plots import band_at, line
from tests.reference import peer_table

CURVES = ["pdf", "cdf", "sf", "hazard", "cumhazard"]
TRUTH = stats.weibull_min(2, scale=10)
FAILURES = [7, 62, 174, 340, 562, 840]
FEW = bb.Sample([*FAILURES, 1000], event=[1] * 6 + [0], counts=[1] * 6 + [1694])
INSPECTED = bb.Sample.intervals([0, 100, 200, 300], [100, 200, 300, None], counts=[4, 9, 11, 24])
WINDOWS = [(0, np.inf), (17, np.inf), (0, 13), (5, 12)]


def fitted(data, family="weibull", method="mle", **options):
    with silenced():
        return bb.fit(data, family, method, seed=1, **options)


def middles(n):
    return (np.arange(n) + 0.5) / n


def within(law, entry=0, cutoff=np.inf):
    """The functions of a frozen SciPy law, given a value in the window."""
    mass = law.sf(entry) - law.sf(cutoff)

    def sf(x):
        return (law.sf(x) - law.sf(cutoff)) / mass

    return {
        "pdf": lambda x: law.pdf(x) / mass,
        "cdf": lambda x: 1 - sf(x),
        "sf": sf,
        "hazard": lambda x: law.pdf(x) / law.sf(x),
        "cumhazard": lambda x: -special.xlogy(1, sf(x)),
        "ppf": lambda p: law.isf(law.sf(entry) - p * mass),
    }


def ideal(n, entry=0, cutoff=np.inf, law=TRUTH):
    return bb.Sample(within(law, entry, cutoff)["ppf"](middles(n)), entry=entry, cutoff=cutoff)


def weibull_of(fit):
    return stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])


def kaplan_meier(time, failed, entry=0):
    at = np.unique(time[failed])
    survived = [1 - (failed & (time == t)).sum() / ((entry < t) & (t <= time)).sum() for t in at]
    return at, np.cumprod(survived)


def steps(ax, label):
    """The time of each step of a staircase, and the height after it."""
    return tuple(values[2:-1:2] for values in line(ax, label))


@pytest.mark.parametrize("n", [2000, 200, 30_000])
def test_perfect_data_with_a_heavy_tail_lie_on_the_diagonal(n):
    x = stats.burr12(2, 0.8).ppf(middles(n))
    fit = fitted(x, "burr12", fixed={"scale": 1})
    law = stats.burr12(fit.params["c"], fit.params["k"])
    quantiles, seen = line(fit.plot("qq"), "data")
    shares = middles(n)[np.searchsorted(x, seen)]
    assert (seen[0], seen[-1]) == (x[0], x[-1])
    assert_allclose(quantiles, law.ppf(shares), rtol=1e-6)
    assert_allclose(quantiles, seen, rtol=0.02)
    assert_allclose(line(fit.plot("pp"), "data"), [law.cdf(seen), shares], rtol=1e-6)


@pytest.mark.parametrize(("n", "entry"), [(3, 0), (3, 17), (700, 17)])
def test_a_posteriors_quantiles_are_its_medians_even_where_they_have_no_mean(n, entry):
    sample = ideal(n, entry, law=stats.lomax(0.5))
    fit = fitted(sample, "lomax", "eb", fixed={"scale": 1})
    k = stats.gamma(fit.posterior["shape"], scale=1 / fit.posterior["rate"])
    quantiles, seen = line(fit.plot("qq"), "data")
    shares = middles(n)[np.searchsorted(sample.time, seen)]
    assert_allclose(quantiles, (1 + entry) * (1 - shares) ** (-1 / k.median()) - 1, rtol=1e-6)


@pytest.mark.parametrize(
    ("paper", "height"),
    [
        ("weibull", stats.gumbel_l.ppf),
        ("lognormal", stats.norm.ppf),
        ("loglogistic", stats.logistic.ppf),
    ],
)
def test_paper_with_six_failures_among_1700(paper, height):
    ax = (fit := fitted(FEW)).plot("paper", paper=paper)
    assert_allclose(line(ax, "data"), [FAILURES, height((np.arange(6) + 0.5) / 1700)])
    x, y = line(ax, "Weibull")
    assert_allclose(y, height(weibull_of(fit).cdf(x)))
    percents = np.array([float(label.get_text()) for label in ax.get_yticklabels()])
    assert len(percents) >= 3
    assert_allclose(ax.get_yticks(), height(percents / 100))


@pytest.mark.parametrize(("entry", "cutoff"), WINDOWS[1:])
def test_probability_plots_of_truncated_data_take_nothing_from_the_fit(entry, cutoff):
    fit = fitted(sample := ideal(40, entry, cutoff), fixed={"shape": 1.5})
    law, x = within(weibull_of(fit), entry, cutoff), sample.time
    assert_allclose(line(fit.plot("pp"), "data"), [law["cdf"](x), middles(40)], rtol=1e-6)
    assert_allclose(line(fit.plot("qq"), "data"), [law["ppf"](middles(40)), x], rtol=1e-6)
    ax = fit.plot("paper")
    assert_allclose(line(ax, "data"), [x, stats.gumbel_l.ppf(middles(40))], atol=1e-6)
    grid, heights = line(ax, "Weibull")
    assert_allclose(heights, stats.gumbel_l.ppf(law["cdf"](grid)), atol=1e-6)
    assert "given a value" in ax.get_ylabel()


@pytest.mark.parametrize("kind", CURVES)
@pytest.mark.parametrize(("entry", "cutoff"), WINDOWS)
def test_compared_fits_and_their_data_are_given_the_same_window(entry, cutoff, kind):
    sample = ideal(40, entry, cutoff)
    fits = {
        "flat": fitted(sample, fixed={"shape": 1.5}),
        "steep": fitted(sample, fixed={"shape": 3}),
    }
    ax = bb.compare(fits, quantities=[]).plot(kind)
    for label, fit in fits.items():
        x, y = line(ax, f"{label}, mle")
        assert_allclose(y, within(weibull_of(fit), entry, cutoff)[kind](x), rtol=1e-6, atol=1e-12)
    assert_data(ax, ax.get_legend().get_texts()[0].get_text(), kind, sample.time)
    assert ("given" in ax.get_ylabel()) == (kind != "hazard" and (entry, cutoff) != WINDOWS[0])


def assert_data(ax, label, kind, x):
    """The artist with this label shows these values, all of them failures."""
    if kind == "pdf":
        heights, edges, _ = next(p for p in ax.patches if p.get_label() == label).get_data()
        assert_allclose(heights, np.histogram(x, edges, density=True)[0], rtol=1e-6)
    elif kind == "hazard":
        assert_allclose(line(ax, label)[0], x)
    else:
        sf = 1 - np.arange(1, len(x)) / len(x)
        times, heights = steps(ax, label)
        assert_allclose(times, x)
        expected = {"sf": sf, "cdf": 1 - sf, "cumhazard": -np.log(sf)}[kind]
        assert_allclose(heights[:-1], expected, rtol=1e-6)


@pytest.mark.parametrize("kind", CURVES)
def test_fits_to_different_data_are_each_drawn_beside_their_own(kind):
    samples = {"short": ideal(20), "long": ideal(30, law=stats.weibull_min(3, scale=40))}
    samples["late"] = ideal(25, 12)
    fits = {label: fitted(sample) for label, sample in samples.items()}
    ax = bb.compare(fits, quantities=[]).plot(kind)
    curves = ax.get_lines()[-3:]
    for curve, (label, fit), entry in zip(curves, fits.items(), [0, 0, 12], strict=True):
        x, y = curve.get_data()
        assert_allclose(y, within(weibull_of(fit), entry)[kind](x), rtol=1e-6, atol=1e-12)
        assert ("above 12" in curve.get_label()) == (entry > 0 and kind != "hazard")
        assert_data(ax, f"data of {label}, mle", kind, samples[label].time)
    if kind != "pdf":
        assert [a.get_color() for a in ax.get_lines()[:3]] == [a.get_color() for a in curves]
    assert ax.get_xlim()[1] > samples["long"].time.max()


def test_data_in_different_units_share_no_axis():
    fits = [fitted(bb.Sample([1, 2, 4], unit=unit)) for unit in ("hours", "days")]
    with pytest.raises(bb.InputError, match="different units"):
        bb.compare(fits, quantities=[]).plot("sf")


@pytest.mark.parametrize("kind", ["sf", "cdf", "cumhazard"])
def test_the_wald_band_of_a_truncated_exponential(kind):
    ax = fitted(sample := ideal(30, 17), "exponential").plot(kind, prob=0.9)
    x = line(ax, "Exponential")[0][60]
    used = (x - 17) / np.mean(sample.time - 17) * np.exp(stats.norm.ppf([0.05, 0.95]) / 30**0.5)
    expected = {"sf": np.exp(-used), "cdf": 1 - np.exp(-used), "cumhazard": used}[kind]
    assert_allclose(band_at(ax, x), np.sort(expected), rtol=1e-4)


def test_the_survival_of_a_posterior_given_the_entry():
    fit = fitted(ideal(30, 17), "lomax", "eb", fixed={"scale": 1})
    ax, (shape, rate) = fit.plot("sf", prob=0.9), fit.posterior.values()
    x, y = line(ax, "Lomax")
    exposure = np.log((1 + x) / 18)
    assert_allclose(y, (1 + exposure / rate) ** -shape, rtol=1e-6)
    k = stats.gamma(shape, scale=1 / rate).ppf([0.95, 0.05])
    assert_allclose(band_at(ax, x[60]), np.exp(-k * exposure[60]))


def test_late_entry_censoring_ties_and_counts_in_the_staircase():
    time, failed = np.array([3, 4, 4, 6, 7, 9, 9, 30]), np.array([1, 1, 0, 1, 0, 1, 0, 1], bool)
    entry, counts = np.array([1, 2, 1, 3, 5, 2, 6, 0]), [1, 2, 3, 1, 2, 1, 4, 0]
    sample = bb.Sample(time, event=failed, entry=entry, counts=counts)
    at, survival = kaplan_meier(*(np.repeat(column, counts) for column in (time, failed, entry)))
    for ax in (sample.plot("sf"), fitted(sample).plot("sf")):
        assert_allclose(steps(ax, "Kaplan-Meier"), [at, survival])
        assert_allclose(line(ax, "censored"), [[4, 7, 9], survival[1:]])
        assert_allclose(line(ax, "Kaplan-Meier")[0][[0, -1]], [1, 9])


def test_a_unit_that_fails_before_any_other_enters_does_not_end_the_curve():
    sample = bb.Sample([2, 5, 6, 8, 9], entry=[1, 3, 3, 4, 4])
    ax = fitted(sample).plot("sf")
    assert_allclose(steps(ax, "Kaplan-Meier, 4 of 5 units"), [[5, 6, 8, 9], [0.75, 0.5, 0.25, 0]])
    assert "above 3" in ax.get_ylabel()


def test_a_value_beyond_every_other_cutoff_does_not_take_all_the_mass():
    ax = bb.Sample([1, 2, 3, 9], cutoff=[5, 5, 5, 10]).plot("sf")
    assert_allclose(steps(ax, "Turnbull, 3 of 4 units")[1], [2 / 3, 1 / 3, 0], atol=1e-7)


def test_a_unit_that_enters_as_another_leaves_is_no_gap():
    ax = bb.Sample([1, 3, 5], event=[1, 0, 1], entry=[0, 0, 3]).plot("sf")
    assert_allclose(steps(ax, "Kaplan-Meier"), [[1, 5], [0.5, 0]])


def test_inspections():
    fit, cdf = fitted(INSPECTED), np.array([4, 13, 24]) / 48
    assert_allclose(steps(fit.plot("cdf"), "Turnbull"), [[100, 200, 300], cdf])
    assert_allclose(line(fit.plot("qq"), "data"), [weibull_of(fit).ppf(cdf), [100, 200, 300]])
    heights, edges, _ = fit.plot("pdf").patches[0].get_data()
    assert_allclose(edges, [0, 100, 200, 300])
    assert_allclose(heights, np.diff(cdf, prepend=0) / 100)


def rounded(law, step, n=3000):
    return np.round(law.ppf(middles(n)) / step) * step


def test_the_histogram_of_rounded_values_has_no_comb():
    heights, edges, _ = bb.Sample(rounded(stats.norm(30, 4), 1)).plot("kde").patches[0].get_data()
    assert_allclose(heights, np.diff(stats.norm(30, 4).cdf(edges)) / np.diff(edges), atol=1e-3)


def test_the_kernels_of_a_complete_sample_are_scipys_in_log_time():
    x, y = line(ideal(50).plot("kde"), "kernel estimate")
    assert_allclose(y, stats.gaussian_kde(np.log(ideal(50).time))(np.log(x)) / x)


LONG = ideal(1500).time


@pytest.mark.parametrize(
    ("sample", "entry", "end"),
    [
        (ideal(1500, 8), 8, 30),
        (bb.Sample(np.minimum(LONG, 13), event=LONG < 13), 0, 13),
        (bb.Sample(rounded(TRUTH, 1)[10:]), 0, 30),
    ],
    ids=["truncated", "censored", "rounded"],
)
def test_kernels_keep_their_height_at_the_ends_of_the_watch(sample, entry, end):
    x, y = line(sample.plot("kde"), "kernel estimate")
    expected = within(TRUTH, entry)["pdf"](x)
    assert entry <= x[0] < x[-1] <= 1.2 * end
    assert np.abs(y - expected).max() < 0.15 * expected.max()


@pytest.mark.parametrize(
    "sample",
    [
        ideal(2000, 50, law=stats.expon(scale=10)),
        bb.Sample.intervals([0, 1, 2, 3], [1, 2, 3, None], counts=[1000, 900, 810, 7290]),
    ],
    ids=["truncated", "inspected"],
)
def test_a_constant_hazard_keeps_total_time_on_test_on_the_diagonal(sample):
    assert_allclose(*line(sample.plot("ttt"), "data"), atol=2e-3)


@pytest.mark.parametrize("n", [4, 7, 12, 20, 5000])
def test_the_box_holds_the_samples_quartiles(n):
    outline, *_, median, _ = ideal(n).plot("box").get_lines()
    first, third = np.unique(outline.get_xdata())
    expected = np.quantile(ideal(n).time, [0.25, 0.5, 0.75], method="averaged_inverted_cdf")
    assert_allclose([first, median.get_xdata()[0], third], expected)


def test_the_box_tells_the_share_censored_from_the_share_that_fails():
    title = bb.Sample([1, 2, 3], event=[0, 1, 0], counts=[1680, 1, 19]).plot("box").get_title()
    assert "99.94% are censored (1,699 of 1,700)" in title
    assert "reaches 5.0%" in title


def test_the_box_of_the_bearing_cages():
    table = peer_table("bearing_cage")
    sample = bb.Sample(table["hours"], event=table["status"], counts=table["count"])
    assert "99.6% are censored" in sample.plot().axes[2].get_title()


def test_a_few_failures_fill_the_picture():
    posterior = fitted(FEW, "lomax", "eb", fixed={"scale": 1000})
    for ax in (FEW.plot("sf"), fitted(FEW).plot("sf"), posterior.plot("posterior_predictive")):
        assert_allclose(steps(ax, "Kaplan-Meier"), [FAILURES, 1 - np.arange(1, 7) / 1700])
        assert 0.98 < ax.get_ylim()[0] < 1694 / 1700


def test_a_steep_law_is_resolved_and_does_not_flatten_its_data():
    law = stats.weibull_min(300, scale=400)
    sample = bb.Sample([*law.ppf(middles(20)), 50], event=[1] * 20 + [0])
    ax = bb.compare([fitted(sample), fitted(ideal(20, 20))], quantities=[]).plot("cdf")
    assert np.diff(line(ax, "weibull, mle")[1]).max() < 0.1
    assert fitted(sample).plot("cumhazard").get_ylim()[1] < 30


def test_the_profile_of_a_scale_far_beyond_the_data_reaches_its_limit():
    scale, drop = fitted(FEW).plot("profile", parameter="scale").get_lines()[0].get_data()

    def best(scale):
        def loss(shape):
            law = stats.weibull_min(shape, scale=scale)
            return -law.logpdf(FAILURES).sum() - 1694 * law.logsf(1000)

        return -optimize.minimize_scalar(loss, bounds=(0.01, 3)).fun

    assert_allclose(
        drop[::8], [best(s) - best(scale[drop.argmax()]) for s in scale[::8]], atol=1e-4
    )
    assert max(drop[0], drop[-1]) < -stats.chi2(1).ppf(0.95) / 2


@pytest.mark.parametrize(
    ("n", "entry", "end"), [(200, 0, 3), (200, 40, 90), (10**7, 0, 1e-5), (10**7, 40, 40.001)]
)
def test_predictive_curves_have_the_mean_and_spread_of_the_design(n, entry, end):
    share = 1 - (1 + entry) / (1 + end)
    times = (1 + entry) / (1 - share * middles(failures := round(n * share))) - 1
    rows = {"event": [1] * failures + [0], "counts": [1] * failures + [n - failures]}
    fit = fitted(bb.Sample([*times, end], entry=entry, **rows), "lomax", "eb", fixed={"scale": 1})
    curves = fit.plot("posterior_predictive").get_lines()[-60:]
    assert all(tuple(c.get_xydata()[0]) == (entry, 1) for c in curves)
    assert_allclose([c.get_xdata()[-1] for c in curves], end)

    shape, rate = fit.posterior.values()
    mean, square = ((1 - power * np.log1p(-share) / rate) ** -shape for power in (1, 2))
    spread = np.sqrt(square - mean**2 + (mean - square) / n)
    survived = [c.get_ydata()[-1] for c in curves]
    assert np.mean(survived) == pytest.approx(mean, abs=4 * spread / 60**0.5)
    assert np.std(survived) == pytest.approx(spread, rel=0.35)
