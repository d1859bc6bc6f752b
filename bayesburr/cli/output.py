"""Printing a result, and writing the files that were asked for."""

import json
import math
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.cli.wording import in_options
from bayesburr.common.atomic import as_path, destination, replacing, require_fitting_name
from bayesburr.common.checks import probability
from bayesburr.common.errors import InputError
from bayesburr.common.text import printable, spreadsheet_cell
from bayesburr.results.display import printed

_PICTURES = ("plot", "forest")
_SUFFIXES = {"report": ".html", "save": ".nc", "latex": ".tex"}
_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def check_destinations(arguments: Namespace) -> None:
    """Before the work: each file has a folder, and overwrites neither the data nor another."""
    if arguments.title and not (arguments.report or arguments.latex):
        raise InputError("--title heads a file. Name one with --report or --latex.")
    probability(arguments.prob)
    taken = {as_path(getattr(arguments, "data", "-")).resolve(): "the data"}
    if fleet := getattr(arguments, "fleet", None):
        taken[as_path(fleet).resolve()] = "the fleet"
    for option in ("csv", *_SUFFIXES, *_PICTURES):
        if (given := getattr(arguments, option, None)) is None:
            continue
        path = destination(given)
        if path in taken:
            raise InputError(f"--{option} would overwrite {taken[path]}. Name another file.")
        if option in _SUFFIXES:
            require_fitting_name(given, _SUFFIXES[option])
        if option in _PICTURES and path.suffix.lower() not in _FORMATS:
            raise InputError(f"Cannot write {given}: end its name with one of {_FORMATS}.")
        taken[path] = f"the file of --{option}"


def deliver(
    arguments: Namespace,
    result: Any,
    table: pd.DataFrame,
    fields: Mapping[str, Any],
    lines: Sequence[Any] = (),
    **asked: Any,
) -> None:
    """Print `result` with more `lines`, or else `fields` as JSON; write `table` as CSV.

    `asked` is what a report leads with.
    """
    if arguments.json:
        print(json.dumps(_plain({**fields, "notes": result.notes}), indent=2, allow_nan=False))
    else:
        text = printed(result, arguments.prob, lambda note: in_options(note, arguments))
        print(printable("\n".join(map(str, [text, *lines]))))
    if arguments.csv:
        with replacing(arguments.csv) as draft:
            safe = _flat(table).map(spreadsheet_cell).rename(columns=spreadsheet_cell)
            safe.to_csv(draft, index=False)
    if getattr(arguments, "save", None):
        result.save(arguments.save)
    if arguments.report:
        result.report(arguments.report, arguments.title, prob=arguments.prob, **asked)
    if arguments.latex:
        more = {"parameters": True} if getattr(arguments, "parameters", False) else {}
        result.to_latex(arguments.latex, caption=arguments.title, prob=arguments.prob, **more)


def save_picture(drawn: Any, path: str | Path) -> None:
    with replacing(path) as draft:
        drawn.figure.savefig(draft, dpi=130)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index() if any(table.index.names) else table


def _plain(value: Any) -> Any:
    """Strict JSON: what is missing is null, and infinities are the strings "inf" and "-inf"."""
    if isinstance(value, pd.DataFrame):
        return _plain(_flat(value).to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    return None if pd.isna(value) else value
