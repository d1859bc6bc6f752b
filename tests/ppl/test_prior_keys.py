"""A compiled model is reused for an equal prior, and for no other."""

from itertools import combinations

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.ppl.given_prior import GivenPrior

ALPHA = bb.distribution("burrx", alpha=1, lam=1)._family.parameters["alpha"]
X = np.linspace(0.5, 5, 1500)


def truncated(base, lower=0.1, upper=10):
    return pm.Truncated.dist(base, lower=lower, upper=upper)


def mixture(weight, *parts):
    return pm.Mixture.dist([weight, 1 - weight], parts)


def custom(logp):
    return pm.CustomDist.dist(2.0, logp=logp, logcdf=lambda x, a: pt.log(0 * x))


def shifted(by):
    def law(mu, size):
        return pt.exp(pm.Normal.dist(mu + by, 1, size=size))

    return pm.CustomDist.dist(2.0, dist=law)


PRIORS = {
    "cauchy": lambda: truncated(pm.Cauchy.dist(2, 0.25)),
    "lognormal": lambda: truncated(pm.LogNormal.dist(2, 0.25)),
    "logistic": lambda: truncated(pm.Logistic.dist(2, 0.25)),
    "other bound": lambda: truncated(pm.LogNormal.dist(2, 0.25), upper=11),
    "burr x": lambda: truncated(bb.BurrX.dist(2, 0.25)),
    "whole burr x": lambda: bb.BurrX.dist(2, 0.25),
    "whole lognormal": lambda: pm.LogNormal.dist(2, 0.25),
    "swapped": lambda: pm.LogNormal.dist(0.25, 2),
    "last digits": lambda: pm.LogNormal.dist(2, 0.25 + 1e-13),
    "shared": lambda: pm.LogNormal.dist(pytensor.shared(2.0), 0.5),
    "other shared": lambda: pm.LogNormal.dist(pytensor.shared(3.0), 0.5),
    "mixture": lambda: mixture(0.3, pm.Weibull.dist(2, 3), pm.LogNormal.dist(2, 3)),
    "other weights": lambda: mixture(0.4, pm.Weibull.dist(2, 3), pm.LogNormal.dist(2, 3)),
    "other order": lambda: mixture(0.3, pm.LogNormal.dist(2, 3), pm.Weibull.dist(2, 3)),
    "custom": lambda: custom(lambda x, a: -((x - a) ** 2)),
    "other formula": lambda: custom(lambda x, a: -((x + a) ** 2)),
    "wired": lambda: custom(lambda x, a: -(x - a) * x),
    "other wiring": lambda: custom(lambda x, a: -(x - a) * a),
    "symbolic": lambda: shifted(0.0),
    "other inner constant": lambda: shifted(1.0),
    "interpolated": lambda: pm.Interpolated.dist(X, X),
    "other heights": lambda: pm.Interpolated.dist(X, X + (np.arange(len(X)) == 700)),
}


def key(name):
    prior = GivenPrior(ALPHA, PRIORS[name]())
    return prior.key, tuple(prior.numbers.values())


def test_keys_and_numbers_are_equal_for_equal_priors_alone():
    keys = {name: key(name) for name in PRIORS}
    assert [pair for pair in combinations(keys, 2) if keys[pair[0]] == keys[pair[1]]] == []
    names = {found: name for name, found in keys.items()}
    assert [names.get(key(name)) for name in PRIORS] == list(PRIORS)


@pytest.mark.slow
def test_two_truncated_priors_with_the_same_numbers_give_their_own_posteriors():
    data = bb.datasets.load("bearings")
    alpha, lam = np.linspace(0.1, 10, 300)[:, None], np.linspace(0.002, 0.04, 150)
    law = stats.exponweib(alpha[..., None], 2, scale=1 / lam[:, None])
    rest = law.logpdf(data.time).sum(axis=-1) + stats.lognorm(1, scale=0.01).logpdf(lam)
    for name, prior in (
        ("cauchy", stats.cauchy(2, 0.25)),
        ("lognormal", stats.lognorm(0.25, scale=np.exp(2))),
    ):
        priors = {"alpha": PRIORS[name](), "lam": pm.LogNormal.dist(np.log(0.01), 1)}
        with silenced():  # the second prior is far from the likelihood
            fit = bb.fit(data, "burrx", priors=priors, seed=1, progressbar=False)
            found = fit.estimate("alpha")
        weights = np.exp(rest + prior.logpdf(alpha))
        assert found == pytest.approx((alpha * weights).sum() / weights.sum(), rel=0.04)
