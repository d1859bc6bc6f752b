"""Set-up shared by the tests and the docstring examples."""

import json
import os
import random
import sys
import warnings
from collections import Counter
from pathlib import Path

import matplotlib
import pytest

import bayesburr
from bayesburr.native import machine

matplotlib.use("agg")
if "NPY_DISABLE_CPU_FEATURES" in os.environ:  # `make quick-scalar` stands for other processors
    machine.rows_at_once = lambda: 1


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
    # A call that is given no seed draws one here, and so gets the same on every run.
    monkeypatch.setattr("secrets.randbits", random.Random(0).getrandbits)
    with warnings.catch_warnings():
        yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


# Tests are sorted into the subsets by what they were measured to cost; `make costs` does that.
_COSTS = Path(__file__).parent / "tests" / "costs.json"
_SLOW, _EXHAUSTIVE = 1.0, 7.0  # seconds
_measured = Counter()


def pytest_addoption(parser):
    parser.addoption("--record-costs", action="store_true", help=f"rewrite {_COSTS.name}")


def pytest_runtest_logreport(report):
    _measured[report.nodeid] += report.duration


def pytest_sessionfinish(session):
    if session.config.getoption("--record-costs") and not hasattr(session.config, "workerinput"):
        costly = {name: int(cost) for name, cost in sorted(_measured.items()) if cost >= _SLOW}
        _COSTS.write_text(json.dumps(costly, indent=0) + "\n", "utf-8")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen, costs = set(), json.loads(_COSTS.read_text("utf-8"))
    for item in items:
        if (function := item.nodeid.partition("[")[0]) in seen:
            item.add_marker("further")
        seen.add(function)
        if (cost := costs.get(item.nodeid, 0)) >= _SLOW:
            item.add_marker("slow")
        is_an_example = isinstance(item, pytest.DoctestItem) or item.path.name == "test_manual.py"
        if cost >= _EXHAUSTIVE and not is_an_example:
            item.add_marker("exhaustive")
