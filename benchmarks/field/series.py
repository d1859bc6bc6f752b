"""The grid's series, and the true chance that a prediction of their next record covers.

The grid's law holds at the end of the series. Its future is summed observation by observation.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

import bayesburr as bb
from bayesburr.common.errors import silenced
from benchmarks.field.designs import Clock

MEASURES = ("next record", "wait")
_AHEAD = np.arange(1, 20_001)


class Series(NamedTuple):
    """`drift` is the rise of the log from first to last, in about its standard deviations."""

    length: int
    drift: float
    kind: Any
    whole: bool
    trend: str | None = "time"

    def _slope(self, clock: Clock) -> float:
        spread = np.log(clock(np.array(2.0)) / clock(np.array(0.1))) / 2.3
        return float(self.drift * spread / self.length)

    def draw(self, clock: Clock, rng: np.random.Generator) -> bb.Sample | bb.Records:
        values = clock(rng.standard_exponential(self.length))
        values = values * np.exp(self._slope(clock) * np.arange(1 - self.length, 1))
        with silenced():  # the number of records is no news where a trend is fitted
            return (
                bb.Sample(values) if self.whole else bb.Records.from_series(values, kind=self.kind)
            )

    def questions(
        self, data: Any, law: bb.Distribution, clock: Clock, options: Mapping[str, Any]
    ) -> list[Callable[[Any], float]]:
        """One for each of the `MEASURES`."""
        values = data.time if self.whole else data.values
        record = values.max() if self.kind == "upper" else values.min()
        tail = law.sf if self.kind == "upper" else law.cdf
        shrinking = np.exp(np.clip(-self._slope(clock) * _AHEAD, -300, 300))
        chances = tail(record * shrinking)
        standing = np.append(1.0, np.cumprod(1 - chances))

        def beyond(value: float) -> float:
            return standing[:-1] @ tail(value * shrinking)

        def longer(wait: float) -> float:
            """Only a series without a trend is still waiting at the end of the sum."""
            if not self.drift:
                return float((1 - chances[0]) ** wait)
            return standing[int(min(wait, len(chances)))]

        def next_record(fit: Any) -> float:
            lower, upper = fit.predict_record(kind=self.kind, **options)
            return abs(beyond(lower) - beyond(upper)) / beyond(record)

        def wait(fit: Any) -> float:
            lower, upper = fit.predict_wait(kind=self.kind, **options)
            return longer(lower - 1) - (longer(upper) if upper < np.inf else 0.0)

        return [next_record, wait]


SERIES = {
    "rising upper records of 60": Series(60, 4, "upper", False),
    "falling lower records of 30": Series(30, -6, "lower", False),
    "level upper records of 200": Series(200, 0, "upper", False),
    "rising series of 60": Series(60, 1, "upper", True),
    "level series of 30": Series(30, 0, "upper", True),
    "adverse series of 100": Series(100, 0.7, "lower", True),
    "records of 100 without a trend": Series(100, 0, "upper", False, None),
    "series of 20 without a trend": Series(20, 0, "lower", True, None),
}
