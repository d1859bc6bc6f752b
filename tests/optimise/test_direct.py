"""The short cut for Weibull and Burr XII against the general search."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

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
