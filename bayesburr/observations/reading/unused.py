"""Columns that were not asked for, but that could change the meaning of the rows.

What a column holds decides whether it is named. Its name only adds to that, and picks the advice.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError, warn
from bayesburr.observations.flags import MARKS, OUTCOMES, SIDES, TRUTHS, Status, is_ticked
from bayesburr.observations.reading.qualifiers import (
    NOT_DETECTED,
    SURVIVORS,
    holds_bands,
    holds_marks,
)
from bayesburr.observations.reading.roles import Roles
from bayesburr.observations.reading.table import Table, folded
from bayesburr.observations.rows import Column, Rows

_EVENT = re.compile(
    r"(?<![a-z])event|status|state|cens|fail|dead|death|died|delta|observed|susp|^_?d$"
)
_OUTCOME = re.compile(rf"{SURVIVORS.pattern}|^(fail(ed)?|pass(ed)?|broken?|intact|alive)$")
_BY_NAME = {
    "removed": re.compile(rf".*(remov|{SURVIVORS.pattern}).*"),
    "counts": re.compile(
        r"(.*[ _])?(counts?|qty|quantity|freq(uency)?)|n|number|units|failures|deaths|"
        r"(n|no\.?|num|number|#)[ _.]?(in[ _.]?state|(of[ _.]?)?(units|fail\w*|deaths|events))"
    ),
    "weights": re.compile(r"[afips]?(weights?|wgt|wt)|shares?|per ?cent(age)?|%"),
    "entry": re.compile(r"(.*[ _])?(entry|enter).*|.*(truncat|deductible|retention).*|_t0"),
    "cutoff": re.compile(r"cut.?off.*"),
}
_SERIAL = re.compile(r"(.*[ _])?(id|no\.?|nr\.?|obs|row|unit|index|#)")
# What is no plain number, though it may be the quantity that was meant: $500, 5 h, 5:30, 500*.
_AMOUNT = re.compile(
    r"[$\u00a3\u00a5\u20ac] ?\d[\d.,]*|\d[\d.,]*(:\d\d.*| \D{1,8}|[*$\u20ac]|[a-z]{1,4})"
)
_IN_CELLS = "write each such value with its mark in the column of times, as in <0.5"
_STACKED = "list those units under the others, and write any that had not failed as 123+"
_FEW_ROWS = 4  # in which counts may go up by one by chance
_FLAGS = "may hold flags"
_FEW = 10  # distinct values
_SMALL = 1000  # the median of numbers that could be counts
_SHARES_SLACK = 0.015
_MOST_NAMED = 12


def is_flag(table: Table, column: int) -> bool:
    return bool(words := table.words(column) - {""}) and words <= {*TRUTHS, *OUTCOMES}


def refuse_unused_status(
    table: Table, free: Collection[int], roles: Roles, kinds: Indices | None
) -> None:
    """Stop at a column that says which units failed, unless the rows already say the same.

    `kinds` is the `Status` of each row, where its own ends or dates tell.
    """
    if roles.given.keys() & {"event", "censored"}:
        return
    for j in free:
        name, words = table.names[j], table.words(j) - {""}
        outcomes = words <= {*OUTCOMES, *SIDES} and not words <= {"f", "left", "right"}
        named = _named_as_status(table, j)
        coded = is_flag(table, j) or all(re.fullmatch(r"-?\d", word) for word in words)
        if not words or not (outcomes or (named and coded)) or _agrees(table, j, kinds):
            continue
        if kinds is not None and not outcomes:  # it may code the kinds of interval
            continue
        other = f"; censored={name!r} if it marks the units still running"
        if not words <= {*TRUTHS, *OUTCOMES, *SIDES}:
            role = "removed" if SURVIVORS.search(folded(name)) else "counts"
            other = f", with the one of {sorted(words)} that does as failure_code="
            other += f"; {role}={name!r} if it counts units"
        advice = f"Say event={name!r} if it marks the failures{other}; or " + (
            "event=False if every row is a failure." if kinds is None else _dismissal([name])
        )
        if "event" not in roles.offered:
            advice = f"If every value is exact, say {_dismissal([name])}"
        raise InputError(f"Column {name!r} seems to say which units failed. {advice}")


def _agrees(table: Table, column: int, kinds: Indices | None) -> bool:
    """Whether a column says no more than which rows are running, or left-censored."""
    if kinds is None or len(table.words(column)) > _FEW:
        return False
    left, running, others = (
        table.only(kinds == kind).words(column)
        for kind in (Status.LEFT, Status.RIGHT, Status.FAILED)
    )
    meanings = OUTCOMES | SIDES
    if left | running | others <= set(meanings):
        return (
            all(meanings[word] >= Status.CENSORED for word in running)
            and all(meanings[word] < Status.CENSORED for word in left | others)
            and all(meanings[word] != Status.LEFT for word in others)
        )
    # One unit a failure and many in the one row of survivors is a count, and no status.
    label, words = folded(table.names[column]), left | running | others
    named = _EVENT.search(label) and not _BY_NAME["counts"].fullmatch(label)
    coded = is_flag(table, column) or (named and not any(re.match(r"[3-9]|\d\d", w) for w in words))
    return bool(coded) and len(running) == 1 == len(left | others) and running != left | others


def warn_of_unused(
    table: Table,
    free: Collection[int],
    roles: Roles,
    columns: Mapping[str, int],
    rows: Rows,
    kinds: Indices,
) -> None:
    """Name, in one warning, each column that may matter, with the way to use it."""
    taken = {*roles.given, *columns}
    if taken & {"event", "censored"}:
        taken |= {"event", "censored", "failure_code"}
    if guessed := "time" not in roles.given and "time" in taken:
        taken.remove("time")
    elif "time" not in taken:
        taken |= {"time", "lower", "upper", "end"}
    # Bands come with a number of units, however large it is and whatever it is called.
    uncounted = not taken & {"counts", "weights"} and _are_bands(rows)
    found = {}
    for j in free:
        if _agrees(table, j, kinds):
            continue
        seen = _rival_times(table, j, free) if guessed else None
        seen = seen or _what_it_holds(table, j, rows.time)
        if uncounted and table.is_numeric(j) and not table.counts_rows(j):
            counting = seen and {"counts", "weights", "event"} & set(seen[1])
            seen = seen if counting else ("could count the units", ["counts", "weights"])
        if not seen:
            continue
        what, uses = seen
        if roles.all_failed and (what == _FLAGS or _named_as_status(table, j)):
            continue
        name = table.names[j]
        ways = [_use(role, name) for role in uses if role in roles.offered and role not in taken]
        edits = [use for use in uses if use in (_IN_CELLS, _STACKED) and "event" in roles.offered]
        ways = [f"say {' or '.join(ways)}"] * bool(ways) + edits
        found[name] = f"{name!r} {what}" + f" (to use it, {'; or '.join(ways)})" * bool(ways)
    if found:
        listed = "; ".join(list(found.values())[:_MOST_NAMED]) + "; ..." * (
            len(found) > _MOST_NAMED
        )
        warn(
            f"Some columns were not used, and could change what the rows mean: {listed}. If they "
            f"do not, say {_dismissal(list(found))}"
        )


def _rival_times(table: Table, column: int, free: Collection[int]) -> tuple[str, list[str]] | None:
    """The only column of plain numbers may be the units' serial numbers, and not their times."""
    if table.is_dated(column):
        return ("holds dates", ["start", "end"]) if sum(map(table.is_dated, free)) > 1 else None
    head = table.head(column)
    if 2 * sum(bool(_AMOUNT.fullmatch(str(cell))) for cell in head) > len(head):
        return "may hold the times, though not as plain numbers", ["time"]
    return None


def _are_bands(rows: Rows) -> bool:
    meeting = np.isin(rows.upper, rows.lower) & ~rows.exact
    return bool(2 * meeting.sum() >= len(rows))


def _named_as_status(table: Table, column: int) -> bool:
    return bool(_EVENT.search(folded(table.names[column]))) and len(table.words(column) - {""}) <= 3


def _use(role: str, name: str) -> str:
    pairs = {"lower": " with the times as upper=", "upper": " with the times as lower="}
    pairs |= {"start": " with end=", "end": " with start= and as_of="}
    if role == "failure_code":
        return f"event={name!r} with a failure_code="
    return f"{role}={name!r}{pairs.get(role, '')}"


def _dismissal(names: list[str]) -> str:
    return f"ignore={names}."


def _what_it_holds(table: Table, column: int, time: Column) -> tuple[str, list[str]] | None:
    """Why a column may matter, and the roles that it could have."""
    words, label = table.words(column), folded(table.names[column])
    filled = words - {""}
    if not filled:
        return None
    if filled & set(MARKS):
        return "holds marks such as < and >", ["censored"] * holds_marks(table, column) + [
            _IN_CELLS
        ]
    if any(map(NOT_DETECTED.fullmatch, filled)):
        return "may mark values below a limit", [_IN_CELLS]
    if is_ticked(words):
        return _FLAGS, ["censored", "event"]
    if holds_bands(table, column):
        return "holds bands", ["time"]
    by_name = [role for role, pattern in _BY_NAME.items() if pattern.fullmatch(label)]
    numbers = table.loose_numbers(column)
    if is_flag(table, column) and not (by_name and numbers is not None):
        constant = len(words) == 1 and filled <= {"1", *OUTCOMES}
        return None if constant else (_FLAGS, ["event", "censored", "group"])
    if numbers is not None:
        return _what_numbers(table, column, numbers, time, by_name)
    if table.is_dated(column):
        return ("holds dates, some missing", ["end"]) if "" in words else None
    if any(map(_OUTCOME.search, filled)) or (_EVENT.search(label) and 1 < len(words) <= _FEW):
        return _FLAGS, ["event" if filled <= set(SIDES) else "failure_code"]
    repeats = 1 < len(filled) < (table.cells(column) != "").sum()
    marks = len(words) > 1 and not any(re.search(r"\w", word) for word in filled)
    sparse = "" in words and (len(filled) == 1 or max(map(len, filled)) <= 3)
    if len(filled) <= _FEW and (repeats or marks or sparse):
        return "has few distinct values", ["failure_code", "group"]
    return None


def _what_numbers(
    table: Table, column: int, numbers: Column, time: Column, by_name: list[str]
) -> tuple[str, list[str]] | None:
    if not len(known := numbers[np.isfinite(numbers)]):
        return None
    short = 1 < len(known) < len(numbers) and np.isfinite(numbers[: len(known)]).all()
    if short and time.min() <= known.max() and by_name in ([], ["removed"]):
        return "ends early, so may list other units", [*by_name, _STACKED]
    if by_name and not (known == {"removed": 0, "entry": 0}.get(by_name[0], 1)).all():
        return "has a name that suggests a role", by_name[:1] + ["censored"] * is_flag(
            table, column
        )
    serial = len(known) > _FEW_ROWS or _SERIAL.fullmatch(folded(table.names[column]))
    if by_name or (serial and table.counts_rows(column)):
        return None
    distinct = len(np.unique(known))
    if (known < 0).any():
        coded = 1 < distinct <= _FEW and distinct < len(known)
        return ("has few distinct values", ["failure_code", "group"]) if coded else None
    if len(known) > 1 and any(abs(known.sum() / total - 1) < _SHARES_SLACK for total in (1, 100)):
        return "holds shares that sum to 1 or 100", ["weights"]
    codes = ["failure_code", "group"] * (1 < distinct <= _FEW)
    if (known == np.rint(known)).all() and np.median(known) <= _SMALL:
        return "holds small whole numbers", ["counts", "removed", *codes]
    if codes and distinct < len(known):
        return "has few distinct values", ["group", "weights"]
    if distinct == 1 < len(known) and time.min() / 2 <= known[0] <= time.min():
        return "lies just below the times", ["entry"]
    # Two columns of which one is never the greater, though their ranges overlap, are a pair.
    if len(known) > 3 and not (numbers > time).any() and known.max() >= time.min():
        return "never exceeds the times", ["entry", "lower"]
    if len(known) > 3 and not (numbers < time).any() and known.min() <= time.max():
        return "is never below the times", ["cutoff", "upper"]
    return None
