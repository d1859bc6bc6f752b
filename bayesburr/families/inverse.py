"""The law of a reciprocal: F(x) = S(1 / x), with each scale inverted too, so that it stays one."""

from math import inf, nan

import numpy as np

from bayesburr.families.burr12 import BURR12
from bayesburr.families.family import Family, Limit
from bayesburr.families.frechet import FRECHET
from bayesburr.families.limiting import POWER_FUNCTION
from bayesburr.families.logspace import mirror, mirror_with_slope
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Anchor, Landmarks, Multiplier
from bayesburr.families.pareto import PARETO

_LEAST = np.float64(1e-308)
_OTHER_END = {"smallest": "largest", "largest": "smallest"}
_BURR3_LIMITS = (
    Limit(FRECHET, {"c": "shape", "k": inf, "scale": 0.0}),
    Limit(POWER_FUNCTION, {"c": inf, "k": 0.0, "scale": "scale"}),
    Limit(PARETO, {"c": "index", "k": lambda **_: nan, "scale": 0.0}, truncated=True),
)


def _turned(xp: Namespace, marks: Landmarks) -> Landmarks:
    """The landmarks of the reciprocals."""
    return marks._replace(
        typical=1 / marks.typical,
        largest=1 / marks.first_failure,
        first_failure=1 / marks.largest,
        level=mirror(xp, marks.level),
        failed_typical=1 / marks.failed_typical,
    )


def of(base: Family, name: str, title: str) -> Family:
    """The inverse of a family on all the positive numbers."""

    def inverted(xp: Namespace, params: Parameters) -> dict[str, Array]:
        times = [p for p in base.parameters.values() if p.unit and p.name in params]
        return {**params, **{p.name: p.from_log(xp, -p.to_log(xp, params[p.name])) for p in times}}

    def at(function: str, xp: Namespace, x: Array, params: Parameters) -> Array:
        return getattr(base, function)(xp, 1 / xp.maximum(x, _LEAST), **inverted(xp, params))

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        return mirror(xp, at("level", xp, x, params))

    def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
        return at("logpdf", xp, x, params) - 2 * xp.log(x)

    def log_hazard(xp: Namespace, x: Array, **params: Array) -> Array:
        inner = at("level", xp, x, params)
        own, log_slope = mirror_with_slope(xp, inner)
        found = own + log_slope + (at("log_hazard", xp, x, params) - inner) - 2 * xp.log(x)
        return xp.where(inner > 500, -np.inf, found)

    def log_quantile(xp: Namespace, level: Array, **params: Array) -> Array:
        return -base.log_quantile(xp, mirror(xp, level), **inverted(xp, params))

    def log_moment(order: Array, **params: Array) -> Array:
        assert base.log_moment
        return base.log_moment(-order, **inverted(NUMPY, params))

    def anchor(name: str) -> Anchor:
        own = base.anchors[name]

        def log_unit(xp: Namespace, marks: Landmarks, **params: Array) -> Array:
            found = own.log_unit(xp, _turned(xp, marks), **inverted(xp, params))
            return -found if base.parameters[name].unit else found

        def stride(xp: Namespace, marks: Landmarks, **params: Array) -> Array:
            assert own.stride
            return own.stride(xp, _turned(xp, marks), **inverted(xp, params))

        return Anchor(log_unit, f"{own.meaning}, for the reciprocals", stride=own.stride and stride)

    def guesses(marks: Landmarks) -> Parameters:
        return base.guesses(_turned(NUMPY, marks)) if base.guesses else {}

    multiplier, spike = base.multiplier, base.spike
    if multiplier:
        multiplier = Multiplier(
            multiplier.name, "logsf" if multiplier.tail == "logcdf" else "logcdf"
        )
    family = Family(
        name,
        title,
        list(base.parameters.values()),
        level=level,
        logpdf=logpdf,
        log_hazard=log_hazard,
        log_quantile=log_quantile if base.has_closed_quantile else None,
        log_moment=log_moment if base.log_moment else None,
        multiplier=multiplier,
        anchors={anchored: anchor(anchored) for anchored in base.anchors},
        limits=_BURR3_LIMITS if base is BURR12 else (),
        guesses=guesses,
        spike=spike and spike._replace(on=_OTHER_END.get(spike.on, spike.on)),  # type: ignore[arg-type]
        held={n: float(v) for n, v in inverted(NUMPY, base.held).items()},
    )
    family.exact_tails = base.exact_tails
    return family
