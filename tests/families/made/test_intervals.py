"""Failures known only to an interval: the chance of their cause, and a threshold among them."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import bayesburr as bb

TWO, SHIFTED = bb.competing(a="weibull", b="weibull"), bb.shifted("weibull")
LOWER, UPPER = np.array([0, 0, 10, 40, 45, 85, 49.0]), [150, 1e3, 1e3, 80, 58, 113, 50.2]
W = stats.weibull_min
CASES = {
    "steep": (TWO, (0.6, 400, 60, 100), (W(0.6, 0, 400), W(60, 0, 100))),
    "late mode": (
        bb.competing(a="exponential", b=SHIFTED),
        (300, 0.6, 30, 50),
        (stats.expon(0, 300), W(0.6, 50, 30)),
    ),
    "late": (bb.shifted(TWO), (0.6, 100, 3, 30, 50), (W(0.6, 50, 100), W(3, 50, 30))),
    "searched": (
        bb.competing(a="exponential", b="gamma"),
        (300, 400, 0.25),
        (stats.expon(0, 300), stats.gamma(400, 0, 0.25)),
    ),
}
_SHARES = np.array([0, 1e-12, 1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1 - 1e-9])


def _chance(own, other, low, high):
    """That of failing by one mode within an interval, as an integral over its own cdf."""
    ends, knees = own.cdf([low, high]), own.cdf(other.ppf(_SHARES))
    points = np.unique(np.clip([*ends, *knees, *_SHARES], *ends))
    widths = np.diff(points)

    def integrand(t):
        u = np.minimum(points[:-1] + t * widths, 1 - 1e-16)
        return other.sf(own.ppf(u)) @ widths

    return integrate.quad(integrand, 0, 1, epsabs=0, epsrel=1e-7)[0]


@pytest.mark.parametrize("case", CASES)
def test_a_steep_or_late_mode_is_not_missed_within_an_interval(case):
    family, values, modes = CASES[case]
    fixed = dict(zip(family.parameters, values, strict=True))
    for label, (own, other) in {"a": modes, "b": modes[::-1]}.items():
        for low, high in zip(LOWER, UPPER, strict=True):
            if (expected := _chance(own, other, low, high)) > 1e-12:
                lives = bb.Sample.intervals([low, 60], [high, 60], cause=[label, None])
                exact = own.pdf(60) * other.sf(60) + other.pdf(60) * own.sf(60)
                found = bb.fit(lives, family, "mle", fixed=fixed).loglik
                assert found == pytest.approx(np.log(expected * exact), abs=1e-5)


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("case", ["steep", "late mode", "late"])
def test_pymc_has_the_same_likelihood_and_its_slope(case):
    family, values, _ = CASES[case]
    lives = bb.Sample.intervals(
        *np.tile([LOWER, UPPER], 2), cause=np.repeat(["a", "b"], len(LOWER))
    )
    symbols = pt.dscalars(len(values))
    with pm.Model() as model:
        bb.observe("life", family.pymc.dist(*symbols), lives)
    outputs = [logp := model.logp(), *pytensor.grad(logp, symbols)]
    plain = pytensor.compile.mode.Mode("py", None)
    height, *slopes = pytensor.function(symbols, outputs, mode=plain)(*values)

    def loglik(point):
        fixed = dict(zip(family.parameters, point, strict=True))
        return bb.fit(lives, family, "mle", fixed=fixed).loglik

    assert height == pytest.approx(loglik(values), rel=1e-9)
    steps = 1e-6 * np.diag(values)
    expected = [(loglik(values + step) - loglik(values - step)) / 2e-6 for step in steps]
    assert_allclose(np.multiply(slopes, values), expected, rtol=1e-3, atol=1e-3)


@pytest.mark.slow
def test_a_threshold_on_an_inspection_has_an_interval_that_the_likelihood_supports():
    lives = 1000 + 30 * np.random.default_rng(0).weibull(1.3, 200)
    lower, counts = np.unique(8 * (lives // 8), return_counts=True)
    fit = bb.fit(bb.Sample.intervals(lower, lower + 8, counts=counts), SHIFTED, "mle")
    assert "may be far too short" in fit.notes[-1]

    def loss(logs, threshold):
        own = W(np.exp(logs[0]), threshold, np.exp(logs[1]))
        return -counts @ np.log(own.sf(lower) - own.sf(lower + 8))

    for end in fit.interval("threshold"):
        best = optimize.minimize(loss, [0.3, 3.3], args=(end,))
        assert 2 * (fit.loglik + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


@pytest.mark.slow
def test_failure_before_the_estimated_threshold_is_not_ruled_out():
    lives, age = 50 + 30 * np.random.default_rng(2).weibull(2.5, 200), 45.2
    fit = bb.fit(lives, SHIFTED, "mle")
    lower, upper = fit.interval("cdf", age)
    assert fit.estimate("cdf", age) == lower == 0 < upper

    def loss(logs):
        shape, lead = np.exp(logs)
        return -W.logpdf(lives, shape, age - lead, lead / W.ppf(upper, shape)).sum()

    best = optimize.minimize(loss, [1, 0])
    assert 2 * (fit.loglik + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
