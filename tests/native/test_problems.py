"""Every family's compiled criterion against the same under NumPy."""

import pickle

import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.model.model import Model
from bayesburr.native import machine
from bayesburr.optimise.objectives import derivatives
from bayesburr.optimise.posing import likelihood_problem
from tests.families.test_properties import every_family

TIMES = np.sort(3 * np.random.default_rng(3).weibull(1.7, 24))
LOWER, UPPER = TIMES.copy(), TIMES.copy()
LOWER[1::4], UPPER[2::4], UPPER[3::4] = 0.0, np.inf, 1.3 * TIMES[3::4]
MIXED = bb.Sample.intervals(LOWER, UPPER, entry=np.where(np.arange(24) % 8, 0.0, TIMES / 2))
# The gamma function has no rule, and nor has the normal quantile, by which a part may be placed.
UNTRACED = ("gamma", "beta", "(lognormal")


def agrees_with_numpy(problem):
    points = np.random.default_rng(1).normal(0, 0.5, (40, len(problem.names)))
    which = np.zeros(len(points), int)
    values = problem._interpreted(points[:, None], which)[:, 0]
    # Under the worst of them, an interval's mass on a cured law's plateau is lost in rounding.
    points, values, which = (each[np.argsort(-values)[:20]] for each in (points, values, which))
    assert_allclose(problem._compiled(points[:, None], which)[:, 0], values, rtol=1e-10)
    points, values, which = points[:5], values[:5], which[:5]
    wanted = derivatives(problem._interpreted, points, values, which)
    for found, each in zip(problem.slopes(points, which), wanted, strict=True):
        assert_allclose(found, each, rtol=0, atol=1e-5 * np.abs(each).max())


@every_family
@pytest.mark.slow
def test_the_likelihood_of_every_kind_of_row(family):
    problem = likelihood_problem(Model(family, family.held), MIXED._rows)
    if any(word in family.name.lower() for word in UNTRACED):
        assert problem._compiled is None
    else:
        agrees_with_numpy(problem)


@pytest.mark.parametrize("method", ["map", "mps", "ls", "wls", "percentile", "cvm", "ad"])
def test_every_criterion(method):
    agrees_with_numpy(problem_of(bb.fit(bb.Sample(TIMES, event=TIMES < 5), "burrx", method)._task))


@pytest.mark.slow
def test_a_prior_that_cannot_be_traced_is_added_afterwards():
    fit = bb.fit(TIMES, "burr12", "map", priors={"c": pm.Weibull.dist(2, 2)})
    agrees_with_numpy(fit._problem)


def test_a_fit_is_sent_without_its_machine_code():
    with silenced():
        fit = bb.fit(MIXED, "weibull", "mle")
        copy = pickle.loads(pickle.dumps(fit))
        assert fit._problem._compiled
        assert "_compiled" not in vars(copy._problem)
        assert copy.interval("B10", kind="profile") == fit.interval("B10", kind="profile")


@pytest.mark.parametrize("family", ["weibull", "burr12", "obbx"])
def test_a_machine_that_runs_no_such_code_gives_the_same_answers(family, monkeypatch):
    def answers():
        with silenced():
            fit = bb.fit(bb.datasets.load("guinea_pigs"), family, "mle")
            asked = [("B10",), ("sf", 2.0), (next(iter(fit.params)),)][: 5 - len(fit.params)]
            return [fit.loglik, *np.ravel([fit.interval(*q, kind="profile") for q in asked])]

    quick = answers()
    monkeypatch.setattr(machine, "llvm", lambda: None)
    assert_allclose(quick, answers(), rtol=1e-4)


def test_a_climb_leaves_a_value_that_a_users_formula_treats_apart():
    def tilt(xp, g):
        return xp.where(g == 0, 1.0, xp.expm1(g) / xp.where(g == 0, 1.0, g))

    def logsf(xp, x, g):
        return -tilt(xp, g) * x

    def logpdf(xp, x, g):
        return xp.log(tilt(xp, g)) + logsf(xp, x, g)

    family = bb.Family("tilted", {"g": "real"}, logpdf=logpdf, logsf=logsf)
    fit = bb.fit(TIMES / TIMES.mean() / 1.01, family, "mle")
    assert fit.status == "interior"
    assert tilt(np, fit.params["g"]) == pytest.approx(1.01)  # the rate, one over the mean
