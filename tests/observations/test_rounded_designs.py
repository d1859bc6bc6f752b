"""Rounded or grouped failures, where units also leave or arrive within the cells."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.observations.replicates import replicates

PEER, LAW = stats.weibull_min(2, scale=10), bb.distribution("weibull", shape=2, scale=10)


def quantiles(n, law=PEER):
    return law.ppf((np.arange(n) + 0.5) / n)


def rounded(values, step):
    return np.round(values / step) * step


def stopped(lives, failures, step):
    removed = [0] * (failures - 1) + [len(lives) - failures]
    first = rounded(np.sort(lives)[:failures], step)
    return bb.Sample.progressive(first, removed, resolution=step)


def ended(lives, end, recorded, step):
    time = np.where(lives < end, rounded(lives, step), recorded)
    return bb.Sample(time, event=lives < end, resolution=step)


def thinned(at, step):
    """The expected failures of 2,000 units, of which 1,000 are withdrawn at failure number `at`."""
    removed = 1000 * (np.arange(1000) == at)
    hazards = np.cumsum(1 / np.cumsum((1 + removed)[::-1])[::-1])
    return bb.Sample.progressive(rounded(10 * np.sqrt(hazards), step), removed, resolution=step)


def estimates(sample):
    return list(bb.fit(sample, "weibull", "mle").params.values())


@pytest.mark.parametrize("method", ["mle", "mps", "ad"])
@pytest.mark.parametrize("failures", [570, 630, 680])
def test_a_rounded_type_ii_test_is_fitted_wherever_in_its_cell_it_ends(failures, method):
    fit = bb.fit(stopped(quantiles(1000), failures, 2), "weibull", method)
    assert_allclose(list(fit.params.values()), [2, 10], rtol=0.01)
    assert "445 units that reached 9" in fit.notes[-1]


@pytest.mark.parametrize(("end", "recorded"), [(10, 10), (10.67, 10), (9.2, 10), (9.2, 9.2)])
def test_a_rounded_type_i_test_is_fitted_whether_or_not_its_end_was_rounded(end, recorded):
    assert_allclose(estimates(ended(quantiles(1000), end, recorded, 2)), [2, 10], rtol=0.004)


def test_intervals_cover_after_a_rounded_type_ii_test():
    rng, covered = np.random.default_rng(1), []
    for _ in range(150):
        fit = bb.fit(stopped(10 * rng.weibull(2, 1000), 680, 2), "weibull", "mle")
        ends = [fit.interval(name, prob=0.9) for name in ("shape", "scale")]
        covered.append([low < true < high for (low, high), true in zip(ends, (2, 10), strict=True)])
    assert np.mean(covered) > 0.85


@pytest.mark.parametrize("at", [540, 630])
def test_a_crowd_withdrawn_midway_is_placed_within_its_cell(at):
    fit = bb.fit(thinned(at, 1), "weibull", "mle")
    time = 10 * np.sqrt(np.sum(1 / (2000 - np.arange(at + 1))))
    assert fit.data.to_frame()["lower"].iloc[-1] == pytest.approx(time, abs=0.04)
    assert fit.data.time[-1] == 6
    assert "placed by the pace" in fit.notes[-1]


@pytest.mark.parametrize("sample", [stopped(quantiles(1000), 680, 5), thinned(600, 3)])
def test_a_step_too_coarse_to_place_a_crowd_warns(sample):
    with pytest.warns(bb.BayesBurrWarning, match="coarse.*true time"):
        bb.fit(sample, "weibull", "mle")


def scattered(units, step):
    """Random censoring, with both kinds of time rounded, and its expected counts."""
    lives, ends = np.meshgrid(quantiles(2000), 1 + (np.arange(100) + 0.5) / 5)
    pairs = rounded(np.minimum(lives, ends), step).ravel(), (lives < ends).ravel()
    (time, failed), counts = np.unique(pairs, axis=1, return_counts=True)
    counts = np.rint(units * counts / lives.size)
    return bb.Sample(time, event=failed > 0, counts=counts, resolution=step)


def test_scattered_withdrawals_warn_once_their_slight_bias_matters():
    with pytest.warns(bb.BayesBurrWarning, match="rival the standard errors"):
        estimates(scattered(100_000, 2))


def test_a_fine_step_and_scattered_withdrawals_are_left_alone():
    for sample in scattered(3000, 2), stopped(quantiles(1000), 680, 0.1):
        assert_array_equal(sample.to_frame()["lower"][~sample.event], sample.time[~sample.event])
        assert_allclose(estimates(sample), [2, 10], rtol=0.01)


@pytest.mark.parametrize(
    "sample",
    [stopped(quantiles(1000), 680, 2), thinned(540, 1), ended(quantiles(1000), 10.4, 10.4, 2)],
)
def test_moved_withdrawals_are_saved_as_they_were_recorded(sample, tmp_path):
    (fit := bb.fit(sample, "weibull", "mle")).save(tmp_path / "fit.nc")
    loaded = bb.load(tmp_path / "fit.nc")
    assert loaded.data.to_frame().equals(sample.to_frame())
    assert_array_equal(loaded.data.time, sample.time)
    assert (repr(loaded.data), loaded.notes) == (repr(sample), fit.notes)


def test_survivors_at_zero_are_no_crowd():
    lives = quantiles(1000, stats.expon(scale=5))
    time, event = np.append(np.round(lives), np.zeros(900)), np.arange(1900) < 1000
    sample = bb.Sample(time, event=event, resolution=1)
    assert not sample.to_frame()["lower"][1000:].any()
    assert_allclose(estimates(sample), [1, 5], rtol=0.01)


def test_replicates_of_a_rounded_type_ii_test_end_alike():
    batch = replicates(stopped(quantiles(1000), 630, 2), LAW, 200, np.random.default_rng(1))
    running = batch.right_censored & (batch.count > 0)
    assert (batch.lower[running] == 9).all()
    assert batch.count[running].mean() == pytest.approx(1000 * PEER.sf(9), rel=0.01)


def test_a_test_of_fit_keeps_a_cell_that_ends_with_the_test():
    fit = bb.fit(ended(quantiles(1000), 9, 9, 2), "weibull", "mle")
    assert fit.gof().loc["KS", "value"] < 0.002


@pytest.mark.parametrize(("name", "edge", "right"), [("entry", 6, 5.5), ("cutoff", 12, 12.5)])
def test_a_window_on_the_grid_warns_if_its_cell_was_seen_whole(name, edge, right):
    lives, side = quantiles(1000), np.sign(edge - right)
    whole, half = (np.round(lives[side * lives > side * end]) for end in (right, edge))
    with pytest.warns(bb.BayesBurrWarning, match=f"give {name}={right}"):
        estimates(bb.Sample(whole, resolution=1, **{name: edge}))
    for values, end in (whole, right), (half, edge):
        found = estimates(bb.Sample(values, resolution=1, **{name: end}))
        assert_allclose(found, [2, 10], rtol=0.01)


def crossed():
    """Every pairing of the quantiles of a life and of an independent time."""
    return (each.ravel() for each in np.meshgrid(quantiles(400), (np.arange(100) + 0.5) / 5))


def designs():
    life, other = crossed()
    failed, start = life < other, np.floor(life / 2) * 2
    late, early = life > other / 4, life < 3 + 2 * other

    def inspected(lower, upper):
        return bb.Sample.intervals(np.where(failed, lower, other), np.where(failed, upper, np.inf))

    both = np.round(np.minimum(life, other + 0.5))
    return {
        "random": ended(life, other, other, 1),
        "both rounded": bb.Sample(both, event=life < other + 0.5, resolution=1),
        "type I": ended(quantiles(2000), 10.4, 10.4, 2),
        "small type I": ended(quantiles(400), 10.4, 10.4, 1),
        "inspections": inspected(start, start + 2),
        "a last look": inspected(start, np.minimum(start + 2, other)),
        "exact at first": inspected(*(np.where(life < 2, life, start + k) for k in (0, 2))),
        "entries": bb.Sample(np.round(life[late]), entry=other[late] // 1 / 4, resolution=1),
        "cutoffs": bb.Sample(np.round(life[early]), cutoff=3 + 2 * other[early], resolution=1),
    }


@pytest.mark.filterwarnings("ignore:.*(such ties|rival the standard errors)")  # pairing makes both
@pytest.mark.parametrize("name", designs())
def test_plots_of_grouped_failures_follow_the_law(name):
    fit = bb.fit(designs()[name], "weibull", "mle")
    histogram, pp = Figure().subplots(2)
    (bars,) = (patch for patch in fit.plot("pdf", histogram).patches if hasattr(patch, "get_data"))
    heights, edges, _ = bars.get_data()
    assert_allclose(heights, np.diff(PEER.cdf(edges)) / np.diff(edges), atol=0.005)
    assert np.isin(edges[edges > 2][:-1] % 1, [0, 0.5]).all()
    (points,) = (line for line in fit.plot("pp", pp).lines if line.get_label() == "data")
    assert_allclose(*points.get_data(), atol=0.006)


@pytest.mark.parametrize("exact_below", [True, False])
def test_replicates_are_exact_at_the_ages_at_which_the_data_are(exact_below):
    lives = quantiles(80)
    exact, start = (lives < 8) == exact_below, np.floor(lives / 4) * 4
    sample = bb.Sample.intervals(np.where(exact, lives, start), np.where(exact, lives, start + 4))
    batch = replicates(sample, LAW, 500, np.random.default_rng(1))
    assert_array_equal(batch.exact, (batch.upper <= 8) == exact_below)
    assert set(batch.upper[~batch.exact] - batch.lower[~batch.exact]) == {4}
    assert batch.exact.mean() == pytest.approx(exact.mean(), abs=0.015)
