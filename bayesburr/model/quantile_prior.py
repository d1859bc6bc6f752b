"""A prior on a quantile, such as the median life, in place of one on the scale."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from bayesburr.common.checks import is_number
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Parameter
from bayesburr.ppl.given_prior import given_prior
from bayesburr.results import Task
from bayesburr.results.quantity import failed_share


class QuantilePrior:
    """The prior on the scale, given the shapes, under which the quantile has the given law."""

    def __init__(self, task: Task, key: Any, given: Any) -> None:
        share = _share(key)
        self.subject = key if isinstance(key, str) else f"ppf_{share:g}"
        family = self._family = task.family
        if family.scale is None or family.anchors:
            raise InputError(
                f"A prior on a quantile stands in for one on a scale that is independent of the "
                f"other parameters, which {family.title} lacks. Give priors to its parameters."
            )
        self._scale, self.name = family.scale, family.scale.name
        if self.name in task.fixed or self.name in task.priors:
            raise InputError(
                f"A prior on {self.subject} stands in for one on {self.name}, so {self.name} can "
                "be neither fixed nor given a prior."
            )
        self._level = float(np.log(-np.log1p(-share)))
        self.stated = given_prior(Parameter(self.subject), given)
        self.bounds = self.stated.bounds and self.stated.bounds._replace(level=self._level)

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
        log_slope = xp.log(quantile)
        if self._scale.domain != "real":
            log_slope = log_slope - xp.log(params[self.name])
        return self.stated.logpdf(xp, {self.subject: quantile}, marks) + log_slope

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array:
        return self.scale(NUMPY, self.stated.draw(params, marks, count, rng), params)

    def unnamed(self, params: Parameters, marks: Landmarks) -> Array:
        """The law of the quantile."""
        return self.stated.unnamed(params, marks)

    def describe(self, marks: Landmarks) -> str:
        return self.stated.describe(marks)


def _share(key: Any) -> float:
    share = 0.5 if key == "median" else failed_share(key)
    if isinstance(key, tuple) and len(key) == 2 and key[0] == "ppf":
        share = key[1]
    if not (share and is_number(share) and 0 < share < 1):
        raise InputError(
            f"A prior on a quantile is keyed 'median', or like 'B10' or ('ppf', 0.1), not {key!r}."
        )
    return share
