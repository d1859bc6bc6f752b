"""What a type checker is told about the public interface, and that it is so."""

import subprocess
import sys
from pathlib import Path
from typing import get_args, get_overloads, get_type_hints

import pytest

import bayesburr as bb
from bayesburr.methods.options import Classical
from bayesburr.results.task import METHODS

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_mypy_passes_a_script_and_flags_its_mistakes():
    pytest.importorskip("mypy")
    # From the root, it shares the cache of `make lint`.
    command = [sys.executable, "-m", "mypy", "tests/typed_script.py"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_every_method_has_an_overload():
    assert {*get_args(Classical), "bayes", "eb", "map"} == set(METHODS)


def test_data_sets_load_as_their_names_promise():
    for overload in get_overloads(bb.datasets.load):
        hints = get_type_hints(overload)
        for name in get_args(hints["name"]):
            assert isinstance(bb.datasets.load(name), hints["return"])


def test_pooled_groups_send_a_question_to_one_of_them():
    pooled = bb.fit([[1, 2, 4], [2, 5, 6]], "burr12", "eb", fixed={"c": 3, "scale": 1})
    with pytest.raises(AttributeError, match=r"no 'estimate'.*pooled\[label\]"):
        pooled.estimate("B10")
