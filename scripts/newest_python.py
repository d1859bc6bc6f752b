"""Print the newest Python that the package supports, from the PATH and from pyenv."""

import os
import subprocess
import sys
from pathlib import Path

OLDEST, NEWEST = 11, 14  # minor versions; PyMC's dependencies lag behind the latest Python


def candidates(minor: int) -> list[Path]:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *sorted(pyenv.glob("versions/*/bin"), reverse=True)]
    return [folder / f"python3.{minor}" for folder in folders]


def works(python: Path) -> bool:
    """Whether it runs and can make an environment with pip; a pyenv shim may do neither."""
    if not os.access(python, os.X_OK):
        return False
    return subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0


if __name__ == "__main__":
    wanted = [int(sys.argv[1].split(".")[1])] if sys.argv[1:] else range(NEWEST, OLDEST - 1, -1)
    found = (python for minor in wanted for python in candidates(minor) if works(python))
    print(next(found, sys.executable))
