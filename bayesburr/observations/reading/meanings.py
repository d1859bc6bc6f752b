"""Columns that were given a role, but that seem to mean something else than that role does."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesburr.common.errors import InputError, warn
from bayesburr.observations.flags import BELOW, TRUTHS, failure_words
from bayesburr.observations.reading.qualifiers import NOT_DETECTED
from bayesburr.observations.reading.roles import Roles
from bayesburr.observations.reading.table import Table, folded

_NAMES_LEFT = re.compile(r"left.?cens|detect|below|(?<![a-z])(nd|bdl|lo[dq])(?![a-z])")
_NAMES_CUMULATIVE = re.compile(r"(?<![a-z])cum")
_IN_WORDS = "write each flag as exact, left, interval or right"


def check_meanings(table: Table, columns: Mapping[str, int], roles: Roles) -> None:
    if "failure_code" in roles.given:
        _check_codes(table, columns["event"], roles.given["failure_code"], "lower" in columns)
    for role in columns.keys() & {"event", "censored"}:
        name = table.names[columns[role]]
        if _NAMES_LEFT.search(folded(name)) and table.words(columns[role]) & set(TRUTHS):
            warn(
                f"The censored values in {name!r} were taken to lie above their times. If they "
                f"lie below a limit, {_IN_WORDS}; if above, rename the column."
            )
    for role in columns.keys() & {"counts", "weights"}:
        if _is_cumulative(table, columns[role], role == "weights"):
            warn(
                f"Column {table.names[columns[role]]!r} seems to be a running total, but each row "
                "was taken to stand for that many units. If it is one, write its differences."
            )
    for role in columns.keys() & {"end", "upper"}:
        if (unknown := table.cells(columns[role]) == "?").any():
            warn(
                f"Row {table.grid.rows[unknown][0]} has ? for its end, and such units were taken "
                "as still running. If they failed, give the latest time by which they had."
            )


def _check_codes(table: Table, column: int, failure_code: Any, intervals: bool) -> None:
    """`failure_code` parts the failed from the running, and a value below a limit is neither."""
    words = table.words(column)
    running = words - failure_words(failure_code)
    found = sorted(word for word in running if word in BELOW or NOT_DETECTED.fullmatch(word))
    if found == ["left"] and not running & {"right", "interval"}:  # a person may have left
        warn(
            "Units flagged 'left' were taken as still running. If they are left-censored, leave "
            f"out failure_code=, and {_IN_WORDS}."
        )
    elif found:
        raise InputError(
            f"Column {table.names[column]!r} holds {found[0]!r}, which marks a value below a "
            f"limit. Leave out failure_code=, which would make it a survivor, and {_IN_WORDS}."
        )
    if intervals and {"2", "3"} <= words <= {"0", "1", "2", "3"}:
        warn(
            "No code was taken to mean left-censored, as 2 does in R's Surv. If these are its "
            f"codes, leave out failure_code=, and {_IN_WORDS}."
        )


def _is_cumulative(table: Table, column: int, shares: bool) -> bool:
    numbers = table.loose_numbers(column)
    if numbers is None or len(numbers) < 3 or not (np.diff(numbers) >= 0).all():
        return False
    complete = shares and numbers[-1] in (1, 100) and numbers[0] < numbers[-2] < numbers[-1]
    return bool(complete or _NAMES_CUMULATIVE.search(folded(table.names[column])))
