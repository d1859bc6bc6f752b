"""The examples in the README and the manual, and the claims that they make about the source."""

import ast
import doctest
import re
from pathlib import Path

import numpy as np
import pymc as pm
import pytest

import bayesburr as bb
from bayesburr.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LAYERS = [
    {"errors", "limits", "checks", "atomic", "text", "parallel"},
    {"families"},
    {"distributions", "custom"},
    {"observations", "reading", "datasets"},
    {"likelihood", "conjugacy"},
    {"ppl"},
    {"optimise"},
    {"results"},
    {"bayes", "empirical", "classical", "fitting"},
    {"assess", "studies"},
    {"plots", "report", "storage", "cli", "__main__"},
]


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
    assert main(command.split()) == 0


def test_the_reference_has_every_public_name():
    listed = re.findall(r"(?m)^::: [\w.]+\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"))
    assert set(listed) >= set(bb.__all__)


def test_imports_point_one_way():
    depth = {name: number for number, layer in enumerate(LAYERS) for name in layer}
    wrong = []
    for path in set(ROOT.glob("bayesburr/**/*.py")) - {ROOT / "bayesburr/__init__.py"}:
        own = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("bayesburr"):
                targets = [f"{node.module}.{alias.name}".split(".")[1] for alias in node.names]
                wrong += [(path.name, t) for t in targets if depth.get(t, 0) > depth[own]]
    assert wrong == []
