"""The layout that docs/architecture.md describes."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "bayesburr"
LAYERS = [
    ["conveniences"],  # loads nothing until it is used
    ["common"],
    ["native", "families"],
    ["distributions"],
    ["observations"],
    ["formulas", "datasets"],
    ["model"],
    ["ppl", "optimise"],
    ["sampling"],
    ["results"],
    ["methods"],
    ["assess", "studies"],
    ["plots", "storage"],
    ["reports"],
    ["cli"],
    ["__main__"],
]
DEPTH = {name: number for number, layer in enumerate(LAYERS) for name in layer}


def imports(path):
    """What a module takes from the package, within functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("bayesburr"):
            names = (alias.name for alias in node.names if alias.name != "__version__")
            yield from (f"{node.module}.{name}".split(".")[1:] for name in names)


def test_imports_point_down():
    wrong = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        others = {parts[0] for parts in imports(path)} - {own}
        wrong += [(path.name, other) for other in others if DEPTH[other] >= DEPTH[own]]
    assert wrong == []


def test_the_classical_methods_import_no_bayesian_one():
    used = {parts[1] for p in PACKAGE.glob("methods/classical/*.py") for parts in imports(p)}
    assert "priors" in used
    assert not used & {"bayes", "empirical"}


def test_few_modules_lie_loose():
    assert len(list(PACKAGE.glob("*.py"))) <= 4


def test_the_folders_of_tests_mirror_the_package():
    def folders(top):
        return {path.parent.relative_to(top) for path in top.rglob("__init__.py")}

    assert folders(ROOT / "tests") <= folders(PACKAGE)
