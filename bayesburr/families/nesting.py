"""Which models are special cases of which."""

from collections.abc import Iterator, Mapping
from math import inf, nan
from typing import NamedTuple

from bayesburr.families import probing
from bayesburr.families.bmw import SCALED_BMW
from bayesburr.families.burr3 import BURR3
from bayesburr.families.burr12 import BURR12
from bayesburr.families.burrx import EXP_WEIBULL
from bayesburr.families.family import Family
from bayesburr.families.frechet import FRECHET
from bayesburr.families.gamma import GAMMA
from bayesburr.families.gen_gamma import GEN_GAMMA
from bayesburr.families.lognormal import LOGNORMAL
from bayesburr.families.made.parts import Part
from bayesburr.families.modified_weibull import MODIFIED_WEIBULL
from bayesburr.families.obbx import OBBX
from bayesburr.families.pareto import PARETO
from bayesburr.families.weibull import WEIBULL


class Placement(NamedTuple):
    """A model as a family with values held: nan for one in other terms, 0 or inf on an edge.

    `idle` names the parameters that then have no effect. It is `singular` if the information
    there may be singular or infinite.
    """

    family: Family
    held: Mapping[str, float]
    idle: frozenset[str] = frozenset()
    singular: bool = False


class _Embedding(NamedTuple):
    small: Family
    large: Family
    sets: Mapping[str, float]
    same: Mapping[str, str]  # parameters that keep their values
    converted: Mapping[str, str] = {}
    needs: Mapping[str, float] = {}
    idle: tuple[str, ...] = ()


_EMBEDDINGS = [
    _Embedding(WEIBULL, EXP_WEIBULL, {"alpha": 1}, {"shape": "beta"}, {"scale": "lam"}),
    _Embedding(WEIBULL, MODIFIED_WEIBULL, {"lam": 0}, {"shape": "beta"}, {"scale": "alpha"}),
    _Embedding(WEIBULL, GAMMA, {"shape": 1}, {"scale": "scale"}, needs={"shape": 1}),
    _Embedding(WEIBULL, BURR12, {"k": inf, "scale": nan}, {"shape": "c"}),
    _Embedding(FRECHET, BURR3, {"k": inf, "scale": nan}, {"shape": "c"}),
    _Embedding(BURR12, BURR3, {"k": 1}, {"c": "c", "scale": "scale"}, needs={"k": 1}),
    _Embedding(LOGNORMAL, GEN_GAMMA, {"q": 0}, {"mu": "mu", "sigma": "sigma"}),
    _Embedding(WEIBULL, GEN_GAMMA, {"q": 1}, {}, {"shape": "sigma", "scale": "mu"}),
    _Embedding(FRECHET, GEN_GAMMA, {"q": -1}, {}, {"shape": "sigma", "scale": "mu"}),
    _Embedding(GAMMA, GEN_GAMMA, {"q": nan}, {}, {"shape": "sigma", "scale": "mu"}),
    _Embedding(PARETO, BURR12, {"c": inf, "k": 0}, {"scale": "scale"}),
    _Embedding(
        EXP_WEIBULL,
        OBBX,
        {"nu": 1, "theta": 1},
        {"alpha": "alpha", "lam": "lam"},
        needs={"beta": 2},
    ),
    _Embedding(
        BURR12, SCALED_BMW, {"alpha": 0}, {n: n for n in BURR12.parameters}, idle=("beta", "lam")
    ),
    _Embedding(
        MODIFIED_WEIBULL,
        SCALED_BMW,
        {"k": 0},
        {"beta": "beta"},
        {"alpha": "alpha", "lam": "lam"},
        idle=("c", "scale"),
    ),
]


def _in_root(family: Family, fixed: Mapping[str, float]) -> Placement:
    held = dict(fixed)
    while family.parent:
        family, without = family.parent
        held.update(without)
    return Placement(family, held)


def _placements(model: Placement) -> Iterator[Placement]:
    yield model
    for step in _EMBEDDINGS:
        held = model.held
        if step.small is model.family and all(held.get(n) == v for n, v in step.needs.items()):
            kept = {new: held[old] for old, new in step.same.items() if old in held}
            # Of all converted values, only zero is the same in any terms.
            kept |= {new: held[old] and nan for old, new in step.converted.items() if old in held}
            yield from _placements(
                Placement(step.large, kept | dict(step.sets), frozenset(step.idle))
            )


def _is_singular(inner: Placement, outer: Placement) -> bool:
    if inner.family is OBBX:
        # At Rayleigh, theta and lam only act through their product theta lam^2.
        rayleigh = inner.held.get("nu") == inner.held.get("alpha") == 1
        return rayleigh and not {"theta", "lam"} & set(outer.held)
    # The score of a risk that is absent can have infinite variance under the other's tails.
    return inner.family is SCALED_BMW and 0 in (inner.held.get("alpha"), inner.held.get("k"))


def nesting(
    small: Family, small_fixed: Mapping[str, float], large: Family, large_fixed: Mapping[str, float]
) -> Placement | None:
    """What the small model holds, and leaves idle, beyond the large one; None if not nested."""
    outer = _in_root(large, large_fixed)
    for inner in _placements(_in_root(small, small_fixed)):
        if inner.family is outer.family and all(
            name in inner.idle or inner.held.get(name) == value
            for name, value in outer.held.items()
        ):
            beyond = {name: value for name, value in inner.held.items() if name not in outer.held}
            idle = inner.idle - set(outer.held)
            return Placement(large, beyond, idle, _is_singular(inner, outer))
    both = small, small_fixed, large, large_fixed
    return _part_by_part(*both) or _within_base(*both) or _as_one_mode(*both)


def _within_base(
    small: Family, small_fixed: Mapping[str, float], large: Family, large_fixed: Mapping[str, float]
) -> Placement | None:
    """The small model's place in the family that the large one wraps."""
    if not large.special_case:
        return None
    base, plain = large.special_case
    inner_fixed = {name: value for name, value in large_fixed.items() if name in base.parameters}
    inner = nesting(small, small_fixed, base, inner_fixed)
    if inner is None or any(large_fixed.get(name, value) != value for name, value in plain.items()):
        return None
    held = {name: value for name, value in plain.items() if name not in large_fixed}
    held.update(inner.held)
    # A threshold's score can have infinite variance.
    singular = inner.singular or large.location in held
    singular = singular or probing.is_singular(large, large_fixed, held)
    return Placement(large, held, inner.idle, singular)


def _parts(family: Family) -> list[Part]:
    if family.modes and family.recipe.construction == "competing":
        return list(family.modes.parts)
    return [Part(part) for part in family.recipe.parts]


def _part_by_part(
    small: Family, small_fixed: Mapping[str, float], large: Family, large_fixed: Mapping[str, float]
) -> Placement | None:
    """The place of a model that is made in the same way, from special cases of the parts."""
    ours, theirs = small.recipe, large.recipe
    if not (ours and theirs) or ours._replace(parts=()) != theirs._replace(parts=()):
        return None
    shared = {name for part in _parts(large) for name in part.names.values()}
    added = [name for name in large.parameters if name not in shared]
    if not set(added) <= set(small.parameters) or any(
        small_fixed.get(name) != large_fixed[name] for name in added if name in large_fixed
    ):
        return None
    held = {name: small_fixed[name] for name in added if name in small_fixed.keys() - large_fixed}
    idle: set[str] = set()
    for one, other in zip(_parts(small), _parts(large), strict=True):
        inner = nesting(one.family, one.own(small_fixed), other.family, other.own(large_fixed))
        if inner is None:
            return None
        held |= other.renamed(inner.held)
        idle |= {other.names[name] for name in inner.idle}
    # What the parts' information is like says little of the whole's.
    return Placement(large, held, frozenset(idle), singular=True)


def _as_one_mode(
    small: Family, small_fixed: Mapping[str, float], large: Family, large_fixed: Mapping[str, float]
) -> Placement | None:
    """The place of a model that is one of the large one's modes, with the others absent."""
    if not (large.recipe and large.recipe.construction == "competing"):
        return None
    for part in _parts(large):
        others = frozenset(large.parameters.keys() - part.names.values())
        inner = nesting(small, small_fixed, part.family, part.own(large_fixed))
        if inner and all(
            _can_vanish(each, large_fixed) for each in _parts(large) if each is not part
        ):
            return Placement(large, part.renamed(inner.held), others, singular=True)
    return None


def _can_vanish(part: Part, fixed: Mapping[str, float]) -> bool:
    own = (part.family.scale, part.family.multiplier)
    return any(each and part.names[each.name] not in fixed for each in own)
