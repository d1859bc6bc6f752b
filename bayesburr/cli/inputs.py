"""The data that a command names."""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from bayesburr import datasets
from bayesburr.cli.arguments import COLUMNS
from bayesburr.errors import InputError, unknown
from bayesburr.observations import Records
from bayesburr.observations.records import representable
from bayesburr.reading.opening import Form, open_table
from bayesburr.reading.read import checked_roles, column_names, samples_of


def _source(name: str) -> Any:
    path = Path(name).expanduser()
    if name == "-" or (path.exists() and not (path.is_dir() and name in datasets.names())):
        return name
    if name.lower() not in datasets.names():
        raise unknown("file or data set", name, datasets.names())
    return None


def _read(arguments: Namespace, *more_columns: str) -> list[Any]:
    """The data, then a sample for each of `more_columns`. Standard input can be read only once."""
    given = {role: getattr(arguments, role, None) for role in COLUMNS}
    if getattr(arguments, "all_failed", False):
        if given["event"]:
            raise InputError("Give --event or --all-failed, not both.")
        given["event"] = False
    roles, source = checked_roles(given), _source(arguments.data)
    if source is None:
        if not (roles or more_columns):
            return [datasets.load(arguments.data)]
        source = datasets._path(arguments.data)
    form = Form(**{field.name: getattr(arguments, field.name) for field in fields(Form)})
    table = open_table(source, [*column_names(roles), *more_columns], form)
    if more_columns and "time" not in roles:
        raise InputError("With --times, name the column of --values too.")
    extras = [{"time": name, "event": False} for name in more_columns]
    return [samples_of(table, each, arguments.drop_missing) for each in (roles, *extras)]


def data(arguments: Namespace) -> Any:
    return _read(arguments)[0]


def records(arguments: Namespace) -> Records:
    found, *times = _read(arguments, *filter(None, [arguments.times]))
    if not isinstance(found, Records) and not found.event.all():
        raise InputError("Records need exact values, and some of these are censored.")
    values = found.values if isinstance(found, Records) else found.time
    falling = len(values) > 1 and representable(values, "lower").all()
    options = {"kind": arguments.kind or ("lower" if falling else "upper"), "k": arguments.k}
    if times:
        return Records(values, times=times[0].time, **options)
    if isinstance(found, Records):
        return Records(values, **options)
    if arguments.series or not representable(values, options["kind"]).all():
        return Records.from_series(found, **options)
    return Records(values, **options)
