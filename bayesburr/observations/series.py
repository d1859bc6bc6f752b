"""Data as a series, with a row for each position: what a trend is fitted to."""

from collections.abc import Iterator
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd

from bayesburr.common import limits
from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.calendar import Calendar
from bayesburr.observations.records import Kind
from bayesburr.observations.rows import Rows

POSITION = "position"


class PlacedRecords(Records):
    """Dated records in which every other position is a row that did not beat the record."""

    _plain: Records
    _covariates: pd.DataFrame

    @classmethod
    def _of(cls, records: Records) -> Self:
        if records.length is None:
            raise InputError(
                "A trend needs the time of each record. Give bb.Records times= and length=, or "
                "use bb.Records.from_series."
            )
        if records.k > 1:
            raise InputError(
                "Under a trend, k-th records do not say when their values came. Use k=1, or fit "
                "the whole series."
            )
        limits.within("The length of a series with a trend", records.length, limits.ROWS)
        positions = np.arange(1, records.length + 1)
        standing = records.values[np.searchsorted(records.positions, positions, "right") - 1]
        placed = cls.__new__(cls)
        vars(placed).update(vars(records), _plain=records, _doubt=None)
        placed._rows = rows_of_records(standing, records.kind)
        placed._covariates = pd.DataFrame({POSITION: positions})
        return placed

    def without_times(self) -> Records:
        return self._plain.without_times()


def rows_of_records(series: Floats, kind: Kind) -> Rows:
    """What the records show of a series; a batch if it has two axes."""
    upper = kind == "upper"
    standing = (np.maximum if upper else np.minimum).accumulate(series, axis=-1)
    is_record = np.diff(standing, prepend=0.0) != 0
    far = np.where(is_record, standing, 0.0 if upper else np.inf)
    ends = (far, standing) if upper else (standing, far)
    return Rows.of(*ends, setting=np.arange(series.shape[-1]))


def in_positions(data: Data) -> Data:
    """The data with the covariate ``position``, which counts from 1."""
    if isinstance(data, Records):
        return PlacedRecords._of(unplaced(data))  # type: ignore[arg-type]
    if (data.counts != 1).any():
        raise InputError(
            "A trend needs a series in order, with a row for each observation. Leave out counts, "
            "weights and removals, or give the times as a covariate and use formula=."
        )
    sample, positions = copy(data), np.arange(1, len(data) + 1)
    table = pd.DataFrame() if data._covariates is None else data._covariates
    if POSITION in table and not np.array_equal(table[POSITION], positions):
        raise InputError(f"A trend names its own covariate {POSITION!r}. Rename the sample's.")
    sample._covariates = table.assign(**{POSITION: positions})
    return sample._in_settings(positions - 1)


def unplaced(data: Data) -> Data:
    """Records as they were before a trend gave them a row for each position."""
    return data._plain if isinstance(data, PlacedRecords) else data


def length_of(data: Data) -> int | None:
    """The number of observations so far, if it is known."""
    return data.n if isinstance(data, Sample) else data.length


def label_as_position(data: Data, positions: Any) -> Iterator[str]:
    """A doubt about positions far beyond the series, which would make sense as its labels."""
    calendar, length = even_calendar(data), length_of(data) or 0
    if calendar and isinstance(calendar.first, int | float):
        for given in np.asarray(positions, float).ravel()[:1]:
            meant = 1 + (given - calendar.first) / calendar.step
            if 0 < meant < 5 * length < given:
                yield (
                    f"A position counts observations from 1, so {given:g} lies far beyond this "
                    f"series. For {calendar.name or 'the label'} {given:g}, say position={meant:g}."
                )


def even_calendar(data: Data) -> Calendar | None:
    return data._calendar if data._calendar and data._calendar.unit else None
