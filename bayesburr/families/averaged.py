"""The law of a unit from any group, where each group shifts a family by a normal effect."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.special import logsumexp

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.families.adjusted import HAZARD, TIME, absorbers, adjusted, unused_name
from bayesburr.families.family import Family
from bayesburr.families.lognormal import LOG_ROOT_TWO_PI
from bayesburr.families.logspace import level_from_tails, logcdf_from_level
from bayesburr.families.modes import Cuts, cuts_of
from bayesburr.families.namespace import BLOCK, NUMPY, Array, Formula, Namespace, Parameters
from bayesburr.families.parameter import Parameter

_REACH = 10.0  # in standard deviations of the effect
_MOST_HALVINGS = 9  # resolves a law a thousand times narrower than the effects
_AGREEMENT = 1e-5  # of two rules; the finer one's error is near the square of this
_MOST_SECANTS, _SOLVED = 12, 1e-12
_BEYOND_REACH = -40.0  # the log of a chance that effects past the reach would rival


@cache
def averaged(base: Family, key: str) -> Family:
    """The mixture, under NumPy alone. Its last parameter is the effects' standard deviation."""
    name = unused_name("sd", base)

    def mean(function: Callable[..., Floats], x: Array, params: Parameters) -> Floats:
        shape = np.broadcast_shapes(np.shape(x), *map(np.shape, params.values()))
        flat = {n: np.broadcast_to(v, shape).reshape(-1, 1) for n, v in params.items()}
        times, spread = np.broadcast_to(x, shape).reshape(-1, 1), flat.pop(name)

        def integrand(which: Indices, z: Floats) -> Floats:
            own = {n: value[which] for n, value in flat.items()}
            return function(times[which], *adjusted(NUMPY, base, own, {key: spread[which] * z}))

        found = _log_normal_mean(integrand, len(times))
        return found.reshape(len(found), *shape)

    def tails(x: Array, law: Family, params: Parameters) -> Floats:
        level = law.level(NUMPY, x, **params)
        return np.stack([logcdf_from_level(NUMPY, level), -np.exp(level)])

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        return level_from_tails(NUMPY, *mean(tails, x, params))

    def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
        return mean(lambda x, law, own: law.logpdf(NUMPY, x, **own)[None], x, params)[0]

    def log_rates(xp: Namespace, x: Array, **params: Array) -> list[Array]:
        def by_cause(x: Array, law: Family, own: Parameters) -> Floats:
            assert law.modes
            shares = [law.log_share(NUMPY, x, n + 1, **own) for n in range(len(law.modes.labels))]
            return law.logpdf(NUMPY, x, **own) + np.stack(shares)

        return list(mean(by_cause, x, params))

    def cuts(xp: Namespace, lower: Array, upper: Array, gain: Array, **params: Array) -> list[Cuts]:
        assert base.modes
        typical = base.modes.cuts(xp, lower, upper, gain, **params)
        return [*typical, cuts_of(xp, family, lower, upper, gain, params)]

    def log_quantile(xp: Namespace, goal: Array, **params: Array) -> Array:
        return _from_nearby(
            level, goal, params, base.log_quantile(NUMPY, goal, **_but(params, name))
        )

    def log_moment(order: Array, **params: Array) -> Array:
        assert base.log_moment
        return (order * params.pop(name)) ** 2 / 2 + base.log_moment(order, **params)

    family = Family(
        f"{base.name} over groups",
        base.title,
        [*base.parameters.values(), Parameter(name, "non-negative")],
        level=level,
        logpdf=logpdf,
        log_quantile=log_quantile,
        log_moment=log_moment if key == TIME and base.log_moment else None,
        threshold=None if base.threshold in absorbers(base, key) else base.threshold,
    )
    family.exact_tails, family.scale = base.exact_tails, base.scale
    family.has_closed_quantile = False
    family.has_several_scales = base.has_several_scales
    if key != TIME and not any(base.parameters[each].unit for each in absorbers(base, key)):
        family.late_start = base.late_start
    if base.modes:
        family.modes = base.modes.within(
            partial(_kept, key=key), name, log_rates=log_rates, cuts=cuts
        )
    return family


def _kept(base: Family, key: str) -> Family:
    if key not in (TIME, HAZARD, *base.parameters):
        raise InputError(f"Groups move {key}, so name the group in at(...) to ask about a mode.")
    return averaged(base, key)


def _but(params: Parameters, name: str) -> Parameters:
    return {other: value for other, value in params.items() if other != name}


def _from_nearby(level: Formula, goal: Array, params: Parameters, start: Array) -> Floats:
    """The log of a quantile by secants, which take a fifth of the steps of a bracketed search."""
    shape = np.broadcast_shapes(np.shape(goal), np.shape(start), *map(np.shape, params.values()))
    goal, log_x, *columns = (
        np.broadcast_to(a, shape).flatten() for a in (goal, start, *params.values())
    )

    def own(which: Array) -> dict[str, Floats]:
        return {name: column[which] for name, column in zip(params, columns, strict=True)}

    def gap(which: Indices) -> Floats:
        return level(NUMPY, np.exp(log_x[which]), **own(which)) - goal[which]

    solved, active = np.zeros(len(goal), bool), np.flatnonzero(np.isfinite(log_x))
    with np.errstate(all="ignore"):
        before, step = gap(active), np.full(len(active), 1e-3)
        for _ in range(_MOST_SECANTS):
            log_x[active] += step
            now = gap(active)
            solved[active] = np.abs(now) < _SOLVED
            step = step * now / (before - now)
            going = ~solved[active] & np.isfinite(step)
            if not (active := active[going]).size:
                break
            before, step = now[going], step[going]
        if not solved.all():
            log_x[~solved] = NUMPY.solve_increasing(level, goal[~solved], own(~solved))
    return log_x.reshape(shape)


def _log_normal_mean(integrand: Callable[[Indices, Floats], Floats], count: int) -> Floats:
    """The log of the mean of exp(integrand) over a standard normal, of shape (functions, count).

    The trapezoid rule is halved only where it has not settled. A fixed Gauss-Hermite rule would
    miss the step that a law much narrower than its effects makes.
    """

    def summed(which: Indices, z: Floats, step: float) -> Floats:
        parts = np.array_split(which, 1 + len(which) * len(z) // (2 * BLOCK))
        sums = [logsumexp(integrand(part, z) - z * z / 2, axis=-1) for part in parts]
        return np.concatenate(sums, axis=-1) + np.log(step) - LOG_ROOT_TWO_PI

    rough, step = np.arange(count), 1.0
    with np.errstate(all="ignore"):
        total = summed(rough, np.arange(-_REACH, _REACH + 0.5), step)
        for _ in range(_MOST_HALVINGS):
            coarse, between = total[:, rough], np.arange(step / 2 - _REACH, _REACH, step)
            step /= 2
            total[:, rough] = fine = np.logaddexp(coarse - np.log(2), summed(rough, between, step))
            unsettled = (np.abs(fine - coarse) > _AGREEMENT) & (fine > _BEYOND_REACH)
            if not (rough := rough[unsettled.any(axis=0)]).size:
                break
    return total
