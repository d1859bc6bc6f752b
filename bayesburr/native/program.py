"""Traced steps as one function that LLVM can compile.

``run(count, each, points, which, table, layout, out)`` takes `count` points, `each` at a time
from the data set that `which` numbers. A data set's line of `table` has its numbers and then its
columns, each padded with zeros to whole vectors. `layout` has the length of a line, and then each
column's start and length.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from bayesburr.native.jets import Change, Jet, Rules
from bayesburr.native.registers import Listing, Register, declared
from bayesburr.native.tracing import FUNCTIONS, Step, UntraceableError

# The sums and branches within which a step is needed, each as a step and one of its inputs.
Scope: TypeAlias = tuple[tuple[int, int], ...]

_RELATIONS = {"less": "olt", "less_equal": "ole", "equal": "oeq", "not_equal": "une"}
_CONNECTIVES = {"bitwise_and": "and", "bitwise_or": "or"}
_HEAD = (
    "define void @run(i64 %count, i64 %each, ptr %points, ptr %which, ptr %table, ptr %layout, "
    "ptr noalias %out) nounwind {"
)


def source(
    answer: int, steps: Sequence[Step], unknowns: int, derivatives: bool, lanes: int = 1
) -> str:
    """The function, which writes each point's value and then any derivatives.

    It takes `lanes` rows at a time, which must be one where the derivatives fill the vectors.
    """
    functions = [declared(name, size) for name in FUNCTIONS for size in sorted({1, lanes})]
    body = _Writer(steps, answer, unknowns, derivatives, lanes).listing.lines
    return "\n".join([*functions, _HEAD, *body, "ret void", "}"])


def _schedule(steps: Sequence[Step], answer: int) -> dict[Scope, list[int]]:
    """Each step in the innermost scope that holds all its uses, but in no sum that it is fixed in.

    So only the branch that is taken is computed, which halves the time of formulas in log space.
    """
    by_row: list[bool] = []
    for name, inputs, _ in steps:
        by_row.append(name == "column" or (name != "total" and any(by_row[i] for i in inputs)))
    scopes: dict[int, Scope] = {answer: ()}
    order: dict[Scope, list[int]] = defaultdict(list)
    for index in range(answer, -1, -1):
        if (scope := scopes.get(index)) is None:
            continue
        sums = [depth for depth, (owner, _) in enumerate(scope) if steps[owner].name == "total"]
        if by_row[index] and not sums:
            raise UntraceableError("rows that belong to no one sum")
        scope = scope[: sums[0]] if sums and not by_row[index] else scope
        order[scope].insert(0, index)
        name, inputs, _ = steps[index]
        for place, used in enumerate(inputs):
            within = (*scope, (index, place)) if name in ("where", "total") and place else scope
            if name != "total" or place:  # a sum reads its own weights
                scopes[used] = _common(scopes.get(used, within), within)
    return order


def _common(one: Scope, other: Scope) -> Scope:
    while one != other[: len(one)]:
        one = one[:-1]
    return one


class _Writer:
    def __init__(
        self, steps: Sequence[Step], answer: int, unknowns: int, derivatives: bool, lanes: int
    ) -> None:
        self.listing = listing = Listing()
        self._steps, self._order = steps, _schedule(steps, answer)
        self._rules, self._derivatives = Rules(listing, unknowns), derivatives
        self._jets: dict[int, Jet] = {}
        self._rows_at_once, self._lanes = lanes, 1  # the second, of what is being written

        def one_point(number: Register, _: list[Register]) -> list[Register]:
            place = number.combined("udiv", listing.integer("%each"))
            start = listing.load("%which", "i64", place) * listing.load("%layout", "i64", 0)
            self._line = listing.address("%table", "double", start)
            self._point = listing.address("%points", "double", number * unknowns)
            self._write(())
            parts = self._parts(self._jets[answer])
            place = number * sum(part.size for part in parts)
            for part in parts:
                listing.store(part, "%out", place)
                place = place + part.size
            return []

        listing.loop(listing.integer("%count"), [], one_point)

    def _parts(self, jet: Jet) -> list[Register]:
        return self._rules.parts(jet) if self._derivatives else [jet.value]

    def _read(self, index: int) -> Jet:
        value, change = self._jets[index]
        return Jet(value.spread(self._lanes), change)

    def _write(self, scope: Scope) -> None:
        for index in self._order.get(scope, ()):
            self._jets[index] = self._jet(index, scope)

    def _jet(self, index: int, scope: Scope) -> Jet:
        listing, (name, inputs, slot) = self.listing, self._steps[index]
        if name == "unknown":
            value = listing.load(self._point, "double", slot)
            return self._rules.unknown(value, slot) if self._derivatives else Jet(value)
        if name == "number":
            return Jet(listing.load(self._line, "double", slot))
        if name == "column":
            return Jet(self._in_row(slot))
        if name == "where":
            return self._where(index, scope)
        if name == "total":
            return self._total(index, scope)
        jets = [self._read(each) for each in inputs]
        if name in _RELATIONS:
            return Jet(jets[0].value.compared(_RELATIONS[name], jets[1].value))
        if name in _CONNECTIVES:
            return Jet(jets[0].value.combined(_CONNECTIVES[name], jets[1].value))
        if name == "invert":
            return Jet(~jets[0].value)
        if name in FUNCTIONS:
            return self._rules.function(name, *jets)
        return getattr(self._rules, name)(*jets)

    def _in_row(self, slot: int) -> Register:
        start = self.listing.load("%layout", "i64", 1 + 2 * slot)
        return self.listing.load(self._line, "double", start + self._row, self._lanes)

    def _where(self, index: int, scope: Scope) -> Jet:
        inputs = self._steps[index].inputs
        flag = self._read(inputs[0]).value

        def side(place: int) -> list[Register]:
            self._write((*scope, (index, place)))
            return self._parts(self._read(inputs[place]))

        waiting = [i for place in (1, 2) for i in self._order.get((*scope, (index, place)), ())]
        if all(self._steps[i].name in ("number", "column", "negative") for i in waiting):
            parts = [flag.choose(*pair) for pair in zip(side(1), side(2), strict=True)]
        elif flag.size > 1:  # each side is computed if any row takes it
            unused = [self.listing.zero(flag.size)]
            (one,) = self.listing.branch(flag.any(), lambda: side(1), lambda: unused)
            (other,) = self.listing.branch((~flag).any(), lambda: side(2), lambda: unused)
            parts = [flag.choose(one, other)]
        else:
            parts = self.listing.branch(flag, lambda: side(1), lambda: side(2))
        varies = any(self._jets[each].change for each in inputs[1:])
        return Jet(parts[0], Change(parts[1:]) if varies else None)

    def _total(self, index: int, scope: Scope) -> Jet:
        listing, (weights, values) = self.listing, self._steps[index].inputs
        slot = self._steps[weights].slot

        def one_row(row: Register, before: list[Register]) -> list[Register]:
            self._row = row * self._lanes
            weight = self._in_row(slot)

            def after() -> list[Register]:
                self._write((*scope, (index, 1)))
                (value, change), (total, lost, *rest) = self._read(values), before
                # Kahan's sum, since the search compares totals of a million rows to 1e-14.
                higher = total + (added := value * weight - lost)
                slopes = (Change(rest) + change * weight).parts if change else rest
                return [higher, (higher - total) - added, *slopes]

            counts = weight.compared("une", 0.0)
            found = listing.branch(counts.any(), after, lambda: before)
            return found if counts.size == 1 else [*map(counts.choose, found, before)]

        self._lanes = lanes = self._rows_at_once
        start = [zero := listing.constant(0.0).spread(lanes), *self._parts(Jet(zero))]
        turns = (listing.load("%layout", "i64", 2 + 2 * slot) + (lanes - 1)).combined("udiv", lanes)
        total, _, *change = listing.loop(turns, start, one_row)
        self._lanes = 1
        return Jet(total.sum(), Change(change) if change else None)
