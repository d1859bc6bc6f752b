"""What can be learnt of a user's formulas by calling them: their mistakes, and their structure."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.common.errors import InputError, warn
from bayesburr.families.family import Family
from bayesburr.families.logspace import logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array, Formula
from bayesburr.families.parameter import Multiplier, Parameter

_BODY = np.array([-4.0, -2.0, -0.4, 0.8, 1.6])  # levels: from the 2% point to the 99% point
_TAILS = {"lower": -40.0, "upper": np.log(40.0)}
_AGREEMENT = 1e-5


def _members(parameters: Sequence[Parameter]) -> dict[str, Floats]:
    """A column of ordinary values, none of them 1, at which a slip would not show."""
    shifts = np.random.default_rng(0).uniform(0.15, 0.6, (len(parameters), 4, 1))
    shifts *= np.where((np.arange(len(parameters))[:, None] + np.arange(4)) % 3, 1, -1)[..., None]
    return {
        p.name: p.from_log(NUMPY, p.log_typical + shift)
        for p, shift in zip(parameters, shifts, strict=True)
    }


def _where(params: Mapping[str, Floats], x: Floats, wrong: Flags) -> tuple[tuple[int, int], str]:
    row, column = np.argwhere(wrong)[0]
    values = ", ".join(f"{name} = {value[row, 0]:.3g}" for name, value in params.items())
    return (row, column), f"x = {np.broadcast_to(x, wrong.shape)[row, column]:.4g} with {values}"


def check_formulas(name: str, given: Mapping[str, Formula], parameters: list[Parameter]) -> None:
    """Each formula must run on arrays, and a log tail must be the log of a probability."""
    params, x = _members(parameters), np.geomspace(0.2, 5, 7)
    found = {}
    for role, formula in given.items():
        try:
            inspect.signature(formula).bind(NUMPY, x, **params)
        except TypeError:
            raise InputError(f"{role} must take (xp, x, {', '.join(params)}).") from None
        try:
            with np.errstate(all="ignore"):
                found[role] = np.broadcast_to(formula(NUMPY, x, **params), (4, len(x)))
        except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
            raise InputError(
                f"{role} of {name} fails on arrays: {error}. Use the functions of xp, and "
                "xp.where in place of if."
            ) from error
        if role != "logpdf" and (wrong := found[role] > 1e-12).any():
            at, place = _where(params, x, wrong)
            raise InputError(
                f"{role} of {name} is {found[role][at]:.4g} at {place}, but the log of a "
                "probability is never positive. Is a log missing?"
            )
    if len(found) == 3:
        total = np.exp(found["logcdf"]) + np.exp(found["logsf"])
        if (wrong := np.abs(total - 1) > _AGREEMENT).any():
            at, place = _where(params, x, wrong)
            raise InputError(f"The cdf and sf of {name} sum to {total[at]:.6g}, not 1, at {place}.")


def check_law(family: Family) -> None:
    """The cdf must rise from 0 to 1, and the density must be its slope."""
    params = _members(list(family.parameters.values()))
    with np.errstate(all="ignore"):
        x = family.quantile(NUMPY, _BODY, **params)
        missed = ~(np.abs(family.level(NUMPY, x, **params) - _BODY) < 1e-6) | ~(x > 0)
        if (missed := missed | (np.diff(x, prepend=0) <= 0)).any():
            place = _where(params, x, missed)[1].partition(" with ")[2]
            raise InputError(
                f"The cdf of {family.name} does not rise smoothly from 0 to 1 over the positive "
                f"numbers when {place}. Check for a swap of logcdf and logsf, or give typical=."
            )
        ratio = _density_over_slope(family, x, params)
        if (wrong := ~(np.abs(ratio - 1) < _AGREEMENT)).any():
            at, place = _where(params, x, wrong)
            raise InputError(
                f"The density of {family.name} does not match its cdf: at {place}, exp(logpdf) is "
                f"{ratio[at]:.6g} times the slope of the cdf."
            )
        for side, level in _TAILS.items():
            ratio = _density_over_slope(family, family.quantile(NUMPY, level, **params), params)
            if not (np.abs(ratio - 1) < 1e-3).all():
                warn(
                    f"The formulas of {family.name} lose their digits far in the {side} tail, so "
                    "records, censoring and moments that reach there will be inexact. Write "
                    "log(1 - exp(z)) as xp.log1mexp(z) and log(1 + exp(z)) as xp.softplus(z)."
                )


def _density_over_slope(family: Family, x: Floats, params: Mapping[str, Floats]) -> Floats:
    step = 1e-5
    below, level, above = (family.level(NUMPY, x * np.exp(h), **params) for h in (-step, 0, step))
    log_slope = np.log((above - below) / (2 * step) / x) + level - np.exp(level)
    return np.exp(family.logpdf(NUMPY, x, **params) - log_slope)


def _levels(family: Family, name: str, value: Array, stretch: float = 1.0) -> tuple[Floats, Floats]:
    """Levels in the body, before and after a parameter becomes ``value(old)``."""
    params = _members(list(family.parameters.values()))
    with np.errstate(all="ignore"):
        x = family.quantile(NUMPY, _BODY, **params)
        moved = {**params, name: value(params[name])}
        return family.level(NUMPY, x, **params), family.level(NUMPY, stretch * x, **moved)


def with_scale(family: Family) -> list[Parameter]:
    """The parameters, with the first that stretches the whole law marked as its scale or rate."""
    parameters = dict(family.parameters)
    for name, p in parameters.items():
        for unit in () if p.is_bounded else (1, -1):

            def doubled(old: Floats, p: Parameter = p, unit: int = unit) -> Floats:
                return p.from_log(NUMPY, p.to_log(NUMPY, old) + unit * np.log(2))

            if np.allclose(*_levels(family, name, doubled, 2.0), rtol=0, atol=1e-9):
                marked = replace(p, unit=unit, spread=2.0, typical=1.0)
                return list({**parameters, name: marked}.values())
    return list(parameters.values())


def multiplier(family: Family) -> Multiplier | None:
    """The first shape to which the log of a tail is proportional."""
    for p in with_scale(family):
        if p.unit or p.ends != (0, np.inf):
            continue
        before, after = _levels(family, p.name, lambda old: 2 * old)
        if np.allclose(after, before + np.log(2), rtol=0, atol=1e-9):
            return Multiplier(p.name, "logsf")
        if np.allclose(logcdf_from_level(NUMPY, after), 2 * logcdf_from_level(NUMPY, before), 1e-9):
            return Multiplier(p.name, "logcdf")
    return None


def is_singular(family: Family, fixed: Mapping[str, float], null: Mapping[str, float]) -> bool:
    """Whether, at the null, a move of some free parameters has the effect of a move of others."""
    values = {name: v[0, 0] for name, v in _members(list(family.parameters.values())).items()}
    values |= {n: v for n, v in {**fixed, **null}.items() if family.parameters[n].allows(v)}
    free, step = [family.parameters[name] for name in family.free(fixed)], 1e-5
    with np.errstate(all="ignore"):
        x = family.quantile(NUMPY, np.linspace(-6, 2, 40), **values)

        def moved(p: Parameter, by: float) -> Floats:
            value = values[p.name] + by * (p.slope_at(values[p.name]) or 1.0)
            return family.level(NUMPY, x, **{**values, p.name: value})

        scores = np.array([moved(p, step) - moved(p, -step) for p in free])
        scores /= np.linalg.norm(scores, axis=1, keepdims=True)
    return not np.isfinite(scores).all() or np.linalg.svd(scores, compute_uv=False)[-1] < 1e-7


def signature(family: Family, at: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """A few values of the density, by which to know a family again `at` the same places."""
    members = _members(list(family.parameters.values()))
    values = at["values"] if at else {name: float(v[0, 0]) for name, v in members.items()}
    with np.errstate(all="ignore"):
        x = np.array(at["x"]) if at else family.quantile(NUMPY, _BODY, **values)
        logpdf = family.logpdf(NUMPY, x, **values)
    return {"values": values, "x": x.tolist(), "logpdf": logpdf.tolist()}
