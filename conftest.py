"""Set-up shared by the tests and the docstring examples."""

import sys
import warnings

import matplotlib
import pytest

import bayesburr

matplotlib.use("agg")


class _PyMCOnFirstUse:
    def __getattr__(self, name):
        import pymc

        return getattr(pymc, name)


@pytest.fixture(autouse=True, scope="session")
def _names_in_examples(doctest_namespace):
    import numpy

    doctest_namespace.update(bb=bayesburr, np=numpy, pm=_PyMCOnFirstUse())


@pytest.fixture(autouse=True)
def _leave_nothing_behind(request, tmp_path, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
