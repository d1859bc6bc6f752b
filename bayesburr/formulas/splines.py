"""Natural cubic splines and B-splines, which go on as straight lines beyond the data."""

from dataclasses import dataclass

import numpy as np

from bayesburr.common import limits
from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.formulas.tree import Call, Constant, Node, Operation


@dataclass(frozen=True)
class Spline:
    """What a call of `ns` or `bs` asks for. The constant is left out of the basis."""

    call: Call
    degree: int
    width: int
    inner: tuple[float, ...] | None

    @classmethod
    def of(cls, call: Call) -> "Spline":
        natural = call.function == "ns"
        allowed = {"df", "knots"} if natural else {"df", "knots", "degree"}
        named = [*(("df", each) for each in call.arguments[1:]), *call.keywords]
        options = dict(named)
        if (
            not call.arguments
            or len(options) < len(named)
            or set(options) - allowed
            or ("df" in options) == ("knots" in options)
        ):
            name = call.function
            raise InputError(
                f"write {name}(x, 4) for a spline of 4 columns, or {name}(x, knots=[10, 20])"
                + ("." if natural else "; degree= may follow.")
            )
        degree = _whole(call, "degree", options.get("degree", Constant(3.0)), 1, 5)
        least = 1 if natural else degree
        if "df" in options:
            return cls(call, degree, _whole(call, "df", options["df"], least), None)
        given = options["knots"]
        items = given.arguments if isinstance(given, Call) and given.function == "c" else (given,)
        inner = tuple(sorted({_number(call, each) for each in items}))
        return cls(call, degree, least + len(inner), inner)

    @property
    def knot_count(self) -> int:
        """With the two at the ends."""
        return self.width + 2 - (1 if self.call.function == "ns" else self.degree)

    def knots(self, values: Floats, counts: Floats) -> tuple[float, ...]:
        """The ends of the data, and between them the knots asked for, or else quantiles."""
        distinct, places = np.unique(values, return_inverse=True)
        if len(distinct) <= self.width:
            raise InputError(
                f"{self.call} needs more than {self.width} different values, and there are "
                f"{len(distinct)}. Ask for fewer columns, or use a factor, C(...)."
            )
        if self.inner is not None:
            knots = np.array([distinct[0], *self.inner, distinct[-1]])
            if (np.diff(knots) <= 0).any():
                raise InputError(
                    f"The knots of {self.call} must lie within the data, which run from "
                    f"{distinct[0]:g} to {distinct[-1]:g}."
                )
            return tuple(knots.tolist())
        shares = np.linspace(0, 1, self.knot_count)
        knots = _quantiles(distinct, np.bincount(places, counts), shares)
        if (np.diff(knots) <= 0).any():  # ties
            knots = np.quantile(distinct, shares)
        return tuple(knots.tolist())

    def basis(self, values: Floats, knots: tuple[float, ...]) -> Floats:
        """A natural spline's coefficients are its rises from the first knot to each other one."""
        from scipy.interpolate import BSpline, CubicSpline

        start, span = knots[0], knots[-1] - knots[0]
        places, at = (np.array(knots) - start) / span, (values - start) / span
        heights = np.eye(self.width + 1)[:, 1:]
        if self.call.function == "ns":
            curve = CubicSpline(places, heights, bc_type="natural")
        else:
            curve = BSpline(np.pad(places, self.degree, "edge"), heights, self.degree)
        within = np.clip(at, 0, 1)
        found, beyond = curve(within), at != within
        found[beyond] += (at - within)[beyond, None] * curve(within[beyond], 1)
        return found


def _quantiles(distinct: Floats, counts: Floats, shares: Floats) -> Floats:
    """For whole counts, NumPy's and R's usual quantiles of the repeated values."""
    reached = np.cumsum(counts)
    if (counts == np.rint(counts)).all():
        ranks = np.column_stack([reached - counts, reached - 1]).ravel()
        return np.interp(shares * (reached[-1] - 1), ranks, np.repeat(distinct, 2))
    middles = reached - counts / 2
    return np.interp(middles[0] + shares * (middles[-1] - middles[0]), middles, distinct)


def _number(call: Call, node: Node) -> float:
    match node:
        case Constant(float(value)):
            return value
        case Operation("-", (Constant(float(value)),)):
            return -value
    raise InputError(f"the options of {call} must be plain numbers, and {node} is not.")


def _whole(call: Call, name: str, node: Node, least: int, most: int = limits.COEFFICIENTS) -> int:
    value = _number(call, node)
    if not (least <= value <= most and value.is_integer()):
        raise InputError(f"the {name} of {call} must be a whole number from {least} to {most}.")
    return int(value)
