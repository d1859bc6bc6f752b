"""Compiling traced steps, and calling the result."""

import ctypes
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.native import closing, machine
from bayesburr.native.jets import hessian_lanes, sizes
from bayesburr.native.program import source
from bayesburr.native.tracing import Step, Trace, UntraceableError

_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 2, *[ctypes.c_void_p] * 5)
_OF_CLOSING = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * 5)
_ROWS_A_CALL = 2**21  # Python hears an interrupt only between calls


def compiled(
    function: Callable[..., Any], unknowns: int, sets: int, knobs: int = 0
) -> "Kernel | None":
    """``function(unknowns, *knobs)`` as machine code; None if it, or this machine, will not do.

    The function may read arrays with a value for each of `sets` data sets, and sum over arrays of
    shape (sets, 1, rows) by `np.vecdot`. Knobs are numbers that `Kernel.turned` gives later.
    """
    if not (unknowns and machine.llvm()):
        return None
    trace = Trace(sets)
    point = [trace.leaf("unknown", j) for j in range(unknowns)]
    try:
        with np.errstate(all="ignore"):
            answer = function(point, *(trace.number(np.nan) for _ in range(knobs)))
        program = _program(trace.value(answer).index, tuple(trace.steps), unknowns)
        program.check([column.shape[1] for column in trace.columns])
    except (TypeError, AttributeError):  # a symbol has few of an array's ways
        return None
    else:
        return Kernel(program, *trace.packed())
    finally:
        vars(trace).clear()  # its symbols point back at it, which would keep the data alive


class Climbs(NamedTuple):
    """Some climbs under way, as the first fields of a `closing.Line`."""

    point: Floats
    height: Floats
    reach: Floats
    promise: Floats
    slack: Floats


class Standing(NamedTuple):
    """Where some climbs stand, the derivatives there, and which are known to be on a summit."""

    point: Floats
    height: Floats
    gradient: Floats
    hessian: Floats
    at_rest: Flags


class Kernel:
    """Compiled steps, with the data that they read."""

    def __init__(self, program: "_Program", table: Floats, layout: Indices) -> None:
        self._program, self._table, self._layout = program, table, layout
        self._data = table.ctypes.data, layout.ctypes.data
        self._numbered = np.arange(len(table), dtype=np.int64)
        self._at_once = max(_ROWS_A_CALL // (1 + table.shape[1]), 1)

    def __reduce__(self) -> Any:
        return Kernel, (self._program, self._table, self._layout)

    def turned(self, *knobs: float) -> "Kernel":
        table = self._table.copy()
        table[:, : len(knobs)] = knobs
        return Kernel(self._program, table, self._layout)

    def only(self, index: int) -> "Kernel":
        """The function for one data set of the batch."""
        return Kernel(self._program, self._table[index, None].copy(), self._layout)

    def __call__(self, points: Floats, which: Indices) -> Floats:
        """Values of shape (p, m) at points of shape (p, m, d), for the p data sets `which`."""
        return self._run(False, points, which, np.empty(points.shape[:2]))

    def slopes(self, point: Floats, which: Indices) -> tuple[Floats, Floats]:
        """The gradients (p, d) and Hessians (p, d, d) at points of shape (p, d)."""
        p, d = point.shape
        return _slopes(self._run(True, point[:, None], which, np.empty((p, 1 + sum(sizes(d))))), d)

    def closed_in(self, climbs: Climbs, which: Indices) -> Standing:
        """Take as many Newton steps as are plain."""
        line, which = closing.line_for(d := self._program.unknowns), self._numbered[which]
        lines = np.empty((len(which), line[-1].stop))
        for place, given in zip(line, climbs, strict=False):
            lines[:, place] = given.reshape(len(which), -1)
        close, run = _closing(d)[0], self._program.function(True)
        for first in range(0, len(which), most := max(self._at_once // closing.MOST_STEPS, 1)):
            numbers, own = _address(which[first:]), _address(lines[first:])
            close(min(most, len(which) - first), run, numbers, *self._data, own)
        point, height = lines[:, line.point], lines[:, line.height.start]
        at_rest = lines[:, line.left.start] < closing.AT_REST
        return Standing(point, height, *_slopes(lines[:, line.jet], d), at_rest)

    def _run(self, derivatives: bool, points: Floats, which: Indices, out: Floats) -> Floats:
        if not out.size:
            return out
        (p, m, d), run = points.shape, self._program.function(derivatives)
        if (p, d) != (len(which), self._program.unknowns):  # machine code checks no bounds
            raise IndexError("The points do not match the data sets.")
        points, which = np.array(points, float, order="C"), self._numbered[which]
        if p * m <= self._at_once:
            run(p * m, m, _address(points), _address(which), *self._data, _address(out))
            return out
        points, which, lines = points.reshape(-1, d), which.repeat(m), out.reshape(p * m, -1)
        for first in range(0, p * m, self._at_once):
            own = [_address(each[first:]) for each in (points, which, lines)]
            run(min(self._at_once, p * m - first), 1, *own[:2], *self._data, own[2])
        return out


def _slopes(jets: Floats, unknowns: int) -> tuple[Floats, Floats]:
    change = jets[:, 1:]
    return change[:, :unknowns], change.take(hessian_lanes(unknowns), axis=1)


def _address(array: Any) -> int:
    """`array.ctypes.data`, in a third of the time."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array))


class _Program:
    """Some steps, compiled when first they are run."""

    def __init__(self, answer: int, recorded: tuple[Any, ...], unknowns: int) -> None:
        steps = tuple(Step(*each) for each in recorded)
        self._stated, self.unknowns = (answer, steps, unknowns), unknowns
        self._of_values = source(*self._stated, derivatives=False, lanes=machine.rows_at_once())
        self._functions: dict[bool, tuple[Any, Any]] = {}
        reads: list[set[int]] = []
        for name, inputs, slot in steps:
            own = (reads[i] for i in inputs if steps[i].name != "total")
            reads.append({slot} if name == "column" else set().union(*own))
        self._sums = [own for own, step in zip(reads, steps, strict=True) if step.name == "total"]

    def __reduce__(self) -> Any:
        return _program, self._stated

    def check(self, lengths: list[int]) -> None:
        for slots in self._sums:
            if len(own := {lengths[slot] for slot in slots}) > 1 or 0 in own:
                raise UntraceableError("a sum over no rows, or over unequal numbers of them")

    def function(self, derivatives: bool) -> Any:
        if derivatives not in self._functions:
            text = source(*self._stated, derivatives=True) if derivatives else self._of_values
            self._functions.setdefault(derivatives, _machine_code(text, "run", _SIGNATURE))
        return self._functions[derivatives][0]


@lru_cache(maxsize=256)
def _program(answer: int, steps: tuple[Any, ...], unknowns: int) -> _Program:
    return _Program(answer, steps, unknowns)


@cache
def _closing(unknowns: int) -> tuple[Any, Any]:
    return _machine_code(closing.source(unknowns), "close", _OF_CLOSING)


def _machine_code(text: str, name: str, signature: Any) -> tuple[Any, Any]:
    """The function, and the engine that owns its memory."""
    engine = machine.engine_for(text)
    return signature(engine.get_function_address(name)), engine
