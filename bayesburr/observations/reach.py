"""The part of a law that a data set reaches, found without a model."""

from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations.nonparametric import hazard_steps
from bayesburr.observations.rows import Rows


class Reach(NamedTuple):
    """Where the failures lie: numbers for one data set, or arrays for a batch."""

    log_time: Array  # of the median failure
    level: Array  # the log cumulative hazard there
    spread: Array  # the standard deviation of the failures' log times
    top_level: Array  # the log cumulative hazard at the end of the data


def reach(rows: Rows) -> Reach:
    """By Nelson and Aalen's estimate, which holds for records too; an interval is its middle."""
    if rows.lower.ndim == 2:
        return Reach(*np.transpose([reach(rows[i]) for i in range(len(rows))]))
    rows = rows[rows.count > 0].at_risk_on_entry()
    if rows.total(rows.right_censored | rows.late) >= rows.total(rows.left_censored | rows.cut_off):
        return _forward(rows.time, ~rows.right_censored, rows.entry, rows.count)
    # Data that are hidden mostly from the other side are read backwards, in reciprocal time.
    found = _forward(1 / rows.time, ~rows.left_censored, 1 / rows.cutoff, rows.count)
    return Reach(-found.log_time, float(mirror(NUMPY, found.level)), found.spread, np.inf)


def _forward(time: Array, failed: Flags, entry: Floats, count: Array) -> Reach:
    if not failed.any():
        level = np.log(0.5 / max(count.sum(), 1.0))
        return Reach(np.log(time.max()), level, 0.0, level)
    entry = np.minimum(entry, np.nextafter(time, 0))
    times, hazards = hazard_steps(Rows.of(time, np.where(failed, time, np.inf), entry, count=count))
    failures = np.bincount(np.searchsorted(times, time[failed]), count[failed])
    logs, shares = np.log(times), failures / failures.sum()

    def at_the_median(values: Floats) -> float:
        return float(np.interp(0.5, np.cumsum(shares) - shares / 2, values))

    spread = np.sqrt(shares @ (logs - shares @ logs) ** 2)
    level = np.log(at_the_median(np.cumsum(hazards) - hazards / 2))
    return Reach(at_the_median(logs), level, spread, np.log(hazards.sum()))
