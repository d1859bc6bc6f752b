"""PyTensor tries small types for bare numbers, and a user may ask for float32 throughout."""

import warnings

import numpy as np
import pymc as pm
import pytensor
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from tests.observations import mixed

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "dist",
    [
        lambda: bb.BurrX.dist(2, 1),
        lambda: bb.BurrXII.dist(2, 3),
        lambda: bb.OBBX.dist(2, 1, 2, 1),
        lambda: bb.BMW.dist(2, 1, 2, 1, 0.5),
    ],
)
@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_graphs_are_built_without_overflow(dist, precision):
    with pytensor.config.change_flags(floatX=precision), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        with pm.Model() as model:
            pm.Truncated("free", dist(), lower=1)
            bb.observe("life", dist(), mixed.SAMPLE)
        assert model.logp().ndim == 0


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_float32_gives_the_density_to_its_own_precision():
    law = stats.burr12(2, 3)
    with pytensor.config.change_flags(floatX="float32"):
        with pm.Model() as model:
            free = pm.Truncated("free", bb.BurrXII.dist(2, 3), lower=0.1, upper=2)
            bb.observe("life", bb.BurrXII.dist(2, 3), mixed.SAMPLE)
        start = model.initial_point()
        prior, rows = model.compile_logp(jacobian=False, sum=False)(start)
        assert pm.draw(free).dtype == "float32"
    median = law.ppf(law.cdf([0.1, 2]).mean())
    assert_allclose(prior, np.log(law.pdf(median) / np.diff(law.cdf([0.1, 2]))), rtol=1e-5)
    assert_allclose(rows, mixed.by_hand(law), rtol=1e-5)
