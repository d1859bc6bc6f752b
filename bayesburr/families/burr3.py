"""Burr III, or Dagum: F = (1 + (x / scale)^-c)^-k, the inverse of Burr XII."""

from bayesburr.families import inverse
from bayesburr.families.burr12 import BURR12
from bayesburr.families.limiting import vanishing
from bayesburr.families.namespace import Array, Namespace


def near_zero(xp: Namespace, c: Array, k: Array, scale: Array) -> tuple[Array, Array]:
    return c * k, -c * k * xp.log(scale)


BURR3 = inverse.of(BURR12, "burr3", "Burr III")
BURR3.near_zero = near_zero
BURR3.limits += (vanishing(BURR3, "k"),)
