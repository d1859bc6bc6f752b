"""The data that are drawn beside a fit which speaks of a window only."""

from dataclasses import replace

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.distributions.tails import Window
from bayesburr.observations import Sample
from bayesburr.observations.contents import sample_of
from bayesburr.observations.rows import Rows
from bayesburr.plots.footing import Footing
from bayesburr.plots.observed import corners
from bayesburr.results.findings import Findings


def in_its_window(found: Findings) -> Findings:
    if not (found.window and isinstance(found.shown, Sample)):
        return found
    footing, (above, below) = Footing.of(found.shown), found.window
    if above <= footing.entry and below >= footing.cutoff:
        return found
    rows = footing.rows.changed(setting=0.0, cause=0.0, offset=0.0)
    inside = (rows.upper > above) & np.where(rows.exact, rows.lower <= below, rows.lower < below)
    # A unit that left before the window opened says nothing of it.
    rows = rows[inside & ~(rows.right_censored & (rows.lower <= above))]
    lower, upper = np.maximum(rows.lower, above), np.minimum(rows.upper, below)
    count = rows.count * _share_within(footing, rows, lower, upper, found.window)
    if not count.any():
        raise InputError(f"There are no data to draw {found.window}. Widen the window.")
    entry, cutoff = np.maximum(rows.entry, above), np.minimum(rows.cutoff, below)
    rows = Rows.of(lower, upper, entry, cutoff, count)[count > 0]
    return replace(found, shown=sample_of(rows, found.shown.unit, name=found.shown.name))


def _share_within(
    footing: Footing, rows: Rows, lower: Floats, upper: Floats, window: Window
) -> Floats:
    """A row that straddles an edge counts as the data's own curve divides it, not as the fit's."""
    straddles = (lower > rows.lower) | (upper < np.minimum(rows.upper, rows.cutoff))
    if not straddles.any():
        return np.ones(len(rows))
    times, cdf = corners(footing)
    if times[-1] < window.below < np.inf and cdf[-1] < 1 - 1e-9:
        raise InputError(
            f"Units are still running at {times[-1]:g}, so the data cannot show the law "
            f"{window}. Lower below=, or draw the whole fit."
        )

    def mass(start: Floats, end: Floats) -> Floats:
        reached = np.where(end == np.inf, 1.0, np.interp(end, times, cdf))
        return reached - np.interp(start, times, cdf)

    share = mass(lower, upper) / np.maximum(mass(rows.lower, rows.upper), 1e-300)
    return np.where(straddles, share, 1.0)
