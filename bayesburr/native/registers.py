"""Lines of LLVM's intermediate representation, written by Python's arithmetic."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass


def in_c(function: str) -> str:
    """The C library's name for one of NumPy's functions."""
    return function.replace("arc", "a")


def _vector(size: int) -> str:
    return f"<{size} x double>"


class Listing:
    """The body of one function."""

    def __init__(self) -> None:
        self.lines, self.block, self._count = ["entry:"], "entry", 0

    def name(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def write(self, line: str) -> None:
        self.lines.append(line)

    def enter(self, block: str) -> None:
        self.write(f"{block}:")
        self.block = block

    def result(self, kind: str, instruction: str) -> "Register":
        self.write(f"%{(name := self.name())} = {instruction}")
        return Register(self, kind, f"%{name}")

    def constant(self, value: float) -> "Register":
        return Register(self, "double", f"0x{struct.pack('>d', value).hex()}")

    def integer(self, value: float | str) -> "Register":
        return Register(self, "i64", str(value))

    def zero(self, size: int) -> "Register":
        return Register(self, _vector(size), "zeroinitializer")

    def unit(self, size: int, lane: int) -> "Register":
        lanes = ", ".join(f"double {float(each == lane)}" for each in range(size))
        return Register(self, _vector(size), f"<{lanes}>")

    def address(self, base: str, kind: str, offset: "Register | int") -> str:
        place = offset if isinstance(offset, Register) else f"i64 {offset}"
        return self.result("ptr", f"getelementptr {kind}, ptr {base}, {place}").name

    def load(self, base: str, kind: str, offset: "Register | int") -> "Register":
        return self.result(kind, f"load {kind}, ptr {self.address(base, kind, offset)}")


@dataclass(frozen=True, slots=True)
class Register:
    """A value of some `kind`: an integer, a flag, a double or a vector of doubles."""

    listing: Listing
    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def size(self) -> int:
        return int(self.kind[1:].split()[0]) if self.kind[0] == "<" else 1

    def spread(self, size: int) -> "Register":
        """A vector with this double in every lane."""
        one = self.listing.result(_vector(1), f"insertelement {_vector(1)} poison, {self}, i32 0")
        return one.lanes([0] * size)

    def _like(self, other: "Register | float") -> "Register":
        if not isinstance(other, Register):
            other = (self.listing.integer if self.kind == "i64" else self.listing.constant)(other)
        return other if other.kind == self.kind else other.spread(self.size)

    def combined(self, instruction: str, other: "Register | float") -> "Register":
        prefix = "f" * ("double" in self.kind)
        return self.listing.result(
            self.kind, f"{prefix}{instruction} {self}, {self._like(other).name}"
        )

    def __add__(self, other: "Register | float") -> "Register":
        return self.combined("add", other)

    def __sub__(self, other: "Register | float") -> "Register":
        return self.combined("sub", other)

    def __mul__(self, other: "Register | float") -> "Register":
        return self.combined("mul", other)

    def __truediv__(self, other: "Register | float") -> "Register":
        return self.combined("div", other)

    def __rtruediv__(self, other: float) -> "Register":
        return self._like(other) / self

    def __neg__(self) -> "Register":
        return self.listing.result(self.kind, f"fneg {self}")

    def compared(self, relation: str, other: "Register | float") -> "Register":
        instruction = "icmp" if self.kind == "i64" else "fcmp"
        return self.listing.result(
            "i1", f"{instruction} {relation} {self}, {self._like(other).name}"
        )

    def choose(self, one: "Register", other: "Register") -> "Register":
        return self.listing.result(one.kind, f"select {self}, {one}, {other}")

    def call(self, function: str) -> "Register":
        return self.listing.result("double", f"call double @{in_c(function)}({self})")

    def lanes(self, chosen: Sequence[int]) -> "Register":
        mask = f"<{len(chosen)} x i32> <{', '.join(f'i32 {lane}' for lane in chosen)}>"
        shuffle = f"shufflevector {self}, {self.kind} poison, {mask}"
        return self.listing.result(_vector(len(chosen)), shuffle)
