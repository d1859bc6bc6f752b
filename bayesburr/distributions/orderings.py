"""The stochastic orders in which one law is smaller than another."""

from typing import Any, Literal, TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.errors import InputError
from bayesburr.distributions.expectation import quietly, require_lifetime
from bayesburr.distributions.law import Law

Relation: TypeAlias = Literal["smaller", "larger", "equal", "neither"]

_LEVELS = np.sinh(np.linspace(np.arcsinh(-600), np.arcsinh(200), 4000))
_NOISE = 1e-8  # in a log, against its size
_RELATIONS: dict[tuple[bool, bool], Relation] = {
    (True, True): "equal",
    (True, False): "smaller",
    (False, True): "larger",
    (False, False): "neither",
}


class Orderings(Law[Number]):
    """The comparison of a `Distribution` with another."""

    @quietly
    def orderings(self, other: Law[Any]) -> dict[str, Relation]:
        """Whether this law is "smaller" than `other` in each order, "larger", "equal" or "neither".

        With f, h and Q for this law's density, hazard and quantiles, and g, k and R for the
        other's, this law is the smaller in the order

        - ``"likelihood_ratio"`` if g / f rises;
        - ``"hazard"`` if h is never below k;
        - ``"stochastic"`` if Q is never above R;
        - ``"convex"`` if R is a convex function of Q;
        - ``"star"`` if R / Q rises;
        - ``"dispersive"`` if R - Q rises.

        Each is checked to eight digits on 4,000 quantiles of both laws, far into both tails. That
        is strong evidence and no proof.

        Examples
        --------
        >>> low, high = (bb.distribution("burrx", alpha=alpha, lam=1) for alpha in (1, 2))
        >>> found = low.orderings(high)
        >>> found["likelihood_ratio"], found["dispersive"]
        ('smaller', 'neither')
        """
        if not isinstance(other, Law) or self._shape or other._shape:
            raise InputError(
                "orderings compares one law with one other. Pass a bb.distribution, or a classical "
                "fit's .distribution, and give neither an array of parameters."
            )
        laws, quantiles = (self, other), [_quantiles(self), _quantiles(other)]
        times = np.unique(np.concatenate(quantiles))
        times = times[np.isfinite(times)]
        level, logpdf, log_hazard = (
            np.array([law._evaluate(function, times) for law in laws])
            for function in ("level", "logpdf", "log_hazard")
        )
        # At a common quantile, the slope of R against Q is the ratio of the hazards.
        rates = np.array(
            [law._evaluate("log_hazard", x) for law, x in zip(laws, quantiles, strict=True)]
        )
        checks = {
            "likelihood_ratio": (_gains, logpdf[::-1]),
            "hazard": (_exceeds, log_hazard),
            "stochastic": (_exceeds, level),
            "convex": (_gains, rates),
            "star": (_exceeds, rates + np.log(quantiles)),
            "dispersive": (_exceeds, rates),
        }
        return {
            name: _RELATIONS[holds(*pair), holds(*pair[::-1])]
            for name, (holds, pair) in checks.items()
        }


def _quantiles(law: Law[Any]) -> Floats:
    """The quantiles at `_LEVELS`; nan where floats are too coarse to hold one."""
    require_lifetime(law)
    if law._family.endless:
        raise InputError(
            f"A share of {law.name} never fails, so its quantiles cannot be ordered. Compare the "
            "laws of the units that do fail."
        )
    x = law._quantile(_LEVELS)
    error = np.abs(law._evaluate("level", x) - _LEVELS)
    return np.where((error < _NOISE / 10) & (x > 1e-300) & (x < 1e300), x, np.nan)


def _difference(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The difference of two logs where it is known, and its rounding error."""
    gap, size = first - second, np.abs(first) + np.abs(second)
    known = ~np.isnan(gap)
    return gap[known], _NOISE * (1 + np.where(np.isfinite(size), size, 0.0)[known])


def _exceeds(first: Floats, second: Floats) -> bool:
    gap, noise = _difference(first, second)
    return bool((gap >= -noise).all())


def _gains(first: Floats, second: Floats) -> bool:
    """Whether the lead of the first never shrinks."""
    gap, noise = _difference(first, second)
    return bool((gap + noise >= np.maximum.accumulate(gap - noise)).all())
