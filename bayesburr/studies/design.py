"""How a study's data sets arise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Indices
from bayesburr.common.checks import is_number, record_kind
from bayesburr.common.errors import InputError, silenced, unknown
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import EVERYTHING, Window
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.covariates import taken
from bayesburr.observations.records import record_rows
from bayesburr.observations.replicates import censored, record_values
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import rows_of_records
from bayesburr.observations.windows import lifetimes, with_new_groups
from bayesburr.studies import stopping


@dataclass(frozen=True)
class Design:
    """Complete samples, unless one of the fields says otherwise."""

    censor_at: Any = None
    failures: Any = None
    records: Any = None
    covariates: pd.DataFrame | None = None  # the settings, which the units take in turn
    removed: Any = None
    hybrid: str | None = None
    window: Window = EVERYTHING  # that of truncation
    has_trend: bool = False  # each data set is then a series of n, or the records of one

    def __post_init__(self) -> None:
        censor_at, failures = self.censor_at, self.failures
        if self.records is not None:
            if self.is_censored or self.window or self.hybrid:
                raise InputError(
                    "A study's records are not censored or truncated. Choose one design."
                )
            record_kind(self.records)
            if self.covariates is not None:
                raise InputError("Records have no covariates, so take no formula. Leave it out.")
        one_law = isinstance(censor_at, Distribution) and not censor_at._shape
        if not (censor_at is None or one_law or (is_number(censor_at) and censor_at > 0)):
            raise InputError(f"censor_at is a positive time or a distribution, got {censor_at!r}.")
        if not (failures is None or (is_number(failures) and 0 < failures < 1)):
            raise InputError(f"failures is a share of n between 0 and 1, got {failures!r}.")
        self._check_stopping()

    def _check_stopping(self) -> None:
        counted = self.failures is not None or self.removed is not None
        if self.hybrid not in (None, "first", "last"):
            raise unknown("hybrid", self.hybrid, ["first", "last"])
        if self.hybrid and not (counted and is_number(self.censor_at)):
            raise InputError("hybrid needs a time as censor_at=, and either failures= or removed=.")
        if counted and self.censor_at is not None and not self.hybrid:
            raise InputError(
                "The test has two ends, censor_at and a number of failures. Give one, or say with "
                "hybrid='first' or 'last' at which it stops."
            )
        if is_number(self.censor_at) and self.censor_at <= self.window.above:
            raise InputError("censor_at is an age, so must lie beyond entry. Raise it.")
        if self.removed is not None and (self.covariates is not None or self.has_trend):
            raise InputError(
                "A study withdraws units only if they are alike. Leave out the formula or trend."
            )

    @property
    def is_censored(self) -> bool:
        return any(each is not None for each in (self.censor_at, self.failures, self.removed))

    def check(self, n: int) -> None:
        """Refuse a size before any work is done on the others."""
        self._settings(n)
        if self.removed is not None:
            stopping.scheme(self.removed, self.failures, n)

    def __str__(self) -> str:
        """Checkpoints are matched by it, so it says all, and an old design's words never change."""
        text = self._stopping + (" of a series with a trend" if self.has_trend else "")
        if self.hybrid:
            text += f", or at {self.censor_at!r} if that comes {self.hybrid}"
        for name, age in zip(("entry", "cutoff"), self.window, strict=True):
            text += f", with {name} at {age!r}" if 0 < age < np.inf else ""
        return text

    @property
    def _stopping(self) -> str:
        if isinstance(removed := self.removed, str):
            return (
                f"progressive samples ({removed}) stopped when {100 * self.failures:g}% have failed"
            )
        if removed is not None:
            each = removed.values() if isinstance(removed, Mapping) else [removed]
            lists = "; ".join(" ".join(f"{r:g}" for r in one) for one in each)
            return f"progressive samples with removals of {lists}"
        if self.records:
            return f"{self.records} records"
        if self.failures:
            return f"samples stopped when {100 * self.failures:g}% have failed"
        return f"samples censored at {self.censor_at!r}" if self.censor_at else "complete samples"

    def draw(self, law: Distribution, n: int, count: int, rng: np.random.Generator) -> Rows:
        """A batch of `count` data sets."""
        if self.records and not self.has_trend:
            return record_rows(
                record_values(law, (count, n), self.records, 1, rng), self.records, 1
            )
        if self.removed is not None:
            removed = stopping.scheme(self.removed, self.failures, n)
            stop = self.hybrid, self.censor_at
            return stopping.progressive(law, removed, count, rng, self.window, *stop)
        units = Rows.of(np.ones(n), 1.0, *self.window, setting=self._settings(n))
        lives = lifetimes(units, with_new_groups(law, count, rng), count, rng)
        if self.records:
            return rows_of_records(lives, self.records)
        ends = self.censor_at or np.inf
        if self.failures:
            last = stopping.failures_awaited(self.failures, n) - 1
            either = np.maximum if self.hybrid == "last" else np.minimum
            ends = either(ends, np.partition(lives, last)[:, [last]])
        elif isinstance(ends, Distribution):  # a unit that left before its entry was never seen
            ends = lifetimes(Rows.of(np.ones(n), 1.0, self.window.above), ends, count, rng)
        return censored(lives, ends, *self.window).changed(setting=units.setting)

    def data(self, rows: Rows) -> Data:
        """One data set of a batch, as a user would give it."""
        if self.records and self.has_trend:
            with silenced():  # about their number
                return Records.from_series(rows.time, kind=self.records)
        if self.records:
            return Records(rows.lower[rows.exact], kind=self.records)
        table = taken(self.covariates, self._settings(len(rows)))
        if self.removed is None and not self.window:
            return Sample(rows.lower, event=rows.exact, covariates=table)
        rows = rows[rows.count > 0]
        ends: dict[str, Any] = {"entry": rows.entry, "cutoff": rows.cutoff}
        return Sample(rows.lower, event=rows.exact, counts=rows.count, covariates=table, **ends)

    def _settings(self, n: int) -> Indices:
        if self.has_trend:
            return np.arange(n)
        count = 1 if self.covariates is None else len(self.covariates)
        if n % count:
            raise InputError(f"n = {n} is no multiple of the {count} rows of covariates.")
        return np.arange(n) % count
