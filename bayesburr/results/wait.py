"""The predictive law of the wait for the next record."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.observations.calendar import Calendar, spelt
from bayesburr.results.prediction import GammaDistance, Prediction, Target

# Minus the log of the chance that each of these numbers of observations brings no record.
Hazard: TypeAlias = Callable[[Floats], Floats]

_ROUNDING = 1 - 1e-11  # a hazard that falls short only by rounding is reached
_LOG_LONGEST = 700.0  # near the end of floating point
# Between which sums and draws interpolate.
_WAITS = np.unique(np.rint(np.append(0, np.geomspace(1, 1e15, 3000))))


class Dates(NamedTuple):
    """A wait's interval and median in the series' labels; inf or None for never, or too far."""

    lower: Any
    median: Any
    upper: Any


class Wait(Prediction):
    """A `Prediction` of the number of observations up to the next record, which is the last one.

    The interval includes both its ends, so it holds at least `prob`. A record that never comes has
    an infinite wait.

    Examples
    --------
    >>> records = bb.Records([9.1, 7.4, 7.0], kind="lower", times=[1990, 1992, 2001], length=20)
    >>> wait = bb.fit(records, "weibull", "mle").predict_wait(prob=0.8, calibrate=True)
    >>> wait.median, wait.mean, wait.dates
    (20.0, inf, Dates(lower=2012, median=2029, upper=2189))
    """

    def __init__(
        self,
        name: str,
        prob: float,
        basis: str,
        hazard: Hazard,
        mean: Callable[[], float] | None = None,
        calendar: Calendar | None = None,
        length: int = 0,
    ) -> None:
        """Without a `mean` in closed form, the wait must be short or else perhaps endless."""
        super().__init__(Target(name, 0.0), prob, basis)
        self._hazard, self._mean, self._calendar, self._length = hazard, mean, calendar, length
        self.never = float(self.sf(np.inf))

    @cached_property
    def mean(self) -> float:
        """The expected wait, which is often infinite."""
        if self._mean:
            return self._mean()
        if self.never:
            return np.inf
        survival, widths = self.sf(_WAITS), np.diff(_WAITS)
        return float(survival[:-1] @ widths + np.diff(survival) @ (widths - 1) / 2)

    @property
    def dates(self) -> Dates | None:
        """`lower`, `median` and `upper` as dates, if the series' labels rise in even steps."""
        if self._calendar is None:
            return None
        return Dates(*(self._calendar.label(self._length + wait) for wait in self._marks))

    def _chance(self, value: Floats, beyond: bool) -> Floats:
        hazard = self._hazard(np.floor(np.nan_to_num(value, posinf=np.inf)).clip(0))
        found = GammaDistance(1).chance(hazard, beyond)
        return np.where(np.isnan(value), np.nan, found)

    def _value(self, chance: Floats, beyond: bool) -> Floats:
        with np.errstate(divide="ignore"):
            return self._reaching(-np.log(chance) if beyond else -np.log1p(-chance))

    def _reaching(self, hazard: Floats) -> Floats:
        """The least whole wait with so much hazard, by bisection of its log."""
        low, high = np.zeros(np.shape(hazard)), np.full(np.shape(hazard), _LOG_LONGEST)
        for _ in range(64):
            middle = (low + high) / 2
            reached = self._hazard(np.floor(np.exp(middle))) >= hazard * _ROUNDING
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        found = np.where((high < _LOG_LONGEST) & (hazard < np.inf), np.floor(np.exp(high)), np.inf)
        return np.where(np.isnan(hazard), np.nan, found)

    def _draw(self, size: Any, rng: np.random.Generator) -> Floats:
        """A bisection for each of many draws would take minutes."""
        wanted, table = np.asarray(rng.standard_exponential(size)), self._hazard(_WAITS)
        found = np.array(np.ceil(np.interp(wanted, table.clip(max=1e3), _WAITS, right=np.inf)))
        if not self.never and (far := np.isinf(found)).any():
            found[far] = self._reaching(wanted[far])
        return found

    def __repr__(self) -> str:
        lower, median, upper = map(self._spelt, self._marks, self.dates or [None] * 3)
        return (
            f"{self._target.name}: median {median}, {100 * self.prob:g}% interval {lower} to "
            f"{upper}{self._unless} ({self.basis})"
        )

    @staticmethod
    def _spelt(wait: float, date: Any) -> str:
        return f"{wait:.6g}" + (f" ({spelt(date)})" if date is not None and wait < 1e6 else "")
