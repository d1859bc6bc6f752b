"""The modified Weibull of Lai, Xie and Murthy (2003): H = alpha x^beta exp(lam x)."""

from bayesburr.families.family import Family
from bayesburr.families.namespace import Array, Namespace
from bayesburr.families.parameter import Anchor, Landmarks, Multiplier, Parameter, power

# BMW uses these formulas with time measured in units of its `scale`.


def level(
    xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array, scale: Array = 1.0
) -> Array:
    return xp.log(alpha) + beta * xp.log_ratio(x, scale) + lam / scale * x


def log_hazard(
    xp: Namespace, x: Array, alpha: Array, beta: Array, lam: Array, scale: Array = 1.0
) -> Array:
    return level(xp, x, alpha, beta, lam, scale) + xp.log(beta + lam / scale * x) - xp.log(x)


def near_zero(
    xp: Namespace, alpha: Array, beta: Array, lam: Array, scale: Array = 1.0
) -> tuple[Array, Array]:
    return beta, xp.log(alpha) - beta * xp.log(scale)


def _lam_unit(xp: Namespace, marks: Landmarks, scale: Array = 1.0, **_: Array) -> Array:
    return -xp.log_ratio(marks.largest, scale)


def _alpha_unit(
    xp: Namespace, marks: Landmarks, beta: Array, lam: Array, scale: Array = 1.0, **_: Array
) -> Array:
    return -level(xp, marks.largest, 1.0, beta, lam, scale)


MODIFIED_WEIBULL = Family(
    "modified_weibull",
    "Modified Weibull",
    [Parameter("alpha", typical=2.0, spread=2.0), power("beta"), Parameter("lam", "non-negative")],
    level=level,
    log_hazard=log_hazard,
    near_zero=near_zero,
    multiplier=Multiplier("alpha", "logsf"),
    anchors={
        "lam": Anchor(_lam_unit, "the exponent lam*y at the largest time"),
        "alpha": Anchor(
            _alpha_unit,
            "the modified Weibull cumulative hazard at the largest time",
            is_hazard=True,
        ),
    },
)
