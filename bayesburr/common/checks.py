"""Checks of the small arguments that many calls share."""

import inspect
import re
import secrets
from collections.abc import Callable, Iterable
from functools import lru_cache
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bayesburr.common import limits
from bayesburr.common.errors import InputError, unknown

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def probability(prob: Any, name: str = "prob") -> float:
    """Return `prob`, the coverage of an interval."""
    if not (is_number(prob) and 0 < prob < 1):
        raise InputError(f"{name} must lie strictly between 0 and 1, such as 0.95; got {prob!r}.")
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


def numbers(x: Any) -> NDArray[np.float64]:
    try:
        if np.asarray(x).dtype.kind in "mM":
            raise TypeError  # as floats these would count nanoseconds
        return np.asarray(x, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Expected a number or an array of numbers, got {x!r}.") from None


def shares(q: Any) -> NDArray[np.float64]:
    """Return `q` as an array of probabilities."""
    found = numbers(q)
    if (bad := found[(found < 0) | (found > 1)]).size:
        raise InputError(f"A probability lies between 0 and 1 (0.1 for 10%), got {bad[0]:g}.")
    return found


def seed_number(seed: Seed) -> int:
    """One integer that can be saved, and from which every random stream of a result follows."""
    if seed is None:  # a generator takes a twentieth of a small fit's time to make
        return secrets.randbits(53)
    rng = generator(seed)
    return int(seed) if isinstance(seed, int | np.integer) else int(rng.integers(2**53))


def replicate_count(name: str, value: Any, least: int = 1) -> int:
    return limits.within(name, whole_number(name, value, least), limits.REPLICATES)


def record_kind(kind: Any) -> Literal["upper", "lower"]:
    if kind not in ("upper", "lower"):
        raise unknown("kind of record", kind, ["upper", "lower"])
    return kind


_signature = lru_cache(64)(inspect.signature)


def options_of(function: Callable[..., Any], given: Iterable[str], owner: str) -> None:
    """Require each of the `given` names to be a keyword-only parameter of `function`."""
    parameters = _signature(function).parameters.values()
    names = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    if not any(each.kind is each.VAR_KEYWORD for each in parameters):
        for name in sorted(set(given) - set(names)):
            raise unknown(f"option for {owner}:", name, names)


def failed_share(name: Any) -> float | None:
    """The share that has failed by a life such as "B10"; None for any other name."""
    match = re.fullmatch(r"[Bb](\d\d?(\.\d+)?)", name) if isinstance(name, str) else None
    return float(f"{match[1]}e-2") if match and float(match[1]) else None
