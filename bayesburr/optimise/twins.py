"""Failure modes that nothing tells apart, which are kept in order so that they cannot swap.

Such modes have the same coordinates, so exchanging them exchanges those. The order is that of
their steepness, which is how two modes of one family must differ for both to show.
"""

from collections.abc import Collection, Hashable, Sequence
from math import lgamma
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.model.model import Model


class Twins(NamedTuple):
    """Groups of such modes. Each mode is the names of its unknowns, led by the one that orders it.

    `places` has their coordinates, and `signs` says whether each group's leaders rise or fall.
    """

    groups: tuple[list[list[str]], ...] = ()
    places: tuple[Indices, ...] = ()
    signs: tuple[int, ...] = ()

    @classmethod
    def of(cls, model: Model, names: Sequence[str], causes: Collection[float]) -> "Twins":
        """`names` are the coordinates, and `causes` those that some failure is known to have."""
        modes, parameters = model.base.modes, model.base.parameters
        varied = getattr(model.family, "predictors", ())
        alike: dict[Hashable, list[list[str]]] = {}
        for cause, part in enumerate(modes.parts if modes else (), 1):
            own = list(part.names.values())
            free = [name for name in own if name in names]
            if free and cause not in causes and not set(own) & set(varied):
                priors = tuple(_stated(model, name) for name in own)
                key = part.family, tuple(map(model.fixed.get, own)), priors
                free.sort(key=lambda n: (not parameters[n].sharpness, bool(parameters[n].unit)))
                alike.setdefault(key, []).append(free)
        groups = tuple(group for group in alike.values() if len(group) > 1)
        places = (np.array([[names.index(n) for n in mode] for mode in group]) for group in groups)
        signs = (-1 if parameters[group[0][0]].sharpness < 0 else 1 for group in groups)
        return cls(groups, tuple(places), tuple(signs))

    def in_order(self, points: Floats) -> Floats:
        """The points, along whose last axis the coordinates lie, with each group sorted."""
        for places, sign in zip(self.places, self.signs, strict=True):
            points, own = points.copy(), points[..., places]
            order = np.argsort(sign * own[..., :1], axis=-2, kind="stable")
            points[..., places] = np.take_along_axis(own, order, -2)
        return points

    def log_fold(self, points: Floats) -> Floats | float:
        """What turns a log density into that of the sorted points."""
        if not self.groups:
            return 0.0
        copies = sum(lgamma(len(group) + 1) for group in self.groups)
        return np.where((self.in_order(points) == points).all(axis=-1), copies, -np.inf)


def _stated(model: Model, name: str) -> Hashable:
    """Equal for two priors that are the same. Defaults are made so afterwards."""
    if (prior := model.priors.get(name)) is None:
        return None
    return prior.key, () if name in model.defaults else tuple(prior.numbers.values())
