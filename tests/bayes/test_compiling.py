"""The numba pass that spares nutpie's wrappers their string formatting."""

import numba
import numpy as np
import nutpie
import pymc as pm
import pytest

from bayesburr.bayes import compiling

pytestmark = pytest.mark.slow


def test_a_copy_is_made_without_the_formatting_of_its_error():
    @numba.njit(pipeline_class=compiling.QuickPipeline)
    def double(values, out):
        out[...] = 2 * values

    out = np.zeros(3)
    double(np.array([1.0, 2, 5]), out)
    assert out.tolist() == [2, 4, 10]
    assert "raise_with_shape_context" not in double.inspect_llvm(double.signatures[0])
    with pytest.raises(ValueError, match=r"^$"):
        double(np.ones(4), out)


def test_a_wrapper_that_the_pass_does_not_suit_is_compiled_without_it(monkeypatch):
    monkeypatch.setattr(compiling, "_copy", numba.njit(lambda target, values: values.absent))
    with pm.Model() as model:
        pm.Normal("z", 3, 0.1)
    trace = nutpie.sample(compiling.compile_model(model), seed=1, progress_bar=False)
    assert trace.posterior["z"].mean() == pytest.approx(3, abs=0.02)
