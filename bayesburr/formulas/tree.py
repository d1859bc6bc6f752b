"""The syntax tree of a formula."""

from dataclasses import dataclass
from typing import TypeAlias

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_BINDING = {**dict.fromkeys(COMPARISONS, 1), "+": 2, "-": 2, "*": 3, "/": 3, ":": 4, "**": 6}
_SIGN, _ATOM = 5, 7


@dataclass(frozen=True)
class Name:
    """A column of the table."""

    name: str

    def __str__(self) -> str:
        return self.name if self.name.replace(".", "_").isidentifier() else f"`{self.name}`"


@dataclass(frozen=True)
class Constant:
    """A number, a text or a truth value."""

    value: float | str | bool

    def __str__(self) -> str:
        return repr(self.value).removesuffix(".0")


@dataclass(frozen=True)
class Operation:
    """A sign with one operand, or an operator with two. A sum has any number, each signed."""

    symbol: str
    operands: tuple["Node", ...]

    def __str__(self) -> str:
        first, *others = self.operands
        level = _binding(self)
        if not others:
            return self.symbol + _enclosed(first, level)
        text = _enclosed(first, level + (self.symbol in ("**", *COMPARISONS)))
        for other in others:
            symbol = self.symbol
            if symbol == "+" and is_negated(other):
                symbol, other = "-", children(other)[0]
            text += symbol if symbol in ("**", ":") else f" {symbol} "
            text += _enclosed(other, level + 1)
        return text


@dataclass(frozen=True)
class Call:
    """A transform by name. A list is a call of `c`, as in R."""

    function: str
    arguments: tuple["Node", ...]
    keywords: tuple[tuple[str, "Node"], ...] = ()

    def __str__(self) -> str:
        inside = ", ".join([*map(str, self.arguments), *(f"{k}={v}" for k, v in self.keywords)])
        return f"[{inside}]" if self.function == "c" else f"{self.function}({inside})"


Node: TypeAlias = Name | Constant | Operation | Call


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Call):
        return node.arguments
    return node.operands if isinstance(node, Operation) else ()


def is_negated(node: Node) -> bool:
    return isinstance(node, Operation) and node.symbol == "-"


def columns_in(node: Node) -> list[str]:
    if isinstance(node, Name):
        return [node.name]
    return list(dict.fromkeys(name for child in children(node) for name in columns_in(child)))


def _binding(node: Node) -> int:
    if not isinstance(node, Operation):
        return _ATOM
    return _SIGN if len(node.operands) == 1 else _BINDING.get(node.symbol, 0)


def _enclosed(node: Node, least: int) -> str:
    return f"({node})" if _binding(node) < least else str(node)
