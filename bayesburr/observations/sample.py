"""Independent observations: complete, censored or truncated, in any mix."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bayesburr.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import column, refuse, require_aligned, times, whole_numbers
from bayesburr.observations.durations import in_one_unit
from bayesburr.observations.flags import failed
from bayesburr.observations.rounding import Grid, checked_step
from bayesburr.observations.rows import Column, Rows
from bayesburr.text import notebook_html

_IF_ZERO = (
    "A failure before the first look, or below a detection limit, is left-censored: give it to "
    "bb.Sample.intervals with lower=0 and that limit as upper. If the values were rounded, give "
    "their step as resolution=."
)


class Sample:
    """Independent lifetimes or strengths.

    Parameters
    ----------
    time : array_like
        Positive times of failure, or of last sight for units still running.
    event : array_like, optional
        True, 1, "yes", "failed" or "F" where the unit failed; false, 0, "no", "censored" or "S"
        where it is still running (right-censored).
    censored : array_like, optional
        In place of `event`, flags that are true where the unit is still running.
    entry : array_like, optional
        The age at which each unit came under observation (left truncation); 0 for new.
    cutoff : array_like, optional
        The age beyond which a unit would not have been recorded at all (right truncation);
        inf for none.
    counts : array_like of int, optional
        The number of units that each row stands for.
    unit : str, optional
        Labels results and plots. Timedeltas are turned into this unit: "seconds", "minutes",
        "hours", "days" (their default), "weeks" or "years".
    resolution : float, optional
        The step to which the failures were rounded, such as 1 for whole days. Each then stands for
        the interval that rounds to it, and may be 0. Other times are taken as they are.

    Attributes
    ----------
    unit : str or None
    resolution : float or None

    Examples
    --------
    >>> bb.Sample([12, 30, 41, 60], event=[1, 1, 1, 0], counts=[1, 2, 1, 6])
    Sample of 10: 4 failed, 6 right-censored
    >>> bb.Sample([0, 1, 1, 2, 4], resolution=1)
    Sample of 5, rounded to 1: 5 failed, 0 censored
    """

    def __init__(
        self,
        time: ArrayLike,
        *,
        event: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        unit: str | None = None,
        resolution: Any = None,
    ) -> None:
        if event is not None and censored is not None:
            raise InputError("Give event= or censored=, not both.")
        ages = {"time": time, "entry": entry, "cutoff": cutoff}
        require_aligned(**ages, event=event, censored=censored, counts=counts)
        unit, (time, entry, cutoff, step) = in_one_unit(unit, **ages, resolution=resolution)
        step = checked_step(step)
        lower = upper = times("time", time, if_zero=None if step else _IF_ZERO)
        for role, flags in {"event": event, "censored": censored}.items():
            if flags is not None:
                upper = np.where(
                    failed(role, flags, len(lower), getattr(flags, "name", None)), lower, np.inf
                )
        self._hold(_rows(lower, upper, entry, cutoff, counts, step), unit, step)

    @classmethod
    def intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        unit: str | None = None,
        resolution: Any = None,
    ) -> Self:
        """Return a sample of values known to lie in ``(lower, upper]``.

        Parameters
        ----------
        lower, upper : array_like
            A `lower` that is 0 or missing is left censoring, an `upper` that is inf or missing
            is right censoring, and equal ends are an exact value.
        entry, cutoff, counts, unit : optional
            As for `Sample`.
        resolution : float, optional
            The step to which the exact values were rounded; the ends of intervals are kept.

        Examples
        --------
        >>> bb.Sample.intervals([0, 2, 3, 5], [1, 2, 4, None])
        Sample of 4: 1 failed, 1 right-censored, 1 left-censored, 1 interval-censored
        """
        ends = {"lower": lower, "upper": upper, "entry": entry, "cutoff": cutoff}
        require_aligned(**ends, counts=counts)
        unit, (lower, upper, entry, cutoff, step) = in_one_unit(unit, **ends, resolution=resolution)
        step = checked_step(step)
        low = column("lower", lower)
        high = column("upper", upper, len(low))
        low, high = np.where(np.isnan(low), 0.0, low), np.where(np.isnan(high), np.inf, high)
        refuse(
            (low < 0) | np.isinf(low),
            lambda i: f"lower is {low[i]:g}. Give a finite time, or 0 for left censoring.",
        )
        if step is None:
            refuse(high == 0, lambda i: f"upper is zero, but must be positive. {_IF_ZERO}")
        refuse(low > high, lambda i: f"lower ({low[i]:g}) exceeds upper ({high[i]:g}). Swap them.")
        refuse(
            (low == 0) & np.isinf(high),
            lambda i: "both ends are open, so the row says nothing. Give an end or drop the row.",
        )
        return cls._of(_rows(low, high, entry, cutoff, counts, step), unit, step)

    @classmethod
    def progressive(
        cls,
        failures: ArrayLike,
        removed: ArrayLike,
        *,
        unit: str | None = None,
        resolution: Any = None,
    ) -> Self:
        """Return a progressively type II censored sample.

        Parameters
        ----------
        failures : array_like
            The failure times, in increasing order.
        removed : array_like of int
            The number of running units withdrawn at each failure.
        unit, resolution : optional
            As for `Sample`.

        Examples
        --------
        >>> bb.Sample.progressive([0.2, 0.8, 1.0], removed=[0, 2, 3])
        Sample of 8: 3 failed, 5 right-censored
        """
        require_aligned(failures=failures, removed=removed)
        unit, (failures, step) = in_one_unit(unit, failures=failures, resolution=resolution)
        step = checked_step(step)
        time = times("failures", failures, if_zero=None if step else _IF_ZERO)
        withdrawn = whole_numbers("removed", removed, len(time))
        refuse(
            np.diff(time, prepend=0) < 0,
            lambda i: (
                f"failure {time[i]:g} comes after {time[i - 1]:g}. Sort the failures, "
                "keeping each with its number removed."
            ),
        )
        # Units withdrawn at a recorded 0 say nothing.
        running = Rows.of(time, np.inf, count=withdrawn)[(withdrawn > 0) & (time > 0)]
        return cls._of(Rows.joined(Rows.of(time, time), running), unit, step)

    @classmethod
    def _of(cls, rows: Rows, unit: str | None = None, resolution: float | None = None) -> Self:
        sample = cls.__new__(cls)
        sample._hold(rows, unit, resolution)
        return sample

    def _hold(self, recorded: Rows, unit: str | None, resolution: float | None) -> None:
        """Keep the rows as they were recorded, and as the likelihood sees them."""
        self.unit, self.resolution = unit, resolution
        self._grid = Grid.of(recorded, resolution) if resolution else None
        self._recorded = recorded
        self._rows = self._grid.widened(recorded) if self._grid else recorded

    @property
    def time(self) -> Column:
        """One time a row: the recorded value, the time of censoring, or an interval's middle."""
        return self._recorded.time

    @property
    def event(self) -> NDArray[np.bool_]:
        """Whether each row is known to have failed, that is, is not right-censored."""
        return ~self._rows.right_censored

    @property
    def counts(self) -> NDArray[np.int64]:
        """The number of units that each row stands for."""
        return self._rows.count.astype(np.int64)

    @property
    def n(self) -> int:
        """The number of units; ``len`` gives the number of rows."""
        return self._rows.total()

    def __len__(self) -> int:
        return len(self._rows)

    def to_frame(self) -> pd.DataFrame:
        """Return the rows as a table, with the columns that `intervals` takes.

        A rounded failure appears as its interval.
        """
        rows = self._rows
        ends = {name: getattr(rows, name) for name in ("lower", "upper", "entry", "cutoff")}
        return pd.DataFrame({**ends, "counts": self.counts})

    def plot(self, kind: str | None = None, ax: Any = None) -> Any:
        """Take a first look at the data. Every plot allows for censoring and truncation.

        Parameters
        ----------
        kind : {"kde", "sf", "box", "ttt"}, optional
            A kernel density, the survival curve, a box plot, or total time on test. By default
            all four.
        ax : matplotlib.axes.Axes, optional

        Returns
        -------
        The axes of one plot, or the figure of all four.

        Examples
        --------
        >>> ax = bb.datasets.load("aarset").plot("ttt")
        """
        from bayesburr.plots.data import plot_sample

        return plot_sample(self, kind, ax)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.to_frame().to_html(border=0, max_rows=10))

    def __repr__(self) -> str:
        rows = self._recorded
        censored = {
            "right-censored": rows.right_censored,
            "left-censored": rows.left_censored & ~rows.exact,
            "interval-censored": rows.interval_censored,
        }
        truncated = {"entered late": rows.late, "with a cutoff": rows.cut_off}
        parts = [f"{rows.total(rows.exact)} failed"]
        parts += _tally(rows, censored) or ["0 censored"]
        unit = f", in {self.unit}" if self.unit else ""
        step = f", rounded to {self.resolution:g}" if self.resolution else ""
        return f"Sample of {self.n}{unit}{step}: {', '.join(parts + _tally(rows, truncated))}"


def _tally(rows: Rows, kinds: dict[str, Array]) -> list[str]:
    return [f"{rows.total(where)} {kind}" for kind, where in kinds.items() if rows.total(where)]


def _rows(
    lower: Column, upper: Column, entry: Any, cutoff: Any, counts: Any, step: float | None
) -> Rows:
    length = len(lower)
    start = column("entry", 0.0 if entry is None else entry, length)
    end = column("cutoff", np.inf if cutoff is None else cutoff, length)
    count = whole_numbers("counts", 1 if counts is None else counts, length)
    if not count.any():
        raise InputError("Every count is zero. Give at least one unit.")
    refuse(
        ~(np.isfinite(start) & (start >= 0)),
        lambda i: f"entry is {start[i]:g}. Give an age, or 0 for a unit watched from new.",
    )
    refuse(
        ~(end > start),
        lambda i: f"cutoff is {end[i]:g}, but must exceed entry ({start[i]:g}); inf means none.",
    )
    rows = Rows.of(lower, upper, start, end, count)
    refuse(
        rows.right_censored & (lower == 0),
        lambda i: "the unit is still running at 0, which says nothing. Drop the row.",
    )
    # A rounded value need only have some of its interval within the window.
    slack = np.where(rows.exact, (step or 0.0) / 2 * (1 - 1e-9), 0.0)
    refuse(
        (upper + slack <= start) | ((lower > 0) & (lower + slack < start)),
        lambda i: (
            f"the unit enters at {start[i]:g}, yet its time is {lower[i] or upper[i]:g}. "
            "Both are ages from the same origin, and entry comes first."
        ),
    )
    refuse(
        np.where(rows.right_censored, lower >= end, upper - slack > end),
        lambda i: (
            f"the value lies beyond the cutoff ({end[i]:g}), where it could not have been "
            "recorded. A unit still running at the end of a study is censored and needs no cutoff."
        ),
    )
    return rows
