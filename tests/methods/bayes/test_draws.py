"""An estimate that rests on a few draws says so; one that does not is silent and right."""

import re

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.methods.bayes import draws
from bayesburr.results.quantity import Quantity

WEIBULL = bb.distribution("weibull", shape=1, scale=1)._family
LIFE, CHANCE = Quantity(WEIBULL, "B10"), Quantity(WEIBULL, "sf", (1,))
SHARES = (np.arange(4000) + 0.5) / 4000
Z = stats.norm.ppf(SHARES)


def suggested(caught):
    name, constant = re.search(r"such as (\w+)\(\w=(.*?)\)", str(caught[0].message)).groups()
    return getattr(bb, name)(float(constant))


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
@pytest.mark.parametrize("tilt", [4, -4, 40, 1e4, -1e4, 1e12])
def test_linex_on_a_few_draws_warns_and_names_a_constant_that_works(tilt, unit):
    values = unit * (10 + Z)
    with pytest.warns(bb.BayesBurrWarning, match="few extreme draws.*inverse unit") as caught:
        draws.estimate(values, bb.Linex(tilt / unit), LIFE, True)
    loss = suggested(caught)
    assert 0.1 < loss.a * unit * np.sign(tilt) < 2
    expected = 10 * unit - loss.a * unit**2 / 2
    assert draws.estimate(values, loss, LIFE, True) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("q", [5, -5, 5000, -5000])
def test_general_entropy_on_a_few_draws_warns_and_names_a_constant_that_works(q):
    with pytest.warns(bb.BayesBurrWarning, match="few extreme draws") as caught:
        draws.estimate(np.exp(Z), bb.GeneralEntropy(q), LIFE, True)
    loss = suggested(caught)
    found = draws.estimate(np.exp(Z), loss, LIFE, True)
    assert found == pytest.approx(np.exp(-loss.q / 2), rel=1e-2)


@pytest.mark.parametrize("has_mean", [True, False])
@pytest.mark.parametrize("loss", [bb.Squared(), bb.Linex(2), bb.Linex(-2), bb.GeneralEntropy(-1)])
@pytest.mark.parametrize("spread", [6, 150])
def test_a_small_chance_that_a_few_draws_make_is_doubted(loss, spread, has_mean):
    rare = np.exp(spread * (Z - 4.5))
    with pytest.warns(bb.BayesBurrWarning, match="one or more of its points.*of the 4000"):
        draws.estimate(np.column_stack([SHARES, rare]), loss, CHANCE, has_mean)


def test_one_draw_that_underflows_does_not_silently_make_the_estimate_zero():
    with pytest.warns(bb.BayesBurrWarning, match="about 1 of the 4000"):
        draws.estimate(np.append(0.0, SHARES[1:]), bb.GeneralEntropy(0.5), CHANCE, True)


def test_a_parameter_that_one_draw_dwarfs_lacks_a_mean():
    assert draws.lack_a_mean({"k": np.append(np.ones(3999), 1e9), "c": np.exp(Z / 2)}) == ["k"]


@pytest.mark.parametrize("a", [2, -2, 1e-9])
@pytest.mark.parametrize("law", [stats.beta(2, 2), stats.beta(0.5, 900), stats.gamma(9, scale=0.1)])
def test_ordinary_uses_are_silent_and_right(law, a):
    expected = -np.log1p(law.expect(lambda x: np.expm1(-a * x), ub=law.isf(1e-14), epsabs=0)) / a
    found = draws.estimate(law.ppf(SHARES), bb.Linex(a), LIFE, False)
    assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("loss", [bb.Squared(), bb.Linex(2), bb.GeneralEntropy(1)])
@pytest.mark.parametrize("value", [0.0, 1.0])
def test_a_certain_chance_is_silent(value, loss):
    assert draws.estimate(np.full(4000, value), loss, CHANCE, True) == pytest.approx(value)


@pytest.mark.slow
def test_lives_in_miles_under_a_constant_meant_for_probabilities():
    data = bb.datasets.load("automotive")
    priors = {"shape": pm.LogNormal.dist(0, 1), "scale": pm.LogNormal.dist(12, 1)}
    with silenced():
        fit = bb.fit(data, "weibull", priors=priors, seed=1, progressbar=False)
    with pytest.warns(bb.BayesBurrWarning, match="may not exist: about 1 of the 4000"):
        fit.estimate("scale", loss=bb.Linex(-1))
    with pytest.warns(bb.BayesBurrWarning, match="may be far off.*inverse unit") as caught:
        fit.estimate("B10", loss=bb.Linex(2))

    logs = np.meshgrid(np.linspace(-2, 1.5, 150), np.linspace(10, 16, 150))
    shape, scale = np.exp(logs)
    law = stats.weibull_min(shape[..., None], scale=scale[..., None])
    loglik = np.where(data.event, law.logpdf(data.time), law.logsf(data.time)) @ data.counts
    weights = np.exp(loglik - logs[0] ** 2 / 2 - (logs[1] - 12) ** 2 / 2)
    for asked, values, loss in (
        (["B10"], law.ppf(0.1)[..., 0], suggested(caught)),
        (["shape"], shape, bb.Linex(2)),
        (["sf", 5e4], law.sf(5e4)[..., 0], bb.Linex(2)),
    ):
        expected = -np.log(np.average(np.exp(-loss.a * values), weights=weights)) / loss.a
        assert fit.estimate(*asked, loss=loss) == pytest.approx(expected, rel=0.04)
