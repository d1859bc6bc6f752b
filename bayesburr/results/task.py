"""What was asked of `fit`."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.parameter import Landmarks
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data
from bayesburr.observations.causes import SOME_USE_CAUSES
from bayesburr.observations.contents import rows_of
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import unplaced

METHODS = {
    "bayes": "full Bayes",
    "eb": "empirical Bayes",
    "map": "maximum a posteriori",
    "mle": "maximum likelihood",
    "umvue": "minimum-variance unbiased estimation",
    "ls": "least squares",
    "wls": "weighted least squares",
    "percentile": "percentiles",
    "mps": "maximum product of spacings",
    "cvm": "minimum Cramér-von Mises distance",
    "ad": "minimum Anderson-Darling distance",
}
WITH_POSTERIOR = ("bayes", "eb")


@dataclass(frozen=True)
class Task:
    """The checked arguments of one call to `fit`.

    `given` holds the user's priors as they came, until a method places them in the model. `edition`
    is the file format whose defaults apply, so that what was saved answers as it did: under 1,
    priors sit at typical sizes, intervals are Wald's, and empirical Bayes plugs in the other
    parameters.
    """

    data: Data
    model: Model
    method: str
    given: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    progressbar: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    edition: int = 2

    @property
    def family(self) -> Family:
        return self.model.family

    @property
    def fixed(self) -> Mapping[str, float]:
        return self.model.fixed

    @property
    def has_trend(self) -> bool:
        return isinstance(self.family, Regression) and self.family.is_trend

    @property
    def plain_rows(self) -> Rows:
        """Those by which two fits are seen to be of the same data, under a trend or not."""
        return rows_of(unplaced(self.data))

    def require_the_data_of(self, other: "Task") -> None:
        if self.rows.cause.any() != other.rows.cause.any():
            raise InputError(SOME_USE_CAUSES)
        if not self.plain_rows.same_as(other.plain_rows):
            raise InputError(
                "The two fits are to different data. Fit both models to the same data."
            )

    @property
    def basis(self) -> str:
        """How a prediction that is not calibrated allows for the unknown parameters."""
        if self.method in WITH_POSTERIOR:
            return METHODS[self.method]
        return "plug-in: ignores the error of the estimates" if self.free else "known law"

    @property
    def rows(self) -> Rows:
        return self.data._rows

    @property
    def marks(self) -> Landmarks:
        return self.model.landmarks(self.rows)

    @property
    def free(self) -> list[str]:
        return self.model.free

    def stream(self, purpose: str) -> tuple[int, int]:
        """A seed for one purpose, so that answers do not depend on the order of questions."""
        return self.seed, zlib.crc32(purpose.encode())

    def generator(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(self.stream(purpose))
