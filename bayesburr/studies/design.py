"""How a study's data sets arise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesburr.checks import is_number
from bayesburr.distributions import Distribution
from bayesburr.errors import InputError, unknown
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.records import record_rows
from bayesburr.observations.replicates import censored, lifetimes, record_values
from bayesburr.observations.rows import Rows


@dataclass(frozen=True)
class Design:
    """Complete samples, unless one of the fields says otherwise."""

    censoring: Any = None
    failures: Any = None
    records: Any = None

    def __post_init__(self) -> None:
        censoring, failures = self.censoring, self.failures
        if sum(value is not None for value in vars(self).values()) > 1:
            raise InputError("Give at most one of censoring, failures and records.")
        if self.records not in (None, "upper", "lower"):
            raise unknown("kind of records", self.records, ["upper", "lower"])
        one_law = isinstance(censoring, Distribution) and not censoring._shape
        if not (censoring is None or one_law or (is_number(censoring) and censoring > 0)):
            raise InputError(f"censoring is a positive time or a distribution, got {censoring!r}.")
        if not (failures is None or (is_number(failures) and 0 < failures < 1)):
            raise InputError(f"failures is a share of n between 0 and 1, got {failures!r}.")

    def __str__(self) -> str:
        if self.records:
            return f"{self.records} records"
        if self.failures:
            return f"samples stopped when {100 * self.failures:g}% have failed"
        return f"samples censored at {self.censoring!r}" if self.censoring else "complete samples"

    def draw(self, law: Distribution, n: int, count: int, rng: np.random.Generator) -> Rows:
        """A batch of `count` data sets."""
        if self.records:
            return record_rows(
                record_values(law, (count, n), self.records, 1, rng), self.records, 1
            )
        lives = lifetimes(Rows.of(np.ones(n), 1.0), law, count, rng)
        if self.failures:
            last = max(round(self.failures * n), 1) - 1
            return censored(lives, np.partition(lives, last)[:, [last]])
        if isinstance(self.censoring, Distribution):
            return censored(lives, lifetimes(Rows.of(np.ones(n), 1.0), self.censoring, count, rng))
        return censored(lives, self.censoring) if self.censoring else Rows.of(lives, lives)

    def data(self, rows: Rows) -> Data:
        """One data set of a batch, as a user would give it."""
        if self.records:
            return Records(rows.lower[rows.exact], kind=self.records)
        return Sample(rows.lower, event=rows.exact)
