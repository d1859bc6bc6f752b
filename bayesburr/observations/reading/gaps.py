"""Rows that lack a value. A gap often stands for a survivor, which must not be lost."""

from collections.abc import Mapping

import numpy as np

from bayesburr.common.arrays import Flags
from bayesburr.common.errors import InputError, warn
from bayesburr.observations.columns import refuse
from bayesburr.observations.dates import spelling
from bayesburr.observations.flags import MARKS, failure_words, is_ticked
from bayesburr.observations.reading import numerals
from bayesburr.observations.reading.qualifiers import SURVIVORS
from bayesburr.observations.reading.roles import Roles
from bayesburr.observations.reading.table import Table, folded
from bayesburr.observations.reading.unused import is_flag

_NEEDED = ("time", "start", "event", "censored", "counts", "weights", "group")
_IF_UNKNOWN = "Only if nothing is known of such rows, leave them out with drop_missing=True."


def complete_rows(table: Table, columns: Mapping[str, int], roles: Roles) -> Table:
    gaps = np.zeros(len(table.grid.rows), bool)
    for role in (role for role in _NEEDED if role in columns):
        column = columns[role]
        cells, name = table.cells(column), table.names[column]
        empty = cells == "" if role == "group" else numerals.missing_among(cells.tolist())
        if not empty.any():
            continue
        advice = f"Fill it in. {_IF_UNKNOWN}"
        if role in ("event", "censored"):
            words = table.words(column) - {""}
            code = roles.given.get("failure_code")
            marked = words & {*MARKS, "="} or is_ticked(table.words(column))
            if marked or (code is not None and words <= failure_words(code)):
                continue
            if len(words) == 1:
                # The blanks are then likely to be the other outcome, and dropping them biases all.
                advice = "If blank means no, fill those cells in with that"
                advice += f", or say failure_code={min(words)!r}." if role == "event" else "."
                if roles.drop_missing:
                    warn(f"Every filled cell of {name!r} says the same. {advice}")
        elif role == "start" and not any(any(spelling(cell)) for cell in table.head(column)):
            continue  # the greater fault is that these are no dates
        elif role == "time" and "event" in roles.offered:
            advice = _for_missing_times(table, columns, empty)
        with table.naming_rows():
            refuse(
                empty & (not roles.drop_missing),
                lambda i, name=name, advice=advice: (  # type: ignore[misc]
                    f"column {name!r} is empty or missing. {advice}"
                ),
            )
        gaps |= empty
    if gaps.all():
        raise InputError("Every row lacks a value. Check the columns that you named.")
    if gaps.any():
        rows = ", ".join(map(str, table.grid.rows[gaps][:10])) + ", ..." * int(gaps.sum() > 10)
        warn(
            f"{gaps.sum()} rows with missing values were left out: {rows}. If those units had not "
            "failed, that makes lives seem shorter."
        )
    return table.only(~gaps) if gaps.any() else table


def _for_missing_times(table: Table, columns: Mapping[str, int], empty: Flags) -> str:
    advice = "If the unit had not failed, write the time at which it was last seen"
    for j in set(range(len(table.names))[:50]) - set(columns.values()):
        absent = numerals.missing_among(table.cells(j).tolist())
        apart = absent[~empty].all() or SURVIVORS.search(folded(table.names[j]))
        if apart and not absent[empty].any() and table.is_numeric(j) and not is_flag(table, j):
            return f"{advice}, as in 123+; column {table.names[j]!r} may hold such times."
    for role in columns.keys() & {"event", "censored"}:
        lacking, others = (table.only(rows).words(columns[role]) for rows in (empty, ~empty))
        if lacking - {""} and not lacking & others:  # one outcome has no times at all
            return f"{advice}."
        return f"{advice}. {_IF_UNKNOWN}"
    return f"{advice}, as in 123+. {_IF_UNKNOWN}"
