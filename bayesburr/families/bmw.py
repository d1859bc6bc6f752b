"""The Burr XII modified Weibull law: the first failure of two independent risks.

S = (1 + y^c)^-k exp(-alpha y^beta exp(lam y)), where y = x / scale.
"""

from dataclasses import replace

import numpy as np

from bayesburr.families import burr12, modified_weibull
from bayesburr.families.burr12 import BURR12
from bayesburr.families.family import Family
from bayesburr.families.logspace import logaddexp
from bayesburr.families.modified_weibull import MODIFIED_WEIBULL
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks


def level(xp: Namespace, x: Array, c: Array, k: Array, scale: Array, **wear: Array) -> Array:
    return logaddexp(
        xp, burr12.level(xp, x, c, k, scale), modified_weibull.level(xp, x, scale=scale, **wear)
    )


def log_hazard(xp: Namespace, x: Array, c: Array, k: Array, scale: Array, **wear: Array) -> Array:
    return logaddexp(
        xp,
        burr12.log_hazard(xp, x, c, k, scale),
        modified_weibull.log_hazard(xp, x, scale=scale, **wear),
    )


def near_zero(
    xp: Namespace, c: Array, k: Array, scale: Array, **wear: Array
) -> tuple[Array, Array]:
    risks = burr12.near_zero(xp, c, k, scale), modified_weibull.near_zero(xp, scale=scale, **wear)
    lowest = xp.minimum(risks[0][0], risks[1][0])
    return lowest, logaddexp(xp, *(xp.where(p > lowest, -np.inf, log_a) for p, log_a in risks))


def _k_unit(xp: Namespace, marks: Landmarks, c: Array, scale: Array, **_: Array) -> Array:
    return -burr12.level(xp, marks.largest, c, 1.0, scale)


SCALED_BMW = Family(
    "scaled_bmw",
    "Scaled BMW",
    [
        BURR12.parameters["c"],
        replace(BURR12.parameters["k"], typical=0.5),
        *MODIFIED_WEIBULL.parameters.values(),
        BURR12.parameters["scale"],
    ],
    level=level,
    log_hazard=log_hazard,
    near_zero=near_zero,
    anchors={
        **MODIFIED_WEIBULL.anchors,
        "k": Anchor(_k_unit, "the Burr XII cumulative hazard at the largest time"),
    },
)
BMW = SCALED_BMW.submodel("bmw", "BMW", {}, held={"scale": 1.0})
