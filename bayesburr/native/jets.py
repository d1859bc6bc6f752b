"""The rules of differentiation, to second order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Indices
from bayesburr.native.registers import LANES, Listing, Register


@dataclass(frozen=True, slots=True)
class Change:
    """A gradient in one vector, and then the Hessian's upper half in several."""

    parts: Sequence[Register]

    def __add__(self, other: "Change") -> "Change":
        return Change([a + b for a, b in zip(self.parts, other.parts, strict=True)])

    def __sub__(self, other: "Change") -> "Change":
        return Change([a - b for a, b in zip(self.parts, other.parts, strict=True)])

    def __neg__(self) -> "Change":
        return Change([-part for part in self.parts])

    def __mul__(self, factor: Register) -> "Change":
        spread = {size: factor.spread(size) for size in sorted({p.size for p in self.parts})}
        return Change([part * spread[part.size] for part in self.parts])

    def bent(self, hessian: Sequence[Register]) -> "Change":
        gradient, *rest = self.parts
        return Change([gradient, *(a + b for a, b in zip(rest, hessian, strict=True))])


class Jet(NamedTuple):
    """A value, with its derivatives unless it is constant."""

    value: Register
    change: Change | None = None


@cache
def sizes(unknowns: int) -> list[int]:
    """The lanes of each part of a `Change`."""
    pairs = unknowns * (unknowns + 1) // 2
    return [max(1 << (unknowns - 1).bit_length(), LANES), *[LANES] * -(-pairs // LANES)]


@cache
def hessian_lanes(unknowns: int) -> Indices:
    lanes, (rows, columns) = np.empty((unknowns, unknowns), int), np.triu_indices(unknowns)
    lanes[rows, columns] = lanes[columns, rows] = sizes(unknowns)[0] + np.arange(len(rows))
    return lanes


# From x and y = f(x): f', and f'' / f', which stays in range where f'' itself would not.
_SLOPES: dict[str, Callable[[Register, Register], tuple[Register, Register | float]]] = {
    "exp": lambda x, y: (y, 1.0),
    "expm1": lambda x, y: (x.call("exp"), 1.0),
    "log": lambda x, y: (slope := 1.0 / x, -slope),
    "log1p": lambda x, y: (slope := 1.0 / (x + 1.0), -slope),
    "sqrt": lambda x, y: (0.5 / y, -0.5 / x),
    "tanh": lambda x, y: (-(y * y - 1.0), y * -2.0),
    "arctan": lambda x, y: (slope := 1.0 / (x * x + 1.0), x * slope * -2.0),
    "erfc": lambda x, y: ((-x * x).call("exp") * (-2 / sqrt(pi)), x * -2.0),
}


class Rules:
    """Operations on jets, named as NumPy names them."""

    def __init__(self, listing: Listing, unknowns: int) -> None:
        shape = len(sizes(unknowns)) - 1, LANES
        self._pairs = [np.resize(side, shape).tolist() for side in np.triu_indices(unknowns)]
        self._listing = listing
        self.zero = Change([listing.zero(size) for size in sizes(unknowns)])

    def unknown(self, value: Register, slot: int) -> Jet:
        gradient, *hessian = self.zero.parts
        return Jet(value, Change([self._listing.unit(gradient.size, slot), *hessian]))

    def parts(self, jet: Jet) -> list[Register]:
        return [jet.value, *(jet.change or self.zero).parts]

    def _outer(self, one: Register, other: Register) -> list[Register]:
        return [one.lanes(a) * other.lanes(b) for a, b in zip(*self._pairs, strict=True)]

    def _crossed(self, change: Change, one: Register, other: Register) -> Change:
        """Add the outer product of two gradients, taken both ways."""
        return change.bent(self._outer(one, other)).bent(self._outer(other, one))

    def negative(self, a: Jet) -> Jet:
        return Jet(-a.value, a.change and -a.change)

    def add(self, a: Jet, b: Jet) -> Jet:
        change = a.change + b.change if a.change and b.change else a.change or b.change
        return Jet(a.value + b.value, change)

    def subtract(self, a: Jet, b: Jet) -> Jet:
        change = (a.change - b.change if a.change else -b.change) if b.change else a.change
        return Jet(a.value - b.value, change)

    def multiply(self, a: Jet, b: Jet) -> Jet:
        value = a.value * b.value
        if not (a.change and b.change):
            return Jet(
                value, (a.change and a.change * b.value) or (b.change and b.change * a.value)
            )
        first = a.change * b.value + b.change * a.value
        return Jet(value, self._crossed(first, a.change.parts[0], b.change.parts[0]))

    def divide(self, a: Jet, b: Jet) -> Jet:
        value = a.value / b.value
        if not b.change:
            return Jet(value, a.change and a.change * (1.0 / b.value))
        relative = b.change * (inverse := 1.0 / b.value)
        first = a.change * inverse - relative * value if a.change else relative * -value
        return Jet(value, self._crossed(first, first.parts[0], -relative.parts[0]))

    def function(self, name: str, a: Jet) -> Jet:
        value = _log1p(a.value) if name == "log1p" else a.value.call(name)
        if not a.change:
            return Jet(value)
        slope, bend = _SLOPES[name](a.value, value)
        first = a.change * slope
        change = first.bent(self._outer(a.change.parts[0] * bend, first.parts[0]))
        if name == "exp":  # a chance of zero is flat, whatever the slope of its infinite log
            flat = value.compared("oeq", 0.0)
            change = Change([*map(flat.choose, self.zero.parts, change.parts)])
        return Jet(value, change)


def _log1p(x: Register) -> Register:
    """The log, mended for the rounding of 1 + x: as exact as C's log1p, in half its time."""
    rounded = x + 1.0
    mend = (x - (rounded - 1.0)) / rounded
    return rounded.call("log") + mend.compared("ord", 0.0).choose(mend, 0.0)
