"""The pictures of a tail, and of a window."""

import numpy as np
import pytest
from scipy import stats

import bayesburr as bb
from tests.storage.kinds import SAVED

VALUES = np.sort(np.random.default_rng(1).exponential(2, 40))
FIT, MEAN = bb.fit(VALUES, "exponential", "mle"), VALUES.mean()
SHARES = (np.arange(40) + 0.5) / 40


def lines(ax):
    return [np.array(line.get_data(), float) for line in ax.lines]


def test_return_levels():
    data, (period, level) = lines(FIT.plot("return_level", period=500))
    assert data == pytest.approx(np.array([1 / (1 - SHARES), VALUES]))
    assert [period[-1], *level] == pytest.approx([500, *MEAN * np.log(period)])


@pytest.mark.slow
def test_survival_on_log_axes():
    data, (x, sf) = lines(ax := FIT.plot("tail"))
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert [*data[1], *sf] == pytest.approx([*1 - SHARES, *np.exp(-x / MEAN)])


@pytest.mark.slow
@pytest.mark.parametrize("cap", [np.inf, 3.0])
def test_mean_excess(cap):
    seen = np.minimum(VALUES, cap)
    fit = bb.fit(bb.Sample(seen, event=cap > VALUES), "exponential", "mle")
    (at, excess), (x, line) = lines(fit.plot("mean_excess"))
    scale = fit.params["scale"]
    assert excess == pytest.approx([(seen[seen > u] - u).mean() for u in at])
    assert line == pytest.approx(scale * (1 - np.exp((x - cap) / scale)))


@pytest.mark.slow
def test_gumbel_paper():
    data, _ = lines(ax := FIT.plot("paper", paper="gumbel"))
    assert ax.get_xscale() == "linear"
    assert data[1] == pytest.approx(stats.gumbel_r.ppf(SHARES))


@pytest.mark.slow
def test_a_window_of_censored_data_rescales_kaplan_meier():
    ends = np.random.default_rng(2).exponential(5, 40)
    time, event = np.minimum(VALUES, ends), ends > VALUES
    fit = bb.fit(bb.Sample(time, event=event), "exponential", "mle")
    steps, *_, (x, line) = lines(ax := fit.given(0.5, 3).plot("cdf"))
    own = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).cdf.evaluate
    for cdf, at, drawn in [
        (own, [1, 2], np.interp([1, 2], *steps)),
        (stats.expon(scale=fit.params["scale"]).cdf, x, line),
    ]:
        assert drawn == pytest.approx((cdf(at) - cdf(0.5)) / (cdf(3) - cdf(0.5)), abs=1e-6)
    assert "(0.5, 3]" in ax.get_ylabel()


@pytest.mark.slow
def test_the_mean_excess_of_a_posterior_is_its_median():
    fit = bb.load(SAVED / "format2/bayes.nc")
    _, (x, line) = lines(fit.plot("mean_excess"))[:2]
    cap, at = fit.data.time.max(), x[5]

    def excess(law):
        return (law.restricted_mean(cap) - law.restricted_mean(at)) / law.sf(at)

    assert line[5] == pytest.approx(fit.estimate(excess, loss=bb.Absolute()))
