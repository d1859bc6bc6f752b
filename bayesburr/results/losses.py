"""Loss functions, and the Bayes estimate under each."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import is_number
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array


class Loss(ABC):
    """The cost of an error. Calling it with an estimate and the truth gives that cost."""

    @abstractmethod
    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class Absolute(Loss):
    """Absolute error, under which the Bayes estimate is the posterior median.

    Examples
    --------
    >>> float(bb.Absolute()(estimate=2.0, truth=5.0))
    3.0
    """

    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Array:
        return np.abs(np.subtract(estimate, truth))


class Averaging(Loss):
    """A loss whose Bayes estimate is a function of one posterior expectation."""

    @abstractmethod
    def _log_integrand(self, values: Array) -> Array:
        """The log of the size of what is averaged."""

    @abstractmethod
    def _estimate(self, values: Array, log_weights: Array) -> Array:
        """The estimate from values along the first axis, with weights that sum to 1."""

    @abstractmethod
    def _of_gamma(self, shape: float, scale: Array) -> Array:
        """The estimate of `scale`, of either sign, times a standard gamma variable."""


@dataclass(frozen=True)
class Squared(Averaging):
    """Squared error, the default, under which the Bayes estimate is the posterior mean.

    Examples
    --------
    >>> float(bb.Squared()(estimate=2.0, truth=5.0))
    9.0
    """

    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Floats:
        return np.subtract(estimate, truth) ** 2

    def _log_integrand(self, values: Floats) -> Floats:
        return np.log(np.abs(values))

    def _estimate(self, values: Floats, log_weights: Floats) -> Floats:
        return (np.exp(log_weights) * values).sum(axis=0)

    def _of_gamma(self, shape: float, scale: Floats | float) -> Array:
        return shape * scale


@dataclass(frozen=True)
class Linex(Averaging):
    """Varian's linear-exponential loss, ``exp(a d) - a d - 1`` for an error d.

    The Bayes estimate is ``-log E[exp(-a value)] / a``.

    Parameters
    ----------
    a : float
        Positive where overestimates cost more, negative where underestimates do; 0 gives the
        posterior mean. Its unit is the inverse of the quantity's.

    Examples
    --------
    >>> bb.Linex(2)([1.0, -1.0], 0.0).round(2)
    array([4.39, 1.14])
    """

    a: float

    def __post_init__(self) -> None:
        _require_finite("a", self.a)

    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Floats:
        return _linex(self.a * np.subtract(estimate, truth))

    def _log_integrand(self, values: Floats) -> Floats:
        return -self.a * values if self.a else Squared()._log_integrand(values)

    def _estimate(self, values: Floats, log_weights: Floats) -> Floats:
        if abs(self.a) < 1e-200:
            return Squared()._estimate(values, log_weights)
        heaviest = values[log_weights.argmax()]
        centre = np.where(np.isfinite(heaviest), heaviest, 0.0)
        exponents = -self.a * (values - centre)
        log_mean = special.logsumexp(exponents + log_weights, axis=0)
        # Near a = 0 the mean is 1 plus a sliver, and the sliver is the whole answer.
        sliver = np.where(
            exponents > 40,
            np.exp(exponents + log_weights),
            np.exp(log_weights) * np.expm1(exponents),
        ).sum(axis=0)
        return centre - np.where(np.abs(log_mean) < 0.1, np.log1p(sliver), log_mean) / self.a

    def _of_gamma(self, shape: float, scale: Floats | float) -> Floats:
        tilt = np.asarray(self.a * scale)
        if (tilt <= -1).any():
            bound = -1 / np.ravel(scale)[tilt.argmin()]
            raise InputError(
                f"The estimate does not exist: the posterior expectation behind it is infinite. "
                f"The loss's constant must be {'above' if bound < 0 else 'below'} {bound:.6g}, "
                f"and is {self.a:g}."
            )
        return np.where(np.abs(tilt) < 1e-16, shape * scale, shape * np.log1p(tilt) / self.a)


@dataclass(frozen=True)
class GeneralEntropy(Averaging):
    """General entropy loss, ``r^q - q log r - 1`` for the ratio r of estimate to truth.

    The Bayes estimate is ``E[value^-q]^(-1/q)``. It is Linex loss on the log scale, so it does
    not depend on the unit.

    Parameters
    ----------
    q : float
        Positive where overestimates cost more; -1 gives the posterior mean, and 0 the geometric
        mean.

    Examples
    --------
    >>> bb.GeneralEntropy(1)([2.0, 0.5], 1.0).round(2)
    array([0.31, 0.19])
    """

    q: float

    def __post_init__(self) -> None:
        _require_finite("q", self.q)

    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Floats:
        return _linex(self.q * _log(np.divide(estimate, truth)))

    def _log_integrand(self, values: Floats) -> Floats:
        return Linex(self.q)._log_integrand(_log(values))

    def _estimate(self, values: Floats, log_weights: Floats) -> Floats:
        return np.exp(Linex(self.q)._estimate(_log(values), log_weights))

    def _of_gamma(self, shape: float, scale: Floats | float) -> Array:
        q = self.q
        if q >= shape:
            raise InputError(
                "The estimate does not exist: the posterior expectation behind it is infinite. "
                f"q must be below {shape:g}, and is {q:g}."
            )
        if abs(q) < 1e-4 * shape:
            return np.exp(_log(scale) + special.digamma(shape - q / 2))
        return np.exp(_log(scale) + (special.gammaln(shape) - special.gammaln(shape - q)) / q)


def estimate_under(loss: Loss) -> str:
    """What a posterior's estimate is, in words."""
    if isinstance(loss, Squared | Absolute):
        return f"posterior {'mean' if isinstance(loss, Squared) else 'median'}"
    return f"posterior estimate under {loss}"


def checked_loss(loss: Any) -> Loss:
    if loss is not None and not isinstance(loss, Absolute | Averaging):
        raise InputError(
            "loss must be bb.Squared(), bb.Absolute(), bb.Linex(a) or bb.GeneralEntropy(q); "
            f"got {loss!r}."
        )
    return loss or Squared()


def _linex(z: Floats | float) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(np.isinf(z), np.inf, np.expm1(z) - z)[()]


def _log(values: Floats | float) -> Floats:
    if np.any(values < 0):
        raise InputError("General entropy loss needs a positive quantity. Use bb.Linex instead.")
    with np.errstate(divide="ignore"):
        return np.log(values)


def _require_finite(name: str, value: Any) -> None:
    if not (is_number(value) and np.isfinite(value)):
        raise InputError(f"{name} must be one finite number, got {value!r}.")
