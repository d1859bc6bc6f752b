"""Failures that were recorded to a step, and the intervals that they stand for."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.common.checks import is_number
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import refuse
from bayesburr.observations.rows import Rows, slots

_SLACK = 0.01  # of a step: room for thirds written as 0.333, and for single precision
_FINE = 1e5  # steps: so narrow an interval's probability is more precise as density times width


def checked_step(resolution: Any) -> float | None:
    if resolution is None:
        return None
    step = np.asarray(resolution).tolist()
    if not (is_number(step) and 0 < step < np.inf):
        raise InputError(
            "resolution is the step to which the values were rounded: one positive number, such "
            f"as 1 or 0.01. Got {step!r}."
        )
    return float(step)


def off_grid(steps: Floats | float) -> Flags:
    return np.abs(steps - np.rint(steps)) > _SLACK


class Grid(NamedTuple):
    """The values that can be recorded: `step` times a whole number plus `phase`."""

    step: float
    phase: float
    fine_beyond: float

    @classmethod
    def of(cls, recorded: Rows, step: float) -> "Grid":
        """The grid on which the failures lie; mid-points of classes are half a step off zero."""
        steps = recorded.lower / step
        failures = steps[recorded.exact]
        phase = 0.5 if failures.size and not off_grid(failures - 0.5).any() else 0.0
        refuse(
            recorded.exact & off_grid(steps - phase),
            lambda i: (
                f"{recorded.lower[i]:g} is no multiple of the resolution, {step:g}. Give the step "
                "to which every failure was rounded, or each one's own ends as lower= and upper=."
            ),
        )
        widely_spread = failures.size and np.ptp(failures) > _FINE / 10
        return cls(step, phase, _FINE * step if widely_spread else np.inf)

    def place(self, values: Floats | float) -> Array:
        """The nearest value of the grid, in steps."""
        return np.rint(values / self.step - self.phase) + self.phase

    def holds(self, values: Floats | float) -> Flags:
        """Whether each time is one that a failure could be recorded as."""
        return ~off_grid(values / self.step - self.phase)

    def nearest(self, values: Floats) -> Floats:
        return self.place(values) * self.step

    def cell(self, values: Floats) -> tuple[Floats, Floats]:
        """The ends of the interval that rounds as each value does."""
        place = self.place(values)
        return np.maximum(place - 0.5, 0.0) * self.step, (place + 0.5) * self.step

    def widened(self, rows: Rows) -> Rows:
        """The rows with each exact value as its interval, within its window."""
        fine = rows.exact & (rows.lower > self.fine_beyond)
        wide = rows.exact & ~fine
        with np.errstate(over="ignore"):
            lower, upper = self.cell(rows.lower)
        return replace(
            rows,
            lower=np.where(wide, np.maximum(lower, rows.entry), rows.lower),
            upper=np.where(wide, np.minimum(upper, rows.cutoff), rows.upper),
            offset=rows.offset + fine * rows.count * np.log(self.step),
        )


def end_of_test(rows: Rows) -> Floats:
    """The last withdrawal of each data set, as a column; inf if a failure is known to be later."""
    present = rows.count > 0
    last, latest_failure = (
        rows.lower.max(axis=-1, where=present & kind, initial=0.0, keepdims=True)
        for kind in (rows.right_censored, ~rows.right_censored)
    )
    return np.where(last > latest_failure, last, np.inf)


def spread_out(rows: Rows) -> Rows:
    """A batch of rounded samples, a row a failure, with those of each interval spaced over it.

    This is for the methods that need exact values. The density within an interval is linear, with
    the slope that its neighbours show; a level one would widen the law.
    """
    rows.require_whole("Spacing rounded values", "Use 'mle' or 'bayes'. ")
    cells = rows.merged()
    cells = cells.along(np.argsort(cells.right_censored | (cells.count == 0), kind="stable"))
    running = cells.right_censored
    top = np.where(running, cells.lower, np.minimum(cells.upper, end_of_test(cells)))
    width = np.maximum(top - cells.lower, 0.0)

    copies = np.where(running, cells.count > 0, cells.count)
    source, real = slots(copies)
    before, width, tilt = (
        np.take_along_axis(column, source, 1)
        for column in (copies.cumsum(axis=1) - copies, width, _tilts(cells, width))
    )
    each = cells.along(source)
    share = np.where(
        real, (np.arange(source.shape[1]) - before + 0.5) / np.maximum(each.count, 1), 0.5
    )
    time = each.lower + width * 2 * share / (1 - tilt + np.sqrt((1 - tilt) ** 2 + 4 * tilt * share))
    upper, count = (
        np.where(each.right_censored, *pair) for pair in ((np.inf, time), (each.count, 1))
    )
    return Rows.of(time, upper, each.entry, each.cutoff, count * real, setting=each.setting)


def _tilts(cells: Rows, width: Floats) -> Floats:
    """How far the density at each ordered interval's top exceeds its mean, as a share of that."""
    usable = (width > 0) & (cells.count > 0)
    touch = (cells.upper[:, :-1] == cells.lower[:, 1:]) & usable[:, :-1] & usable[:, 1:]

    def across(column: Floats) -> Floats:
        """The change between an interval's neighbours; it stands in for one that is missing."""
        changes = np.pad(np.where(touch, np.diff(column), 0.0), ((0, 0), (1, 1)))
        return changes[:, :-1] + changes[:, 1:]

    with np.errstate(all="ignore"):
        density = cells.count / width
        tilt = across(density) / density * width / across(cells.lower + width / 2) / 2
    return np.clip(np.nan_to_num(tilt), -1.0, 1.0)
