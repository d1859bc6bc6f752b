"""Checks of the small arguments that many calls share."""

from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from bayesburr.errors import InputError

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def probability(prob: Any) -> float:
    """Return `prob`, the coverage of an interval."""
    if not (is_number(prob) and 0 < prob < 1):
        raise InputError(f"prob must lie strictly between 0 and 1, such as 0.95; got {prob!r}.")
    return float(prob)


def tails(prob: Any) -> tuple[float, float]:
    """Return the cumulative probabilities at the ends of an equal-tailed interval."""
    tail = (1 - probability(prob)) / 2
    return tail, 1 - tail


def whole_number(name: str, value: Any, least: int = 1) -> int:
    if not (is_number(value) and value >= least and float(value).is_integer()):
        raise InputError(f"{name} must be a whole number of at least {least}, got {value!r}.")
    return int(value)


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a non-negative integer, a NumPy Generator or None, got {seed!r}."
        ) from None
