"""Parameters in (0, 1) and in (-1, 1)."""

import numpy as np
import pytest
from scipy import optimize, stats

import bayesburr as bb
from bayesburr.families.namespace import NUMPY
from bayesburr.families.parameter import ENDS, Parameter


def tilted(domain):
    """The mixture of Exp(1) and Exp(2), whose weight w may be negative."""
    return bb.Family(
        "tilted",
        {"w": domain},
        logpdf=lambda xp, x, w: xp.log(1 - w + 2 * w * xp.exp(-x)) - x,
        logsf=lambda xp, x, w: xp.log1p(w * xp.expm1(-x)) - x,
    )


FAMILIES = {domain: tilted(domain) for domain in ("share", "signed-share")}
each_domain = pytest.mark.parametrize(("domain", "w"), [("share", 0.5), ("signed-share", -0.4)])


def loglik(x, w):
    return np.sum(np.log((1 - w) * np.exp(-x) + 2 * w * np.exp(-2 * x)), axis=-1)


def sample(domain, w, n):
    return bb.distribution(FAMILIES[domain], w=w).rvs(n, seed=3)


@pytest.mark.parametrize("domain", ENDS)
def test_a_link_has_its_inverse_and_its_slope(domain):
    p, z = Parameter("p", domain), np.linspace(-6, 6, 7)
    slope = (p.from_log(NUMPY, z + 1e-5) - p.from_log(NUMPY, z - 1e-5)) / 2e-5
    np.testing.assert_allclose(p.to_log(NUMPY, p.from_log(NUMPY, z)), z, atol=1e-12)
    np.testing.assert_allclose(np.exp(p.log_slope(NUMPY, z)), slope, rtol=1e-7)
    np.testing.assert_allclose(p.slope_at(p.from_log(NUMPY, z)), slope, rtol=1e-7)
    assert tuple(p.from_log(NUMPY, np.array([-np.inf, np.inf]))) == p.ends


@each_domain
def test_the_maximum_and_its_intervals(domain, w):
    x = sample(domain, w, 400)
    fit, low = bb.fit(x, FAMILIES[domain], "mle"), ENDS[domain][0]
    best = optimize.minimize_scalar(
        lambda w: -loglik(x, w), bounds=(low, 1), options={"xatol": 1e-9}
    )
    assert fit.params["w"] == pytest.approx(best.x, abs=1e-5)
    for end in fit.interval("w", prob=0.95, kind="profile"):
        assert fit.loglik - loglik(x, end) == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)
    score = (2 * np.exp(-x) - 1) / (1 - best.x + 2 * best.x * np.exp(-x))
    error, place = np.sum(score**2) ** -0.5, (best.x - low) / (1 - low)
    reach = stats.norm.ppf([0.025, 0.975]) * error / (1 - low) / (place * (1 - place))
    wald = low + (1 - low) * stats.logistic.cdf(stats.logistic.ppf(place) + reach)
    np.testing.assert_allclose(fit.interval("w", prob=0.95, kind="wald"), wald, atol=1e-4)


@pytest.mark.parametrize("domain", FAMILIES)
@pytest.mark.parametrize(("side", "stretch"), [(0, 3.0), (1, 0.2)])
def test_a_maximum_on_an_end_is_a_limit(domain, side, stretch):
    x = stretch * stats.expon.ppf(np.linspace(0.05, 0.95, 30))
    fit = bb.fit(x, FAMILIES[domain], "mle")
    end = ENDS[domain][side]
    assert (fit.status, fit.params["w"]) == ("limit", end)
    assert fit.loglik == pytest.approx(loglik(x, end), abs=1e-6)
    interval = tuple(fit.interval("w", prob=0.95, kind="profile"))
    assert interval[side] == end
    assert fit.loglik - loglik(x, interval[1 - side]) == pytest.approx(1.92073, abs=1e-3)


def test_a_value_outside_is_refused():
    with pytest.raises(bb.InputError, match="strictly between -1 and 1, got 1"):
        bb.distribution(FAMILIES["signed-share"], w=1.2)


@pytest.mark.slow
@each_domain
def test_the_posterior_and_its_model(domain, w):
    import pymc as pm

    x, low = sample(domain, w, 30), ENDS[domain][0]
    fit = bb.fit(x, FAMILIES[domain], seed=1)
    prior, grid = fit._task.model.priors["w"], np.linspace(low, 1, 4001)[1:-1]
    place = (grid - low) / (1 - low)
    log_prior = stats.norm.logpdf(stats.logistic.ppf(place), 0, prior.spread)
    log_density = loglik(x, grid[:, None]) + log_prior - np.log(place * (1 - place) * (1 - low))
    weights = np.exp(log_density - log_density.max())
    assert fit.estimate("w", loss=bb.Squared()) == pytest.approx(
        np.average(grid, weights=weights), abs=0.03
    )
    model = fit.model
    (name,), logp = model.initial_point(), model.compile_logp(jacobian=False, mode="FAST_COMPILE")
    assert logp({name: stats.logistic.ppf(place[900])}) == pytest.approx(log_density[900])
    with pytest.raises(bb.InputError, match="of its mass outside"):
        bb.fit(x, FAMILIES[domain], priors={"w": pm.Gamma.dist(2, 2)})
    narrow = bb.fit(x, FAMILIES[domain], "map", priors={"w": pm.Beta.dist(30, 10)})
    assert 0.6 < narrow.params["w"] < 0.8
