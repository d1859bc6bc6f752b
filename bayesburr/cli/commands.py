"""What each command does."""

import sys
from argparse import Namespace
from typing import Any

import pandas as pd

from bayesburr.assess import comparison
from bayesburr.cli import inputs
from bayesburr.cli.output import deliver, save_picture
from bayesburr.common.checks import whole_number
from bayesburr.common.errors import InputError, collected, naming_group, say
from bayesburr.distributions import distribution
from bayesburr.distributions.inside import parts
from bayesburr.methods import fitting
from bayesburr.observations import Records
from bayesburr.observations.calendar import spelt
from bayesburr.observations.contents import contents
from bayesburr.observations.series import POSITION
from bayesburr.results import Fit
from bayesburr.results.display import Displayed
from bayesburr.results.findings import findings
from bayesburr.results.losses import Absolute
from bayesburr.results.quantity import named_quantities
from bayesburr.results.table import formatted
from bayesburr.studies import simulate as studies


def fit(arguments: Namespace) -> None:
    data = inputs.data(arguments)
    apart = isinstance(data, dict) and not arguments.formula
    for flag in ("at", "quantity", "above", "below", "reported", "horizon", "plot_kind", "paper"):
        if apart and getattr(arguments, flag):
            flag = f"--{flag.replace('_', '-')}"
            raise InputError(
                f"{flag} asks one fit. Put the groups' column in --formula, or drop {flag}."
            )
    if (arguments.plot_kind or arguments.paper) and not arguments.plot:
        raise InputError("--plot-kind and --paper choose a picture. Name its file with --plot.")
    if apart and arguments.method.lower() != "eb":
        return _fit_each(data, arguments)
    if (arguments.fleet or arguments.calibrate) and not arguments.horizon:
        raise InputError("--fleet and --calibrate are for failures to come. Give --horizon.")
    fleet = {"units": inputs.fleet(arguments), "calibrate": arguments.calibrate}
    result = _fit(data, arguments)
    if window := _window(arguments):
        result = result.given(**{} if window is True else window)
    table, lines = result.summary(), []
    fields = {"hyper": result.hyper, "summary": table} if apart else _fields(result)
    if arguments.at or arguments.quantity or window:
        fields["at"] = answers = _answers(result, arguments)
        lines = ["", formatted(answers).to_string()]
    if arguments.horizon:
        fields["predicted_failures"] = counts = _failures(result, arguments, fleet)
        lines += ["", "Failures to come:", counts.round(2).to_string()]
    deliver(arguments, result, table, fields, lines)
    if arguments.plot:
        save_picture(_picture(result, arguments, fleet), arguments.plot)
    return None


def _failures(result: Fit, arguments: Namespace, fleet: dict[str, Any]) -> pd.DataFrame:
    counts = result.predict_failures(arguments.horizon, arguments.prob, **fleet)
    table = pd.DataFrame({"mean": counts.mean}, pd.Index(arguments.horizon, name="horizon"))
    ends = {name: getattr(counts, name).astype(int) for name in ("lower", "median", "upper")}
    return table.assign(**ends, prob=arguments.prob, units=counts[0].units, basis=counts[0].basis)


def _picture(result: Any, arguments: Namespace, fleet: dict[str, Any]) -> Any:
    settings, kind = _settings(arguments), arguments.plot_kind or (arguments.paper and "paper")
    options = {"paper": arguments.paper} if arguments.paper else {}
    if arguments.horizon and kind in (None, "failures"):
        return result.plot(
            "failures", None, arguments.prob, horizon=max(arguments.horizon), **fleet
        )
    if settings and kind in (None, "life") and not arguments.trend:
        options["use"] = settings[0]
    elif settings:
        result = result.at(settings[0])
    return result.plot(*filter(None, [kind]), **options)


def _window(arguments: Namespace) -> Any:
    """As `compare` takes it."""
    edges = {name: getattr(arguments, name) for name in ("above", "below")}
    edges = {name: edge for name, edge in edges.items() if edge is not None}
    if edges and arguments.reported:
        raise InputError("Give --reported, or a window of --above and --below, not both.")
    return edges or arguments.reported


def _answers(result: Fit, arguments: Namespace) -> pd.DataFrame:
    """The usual lives and any other quantities, at each setting."""
    asked = named_quantities(comparison.DEFAULT_QUANTITIES | _quantities(arguments))
    lines = {}
    for fit in [result.at(setting) for setting in _settings(arguments)] or [result]:
        for label, (what, args) in asked.items():
            estimate = fit.estimate(what, *args, loss=Absolute())
            ends = fit.interval(what, *args, prob=arguments.prob)
            lines[str(findings(fit).setting or ""), label] = estimate, *ends
    index = pd.MultiIndex.from_tuples(list(lines), names=["at", "quantity"])
    return pd.DataFrame(list(lines.values()), index, ["estimate", "lower", "upper"])


def _settings(arguments: Namespace) -> list[dict[str, str]]:
    return [each for each in arguments.at if isinstance(each, dict)]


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

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        return self._summary


def records(arguments: Namespace) -> None:
    steps = range(1, whole_number("--steps", arguments.steps) + 1)
    with collected() as doubts:
        data, kind = inputs.records(arguments)
    say(doubt for doubt in doubts if not (arguments.trend and doubt == contents(data).doubt))
    result = _fit(data, arguments)
    options = {"prob": arguments.prob, "calibrate": arguments.calibrate}
    predictions = [result.predict_record(step, kind=kind, **options) for step in steps]
    wait = result.predict_wait(kind=kind, **options)
    table = pd.DataFrame(
        [(p.lower, p.median, p.upper, arguments.prob) for p in predictions],
        pd.Index(steps, name="steps"),
        ["lower", "median", "upper", "prob"],
    )
    table = table.assign(never=[each.never for each in predictions]) if arguments.trend else table
    chances = {m: float(wait.cdf(m)) for m in (1, 10, 100)}
    listed = ", ".join(f"{m}: {chance:.3g}" for m, chance in chances.items())
    lines = [
        "",
        *predictions,
        wait,
        f"Chance of a new record within so many observations: {listed}",
    ]
    fields = _fields(result) | {"predictions": table, "break_probability": chances}
    marks = {n: getattr(wait, n) for n in ("lower", "median", "upper", "never")}
    dates = wait.dates and [spelt(d) if isinstance(d, pd.Timestamp) else d for d in wait.dates]
    fields["wait"] = marks | {"dates": dates}
    deliver(arguments, result, table, fields, lines)
    if arguments.plot:
        options["records"] = kind
        if arguments.trend or arguments.whole:
            drawn = result.plot("overview" if arguments.trend else "wait", **options)
        else:
            drawn = result.plot("records", steps=arguments.steps, **options)
        save_picture(drawn, arguments.plot)


def compare(arguments: Namespace) -> None:
    if len(settings := _settings(arguments)) > 1:
        raise InputError("Fits are compared at one setting. Give --at once with NAME=VALUE.")
    lives = (
        settings
        or not (arguments.formula or arguments.group or arguments.trend)
        or _quantities(arguments)
    )
    result = comparison.compare(
        inputs.data(arguments),
        arguments.families,
        inputs.methods(arguments),
        formula=inputs.formula(arguments),
        trend=arguments.trend,
        at=settings[0] if settings else None,
        given=_window(arguments),
        quantities=comparison.DEFAULT_QUANTITIES | _quantities(arguments) if lives else None,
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
    free, trend = family.free({**family.held, **fixed}), dict(arguments.trend or ()) or None
    free += [name for key in trend or () if (name := f"{key}:{POSITION}") not in fixed]
    passed = ["censor_at", "failures", "removed", "hybrid", "entry", "cutoff", "records"]
    passed += ["prob", "seed", "n_jobs", "checkpoint"]
    result = studies.simulate(
        truth,
        arguments.n,
        inputs.methods(arguments),
        arguments.replicates,
        quantities={**{name: name for name in free}, **_quantities(arguments)},
        trend=trend,
        predictions=dict(arguments.prediction),
        fixed=fixed,
        progressbar=sys.stderr.isatty(),
        **{name: getattr(arguments, name) for name in passed},
    )
    deliver(arguments, result, result.table, {"seed": result.seed, "table": result.table})
    if arguments.plot:
        save_picture(result.plot(), arguments.plot)


def _quantities(arguments: Namespace) -> dict[str, tuple[Any, ...]]:
    times = (time for time in arguments.at if not isinstance(time, dict))
    return {f"sf({time:g})": ("sf", time) for time in times} | dict(arguments.quantity)


def _fit(data: Any, arguments: Namespace) -> Any:
    return fitting.fit(
        data,
        arguments.family,
        arguments.method,
        formula=inputs.formula(arguments),
        trend=arguments.trend,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
        progressbar=sys.stderr.isatty(),
        **{"engine": arguments.engine} if arguments.engine else {},
    )


def _fields(result: Fit) -> dict[str, Any]:
    found, data = findings(result), result.data
    fields = found.fields() | {"data": repr(data), "n": data.n, "seed": found.task.seed}
    if not isinstance(data, Records):
        fields["failures"] = found.rows.total(~found.rows.right_censored)
    return fields | {"summary": result.summary()}
