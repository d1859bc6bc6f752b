"""Timedeltas as numbers of one unit."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.errors import InputError, unknown
from bayesburr.observations.columns import as_one_column

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
SECONDS |= {"months": 2_629_800, "years": 31_557_600}  # a year is 365.25 days, or 12 months


def in_one_unit(unit: str | None, **columns: Any) -> tuple[str | None, list[Any]]:
    """Return the unit, which for timedeltas is days unless given, and the columns in it."""
    arrays = {n: None if v is None else as_one_column(n, v) for n, v in columns.items()}
    timed = [name for name, raw in arrays.items() if raw is not None and _is_duration(raw)]
    if unit is not None and not (isinstance(unit, str) and unit.isprintable()):
        raise InputError(f"unit must be a word, such as 'hours'; got {unit!r}.")
    if not timed:
        return unit, list(arrays.values())
    plain = [name for name, raw in arrays.items() if raw is not None and name not in timed]
    if plain and unit is None:
        raise InputError(f"{timed[0]} holds timedeltas but {plain[0]} numbers. Name their unit=.")
    unit = unit or "days"
    if unit not in SECONDS:
        raise unknown("unit", unit, SECONDS)
    for name in timed:
        raw = arrays[name]
        assert raw is not None
        flat = raw.ravel()
        if flat.dtype == object and not all(_is_one(cell) or pd.isna(cell) for cell in flat):
            raise InputError(f"{name} mixes timedeltas with other values. Use one kind.")
        one = np.timedelta64(SECONDS[unit], "s")
        try:
            durations = flat if flat.dtype.kind == "m" else pd.to_timedelta(flat).to_numpy()
            arrays[name] = (durations / one).reshape(raw.shape)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} cannot be turned into {unit}: {error}") from None
    return unit, list(arrays.values())


def _is_one(cell: Any) -> bool:
    return isinstance(cell, timedelta | np.timedelta64)


def _is_duration(raw: np.ndarray) -> bool:
    return raw.dtype.kind == "m" or (raw.dtype == object and any(map(_is_one, raw.flat)))
