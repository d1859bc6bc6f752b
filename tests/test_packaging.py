import os
import subprocess
import sys
from pathlib import Path

import pytest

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
