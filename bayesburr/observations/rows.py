"""The one form that every kind of data takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.families.parameter import Landmarks

Column = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Rows:
    """Observations as the likelihood sees them.

    A row's value lies in ``(lower, upper]``, or is exact where the two are equal. It could only
    have been seen within ``(entry, cutoff]``, and it occurs `count` times. 0 and inf are open
    ends. `offset` is a constant that belongs to the row's log-likelihood.
    """

    lower: Column
    upper: Column
    entry: Column
    cutoff: Column
    count: Column
    offset: Column

    @classmethod
    def of(
        cls,
        lower: Array,
        upper: Array,
        entry: Array = 0.0,
        cutoff: Array = np.inf,
        count: Array = 1.0,
        offset: Array = 0.0,
    ) -> "Rows":
        """Build read-only rows; a column given as one number takes no memory."""
        columns = [np.asarray(c, dtype=float) for c in (lower, upper, entry, cutoff, count, offset)]
        shape = np.broadcast_shapes(*(column.shape for column in columns))
        return cls(*(np.broadcast_to(column, shape) for column in columns))

    @classmethod
    def joined(cls, *parts: "Rows") -> "Rows":
        columns = zip(*(part.columns().values() for part in parts), strict=True)
        return cls.of(*map(np.concatenate, columns))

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
    def late(self) -> NDArray[np.bool_]:
        return self.entry > 0

    @property
    def cut_off(self) -> NDArray[np.bool_]:
        return self.cutoff < np.inf

    def total(self, where: Array = slice(None)) -> int:
        """The number of units in the chosen rows."""
        return int(self.count[where].sum())

    @cached_property
    def time(self) -> Column:
        """One time a row: the exact value, the finite end, or the middle of the interval."""
        time = np.where(self.right_censored, self.lower, self.lower + (self.upper - self.lower) / 2)
        time = np.where(self.left_censored, self.upper, time)
        time.flags.writeable = False
        return time

    def why_no_maximum(self, free: int) -> str | None:
        """Why no likelihood with `free` parameters has a maximum on these rows, if that is so."""
        seen = self if self.count.all() else self[self.count > 0]
        if free and seen.right_censored.all():
            return "no unit has failed, so a longer life always fits better"
        if free and seen.left_censored.all():
            return "every value is left-censored, so a shorter life always fits better"
        if free < 2 or seen.lower.max() > seen.upper.min():
            return None
        if seen.total() == 1:
            return "there is only one value"
        if seen.exact.all():
            return "all the values are equal"
        if seen.exact.any() and (seen.exact | seen.right_censored).all():
            return "the only failures are at the longest time"
        return "one single time agrees with every row, so the law can shrink to a point"

    def landmarks(self) -> Landmarks:
        """Where the data lie. They steer a search and centre a default prior, no more."""
        seen = self if self.count.all() else self[self.count > 0]
        share, log_time = seen.count / seen.count.sum(), np.log(seen.time)
        centre = share @ log_time
        spread = np.sqrt(share @ (log_time - centre) ** 2)
        spread = spread if spread > 1e-13 else 1.0

        # The level of a Weibull with the data's spread, fitted in closed form. Data that are
        # censored or truncated mostly from the other side get its mirror image.
        forward = seen.total(seen.right_censored | seen.late) >= seen.total(
            seen.left_censored | seen.cut_off
        )
        sign, start = (1, seen.entry) if forward else (-1, seen.cutoff)
        events = max(seen.total(~(seen.right_censored if forward else seen.left_censored)), 0.5)
        with np.errstate(all="ignore"):
            end, begin = (
                np.exp(np.minimum(sign * (log_t - centre) / spread, 30.0))
                for log_t in (log_time, np.log(start))
            )
            level = np.clip(np.log(events / (seen.count @ (end - begin))), -30.0, 3.0)
            level = level if forward else mirror(NUMPY, level)
        largest = seen.time.max()
        first_failure = min(seen.upper.min(), seen.cutoff.min(), min(largest, 1e290) * 1e12)
        return Landmarks(np.exp(centre), largest, first_failure, spread, level)
