"""The least of independent lives: H = H1 + H2 + ..."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import permutations

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families.family import Family, Limit, Spike
from bayesburr.families.logspace import leading_power, log_total
from bayesburr.families.made.parts import Part
from bayesburr.families.made.placing import placed, together
from bayesburr.families.made.recipe import MadeFamily, made, make
from bayesburr.families.modes import Cuts, Modes, cuts_of
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks

_TOP = 1.5  # the most that the level is taken to rise from the typical time to the largest
_POLE = np.finfo(float).max
_MEANING = "its mode's cumulative hazard at the largest time, over a rough estimate"


def competing(*families: object, **named: object) -> MadeFamily:
    """Return the family of a unit that fails by the first of several independent modes.

    A sample's ``cause=`` says which mode each failure had, where that is known. Modes of one
    family that nothing tells apart are put in order, from the flattest to the steepest.

    Parameters
    ----------
    *families : str, PyMC class or Family
        Modes labelled 1, 2, ..., with parameters such as ``mode1_shape``.
    **named : str, PyMC class or Family
        Or modes by their labels, with parameters such as ``wear_shape``.

    Returns
    -------
    Family

    Examples
    --------
    >>> family = bb.competing(shock="exponential", wear="weibull")
    >>> life = bb.distribution(family, shock_scale=400, wear_shape=3, wear_scale=100)
    >>> life.cause_probability("shock").round(3).item()
    0.197
    >>> life.without("shock")
    weibull(shape=3, scale=100)
    """
    if families and named:
        raise InputError("Name every mode, as in competing(shock=..., wear=...), or none of them.")
    labels = [*named] or [str(number + 1) for number in range(len(families))]
    return make("competing", *families, *named.values(), labels=labels)


def _parts(families: Sequence[Family], labels: Sequence[str]) -> list[Part]:
    if len(families) < 2 or len(labels) != len(families):
        raise InputError(
            "Competing needs two families or more, as in competing('weibull', 'burrx') or "
            "competing(shock='weibull', wear='burrx')."
        )
    words = ("".join(c if f"_{c}".isidentifier() else "_" for c in label) for label in labels)
    prefixes = (re.sub("_+", "_", word if word.isidentifier() else f"mode{word}") for word in words)
    parts = [
        Part(family, {name: f"{prefix}_{name}" for name in family.parameters})
        for family, prefix in zip(families, prefixes, strict=True)
    ]
    names = [name for part in parts for name in part.names.values()]
    if len(set(names)) < len(names) or len(set(labels)) < len(labels):
        raise InputError(f"The labels {list(labels)} give two parameters one name. Rename a mode.")
    return parts


def build(*families: Family, labels: Sequence[str]) -> Family:
    parts = _parts(families, labels)

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        return log_total(xp, [part.level(xp, x, **params) for part in parts])

    def log_rates(xp: Namespace, x: Array, **params: Array) -> list[Array]:
        rates = ((part, part.log_hazard(xp, x, **params)) for part in parts)
        # A pole on a threshold holds no mass, but would swamp any integral that met it.
        return [xp.where(r > _POLE, -np.inf, r) if part.threshold else r for part, r in rates]

    def log_hazard(xp: Namespace, x: Array, **params: Array) -> Array:
        return log_total(xp, log_rates(xp, x, **params))

    def cuts(xp: Namespace, lower: Array, upper: Array, gain: Array, **params: Array) -> list[Cuts]:
        return [cuts_of(xp, part, lower, upper, gain, params) for part in parts]

    def near_zero(xp: Namespace, **params: Array) -> tuple[Array, Array]:
        return leading_power(xp, [part.near_zero(xp, **params) for part in parts if part.near_zero])

    def earliest(xp: Namespace, params: Parameters) -> Array:
        starts = (part.family.support_start(xp, part.own(params)) for part in parts)
        return reduce(xp.minimum, starts)

    def view(xp: Namespace, marks: Landmarks, params: Parameters) -> Landmarks:
        """No mode's cumulative hazard at the largest time is far from what its failures show."""
        rise = xp.minimum(xp.log_ratio(marks.largest, marks.typical) / marks.spread, _TOP)
        return marks._replace(typical=marks.largest, level=marks.level + rise - np.log(len(parts)))

    def guesses(marks: Landmarks) -> Parameters:
        """Each mode in turn is steep, and another flat."""
        steep = np.array(list(permutations(np.geomspace(0.5, 4, len(parts))))[:6]).T
        sharp = ((p, row) for part, row in zip(parts, steep, strict=True) for p in part.parameters)
        spread = np.maximum(marks.failed_spread, 1e-3)
        return {
            p.name: p.typical * (row / spread) ** p.sharpness for p, row in sharp if p.sharpness
        }

    def keeping(kept: Sequence[str]) -> tuple[Family, dict[str, str]]:
        own = [parts[labels.index(label)] for label in kept]
        if len(own) == 1:
            return own[0].family, own[0].names
        rest = made("competing", *(part.family for part in own), labels=list(kept))
        return rest, {name: name for name in rest.parameters}

    parameters = [parameter for part in parts for parameter in part.parameters]
    if not all(each.endless for each in families):
        parameters = [replace(parameter, role=None) for parameter in parameters]
    numbered = all(label == str(number) for number, label in enumerate(labels, 1))
    listed = (
        f.name if numbered else f"{n}={f.name}" for n, f in zip(labels, families, strict=True)
    )
    family = Family(
        f"competing({', '.join(listed)})",
        f"competing {' and '.join(each.title for each in families)}",
        parameters,
        level=level,
        log_hazard=log_hazard,
        near_zero=near_zero if all(each.near_zero for each in families) else None,
        anchors={n: a for part in parts for n, a in placed(part, view, _MEANING).items()},
        limits=list(_limits(parts, labels)),
        guesses=guesses,
        spike=_spike(parts),
        held={name: value for part in parts for name, value in part.held.items()},
    )
    family.exact_tails = all(each.exact_tails for each in families)
    if all(each.threshold or each.late_start for each in families):
        family.late_start = earliest
    late = any(part.threshold for part in parts)
    family.modes = Modes(tuple(labels), tuple(parts), log_rates, keeping, cuts, late)
    return family


def _spike(parts: Sequence[Part]) -> Spike | None:
    """A mode can gather on the largest value, or on any other if not all units have it."""
    spikes = []
    for part in parts:
        shapes = [p.name for p in part.parameters if not (p.unit or p.role)]
        others = [p.name for p in part.parameters if p.unit] or shapes
        needs = tuple((shape, other) for shape in shapes for other in others if shape != other)
        anywhere = part.threshold or part.family.endless or len(shapes) > 1
        spikes += [Spike("any" if anywhere else "largest", needs), part.spike]
    return together(*spikes)


def _limits(parts: Sequence[Part], labels: Sequence[str]) -> Iterator[Limit]:
    """One mode at a limit of its own, with the others as they are."""
    for number, part in enumerate(parts):
        for limit in part.family.limits:
            if not limit.is_on_all_times or any(map(callable, limit.values.values())):
                continue
            laws = [limit.law if each is part else each.family for each in parts]
            edge = made("competing", *laws, labels=list(labels))
            assert edge.modes
            names = edge.modes.parts[number].names
            values = {n: names[to] if isinstance(to, str) else to for n, to in limit.values.items()}
            same = {name: name for each in parts for name in each.names.values()}
            yield Limit(edge, same | part.renamed(values))
