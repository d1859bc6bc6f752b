"""How a study's data sets arise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Indices
from bayesburr.common.checks import is_number, record_kind
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.covariates import taken
from bayesburr.observations.records import record_rows
from bayesburr.observations.replicates import censored, record_values
from bayesburr.observations.rows import Rows
from bayesburr.observations.windows import lifetimes, with_new_groups


@dataclass(frozen=True)
class Design:
    """Complete samples, unless one of the fields says otherwise."""

    censor_at: Any = None
    failures: Any = None
    records: Any = None
    covariates: pd.DataFrame | None = None  # the settings, which the units take in turn

    def __post_init__(self) -> None:
        censor_at, failures = self.censor_at, self.failures
        if sum(value is not None for value in (censor_at, failures, self.records)) > 1:
            raise InputError("Give at most one of censor_at, failures and records.")
        if self.records is not None:
            record_kind(self.records)
            if self.covariates is not None:
                raise InputError("Records have no covariates, so take no formula. Leave it out.")
        one_law = isinstance(censor_at, Distribution) and not censor_at._shape
        if not (censor_at is None or one_law or (is_number(censor_at) and censor_at > 0)):
            raise InputError(f"censor_at is a positive time or a distribution, got {censor_at!r}.")
        if not (failures is None or (is_number(failures) and 0 < failures < 1)):
            raise InputError(f"failures is a share of n between 0 and 1, got {failures!r}.")

    def __str__(self) -> str:
        if self.records:
            return f"{self.records} records"
        if self.failures:
            return f"samples stopped when {100 * self.failures:g}% have failed"
        return f"samples censored at {self.censor_at!r}" if self.censor_at else "complete samples"

    def draw(self, law: Distribution, n: int, count: int, rng: np.random.Generator) -> Rows:
        """A batch of `count` data sets."""
        if self.records:
            return record_rows(
                record_values(law, (count, n), self.records, 1, rng), self.records, 1
            )
        units = Rows.of(np.ones(n), 1.0, setting=self._settings(n))
        lives = lifetimes(units, with_new_groups(law, count, rng), count, rng)
        if self.failures:
            last = max(round(self.failures * n), 1) - 1
            return censored(lives, np.partition(lives, last)[:, [last]])
        if isinstance(self.censor_at, Distribution):
            return censored(lives, lifetimes(Rows.of(np.ones(n), 1.0), self.censor_at, count, rng))
        return censored(lives, self.censor_at) if self.censor_at else Rows.of(lives, lives)

    def data(self, rows: Rows) -> Data:
        """One data set of a batch, as a user would give it."""
        if self.records:
            return Records(rows.lower[rows.exact], kind=self.records)
        table = taken(self.covariates, self._settings(len(rows)))
        return Sample(rows.lower, event=rows.exact, covariates=table)

    def _settings(self, n: int) -> Indices:
        count = 1 if self.covariates is None else len(self.covariates)
        if n % count:
            raise InputError(f"n = {n} is no multiple of the {count} rows of covariates.")
        return np.arange(n) % count
