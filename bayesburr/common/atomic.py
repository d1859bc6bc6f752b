"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bayesburr.common.errors import InputError

_FORMATS = {".nc", ".html", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json", ".pkl", ".pdf"}
_FORMATS |= {".docx", ".md", ".png", ".py", ".ipynb"}


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, got {path!r}.")
    return Path(path).expanduser()


def destination(path: Any) -> Path:
    """A path at which a file can be written."""
    target = as_path(path).resolve()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not an ordinary file. Name a file.")
    # Replacing a file asks only its folder's leave, and an administrator passes os.access.
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise InputError(f"Cannot write {path}: it is read-only. Allow writing, or name another.")
    return target


def require_fitting_name(path: Any, suffix: str) -> None:
    """Refuse a name that promises another format: it may well be that of the user's data."""
    if as_path(path).suffix.lower() in _FORMATS - {suffix}:
        raise InputError(f"Cannot write {path}: it would not be what its name says. Use {suffix}.")


@contextmanager
def replacing(path: Any) -> Iterator[Path]:
    """Yield a draft's path; if all goes well, the draft then takes the place of `path`."""
    target = destination(path)
    draft = target.with_name(f".{secrets.token_hex(6)}{target.suffix[:20]}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):  # it would hide the cause
            draft.unlink()
