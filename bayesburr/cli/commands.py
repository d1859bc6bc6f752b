"""What each command does."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from bayesburr import datasets, fitting
from bayesburr.errors import InputError, unknown
from bayesburr.observations import Data
from bayesburr.observations.files import read


def fit(arguments: Namespace) -> None:
    result = fitting.fit(
        _data(arguments),
        arguments.family,
        arguments.method,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
        progressbar=sys.stderr.isatty(),
    )
    print(result)
    if arguments.plot:
        _save_picture(result, None, arguments.plot)


def _data(arguments: Namespace) -> Data:
    source = arguments.data
    if Path(source).is_file():
        return read(source, time=arguments.time, event=arguments.event)
    if source.lower() not in datasets.names():
        raise unknown("file or data set", source, datasets.names())
    return datasets.load(source)


def _save_picture(result: Any, kind: str | None, path: str) -> None:
    import matplotlib

    matplotlib.use("agg")
    figure = result.plot(kind).figure
    try:
        figure.savefig(path, dpi=130)
    except ValueError as error:
        raise InputError(f"Cannot write {path}: {error}") from None
