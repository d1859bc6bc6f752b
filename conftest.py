"""Set-up shared by the tests and the docstring examples."""

import re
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


# Costly repeats of checks that other cases make too. `make test-rest` runs them.
_EXHAUSTIVE = re.compile(
    r"gradient_and_draws\[(lognormal|logistic|weibull)"
    r"|density_that_was_sampled\[(gamma|lognormal|pareto)"
    r"|match_mpmath_in_both_tails\[(gamma|gen_gamma|burr3|frechet)"
    r"|equals_the_sum_by_hand\[obbx"
    r"|converge_on_every_data_set\[obbx"
    r"|hold_their_size\[censored"
    r"|test_priors_are_rebuilt"
    r"|test_tour.py"  # `make tour` runs it, which CI does on Python 3.11
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = set()
    for item in items:
        if (function := item.nodeid.partition("[")[0]) in seen:
            item.add_marker("further")
        seen.add(function)
        if _EXHAUSTIVE.search(item.nodeid):
            item.add_marker("exhaustive")
