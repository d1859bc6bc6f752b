"""Samples and records as plain data."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations import Data, Records
from bayesburr.observations.calendar import Calendar, calendar_of_ticks
from bayesburr.observations.causes import own_causes
from bayesburr.observations.contents import calendar_in, contents, dated, records_of, sample_of
from bayesburr.observations.naming import checked_name
from bayesburr.observations.rounding import Grid
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import unplaced
from bayesburr.storage import labels

COLUMNS = ("lower", "upper", "entry", "cutoff", "count")


def stored_rows(data: Data) -> Rows:
    """Rows from which the record can be recovered: no withdrawal is moved within its cell."""
    held = contents(unplaced(data))
    return held.grid.widened(held.recorded) if held.grid else held.rows


def encoded(data: Data) -> dict[str, Any]:
    held = contents(data := unplaced(data))
    about: dict[str, Any] = {"unit": data.unit, "rows": len(held.rows), "records": None}
    about["name"], about["calendar"] = checked_name(data.name), None
    with suppress(InputError):  # a time zone that no file can hold must not stop a sample's saving
        about["calendar"] = labels.encoded(calendar_in(data))
    if isinstance(data, Records):
        names = ("values", "kind", "k", "positions", "length")
        about["records"] = {name: getattr(data, name) for name in names}
        about["records"] |= {"times": labels.encoded_index(data.times), "doubt": held.doubt}
        return about
    places = np.flatnonzero(held.given.unwatched)
    about["unwatched"] = [places, held.given.count[places], held.given.cutoff[places]]
    about["weighted"] = held.weighted
    if data.cause is not None:
        about["causes"] = data.cause.tolist()
    if data.resolution:
        recorded = held.recorded
        about["resolution"] = data.resolution
        about["recorded"] = values = np.unique(recorded.lower[recorded.exact])
        # An interval that was given as one may happen to be a cell of the grid.
        alike = _as_recorded(stored_rows(data), values, data.resolution).exact
        about["unrounded"] = np.flatnonzero(alike & ~recorded.exact)
    return about


def decoded(
    about: Mapping[str, Any], columns: Mapping[str, Floats], covariates: pd.DataFrame | None = None
) -> Data:
    data, calendar = _undated(about, columns, covariates), labels.decoded(about.get("calendar"))
    data.name = checked_name(about.get("name"))
    if "calendar" not in about and isinstance(times := getattr(data, "times", None), np.ndarray):
        assert isinstance(data, Records)
        return dated(data, calendar_of_ticks(times, data.k))
    return dated(data, calendar and Calendar(*calendar))


def _undated(
    about: Mapping[str, Any], columns: Mapping[str, Floats], covariates: pd.DataFrame | None
) -> Data:
    if (saved := about["records"]) is None:
        rows = Rows.of(*(columns[name] for name in COLUMNS))
        if step := about.get("resolution"):
            values = np.array(about["recorded"], dtype=float)
            rows = _as_recorded(rows, values, step, about.get("unrounded", ()))
        rows = _with_unwatched(rows, *about.get("unwatched", ([], [], [])))
        if covariates is not None and len(covariates) != len(rows):
            raise ValueError("its covariates do not match its rows")
        causes = own_causes(about.get("causes"), len(rows), np.arange(len(rows)), rows)
        return sample_of(
            rows, about["unit"], step, about.get("weighted", False), covariates, causes
        )
    form = {name: saved[name] for name in ("kind", "k", "length")}
    form |= {"times": saved["positions"], "unit": about["unit"]}
    return records_of(saved["values"], labels.decoded_index(saved["times"]), saved["doubt"], **form)


def _with_unwatched(rows: Rows, places: Any, count: Any, cutoff: Any) -> Rows:
    """The rows with survivors at 0 back in the places that were kept for them."""
    if not len(places):
        return rows
    columns = np.array([getattr(rows, name) for name in COLUMNS])
    columns[:, np.array(places, int)] = np.broadcast_arrays(
        0.0, np.inf, 0.0, np.array(cutoff, float), np.array(count, float)
    )
    return Rows.of(*columns)


def _as_recorded(rows: Rows, values: Array, step: float, unrounded: Any = ()) -> Rows:
    """The rows with each rounding interval as the one of the recorded `values` that it holds."""
    if not len(values):
        return rows
    middle = np.where(rows.left_censored, rows.upper / 2, rows.time)
    nearest = values[np.searchsorted((values[:-1] + values[1:]) / 2, middle)]
    points = replace(rows, lower=nearest, upper=nearest)
    cells = Grid.of(Rows.of(values, values), step).widened(points)
    rounded = (cells.lower == rows.lower) & (cells.upper == rows.upper)
    rounded[np.array(unrounded, int)] = False
    lower, upper = (np.where(rounded, nearest, end) for end in (rows.lower, rows.upper))
    return replace(rows, lower=lower, upper=upper)
