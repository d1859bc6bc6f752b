import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from tests.data import mixed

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
