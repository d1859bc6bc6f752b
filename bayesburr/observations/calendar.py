"""The labels of a series, such as its years, carried on beyond its end."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesburr.common.errors import warn

UNEVEN = (
    "The series' labels do not rise in even steps, but a trend is linear in the position. Sort the "
    "series by time; if it has gaps, fit a Sample with its dates as a covariate and a formula."
)
_BACKWARDS = (
    "The series' labels fall, so it seems to run from the newest value to the oldest, but records "
    "are picked in the order given. Sort the series by time."
)
_SHUFFLED = (
    "The series' labels do not rise, but records are picked in the order given. Sort the series by "
    "time."
)
_YEARS = 1500, 2200
_OFFSETS: dict[str, Callable[[float], Any]] = {
    "number": int,
    "month ends": lambda count: pd.offsets.MonthEnd(int(count)),
    "months": lambda count: pd.DateOffset(months=int(count)),
    "days": lambda count: pd.DateOffset(days=int(count)),
    "weekdays": lambda count: pd.offsets.BDay(int(count)),
    "seconds": lambda count: pd.Timedelta(seconds=count),
}


class Calendar(NamedTuple):
    """The label of position 1, and the `step` from each to the next, in its `unit`.

    The unit is None if the labels are uneven. Periods count in plain numbers.
    """

    first: Any
    step: float
    unit: str | None
    name: str = ""

    def label(self, position: float) -> Any:
        """None if the position is beyond what dates can hold; for numbers, that is inf."""
        ahead = (position - 1) * self.step
        if isinstance(self.first, int | float):
            found = self.first + ahead
            return int(found) if isinstance(self.first, int) and np.isfinite(found) else found
        if abs(ahead) < 1e11:
            with suppress(OverflowError, ValueError, NotImplementedError):
                if (found := self.first + _OFFSETS[str(self.unit)](ahead)).year <= 9999:
                    return found
        return None


def calendar_of(index: pd.Index) -> Calendar | None:
    """None if the labels only number the rows, or are not times."""
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.start == 0):
        return None
    try:
        with np.errstate(all="ignore"):
            return _calendar_of(index, "" if index.name is None else str(index.name))
    except (OverflowError, TypeError, ValueError):  # dates beyond pandas' range, or of mixed kinds
        return None


def _calendar_of(index: pd.Index, name: str) -> Calendar | None:
    if index.inferred_type == "date":
        index = pd.DatetimeIndex(index)
    if isinstance(index, pd.DatetimeIndex):
        return Calendar(index[0], *_pace(index), name)
    if isinstance(index, pd.PeriodIndex):
        step = _even_step(index.asi8 / index.freq.n)
        return Calendar(index[0], step, "number" if step else None, name)
    if index.dtype.kind not in "iuf" or index.hasnans:
        return None
    first, step = index[:1].tolist()[0], _even_step(index.to_numpy(float))
    if not step:  # an index without a name is most often what a filter has left
        are_years = _YEARS[0] <= index.min() and index.max() <= _YEARS[1]
        return Calendar(first, 0.0, None, name) if name or are_years else None
    return Calendar(first, step, "number", name) if name or first not in (0, 1) else None


def warn_if_unsorted(index: pd.Index) -> None:
    """Records rest on the order of a series, which its labels deny if they are times."""
    if not index.is_monotonic_increasing and calendar_of(index):
        warn(_BACKWARDS if index.is_monotonic_decreasing else _SHUFFLED)


def calendar_of_ticks(times: Any, k: int) -> Calendar | None:
    """That of k-th records whose times count observations; the first is set by the k-th."""
    first = int(times[0]) - k + 1
    return None if first == 1 else Calendar(first, 1.0, "number")


def _even_step(numbers: Any) -> float:
    """0 unless the numbers rise evenly, but for rounding."""
    steps = np.diff(numbers)
    mean = float(steps.mean())
    return mean if mean > 0 and np.ptp(steps) < 0.1 * mean else 0.0


def _pace(dates: pd.DatetimeIndex) -> tuple[float, str | None]:
    if not (dates.is_monotonic_increasing and dates.is_unique):
        return 0.0, None
    days = dates.tz_localize(None).to_numpy("M8[D]")
    counts = {
        "month ends" if dates.is_month_end.all() else "months": days.astype("M8[M]").astype(int),
        "days": days.astype(int),
        "weekdays": np.busday_count(days[0], days),
    }
    if np.ptp(dates.day) > 3 and not dates.is_month_end.all():  # such as every four weeks
        del counts["months"]
    for unit, count in counts.items():
        if (steps := np.diff(count)).min() == steps.max() > 0:
            return float(steps[0]), unit
    seconds = _even_step((dates - dates[0]).total_seconds())
    return seconds, "seconds" if seconds else None


def spelt(label: Any) -> str:
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return f"{label:.8g}" if isinstance(label, float) else str(label)
