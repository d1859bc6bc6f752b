"""What samples and records hold, for the layers above. None of it is public."""

from typing import Any, NamedTuple

import pandas as pd

from bayesburr.common.errors import silenced
from bayesburr.families import Family
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.calendar import Calendar
from bayesburr.observations.rounding import Grid
from bayesburr.observations.rows import Rows


class Contents(NamedTuple):
    """The rows at each stage, of which records have only one.

    Attributes
    ----------
    given, recorded, rows : Rows
        As the user gave them; of the units that were watched; and as the likelihood takes them.
    size : float
        The n of formulas.
    grid : Grid or None
        The cells to which values were rounded.
    weighted : bool
    doubt : str or None
    covariates : pandas.DataFrame or None
    """

    given: Rows
    recorded: Rows
    rows: Rows
    size: float
    grid: Grid | None
    weighted: bool
    doubt: str | None
    covariates: pd.DataFrame | None


def contents(data: Data) -> Contents:
    rows, size = data._rows, data._size
    rest = data._doubt, getattr(data, "_covariates", None)
    if isinstance(data, Records):
        return Contents(rows, rows, rows, size, None, False, *rest)
    return Contents(data._given, data._recorded, rows, size, data._grid, data._weighted, *rest)


def rows_of(data: Data) -> Rows:
    return data._rows


def calendar_in(data: Data) -> Calendar | None:
    return data._calendar


def for_family(data: Data, family: Family | None) -> Data:
    """The data with their causes as a family's modes number them; unused if it has none."""
    labels = family.modes.labels if family and family.modes else ()
    return data._in_modes(labels) if isinstance(data, Sample) else data


sample_of = Sample._of  # from rows that need no checks


def records_of(values: Any, labels: Any, doubt: str | None, **form: Any) -> Records:
    """Records as they once were, with the `labels` of their times."""
    with silenced():  # the doubt was said when they were made
        records = Records(values, **form)
    records.times, records._doubt = labels, doubt
    return records


def dated(data: Data, calendar: Calendar | None) -> Data:
    """Data that were just rebuilt, with the calendar that they had."""
    data._calendar = calendar
    return data
