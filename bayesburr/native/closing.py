"""The plain Newton steps that end a climb, as one function that LLVM can compile.

Most steps of a climb are made near its summit, and take little judgement. From Python each costs
as much as the derivatives of a thousand rows. Every step that does take judgement is left to
`optimise.newton`.

``close(count, run, which, table, layout, lines)`` moves `count` climbs, where `run` is a program
with derivatives. Each climb has one of the `lines`, laid out as `Line` says.
"""

from functools import cache, reduce
from itertools import accumulate, pairwise
from math import inf
from operator import add, and_
from typing import NamedTuple

from bayesburr.native.jets import hessian_lanes, sizes
from bayesburr.native.registers import Listing, Register

MOST_STEPS = 10
AT_REST = 1e-18  # a step that promises less is a billionth of a standard error
_CONTRACTION = 1 / 3  # of a small promise from step to step; on a ridge to a limit it is 1 / e
_NEAR = 30.0  # further below its summit a climb is still exploring, by trials of several lengths
_MOST_CUT = 6.0  # a step that is so many times too long may be shortened
_LEAST_GAIN = 0.25  # of what was promised
_HEAD = (
    "define void @close(i64 %count, ptr %run, ptr %which, ptr %table, ptr %layout, ptr %lines) "
    "nounwind {"
)


class Line(NamedTuple):
    """The places of one climb's numbers."""

    point: slice
    height: slice
    reach: slice  # the longest step along each coordinate
    promise: slice  # of the step before
    slack: slice  # a loss of height that is only rounding
    left: slice  # the promise at the point; inf unless the surface is concave
    jet: slice  # the value and derivatives at the point
    trial: slice
    trial_jet: slice


@cache
def line_for(unknowns: int) -> Line:
    jet = 1 + sum(sizes(unknowns))
    ends = accumulate([unknowns, 1, unknowns, 1, 1, 1, jet, unknowns, jet], initial=0)
    return Line(*(slice(*pair) for pair in pairwise(ends)))


def source(unknowns: int) -> str:
    listing = Listing()
    listing.loop(listing.integer("%count"), [], lambda n, _: _Climb(listing, unknowns, n).written())
    return "\n".join([_HEAD, *listing.lines, "ret void", "}"])


def _newton_step(
    gradient: list[Register], hessian: list[list[Register]]
) -> tuple[list[Register], Register]:
    """The step, by elimination, and whether the surface is concave."""
    rows = [[*row, -slope] for row, slope in zip(hessian, gradient, strict=True)]
    for k in range(len(rows)):
        for i in set(range(len(rows))) - {k}:
            factor = rows[i][k] / rows[k][k]
            rows[i] = [a - b * factor for a, b in zip(rows[i], rows[k], strict=True)]
    concave = reduce(and_, (row[k].compared("olt", 0.0) for k, row in enumerate(rows)))
    return [row[-1] / row[k] for k, row in enumerate(rows)], concave


class _Climb:
    def __init__(self, listing: Listing, unknowns: int, number: Register) -> None:
        self._listing, self._line = listing, line_for(unknowns)
        self._lanes = hessian_lanes(unknowns).tolist()
        self._base = listing.address("%lines", "double", number * self._line[-1].stop)
        self._which = listing.address("%which", "i64", number)

    def written(self) -> list[Register]:
        listing, line = self._listing, self._line

        def turn(_: Register, going: list[Register]) -> list[Register]:
            return listing.branch(going[0], self._step, lambda: going)

        self._evaluate(line.point, line.jet)
        listing.loop(listing.integer(MOST_STEPS), [Register(listing, "i1", "true")], turn)
        return []

    def _step(self) -> list[Register]:
        """Take one if it is plain, and say whether it was."""
        listing, line = self._listing, self._line
        (height, *change), point = self._read(line.jet), self._read(line.point)
        gradient = change[: len(point)]
        step, concave = _newton_step(gradient, [[change[j] for j in row] for row in self._lanes])
        hope = reduce(add, map(Register.__mul__, gradient, step)) / 2.0
        excess = listing.constant(1.0)
        for share in map(Register.__truediv__, step, self._read(line.reach)):
            excess = excess.maximum(share).maximum(-share)
        (promise,), (slack,) = self._read(line.promise), self._read(line.slack)
        self._write(line.left, [left := concave.choose(hope, inf)])
        most = promise.compared("ogt", 1.0).choose(promise, promise * _CONTRACTION)
        plain = left.compared("oge", AT_REST) & left.compared("olt", most)
        plain &= excess.compared("olt", _MOST_CUT) & left.compared("olt", _NEAR)

        def tried() -> list[Register]:
            trial = [here + move / excess for here, move in zip(point, step, strict=True)]
            self._write(line.trial, trial)
            self._evaluate(line.trial, line.trial_jet)
            jet = self._read(line.trial_jet)

            def taken() -> list[Register]:
                self._write(line.point, trial)
                self._write(line.height, jet[:1])
                self._write(line.promise, [hope])
                self._write(line.jet, jet)
                return [gains]

            gains = (jet[0] - height).compared("ogt", hope / excess * _LEAST_GAIN - slack)
            return listing.branch(gains, taken, lambda: [gains])

        return listing.branch(plain, tried, lambda: [plain])

    def _evaluate(self, point: slice, jet: slice) -> None:
        at, out = (self._listing.address(self._base, "double", part.start) for part in (point, jet))
        self._listing.write(
            f"call void %run(i64 1, i64 1, ptr {at}, ptr {self._which}, ptr %table, ptr %layout, "
            f"ptr {out})"
        )

    def _read(self, part: slice) -> list[Register]:
        return [self._listing.load(self._base, "double", j) for j in range(part.start, part.stop)]

    def _write(self, part: slice, values: list[Register]) -> None:
        for place, value in enumerate(values, part.start):
            self._listing.store(value, self._base, place)
