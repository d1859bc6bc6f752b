"""All the arithmetic that a formula may ask for. Nothing else is ever evaluated."""

import difflib
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.formulas.source import Source, places_among
from bayesburr.formulas.tree import Call, Constant, Name, Node, Operation, children, columns_in

KELVIN_PER_EV = 11605.0
ZERO_CELSIUS = 273.15


def _arrhenius(celsius: Floats) -> Floats:
    return np.where(celsius > -ZERO_CELSIUS, KELVIN_PER_EV / (celsius + ZERO_CELSIUS), np.nan)


FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "I": np.positive,
    "log": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "arrhenius": _arrhenius,
}
WHOLE_FACTORS = ("C", "ns", "bs")
_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


def require_arithmetic(node: Node) -> None:
    match node:
        case Operation("==" | "!=", (Name(), Constant()) | (Constant(), Name())):
            return
        case Constant(str()):
            raise InputError(
                f"the text {node} can only be compared with a column, by == or !=. A column's "
                "name may go in backticks but not in quotes."
            )
        case Operation(symbol) if symbol not in ("-", *_OPERATORS):
            raise InputError(f"{symbol} has no meaning within a transform. Multiply with *.")
        case Call(function) if function in WHOLE_FACTORS:
            raise InputError(f"{function}(...) cannot go within another transform.")
        case Call(function) if function not in FUNCTIONS:
            known = [*FUNCTIONS, *WHOLE_FACTORS]
            nearest = difflib.get_close_matches(function.rpartition(".")[2], known, n=1)
            hint = f" Did you mean {nearest[0]}?" if nearest else ""
            raise InputError(
                f"{function} is not a transform.{hint} Choose from {', '.join(known)}, or compute "
                "the column beforehand."
            )
        case Call(function, arguments, keywords) if len(arguments) != 1 or keywords:
            raise InputError(f"{function} takes one argument, as in {function}(x).")
    for child in children(node):
        require_arithmetic(child)


def evaluated(node: Node, source: Source) -> Floats:
    """A finite number for each row. Every step is checked, lest a later one hide a fault."""
    if isinstance(node, Name):
        return source.numbers(node.name)
    with np.errstate(all="ignore"):
        values = np.broadcast_to(np.asarray(_step(node, source), float), source.size)
    if not (finite := np.isfinite(values)).all():
        if not (names := columns_in(node)):
            raise InputError(f"In the formula, {node} is not a finite number.")

        def problem(row: int) -> str:
            there = ", ".join(f"{name} is {source.shown(name, row)}" for name in names)
            return f"{node} is not a finite number where {there}. Correct it, or the transform."

        source.refuse(~finite, problem)
    return values


def _step(node: Constant | Operation | Call, source: Source) -> Any:
    match node:
        case Constant(value):
            return value
        case Call(function, (argument,)):
            return FUNCTIONS[function](evaluated(argument, source))
        case Operation("-", (operand,)):
            return -evaluated(operand, source)
        case Operation(
            "==" | "!=" as symbol,
            (Name(name), Constant(str() | bool() as level))
            | (Constant(str() | bool() as level), Name(name)),
        ):
            codes, found = source.distinct(name)
            return (places_among([level], found) == 0)[codes] == (symbol == "==")
    assert isinstance(node, Operation)
    return reduce(_OPERATORS[node.symbol], (evaluated(each, source) for each in node.operands))
