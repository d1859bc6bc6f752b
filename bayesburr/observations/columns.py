"""Turning what users hand over into checked columns of numbers."""

from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations.rows import Column


def refuse(bad: Array, problem: Callable[[int], str]) -> None:
    """Raise for the first row where `bad` holds; ``problem(index)`` says what is wrong."""
    if (rows := np.flatnonzero(bad)).size:
        more = f" {rows.size - 1} more rows have the same fault." if rows.size > 1 else ""
        raise InputError(f"Row {rows[0] + 1} (index {rows[0]}): {problem(rows[0])}{more}")


def column(name: str, values: Any, length: int | None = None, *, flags: bool = False) -> Column:
    """Return a copy of `values` as floats, with NaN for what is missing.

    With `length`, one number stands for every row. Only `flags` may be booleans.
    """
    if isinstance(values, str | bytes | Mapping | AbstractSet):
        raise InputError(
            f"{name} must be a list, array or Series of numbers, got {type(values).__name__}. "
            "For a file use bb.read, and for shipped data bb.datasets.load."
        )
    if np.ma.isMaskedArray(values):
        values = np.where(values.mask, np.nan, values.data)
    try:
        raw = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be one column, not sequences of unequal length.") from None
    if raw.ndim == 2 and raw.shape[1] == 1:
        raw = raw[:, 0]
    if raw.ndim > 1:
        raise InputError(f"{name} must be one column, got shape {raw.shape}. Select the column.")
    if raw.dtype.kind in "mM":
        raise InputError(
            f"{name} holds dates or durations, whose unit would be a guess. Convert them to "
            "numbers, as in `durations / pd.Timedelta(days=1)`."
        )
    if raw.dtype.kind == "c" or (raw.dtype.kind == "b" and not flags):
        raise InputError(f"{name} must hold real numbers, got values of type {raw.dtype}.")

    numbers = _floats(name, np.atleast_1d(raw))
    if length is not None and raw.ndim == 0:
        return np.broadcast_to(numbers, length)
    if length is not None and len(numbers) != length:
        raise InputError(f"{name} has {len(numbers)} values for {length} rows. Give one a row.")
    if len(numbers) == 0:
        raise InputError(f"{name} is empty. Give at least one value.")
    return numbers


def _floats(name: str, raw: Array) -> Column:
    if raw.dtype.kind in "biuf":
        return raw.astype(float)
    cells = pd.Series(raw, dtype=object)
    numbers = pd.to_numeric(cells, errors="coerce")
    refuse(numbers.isna() & cells.notna(), lambda i: f"{name} is {cells[i]!r}, not a number.")
    return numbers.to_numpy(dtype=float, na_value=np.nan, copy=True)


def times(name: str, values: Any, *, if_zero: str) -> Column:
    """Return positive finite times; `if_zero` is the advice that goes with a zero."""
    found = column(name, values)
    refuse(np.isnan(found), lambda i: f"{name} is missing (NaN). Fill it in or drop the row.")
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


def whole_numbers(name: str, values: Any, length: int) -> Column:
    found = column(name, values, length)
    refuse(
        ~(np.isfinite(found) & (found >= 0) & (found == np.round(found))),
        lambda i: f"{name} is {found[i]:g}, but must be a whole number, zero or more.",
    )
    return found
