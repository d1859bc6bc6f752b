"""The chance that a stress stays below a strength, from a fit to each."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.checks import probability, replicate_count, tails
from bayesburr.common.errors import InputError, warn
from bayesburr.common.synonyms import also
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts, take
from bayesburr.distributions.stress import chance_below
from bayesburr.families.namespace import Array
from bayesburr.observations import require_one_unit
from bayesburr.results import Fit
from bayesburr.results.findings import findings


class StressStrength(NamedTuple):
    """P(stress < strength), its interval, and how they were found."""

    estimate: float
    lower: float
    upper: float
    prob: float
    basis: str

    def __repr__(self) -> str:
        digits = int(np.clip(3 - np.log10(max(1 - self.upper, 1e-16)), 4, 12))
        estimate, lower, upper = (f"{value:.{digits}g}" for value in self[:3])
        return (
            f"P(stress < strength) = {estimate}, {100 * self.prob:g}% interval {lower} to {upper} "
            f"({self.basis})"
        )


@also(bootstrap="refits")
def stress_strength(
    strength: Fit | Distribution,
    stress: Fit | Distribution,
    *,
    prob: float = 0.95,
    refits: int = 999,
) -> StressStrength:
    """Estimate P(stress < strength) from independent fits.

    A posterior contributes its draws, and a classical fit its bootstrap refits.

    Parameters
    ----------
    strength, stress : Fit or Distribution
        Results of any method and family, in one unit. A distribution is taken as known.
    prob : float
        The coverage of the interval.
    refits : int
        The size of a classical fit's bootstrap, which that fit's seed fixes.

    Returns
    -------
    estimate, lower, upper, prob, basis
        The estimate averages over any posterior, and plugs in any classical estimate.

    Examples
    --------
    >>> strength = bb.fit(bb.datasets.load("glass_fibres"), "weibull", "mle", seed=1)
    >>> stress = bb.distribution("lognormal", mu=-0.2, sigma=0.2)
    >>> round(bb.stress_strength(strength, stress).estimate, 2)
    0.97
    """
    prob, count = probability(prob), replicate_count("refits", refits, 20)
    require_one_unit(side.data for side in (strength, stress) if isinstance(side, Fit))
    sides = _Side(strength, count), _Side(stress, count)
    size, rng = max(side.size for side in sides), np.random.default_rng(0)
    # Fits made with one seed have correlated draws, so they are paired at random.
    picks = [rng.permutation(size) % side.size for side in sides]
    chances = np.full(size, np.nan)
    for strong, of_strong in sides[0].laws(picks[0]):
        for load, of_load in sides[1].laws(picks[1]):
            if (both := (of_strong >= 0) & (of_load >= 0)).any():
                chances[both] = chance_below(
                    take(load, of_load[both]), take(strong, of_strong[both])
                )
    if lost := np.isnan(chances).mean():
        warn(f"{lost:.1%} of the refits have no optimum, and cannot count in the interval.")
    strong, load = (side.best(pick) for side, pick in zip(sides, picks, strict=True))
    classical = any(side.basis == "bootstrap" for side in sides)
    estimate = np.mean(chance_below(load, strong) if classical else chances)
    basis = " and ".join(dict.fromkeys(side.basis for side in sides))
    lower, upper = map(float, np.nanquantile(chances, tails(prob)))
    return StressStrength(float(estimate), lower, upper, prob, basis)


class _Side:
    """The plausible laws of the strength or the stress, numbered from 0 to `size`."""

    def __init__(self, source: Any, refits: int) -> None:
        self._point: Distribution | None = None
        self._parts: list[tuple[Array, Distribution]] = []
        if isinstance(source, Fit):
            if (found := findings(source)).needs_a_setting:
                found.model.regression.refuse()
            if best := found.best:
                self.basis, self.size, self._point = "bootstrap", refits, best.law
                self._parts = list(best.refits(refits))
            else:
                laws = found.laws(found.values)
                self.basis, self.size = "posterior", parts(laws).shape[0]
                self._parts = [(np.arange(self.size), laws)]
        elif isinstance(source, Distribution) and not parts(source).shape:
            self.basis, self.size, self._point = "known law", 1, source
            self._parts = [(np.arange(1), take(source, np.newaxis))]
        else:
            raise InputError(
                f"Expected a result of bb.fit or one law of bb.distribution, got {source!r}."
            )

    def laws(self, picks: Array) -> Iterator[tuple[Distribution, Array]]:
        """For each family among the laws: its laws, and each pick's place there or -1."""
        for numbers, laws in self._parts:
            place = np.full(self.size, -1)
            place[numbers] = np.arange(len(numbers))
            yield laws, place[picks]

    def best(self, picks: Array) -> Distribution:
        return take(self._parts[0][1], picks) if self._point is None else self._point
