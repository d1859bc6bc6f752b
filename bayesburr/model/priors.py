"""What every prior can do, and what is done with a set of them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from bayesburr.families import gamma
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.coordinates import Range
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.results import Task
from bayesburr.results.quantity import failed_share


class Prior(Protocol):
    """The prior of one parameter, perhaps given those before it."""

    @property
    def subject(self) -> str:
        """What the prior was stated for, if not the parameter itself."""

    @property
    def key(self) -> Hashable:
        """Equal for priors that compile to the same code."""

    @property
    def bounds(self) -> Range | None:
        """The support, where it is narrower than the parameter's domain."""

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array: ...

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array: ...

    def unnamed(self, params: Parameters, marks: Landmarks) -> Array:
        """The prior as a PyMC distribution."""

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
        return self

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        return gamma.logpdf(xp, params[self.name], self.shape, 1 / self.rate)

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array:
        return np.maximum(rng.gamma(self.shape, 1 / self.rate, count), 1e-300)

    def unnamed(self, params: Parameters, marks: Landmarks) -> Array:
        import pymc as pm

        return pm.Gamma.dist(np.float64(self.shape), np.float64(self.rate))

    def describe(self, marks: Landmarks) -> str:
        source = f" (estimated: {self.source})" if self.source else ""
        return f"Gamma({self.shape:g}, rate={self.rate:g}){source}"


def is_quantile(key: Any) -> bool:
    """Whether a key of `priors` names a quantile."""
    return isinstance(key, tuple) or key == "median" or bool(failed_share(key))


def defaults_among(priors: Mapping[str, Prior]) -> dict[str, DefaultPrior]:
    return {name: prior for name, prior in priors.items() if isinstance(prior, DefaultPrior)}


def log_prior(
    xp: Namespace, priors: Mapping[str, Prior], params: Parameters, marks: Landmarks
) -> Any:
    return sum(prior.logpdf(xp, params, marks) for prior in priors.values())


def draw_priors(
    task: Task, priors: Mapping[str, Prior], count: int, rng: np.random.Generator
) -> dict[str, Array]:
    params: dict[str, Array] = dict(task.fixed)
    with np.errstate(all="ignore"):
        for name, prior in priors.items():
            params[name] = prior.draw(params, task.rows.landmarks, count, rng)
    return {**params, **subjects(priors, params)}


def subjects(priors: Mapping[str, Any], params: Parameters) -> dict[str, Array]:
    """The values of a quantile on which a prior was stated."""
    with np.errstate(all="ignore"):
        return {p.subject: p.quantile(NUMPY, params) for p in priors.values() if p.subject}


def bounds_of(priors: Mapping[str, Prior]) -> dict[str, Range]:
    return {name: prior.bounds for name, prior in priors.items() if prior.bounds}


def describe(task: Task, priors: Mapping[str, Prior]) -> dict[str, str]:
    given = [(name, priors[name]) for name in task.free if name in priors]
    return {prior.subject or name: prior.describe(task.rows.landmarks) for name, prior in given}
