"""A folder of finished blocks, from which an interrupted study resumes."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.atomic import replacing
from bayesburr.common.errors import InputError
from bayesburr.common.parallel import Block

_FORMAT = 2


def format_of(folder: Any) -> int:
    """A study resumes under the defaults of the format in which it began."""
    try:
        return 1 if _manifest(Path(folder).expanduser())["format"] == 1 else _FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        return _FORMAT  # a new folder, or one that `Checkpoint` will refuse


def _manifest(folder: Path) -> Any:
    return json.loads((folder / "study.json").read_text("utf-8"))


class Checkpoint:
    """`study` describes everything but the seed on which the results depend.

    Attributes
    ----------
    seed : int
        The one given, or else the folder's own.
    """

    def __init__(self, folder: Any, study: dict[str, Any], seed: int, seed_was_given: bool) -> None:
        self._folder = Path(folder).expanduser()
        manifest = self._folder / "study.json"
        wanted = json.loads(json.dumps({"format": format_of(folder), "seed": seed, **study}))
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            saved = _manifest(self._folder) if manifest.exists() else None
            if saved is None and any(self._folder.glob("block-*.npy")):
                raise ValueError("it has blocks but no study.json")
            saved = saved and {**saved, "seed": int(saved["seed"])}
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"Cannot use {folder} for a checkpoint: {error}.") from None
        if saved is None:
            with replacing(manifest) as draft:
                draft.write_text(json.dumps(saved := wanted, indent=1), "utf-8")
        compared = (wanted.keys() | saved.keys() & {"predictions"}) - (
            set() if seed_was_given else {"seed"}
        )
        if differing := sorted(key for key in compared if saved.get(key) != wanted.get(key)):
            raise InputError(
                f"{folder} holds a study with other settings: {', '.join(differing)}. Restore "
                "them, or name another folder."
            )
        self.seed: int = saved["seed"]

    def _path(self, block: Block) -> Path:
        return self._folder / f"block-{'-'.join(map(str, (*block.key[1:], block.size)))}.npy"

    def load(self, block: Block) -> Floats | None:
        """The block's results; None if they are absent or damaged, and so still to do."""
        try:
            return np.load(self._path(block), allow_pickle=False)
        except (OSError, ValueError, EOFError):
            return None

    def save(self, block: Block, results: Floats) -> None:
        with replacing(self._path(block)) as draft, draft.open("wb") as file:
            np.save(file, results)
