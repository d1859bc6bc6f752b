"""The notebooks as they are stored. `make run-notebooks` runs them."""

import json
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "notebooks"
NOTEBOOKS = sorted([*FOLDER.glob("*.ipynb"), *FOLDER.glob("papers/*.ipynb")])
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind):
    found = json.loads(path.read_text("utf-8"))["cells"]
    return [cell for cell in found if cell["cell_type"] == kind]


def prose(path):
    return "\n".join("".join(cell["source"]) for cell in cells(path, "markdown"))


def links(text):
    return re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text)


@each_notebook
def test_the_outputs_are_those_of_one_clean_run(path):
    code = cells(path, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell["outputs"]):
        assert output["output_type"] != "error"
        assert output.get("name") != "stderr"
        text = "".join(output.get("text") or output["data"]["text/plain"])
        assert not re.search(r"(?<![\w.])/\w+/\w|[A-Z]:\\", text), "a machine's path"


@each_notebook
def test_links_lead_to_pages_and_their_headings(path):
    found = links(prose(path))
    assert found
    for target, anchor in found:
        headings = re.findall(r"(?m)^#+ (.*)", (path.parent / target).read_text("utf-8"))
        assert anchor in ["", *(each.lower().replace(" ", "-") for each in headings)]


def test_the_index_lists_every_notebook():
    listed = [target for target, _ in links((FOLDER / "README.md").read_text("utf-8"))]
    assert sorted(FOLDER / each for each in listed if each.endswith(".ipynb")) == NOTEBOOKS


def test_the_runner_looks_in_subfolders_but_not_at_checkpoints(tmp_path):
    pytest.importorskip("nbclient")
    notebooks = runpy.run_path(str(ROOT / "scripts/run_notebooks.py"))["notebooks"]
    paths = [tmp_path / name for name in ("a.ipynb", "b/c.ipynb", "b/.ipynb_checkpoints/c.ipynb")]
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    assert notebooks(tmp_path) == paths[:2]
