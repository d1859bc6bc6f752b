"""Where a part of a made family lies against the data.

A part sees the data otherwise than the whole does: the failures alone, or what lies beyond a
threshold. Its anchors carry that view to the search, the sampler and the default priors.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bayesburr.families.family import Spike
from bayesburr.families.made.parts import Part
from bayesburr.families.namespace import Array, Formula, Namespace, Parameters
from bayesburr.families.parameter import Anchor, Landmarks

# view(xp, marks, params): the landmarks as a part sees them.
View: TypeAlias = Callable[[Namespace, Landmarks, Parameters], Landmarks]


def placed(part: Part, view: View, meaning: str) -> dict[str, Anchor]:
    """The part's anchors under a view, with one for its scale.

    That one sets the cumulative hazard at the view's typical time, and has this `meaning`.
    """
    family = part.family
    anchors, scale = dict(family.anchors), family.scale
    if scale and scale.name not in (*anchors, family.threshold, family.ceiling):
        anchors = {scale.name: _of_scale(part, meaning)} | anchors

    def viewed(formula: Formula) -> Formula:
        return lambda xp, marks, **params: formula(xp, view(xp, marks, params), **part.own(params))

    return {
        part.names[name]: anchor._replace(
            log_unit=viewed(anchor.log_unit), stride=anchor.stride and viewed(anchor.stride)
        )
        for name, anchor in anchors.items()
    }


def _of_scale(part: Part, meaning: str) -> Anchor:
    family, scale = part.family, part.family.scale
    assert scale
    if family.anchors or not family.has_closed_quantile:
        return Anchor(
            lambda xp, marks, **_: scale.unit * xp.log(marks.typical),
            f"its {'ratio to' if scale.unit > 0 else 'product with'} a time among the data",
        )

    def log_unit(xp: Namespace, marks: Landmarks, **params: Array) -> Array:
        return family.log_scale_for(xp, marks.level, xp.log(marks.typical), params)

    def stride(xp: Namespace, marks: Landmarks, **params: Array) -> Array:
        """A step of this size moves the level by about 1, however steep or flat the law."""
        low, high = (family.log_scale_for(xp, marks.level + s, 0.0, params) for s in (-0.5, 0.5))
        return scale.unit * (low - high)

    return Anchor(log_unit, meaning, stride=stride)


def guessed(part: Part, spread: Array) -> dict[str, Array]:
    """The shapes that suit log times with this spread."""
    sharp = (p for p in part.parameters if p.sharpness)
    return {p.name: p.typical * np.maximum(spread, 1e-3) ** -p.sharpness for p in sharp}


def together(*spikes: Spike | None) -> Spike | None:
    """The spikes of which a whole is capable, from those of its parts."""
    found = [spike for spike in spikes if spike and spike.needs]
    if not found:
        return None
    on = found[0].on if len({spike.on for spike in found}) == 1 else "any"
    return Spike(on, tuple(needed for spike in found for needed in spike.needs))
