"""Tail measures and windows, against closed forms and SciPy's quadrature of SciPy's laws."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import bayesburr as bb

BURR = bb.distribution("burr12", c=2, k=3, scale=1000)
CURED = bb.distribution(bb.cured("exponential"), scale=2, cured=0.3)


def test_reference_values_of_burr_xii():
    assert BURR.VaR(0.99) == BURR.ppf(0.99) == pytest.approx(1908.294745, abs=1e-6)
    assert BURR.return_level(100) == pytest.approx(1908.294745, abs=1e-6)
    assert BURR.TVaR(0.99) == BURR.tail_mean(0.99) == pytest.approx(2377.232132, abs=1e-6)
    assert BURR.layer(0, 1000) == pytest.approx(544.524311, abs=1e-6)


@pytest.mark.parametrize("scale", [3.0, 1e-9, 1e12])
def test_lomax_in_closed_form(scale):
    k, q = np.array([[1.05], [2.5]]), np.array([0, 0.5, 1 - 1e-12])
    law, edge = bb.distribution("lomax", k=k, scale=scale), scale * ((1 - q) ** (-1 / k) - 1)
    assert law.tail_mean(q) == pytest.approx(edge + (scale + edge) / (k - 1), rel=1e-8, abs=0)
    a, limit = np.array([0, 2, 1e6]), np.array([1, np.inf, 1e6])
    paid = scale * ((1 + a) ** (1 - k) - (1 + a + limit) ** (1 - k)) / (k - 1)
    assert law.layer(a * scale, limit * scale) == pytest.approx(paid, rel=1e-8, abs=0)


def test_infinite_where_they_should_be():
    heavy = bb.distribution("lomax", k=1, scale=1)
    assert heavy.tail_mean(0.9) == heavy.layer(5) == BURR.tail_mean(1) == np.inf
    assert heavy.layer(5, 6) == pytest.approx(np.log(2))
    assert heavy.given(below=9).mean() == pytest.approx((np.log(10) - 0.9) / 0.9)
    assert heavy.given(below=9).tail_mean(1) == 9
    assert CURED.tail_mean(0.1) == CURED.layer(1) == CURED.return_level(4) == np.inf
    assert CURED.given(above=1).mean() == np.inf
    assert CURED.layer(0, 50) == pytest.approx(15 + 1.4 * (1 - np.exp(-25)))
    assert CURED.given(below=200).mean() == pytest.approx(2)


SHIFTED = bb.distribution(bb.shifted("weibull"), shape=0.4, scale=2, threshold=3)


@pytest.mark.parametrize(
    ("law", "peer", "above", "below"),
    [
        (BURR, stats.burr12(2, 3, scale=1000), 300, 2000),
        (BURR, stats.burr12(2, 3, scale=1000), 5000, np.inf),
        (bb.distribution("gamma", shape=0.5, scale=2), stats.gamma(0.5, scale=2), 0, 1),
        (SHIFTED, stats.weibull_min(0.4, 3, 2), 1, 9),
        (SHIFTED, stats.weibull_min(0.4, 3, 2), 4, 9),
    ],
)
def test_a_window(law, peer, above, below):
    seen, mass = law.given(above, below), peer.sf(above) - peer.sf(below)

    def ppf(q):
        return peer.isf(peer.sf(above) - q * mass)

    q = np.array([0.01, 0.5, 0.99])
    x = ppf(q)
    assert seen.ppf(q) == pytest.approx(x, rel=1e-9)
    assert seen.cdf(x) == pytest.approx(q, rel=1e-8)
    assert seen.pdf(x) == pytest.approx(peer.pdf(x) / mass, rel=1e-8)
    assert seen.hazard(x) == pytest.approx(peer.pdf(x) / mass / (1 - q), rel=1e-8)
    assert seen.support() == (max(above, peer.ppf(0)), below)
    assert [seen.cdf(above / 2), seen.sf(2 * below), seen.pdf(2 * below)] == [0, 0, 0]
    assert seen.mean() == pytest.approx(integrate.quad(ppf, 0, 1)[0], rel=1e-7)
    assert seen.layer(0) == pytest.approx(integrate.quad(ppf, 0, 1)[0], rel=1e-7)
    assert seen.tail_mean(0.5) == pytest.approx(2 * integrate.quad(ppf, 0.5, 1)[0], rel=1e-7)
    assert seen.given(above=x[1]).median() == pytest.approx(ppf(0.75), rel=1e-8)


def test_a_window_where_survival_underflows():
    seen = bb.distribution("exponential", scale=1).given(above=[1e3, 1e5])
    assert seen.mean() - [1e3, 1e5] == pytest.approx(1, rel=1e-6)


def test_an_empty_window_is_nan():
    seen = SHIFTED.given(below=2)
    assert np.isnan([seen.mean(), seen.median(), seen.cdf(1), seen.pdf(1), seen.hazard(1)]).all()


def test_causes_within_a_window():
    family = bb.competing(a="exponential", b="exponential")
    seen = bb.distribution(family, a_scale=1, b_scale=3).given(above=2)
    assert seen.cause_probability("a") == pytest.approx(0.75)
    with pytest.raises(bb.InputError, match="before given"):
        seen.only("a")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BURR.tail_mean(99), "between 0 and 1"),
        (lambda: BURR.return_level(0.01), "1 or more"),
        (lambda: BURR.layer(-1, 2), "attachment must be"),
        (lambda: BURR.given(5, 2), "above < below"),
        (lambda: BURR.given(5).fisher_information(), "entry="),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()


@pytest.mark.parametrize("k", [0.9, 1.1])
def test_an_interval_for_a_tail_that_may_have_no_mean(k):
    logs = stats.gamma(1).ppf((np.arange(100) + 0.5) / 100)
    fit = bb.fit(np.expm1(logs / logs.mean() / k), "lomax", "mle", fixed={"scale": 1})
    drop = stats.chi2(1).ppf(0.95) / 200
    lightest = k * optimize.brentq(lambda r: r - 1 - np.log(r) - drop, 1, 2)
    least = 0.1 ** (-1 / lightest) * lightest / (lightest - 1) - 1
    assert fit.interval("TVaR", 0.9) == pytest.approx((least, np.inf), rel=1e-4)
