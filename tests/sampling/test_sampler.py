"""The default sampler converges, weights modes, escalates, and owns up when it cannot."""

import _thread
import signal
import threading

import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.sampling import sampler
from benchmarks import convergence_grid

pytestmark = pytest.mark.slow
QUIET = {"seed": 1, "progressbar": False}


@pytest.mark.parametrize("family", convergence_grid.FAMILIES)
def test_the_defaults_converge_on_every_data_set(family):
    for name in convergence_grid.DATA:
        row = convergence_grid.one_fit(family, name, seed=1)
        assert row["r_hat"] <= 1.01, row
        assert row["ess"] >= 400, row
        assert row["divergences"] == 0, row


def test_the_two_modes_of_the_bladder_posterior_get_their_weights():
    priors = {name: pm.LogNormal.dist(0, 1) for name in ("nu", "theta", "alpha")}
    priors["lam"] = pm.LogNormal.dist(np.log(0.05), 1.5)
    data = bb.datasets.load("bladder_cancer")
    for seed, chains in [(0, 4), (1, 4), (2, 1)]:
        fit = bb.fit(
            data,
            "obbx",
            priors=priors,
            seed=seed,
            chains=chains,
            draws=4000 // chains,
            progressbar=False,
        )
        # By importance sampling, with an effective size of 420,000.
        assert fit.estimate(lambda law: law.params["nu"] > 1) == pytest.approx(0.521, abs=0.04)
        assert fit.estimate("sf", 40) == pytest.approx(0.0204, abs=0.001)
    assert "several modes" in repr(fit)
    assert (fit.summary()["modes"] == 2).all()
    assert_allclose(fit.modes["share"], 0.5, atol=0.07)
    assert sorted(fit.modes["nu"] > 1) == [False, True]


def test_divergences_raise_the_target_unless_the_user_set_it(monkeypatch):
    targets, run = [], sampler.run_nuts

    def careless_at_first(*args, target_accept, **settings):
        targets.append(target_accept)
        return run(*args, target_accept=0.1 if len(targets) == 1 else target_accept, **settings)

    monkeypatch.setattr(sampler, "run_nuts", careless_at_first)
    data = bb.datasets.load("bearings")
    assert "0 divergences" in repr(bb.fit(data, "burrx", **QUIET))
    assert targets == pytest.approx([0.9, 0.98])

    monkeypatch.undo()
    with pytest.warns(bb.BayesBurrWarning, match="diverged.*Try narrower priors") as caught:
        fit = bb.fit(data, "burrx", target_accept=0.1, **QUIET)
    assert len(caught) == 1
    assert "diverged" in repr(fit)


def test_too_few_draws_get_one_warning():
    with pytest.warns(bb.BayesBurrWarning, match="Ask for more draws") as caught:
        fit = bb.fit(bb.datasets.load("bearings"), "burrx", draws=50, chains=2, **QUIET)
    assert len(caught) == 1
    assert fit.idata.posterior["alpha"].shape == (2, 50)


def test_sampler_options_pass_through():
    fit = bb.fit(bb.datasets.load("bearings"), "burrx", maxdepth=2, draws=2000, **QUIET)
    assert fit.idata.sample_stats["depth"].max() == 2


@pytest.fixture
def interruptible():
    """A job started in the background inherits a handler that ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_stops_the_fit_and_the_next_one_works(interruptible, monkeypatch):
    monkeypatch.setattr("bayesburr.optimise.posterior._LONG", np.inf)  # so that the fit is long
    data = bb.distribution("burrx", alpha=2, lam=1).rvs(20_000, seed=1)
    bb.fit(data[:20], "burrx", **QUIET)
    (timer := threading.Timer(2, _thread.interrupt_main)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            bb.fit(data, "burrx", draws=20_000, **QUIET)
    finally:
        timer.cancel()
    assert bb.fit(data[:200], "burrx", **QUIET).params["alpha"] == pytest.approx(2, rel=0.3)


@pytest.mark.parametrize(
    "data",
    [
        [3.0],
        [3, 3, 3],
        bb.Sample([1, 2, 3], event=[0, 0, 0]),
        bb.Sample([1, 2, 3], event=[0, 0, 1]),
    ],
)
def test_without_a_maximum_the_prior_is_said_to_dominate(data):
    with pytest.warns(bb.BayesBurrWarning, match="prior dominates") as caught:
        fit = bb.fit(data, "burrx", **QUIET)
    assert len(caught) == 1
    assert "prior dominates" in repr(fit)
    with silenced():  # it may say that the prior decides the prediction too
        assert 0 < fit.predict().median < np.inf


def test_jumps_do_not_hide_frozen_chains(monkeypatch):
    run = sampler.run_nuts

    def frozen(*args, **settings):
        found = run(*args, **settings)
        first = found.points[:, :1]
        return found._replace(points=first + 1e-3 * (found.points - first))

    monkeypatch.setattr(sampler, "run_nuts", frozen)
    with pytest.warns(bb.BayesBurrWarning, match="chains disagree"):
        bb.fit(bb.datasets.load("bearings"), "burrx", **QUIET)


def test_a_parameter_with_hardly_a_mean_is_doubted():
    # The posterior is InverseGamma(1.001, 3.001), with a mean of 3001 that no draws can show.
    priors = {"scale": pm.InverseGamma.dist(0.001, 0.001)}
    fits = [
        bb.fit([3.0], "exponential", priors=priors, seed=s, progressbar=False) for s in range(6)
    ]
    assert all("few extreme draws" in " ".join(fit.notes) for fit in fits)
    with pytest.warns(bb.BayesBurrWarning, match="few extreme draws") as caught:
        [fit.estimate("scale") for fit in fits]
    assert len(caught) >= 4  # the tail's estimated shape scatters about 1
