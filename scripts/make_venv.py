"""Create a virtual environment with pip, even where Debian has split ensurepip off."""

import importlib.util
import subprocess
import sys
import venv
from pathlib import Path

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if importlib.util.find_spec("ensurepip"):
        venv.create(folder, with_pip=True, symlinks=True)
    elif importlib.util.find_spec("pip"):
        venv.create(folder, symlinks=True)
        pip = [sys.executable, "-m", "pip", "--python", str(folder / "bin" / "python")]
        subprocess.run([*pip, "install", "--quiet", "pip"], check=True)
    else:
        sys.exit("This Python has neither ensurepip nor pip. On Debian: apt install python3-venv")
