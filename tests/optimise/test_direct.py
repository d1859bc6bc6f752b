"""The short cut for Weibull and Burr XII against the general search."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.methods.classical.bootstrap import hopeless, refit
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.observations.replicates import censored
from bayesburr.optimise import direct
from bayesburr.optimise.batch import best_of_each


def batch_of(n, count, seed):
    """Samples from all over the family, half of them censored and a quarter contaminated."""
    rng = np.random.default_rng(seed)
    c, k, scale = np.exp(rng.normal(0.5, [[1], [1.5], [5]], (3, count)))[..., None]
    lives = bb.distribution("burr12", c=c, k=k, scale=scale).rvs((count, n), seed=rng)
    lives[::4, : n // 3] *= np.exp(4 / c[::4])
    lives = np.clip(lives, 1e-200, 1e200)
    ends = np.quantile(lives, 0.7, axis=1, keepdims=True)
    return censored(lives, np.where(rng.random((count, 1)) < 0.5, ends, np.inf))


@pytest.mark.parametrize("family", ["weibull", "burr12"])
@pytest.mark.parametrize("n", [6, 20, 100])
def test_batches_reach_the_same_maxima(family, n):
    task, batch = bb.fit([1, 2, 4, 9], family, "mle")._task, batch_of(n, 400, seed=n)
    quick, full = refit(task, batch), best_of_each(problem_of(task, batch), hopeless(task, batch))
    assert_allclose(quick.value, full.value, atol=1e-6, rtol=0)
    assert_array_equal(quick.at_limit, full.at_limit)
    sure = sum(found.sure for found in direct.maxima(task.family, batch, False).values())
    assert sure.max() == 1
    assert n < 100 or sure.mean() > 0.8


@pytest.mark.parametrize("family", ["weibull", "burr12"])
def test_single_fits_are_the_same(family, monkeypatch):
    samples = [bb.Sample._of(batch_of(60, 30, seed=1)[i]) for i in range(30)]
    quick = [bb.fit(sample, family, "mle") for sample in samples]
    monkeypatch.setattr(direct, "applies", lambda *_: False)
    for one in quick:
        other = bb.fit(one.data, family, "mle")
        assert (one.status, one.limit) == (other.status, other.limit)
        assert_allclose(one.summary()["estimate"], other.summary()["estimate"], rtol=1e-4)
        assert_allclose(one.summary()["se"], other.summary()["se"], rtol=1e-3)
        assert_allclose(one.interval("median"), other.interval("median"), rtol=1e-4)


def test_a_long_sample_ends_where_its_gradient_vanishes():
    x = bb.distribution("burr12", c=3, k=0.6, scale=50).rvs(120_000, seed=1)
    c, k, scale = bb.fit(x, "burr12", "mle").params.values()
    z = c * np.log(x / scale)
    pull = 1 - (k + 1) / (1 + np.exp(-z))
    scores = 1 + z * pull, 1 - k * np.logaddexp(0, z), pull
    assert np.abs(np.mean(scores, axis=1)).max() < 1e-8


@pytest.mark.parametrize("n", [8, 100])
def test_under_late_entry_the_weibull_reaches_the_same_maxima(n):
    task, rng = bb.fit([1, 2, 4, 9], "weibull", "mle")._task, np.random.default_rng(n)
    batch = batch_of(n, 300, seed=n)
    batch = batch.changed(entry=batch.lower * rng.beta(rng.uniform(0.1, 1, (300, 1)), 1, (300, n)))
    quick, full = refit(task, batch), best_of_each(problem_of(task, batch), hopeless(task, batch))
    assert_allclose(quick.value, full.value, atol=1e-6, rtol=0)
    assert 0.2 < direct.maxima(task.family, batch, False)[task.family].sure.mean() < 1


@pytest.mark.parametrize("n", [50, 120_000])
def test_under_late_entry_the_weibull_solves_its_score_equations(n):
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 80, n) * (rng.random(n) < 0.8)
    life = 50 * ((entry / 50) ** 2.5 + rng.exponential(size=n)) ** 0.4
    x, failed = np.minimum(life, 90), life < 90
    fit = bb.fit(bb.Sample(x, event=failed, entry=entry), "weibull", "mle")

    def loglik(shape, scale):
        law = stats.weibull_min(shape, scale=scale)
        return (np.where(failed, law.logpdf(x), law.logsf(x)) - law.logsf(entry)).sum()

    best, se = fit.summary()[["estimate", "se"]].to_numpy().T
    at = np.array([[loglik(*best + 1e-2 * se * [i, j]) for j in (-1, 0, 1)] for i in (-1, 0, 1)])
    assert_allclose([at[2, 1] - at[0, 1], at[1, 2] - at[1, 0]], 0, atol=1e-5)
    mixed = (at[2, 2] - at[2, 0] - at[0, 2] + at[0, 0]) / 4
    bends = np.diff(at[:, 1], 2).item(), np.diff(at[1], 2).item()
    covariance = np.linalg.inv(-np.array([[bends[0], mixed], [mixed, bends[1]]]) / 1e-4)
    assert_allclose(np.diag(covariance), 1, rtol=1e-3)
