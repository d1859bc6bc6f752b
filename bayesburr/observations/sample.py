"""Independent observations: complete, censored or truncated, in any mix."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bayesburr import conveniences
from bayesburr.common.arrays import Flags
from bayesburr.common.errors import InputError
from bayesburr.common.text import notebook_html
from bayesburr.observations.assembly import checked_rows, ends_of_intervals, ends_of_times
from bayesburr.observations.calendar import Calendar, calendar_of
from bayesburr.observations.causes import Labels, numbered, own_causes, tally
from bayesburr.observations.cell_ends import settled
from bayesburr.observations.columns import column, refuse, require_aligned, times
from bayesburr.observations.covariates import beside, indexed, mention, own_table
from bayesburr.observations.dates import ages
from bayesburr.observations.durations import in_one_unit
from bayesburr.observations.flags import Status, statuses
from bayesburr.observations.naming import checked_name, column_name, shared_name
from bayesburr.observations.rounding import Grid, checked_step
from bayesburr.observations.rows import Column, Rows


class Sample:
    """Independent lifetimes or strengths.

    Parameters
    ----------
    time : array_like
        Positive times of failure, or of last sight for units still running, which may be 0.
    event : array_like, optional
        True, 1, "yes", "failed" or "F" where the unit failed; false, 0, "no", "censored" or "S"
        where it is still running (right-censored). "<" or "left" marks a value below its time.
    censored : array_like, optional
        In place of `event`, flags that are true where the unit is still running.
    entry : array_like, optional
        The age at which each unit came under observation (left truncation); 0 for new. A value
        may equal it.
    cutoff : array_like, optional
        The age beyond which a unit would not have been recorded at all (right truncation);
        inf for none.
    counts : array_like of int, optional
        The number of units that each row stands for.
    unit : str, optional
        Labels results and plots. Timedeltas are turned into this unit: "seconds", "minutes",
        "hours", "days" (their default), "weeks", "months" or "years".
    resolution : float, optional
        The step to which the failures were rounded, such as 1 for whole days. Each then stands for
        the interval that rounds to it, and may be 0. A crowd withdrawn at such a value is taken to
        have left somewhere in that interval. Other times are taken as they are.
    weights : array_like, optional
        Frequencies that need not be whole, such as shares. Standard errors and posteriors are
        those of a sample with as many units as the weights sum to.
    removed : array_like of int, optional
        The number of running units withdrawn at each row's time. They get rows of their own.
    failure_code : str, number or list, optional
        The values of `event` that mean failure; any other means still running.
    start, end : array_like, optional
        In place of `time`, dates, or text that spells them. A unit with no end is still running.
    as_of : date or str, optional
        The date up to which units with no end have run.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only if the dates do not show it.
    covariates : table, optional
        What a formula may use: a pandas or Polars table with a row for each of these, a dict of
        columns, or a named Series.
    cause : array_like, optional
        The label of each failure's mode, for a family made by `competing`; None, nan or "" where
        it is not known. That of a unit still running is not used.
    name : str, optional
        What the values are, for axes and reports, such as "life (h)". By default their column's.

    Attributes
    ----------
    name : str or None
        It may be assigned to.
    unit : str or None
    resolution : float or None

    Examples
    --------
    >>> bb.Sample([12, 30, 41, 60], event=[1, 1, 1, 0], counts=[1, 2, 1, 6])
    Sample of 10: 4 failed, 6 right-censored
    >>> bb.Sample([0, 1, 1, 2, 4], resolution=1)
    Sample of 5, rounded to 1: 5 failed, 0 censored
    >>> bb.Sample(start=["2020-01-01", "1 Feb 2020"], end=["2021-03-01", None], as_of="2022-01-01")
    Sample of 2, in days: 1 failed, 1 right-censored
    >>> bb.Sample([410, 95, 60], covariates={"celsius": [40, 80, 80], "lot": ["a", "a", "b"]})
    Sample of 3: 3 failed, 0 censored; covariates celsius, lot
    """

    name: str | None = None
    _labels: pd.Index | None = None  # of a Series

    def __init__(
        self,
        time: ArrayLike | None = None,
        *,
        event: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        unit: str | None = None,
        resolution: Any = None,
        weights: ArrayLike | None = None,
        removed: ArrayLike | None = None,
        failure_code: Any = None,
        start: Any = None,
        end: Any = None,
        as_of: Any = None,
        dayfirst: bool | None = None,
        covariates: Any = None,
        cause: Any = None,
        name: str | None = None,
    ) -> None:
        self.name = checked_name(name) or column_name(time) or ("age" if time is None else None)
        if isinstance(time, pd.Series):
            self._labels = time.index.copy()
        spans = {"time": time, "entry": entry, "cutoff": cutoff}
        amounts = {"counts": counts, "weights": weights, "removed": removed}
        dates = {"start": start, "end": end, "as_of": as_of}
        flags = {"event": event, "censored": censored}
        require_aligned(**spans, **dates, **flags, **amounts, cause=cause, **indexed(covariates))
        dated = any(each is not None for each in (*dates.values(), dayfirst))
        if dated == (time is not None):
            raise InputError("Give either time=, or dates as start= and end= with their options.")
        if dated:
            spans["time"], no_end = ages(start, end, as_of, dayfirst)
            unit = unit or "days"
        unit, (time, entry, cutoff, step) = in_one_unit(unit, **spans, resolution=resolution)
        step, values = checked_step(step), times("time", time, if_zero=None)
        status = statuses(event, censored, failure_code, len(values))
        if dated:
            status = np.where(no_end, Status.RIGHT, Status.FAILED) if status is None else status
            refuse(
                no_end & (status < Status.CENSORED),
                lambda i: "the unit is flagged as failed, but has no end. Fill in the date.",
            )
        lower, upper = ends_of_times(values, status, step)
        rows, sources = checked_rows(lower, upper, entry, cutoff, counts, weights, removed, step)
        table = own_table(covariates, len(lower), sources)
        causes = own_causes(cause, len(lower), sources, rows)
        self._hold(rows, unit, step, weights is not None, table, causes)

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
        weights: ArrayLike | None = None,
        removed: ArrayLike | None = None,
        event: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        failure_code: Any = None,
        covariates: Any = None,
        cause: Any = None,
    ) -> Self:
        """Return a sample of values known to lie in ``(lower, upper]``.

        Parameters
        ----------
        lower, upper : array_like
            A `lower` that is 0 or missing is left censoring, an `upper` that is inf or missing
            is right censoring, and equal ends are an exact value.
        entry, cutoff, counts, unit, weights, removed, covariates, cause : optional
            As for `Sample`. Units are removed at the upper end.
        event, censored, failure_code : optional
            As for `Sample`. A unit that did not fail was running at the later of its ends.
            "left", "interval", "right" and "exact" mean what they say.
        resolution : float, optional
            The step to which the exact values were rounded; the ends of intervals are kept.

        Examples
        --------
        >>> bb.Sample.intervals([0, 2, 3, 5], [1, 2, 4, None])
        Sample of 4: 1 failed, 1 right-censored, 1 left-censored, 1 interval-censored
        """
        ends = {"lower": lower, "upper": upper, "entry": entry, "cutoff": cutoff}
        amounts = {"counts": counts, "weights": weights, "removed": removed}
        flags = {"event": event, "censored": censored, "cause": cause}
        require_aligned(**ends, **flags, **amounts, **indexed(covariates))
        name = shared_name(column_name(lower), column_name(upper))
        unit, (lower, upper, entry, cutoff, step) = in_one_unit(unit, **ends, resolution=resolution)
        step, low = checked_step(step), column("lower", lower)
        status = statuses(event, censored, failure_code, len(low))
        low, high = ends_of_intervals(low, column("upper", upper, len(low)), status, step)
        rows, sources = checked_rows(low, high, entry, cutoff, counts, weights, removed, step)
        table = own_table(covariates, len(low), sources)
        causes = own_causes(cause, len(low), sources, rows)
        return cls._of(rows, unit, step, weights is not None, table, causes, name)

    @classmethod
    def progressive(
        cls,
        failures: ArrayLike,
        removed: ArrayLike,
        *,
        unit: str | None = None,
        resolution: Any = None,
        weights: ArrayLike | None = None,
        covariates: Any = None,
        cause: Any = None,
    ) -> Self:
        """Return a progressively type II censored sample.

        Parameters
        ----------
        failures : array_like
            The failure times, in increasing order.
        removed : array_like of int
            The number of running units withdrawn at each failure.
        unit, resolution, weights, covariates, cause : optional
            As for `Sample`. A failure's weight and covariates apply to the units removed at it.

        Examples
        --------
        >>> bb.Sample.progressive([0.2, 0.8, 1.0], removed=[0, 2, 3])
        Sample of 8: 3 failed, 5 right-censored
        """
        columns = {"failures": failures, "removed": removed, "weights": weights, "cause": cause}
        require_aligned(**columns, **indexed(covariates))
        name = column_name(failures)
        unit, (failures, step) = in_one_unit(unit, failures=failures, resolution=resolution)
        step, time = checked_step(step), times("failures", failures, if_zero=None)
        refuse(
            np.diff(time, prepend=0) < 0,
            lambda i: (
                f"failure {time[i]:g} comes after {time[i - 1]:g}. Sort the failures, "
                "keeping each with its number removed."
            ),
        )
        ends, withdrawn = ends_of_times(time, None, step), column("removed", removed, len(time))
        rows, sources = checked_rows(*ends, weights=weights, removed=withdrawn, step=step)
        table = own_table(covariates, len(time), sources)
        causes = own_causes(cause, len(time), sources, rows)
        return cls._of(rows, unit, step, weights is not None, table, causes, name)

    @classmethod
    def _of(
        cls,
        rows: Rows,
        unit: str | None = None,
        resolution: float | None = None,
        weighted: bool = False,
        covariates: pd.DataFrame | None = None,
        causes: Labels | None = None,
        name: str | None = None,
    ) -> Self:
        sample = cls.__new__(cls)
        sample.name = name
        sample._hold(rows, unit, resolution, weighted, covariates, causes)
        return sample

    def _in_settings(self, setting: ArrayLike) -> Self:
        """A copy whose rows have these numbers as their `setting`."""
        sample, numbers = copy(self), np.broadcast_to(np.array(setting, float), len(self))
        sample._given, sample._recorded, sample._rows = (
            replace(rows, setting=numbers) for rows in (self._given, self._recorded, self._rows)
        )
        return sample

    def _in_modes(self, labels: Sequence[str]) -> Self:
        """The sample whose rows number their causes among these labels, if there are any."""
        if self._causes is None or not (labels or self._given.cause.any()):
            return self
        sample, numbers = copy(self), numbered(self._causes, labels)
        sample._given, sample._recorded, sample._rows = (
            rows.changed(cause=numbers * ~rows.right_censored)
            for rows in (self._given, self._recorded, self._rows)
        )
        return sample

    def _hold(
        self,
        rows: Rows,
        unit: str | None,
        resolution: float | None,
        weighted: bool,
        covariates: pd.DataFrame | None,
        causes: Labels | None,
    ) -> None:
        """Keep the rows as given; as recorded, of the units that were watched; and as fitted."""
        self.unit, self.resolution, self._weighted = unit, resolution, weighted or not rows.whole
        self._grid = Grid.of(rows, resolution) if resolution else None
        self._given = self._recorded = rows
        self._covariates, self._causes = covariates, causes
        if (unwatched := rows.unwatched).any():
            # Each keeps its place, as a copy of another row that counts for nothing.
            other = np.argmax(~unwatched & (rows.count > 0))
            copies = rows[np.where(unwatched, other, np.arange(len(rows)))].only(~unwatched)
            self._recorded = replace(copies, setting=rows.setting)
        self._rows = settled(self._grid, self._recorded).rows if self._grid else self._recorded

    @property
    def time(self) -> Column:
        """One time a row: the recorded value, the time of censoring, or an interval's middle."""
        return self._given.time

    @property
    def event(self) -> NDArray[np.bool_]:
        """Whether each row is known to have failed, that is, is not right-censored."""
        return ~self._given.right_censored

    @property
    def counts(self) -> NDArray[Any]:
        """The number of units that each row stands for; floats if weights are not whole."""
        return self._given.count.astype(np.int64 if self._given.whole else float)

    @property
    def covariates(self) -> pd.DataFrame | None:
        """A copy of the table of covariates, with a row for each of the sample's; or None."""
        return None if self._covariates is None else self._covariates.copy()

    @property
    def cause(self) -> Labels | None:
        """Each row's cause as text, with None where it is unknown or the unit is running."""
        return None if self._causes is None else self._causes.copy()

    @property
    def n(self) -> Any:
        """The number of units, or the sum of the weights; ``len`` gives the number of rows."""
        return self._given.total()

    @property
    def _size(self) -> Any:
        """The n of formulas, which leaves out survivors at 0."""
        return self._rows.total()

    @cached_property
    def _calendar(self) -> Calendar | None:
        """Few calls need it, and for a long series of dates it costs more than all the rest."""
        return None if self._labels is None else calendar_of(self._labels)

    @property
    def _doubt(self) -> str | None:
        if not self._weighted:
            return None
        return (
            "Weights count as frequencies: standard errors, intervals, tests and posteriors are "
            f"those of a sample of {self._size:.6g}. If they are shares or survey weights, scale "
            "them to sum to the number of units that were observed."
        )

    def __len__(self) -> int:
        return len(self._rows)

    def to_frame(self, covariates: bool = False) -> pd.DataFrame:
        """Return the rows as a table, with the columns that `intervals` takes.

        A rounded failure appears as its interval. Counts that are not whole appear as weights.

        Parameters
        ----------
        covariates : bool
            Whether the sample's covariates follow as further columns.
        """
        rows = settled(self._grid, self._given).rows if self._grid else self._given
        ends = {name: getattr(rows, name) for name in ("lower", "upper", "entry", "cutoff")}
        frame = pd.DataFrame({**ends, "counts" if rows.whole else "weights": self.counts})
        if self._causes is not None:
            frame["cause"] = self._causes
        return beside(frame, self._covariates) if covariates else frame

    def plot(
        self,
        kind: str | None = None,
        ax: Any = None,
        *,
        label: str | None = None,
        color: Any = None,
    ) -> Any:
        """Take a first look at the data. Every plot allows for censoring and truncation.

        Parameters
        ----------
        kind : {"kde", "sf", "box", "ttt", "qq"}, optional
            A kernel density, the survival curve, a box plot, total time on test, or a Q-Q plot
            against the normal law, with a band. By default the first four.
        ax : matplotlib.axes.Axes, optional
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        The axes of one plot, or the figure of all four.

        Examples
        --------
        >>> ax = bb.datasets.load("aarset").plot("ttt")
        """
        return conveniences.plot_sample(self, kind, ax, label=label, color=color)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.to_frame(True).to_html(border=0, max_rows=10))

    def __repr__(self) -> str:
        rows = self._given
        censored = {
            "right-censored": rows.right_censored,
            "left-censored": rows.left_censored & ~rows.exact & ~rows.unwatched,
            "interval-censored": rows.interval_censored,
        }
        truncated = {"entered late": rows.late, "with a cutoff": rows.cut_off}
        parts = [f"{_amount(rows.total(rows.exact))} failed"]
        parts += _tally(rows, censored) or ["0 censored"]
        unit = f", in {self.unit}" if self.unit else ""
        step = f", rounded to {self.resolution:g}" if self.resolution else ""
        kinds = ", ".join(parts + _tally(rows, truncated))
        more = tally(self._causes, rows) + mention(self._covariates)
        return f"Sample of {_amount(self.n)}{unit}{step}: {kinds}{more}"


def _amount(units: float) -> str:
    return f"{units:.0f}" if isinstance(units, int) or units >= 1e5 else f"{units:.6g}"


def _tally(rows: Rows, kinds: dict[str, Flags]) -> list[str]:
    return [
        f"{_amount(rows.total(where))} {kind}" for kind, where in kinds.items() if rows.total(where)
    ]
