"""The law of a future value: a record, or the life of a unit.

Given the parameters, the *distance* to the record `steps` ahead (the growth in minus the log of
the tail beyond it, times k) is Gamma(steps). A unit's life beyond an age is the case of one
step. Predictions differ only in how they allow for the unknown parameters.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import Seed, generator, numbers, shares, tails
from bayesburr.common.synonyms import agreed
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import EVERYTHING, Window
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations.records import Kind, distance_of, record_at

_MOST_AT_ONCE = 2_000_000  # values times draws
_WORTH_SAYING = 5e-4  # the least chance of never that a repr mentions
A_PERCENT = 0.005  # the least chance that shows as a whole percentage


class Target(NamedTuple):
    """What is predicted: the record `steps` beyond `start`."""

    name: str
    start: float
    kind: Kind = "upper"
    k: int = 1
    steps: int = 1
    window: Window = EVERYTHING

    def weights(self, laws: Distribution, survivor: bool, log_weights: Floats) -> Floats:
        """The laws' weights, tilted by a survivor's having reached its age."""
        tilt = self.window.of(laws).logsf(self.start) if survivor else 0.0
        return special.softmax(log_weights + tilt)

    def distance(self, law: Distribution, value: Floats, start: Floats | None = None) -> Floats:
        law = self.window.of(law)
        origin = distance_of(law, self.start if start is None else start, self.kind)
        with np.errstate(invalid="ignore"):
            return self.k * np.maximum(distance_of(law, value, self.kind) - origin, 0.0)

    def value(self, law: Distribution, distance: Array, start: Array = None) -> Array:
        law, start = self.window.of(law), self.start if start is None else start
        value = record_at(law, distance_of(law, start, self.kind) + distance / self.k, self.kind)
        return np.maximum(value, start) if self.kind == "upper" else np.minimum(value, start)


class DistanceLaw(Protocol):
    """The law of the distance under one fitted distribution."""

    def chance(self, distance: Array, beyond: bool) -> Array:
        """The chance of falling short of `distance`, or of going `beyond` it."""

    def distance(self, chance: Array, beyond: bool) -> Array:
        """The inverse of `chance`."""


class GammaDistance(NamedTuple):
    """Known parameters."""

    steps: int

    def chance(self, distance: Floats | float, beyond: bool) -> Floats:
        if self.steps == 1:  # ten times as quick
            return np.exp(-distance) if beyond else -np.expm1(-distance)
        return (special.gammaincc if beyond else special.gammainc)(self.steps, distance)

    def distance(self, chance: Floats, beyond: bool) -> Floats:
        return (special.gammainccinv if beyond else special.gammaincinv)(self.steps, chance)


class BetaPrimeDistance(NamedTuple):
    """Known but for a multiplier that is Gamma(shape, rate): a posterior, or a pivot."""

    steps: int
    shape: float
    rate: float

    def chance(self, distance: Floats | float, beyond: bool) -> Floats:
        with np.errstate(divide="ignore"):
            ratio = np.divide(distance, self.rate)
            if beyond:
                return special.betainc(self.shape, self.steps, 1 / (1 + ratio))
            return special.betainc(self.steps, self.shape, 1 / (1 + 1 / ratio))

    def distance(self, chance: Floats, beyond: bool) -> Floats:
        direct, complement = special.betaincinv, special.betainccinv
        near = (complement if beyond else direct)(self.steps, self.shape, chance)
        far = (direct if beyond else complement)(self.shape, self.steps, chance)
        with np.errstate(divide="ignore"):
            return self.rate * near / far


def invert(function: Callable[[Array], Array], chance: Floats, rising: bool) -> Floats:
    """The positive argument at which a monotone `function` equals `chance`."""
    sign = 1.0 if rising else -1.0
    return np.exp(NUMPY.solve_increasing(lambda _, x: sign * function(x), sign * chance, {}))


def in_blocks(function: Callable[[Array], Array], x: Floats | float, width: int) -> Floats:
    """Apply to `x` a function of a flat array that takes `width` floats for each element."""
    blocks = np.array_split(np.ravel(x), 1 + np.size(x) * width // _MOST_AT_ONCE)
    return np.concatenate([function(block) for block in blocks]).reshape(np.shape(x))


class Prediction(ABC):
    """The predictive distribution of one future value.

    It unpacks as ``lower, upper``. For a one-sided bound, use `ppf`.

    Attributes
    ----------
    lower, median, upper : float
        An equal-tailed interval, and the median.
    prob : float
        The interval's probability.
    basis : str
        How the prediction allows for the unknown parameters.
    never : float
        The chance that the record never comes, as under an adverse trend. A prediction of its
        value is conditional on its coming.

    Examples
    --------
    >>> records = bb.datasets.load("wang_shi_records")
    >>> eb = bb.fit(records, "burr12", "eb", fixed={"c": 3, "scale": 1})
    >>> eb.predict_record(prob=0.9)
    Next upper record: median 22.037, 90% interval 14.674 to 158.65 (empirical Bayes)
    >>> round(float(eb.predict_record().ppf(0.9)), 1)  # a one-sided 90% bound
    79.4
    """

    never = 0.0

    def __init__(self, target: Target, prob: float, basis: str) -> None:
        self._target, self.prob, self.basis = target, prob, basis
        self._upward = target.kind == "upper"

    @abstractmethod
    def _chance(self, value: Array, beyond: bool) -> Array:
        """The chance of falling short of `value`, or of going `beyond` it."""

    @abstractmethod
    def _value(self, chance: Array, beyond: bool) -> Array:
        """The inverse of `_chance`."""

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Floats: ...
    def cdf(self, x: ArrayLike) -> Any:
        """The chance of a value up to `x`."""
        return self._chance(numbers(x), not self._upward)[()]

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: ArrayLike) -> Floats: ...
    def sf(self, x: ArrayLike) -> Any:
        """The chance of a value above `x`."""
        return self._chance(numbers(x), self._upward)[()]

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: ArrayLike) -> Floats: ...
    def ppf(self, q: ArrayLike) -> Any:
        """The value that is not exceeded with probability `q`."""
        return self._value(shares(q), not self._upward)[()]

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Floats: ...
    def isf(self, q: ArrayLike) -> Any:
        """The value that is exceeded with probability `q`."""
        return self._value(shares(q), self._upward)[()]

    def rvs(self, size: Any = None, random_state: Seed = None, *, seed: Seed = None) -> Floats:
        """Random draws; the arguments are those of `Distribution.rvs`."""
        return self._draw(size, generator(agreed(seed=seed, random_state=random_state)[1]))[()]

    def _draw(self, size: Any, rng: np.random.Generator) -> Floats:
        return self._value(np.asarray(rng.random(size)), True)

    @cached_property
    def _marks(self) -> list[float]:
        below, above = tails(self.prob)
        return self.ppf([below, 0.5, above]).tolist()

    @property
    def lower(self) -> float:
        return self._marks[0]

    @property
    def median(self) -> float:
        return self._marks[1]

    @property
    def upper(self) -> float:
        return self._marks[2]

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        return (
            f"{self._target.name}: median {self.median:.5g}, {100 * self.prob:g}% interval "
            f"{self.lower:.5g} to {self.upper:.5g}{self._unless} ({self.basis})"
        )

    @property
    def _unless(self) -> str:
        return f"; never, with probability {self.never:.3g}" * (self.never >= _WORTH_SAYING)


class ThroughOneLaw(Prediction):
    """A prediction by one distribution and a law for the distance under it."""

    def __init__(
        self, target: Target, prob: float, basis: str, law: Distribution, distances: DistanceLaw
    ) -> None:
        super().__init__(target, prob, basis)
        self._law, self._distances = law, distances

    def _chance(self, value: Floats, beyond: bool) -> Floats:
        return np.asarray(self._distances.chance(self._target.distance(self._law, value), beyond))

    def _value(self, chance: Floats, beyond: bool) -> Floats:
        return np.asarray(self._target.value(self._law, self._distances.distance(chance, beyond)))


class OverDraws(Prediction):
    """The average of the conditional laws over a posterior's draws, perhaps weighted.

    With `starts`, each law has a value of its own to beat.
    """

    def __init__(
        self,
        target: Target,
        prob: float,
        basis: str,
        laws: Distribution,
        weights: Array = None,
        starts: Array = None,
    ) -> None:
        super().__init__(target, prob, basis)
        self._laws, (count,), self._starts = laws, laws._shape, starts
        self._weights = np.full(count, 1 / count) if weights is None else weights

    def _chance(self, value: Floats | float, beyond: bool) -> Floats:
        def average(values: Floats) -> Floats:
            distances = self._target.distance(self._laws, values[:, None], self._starts)
            chances = GammaDistance(self._target.steps).chance(distances, beyond)
            return np.average(chances, axis=1, weights=self._weights)

        return in_blocks(average, value, len(self._weights))

    def _value(self, chance: Floats, beyond: bool) -> Floats:
        value = invert(lambda x: self._chance(x, beyond), chance, rising=beyond != self._upward)
        near, far = self._target.start, self._target.window.below if self._upward else 0.0
        value = np.where(
            chance == int(not beyond), far, np.clip(value, min(near, far), max(near, far))
        )
        return np.where(chance == int(beyond), near, value)

    def _draw(self, size: Any, rng: np.random.Generator) -> Floats:
        chosen = rng.choice(len(self._weights), size, p=self._weights)
        starts = None if self._starts is None else self._starts[chosen]
        distances = rng.standard_gamma(self._target.steps, size)
        return np.asarray(self._target.value(self._laws._take(chosen), distances, starts))
