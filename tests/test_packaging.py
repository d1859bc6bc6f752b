import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_a_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    def python(*arguments, **options):
        return subprocess.check_output(
            [sys.executable, *arguments], text=True, cwd=tmp_path, **options
        )

    python("-m", "build", "--no-isolation", "--outdir", "dist", str(ROOT))
    python("-m", "zipfile", "--extract", str(*tmp_path.glob("dist/*.whl")), "site")
    script = (
        "import bayesburr as bb; print(bb.__file__);"
        "print(bb.fit(bb.datasets.load('bearings'), 'burrx', 'mle'))"
    )
    output = python("-c", script, env={**os.environ, "PYTHONPATH": str(tmp_path / "site")})
    assert output.startswith(str(tmp_path))
    assert "-113.5442" in output
    assert (tmp_path / "site" / "bayesburr" / "py.typed").exists()


def declared(python):
    """The highest lower bound that each dependency has on a version of Python."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = {}
    for needed in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["dask"]
    ):
        if not needed.marker or needed.marker.evaluate({"python_version": python}):
            (least,) = (Version(each.version) for each in needed.specifier if each.operator == ">=")
            bounds[needed.name] = max(least, bounds.get(needed.name, least))
    return bounds


def test_the_lowest_pins_are_the_declared_bounds():
    lines = (ROOT / "constraints-lowest.txt").read_text("utf-8").split()
    pins, bounds = dict(line.split("==") for line in lines), declared("3.11")
    assert {name: Version(pins[name]) for name in bounds} == bounds


def test_the_lowest_nutpie_beside_pymc_6_is_one_that_it_accepts():
    from pymc.sampling import mcmc

    assert declared("3.12")["nutpie"].release >= getattr(mcmc, "NUTPIE_MIN_VERSION", ())
