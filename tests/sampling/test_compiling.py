"""The numba pass that spares nutpie's wrappers their string formatting."""

import sys

import numba
import numpy as np
import nutpie
import pymc as pm
import pytest

from bayesburr.sampling import compiling, plain_copies

pytestmark = pytest.mark.slow


def test_a_copy_is_made_without_the_formatting_of_its_error():
    @numba.njit(pipeline_class=plain_copies.QuickPipeline)
    def double(values, out):
        out[...] = 2 * values

    out = np.zeros(3)
    double(np.array([1.0, 2, 5]), out)
    assert out.tolist() == [2, 4, 10]
    assert "raise_with_shape_context" not in double.inspect_llvm(double.signatures[0])
    with pytest.raises(ValueError, match=r"^$"):
        double(np.ones(4), out)


def test_a_wrapper_that_the_pass_does_not_suit_is_compiled_without_it(monkeypatch):
    monkeypatch.setattr(plain_copies, "_copy", numba.njit(lambda target, values: values.absent))
    with pm.Model() as model:
        pm.Normal("z", 3, 0.1)
    trace = nutpie.sample(compiling.compile_model(model), seed=1, progress_bar=False)
    assert trace.posterior["z"].mean() == pytest.approx(3, abs=0.02)


@pytest.mark.parametrize("change", ["a pass is renamed", "a pass fails", "an option goes"])
def test_a_change_in_private_parts_costs_no_fit(change, monkeypatch):
    def compiled(model, **options):
        if options and change == "an option goes":
            raise TypeError("unexpected keyword argument 'pipeline_class'")
        numba.njit("f8(f8)", **options)(lambda x: x)
        return options

    monkeypatch.setattr(nutpie, "compile_pymc_model", compiled)
    if change == "a pass is renamed":
        monkeypatch.delitem(sys.modules, plain_copies.__name__)
        monkeypatch.delattr("numba.core.untyped_passes.GenericRewrites")
    elif change == "a pass fails":
        monkeypatch.setattr(plain_copies, "ir", None)
    assert compiling.compile_model(pm.Model()) == {}


def test_the_pass_broadcasts_as_numpy_does_or_not_at_all():
    @numba.njit(pipeline_class=plain_copies.QuickPipeline)
    def fill(values, out):
        out[...] = values

    fill(np.array([7.0]), out := np.zeros(3))
    assert out.tolist() == [7, 7, 7]
    with pytest.raises(numba.TypingError):
        fill(np.arange(2.0), np.zeros((2, 2)))
