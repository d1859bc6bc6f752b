"""The data that a command names."""

import re
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from bayesburr import datasets
from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.families.adjusted import TIME
from bayesburr.formulas.expansion import parsed
from bayesburr.methods.fitting import checked_method
from bayesburr.observations import Data, Records, Sample
from bayesburr.observations.assembly import IF_ZERO
from bayesburr.observations.calendar import warn_if_unsorted
from bayesburr.observations.columns import refuse
from bayesburr.observations.contents import contents
from bayesburr.observations.dates import instants
from bayesburr.observations.reading.covariates import covariate, label_of
from bayesburr.observations.reading.gaps import complete_rows
from bayesburr.observations.reading.opening import Form, open_table
from bayesburr.observations.reading.roles import COLUMNS, SETTINGS, Roles
from bayesburr.observations.reading.samples import samples_of
from bayesburr.observations.reading.table import Table, folded
from bayesburr.observations.records import Kind, representable
from bayesburr.results.losses import Absolute, GeneralEntropy, Linex, Loss, Squared
from bayesburr.results.task import WITH_POSTERIOR

_LOSSES: dict[str, Any] = {
    "squared": Squared,
    "absolute": Absolute,
    "linex": Linex,
    "entropy": GeneralEntropy,
}
# Months, and dates without separators, which would otherwise count as numbers of observations.
_YEAR = r"(?:1[7-9]|2[01])\d\d"
_PLAIN_DATES = {"%Y%m%d": rf"{_YEAR}\d{{4}}", "%Y%m": rf"{_YEAR}\d\d", "%Y-%m": rf"{_YEAR}-\d\d?"}
_PLAIN_DATES |= {"%Y/%m": rf"{_YEAR}/\d\d?", "%m/%Y": rf"\d\d?/{_YEAR}"}
_PLAIN_DATES |= dict.fromkeys(["%b %Y", "%B %Y", "%b-%Y"], rf"[A-Za-z]+[ -]{_YEAR}")
_OF_A_FLEET = ("counts", "event", "censored")
_OWN_COLUMNS = ("time", "event", "censored", "lower", "start")


def _source(name: str) -> Any:
    path = Path(name).expanduser()
    if name == "-" or (path.exists() and not (path.is_dir() and name in datasets.names())):
        return name
    if name.lower() not in datasets.names():
        raise unknown("file or data set", name, datasets.names())
    return None


def _read(arguments: Namespace, *more_columns: str) -> list[Any]:
    """The data, then the labels in each of `more_columns`. Standard input can be read only once."""
    offered = [role for role in (*COLUMNS, *SETTINGS) if hasattr(arguments, role)]
    if "start" not in offered:  # the order of day and month is then that of --times
        offered.remove("dayfirst")
    given = {role: getattr(arguments, role) for role in offered}
    given["covariates"] = _covariates(arguments) or None
    if arguments.all_failed:
        if given.get("event"):
            raise InputError("Give --event or --all-failed, not both.")
        given["event"] = False
    if (source := _source(arguments.data)) is None:
        changed = arguments.skip or any(value is not None for value in given.values())
        if not (more_columns or changed):
            return [datasets.load(arguments.data)]
        source = datasets.path_of(arguments.data)
        if not any(given.get(role) is not None for role in _OWN_COLUMNS):
            own = datasets.roles_of(arguments.data)
            given |= own | {
                "covariates": list(
                    dict.fromkeys([*own.get("covariates", ()), *_covariates(arguments)])
                )
                or None
            }
    roles = Roles(given, drop_missing=arguments.drop_missing, offered=offered)
    form = Form(**{field.name: getattr(arguments, field.name) for field in fields(Form)})
    table = open_table(source, [*roles.names(), *more_columns], form)
    if more_columns and "time" not in roles.given:
        raise InputError("With --times, name the column of --values too.")
    ignored = [name for text in arguments.ignore or () for name in _names(text, table.names)]
    if more_columns:  # a row that lacks either is left out of both
        named = {"time": roles.given["time"], "counts": more_columns[0]}
        table = complete_rows(table, {role: table.index(named[role]) for role in named}, roles)
    main = samples_of(table, replace(roles, ignore=[*ignored, *more_columns]))
    dayfirst = getattr(arguments, "dayfirst", None)
    return [main, *(_labels(table, name, roles, dayfirst) for name in more_columns)]


def _labels(table: Table, name: str, roles: Roles, dayfirst: bool | None) -> pd.Index:
    if table.is_dated(column := table.index(name)):
        with table.naming_rows():
            return pd.DatetimeIndex(instants(name, table.cells(column), dayfirst), name=name)
    cells = pd.Series(map(label_of, table.cells(column)), dtype=object)
    for form, shape in _PLAIN_DATES.items():
        if cells.str.fullmatch(shape).all():
            dates = pd.to_datetime(cells, format=form, errors="coerce")
            if dates.notna().all():
                return pd.DatetimeIndex(dates, name=name)
    sample: Any = samples_of(table, replace(roles, given={"time": name}, ignore=True))
    whole = (sample.time == sample.time.round()).all()
    return pd.Index(sample.time.astype(int) if whole else sample.time, name=name)


def formula(arguments: Namespace) -> dict[str, str] | None:
    sides: dict[str, str] = {}
    for text in getattr(arguments, "formula", ()):
        keyed = re.fullmatch(r"\s*(\w*)\s*~(.*)", text, re.DOTALL)
        key, terms = (keyed[1] or TIME, keyed[2].strip()) if keyed else (TIME, text)
        if key in sides:
            raise InputError(f"Two --formula options act on {key}. Join their terms with +.")
        sides[key] = terms
    return sides or None


def _covariates(arguments: Namespace) -> list[str]:
    """The columns that the formula uses, but for the one that divides the groups."""
    used = (name for text in (formula(arguments) or {}).values() for name in parsed(text).columns)
    return [name for name in dict.fromkeys(used) if name != getattr(arguments, "group", None)]


def _names(text: str, known: list[str]) -> list[str]:
    """Names between commas, though a name may hold one."""
    names: list[str] = []
    for part in text.split(","):
        if names and any(name.startswith(f"{names[-1]},{part}") for name in known):
            names[-1] += f",{part}"
        else:
            names.append(part)
    return names


def data(arguments: Namespace) -> Any:
    return _read(arguments)[0]


def methods(arguments: Namespace) -> dict[str, dict[str, Any]]:
    """Each of --methods, labelled as it was written if it has a loss."""
    specs = {}
    for text in arguments.methods:
        name, _, loss = text.partition(":")
        spec: dict[str, Any] = {"method": (method := checked_method(name))}
        if getattr(arguments, "calibrate", False) and method not in WITH_POSTERIOR:
            spec["calibrate"] = True
        if getattr(arguments, "engine", None) and method == "bayes":
            spec["engine"] = arguments.engine
        specs[text if loss else method] = spec | ({"loss": _loss(loss)} if loss else {})
    return specs


def _loss(text: str) -> Loss:
    name, _, constant = text.lower().partition("=")
    try:
        return _LOSSES[name](*[float(constant)] if constant else [])
    except (KeyError, TypeError, ValueError):
        raise unknown("loss", text, ["squared", "absolute", "linex=0.5", "entropy=1"]) from None


def fleet(arguments: Namespace) -> pd.DataFrame | None:
    """The units of --fleet, whose columns may be named as those of the data are."""
    if arguments.fleet is None:
        return None
    try:
        return _units(arguments)
    except InputError as error:
        raise InputError(f"In {arguments.fleet}: {error}") from None


def _units(arguments: Namespace) -> pd.DataFrame:
    form = Form(decimal=arguments.decimal, encoding=arguments.encoding)
    try:
        table = open_table(arguments.fleet, ["time"], form)
        ages = table.index("time")
    except InputError:
        if not arguments.time:
            raise
        table = open_table(arguments.fleet, [arguments.time], form)
        ages = table.index(arguments.time)
    used = [*_covariates(arguments), arguments.group]
    roles = {folded(name): name for name in filter(None, ["counts", *used])}
    roles |= {
        folded(getattr(arguments, role)): role for role in _OF_A_FLEET if getattr(arguments, role)
    }
    columns = {"time": pd.Series(table.numbers(ages))}
    for j, name in enumerate(table.names):
        if j == ages:
            continue
        if (role := roles.get(folded(name), name)) in columns:
            raise InputError(f"Several columns give {role!r}. Keep one.")
        if role == "counts":
            columns[role] = pd.Series(table.numbers(j))
        else:
            columns[role] = covariate(table, j) if role in used else pd.Series(table.cells(j))
    spare = [n for j, n in enumerate(table.names) if j != ages and folded(n) not in roles]
    numeric = [n for n in spare if table.is_numeric(table.names.index(n))]
    if numeric and "counts" not in columns:
        warn(
            f"Each row of {arguments.fleet} counts as one unit. If {numeric[0]!r} holds numbers of "
            "units, call it 'counts'."
        )
    with table.naming_rows():
        for name in (name for name in columns if name in ("time", "counts", *used)):
            _require_filled(name, columns[name])
    return pd.DataFrame(columns)


def _require_filled(name: str, column: pd.Series) -> None:
    refuse(column.isna().to_numpy(), lambda _: f"{name!r} is empty. Fill it in, or remove the row.")


def _in_order(values: Floats, labels: pd.Index) -> tuple[Floats, pd.Index]:
    """Dates settle the order of a series. Numbers may go round, as those of months do."""
    if labels.is_monotonic_increasing or not isinstance(labels, pd.DatetimeIndex):
        return values, labels
    warn(f"The rows were put in the order of {labels.name!r}.")
    order = labels.argsort(kind="stable")
    return values[order], labels[order]


def records(arguments: Namespace) -> tuple[Data, Kind | None]:
    """The data, and for a whole series the kind of record that is wanted."""
    try:
        found, *times = _read(arguments, *filter(None, [arguments.times]))
    except InputError as error:  # the remedies for a lifetime of zero are none for a record
        raise InputError(str(error).replace(IF_ZERO, "Measure from a lower origin.")) from None
    if not isinstance(found, Records) and not contents(found).given.exact.all():
        raise InputError("Records need exact values, and some of these are censored.")
    values = found.values if isinstance(found, Records) else found.time
    if times and not isinstance(found, Records):
        values, times[0] = _in_order(values, times[0])
    falling = len(values) > 1 and representable(values, "lower").all()
    options = {"kind": arguments.kind or ("lower" if falling else "upper"), "k": arguments.k}
    options["unit"] = found.unit
    listed = representable(values, options["kind"]).all() and not (
        arguments.series or arguments.whole
    )
    if isinstance(found, Records) or listed:
        if arguments.whole:
            raise InputError("These are records alone, so there is no whole series. Drop --whole.")
        if times and isinstance(times[0], pd.DatetimeIndex):
            raise InputError(
                "The times of listed records must be plain numbers, which count observations. If "
                "these are all the values, add --series."
            )
        ticks = times[0].to_numpy() if times else None
        return Records(
            values, times=ticks, length=arguments.length, name=found.name, **options
        ), None
    if arguments.length:
        raise InputError("--length is for a list of records, and this is a series. Drop it.")
    series: Any = pd.Series(values, times[0], name=found.name) if times else found
    if not arguments.whole:
        return Records.from_series(series, **options), None
    if arguments.k != 1:
        raise InputError("A whole series is asked about its best value. Drop --k, or --whole.")
    if times:
        warn_if_unsorted(times[0])
    return Sample(series, unit=found.unit) if times else found, options["kind"]
