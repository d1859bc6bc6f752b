"""From a table, and what its columns mean, to samples."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError, naming_group
from bayesburr.families.namespace import Array
from bayesburr.observations.assembly import require_units
from bayesburr.observations.columns import refuse
from bayesburr.observations.covariates import taken
from bayesburr.observations.flags import Status, is_ticked, statuses
from bayesburr.observations.joining import Groups
from bayesburr.observations.naming import checked_name, shared_name
from bayesburr.observations.reading import numerals, qualifiers
from bayesburr.observations.reading.covariates import (
    cause_labels,
    check_labels,
    covariate,
    label_of,
)
from bayesburr.observations.reading.gaps import complete_rows
from bayesburr.observations.reading.meanings import check_meanings
from bayesburr.observations.reading.roles import Roles
from bayesburr.observations.reading.summaries import warn_of_summary
from bayesburr.observations.reading.table import Table, folded
from bayesburr.observations.reading.unused import is_flag, refuse_unused_status, warn_of_unused
from bayesburr.observations.sample import Sample

_IF_EMPTY = {"entry": 0.0, "cutoff": np.inf, "removed": 0.0, "counts": np.nan, "weights": np.nan}
_OUTCOMES = ("time", "event", "censored", "lower", "upper", "end")
_FLAG_OF = np.array(["failed", "exact", "left", "interval", "censored", "right", "suspended"])


def samples_of(table: Table, roles: Roles) -> Sample | dict[str, Sample]:
    columns, ignored = roles.columns(table), roles.ignored(table)
    covariates = roles.covariates(table)
    used = {*columns.values(), *covariates.values()}
    if not columns.keys() & {"time", "lower", "start"}:
        columns["time"] = _only_numeric(table, used, ignored, roles)
    apart = [j for role, j in columns.items() if role not in ("lower", "upper", "cause")]
    outcomes = {columns[role] for role in columns.keys() & _OUTCOMES}
    apart += [j for role, j in columns.items() if role == "cause" and j != columns.get("event")]
    if len(set(apart)) < len(apart) or outcomes & set(covariates.values()):
        raise InputError("One column was named for two roles. Give each its own.")
    free = [j for j in range(len(table.names)) if j not in {*columns.values(), *used, *ignored}]
    if free[:1] == [0] and _has_row_names(table, True):
        free.pop(0)
    if "time" in columns:
        if table.is_dated(columns["time"]):
            name = table.names[columns["time"]]
            raise InputError(f"Column {name!r} holds dates. {_for_dates(roles)}")
        flagged = roles.given.keys() & {"event", "censored"}
        if not flagged and (marks := qualifiers.own_marks(table, columns["time"], free)):
            table, columns["censored"] = table.with_cells(*marks), marks[0]
            free.remove(marks[0])
        else:
            refuse_unused_status(table, free, roles, None)
    check_meanings(table, columns, roles)
    table = complete_rows(table, columns, roles)
    values = roles.values(columns)
    values["covariates"] = {name: covariate(table, j) for name, j in covariates.items()}
    with table.naming_rows():
        sample, source = _sample(table, columns, values)
    sample.name = sample.name or _name(table, columns)
    rows = sample._given[: len(table.grid.rows)]
    sides = [rows.right_censored, rows.left_censored & ~rows.exact]
    kinds = np.select(sides, [Status.RIGHT, Status.LEFT], Status.FAILED)
    if "time" in columns:
        warn_of_summary(table, rows.time)
    else:
        refuse_unused_status(table, free, roles, kinds)
    warn_of_unused(table, free, roles, columns, rows, kinds)
    if "group" not in columns:
        return sample
    return _split(sample, table.only(source), columns["group"], label_of(roles.given["group"]))


def _name(table: Table, columns: Mapping[str, int]) -> str | None:
    if "time" not in columns:
        return shared_name(table.names[columns["lower"]], table.names[columns["upper"]])
    name = table.names[columns["time"]]
    # Columns without a header go by letters.
    return None if len(name) == 1 and name.isupper() else checked_name(name)


def _for_dates(roles: Roles) -> str:
    if "start" not in roles.offered:
        return "Values, and the observations that set records, must be plain numbers."
    return "Name the columns of dates with start= and end=, and give as_of= for units with no end."


def _only_numeric(table: Table, taken: set[int], ignored: set[int], roles: Roles) -> int:
    free = [j for j in range(len(table.names)) if j not in taken]
    free = [j for j in free if j not in ignored] or free
    others = any(table.is_numeric(j) and not is_flag(table, j) for j in free[1:])
    if free[:1] == [0] and _has_row_names(table, others):
        free.pop(0)
    dated = [table.names[j] for j in free if table.is_dated(j)]
    numeric = [j for j in free if table.is_numeric(j)]
    numeric = numeric or [j for j in free if len(free) == 1 or qualifiers.holds_bands(table, j)]
    if len(dated) > 1 and all(table.counts_rows(j) or is_flag(table, j) for j in numeric):
        raise InputError(f"The columns {dated} hold dates. {_for_dates(roles)}")
    measured = [j for j in numeric if not is_flag(table, j)] or numeric
    if len(measured) == 1 and (len(numeric) == 1 or table.names[1] != "B"):
        return measured[0]
    if not numeric:
        raise InputError(f"No column of {table.names} holds numbers. Check sep= and decimal=.")
    advice = "Choose one with time="
    advice += (
        ", or the ends of intervals with lower= and upper=." if "lower" in roles.offered else "."
    )
    if table.names[0] == "A":
        advice += (
            " If they are one list say layout='list', and if each line is one number name its "
            "decimal= mark."
        )
    raise InputError(
        f"Several columns hold numbers: {[table.names[j] for j in numeric][:30]}. {advice}"
    )


def _has_row_names(table: Table, times_elsewhere: bool) -> bool:
    """Whether the first column is the count of rows that pandas, R and SAS write."""
    if table.names[0] not in ("A", "Obs") or table.names[1:2] in ([], ["B"]):
        return False
    head = [folded(cell).removesuffix(".") for cell in table.head(0)]
    counts = any(head == [str(i + start) for i in range(len(head))] for start in (0, 1))
    # A part of a table keeps the names that its rows had.
    names = all(map(str.isdigit, head)) and len(set(head)) == len(head)
    return counts or (times_elsewhere and names)


def _sample(
    table: Table, columns: Mapping[str, int], values: Mapping[str, Any]
) -> tuple[Sample, Indices]:
    """The sample, and the table's row for each of its own."""
    given = {**values}
    for role in columns.keys() & _IF_EMPTY:
        cells = table.cells(columns[role]).tolist()
        if role == "weights":
            cells = [c.removesuffix("%").rstrip() if type(c) is str else c for c in cells]
        found = table.numbers(columns[role], cells)
        given[role] = np.where(np.isnan(found), _IF_EMPTY[role], found)
    for role in columns.keys() & {"event", "censored", "start", "end", "as_of"}:
        cells = table.cells(columns[role])
        if not is_ticked(table.words(columns[role])):
            cells = np.where(numerals.missing_among(cells.tolist()), "", cells)
        given[role] = pd.Series(cells, name=table.names[columns[role]], dtype=object)
    if "cause" in columns:
        given["cause"] = cause_labels(table, columns["cause"])
    source = np.arange(len(table.grid.rows))
    if "removed" in given:
        source = np.append(source, source[(given["removed"] > 0) & (given.get("weights", 1) > 0)])

    if "start" in columns:
        return Sample(**given), source
    if "lower" in columns:
        lower, upper = (qualifiers.interval_end(table, columns[r], r) for r in ("lower", "upper"))
        qualifiers.refuse_coded_ends(lower, upper)
        return Sample.intervals(lower, upper, **given), source
    if ends := qualifiers.bands(table, columns["time"]):
        return Sample.intervals(*ends, **given), source
    time, marks = qualifiers.marked_numbers(table, columns["time"])
    if marks.any():
        flags = (given.pop(role, None) for role in ("event", "censored", "failure_code"))
        given["event"] = _FLAG_OF[_with_flags(marks, table.cells(columns["time"]), *flags)]
    return Sample(time, **given), source


def _with_flags(marks: Indices, cells: Array, *flags: Any) -> Indices:
    """The marks in the cells, checked against a column of flags if there is one."""
    event, censored, failure_code = flags
    if (status := statuses(event, censored, failure_code, len(marks))) is None:
        return marks
    refuse(
        (marks == Status.RIGHT) & (status < Status.CENSORED),
        lambda i: f"{cells[i]!r} is censored, but the row's flag says failed. Correct one of them.",
    )
    # Beside <, a bare "censored" means left-censored.
    refuse(
        (marks == Status.LEFT) & (status > Status.CENSORED),
        lambda i: f"{cells[i]!r} is below a limit, but its flag says running. Correct one of them.",
    )
    return np.where(marks == Status.FAILED, status, marks)


def _split(sample: Sample, table: Table, column: int, title: str) -> dict[str, Sample]:
    labels = list(map(label_of, table.cells(column)))
    codes, names = pd.factorize(np.array(labels, object))
    check_labels(table, names, "groups' labels")
    members = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    groups: Groups[Sample] = Groups()
    groups._column = title
    for name, own in zip(names, members, strict=True):
        with naming_group(name):
            require_units(rows := sample._given[own])
            covariates = taken(sample._covariates, own)
            causes = None if sample.cause is None else sample.cause[own]
            groups[name] = Sample._of(
                rows,
                sample.unit,
                sample.resolution,
                sample._weighted,
                covariates,
                causes,
                sample.name,
            )
    return groups
