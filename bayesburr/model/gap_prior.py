"""The default prior of a shifted law's threshold, through its gap below the first failure.

A prior that is smooth on the threshold's own scale gives next to no chance to the gaps that are
comparable with the failures' spread, and so forces the shape to be steep. This one is uniform in
the log of gaps larger than that. Below, it is uniform in the gap, since the likelihood may be
infinite there, and its product with 1 / gap would have no integral.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks

_KNEE = 0.3  # of the failures' standard deviation


@dataclass(frozen=True)
class GapPrior:
    """log(gap + knee) is uniform, for thresholds from zero to the first failure."""

    name: str
    bounds, subject = None, ""

    @property
    def key(self) -> Hashable:
        return self

    @property
    def numbers(self) -> Mapping[str, Array]:
        return {}

    def mapped(self, function: Callable[[Array], Array]) -> "GapPrior":
        return self

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        knee = _KNEE * marks.failed_spread
        room = marks.first_failure * knee + (marks.first_failure - params[self.name])
        return -xp.log(room) - xp.log(xp.log1p(1 / knee))

    def threshold(self, xp: Namespace, share: Array, marks: Landmarks) -> Array:
        """The threshold above which lies this share of the prior."""
        knee = _KNEE * marks.failed_spread
        return marks.first_failure * (1 + knee - knee * xp.exp(share * xp.log1p(1 / knee)))

    def draw(
        self, params: Parameters, marks: Landmarks, count: int, rng: np.random.Generator
    ) -> Array:
        return np.maximum(self.threshold(NUMPY, rng.random(count), marks), 1e-300)

    def describe(self, marks: Landmarks) -> str:
        first = marks.first_failure
        knee = _KNEE * marks.failed_spread * first
        return f"LogUniform on {knee:.4g} plus its gap below {first:.6g} (default)"
