import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bayesburr as bb
from bayesburr.families import FAMILIES
from tests.observations import mixed
from tests.reference import CDF, members, peer_table

BEARINGS = bb.datasets.load("bearings")


def test_burrx_on_the_bearings():
    fit = bb.fit(BEARINGS, "burrx", "mle")
    assert fit.params["alpha"] == pytest.approx(1.19895, abs=5e-6)
    assert fit.params["lam"] == pytest.approx(0.013085, abs=5e-7)
    assert fit.loglik == pytest.approx(-113.5442, abs=5e-5)
    assert (fit.status, fit.limit) == ("interior", None)


def test_standard_errors_and_wald_intervals_match_the_lognormal_closed_form():
    logs, z = np.log(BEARINGS.time), stats.norm.ppf(0.95)
    n, mu, sigma = len(logs), logs.mean(), logs.std()
    fit = bb.fit(BEARINGS, "lognormal", "mle")
    assert_allclose(fit.cov, np.diag([1, 0.5]) * sigma**2 / n, rtol=1e-5, atol=1e-8)
    assert_allclose(fit.summary()["se"], sigma / np.sqrt([n, 2 * n]), rtol=1e-5)
    signs = np.array([-1, 1])
    assert_allclose(fit.interval("mu", prob=0.9), mu + signs * z * sigma / n**0.5, rtol=1e-6)
    assert_allclose(
        fit.interval("sigma", prob=0.9), sigma * np.exp(signs * z / (2 * n) ** 0.5), 1e-5
    )
    q = stats.norm.ppf(0.1)
    b10 = np.exp(mu + q * sigma + signs * z * sigma * np.sqrt((1 + q**2 / 2) / n))
    assert_allclose(fit.interval("ppf", 0.1, prob=0.9), b10, rtol=1e-5)


def test_a_wald_band_for_survival_stays_within_zero_and_one():
    fit = bb.fit([1, 2, 6], "exponential", "mle")
    times = np.array([0, 0.01, 3, 50])
    ends = np.exp(-times / (3 * np.exp(np.array([[-1], [1]]) * stats.norm.ppf(0.975) / 3**0.5)))
    assert_allclose(fit.interval("sf", times), ends, rtol=1e-4)


def test_every_kind_of_row_at_once_against_scipy():
    def loss(logs):
        return -mixed.by_hand(stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))).sum()

    peer = optimize.minimize(
        loss, [0, 0], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
    )
    fit = bb.fit(mixed.SAMPLE, "weibull", "mle")
    assert_allclose(list(fit.params.values()), np.exp(peer.x), rtol=1e-6)


@pytest.mark.parametrize("name", CDF)
def test_each_family_beats_the_truth_on_its_own_censored_data_in_any_unit(name):
    truth = members(name)[0]
    law = bb.distribution(name, **truth)
    lives, end = law.rvs(400, seed=3), law.ppf(0.9)
    data = bb.Sample(np.minimum(lives, end), event=lives < end)
    fit = bb.fit(data, name, "mle")
    assert 0 <= fit.loglik - bb.fit(data, name, "mle", fixed=truth).loglik < 10
    if len(FAMILIES[name].parameters) < 5:
        moved = bb.fit(bb.Sample(data.time * 1e6, event=data.event), name, "mle")
        assert moved.loglik + data.event.sum() * np.log(1e6) == pytest.approx(fit.loglik, abs=1e-5)


def test_pareto_threshold_is_the_first_failure():
    fit = bb.fit([2, 3, 5, 8, 13], "pareto", "mle")
    index = 5 / np.log(np.array([2, 3, 5, 8, 13]) / 2).sum()
    assert fit.params == pytest.approx({"index": index, "scale": 2}, rel=1e-7)
    assert_allclose(fit.summary()["se"], [index / 5**0.5, np.nan], rtol=1e-5)


def test_very_narrow_data():
    values = 1000 + np.random.default_rng(0).normal(0, 1e-3, 50)
    fit = bb.fit(values, "lognormal", "mle")
    assert fit.params["sigma"] == pytest.approx(np.log(values).std(), rel=1e-4)
    assert fit.status == "interior"


def _weibull(data):
    fit = bb.fit(data, "weibull", "mle")
    return np.log(fit.params["scale"]), 1 / fit.params["shape"], fit.loglik


def test_published_salinity():
    table = peer_table("salinity")
    data, published = bb.Sample.intervals(table.left, table.right), {"c": 3.421, "scale": 29.93}
    fit = bb.fit(data, "loglogistic", "mle")
    # The published point is a little short of the maximum, which has c = 3.420.
    assert 0 < fit.loglik - bb.fit(data, "loglogistic", "mle", fixed=published).loglik < 1e-5
    assert round(fit.loglik, 1) == -140.1


def test_published_turbine_cracks():
    table = peer_table("turbine_cracks")
    found = _weibull(bb.Sample.intervals(table.left, table.right, counts=table["count"]))
    assert_allclose(found[:2], [7.6880, 0.6735], atol=5e-5)
    assert round(found[2], 1) == -309.6


def test_published_bearing_cage():
    table = peer_table("bearing_cage")
    fit = bb.fit(
        bb.Sample(table.hours, event=table.status, counts=table["count"]), "weibull", "mle"
    )
    assert fit.params["scale"] == pytest.approx(11792.18, abs=5e-3)
    assert fit.params["shape"] == pytest.approx(2.035319, abs=5e-7)


def test_published_shock_absorbers():
    table = peer_table("shock_absorbers")
    assert_allclose(
        _weibull(bb.Sample(table.km, event=table.status))[:2], [10.2299, 0.3164], atol=5e-5
    )


def test_progressive_insulating_fluid():
    table = peer_table("fluid_34kv_progressive")
    found = _weibull(bb.Sample.progressive(table.minutes, table.removed))
    assert_allclose(found[:2], [2.221963, 1.026353], atol=5e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "mel"}, "Did you mean 'mle'"),
        ({"fixed": {"lamb": 1}}, "Did you mean 'lam'"),
        ({"fixed": {"lam": -1}}, "must be positive"),
        ({"fixed": {"lam": [1, 2]}}, "one number"),
        ({"fixed": ["lam"]}, "must be a dict"),
        ({"priors": {"lam": 1}}, "does not use priors"),
        ({"draws": 10}, "Unknown option"),
        ({"seed": "one"}, "seed must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(BEARINGS, "burrx", **{"method": "mle", **options})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.estimate("sff", 1), "Did you mean 'sf'"),
        (lambda fit: fit.estimate("sf"), "takes x"),
        (lambda fit: fit.interval("alpha", 0.9), "by keyword"),
        (lambda fit: fit.interval("alpha", prob=95), "between 0 and 1"),
        (lambda fit: fit.interval("alpha", kind="hdi"), "Choose from: wald"),
    ],
)
def test_bad_questions_are_named(call, message):
    with pytest.raises(bb.InputError, match=message):
        call(bb.fit(BEARINGS, "burrx", "mle"))


def test_a_classical_fit_does_not_import_pymc():
    script = (
        "import sys, bayesburr as bb; fit = bb.fit(bb.datasets.load('bearings'), 'burrx', 'mle');"
        "repr(fit); fit.plot(); print({'pymc', 'pytensor', 'arviz', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
