"""Recording what NumPy code does to a few unknowns.

Whatever does not involve an unknown is computed at once, and kept as data. So the steps hold no
numbers, and are the same for every data set of one kind.
"""

from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.native.registers import LANES

COMPARISONS = ("less", "less_equal", "equal", "not_equal")
CONNECTIVES = ("bitwise_and", "bitwise_or", "invert")
ARITHMETIC = ("add", "subtract", "multiply", "divide", "negative")
FUNCTIONS = ("exp", "expm1", "log", "log1p", "sqrt", "tanh", "arctan", "erfc")


class UntraceableError(TypeError):
    """The code needs the value of an unknown, or a function that has no rule here."""


class Step(NamedTuple):
    """An operation on earlier steps; or the `slot` of an "unknown", a "number" or a "column"."""

    name: str
    inputs: tuple[int, ...] = ()
    slot: int = 0


def _operator(name: str, reflected: bool = False) -> Callable[..., "Symbol"]:
    # NumPy's mixin would write these, but its dispatch doubles the time of a trace.
    is_plain = name in COMPARISONS + ARITHMETIC

    def operate(self: "Symbol", other: Any) -> "Symbol":
        trace = self.trace
        if is_plain and self.name not in _FLAGS:
            other = trace.value(other)
            return trace.step(name, other, self) if reflected else trace.step(name, self, other)
        return trace.apply(name, other, self) if reflected else trace.apply(name, self, other)

    return operate


def _unary(name: str) -> Callable[..., "Symbol"]:
    return lambda self: self.trace.apply(name, self)


class Symbol:
    """What stands for an array that depends on the unknowns."""

    __slots__ = ("by_row", "index", "inputs", "name", "trace")

    def __init__(self, trace: "Trace", name: str, inputs: Sequence["Symbol"], by_row: bool) -> None:
        self.trace, self.name, self.inputs, self.by_row = trace, name, inputs, by_row
        self.index = len(trace.steps)

    __add__ = __radd__ = _operator("add")
    __mul__ = __rmul__ = _operator("multiply")
    __and__ = __rand__ = _operator("bitwise_and")
    __or__ = __ror__ = _operator("bitwise_or")
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __lt__, __gt__ = _operator("less"), _operator("less", True)
    __le__, __ge__ = _operator("less_equal"), _operator("less_equal", True)
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")  # type: ignore[assignment]
    __neg__, __abs__, __invert__ = map(_unary, ("negative", "absolute", "invert"))

    def _in_place(self, other: Any) -> Any:
        raise UntraceableError("a change in place, which NumPy makes under an array's every name")

    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ipow__ = __iand__ = __ior__ = _in_place

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if options or method != "__call__":
            raise UntraceableError(ufunc.__name__)
        return self.trace.apply(ufunc.__name__, *inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is not np.where:
            raise UntraceableError(function.__name__)
        return self.trace.where(*args)

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise UntraceableError("conversion to an array")

    def __bool__(self) -> bool:
        raise UntraceableError("a branch in Python")

    def sum(self, axis: int, where: Any) -> "Symbol":
        if axis != -1:
            raise UntraceableError("a sum that is not over rows")
        return self.trace.total(self, where)


class Trace:
    """The steps so far, and the data that they read, for a batch of `sets` data sets.

    A *number* has one value for each data set, and a *column* one for each of its rows.
    """

    def __init__(self, sets: int) -> None:
        self.sets = sets
        self.steps: dict[tuple[Any, ...], Symbol] = {}  # by the fields of a `Step`, in order
        self.numbers: list[Any] = []
        self.columns: list[Floats] = []
        self._kept: dict[Hashable, Symbol] = {}
        self._times: dict[int, Floats] = {}

    def leaf(self, name: str, slot: int) -> Symbol:
        self.steps[name, (), slot] = symbol = Symbol(self, name, (), name == "column")
        return symbol

    def step(self, name: str, *inputs: Symbol) -> Symbol:
        indices: tuple[int, ...] = ()
        by_row = False
        for each in inputs:
            indices, by_row = (*indices, each.index), by_row or each.by_row
        if (symbol := self.steps.get(step := (name, indices, 0))) is None:
            self.steps[step] = symbol = Symbol(self, name, inputs, by_row and name != "total")
        return symbol

    def apply(self, name: str, *inputs: Any) -> Symbol:
        if name in _OF_FLAGS and _is_flag(inputs[0]) and _is_flag(inputs[1]):
            name = _OF_FLAGS[name]
        if name in _COMPOSED:
            return _COMPOSED[name](self, *inputs)
        if name in _PRIMITIVE:
            return self.step(name, *[self.value(each) for each in inputs])
        if name in CONNECTIVES:
            return self.step(name, *map(self._flag, inputs))
        raise UntraceableError(name)

    def where(self, condition: Any, one: Any, other: Any) -> Symbol:
        if isinstance(condition, bool | np.bool_):
            return self.value(one if condition else other)
        return self.step("where", self._flag(condition), self.value(one), self.value(other))

    def total(self, values: Any, weights: Floats) -> Symbol:
        """A weighted sum over rows, which leaves out those of no weight."""
        found = self.step("total", self._column(np.asarray(weights, float)), self.value(values))
        # The next sum's rows are its own, even if they are equal to these.
        self._kept = {key: each for key, each in self._kept.items() if not each.by_row}
        return found

    def value(self, given: Any) -> Symbol:
        """Anything, as a symbol for floats."""
        if isinstance(given, Symbol):
            return self.where(given, 1.0, 0.0) if given.name in _FLAGS else given
        key = given
        if not isinstance(given, (int, float)):
            given = np.asarray(given, float)
            if given.size > 1 and given.shape[0] != self.sets:
                raise UntraceableError("data that are not laid out by data set")
            key = given.shape, given.tobytes()
        if (symbol := self._kept.get(key)) is None:
            if isinstance(given, np.ndarray) and given.size > self.sets:
                symbol = self._column(given)
            else:
                symbol = self.number(given.ravel() if isinstance(given, np.ndarray) else given)
            self._kept[key] = symbol
        return symbol

    def number(self, given: Floats | float) -> Symbol:
        self.numbers.append(given)
        return self.leaf("number", len(self.numbers) - 1)

    def packed(self) -> tuple[Floats, Indices]:
        """The data as the `table` and `layout` that a program reads."""
        lengths = [column.shape[1] for column in self.columns]
        padded = (length + -length % LANES for length in lengths)
        *starts, width = accumulate(padded, initial=len(self.numbers))
        table = np.zeros((self.sets, width))
        for slot, number in enumerate(self.numbers):
            table[:, slot] = number
        for column, start, length in zip(self.columns, starts, lengths, strict=True):
            table[:, start : start + length] = column
        return table, np.array([width, *chain(*zip(starts, lengths, strict=True))], np.int64)

    def _column(self, given: Floats) -> Symbol:
        if given.shape[:-1] != (self.sets, 1):
            raise UntraceableError("data that are not laid out by data set and row")
        self.columns.append(given[:, 0])
        self._times[len(self.steps)] = given
        return self.leaf("column", len(self.columns) - 1)

    def _flag(self, given: Any) -> Symbol:
        is_one = isinstance(given, Symbol) and given.name in _FLAGS
        return given if is_one else self.apply("not_equal", given, 0.0)

    def exp(self, given: Any) -> Symbol:
        """Taken within a choice, it is shared with formulas that guard its argument otherwise."""
        symbol = self.value(given)
        name, parts = symbol.name, symbol.inputs
        if name == "where":
            return self.step(name, parts[0], self.exp(parts[1]), self.exp(parts[2]))
        return parts[0] if name == "log" else self.step("exp", symbol)

    def log(self, given: Any) -> Symbol:
        """The log of a time over a scale needs no logarithm a row."""
        if (symbol := self.value(given)).name == "divide" and not symbol.inputs[1].by_row:
            times, scale = self._times.get(symbol.inputs[0].index), symbol.inputs[1]
            # Measured from one of the times, both logs keep the digits of the quotient.
            if times is not None and np.isfinite(logs := np.log(times / times[..., :1])).all():
                return self.apply("subtract", logs, self.log(scale / times[..., :1]))
        return self.step("log", symbol)


def _is_flag(given: Any) -> bool:
    if isinstance(given, Symbol):
        return given.name in _FLAGS
    return isinstance(given, bool) or getattr(given, "dtype", None) == np.bool_


def _power(trace: Trace, base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Symbol):
        # A flag, or a choice among constants, may be whole, and so allow any base.
        if not _varies(exponent):
            raise UntraceableError("a power that is chosen")
        return np.exp(exponent * np.log(base))
    if not np.any(np.mod(exponent, 1) == 0):
        return np.exp(exponent * np.log(base))
    if np.ptp(exponents := np.asarray(exponent, float)):
        raise UntraceableError("whole powers that differ")
    whole, square, left = None, trace.value(base), abs(int(exponents.flat[0]))
    while left:
        if left % 2:
            whole = square if whole is None else whole * square
        square, left = square * square if left > 1 else square, left // 2
    whole = trace.value(1.0) if whole is None else whole
    return whole if exponents.flat[0] >= 0 else 1.0 / whole


def _varies(symbol: Symbol) -> bool:
    """Whether it moves with an unknown, and not only by jumps."""
    inputs = () if symbol.name in _FLAGS else symbol.inputs
    return symbol.name == "unknown" or any(map(_varies, inputs))


def _expit(trace: Trace, z: Any) -> Any:
    small = np.exp(-abs(z))
    return np.where(z > 0, 1.0, small) / (1 + small)


def _log_ndtr(trace: Trace, z: Any) -> Any:
    """The C library has no such function, and its erfc underflows."""
    tail, r = trace.apply("erfc", abs(z) * 0.5**0.5) / 2, 1 / (z * z)
    series = np.log1p(r * (-1 + r * (3 + r * (-15 + r * (105 - 945 * r)))))
    far = series - (z * z + np.log(2 * np.pi * z * z)) / 2
    return np.where(z > 0, np.log1p(-tail), np.where(z < -30, far, np.log(tail)))


_FLAGS = frozenset(COMPARISONS + CONNECTIVES)
_OF_FLAGS = {"add": "bitwise_or", "multiply": "bitwise_and"}  # in NumPy, True + True is True
_OF_FLAGS |= {"maximum": "bitwise_or", "minimum": "bitwise_and"}
_PRIMITIVE = frozenset(COMPARISONS + ARITHMETIC + FUNCTIONS)
# At a tie `maximum` and `absolute` take the same side, so that a softplus has its slope at 0.
_COMPOSED: dict[str, Callable[..., Any]] = {
    "exp": Trace.exp,
    "log": Trace.log,
    "vecdot": Trace.total,
    "power": _power,
    "expit": _expit,
    "log_ndtr": _log_ndtr,
    "greater": lambda trace, a, b: trace.apply("less", b, a),
    "greater_equal": lambda trace, a, b: trace.apply("less_equal", b, a),
    "isnan": lambda trace, a: a != a,
    "isfinite": lambda trace, a: (a > -np.inf) & (a < np.inf),
    "absolute": lambda trace, a: np.where(a > 0, a, -a),
    "maximum": lambda trace, a, b: np.where((a > b) | np.isnan(a), a, b),
    "minimum": lambda trace, a, b: np.where((a < b) | np.isnan(a), a, b),
    "positive": lambda trace, a: a,
    "square": lambda trace, a: a * a,
    "hypot": lambda trace, a, b: np.sqrt(a * a + b * b),
}
