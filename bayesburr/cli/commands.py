"""What each command does."""

import sys
from argparse import Namespace
from typing import Any

import pandas as pd

from bayesburr.assess import comparison
from bayesburr.cli import inputs
from bayesburr.cli.output import deliver, save_picture
from bayesburr.common.checks import whole_number
from bayesburr.common.errors import InputError, naming_group
from bayesburr.distributions import distribution
from bayesburr.distributions.inside import parts
from bayesburr.methods import fitting
from bayesburr.observations import Records
from bayesburr.results import Fit
from bayesburr.results.display import Displayed
from bayesburr.results.findings import findings
from bayesburr.studies import simulate as studies


def fit(arguments: Namespace) -> None:
    data = inputs.data(arguments)
    if isinstance(data, dict) and arguments.method.lower() != "eb":
        return _fit_each(data, arguments)
    if isinstance(data, dict) and arguments.plot:
        raise InputError("Pooled groups have no picture. Drop --plot.")
    result = _fit(data, arguments)
    table = result.summary()
    fields = (
        {"hyper": result.hyper, "summary": table} if isinstance(data, dict) else _fields(result)
    )
    deliver(arguments, result, table, fields)
    if arguments.plot:
        save_picture(result.plot(), arguments.plot)
    return None


def _fit_each(groups: dict[str, Any], arguments: Namespace) -> None:
    if arguments.save or arguments.plot:
        raise InputError(
            "Separate fits to groups have no one file or picture. Use --csv or --json."
        )
    fits = {}
    for label, sample in groups.items():
        with naming_group(label):
            fits[label] = _fit(sample, arguments)
    table = pd.concat({label: fit.summary() for label, fit in fits.items()}, names=["group"])
    fields = {label: _fields(fit) | {"notes": fit.notes} for label, fit in fits.items()}
    deliver(arguments, _Groups(fits, table), table, {"groups": fields})


class _Groups(Displayed):
    def __init__(self, fits: dict[str, Fit], table: pd.DataFrame) -> None:
        self._fits, self._summary = fits, table
        self.notes = tuple(f"{label}: {note}" for label, fit in fits.items() for note in fit.notes)

    @property
    def _title(self) -> str:
        return f"{findings(next(iter(self._fits.values()))).title}, for each group"

    def _facts(self) -> list[tuple[str, str]]:
        return [(label, repr(fit.data)) for label, fit in self._fits.items()]

    def summary(self) -> pd.DataFrame:
        return self._summary


def records(arguments: Namespace) -> None:
    steps = range(1, whole_number("--steps", arguments.steps) + 1)
    result = _fit(inputs.records(arguments), arguments)
    options = {"prob": arguments.prob, "calibrate": arguments.calibrate}
    predictions = [result.predict_record(step, **options) for step in steps]
    table = pd.DataFrame(
        [(p.lower, p.median, p.upper, arguments.prob) for p in predictions],
        pd.Index(steps, name="steps"),
        ["lower", "median", "upper", "prob"],
    )
    chances = {m: result.break_probability(m) for m in (1, 10, 100)}
    listed = ", ".join(f"{m}: {chance:.3g}" for m, chance in chances.items())
    lines = ["", *predictions, f"Chance of a new record within so many observations: {listed}"]
    fields = _fields(result) | {"predictions": table, "break_probability": chances}
    deliver(arguments, result, table, fields, lines)
    if arguments.plot:
        save_picture(result.plot("records", steps=arguments.steps, **options), arguments.plot)


def compare(arguments: Namespace) -> None:
    result = comparison.compare(
        inputs.data(arguments),
        arguments.families,
        arguments.methods,
        quantities=comparison.DEFAULT_QUANTITIES | _reliabilities(arguments),
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
    )
    deliver(arguments, result, result.table, {"table": result.table, "estimates": result.estimates})
    if not result.fits:
        raise InputError("Every fit failed; the notes say why.")
    for kind, path in (("sf", arguments.plot), ("forest", arguments.forest)):
        if path:
            save_picture(result.plot(kind), path)


def simulate(arguments: Namespace) -> None:
    truth, fixed = distribution(arguments.family, **dict(arguments.params)), dict(arguments.fixed)
    family = parts(truth).family
    free = family.free({**family.held, **fixed})
    passed = ("censor_at", "failures", "records", "prob", "seed", "n_jobs", "checkpoint")
    result = studies.simulate(
        truth,
        arguments.n,
        arguments.methods,
        arguments.replicates,
        quantities={**{name: name for name in free}, **_reliabilities(arguments)},
        fixed=fixed,
        progressbar=sys.stderr.isatty(),
        **{name: getattr(arguments, name) for name in passed},
    )
    deliver(arguments, result, result.table, {"seed": result.seed, "table": result.table})
    if arguments.plot:
        save_picture(result.plot(), arguments.plot)


def _reliabilities(arguments: Namespace) -> dict[str, tuple[str, float]]:
    return {f"sf({time:g})": ("sf", time) for time in arguments.at}


def _fit(data: Any, arguments: Namespace) -> Any:
    return fitting.fit(
        data,
        arguments.family,
        arguments.method,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
        progressbar=sys.stderr.isatty(),
    )


def _fields(result: Fit) -> dict[str, Any]:
    found, data = findings(result), result.data
    fields = found.fields() | {"data": repr(data), "n": data.n, "seed": found.task.seed}
    if not isinstance(data, Records):
        fields["failures"] = found.rows.total(~found.rows.right_censored)
    return fields | {"summary": result.summary()}
