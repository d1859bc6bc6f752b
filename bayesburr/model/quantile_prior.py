"""A prior on a quantile, such as the median life, in place of one on the scale."""

from collections.abc import Callable, Collection, Hashable, Mapping
from copy import copy
from typing import Any

import numpy as np

from bayesburr.common.checks import failed_share, is_number
from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Parameter
from bayesburr.model.coordinates import Range
from bayesburr.model.priors import Prior


class QuantilePrior:
    """The prior on the scale, given the shapes, under which the quantile has the given law.

    `taken` names the parameters that are fixed or have priors; `stated` gives the quantile's prior.
    """

    def __init__(
        self, family: Family, taken: Collection[Any], key: Any, stated: Callable[[Parameter], Prior]
    ) -> None:
        share = _share(key)
        self.subject = key if isinstance(key, str) else f"ppf_{share:g}"
        self._family = family
        if family.scale is None or family.anchors:
            raise InputError(
                f"A prior on a quantile stands in for one on a scale that is independent of the "
                f"other parameters, which {family.title} lacks. Give priors to its parameters."
            )
        self._scale, self.name = family.scale, family.scale.name
        if self.name in taken:
            raise InputError(
                f"A prior on {self.subject} stands in for one on {self.name}, so {self.name} can "
                "be neither fixed nor given a prior."
            )
        self._level = float(np.log(-np.log1p(-share)))
        self.stated = stated(Parameter(self.subject))

    @property
    def bounds(self) -> Range | None:
        return self.stated.bounds and self.stated.bounds._replace(level=self._level)

    @property
    def numbers(self) -> Mapping[str, Array]:
        return self.stated.numbers

    def mapped(self, function: Callable[[Array], Array]) -> "QuantilePrior":
        prior = copy(self)
        prior.stated = self.stated.mapped(function)
        return prior

    @property
    def key(self) -> Hashable:
        return self._level, self.stated.key

    def quantile(self, xp: Namespace, params: Parameters) -> Array:
        own = {name: params[name] for name in self._family.parameters}
        return self._family.quantile(xp, self._level, **own)

    def scale(self, xp: Namespace, quantile: Array, params: Parameters) -> Array:
        log_scale = self._family.log_scale_for(xp, self._level, xp.log(quantile), params)
        return self._scale.from_log(xp, log_scale)

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        quantile = self.quantile(xp, params)
        log_scale = self._scale.to_log(xp, params[self.name])
        log_slope = xp.log(quantile) - self._scale.log_slope(xp, log_scale)
        return self.stated.logpdf(xp, {self.subject: quantile}, marks) + log_slope

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array:
        return self.scale(NUMPY, self.stated.draw(params, marks, count, rng), params)

    def describe(self, marks: Landmarks) -> str:
        return self.stated.describe(marks)


def is_quantile(key: Any) -> bool:
    """Whether a key of `priors` names a quantile."""
    return isinstance(key, tuple) or key == "median" or bool(failed_share(key))


def _share(key: Any) -> float:
    share = 0.5 if key == "median" else failed_share(key)
    if isinstance(key, tuple) and len(key) == 2 and key[0] == "ppf":
        share = key[1]
    if not (share and is_number(share) and 0 < share < 1):
        raise InputError(
            f"A prior on a quantile is keyed 'median', or like 'B10' or ('ppf', 0.1), not {key!r}."
        )
    return share
