"""Rounding where it is not in the likelihood: undeclared, or beyond a method's reach."""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.observations import Data, Sample
from bayesburr.observations.cell_ends import doubt_about_stream, doubt_about_window, settled
from bayesburr.observations.rounding import off_grid, spread_out

_FEWEST_REPEATS = 8
# The chance that two failures tie, times the root of their number, is about what ties add to the
# scaled Kolmogorov-Smirnov distance. The lower mark is for ties that a coarse step explains.
_HEAVY, _HEAVY_ON_A_GRID = 0.3, 0.15
_TIES_A_STEP = 0.38  # the chance of a tie, over the step in interquartile ranges, for a normal law
_MOST_STEPS_IN_A_GAP = 20


def with_exact_values(data: Data) -> Data:
    """A rounded sample with its failures spaced over their intervals; other data as given."""
    if isinstance(data, Sample) and data.resolution and data._recorded.right_censored_at_most:
        return Sample._of(spread_out(data._rows)[0], data.unit, name=data.name)
    return data


def too_coarse_to_space(sample: Sample) -> bool:
    """Whether spacing could move the spread of the log times by half its standard error."""
    rows = sample._rows[~sample._rows.right_censored & (sample._rows.count > 0)]
    if not len(rows):
        return False
    # Even spacing adds a sixth of the squared width to a variance.
    widths = (rows.upper - rows.lower) / (rows.upper + rows.lower) * 2
    added = np.average(widths**2 / 6, weights=rows.count)
    return bool(added > rows.landmarks.spread**2 / np.sqrt(2 * rows.total()))


def doubt_about_ties(data: Data) -> str | None:
    """A warning's words, if the failures tie often enough to bias a fit or a test."""
    if not isinstance(data, Sample) or data.resolution is not None:
        return None
    rows = data._rows
    failed = rows.exact & (rows.count > 0)
    units = np.ones(failed.sum()) if data._weighted else rows.count[failed]  # a weight is no tie
    times, n = rows.lower[failed], units.sum()
    values = np.unique(times)
    if len(values) < 2 or n - len(values) < _FEWEST_REPEATS:
        return None
    counts = np.bincount(np.searchsorted(values, times), units)
    heaviness = np.sqrt(n) * (counts * (counts - 1)).sum() / (n * (n - 1))
    if heaviness < _HEAVY_ON_A_GRID:
        return None
    step = _likely_step(values)
    spread = np.ptp(values[np.searchsorted(np.cumsum(counts), [n / 4, 3 * n / 4])])
    explained = step and _TIES_A_STEP * step * np.sqrt(n) > _HEAVY_ON_A_GRID * spread
    if heaviness < _HEAVY and not explained:
        return None
    advice = f"resolution={step:.10g}" if step else "their step as resolution="
    return (
        f"The {n:.0f} failures take only {len(values)} different values. Taken as exact, such ties "
        f"can bias a fit, and make tests reject a true law. If they were rounded, give the data "
        f"{advice}; if they are times of inspection, give the ends of their intervals."
    )


def remarks_on_cells(data: Data) -> tuple[str | None, str | None]:
    """A note and a warning's words, on other times than failures' that may have been rounded."""
    if not isinstance(data, Sample) or data._grid is None:
        return None, None
    found = settled(data._grid, data._recorded)
    others = (
        doubt(data._grid, data._recorded) for doubt in (doubt_about_window, doubt_about_stream)
    )
    return found.note, " ".join(filter(None, [found.doubt, *others])) or None


def _likely_step(values: Floats) -> float | None:
    """The longest step on whose multiples, or midway between them, all the values lie."""
    steps = np.diff(values).min() / np.arange(1, _MOST_STEPS_IN_A_GAP + 1)
    for step in steps:
        if not all(off_grid(values / step - phase).any() for phase in (0.0, 0.5)):
            return float(step)
    return None
