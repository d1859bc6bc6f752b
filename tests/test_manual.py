"""The examples in the README and the manual, and the claims that they make about the source."""

import doctest
import re
import shlex
from pathlib import Path

import numpy as np
import pymc as pm
import pytest

import bayesburr as bb
from bayesburr.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"bb": bb, "np": np, "pm": pm}
    found = doctest.testfile(str(page), module_relative=False, globs=names, encoding="utf-8")
    assert found.attempted
    assert not found.failed


@pytest.mark.parametrize(
    "command", re.findall(r"(?m)^\$ bayesburr (.*)", (ROOT / "docs/shell.md").read_text("utf-8"))
)
def test_shell_examples(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)) == 0


def test_the_reference_has_every_public_name():
    listed = re.findall(r"(?m)^::: [\w.]+\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"))
    assert set(listed) >= set(bb.__all__)
