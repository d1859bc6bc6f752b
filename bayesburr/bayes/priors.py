"""A prior for each free parameter: the user's, or a default that ignores the unit."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from bayesburr.errors import InputError
from bayesburr.families import Family, gamma
from bayesburr.families.lognormal import LOG_ROOT_TWO_PI
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.optimise.coordinates import Range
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


class DefaultPrior:
    """Normal on the log scale, around the parameter's typical size for these data."""

    key = "default"
    bounds, subject = None, ""

    def __init__(self, family: Family, name: str) -> None:
        self._family, self._parameter = family, family.parameters[name]

    def _centre(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        return self._family.log_size(xp, self._parameter.name, marks, params)

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        parameter = self._parameter
        log_value = parameter.to_log(xp, params[parameter.name])
        z = (log_value - self._centre(xp, params, marks)) / parameter.spread
        log_density = -z * z / 2 - np.log(parameter.spread) - LOG_ROOT_TWO_PI
        return log_density if parameter.domain == "real" else log_density - log_value

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array:
        log_values = rng.normal(self._centre(NUMPY, params, marks), self._parameter.spread, count)
        return self._parameter.from_log(NUMPY, np.clip(log_values, -690, 690))

    def unnamed(self, params: Parameters, marks: Landmarks) -> Array:
        import pymc as pm

        from bayesburr.ppl.namespace import PYTENSOR, as_float

        law = pm.Normal if self._parameter.domain == "real" else pm.LogNormal
        anchored = self._parameter.name in self._family.anchors
        centre = self._centre(PYTENSOR if anchored else NUMPY, params, marks)
        dist = law.dist(as_float(centre), as_float(self._parameter.spread))
        if self._parameter.name == self._family.threshold:
            # The posterior is the same, and no chain starts where the likelihood is zero.
            return pm.Truncated.dist(dist, 0.0, marks.first_failure)
        return dist

    def describe(self, marks: Landmarks) -> str:
        parameter = self._parameter
        law = "Normal" if parameter.domain == "real" else "LogNormal"
        anchor = self._family.anchors.get(parameter.name)
        centre = np.log(parameter.typical) if anchor else self._centre(NUMPY, {}, marks)
        subject = f" on {anchor.meaning}" if anchor else ""
        return f"{law}({centre:.4g}, {parameter.spread:g}){subject} (default)"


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


def choose_priors(task: Task) -> dict[str, Prior]:
    """Return a prior for each free parameter, each after those on which it depends."""
    family = task.family
    priors: dict[str, Prior] = {
        name: DefaultPrior(family, name) for name in family.in_dependency_order(task.free)
    }
    for name, given in task.priors.items():
        from bayesburr.bayes.given_prior import given_prior
        from bayesburr.bayes.quantile_prior import QuantilePrior

        if is_quantile(name) and name not in family.parameters:
            if any(prior.subject for prior in priors.values()):
                raise InputError("Only one quantile can have a prior: it stands in for the scale.")
            on_quantile = QuantilePrior(task, name, given)
            del priors[on_quantile.name]  # it depends on every shape, so comes last
            priors[on_quantile.name] = on_quantile
            continue
        parameter = family.parameter(name)
        if name in task.fixed:
            raise InputError(f"{name} is held at {task.fixed[name]:g}, so it cannot have a prior.")
        prior = given_prior(parameter, given)
        priors[name] = GammaPrior(name, *prior.gamma) if prior.gamma else prior
    return priors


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
