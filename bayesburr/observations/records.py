"""Record values: each beats all those before it."""

import heapq
from typing import Any, Literal, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesburr import conveniences
from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.common.checks import Seed, generator, record_kind, whole_number
from bayesburr.common.errors import InputError, warn
from bayesburr.common.synonyms import also
from bayesburr.common.text import notebook_html
from bayesburr.distributions import Distribution
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations import columns
from bayesburr.observations.calendar import (
    Calendar,
    calendar_of,
    calendar_of_ticks,
    warn_if_unsorted,
)
from bayesburr.observations.durations import in_one_unit
from bayesburr.observations.naming import checked_name, column_name
from bayesburr.observations.record_count import implausibility
from bayesburr.observations.rows import Rows
from bayesburr.observations.sample import Sample

Kind: TypeAlias = Literal["upper", "lower"]

_IF_ZERO = "Measure from a lower origin."


class Records:
    """The successive records of a series of independent values.

    Parameters
    ----------
    values : array_like
        The records, in the order in which they were set.
    kind : {"upper", "lower"}
    times : array_like of int, optional
        When each record was set, on a clock that ticks once an observation, such as the year of
        a yearly series. The waits between records then enter the likelihood.
    k : int
        For k-th records: the successive values of the k-th best so far.
    length : int, optional
        With `times`, the number of observations in the whole series, if it goes on after the
        last record.
    unit, name : str, optional
        As for `Sample`.

    Attributes
    ----------
    name : str or None
    values : ndarray
    kind : str
    k : int
    times : ndarray, pandas.Index or None
        As given; from a pandas Series, the labels of its index.
    positions : ndarray or None
        Each record's place in the series, counting from 1.
    length : int or None

    Warns
    -----
    BayesBurrWarning
        If the times show too many or too few records for a series without a trend.

    Examples
    --------
    >>> bb.Records([1.2, 2.6, 6.5, 14.2])
    4 upper records, from 1.2 to 14.2
    >>> bb.Records([9.1, 7.4, 7.0], kind="lower", times=[1990, 1992, 2001], length=20)
    3 lower records in 20 observations, from 9.1 to 7
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        kind: Kind = "upper",
        times: ArrayLike | None = None,
        k: int = 1,
        length: int | None = None,
        unit: str | None = None,
        name: str | None = None,
    ) -> None:
        self.name = checked_name(name) or column_name(values)
        columns.require_aligned(values=values, times=times)
        self.unit, (values,) = in_one_unit(unit, values=values)
        self.kind, self.k = record_kind(kind), whole_number("k", k)
        self.values = _in_order(columns.times("record", values, if_zero=_IF_ZERO), self.kind)
        self.times: Any = None
        self.positions: Any = None
        self.length: int | None = None
        self._doubt: str | None = None
        self._calendar: Calendar | None = None
        waits = None
        if times is not None:
            self.times = _ticks(times, len(self.values))
            self.positions = self.times - self.times[0] + self.k
            self._calendar = calendar_of_ticks(self.times, self.k)
            last = int(self.positions[-1])
            self.length = last if length is None else whole_number("length", length, last)
            waits = np.diff(self.positions, append=self.length + 1) - 1
            self._doubt = implausibility(len(self.values), self.length, self.k)
        elif length is not None:
            raise InputError("length needs times. Give the time of each record, or drop length.")
        rows = record_rows(self.values, self.kind, self.k, waits)
        self._rows = rows[rows.count > 0]
        if self._doubt:
            warn(self._doubt)

    @classmethod
    def from_series(
        cls,
        series: ArrayLike | Sample,
        *,
        kind: Kind = "upper",
        k: int = 1,
        unit: str | None = None,
    ) -> Self:
        """Return the records of a whole series, with their times.

        Parameters
        ----------
        series : array_like or Sample
            Every observation, in time order. A value that only ties the record sets none.
        kind, k
            As for `Records`.

        Examples
        --------
        >>> flow = bb.datasets.table("nile").set_index("year")["volume"]
        >>> bb.Records.from_series(flow).times.tolist()
        [1871, 1872, 1874, 1878, 1879]
        """
        calendar, labels, name = None, None, column_name(series)
        if isinstance(series, Sample):
            if not series._given.complete or (series.counts != 1).any():
                raise InputError("Records need a series of exact values: no censoring or counts.")
            calendar, labels = series._calendar, series._labels
            unit, series = series.unit, series.time
        unit, (numbers,) = in_one_unit(unit, series=series)
        values, k = columns.times("value", numbers, if_zero=_IF_ZERO), whole_number("k", k)
        if len(values) < k:
            raise InputError(f"A series of {len(values)} values has no record with k={k}.")
        sign = 1.0 if record_kind(kind) == "upper" else -1.0
        best = _running_kth_largest(sign * values, k)
        new = np.flatnonzero(np.diff(best, prepend=-np.inf) > 0)
        records = cls(
            sign * best[new], kind=kind, times=new + k, k=k, length=len(values), unit=unit
        )
        if isinstance(series, pd.Series | pd.DataFrame):
            labels = series.index
            records.times, calendar = labels[records.positions - 1], calendar_of(labels)
        if calendar and labels is not None:
            warn_if_unsorted(labels)
        records._calendar, records.name = calendar, name
        return records

    @classmethod
    @also(random_state="seed", size="n")
    def simulate(
        cls, distribution: Any, n: int, *, kind: Kind = "upper", k: int = 1, seed: Seed = None
    ) -> Self:
        """Draw `n` records directly, without the series in which they would fall.

        Parameters
        ----------
        distribution : Distribution or frozen scipy.stats distribution
        n : int
        kind, k
            As for `Records`.
        seed : int or numpy.random.Generator, optional

        Examples
        --------
        >>> len(bb.Records.simulate(bb.distribution("burrx", alpha=2, lam=1), 500, seed=1))
        500
        """
        if not hasattr(distribution, "isf") or np.ndim(distribution.isf(0.5)):
            raise InputError(
                "distribution must be one law, such as bb.distribution('burrx', alpha=2, lam=1)."
            )
        steps = generator(seed).standard_exponential(whole_number("n", n))
        values = record_at(distribution, steps.cumsum() / whole_number("k", k), record_kind(kind))
        if not (usable := representable(values, kind)).all():
            raise InputError(
                f"Record {usable.argmin() + 1} of this law lies beyond the range or the precision "
                "of floating point. Ask for fewer records."
            )
        return cls(values, kind=kind, k=k)

    def without_times(self) -> "Records":
        """Return the values alone, so that a fit ignores the waits between them."""
        records = Records(self.values, kind=self.kind, k=self.k, unit=self.unit, name=self.name)
        records._doubt = self._doubt
        return records

    @property
    def n(self) -> int:
        """The number of records."""
        return len(self.values)

    @property
    def _size(self) -> int:
        return self.n

    def __len__(self) -> int:
        return self.n

    def to_frame(self) -> pd.DataFrame:
        """Return the records as a table, numbered from 1."""
        times = {} if self.times is None else {"time": self.times}
        number = pd.RangeIndex(1, self.n + 1, name="record")
        return pd.DataFrame({"value": self.values, **times}, index=number)

    def plot(self, ax: Any = None, *, label: str | None = None, color: Any = None) -> Any:
        """Draw the standing record through time; without times, against the record's number.

        Examples
        --------
        >>> ax = bb.Records([9.1, 7.4, 7.0], kind="lower", times=[1990, 1992, 2001]).plot()
        """
        return conveniences.plot_standing(self, ax, label=label, color=color)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.to_frame().to_html(border=0, max_rows=10))

    def __repr__(self) -> str:
        name = f"{self.n} {self.kind} record{'s' * (self.n > 1)}"
        name += f" (k = {self.k})" * (self.k > 1)
        name += f" in {self.length} observations" if self.length else ""
        return f"{name}, from {self.values[0]:g} to {self.values[-1]:g} {self.unit or ''}".strip()


def record_rows(
    values: Floats, kind: Kind, k: int, waits: Indices | None = None, real: Array = True
) -> Rows:
    """Records as rows of the likelihood; a batch if `values` has two axes.

    A k-th record is the worst of k values that beat the record before it. `waits` counts the
    observations after each record that did not beat it. Records that are not `real` are padding.
    """
    best, worst = (np.inf, 0.0) if kind == "upper" else (0.0, np.inf)
    before = np.concatenate([np.full_like(values[..., :1], worst), values[..., :-1]], axis=-1)

    def rows(end: Array, start: Array, count: Array, offset: float = 0.0) -> Rows:
        ends = np.minimum(values, end), np.maximum(values, end)
        window = np.minimum(start, best), np.maximum(start, best)
        return Rows.of(*ends, *window, count, offset).only(real)

    # Once the waits are known, a record's own window cancels against the chance of ending one.
    parts = [rows(values, before if waits is None else worst, 1.0, np.log(k))]
    if k > 1:
        parts.append(rows(best, before, k - 1.0))
    if waits is not None:
        parts.append(rows(worst, worst, waits))
    return Rows.joined(*parts)


def record_at(distribution: Any, distance: Floats | float, kind: Kind) -> Floats:
    """The value beyond which lies a share ``exp(-distance)`` of the law."""
    if not isinstance(distribution, Distribution):
        return (distribution.isf if kind == "upper" else distribution.ppf)(np.exp(-distance))
    with np.errstate(all="ignore"):
        level = np.log(distance)
        return distribution._quantile(level if kind == "upper" else mirror(NUMPY, level))


def distance_of(distribution: Distribution, value: Array, kind: Kind) -> Floats:
    """The inverse of `record_at`. On this scale records are the arrivals of a Poisson process."""
    return distribution.cumhazard(value) if kind == "upper" else -distribution.logcdf(value)


def hazard_of_beating(distribution: Distribution, value: Array, kind: Kind) -> Floats:
    """Minus the log of the chance that one observation leaves the record standing."""
    return distance_of(distribution, value, "lower" if kind == "upper" else "upper")


def representable(values: Floats, kind: Kind) -> Flags:
    """Whether each simulated record is positive, finite and distinct from the one before."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(values, prepend=0.0 if kind == "upper" else np.inf)
    return (values > 0) & (values < np.inf) & (steps > 0 if kind == "upper" else steps < 0)


def _in_order(values: Floats, kind: Kind) -> Floats:
    other: Kind = "lower" if kind == "upper" else "upper"
    advice = (
        f"For {other} records, say kind={other!r}."
        if representable(values, other).all()
        else "To pick the records out of a series, use bb.Records.from_series."
    )
    columns.refuse(
        ~representable(values, kind),
        lambda i: (
            f"{values[i]:g} does not beat {values[i - 1]:g}, so these are not {kind} records. "
            + advice
        ),
    )
    values.flags.writeable = False
    return values


def _ticks(times: Any, length: int) -> Indices:
    if np.asarray(times).dtype.kind in "mM":
        raise InputError(
            "times must count observations, which dates do not. Give each record's place in the "
            "series, or pass the whole series to bb.Records.from_series."
        )
    ticks = columns.whole_numbers("times", times, length).astype(np.int64)
    columns.refuse(
        np.diff(ticks, prepend=-1) <= 0,
        lambda i: f"time {ticks[i]} is not after {ticks[i - 1]}. Give the records in time order.",
    )
    return ticks


def _running_kth_largest(values: Floats, k: int) -> Floats:
    """The k-th largest so far, from the k-th value on."""
    if k == 1:
        return np.maximum.accumulate(values)
    leaders = sorted(values[:k].tolist())
    running = [leaders[0]]
    for value in values[k:].tolist():
        heapq.heappushpop(leaders, value)
        running.append(leaders[0])
    return np.array(running)
