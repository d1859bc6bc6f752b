"""Samples from files."""

from os import PathLike

import pandas as pd

from bayesburr.errors import InputError, unknown
from bayesburr.observations.sample import Sample


def read(path: str | PathLike[str], *, time: str | None = None, event: str | None = None) -> Sample:
    """Read a sample from a UTF-8 CSV file with a header.

    Parameters
    ----------
    path : str or path
    time : str, optional
        The column of times; needed when the file has several.
    event : str, optional
        The column that is 1 for a failure and 0 for a unit still running.

    Returns
    -------
    Sample
    """
    try:
        table = pd.read_csv(path, index_col=False, skip_blank_lines=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}") from None
    if pd.to_numeric(table.columns, errors="coerce").notna().any():
        raise InputError(f"The first line of {path} holds numbers. Add a header above it.")
    if time is None and table.shape[1] > 1:
        raise InputError(f"{path} has columns {', '.join(table)}. Name the time column.")
    for name in (time, event):
        if name is not None and name not in table:
            raise unknown("column", name, table)
    return Sample(table[time or table.columns[0]], event=table[event] if event else None)
