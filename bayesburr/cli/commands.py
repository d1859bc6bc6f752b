"""What each command does."""

import sys
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import pandas as pd

from bayesburr.assess import comparison
from bayesburr.cli import inputs
from bayesburr.cli.families import family
from bayesburr.cli.output import deliver, save_picture
from bayesburr.common.checks import whole_number
from bayesburr.common.errors import InputError, collected, naming_group, say, warn
from bayesburr.distributions import distribution
from bayesburr.distributions.inside import parts
from bayesburr.methods import fitting
from bayesburr.observations import Records
from bayesburr.observations.calendar import spelt
from bayesburr.observations.contents import contents
from bayesburr.observations.series import POSITION
from bayesburr.reports.answers import Bounds, answers, cautions, each_placed, headings, placed
from bayesburr.reports.groups import Separate
from bayesburr.reports.trust import OUTSIDE, outside
from bayesburr.reports.words import Words, counted
from bayesburr.results import Fit
from bayesburr.results.findings import findings
from bayesburr.results.table import formatted, named_ends
from bayesburr.studies import simulate as studies


def fit(arguments: Namespace) -> None:
    if (arguments.plot_kind or arguments.paper) and not arguments.plot:
        raise InputError("--plot-kind and --paper choose a picture. Name its file with --plot.")
    if (arguments.fleet or arguments.calibrate or arguments.mode) and not arguments.horizon:
        raise InputError(
            "--fleet, --mode and --calibrate are for failures to come. Give --horizon."
        )
    data = inputs.data(arguments)
    if isinstance(data, dict) and not arguments.formula:
        return _fit_groups(data, arguments)
    fleet = {"units": inputs.fleet(arguments), "cause": arguments.mode}
    fleet |= {"calibrate": arguments.calibrate}
    result, settings = _windowed(_fit(data, arguments), arguments), _settings(arguments) or None
    table, lines = _answers(placed(result, settings), "at", arguments)
    fields = _fields(result, arguments) | {"at": table, "side": arguments.side}
    asked = _asked(arguments) | {"at": settings}
    if arguments.horizon:
        fields["predicted_failures"], more = _failures(result, arguments, fleet)
        lines += more
        asked |= {"horizon": arguments.horizon, **fleet}
    deliver(arguments, result, fields["summary"], fields, lines, **asked)
    if arguments.plot:
        save_picture(_picture(result, arguments, fleet), arguments.plot)
    return None


def _failures(
    result: Fit, arguments: Namespace, fleet: dict[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """The failures to come, as a table and as lines of text."""
    bounds = Bounds(arguments.prob, arguments.side)
    counts = result.predict_failures(arguments.horizon, bounds.prob, **fleet)
    units, basis = counts[0].units, counts[0].basis
    table = pd.DataFrame({"mean": counts.mean}, pd.Index(arguments.horizon, name="horizon"))
    marks = {"lower": 0, "median": counts.median, "upper": units}
    marks |= zip(bounds.ends, bounds.of(counts), strict=True)
    table = table.assign(**marks).astype(dict.fromkeys(marks, int))
    cells = table[["mean", "median", *bounds.ends]].round(2).rename(columns=_named_ends(bounds))
    cells = cells.rename("within {:.10g}".format).rename_axis(None)
    cause = f" from {arguments.mode}" * bool(arguments.mode)
    heading = f"Failures to come{cause}, among {counted(units, 'unit')} ({basis}):"
    table = table.assign(prob=bounds.prob, units=units, basis=basis)
    return table, ["", heading, cells.to_string()]


def _named_ends(bounds: Bounds) -> dict[str, str]:
    return {bounds.side: headings(bounds)[0]} if bounds.side else named_ends(bounds.prob)


def _picture(result: Any, arguments: Namespace, fleet: dict[str, Any]) -> Any:
    settings, kind = _settings(arguments), arguments.plot_kind or (arguments.paper and "paper")
    options = _on_paper(kind, arguments)
    if arguments.horizon and kind in (None, "failures"):
        return result.plot(
            "failures", None, arguments.prob, horizon=max(arguments.horizon), **fleet
        )
    if settings and kind in (None, "life") and not arguments.trend:
        options["use"] = settings[0]
    elif settings:
        result = result.at(settings[0])
    return result.plot(kind or None, None, arguments.prob, **options)


def _on_paper(kind: str | None, arguments: Namespace) -> dict[str, Any]:
    options = {"paper": arguments.paper} if arguments.paper else {}
    wanted = _wanted(arguments) if kind == "paper" else None
    return options | ({"quantities": wanted} if wanted else {})


def _window(arguments: Namespace) -> Any:
    """As `compare` takes it."""
    edges = {name: getattr(arguments, name) for name in ("above", "below")}
    edges = {name: edge for name, edge in edges.items() if edge is not None}
    if edges and arguments.reported:
        raise InputError("Give --reported, or a window of --above and --below, not both.")
    return edges or arguments.reported


def _windowed(result: Fit, arguments: Namespace) -> Fit:
    window = _window(arguments)
    return result.given(**{} if window is True else window) if window else result


def _asked(arguments: Namespace) -> dict[str, Any]:
    return {"quantities": _wanted(arguments), "side": arguments.side, "kind": arguments.interval}


def _answers(
    fits: Mapping[str, Fit], place: str, arguments: Namespace
) -> tuple[pd.DataFrame, list[str]]:
    """The quantities of each fit, as a table and as lines of text."""
    wanted, bounds = _wanted(arguments), Bounds(arguments.prob, arguments.side, arguments.interval)
    offered = wanted is None and not _settings(arguments)
    found = answers(fits, wanted or comparison.DEFAULT_QUANTITIES, bounds, offered)
    for doubt in cautions(found):
        warn(doubt)
    index = pd.MultiIndex.from_tuples([each[:2] for each in found], names=[place, "quantity"])
    figures = [(each.estimate, each.lower, each.upper) for each in found]
    table = pd.DataFrame(figures, index, ["estimate", "lower", "upper"])
    cells = formatted(table[["estimate", *bounds.ends]]).rename_axis([None, None])
    if any(far := [outside(each, Words.of(each.found, None))[1] for each in found]):
        cells["take care"] = [OUTSIDE * each for each in far]
    cells = (cells if any(fits) else cells.droplevel(0)).rename(columns=_named_ends(bounds))
    return table, ["", f"Quantities ({found[0].found.middle}):", cells.to_string()]


def _settings(arguments: Namespace) -> list[dict[str, str]]:
    return [each for each in arguments.at if isinstance(each, dict)]


def _fit_groups(groups: dict[str, Any], arguments: Namespace) -> None:
    """One by one, or pooled by empirical Bayes."""
    pooled, prob = arguments.method.lower() == "eb", arguments.prob
    refused = {"--horizon": arguments.horizon, "--at NAME=VALUE": _settings(arguments)}
    if pooled:
        refused |= {"A window": _window(arguments)}
        refused |= {"--plot-kind": arguments.plot_kind, "--paper": arguments.paper}
    else:
        refused |= {"--save": arguments.save}
    for flag in (flag for flag, given in refused.items() if given):
        raise InputError(f"{flag} is for one fit. Put the groups' column in --formula, or drop it.")
    if pooled:
        result = _fit(groups, arguments)
        fields = {"hyper": result.hyper, "summary": result.summary(prob)}
    else:
        fits = {}
        for label, sample in groups.items():
            with naming_group(label):
                fits[label] = _windowed(_fit(sample, arguments), arguments)
        result = Separate(fits)
        fields = {
            "groups": {n: _fields(f, arguments) | {"notes": f.notes} for n, f in fits.items()}
        }
    table, lines = _answers(each_placed(result.items()), "group", arguments)
    fields |= {"at": table, "prob": prob, "side": arguments.side}
    deliver(arguments, result, result.summary(prob), fields, lines, **_asked(arguments))
    if arguments.plot:
        kind = arguments.plot_kind or ("paper" if arguments.paper else "sf")
        options = _on_paper(kind, arguments)
        save_picture(result.plot(*[kind] * (not pooled), prob=prob, **options), arguments.plot)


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
    fields = _fields(result, arguments) | {"predictions": table, "break_probability": chances}
    marks = {n: getattr(wait, n) for n in ("lower", "median", "upper", "never")}
    dates = wait.dates and [spelt(d) if isinstance(d, pd.Timestamp) else d for d in wait.dates]
    fields["wait"] = marks | {"dates": dates}
    asked = {"records": kind, "steps": arguments.steps, "calibrate": arguments.calibrate}
    deliver(arguments, result, table, fields, lines, **asked)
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
    wanted = _wanted(arguments) or (comparison.DEFAULT_QUANTITIES if settings else None)
    methods = inputs.methods(arguments)
    if arguments.engine and not any("engine" in spec for spec in methods.values()):
        raise InputError("--engine is how bayes draws. Add bayes to --methods, or drop --engine.")
    result = comparison.compare(
        inputs.data(arguments),
        list(map(family, arguments.families)),
        methods,
        formula=inputs.formula(arguments),
        trend=arguments.trend,
        at=settings[0] if settings else None,
        given=_window(arguments),
        quantities=wanted,
        prob=arguments.prob,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
    )
    table, lines = result.summary(arguments.parameters), []
    if arguments.parameters:
        own = table.drop(columns=result.table.columns)
        lines = ["", "Parameters:", formatted(own, "").rename_axis([None, None]).to_string()]
    deliver(arguments, result, table, {"table": table, "estimates": result.estimates}, lines)
    if not result.fits:
        raise InputError("Every fit failed; the notes say why.")
    for kind, path in (("sf", arguments.plot), ("forest", arguments.forest)):
        if path:
            save_picture(result.plot(kind), path)


def simulate(arguments: Namespace) -> None:
    truth = distribution(family(arguments.family), **dict(arguments.params))
    law, fixed = parts(truth).family, dict(arguments.fixed)
    free, trend = law.free({**law.held, **fixed}), dict(arguments.trend or ()) or None
    free += [name for key in trend or () if (name := f"{key}:{POSITION}") not in fixed]
    passed = ["censor_at", "failures", "removed", "hybrid", "entry", "cutoff", "records"]
    passed += ["prob", "seed", "n_jobs", "checkpoint"]
    result = studies.simulate(
        truth,
        arguments.n,
        inputs.methods(arguments),
        arguments.replicates,
        quantities=_wanted(arguments, {name: name for name in free}) or free,
        trend=trend,
        predictions=dict(arguments.prediction),
        fixed=fixed,
        progressbar=sys.stderr.isatty(),
        **{name: getattr(arguments, name) for name in passed},
    )
    deliver(arguments, result, result.table, {"seed": result.seed, "table": result.table})
    if arguments.plot:
        save_picture(result.plot(), arguments.plot)


def _wanted(
    arguments: Namespace, usual: dict[str, Any] = comparison.DEFAULT_QUANTITIES
) -> dict[str, Any] | None:
    """The quantities, or None if none was named."""
    times = (time for time in arguments.at if not isinstance(time, dict))
    added = {f"sf({time:g})": ("sf", time) for time in times} | dict(arguments.quantity)
    return dict(arguments.quantities or usual) | added if added or arguments.quantities else None


def _fit(data: Any, arguments: Namespace) -> Any:
    return fitting.fit(
        data,
        family(arguments.family),
        arguments.method,
        formula=inputs.formula(arguments),
        trend=arguments.trend,
        fixed=dict(arguments.fixed),
        seed=arguments.seed,
        progressbar=sys.stderr.isatty(),
        **{"engine": arguments.engine} if arguments.engine else {},
    )


def _fields(result: Fit, arguments: Namespace) -> dict[str, Any]:
    found, data, prob = findings(result), result.data, arguments.prob
    fields = found.fields() if arguments.json else {}  # which may warn of what the text never shows
    fields |= {"data": repr(data), "n": data.n, "seed": found.task.seed}
    if not isinstance(data, Records):
        fields["failures"] = found.rows.total(~found.rows.right_censored)
    return fields | {"prob": prob, "summary": result.summary(prob)}
