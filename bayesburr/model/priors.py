"""What every prior can do; and the gamma prior, which closed forms use."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from bayesburr.families import gamma
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.coordinates import Range


class Prior(Protocol):
    """The prior of one parameter, perhaps given those before it."""

    @property
    def subject(self) -> str:
        """What the prior was stated for, if not the parameter itself."""

    @property
    def key(self) -> Hashable:
        """Equal for priors that differ only in their `numbers`, and so share compiled code."""

    @property
    def numbers(self) -> Mapping[str, Array]: ...

    def mapped(self, function: Callable[[Array], Array]) -> "Prior":
        """The prior with each of its numbers replaced, in order."""

    @property
    def bounds(self) -> Range | None:
        """The support, where it is narrower than the parameter's domain."""

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array: ...

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array: ...

    def describe(self, marks: Landmarks) -> str: ...


@dataclass(frozen=True)
class GammaPrior:
    """A gamma prior on a multiplier, which needs no PyMC; `source` says how it was estimated."""

    name: str
    shape: float
    rate: float
    source: str = ""
    bounds, subject = None, ""

    @property
    def key(self) -> Hashable:
        return "gamma"

    @property
    def numbers(self) -> Mapping[str, Array]:
        return {"shape": self.shape, "rate": self.rate}

    def mapped(self, function: Callable[[Array], Array]) -> "GammaPrior":
        return replace(self, shape=function(self.shape), rate=function(self.rate))

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        return gamma.logpdf(xp, params[self.name], self.shape, 1 / self.rate)

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array:
        return np.maximum(rng.gamma(self.shape, 1 / self.rate, count), 1e-300)

    def describe(self, marks: Landmarks) -> str:
        source = f" (estimated: {self.source})" if self.source else ""
        return f"Gamma({self.shape:g}, rate={self.rate:g}){source}"
