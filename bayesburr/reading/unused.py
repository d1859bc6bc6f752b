"""Columns that were not asked for, but that look as if they matter."""

import re
from collections.abc import Collection

from bayesburr.errors import InputError, warn
from bayesburr.observations.flags import OUTCOMES, TRUTHS, flag_word
from bayesburr.reading.table import Table, folded

_EVENT = re.compile(
    r"(?<![a-z])event|status|state|cens|fail|dead|death|died|delta|observed|susp|^d$"
)
_COUNTS = re.compile(r"counts?|n|qty|quantity|freq(uency)?|number( in state| of units)?|weights?")
_WINDOW = {"entry": re.compile(r"entry.*|.*truncat.*"), "cutoff": re.compile(r"cut.?off.*")}


def is_flag(table: Table, column: int) -> bool:
    return bool(values := _values(table, column)) and values <= {*TRUTHS, *OUTCOMES}


def _values(table: Table, column: int) -> set[str]:
    return {flag_word(folded(cell)) for cell in table.head(column)}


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
            if is_flag(table, j) or (named and not table.is_numeric(j)):
                warn(f"Column {name!r} may hold flags, and was not used. {advice}")
        for role, pattern in {"counts": _COUNTS, **_WINDOW}.items():
            if role not in roles and pattern.fullmatch(label) and table.is_numeric(j):
                warn(f"Column {name!r} was not used. If it should be, say {role}={name!r}.")


def names_opposite(name: str, role: str) -> bool:
    """Whether a column's name says the reverse of the role that it was given."""
    label = folded(name)
    if re.search(r"\b(not?|non)\b|uncens|[01]", label.replace("_", " ")):
        return False
    pattern = r"censored|suspended" if role == "event" else r"failed|event|died|dead|observed"
    return re.search(pattern, label) is not None
