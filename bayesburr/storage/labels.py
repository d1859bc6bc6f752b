"""Labels of groups and of records as plain data, from which they come back equal."""

import datetime as dt
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.storage import zones

# Types whose text rebuilds them.
_BY_TEXT = {kind.__name__: kind for kind in (complex, Decimal, Fraction, UUID, Path)}


def _stamp(instant: np.datetime64, zone: Any) -> pd.Timestamp:
    stamp = pd.Timestamp(instant)
    return stamp.tz_localize("UTC").tz_convert(zones.decoded(zone)) if zone else stamp


def _datetime(text: str, zone: Any) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment.astimezone(zones.decoded(zone)) if zone else moment


# Nothing else is ever built from a file.
_BUILDERS: dict[str, Callable[..., Any]] = {
    **_BY_TEXT,
    "NA": lambda: pd.NA,
    "NaT": lambda: pd.NaT,
    "datetime64": np.datetime64,
    "timedelta64": np.timedelta64,
    "Timestamp": _stamp,
    "Timedelta": pd.Timedelta,
    "Period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "Interval": pd.Interval,
    "datetime": _datetime,
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
    "timedelta": dt.timedelta,
    "bytes": bytes.fromhex,
    "frozenset": frozenset,
}


def _recipe(value: Any) -> tuple[Any, ...]:
    """The name of the builder that makes `value`, and then its arguments."""
    match value:
        case _ if value is pd.NA or value is pd.NaT:
            return ("NA" if value is pd.NA else "NaT",)
        case np.datetime64() | np.timedelta64():
            return type(value).__name__, int(value.view("i8")), np.datetime_data(value.dtype)
        case pd.Timestamp():
            return "Timestamp", value.to_datetime64(), zones.encoded(value.tzinfo)
        case pd.Timedelta():
            return "Timedelta", value.to_timedelta64()
        case pd.Period():
            return "Period", value.ordinal, value.freqstr
        case pd.Interval():
            return "Interval", value.left, value.right, value.closed
        case dt.datetime():
            return "datetime", value.isoformat(), zones.encoded(value.tzinfo)
        case dt.date() | dt.time():
            return "date" if isinstance(value, dt.date) else "time", value.isoformat()
        case dt.timedelta():
            return "timedelta", value.days, value.seconds, value.microseconds
        case bytes():
            return "bytes", value.hex()
        case frozenset():
            return "frozenset", tuple(value)
    for name, kind in _BY_TEXT.items():
        if isinstance(value, kind):
            return name, str(value)
    raise _unsavable(value)


def _unsavable(value: Any) -> InputError:
    return InputError(
        f"A file cannot hold the label {value!r} so that it comes back equal. Label the data with "
        "text, numbers, dates or tuples of them, and fit again."
    )


def encoded(value: Any) -> Any:
    if isinstance(value, np.bool_ | np.number) and not isinstance(value, np.timedelta64):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple):
        return [encoded(part) for part in value]
    kind, *parts = _recipe(value)
    plain = {"type": kind, "parts": [encoded(part) for part in parts]}
    if repr(again := decoded(plain)) != repr(value) and again != value:
        raise _unsavable(value)
    return plain


def decoded(plain: Any) -> Any:
    if isinstance(plain, dict):
        return _BUILDERS[plain["type"]](*map(decoded, plain["parts"]))
    return tuple(map(decoded, plain)) if isinstance(plain, list) else plain


def encoded_index(labels: Any) -> dict[str, Any] | None:
    """The times of records: an array of numbers, or any pandas index."""
    if labels is None:
        return None
    if not isinstance(labels, pd.Index):
        return {"kind": "array", "values": labels.tolist()}
    plain = {**_index_parts(labels), "name": encoded(labels.name)}
    with suppress(TypeError, ValueError, NotImplementedError):  # a type that its name cannot make
        if decoded_index(plain).equals(labels):
            return plain
    raise _unsavable(labels)


def _index_parts(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.MultiIndex):
        levels = [encoded_index(index.get_level_values(i)) for i in range(index.nlevels)]
        return {"kind": "levels", "levels": levels}
    if isinstance(index, pd.CategoricalIndex):
        about = {"categories": encoded_index(index.categories), "ordered": index.ordered}
        return {"kind": "categories", "values": index.codes.tolist(), **about}
    if isinstance(index, pd.IntervalIndex):
        ends = [encoded_index(end) for end in (index.left, index.right)]
        return {"kind": "intervals", "ends": ends, "closed": index.closed}
    if isinstance(index, pd.DatetimeIndex):
        about = {"unit": index.unit, "zone": zones.encoded(index.tz)}
        return {"kind": "instants", "values": index.asi8.tolist(), **about}
    return {"kind": "index", "values": list(map(encoded, index)), "dtype": str(index.dtype)}


def decoded_index(plain: Any) -> Any:
    if plain is None:
        return None
    if plain["kind"] == "array":
        return np.array(plain["values"])
    if plain["kind"] == "levels":
        return pd.MultiIndex.from_arrays([decoded_index(level) for level in plain["levels"]])
    return _flat_index(plain).set_names([decoded(plain["name"])])


def _flat_index(plain: Mapping[str, Any]) -> pd.Index:
    kind, values = plain["kind"], plain.get("values", [])
    if kind == "categories":
        categories = decoded_index(plain["categories"])
        return pd.CategoricalIndex(pd.Categorical.from_codes(values, categories, plain["ordered"]))
    if kind == "intervals":
        return pd.IntervalIndex.from_arrays(*map(decoded_index, plain["ends"]), plain["closed"])
    if kind == "index":
        labels, dtype = list(map(decoded, values)), plain.get("dtype")
        return pd.Index(labels, dtype=dtype, tupleize_cols=dtype is None)
    if kind == "dates":  # format 1
        dates = pd.to_datetime(values, utc=bool(plain["zone"]), format="ISO8601")
        return dates.tz_convert(zones.from_text(plain["zone"])) if plain["zone"] else dates
    dates = pd.DatetimeIndex(np.array(values, "i8").view(f"M8[{plain['unit']}]"))
    zone = plain["zone"]
    return dates.tz_localize("UTC").tz_convert(zones.decoded(zone)) if zone else dates
