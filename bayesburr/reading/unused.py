"""Columns that were not asked for, but that look as if they matter."""

import re
from collections.abc import Collection

from bayesburr.errors import InputError, warn
from bayesburr.observations.flags import OUTCOMES, TRUTHS, flag_word
from bayesburr.reading.table import Table, folded

_EVENT = re.compile(
    r"(?<![a-z])event|status|state|cens|fail|dead|death|died|delta|observed|susp|^d$"
)
_SURVIVORS = re.compile(r"suspen|censor|surviv|run.?out|running|withdraw")
_OUTCOME = re.compile(rf"{_SURVIVORS.pattern}|^(fail(ed)?|pass(ed)?|broken?|intact|alive)$")
_COUNTS = re.compile(r"counts?|n|qty|quantity|freq(uency)?|number( in state| of units)?|weights?")
_WINDOW = {"entry": re.compile(r"entry.*|.*truncat.*"), "cutoff": re.compile(r"cut.?off.*")}


def is_flag(table: Table, column: int) -> bool:
    return bool(values := _values(table, column)) and values <= {*TRUTHS, *OUTCOMES}


def _values(table: Table, column: int) -> set[str]:
    return {flag_word(folded(cell)) for cell in table.head(column)}


def _tells(values: set[str]) -> bool:
    return any(map(_OUTCOME.search, values))


def check_unused(table: Table, used: Collection[int], roles: Collection[str]) -> None:
    """Refuse to pass over a likely event column, and warn of other likely roles."""
    for j, name in enumerate(table.names):
        if j in used:
            continue
        values, label = _values(table, j), folded(name)
        if not {"event", "censored", "lower"} & set(roles) and values:
            advice = (
                f"Say event={name!r} if it marks the failures, censored={name!r} if it marks the "
                "units still running, or event=False if every row is a failure."
            )
            outcomes = values <= set(OUTCOMES) and values != {"f"}
            named = bool(_EVENT.search(label)) and len(values) <= 3
            coded = is_flag(table, j) or all(re.fullmatch(r"-?\d", value) for value in values)
            if outcomes or (named and coded):
                raise InputError(f"Column {name!r} seems to say which units failed. {advice}")
            if table.is_numeric(j) and not is_flag(table, j) and _SURVIVORS.search(label):
                warn(
                    f"Column {name!r} was not used. Give units that did not fail rows of their "
                    "own, with a column of flags for event=."
                )
            elif is_flag(table, j) or (not table.is_numeric(j) and (named or _tells(values))):
                warn(f"Column {name!r} may hold flags, and was not used. {advice}")
        for role, pattern in {"counts": _COUNTS, **_WINDOW}.items():
            if role not in roles and pattern.fullmatch(label) and table.is_numeric(j):
                warn(f"Column {name!r} was not used. If it should be, say {role}={name!r}.")
