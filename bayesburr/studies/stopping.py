"""Tests that withdraw units at their failures, or stop by both a count and a clock."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import numbers
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import NUMPY
from bayesburr.observations.rows import Rows
from bayesburr.observations.windows import value_within

_NAMED = ("first", "last", "even")


def failures_awaited(share: float, n: int) -> int:
    return max(round(share * n), 1)


def scheme(removed: Any, failures: float | None, n: int) -> Floats:
    """The number of running units that is withdrawn at each failure of a test of `n`."""
    if isinstance(removed, str):
        if removed not in _NAMED:
            raise unknown("scheme of removals", removed, _NAMED)
        if failures is None:
            raise InputError(
                f"removed={removed!r} needs failures=, the share that is seen to fail."
            )
        m = failures_awaited(failures, n)
        steps = np.arange(m + 1)
        so_far = {"first": steps > 0, "last": steps == m}.get(removed)
        return np.diff(steps * (n - m) // m if so_far is None else so_far * (n - m)).astype(float)
    if failures is not None:
        raise InputError("A list of removals fixes the number of failures. Leave out failures.")
    if isinstance(removed, Mapping) and n not in removed:
        raise InputError(f"removed has no scheme for n = {n}. Give one for each n.")
    found = numbers(removed[n] if isinstance(removed, Mapping) else removed)
    if found.ndim != 1 or not ((found >= 0) & (found == np.rint(found))).all():
        raise InputError(f"removed lists a whole number, 0 or more, for each failure: {removed!r}.")
    if len(found) + found.sum() != n:
        raise InputError(
            f"{len(found)} failures and {found.sum():g} removals are not the n = {n} units. Change "
            "one, or give a dict with a scheme for each n."
        )
    return found


def progressive(
    law: Distribution,
    removed: Floats,
    count: int,
    rng: np.random.Generator,
    window: tuple[float, float],
    hybrid: str | None,
    clock: float | None,
) -> Rows:
    """A batch of tests. A `hybrid` stops at the first or last of its final failure and `clock`."""
    m = len(removed)
    if hybrid == "last":  # those due to leave at the last failure stay on test, while time remains
        removed = np.concatenate([removed[:-1], np.zeros(int(removed[-1]) + 1)])
    at_risk = np.cumsum(1 + removed[::-1])[::-1]
    hazards = (rng.standard_exponential((count, len(removed))) / at_risk).cumsum(axis=1)
    lives = value_within(law, NUMPY.log1mexp(-hazards), *window)
    end = lives[:, [m - 1]]
    if hybrid and clock is not None:
        end = (np.minimum if hybrid == "first" else np.maximum)(end, clock)
    seen = lives <= end
    left = at_risk[0] - seen @ (1 + removed)[:, None]
    lives = np.minimum(lives, end)
    return Rows.joined(
        Rows.of(lives, lives, *window, seen),
        Rows.of(lives, np.inf, *window, seen * removed)[:, removed > 0],
        Rows.of(end, np.inf, *window, left),
    ).merged()
