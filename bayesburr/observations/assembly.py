"""From the columns that describe a sample to its checked rows."""

from typing import Any

import numpy as np

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError, warn
from bayesburr.observations.columns import column, refuse, whole_numbers
from bayesburr.observations.flags import Status
from bayesburr.observations.rows import Column, Rows

IF_ZERO = (
    "A failure before the first look, or below a detection limit, is left-censored: give that "
    "limit as its time, marked < or flagged 'left'. If the values were rounded, give their step "
    "as resolution=."
)
_IF_SHARES = " Shares, and other frequencies that are not whole, go in weights=."


def ends_of_times(
    time: Column, status: Indices | None, step: float | None
) -> tuple[Column, Column]:
    lower = upper = time
    if status is not None:
        refuse(
            status == Status.INTERVAL,
            lambda i: "the unit failed within an interval. Give its ends as lower= and upper=.",
        )
        refuse(
            (status == Status.LEFT) & (time == 0),
            lambda i: "no value lies below zero. Give the limit that it is known to be under.",
        )
        lower = np.where(status == Status.LEFT, 0.0, time)
        upper = np.where(status >= Status.CENSORED, np.inf, time)
    if step is None:
        refuse(upper == 0, lambda i: f"time is zero, but a failure's must be positive. {IF_ZERO}")
    return lower, upper


def ends_of_intervals(
    lower: Column, upper: Column, status: Indices | None, step: float | None
) -> tuple[Column, Column]:
    no_lower = np.isnan(lower) | (lower == -np.inf)
    low, high = np.where(no_lower, 0.0, lower), np.where(np.isnan(upper), np.inf, upper)
    refuse(
        (low < 0) | np.isinf(low),
        lambda i: f"lower is {low[i]:g}. Give a finite time, or 0 for left censoring.",
    )
    refuse(low > high, lambda i: f"lower ({low[i]:g}) exceeds upper ({high[i]:g}). Swap them.")
    refuse(
        no_lower & np.isinf(high),
        lambda i: (
            "both ends are open, so the row says nothing. Give an end: for a unit still running, "
            "its age as the lower one."
        ),
    )
    if status is not None:
        low, high = _as_flagged(low, high, status)
    if step is None:
        refuse(
            high == 0,
            lambda i: (
                "upper is zero, but must be positive. For a left-censored value give its limit; "
                "if the values were rounded, give their step as resolution=."
            ),
        )
    return low, high


def _as_flagged(low: Column, high: Column, status: Indices) -> tuple[Column, Column]:
    """A status says what to make of a row with one time, whichever end it is written in."""
    running, last = status >= Status.CENSORED, np.where(np.isinf(high), low, high)
    two_times = (low > 0) & (low < last)
    refuse(
        np.isin(status, [Status.FAILED, Status.INTERVAL]) & np.isinf(high),
        lambda i: "the unit is flagged as failed, but has no upper end. Correct one of them.",
    )
    refuse(
        np.isin(status, [Status.EXACT, Status.LEFT]) & two_times,
        lambda i: (
            f"the flag says {Status(status[i]).name.lower()}, but the ends are {low[i]:g} and "
            f"{high[i]:g}. Correct one of them."
        ),
    )
    doubtful = ((status == Status.CENSORED) & (low < last)) | ((status == Status.RIGHT) & two_times)
    if doubtful.any():
        warn(
            f"{doubtful.sum()} censored rows have two different ends, and were taken as still "
            "running at the upper one. If they failed between their ends, leave out the flags; "
            "if not, make both ends the age at which the unit was last seen."
        )
    lower = np.select([running | (status == Status.EXACT), status == Status.LEFT], [last, 0.0], low)
    return lower, np.where(running, np.inf, last)


def checked_rows(
    lower: Column,
    upper: Column,
    entry: Any = None,
    cutoff: Any = None,
    counts: Any = None,
    weights: Any = None,
    removed: Any = None,
    step: float | None = None,
) -> tuple[Rows, Indices]:
    """The rows in order, then one for each that has units `removed`; and each one's source."""
    length = len(lower)
    sources = np.arange(length)
    start = 0.0 if entry is None else column("entry", entry, length)
    end = np.inf if cutoff is None else column("cutoff", cutoff, length)
    count = 1.0 if counts is None else whole_numbers("counts", counts, length, _IF_SHARES)
    rows = Rows.of(lower, upper, start, end, count)
    if entry is not None or cutoff is not None:
        _check_windows(rows, step)
    weight = None if weights is None else _weights(weights, length)
    if weight is not None:
        rows = Rows.of(lower, upper, start, end, count * weight)
    if removed is not None:
        withdrawn = whole_numbers("removed", removed, length) * (1 if weight is None else weight)
        at = np.where(rows.right_censored, lower, upper)
        refuse(
            (withdrawn > 0) & (at >= rows.cutoff),
            lambda i: f"units are removed at the cutoff ({at[i]:g}). Survivors need no cutoff.",
        )
        running = Rows.of(np.maximum(at, start), np.inf, start, end, withdrawn)
        rows = Rows.joined(rows, running[withdrawn > 0])
        sources = np.append(sources, sources[withdrawn > 0])
    require_units(rows)
    return rows, sources


def require_units(rows: Rows) -> None:
    if not rows.count.any():
        raise InputError("Every count is zero, or every weight. Give at least one unit.")
    if not rows.count[~rows.unwatched].any():
        raise InputError(
            "Every unit is still running at 0: both ends are open, which says nothing. Give at "
            "least one that was watched."
        )


def _weights(values: Any, length: int) -> Column:
    found = column("weights", values, length)
    refuse(
        ~(np.isfinite(found) & (found >= 0)),
        lambda i: f"weights is {found[i]:g}, but must be a finite number, zero or more.",
    )
    # Shares times a size miss whole numbers by a rounding error.
    return np.where(np.isclose(found, np.rint(found), rtol=1e-12, atol=0), np.rint(found), found)


def _check_windows(rows: Rows, step: float | None) -> None:
    lower, upper, start, end = rows.lower, rows.upper, rows.entry, rows.cutoff
    refuse(
        ~(np.isfinite(start) & (start >= 0)),
        lambda i: f"entry is {start[i]:g}. Give an age, or 0 for a unit watched from new.",
    )
    refuse(
        ~(end > start),
        lambda i: f"cutoff is {end[i]:g}, but must exceed entry ({start[i]:g}); inf means none.",
    )
    # A rounded value need only have some of its interval within the window.
    slack = np.where(rows.exact, (step or 0.0) / 2 * (1 - 1e-9), 0.0)
    found_failed = rows.left_censored & ~rows.exact & ~rows.right_censored
    refuse(
        np.where(found_failed, upper <= start, lower + slack < start),
        lambda i: (
            f"the unit enters at {start[i]:g}, yet its time is "
            f"{upper[i] if found_failed[i] else lower[i]:g}. "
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
