"""A law with its times, or its hazard, multiplied by a ratio.

Where one of the family's own parameters does that, the law stays in the family.
"""

from functools import cache
from typing import TypeAlias

from bayesburr.families.family import Family
from bayesburr.families.modes import Cuts
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.families.parameter import Parameter
from bayesburr.families.weibull import WEIBULL

TIME, HAZARD = "time", "hazard"
Member: TypeAlias = tuple[Family, dict[str, Array]]


def adjusted(xp: Namespace, family: Family, params: Parameters, shifts: Parameters) -> Member:
    """The law once each shift is added to the log of its key: time, hazard or a parameter."""
    moved = {name: params[name] for name in family.parameters}

    def move(name: str, shift: Array) -> None:
        parameter = family.parameters[name]
        moved[name] = parameter.from_log(xp, parameter.to_log(xp, moved[name]) + shift)

    for name in shifts.keys() - {TIME, HAZARD}:
        move(name, shifts[name])
    for name in absorbers(family, TIME) if TIME in shifts else ():
        move(name, family.parameters[name].unit * shifts[TIME])
    for name in absorbers(family, HAZARD) if HAZARD in shifts else ():
        if family.parameters[name].unit:
            move(name, -shifts[HAZARD] / _with_parent(family, moved)["shape"])
        else:
            move(name, shifts[HAZARD])
    law = family
    for key, wrapped in ((TIME, _stretched), (HAZARD, _proportional)):
        if key in shifts and not absorbers(family, key):
            law = wrapped(law)
            moved[next(reversed(law.parameters))] = xp.exp(shifts[key])
    return law, moved


def absorbers(family: Family, key: str) -> list[str]:
    """The parameters through which a shift of `key` acts; none if it leaves the family."""
    if key == TIME:
        return [name for name, p in family.parameters.items() if p.unit and family.stretches]
    if key != HAZARD:
        return [key]
    if family.multiplier and family.multiplier.tail == "logsf":
        return [family.multiplier.name]
    return ["scale"] if is_weibull(family) else []


def is_weibull(family: Family) -> bool:
    """Whether it is the Weibull or a sub-model, for which a ratio of hazards is one of times."""
    return WEIBULL in (family, *(family.parent or ())[:1])


def _with_parent(family: Family, params: Parameters) -> Parameters:
    return {**family.parent[1], **params} if family.parent else params


def unused_name(name: str, family: Family) -> str:
    return unused_name(name + "_", family) if name in family.parameters else name


@cache
def _stretched(base: Family) -> Family:
    name = unused_name("time_ratio", base)

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        return base.level(xp, x / params.pop(name), **params)

    def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
        ratio = params.pop(name)
        return base.logpdf(xp, x / ratio, **params) - xp.log(ratio)

    def log_hazard(xp: Namespace, x: Array, **params: Array) -> Array:
        ratio = params.pop(name)
        return base.log_hazard(xp, x / ratio, **params) - xp.log(ratio)

    def log_quantile(xp: Namespace, level: Array, **params: Array) -> Array:
        return xp.log(params.pop(name)) + base.log_quantile(xp, level, **params)

    def cuts(xp: Namespace, lower: Array, upper: Array, gain: Array, **params: Array) -> list[Cuts]:
        assert base.modes
        ratio = params[name]
        found = base.modes.cuts(xp, lower / ratio, upper / ratio, gain, **params)
        return [Cuts(start * ratio, times * ratio) for start, times in found]

    family = Family(
        f"{base.name} with a time ratio",
        base.title,
        [*base.parameters.values(), Parameter(name)],
        level=level,
        logpdf=logpdf,
        log_hazard=log_hazard,
        log_quantile=log_quantile,
    )
    family.exact_tails, family.scale = base.exact_tails, None
    if base.late_start or base.threshold:
        family.late_start = lambda xp, params: params[name] * base.support_start(xp, params)
    if modes := base.modes:
        family.modes = modes.within(
            _stretched,
            name,
            log_rates=lambda xp, x, **params: modes.log_rates(xp, x / params[name], **params),
            cuts=cuts,
        )
    return family


@cache
def _proportional(base: Family) -> Family:
    name = unused_name("hazard_ratio", base)

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        return xp.log(params.pop(name)) + base.level(xp, x, **params)

    def log_hazard(xp: Namespace, x: Array, **params: Array) -> Array:
        return xp.log(params.pop(name)) + base.log_hazard(xp, x, **params)

    def log_quantile(xp: Namespace, level: Array, **params: Array) -> Array:
        return base.log_quantile(xp, level - xp.log(params.pop(name)), **params)

    def cuts(xp: Namespace, lower: Array, upper: Array, gain: Array, **params: Array) -> Array:
        assert base.modes
        return base.modes.cuts(xp, lower, upper, gain + xp.log(params[name]), **params)

    family = Family(
        f"{base.name} with a hazard ratio",
        base.title,
        [*base.parameters.values(), Parameter(name)],
        level=level,
        log_hazard=log_hazard,
        log_quantile=log_quantile,
        threshold=base.threshold,
        ceiling=base.ceiling,
    )
    family.exact_tails, family.scale = base.exact_tails, base.scale
    family.has_several_scales, family.late_start = base.has_several_scales, base.late_start
    family.modes = base.modes and base.modes.within(_proportional, name, cuts=cuts)
    return family
