"""Run notebooks, and fail on an error or a warning. With --store, keep their new outputs."""

import argparse
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbclient
import nbformat

FOLDER = Path(__file__).parent.parent / "notebooks"


def notebooks(folder: Path = FOLDER) -> list[Path]:
    """Those in every subfolder too, but for Jupyter's own copies."""
    found = folder.rglob("*.ipynb")
    return sorted(path for path in found if path.parent.name != ".ipynb_checkpoints")


def run(path: Path, store: bool) -> list[str]:
    notebook, start = nbformat.read(path, as_version=4), time.perf_counter()
    client = nbclient.NotebookClient(notebook, timeout=900, record_timing=False, allow_errors=True)
    with tempfile.TemporaryDirectory() as sockets:
        if os.name == "posix":  # no need to open ports
            client.km = client.create_kernel_manager()
            client.km.transport, client.km.ip = "ipc", f"{sockets}/kernel"
        client.execute(cwd=path.parent)
    faults = [
        f"{path.name}, cell {number}: {output.get('text') or (output.ename, output.evalue)}"
        for number, cell in enumerate(notebook.cells, 1)
        for output in cell.get("outputs", [])
        if output.output_type == "error" or output.get("name") == "stderr"
    ]
    if store and not faults:
        notebook.metadata.language_info = {"name": "python"}
        nbformat.write(notebook, path)
    print(f"{path.name}: {time.perf_counter() - start:.0f} s", flush=True)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=notebooks())
    parser.add_argument("--store", action="store_true")
    arguments = parser.parse_args()
    os.environ.pop("MPLBACKEND", None)  # the kernel's own backend embeds the pictures
    with ProcessPoolExecutor(2) as pool:
        found = pool.map(partial(run, store=arguments.store), arguments.paths)
        if faults := [fault for each in found for fault in each]:
            raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
