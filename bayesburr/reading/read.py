"""Samples from files."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import pandas as pd

from bayesburr.errors import InputError, warn
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import refuse
from bayesburr.observations.flags import failed
from bayesburr.observations.sample import Sample
from bayesburr.reading import numerals
from bayesburr.reading.opening import Form, open_table
from bayesburr.reading.table import Table, folded
from bayesburr.reading.unused import check_unused, is_flag

_IF_EMPTY = {"entry": 0.0, "cutoff": np.inf}


@overload
def read(path: Any, *, group: str, **options: Any) -> dict[str, Sample]: ...
@overload
def read(path: Any, *, group: None = None, **options: Any) -> Sample: ...
def read(  # type: ignore[misc]
    path: Any,
    *,
    time: str | None = None,
    event: str | Literal[False] | None = None,
    censored: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    entry: str | None = None,
    cutoff: str | None = None,
    counts: str | None = None,
    group: str | None = None,
    sheet: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    skip: int | Iterable[int] = (),
    drop_missing: bool = False,
) -> Sample | dict[str, Sample]:
    r"""Read a sample from CSV, TSV, xlsx, or numbers pasted from a paper or from R.

    Columns go by their names, in any letter case, or by ``"A"``, ``"B"``, ... if they have none.
    The file's form is detected; where it is ambiguous, the error names the option to set.

    Parameters
    ----------
    path : str, path or open file
        ``"-"`` is standard input.
    time : str, optional
        Needed if several columns hold numbers. A time written ``123+`` is right-censored.
    event, censored : str, optional
        A column that is 1, true or yes for a failure, or for a unit still running. The words
        failed/censored and F/S mean what they say. ``event=False`` says that every unit failed.
    lower, upper : str, optional
        In place of `time`, the ends of intervals, as in `Sample.intervals`.
    entry, cutoff, counts : str, optional
        As in `Sample`. An empty entry or cutoff means none.
    group : str, optional
        A column of labels by which to split the rows.
    sheet : str or int, optional
        A workbook's sheet, by its name or by its place from 0.
    sep : str, optional
        The character between cells, ``"tab"`` or ``"space"``.
    decimal : {".", ","}, optional
    encoding : str, optional
    layout : {"list", "table"}, optional
        Whether a block of numbers is one list or several columns.
    skip : int or sequence of int, optional
        Rows to leave out, numbered from 1 as in a spreadsheet and in the messages.
    drop_missing : bool
        Leave out rows that lack a time, flag, count or group, and warn of how many.

    Returns
    -------
    Sample, or with `group` a dict of them

    Examples
    --------
    >>> from io import StringIO
    >>> bb.read(StringIO("Hours;State\n12,5;F\n30;F\n41,25;S"), time="hours", event="state")
    Sample of 3: 2 failed, 1 right-censored
    >>> bb.read(StringIO("0.5, 1.2, 3.1,\n4.7+, 5.0"))
    Sample of 5: 4 failed, 1 right-censored
    """
    given = dict(time=time, event=event, censored=censored, lower=lower, upper=upper)
    given |= dict(entry=entry, cutoff=cutoff, counts=counts, group=group)
    roles = checked_roles(given)
    table = open_table(path, column_names(roles), Form(sheet, sep, decimal, encoding, layout, skip))
    return samples_of(table, roles, drop_missing)


def checked_roles(given: Mapping[str, Any]) -> dict[str, Any]:
    roles = {role: name for role, name in given.items() if name is not None}
    if {"event", "censored"} <= roles.keys():
        raise InputError("Give event= or censored=, not both.")
    if ("lower" in roles) != ("upper" in roles):
        raise InputError("Intervals need both lower= and upper=.")
    if "lower" in roles and roles.keys() & {"time", "event", "censored"}:
        raise InputError("lower= and upper= say it all. Drop time=, event= and censored=.")
    return roles


def column_names(roles: Mapping[str, Any]) -> list[Any]:
    return [name for name in roles.values() if name is not False]


def samples_of(
    table: Table, roles: Mapping[str, Any], drop_missing: bool
) -> Sample | dict[str, Sample]:
    columns = {role: table.index(name) for role, name in roles.items() if name is not False}
    if not roles.keys() & {"time", "lower"}:
        columns["time"] = _only_numeric(table, set(columns.values()))
    if len(set(columns.values())) < len(columns) and "lower" not in roles:
        raise InputError("One column was named for two roles. Give each its own.")
    check_unused(table, set(columns.values()), roles)
    table = _complete_rows(table, columns, drop_missing)
    with table.naming_rows():
        sample = _sample(table, columns)
    return _split(sample, table, columns["group"]) if "group" in columns else sample


def _only_numeric(table: Table, taken: set[int]) -> int:
    free = [j for j in range(len(table.names)) if j not in taken]
    if free[:1] == [0] and _has_row_names(table):
        free.pop(0)
    numeric = [j for j in free if table.is_numeric(j)] or (free if len(free) == 1 else [])
    measured = [j for j in numeric if not is_flag(table, j)] or numeric
    if len(measured) == 1 and (len(numeric) == 1 or table.names[0] != "A"):
        return measured[0]
    if not numeric:
        raise InputError(f"No column of {table.names} holds numbers. Check sep= and decimal=.")
    unnamed = table.names[0] == "A"
    raise InputError(
        f"Several columns hold numbers: {[table.names[j] for j in numeric][:30]}. Choose one with "
        "time=." + " If they are one list say layout='list', and "
        "if each line is one number name its decimal= mark." * unnamed
    )


def _has_row_names(table: Table) -> bool:
    """Whether the first column is the nameless count of rows that pandas and R write."""
    head = [folded(cell) for cell in table.head(0)]
    counts = any(head == [str(i + start) for i in range(len(head))] for start in (0, 1))
    return counts and table.names[0] == "A" and table.names[1:2] not in ([], ["B"])


def _complete_rows(table: Table, columns: Mapping[str, int], drop: bool) -> Table:
    gaps = np.zeros(len(table.grid.rows), bool)
    for role in ("time", "event", "censored", "counts", "group"):
        if role not in columns:
            continue
        cells, name = table.cells(columns[role]), table.names[columns[role]]
        empty = cells == "" if role == "group" else numerals.missing_among(cells.tolist())
        advice = "Fill it in, or leave such rows out with drop_missing=True."
        if role in ("event", "censored") and empty.any() and len(set(cells[~empty])) == 1:
            # The blanks are then likely to be the other outcome, and dropping them biases all.
            advice = "If blank means no, fill those cells in with that."
            if drop:
                warn(f"Every filled cell of {name!r} says the same. {advice}")
        with table.naming_rows():
            refuse(
                empty & (not drop),
                lambda i, name=name, advice=advice: (  # type: ignore[misc]
                    f"column {name!r} is empty or missing. {advice}"
                ),
            )
        gaps |= empty
    if gaps.all():
        raise InputError("Every row lacks a value. Check the columns that you named.")
    if gaps.any():
        rows = ", ".join(map(str, table.grid.rows[gaps][:10])) + ", ..." * int(gaps.sum() > 10)
        warn(f"{gaps.sum()} rows with missing values were left out: {rows}.")
    return table.only(~gaps)


def _sample(table: Table, columns: Mapping[str, int]) -> Sample:
    more = {role: table.numbers(columns[role]) for role in columns.keys() & {*_IF_EMPTY, "counts"}}
    for role in more.keys() & _IF_EMPTY:
        more[role][np.isnan(more[role])] = _IF_EMPTY[role]
    if "lower" in columns:
        ends = table.numbers(columns["lower"]), table.numbers(columns["upper"])
        return Sample.intervals(*ends, **more)  # type: ignore[arg-type]
    cells = table.cells(columns["time"])
    bare = [numerals.unflagged(c) if type(c) is str and c[-1] == "+" else c for c in cells.tolist()]
    time, running = table.numbers(columns["time"], bare), np.array(bare, object) != cells
    event = _events(table, columns)
    if event is None:
        event = ~running
    refuse(
        running & event,
        lambda i: f"{cells[i]!r} is censored, but the row's flag says failed. Correct one of them.",
    )
    return Sample(time, event=event, **more)  # type: ignore[arg-type]


def _events(table: Table, columns: Mapping[str, int]) -> Array:
    for role in columns.keys() & {"event", "censored"}:
        name, cells = table.names[columns[role]], table.cells(columns[role])
        return failed(role, cells, len(cells), name)
    return None


def _split(sample: Sample, table: Table, column: int) -> dict[str, Sample]:
    labels = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in table.cells(column)]
    codes, names = pd.factorize(np.array(labels, object))
    if table.code_page and not "".join(names).isascii():
        warn(f"The labels were read as {table.code_page}. If they look wrong, set encoding=.")
    if len(set(map(folded, names))) < len(names):
        warn("Some groups' labels differ only in letter case or spacing, and were kept apart.")
    members = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    for name, rows in zip(names, members, strict=True):
        if not sample.counts[rows].any():
            raise InputError(f"Every count in group {name!r} is zero. Leave its rows out.")
    return {name: Sample._of(sample._rows[rows]) for name, rows in zip(names, members, strict=True)}
