"""The one form that every kind of data takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesburr.common import limits
from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array, shaped
from bayesburr.families.parameter import Landmarks

Column = NDArray[np.float64]

_A_ROW_EACH = "This step needs a row for each; fits by 'mle' and 'bayes' do not."


@dataclass(frozen=True, eq=False)
class Rows:
    """Observations as the likelihood sees them.

    A row's value lies in ``(lower, upper]``, or is exact where the two are equal. It could only
    have been seen within ``(entry, cutoff]``, and it occurs `count` times. 0 and inf are open
    ends. An exact value may equal its entry, and a count that is a weight need not be whole.
    `offset` is a constant that belongs to the row's log-likelihood. `setting` numbers the row's
    covariates in a regression's design, and is 0 without one. `cause` numbers a failure's mode in
    the family that is fitted, from 1, and is 0 where it is not known or not used.

    Columns with two axes hold a batch of data sets, padded to one length with counts of zero.
    """

    lower: Column
    upper: Column
    entry: Column
    cutoff: Column
    count: Column
    offset: Column
    setting: Column
    cause: Column

    @classmethod
    def of(
        cls,
        lower: Array,
        upper: Array,
        entry: Array = 0.0,
        cutoff: Array = np.inf,
        count: Array = 1.0,
        offset: Array = 0.0,
        setting: Array = 0.0,
        cause: Array = 0.0,
    ) -> "Rows":
        """Build read-only rows; a column given as one number takes no memory."""
        given = lower, upper, entry, cutoff, count, offset, setting, cause
        columns = [np.asarray(column, dtype=float) for column in given]
        shape = np.broadcast_shapes(*(column.shape for column in columns))
        return cls(*(shaped(column, shape) for column in columns))

    @classmethod
    def joined(cls, *parts: "Rows") -> "Rows":
        columns = zip(*(part.columns().values() for part in parts), strict=True)
        return cls.of(*(np.concatenate(column, axis=-1) for column in columns))

    @classmethod
    def stacked(cls, sets: Sequence["Rows"]) -> "Rows":
        """A batch of data sets of any lengths."""
        place = np.arange(max(map(len, sets)))
        padded = [rows[np.minimum(place, len(rows) - 1)].only(place < len(rows)) for rows in sets]
        return cls.of(*map(np.stack, zip(*(p.columns().values() for p in padded), strict=True)))

    def only(self, kept: Array) -> "Rows":
        """The same rows, of which those not `kept` count for nothing."""
        count, offset = (np.where(kept, column, 0.0) for column in (self.count, self.offset))
        return replace(self, count=count, offset=offset)

    def changed(self, **columns: Array) -> "Rows":
        """The rows with other columns, which may broadcast them to a batch."""
        return Rows.of(**{**self.columns(), **columns})

    def counted(self, count: Array) -> "Rows":
        return self.changed(count=count, offset=0.0)

    def as_batch(self) -> "Rows":
        if self.lower.ndim == 2:
            return self
        return Rows(*(column[None] for column in self.columns().values()))

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, index: Array) -> "Rows":
        return Rows.of(*(column[index] for column in self.columns().values()))

    def columns(self) -> dict[str, Column]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def exact(self) -> NDArray[np.bool_]:
        return self.lower == self.upper

    @property
    def right_censored(self) -> NDArray[np.bool_]:
        return self.upper == np.inf

    @property
    def left_censored(self) -> NDArray[np.bool_]:
        return self.lower == 0

    @property
    def interval_censored(self) -> NDArray[np.bool_]:
        return ~(self.exact | self.right_censored | self.left_censored)

    @property
    def unwatched(self) -> NDArray[np.bool_]:
        """Survivors at 0, which say nothing."""
        return self.left_censored & self.right_censored

    @property
    def late(self) -> NDArray[np.bool_]:
        return self.entry > 0

    @property
    def cut_off(self) -> NDArray[np.bool_]:
        return self.cutoff < np.inf

    @property
    def complete(self) -> bool:
        """Whether every value is exact and none is truncated."""
        return bool(((self.exact & ~self.late & ~self.cut_off) | (self.count == 0)).all())

    @property
    def right_censored_at_most(self) -> bool:
        return bool((self.exact | self.right_censored | (self.count == 0)).all())

    @cached_property
    def whole(self) -> bool:
        """Whether every count is a whole number of units."""
        return bool((self.count == np.rint(self.count)).all())

    def require_whole(self, purpose: str, advice: str = "") -> None:
        if not self.whole:
            raise InputError(
                f"{purpose} needs whole units, and these weights are not whole. {advice}If the "
                "numbers of units are known, give them as counts=."
            )

    def at_risk_on_entry(self) -> "Rows":
        """The rows for risk sets: if a unit fails as it enters, all that enter then are at risk."""
        ages = self.entry[self.exact & (self.lower == self.entry) & (self.count > 0)]
        if not ages.size:
            return self
        earlier = np.nextafter(self.entry, 0)
        return replace(self, entry=np.where(np.isin(self.entry, ages), earlier, self.entry))

    def same_as(self, other: "Rows") -> bool:
        """Whether they hold the same rows, in any order and under any formula."""
        plain = (rows.changed(setting=0.0) for rows in (self, other))
        one, two = (np.array(list(rows.columns().values())) for rows in plain)
        return np.array_equal(one[:, np.lexsort(one)], two[:, np.lexsort(two)])

    def units(self) -> "Rows":
        """One row a unit, and one for the part of a unit that a weight leaves over."""
        if (self.count == 1).all():
            return self
        limits.within("The number of units", self.total(), limits.ROWS, _A_ROW_EACH)
        copies = np.ceil(self.count).astype(np.int64)
        each = self[np.repeat(np.arange(len(self)), copies)]
        if self.whole:
            return each.counted(1.0)
        before = np.arange(len(each)) - np.repeat(copies.cumsum() - copies, copies)
        count = np.minimum(each.count - before, 1.0)
        return each.counted(count)

    def each_failure(self) -> "Rows":
        """A batch with one row a failure, in the same order; survivors stay counted."""
        self.require_whole("Ranking the failures")
        batch = self.as_batch()
        running = batch.right_censored
        if ((batch.count == 1) | (running & (batch.count > 0))).all():
            return batch
        source, real = slots(np.where(running, batch.count > 0, batch.count))
        each = batch.along(source)
        count = np.where(each.right_censored, each.count, 1.0) * real
        return each.counted(count)

    def along(self, index: Indices) -> "Rows":
        """For each data set of a batch, the rows that its own line of `index` numbers."""
        return Rows.of(*(np.take_along_axis(c, index, -1) for c in self.columns().values()))

    def merged(self) -> "Rows":
        """A batch in which each data set's rows are in order, with equal ones counted together."""
        batch = self.as_batch()
        names = [name for name in ("cause", "setting") if getattr(batch, name).any()]
        names += ["cutoff", "entry", "upper", "lower"]
        keys = [*(getattr(batch, name) for name in names), batch.count == 0]
        batch = batch.along(np.lexsort(keys, axis=-1))
        ends = np.stack([getattr(batch, name) for name in names])
        new = batch.count > 0
        new[:, 1:] &= (ends[..., 1:] != ends[..., :-1]).any(axis=0)
        source, _ = slots(new)
        sets, width = source.shape
        group = np.maximum(new.cumsum(axis=1) - 1, 0) + width * np.arange(sets)[:, None]
        count, offset = (
            np.bincount(group.ravel(), column.ravel(), source.size).reshape(source.shape)
            for column in (batch.count, batch.offset)
        )
        return replace(batch.along(source), count=count, offset=offset)

    def total(self, where: Array = slice(None)) -> Any:
        """The number of units in the chosen rows: an int, unless weights make it a fraction."""
        total = float(self.count[where].sum())
        total = total if total.is_integer() else float(f"{total:.12g}")
        return int(total) if total.is_integer() else total

    @property
    def middle(self) -> Column:
        """The middle of each row's interval, or the time at which a survivor was last seen."""
        return np.where(self.right_censored, self.lower, self.lower + (self.upper - self.lower) / 2)

    @cached_property
    def time(self) -> Column:
        """One time a row: the exact value, the finite end, or the middle of the interval."""
        time = np.where(self.left_censored & ~self.right_censored, self.upper, self.middle)
        time.flags.writeable = False
        return time

    def _units(self, where: Flags | bool = True) -> Floats:
        return self.count.sum(axis=-1, where=where)

    def _least(self, column: Column) -> Floats:
        return column.min(axis=-1, where=self.count > 0, initial=np.inf)

    def _greatest(self, column: Column) -> Floats:
        return column.max(axis=-1, where=self.count > 0, initial=0.0)

    def _obstacles(self, free: int) -> dict[str, Flags]:
        """Reasons why a likelihood has no maximum, each with the data sets to which it applies."""

        def every(kind: Array) -> Array:
            return (kind | (self.count == 0)).all(axis=-1)

        exact, running = self.exact, self.right_censored
        point = (free > 1) & (self._greatest(self.lower) <= self._least(self.upper))
        return {
            "no unit has failed, so a longer life always fits better": (free > 0) & every(running),
            "every value is left-censored, so a shorter life always fits better": (free > 0)
            & every(self.left_censored),
            "no unit outlived its entry, so a shorter life always fits better": (free > 0)
            & every((exact | running) & (self.lower == self.entry)),
            "there is only one value": point & (self._units() == 1),
            "all the values are equal": point & every(exact),
            "the only failures are at the longest time": point & every(exact | running),
            "one single time agrees with every row, so the law can shrink to a point": point,
        }

    def why_no_maximum(self, free: int) -> str | None:
        """Why no likelihood with `free` parameters has a maximum on these rows, if that is so."""
        return next((reason for reason, holds in self._obstacles(free).items() if holds), None)

    def lack_a_maximum(self, free: int) -> Flags:
        """For each data set of a batch, whether `why_no_maximum` has a reason."""
        return np.any(list(self._obstacles(free).values()), axis=0)

    @cached_property
    def landmarks(self) -> Landmarks:
        """Where the data lie. They steer a search and centre a default prior, no more."""
        units, log_time = self._units(), np.log(self.time)
        centre = (self.count * log_time).sum(axis=-1) / units
        deviation = log_time - centre[..., None]
        spread = np.sqrt((self.count * deviation**2).sum(axis=-1) / units)
        spread = np.where(spread > 1e-13, spread, 1.0)[()]

        # The level of a Weibull with the data's spread, fitted in closed form. Data that are
        # censored or truncated mostly from the other side get its mirror image.
        forward = self._units(self.right_censored | self.late) >= self._units(
            self.left_censored | self.cut_off
        )
        open_ended = np.where(
            forward, self._units(self.right_censored), self._units(self.left_censored)
        )
        slope = (np.where(forward, 1.0, -1.0) / spread)[..., None]
        with np.errstate(all="ignore"):
            exposure = np.exp(np.minimum(slope * deviation, 30.0))
            if self.late.any() or self.cut_off.any():
                start = np.log(np.where(slope > 0, self.entry, self.cutoff)) - centre[..., None]
                exposure -= np.exp(np.minimum(slope * start, 30.0))
            rate = np.maximum(units - open_ended, np.minimum(units, 1) / 2)
            rate = rate / (self.count * exposure).sum(axis=-1)
            level = np.clip(np.log(rate), -30.0, 3.0)
            level = level if forward.all() else np.where(forward, level, mirror(NUMPY, level))[()]
        largest = self._greatest(self.time)
        first_failure = np.minimum(
            np.minimum(self._least(self.upper), self._least(self.cutoff)),
            np.minimum(largest, 1e290) * 1e12,
        )
        failed = self._failures(log_time, centre, spread)
        return Landmarks(np.exp(centre), largest, first_failure, spread, level, *failed)

    def _failures(self, log_time: Floats, centre: Floats, spread: Floats) -> tuple[Floats, Floats]:
        """The failures' typical time and spread; stand-ins, if they are too few."""
        if not self.right_censored.any():
            return np.exp(centre), spread
        count = self.count * ~self.right_censored
        with np.errstate(all="ignore"):
            shares = count / count.sum(axis=-1, keepdims=True)
            own = (shares * log_time).sum(axis=-1)
            width = np.sqrt((shares * (log_time - own[..., None]) ** 2).sum(axis=-1))
        return np.exp(np.where(np.isnan(own), centre, own)), np.where(width > 1e-13, width, 1.0)[()]


def slots(copies: Array) -> tuple[Indices, Flags]:
    """Each line's column numbers, each repeated `copies` times; and which are not padding."""
    copies = copies.astype(np.int64)
    totals = copies.sum(axis=1, keepdims=True)
    limits.within("The number of failures", totals.max(), limits.ROWS, _A_ROW_EACH)
    real = np.arange(max(totals.max(), 1)) < totals
    source = np.zeros(real.shape, dtype=np.int64)
    source[real] = np.repeat(np.tile(np.arange(copies.shape[1]), len(copies)), copies.ravel())
    return source, real
