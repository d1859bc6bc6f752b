"""Turning what users hand over into checked columns of numbers."""

from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common import limits
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations.rows import Column

_WITH_FLAGS = "bb.Sample(time, event=failed), or bb.Sample.intervals"
_IF_MISSING = "Fill it in; for a unit that has not failed, with the time at which it was last seen."


class RowError(InputError):
    """A fault in one row, which a reader can restate with the file's own row number."""

    index: int
    problem: str


def refuse(bad: Array, problem: Callable[[int], str]) -> None:
    """Raise for the first row where `bad` holds; ``problem(index)`` says what is wrong."""
    if (rows := np.flatnonzero(bad)).size:
        more = f" {rows.size - 1} more rows have the same fault." if rows.size > 1 else ""
        index = int(rows[0])
        error = RowError(f"Row {index + 1} (index {index}): {problem(index)}{more}")
        error.index, error.problem = index, problem(index) + more
        raise error


def require_aligned(**columns: Any) -> None:
    """Columns are paired by position, so pandas' labels must not say otherwise."""
    labelled = [(n, c.index) for n, c in columns.items() if isinstance(c, pd.Series | pd.DataFrame)]
    for (first, index), (second, other) in pairwise(labelled):
        if len(index) == len(other) and not index.equals(other):
            raise InputError(
                f"{first} and {second} have different indexes, so their rows may not match. Take "
                "both from one table, or pass .to_numpy() of each to pair them by position."
            )


def as_one_column(name: str, values: Any) -> Array:
    """Return `values` as an array of one dimension, or of none for a single value."""
    if isinstance(values, str | bytes | Mapping | AbstractSet):
        raise InputError(
            f"{name} must be a list, array or Series of numbers, got {type(values).__name__}. "
            "For a file use bb.read, and for shipped data bb.datasets.load."
        )
    if type(values).__name__ == "CensoredData":
        raise InputError(f"SciPy's CensoredData is not taken. Use {_WITH_FLAGS}.")
    if np.ma.isMaskedArray(values):
        values = np.where(values.mask, np.nan, values.data)
    try:
        raw = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be one column, not sequences of unequal length.") from None
    if raw.ndim == 2 and raw.shape[1] == 1:
        raw = raw[:, 0]
    if raw.ndim > 1:
        raise InputError(
            f"{name} must be one column, got shape {raw.shape}. Select the column; for censored "
            f"data use {_WITH_FLAGS}."
        )
    limits.within(f"The length of {name}", raw.size, limits.ROWS, "Group equal rows with counts=.")
    return raw


def fitted_to(name: str, raw: Array, length: int | None) -> Array:
    """Check the length of a column. One value stands for every row."""
    if raw.ndim == 0:
        return np.broadcast_to(raw, length or 1)
    if length is not None and len(raw) != length:
        raise InputError(f"{name} has {len(raw)} values for {length} rows. Give one a row.")
    if len(raw) == 0:
        raise InputError(f"{name} is empty. Give at least one value.")
    return raw


def column(name: str, values: Any, length: int | None = None) -> Column:
    """Return a copy of `values` as floats, with NaN for what is missing."""
    raw = as_one_column(name, values)
    if raw.dtype.kind == "M":
        raise InputError(f"{name} holds dates. Subtract each unit's start, or use start= and end=.")
    if raw.dtype.kind in "bcm":
        raise InputError(f"{name} must hold real numbers, got values of type {raw.dtype}.")
    return fitted_to(name, _floats(name, np.atleast_1d(raw)).reshape(raw.shape), length)


def _floats(name: str, raw: Array) -> Column:
    if raw.dtype.kind in "iuf":
        return raw.astype(float)
    cells = pd.Series(raw, dtype=object)
    numbers = pd.to_numeric(cells, errors="coerce")
    refuse(numbers.isna() & cells.notna(), lambda i: f"{name} is {cells[i]!r}, not a number.")
    return numbers.to_numpy(dtype=float, na_value=np.nan, copy=True)


def times(name: str, values: Any, *, if_zero: str | None) -> Column:
    """Return finite times; `if_zero` is the advice that goes with a zero, or None to allow it."""
    found = column(name, values)
    refuse(np.isnan(found), lambda i: f"{name} is missing (NaN). {_IF_MISSING}")
    if if_zero is not None:
        refuse(found == 0, lambda i: f"{name} is zero, but must be positive. {if_zero}")
    refuse(
        found < 0,
        lambda i: (
            f"{name} is negative ({found[i]:g}). Correct it, or measure from an earlier origin."
        ),
    )
    refuse(
        np.isinf(found),
        lambda i: (
            f"{name} is infinite (inf). For a unit that never failed, give the time at "
            "which it was last seen, as right-censored."
        ),
    )
    return found


def whole_numbers(name: str, values: Any, length: int, advice: str = "") -> Column:
    found = column(name, values, length)
    refuse(
        ~(np.isfinite(found) & (found >= 0) & (found == np.round(found))),
        lambda i: f"{name} is {found[i]:g}, but must be a whole number, zero or more.{advice}",
    )
    return found
