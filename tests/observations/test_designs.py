"""Replicates against the known laws of the designs that they should follow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.observations.replicates import replicates
from tests.observations import mixed

LAW, PEER = bb.distribution("weibull", shape=2, scale=10), stats.weibull_min(2, scale=10)
INF = np.inf


def drawn(sample, count=4000, law=LAW):
    batch = replicates(sample, law, count, np.random.default_rng(1))
    assert (batch.count.sum(axis=1) == sample.n).all()
    return batch


def mean_count(batch, where):
    return (batch.count * where).sum(axis=1).mean()


@pytest.mark.parametrize(
    "sample",
    [
        bb.Sample.progressive([1, 2, 3], [0, 0, 7]),
        bb.Sample([3, 3, 1, 2], event=[0, 1, 1, 1], counts=[7, 1, 1, 1]),
        bb.Sample.intervals([1, 2, *[3] * 8], [1, 2, 3, *[None] * 7]),
    ],
)
def test_a_type_ii_test_stops_at_the_same_failure(sample):
    batch = drawn(sample)
    assert ((batch.count * batch.exact).sum(axis=1) == 3).all()
    last = batch.lower.max(axis=1, where=batch.exact, initial=0)
    assert_array_equal(batch.lower[batch.right_censored], last)
    assert stats.kstest(PEER.cdf(last), stats.beta(3, 8).cdf).pvalue > 0.01


@pytest.mark.parametrize("entry", [0, 12])
def test_progressive_failures_have_their_expected_hazards(entry):
    time, event = np.array([1, 2, 3, 1, 3]) + entry, [1, 1, 1, 0, 0]
    batch = drawn(bb.Sample(time, event=event, counts=[1, 1, 1, 4, 2], entry=entry))
    hazards = PEER.logsf(entry) - PEER.logsf(batch.lower[batch.exact].reshape(-1, 3))
    assert_allclose(hazards.mean(axis=0), np.cumsum([1 / 9, 1 / 4, 1 / 3]), rtol=0.04)


def test_survivors_among_millions_stay_counted():
    sample = bb.Sample([0.004, 0.009, 0.01], event=[1, 1, 0], counts=[1, 1, 10**7])
    batch = drawn(sample)
    assert batch.lower.shape[1] < 40
    assert mean_count(batch, batch.exact) == pytest.approx(sample.n * PEER.cdf(0.01), rel=0.02)
    shares = PEER.cdf(batch.lower[batch.exact]) / PEER.cdf(0.01)
    assert stats.kstest(shares, "uniform").pvalue > 0.01


def test_a_bootstrap_of_nine_failures_among_ten_million():
    time = [0.2, 0.5, 1, 3, 7, 20, 55, 130, 400, 1500]
    sample = bb.Sample(time, event=[1] * 9 + [0], counts=[1] * 9 + [10**7])
    shapes = bb.fit(sample, "weibull", "mle", seed=1).bootstrap(999).table["shape"]
    # Given d failures so early, d times the shape over its estimate is gamma.
    rng = np.random.default_rng(1)
    d = np.maximum(rng.poisson(9, 10**5), 1)
    expected = np.quantile(0.190618 * d / rng.gamma(d), [0.1, 0.5, 0.9])
    assert_allclose(shapes.quantile([0.1, 0.5, 0.9]), expected, rtol=0.06)


def test_a_common_follow_up_runs_from_each_entry():
    entry = np.array([0, 1, 2, 3.5])
    batch = drawn(bb.Sample(entry + np.array([5, 2, 5, 4]), event=[0, 1, 0, 1], entry=entry))
    assert_allclose((batch.lower - batch.entry)[batch.right_censored], 5)
    expected = (PEER.sf(entry + 5) / PEER.sf(entry)).sum()
    assert mean_count(batch, batch.right_censored) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("late", [0, 1])
def test_a_common_schedule_keeps_the_looks_that_found_nothing(late):
    ends, entry = ([0, 6, 8, 2], [2, 8, None, 4]), [0, 0, 0, 2 * late]
    batch = drawn(bb.Sample.intervals(*ends, counts=[2, 5, 90, 3], entry=entry))
    real = batch.count > 0
    assert set(batch.upper[real]) == {2, 4, 6, 8, INF}
    found = [mean_count(batch, batch.upper == look) for look in (4, 6, 8)]
    units = 97 + 3 / PEER.sf(2 * late)
    assert_allclose(found, units * np.diff(PEER.cdf([2, 4, 6, 8])), rtol=0.02)


def test_a_life_table_withdraws_its_share_at_each_look():
    counts = np.array([20, 40, 10, 30]) * 10**6
    batch = drawn(bb.Sample.intervals([0, 5, 5, 10], [5, None, 10, None], counts=counts), 20)
    withdrawn = mean_count(batch, batch.right_censored & (batch.lower == 5))
    assert withdrawn == pytest.approx(1e8 * PEER.sf(5) / 2, rel=1e-3)


def test_units_that_were_looked_at_once_keep_their_looks():
    batch = drawn(bb.Sample.intervals([0, 6, 0, 14], [4, None, 11, None]))
    assert (np.sort(batch.time) == [4, 6, 11, 14]).all()
    assert not (batch.exact | batch.interval_censored).any()
    expected = PEER.cdf([4, 6, 11, 14]).sum()
    assert mean_count(batch, batch.left_censored) == pytest.approx(expected, rel=0.02)


def test_a_detection_limit_hides_the_values_below_it():
    batch = drawn(bb.Sample.intervals([0, 7, 9, 15], [6, 7, 9, 15], counts=[3, 1, 1, 1]))
    assert set(batch.upper[batch.left_censored]) == {6}
    assert batch.lower[batch.exact].min() > 6
    assert mean_count(batch, batch.left_censored) == pytest.approx(6 * PEER.cdf(6), rel=0.03)


def test_units_with_their_own_looks_keep_their_pace():
    rng = np.random.default_rng(1)
    pace, lives = rng.uniform(1, 6, 400), PEER.rvs(400, random_state=rng)
    looks = np.ceil(lives / pace)
    batch = drawn(bb.Sample.intervals((looks - 1) * pace, looks * pace), 50)
    widths = (batch.upper - batch.lower)[batch.interval_censored]
    assert widths.mean() == pytest.approx(pace[looks > 1].mean(), rel=0.05)
    assert mean_count(batch, batch.left_censored) == pytest.approx(PEER.cdf(pace).sum(), rel=0.25)


def test_replicates_of_rounded_values_are_rounded_alike():
    batch = drawn(bb.Sample([0, 4, 8, 8, 12] * 10, resolution=4))
    found = [mean_count(batch, batch.upper == top) for top in (2, 6, 10, 14)]
    assert_allclose(found, 50 * np.diff(PEER.cdf([0, 2, 6, 10, 14])), rtol=0.04)


def test_every_kind_of_row_stays_in_its_window_under_a_column_of_laws():
    laws = bb.distribution("weibull", shape=2, scale=np.geomspace(0.1, 10, 500)[:, None])
    batch = drawn(mixed.SAMPLE, 500, laws)
    assert ((batch.lower >= batch.entry) | batch.left_censored).all()
    assert ((batch.upper <= batch.cutoff) | batch.right_censored).all()
    assert ((batch.lower <= batch.upper) & (batch.upper > batch.entry)).all()
