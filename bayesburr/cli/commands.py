"""What each command does."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from bayesburr import datasets, fitting
from bayesburr.assess import comparison
from bayesburr.checks import whole_number
from bayesburr.errors import InputError, unknown
from bayesburr.observations import Data, Records
from bayesburr.observations.records import representable
from bayesburr.reading.read import read


def fit(arguments: Namespace) -> None:
    result = _fit(_data(arguments), arguments)
    print(result)
    if arguments.plot:
        _save_picture(result.plot(), arguments.plot)


def records(arguments: Namespace) -> None:
    result = _fit(_records(arguments), arguments)
    options = {"prob": arguments.prob, "calibrate": arguments.calibrate}
    steps = range(1, whole_number("--steps", arguments.steps) + 1)
    predictions = [result.predict_record(step, **options) for step in steps]
    chances = ", ".join(f"{m}: {result.break_probability(m):.3g}" for m in (1, 10, 100))
    print(result, "", *predictions, sep="\n")
    print(f"Chance of a new record within so many observations: {chances}")
    if arguments.plot:
        _save_picture(result.plot("records", steps=arguments.steps, **options), arguments.plot)


def compare(arguments: Namespace) -> None:
    quantities = {"median": "median", "B10": ("ppf", 0.1)}
    quantities |= {f"sf({time:g})": ("sf", time) for time in arguments.at}
    result = comparison.compare(
        _data(arguments),
        arguments.families,
        arguments.methods,
        quantities=quantities,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
    )
    print(result)
    if not result.fits:
        raise InputError("Every fit failed; the notes say why.")
    for kind, path in (("sf", arguments.plot), ("forest", arguments.forest)):
        if path:
            _save_picture(result.plot(kind), path)


def _fit(data: Data, arguments: Namespace) -> Any:
    return fitting.fit(
        data,
        arguments.family,
        arguments.method,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
        progressbar=sys.stderr.isatty(),
    )


def _records(arguments: Namespace) -> Records:
    data = _data(arguments)
    values = data.values if isinstance(data, Records) else data.time
    falling = len(values) > 1 and representable(values, "lower").all()
    options = {"kind": arguments.kind or ("lower" if falling else "upper"), "k": arguments.k}
    if arguments.times:
        times = read(arguments.data, time=arguments.times).time
        return Records(values, times=times, **options)
    if isinstance(data, Records):
        return Records(values, **options)
    if arguments.series or not representable(values, options["kind"]).all():
        return Records.from_series(data, **options)
    return Records(values, **options)


def _data(arguments: Namespace) -> Data:
    source = arguments.data
    if Path(source).is_file():
        return read(source, time=arguments.time, event=arguments.event)
    if source.lower() not in datasets.names():
        raise unknown("file or data set", source, datasets.names())
    return datasets.load(source)


def _save_picture(drawn: Any, path: str) -> None:
    figure = drawn.figure
    try:
        figure.savefig(path, dpi=130)
    except ValueError as error:
        raise InputError(f"Cannot write {path}: {error}") from None
