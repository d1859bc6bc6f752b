"""The mathematics, one module a law, and the names that find them."""

import re

from bayesburr.common.errors import InputError, unknown
from bayesburr.families import (
    bmw,
    burr3,
    burr12,
    burrx,
    frechet,
    gamma,
    gen_gamma,
    lognormal,
    modified_weibull,
    obbx,
    pareto,
    weibull,
)
from bayesburr.families.family import Family

# Users' own families may have these names, as they did before the laws were built in.
_UNRESERVED = (burr3.BURR3, frechet.FRECHET, gen_gamma.GEN_GAMMA)
FAMILIES = {
    family.name: family
    for family in (
        burrx.BURRX,
        burr12.BURR12,
        obbx.OBBX,
        bmw.BMW,
        bmw.SCALED_BMW,
        weibull.EXPONENTIAL,
        weibull.RAYLEIGH,
        weibull.WEIBULL,
        gamma.GAMMA,
        lognormal.LOGNORMAL,
        burr12.LOGLOGISTIC,
        burr12.LOMAX,
        pareto.PARETO,
        burrx.GEN_EXPONENTIAL,
        burrx.EXP_WEIBULL,
        modified_weibull.MODIFIED_WEIBULL,
        *_UNRESERVED,
        *obbx.SUBMODELS.values(),
        *bmw.SUBMODELS.values(),
    )
}
# Laws that are known by name only so that a fit at one of them can be saved and passed on.
LIMITS = {
    limit.law.name: limit.law
    for family in FAMILIES.values()
    for limit in family.limits
    if limit.law.name not in FAMILIES
}


def _spelling(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


_BY_SPELLING = {_spelling(name): family for name, family in FAMILIES.items()} | {
    "burrxii": burr12.BURR12,
    "burriii": burr3.BURR3,
    "dagum": burr3.BURR3,
    "fréchet": frechet.FRECHET,
    "burr10": burrx.BURRX,
    "mw": modified_weibull.MODIFIED_WEIBULL,
    **obbx.SUBMODELS,
    **bmw.SUBMODELS,
}


def is_built_in(family: Family) -> bool:
    """Whether its name is enough to find it again."""
    return (FAMILIES | LIMITS).get(family.name) is family


def is_taken(name: str) -> bool:
    return _BY_SPELLING.get(_spelling(name)) not in (None, *_UNRESERVED)


def resolve(family: object) -> Family:
    """Return the family meant by a name or by one of the PyMC classes."""
    found = getattr(family, "_family", family)
    if isinstance(found, Family):
        return found
    if not isinstance(family, str):
        raise InputError(
            f"A family is a name such as 'weibull', a class such as bb.BurrX, or a bb.Family; "
            f"got {family!r}."
        )
    if family in LIMITS:
        return LIMITS[family]
    if _spelling(family) == "burr":
        raise InputError(
            "'burr' is ambiguous: SciPy means type III by it and most other software type XII. "
            "Say 'burr3' or 'burr12', or 'burrx' for type X."
        )
    if _spelling(family) not in _BY_SPELLING:
        raise unknown("family", family, FAMILIES)
    return _BY_SPELLING[_spelling(family)]
