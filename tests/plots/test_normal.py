"""The Q-Q plot of raw data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb

VALUES = np.sort(np.random.default_rng(2).normal(100, 10, 40))


def drawn(sample):
    """The points, the line, and the ends of the band at each point."""
    ax = sample.plot("qq")
    (scores, values), (_, line) = (each.get_data() for each in ax.lines)
    x, y = ax.collections[0].get_paths()[0].vertices.T
    return scores, values, line, np.array([[f(y[x == s]) for s in scores] for f in (min, max)])


def test_a_complete_sample_has_the_exact_band_of_its_order_statistics():
    scores, values, line, band = drawn(bb.Sample(VALUES))
    rank = np.arange(1, 41)
    assert_allclose([scores, values], [stats.norm.ppf((rank - 0.5) / 40), VALUES])
    slope, centre = np.polyfit(scores, line, 1)
    quartiles = stats.norm.ppf([0.25, 0.75], centre, slope)
    assert_allclose(quartiles, np.quantile(VALUES, [0.25, 0.75], method="hazen"), rtol=1e-3)
    shares = stats.beta.ppf([[0.025], [0.975]], rank, 41 - rank)
    assert_allclose(band, stats.norm.ppf(shares, centre, slope))


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_random_censoring_widens_the_band_as_greenwood_does():
    rng = np.random.default_rng(1)
    lives, ends = rng.normal(100, 10, (2, 1500))
    times, failed = np.minimum(lives, ends), lives < ends
    scores, values, line, band = drawn(bb.Sample(times, event=failed))
    slope, centre = np.polyfit(scores, line, 1)
    peer = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf.confidence_interval()
    body = np.abs(scores) < 0.8
    widths = np.ptp(stats.norm.cdf(band, centre, slope), axis=0)
    expected = peer.high.evaluate(values) - peer.low.evaluate(values)
    assert_allclose(widths[body], expected[body], rtol=0.02)


def test_grouped_data_have_a_band_and_overlapping_intervals_say_why_not():
    grouped = bb.Sample.intervals([0, 2, 4, 6], [2, 4, 6, None], counts=[10, 30, 40, 20])
    scores, values, _, band = drawn(grouped)
    assert_allclose([stats.norm.cdf(scores), values], [[0.1, 0.4, 0.8], [2, 4, 6]], rtol=1e-6)
    assert (band[0] < band[1]).all()
    ax = bb.Sample.intervals([0, 1, 3, 0.5, 5], [1, 2, 4, 3.5, 6]).plot("qq")
    assert not ax.collections
    assert "no band" in ax.get_title()


def test_one_time_of_failure_is_refused():
    with pytest.raises(bb.InputError, match="two different times"):
        bb.Sample([3, 3, 5], event=[1, 1, 0]).plot("qq")
