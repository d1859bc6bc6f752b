"""The Burr XII modified Weibull law: the first failure of two independent risks.

S = (1 + y^c)^-k exp(-alpha y^beta exp(lam y)), where y = x / scale.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bayesburr.families import burr12, modified_weibull
from bayesburr.families.burr12 import BURR12
from bayesburr.families.family import Family, Spike
from bayesburr.families.logspace import leading_power, logaddexp
from bayesburr.families.modified_weibull import MODIFIED_WEIBULL
from bayesburr.families.namespace import Array, Namespace, Parameters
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
    return leading_power(xp, risks)


def _k_unit(xp: Namespace, marks: Landmarks, c: Array, scale: Array, **_: Array) -> Array:
    return -burr12.level(xp, marks.largest, c, 1.0, scale)


def _guesses(marks: Landmarks) -> Parameters:
    """Points on the edges where a risk is absent, from which no spike draws a search away."""
    absent, hazard = 1e-15, np.exp(marks.level)
    return {
        "c": 1.0,
        "k": hazard * [absent, absent, 1.0],
        "alpha": hazard * [2.0, 2.0, absent],
        "beta": 1 / marks.spread,
        "lam": np.array([absent, 1.0, absent]),
    }


def _name_edge(runs: Mapping[str, float]) -> str | None:
    names = {"alpha": "burr12", "lam": "burr_weibull", "k": "modified_weibull", "k lam": "weibull"}
    return None if any(runs.values()) else names.get(" ".join(sorted(runs)))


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
    guesses=_guesses,
    name_edge=_name_edge,
    spike=Spike("largest", needs=(("alpha", "beta"), ("alpha", "lam"), ("c", "scale"))),
    anchors={
        **MODIFIED_WEIBULL.anchors,
        "k": Anchor(_k_unit, "the Burr XII cumulative hazard at the largest time", is_hazard=True),
    },
)
BMW = SCALED_BMW.submodel("bmw", "BMW", {}, held={"scale": 1.0})

# Section 2.3 of Mdlongwa et al., by their abbreviations. Those without k or alpha are families
# of their own: Burr XII, modified Weibull, Weibull, Rayleigh and exponential.
SUBMODELS = {
    short: BMW.submodel(name, title, without)
    for short, name, title, without in [
        ("bw", "burr_weibull", "Burr-Weibull", {"lam": 0.0}),
        ("be", "burr_exponential", "Burr-exponential", {"beta": 1.0, "lam": 0.0}),
        ("br", "burr_rayleigh", "Burr-Rayleigh", {"beta": 2.0, "lam": 0.0}),
        ("bme", "burr_modified_exponential", "Burr-modified exponential", {"beta": 1.0}),
        ("lmw", "lomax_modified_weibull", "Lomax-modified Weibull", {"c": 1.0}),
        ("le", "lomax_exponential", "Lomax-exponential", {"c": 1.0, "beta": 1.0, "lam": 0.0}),
        ("lr", "lomax_rayleigh", "Lomax-Rayleigh", {"c": 1.0, "beta": 2.0, "lam": 0.0}),
        (
            "lloge",
            "loglogistic_exponential",
            "Log-logistic exponential",
            {"k": 1.0, "beta": 1.0, "lam": 0.0},
        ),
        (
            "llogr",
            "loglogistic_rayleigh",
            "Log-logistic Rayleigh",
            {"k": 1.0, "beta": 2.0, "lam": 0.0},
        ),
        (
            "ule",
            "unit_lomax_exponential",
            "Unit Lomax-exponential",
            {"c": 1.0, "k": 1.0, "beta": 1.0, "lam": 0.0},
        ),
    ]
}
