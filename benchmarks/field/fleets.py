"""The grid's fleets, and the true chance that a prediction of their failures covers."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import stats

import bayesburr as bb
from benchmarks.field.designs import Clock, Design

MEASURES = ("survivors", "large fleet")
REFITS = 199  # enough for 90%
_LARGE = 100_000


def questions(
    data: Any, design: Design, law: bb.Distribution, clock: Clock, options: Mapping[str, Any]
) -> list[Callable[[Any], float]]:
    """One for each of the `MEASURES`. Their horizons do not depend on the data."""
    age, end, far = clock(np.array([design.within, design.within * 1.5, design.within * 2.0]))
    if not np.isfinite(far):  # beyond the share of a cured law that fails
        return [lambda fit: np.nan] * len(MEASURES)

    def covered(fit: Any, ages: Any, counts: Any, horizon: float, units: Any) -> float:
        lower, upper = fit.predict_failures(horizon, units=units, **options)
        pmf, chances = np.ones(1), -np.expm1(law.logsf(ages + horizon) - law.logsf(ages))
        for count, chance in zip(counts, chances, strict=True):
            pmf = np.convolve(pmf, stats.binom.pmf(np.arange(count + 1), count, chance))
        return float(pmf[int(lower) : int(upper) + 1].sum())

    def survivors(fit: Any) -> float:
        running = ~data.event & (data.counts > 0)
        if not running.any():
            return np.nan
        return covered(fit, data.time[running], data.counts[running], float(far - age), None)

    def large(fit: Any) -> float:
        """So many units that the count's own noise hides no error in the parameters."""
        units = {"time": [age], "counts": [_LARGE]}
        return covered(fit, np.array([age]), [_LARGE], float(end - age), units)

    return [survivors, large]
