"""Lines of LLVM's intermediate representation, written by Python's arithmetic."""

import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

LANES = 4  # LLVM makes poor code for vectors that are longer than a register


def in_c(function: str, lanes: int = 1) -> str:
    """The C library's name for one of NumPy's functions, of one value or of a vector."""
    name = function.replace("arc", "a")
    if lanes == 1:
        return name
    return f"llvm.sqrt.v{lanes}f64" if name == "sqrt" else f"_ZGVdN{lanes}v_{name}"


def declared(function: str, lanes: int) -> str:
    kind = "double" if lanes == 1 else _vector(lanes)
    return f"declare {kind} @{in_c(function, lanes)}({kind}) nounwind memory(none)"


def _vector(size: int, kind: str = "double") -> str:
    return f"<{size} x {kind}>"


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

    def load(self, base: str, kind: str, offset: "Register | int", lanes: int = 1) -> "Register":
        whole = kind if lanes == 1 else _vector(lanes, kind)
        return self.result(whole, f"load {whole}, ptr {self.address(base, kind, offset)}, align 8")

    def store(self, value: "Register", base: str, offset: "Register | int") -> None:
        self.write(f"store {value}, ptr {self.address(base, 'double', offset)}, align 8")

    def branch(self, flag: "Register", *sides: Callable[[], list["Register"]]) -> list["Register"]:
        """The values of the first side if the flag is set, and else those of the second."""
        found = []
        *labels, joined = (self.name() for _ in range(3))
        self.write(f"br {flag}, label %{labels[0]}, label %{labels[1]}")
        for label, side in zip(labels, sides, strict=True):
            self.enter(label)
            found.append([(part, self.block) for part in side()])
            self.write(f"br label %{joined}")
        self.enter(joined)
        return [self.result(pair[0][0].kind, _phi(*pair)) for pair in zip(*found, strict=True)]

    def loop(
        self,
        count: "Register",
        start: list["Register"],
        body: Callable[["Register", list["Register"]], list["Register"]],
    ) -> list["Register"]:
        """Carry some values through ``body(counter, values)``, at least once."""
        start = [self.integer(0), *start]
        before, top, done = self.block, self.name(), self.name()
        self.write(f"br label %{top}")
        self.enter(top)
        place = len(self.lines)
        carried = [Register(self, each.kind, f"%{self.name()}") for each in start]
        ends = [carried[0] + 1, *body(carried[0], carried[1:])]
        self.lines[place:place] = [
            f"{own.name} = {_phi((first, before), (last, self.block))}"
            for own, first, last in zip(carried, start, ends, strict=True)
        ]
        self.write(f"br {ends[0].compared('slt', count)}, label %{top}, label %{done}")
        self.enter(done)
        return ends[1:]


def _phi(*sources: tuple["Register", str]) -> str:
    listed = ", ".join(f"[{value.name}, %{block}]" for value, block in sources)
    return f"phi {sources[0][0].kind} {listed}"


@dataclass(frozen=True, slots=True)
class Register:
    """A value of some `kind`: an integer, a flag, a double, or a vector of flags or doubles."""

    listing: Listing
    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def size(self) -> int:
        return int(self.kind[1:].split()[0]) if self.kind[0] == "<" else 1

    def spread(self, size: int) -> "Register":
        """A vector with this value in every lane, unless it has so many already."""
        if self.size == size:
            return self
        kind = _vector(1, self.kind)
        return self.listing.result(kind, f"insertelement {kind} poison, {self}, i32 0").lanes(
            [0] * size
        )

    @property
    def _element(self) -> str:
        return self.kind.strip("<>").split()[-1]

    def _like(self, other: "Register | float") -> "Register":
        if not isinstance(other, Register):
            other = (self.listing.integer if self.kind == "i64" else self.listing.constant)(other)
        return other.spread(self.size)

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
            self.kind.replace(self._element, "i1"),
            f"{instruction} {relation} {self}, {self._like(other).name}",
        )

    def __and__(self, other: "Register") -> "Register":
        return self.combined("and", other)

    def __invert__(self) -> "Register":
        return self.combined("xor", Register(self.listing, "i1", "true"))

    def maximum(self, other: "Register") -> "Register":
        return other.compared("ogt", self).choose(other, self)

    def any(self) -> "Register":
        """Whether any flag of a vector is set."""
        if self.size == 1:
            return self
        bits = self.listing.result(f"i{self.size}", f"bitcast {self} to i{self.size}")
        return self.listing.result("i1", f"icmp ne {bits}, 0")

    def sum(self) -> "Register":
        if self.size == 1:
            return self
        lanes = (f"extractelement {self}, i32 {lane}" for lane in range(self.size))
        return reduce(add, (self.listing.result("double", lane) for lane in lanes))

    def choose(self, one: "Register", other: "Register | float") -> "Register":
        return self.listing.result(one.kind, f"select {self}, {one}, {one._like(other)}")

    def call(self, function: str) -> "Register":
        return self.listing.result(
            self.kind, f"call {self.kind} @{in_c(function, self.size)}({self})"
        )

    def lanes(self, chosen: Sequence[int]) -> "Register":
        mask = f"<{len(chosen)} x i32> <{', '.join(f'i32 {lane}' for lane in chosen)}>"
        shuffle = f"shufflevector {self}, {self.kind} poison, {mask}"
        return self.listing.result(_vector(len(chosen), self._element), shuffle)
