"""What the commands take. This imports nothing heavy, so that ``--help`` answers at once."""

import argparse
import re
from typing import Any

from bayesburr import __version__

COLUMNS = {
    "time": "the times; one written 123+ is censored",
    "event": "1, true or yes for a failure",
    "censored": "1, true or yes for a unit still running",
    "lower": "the lower ends of intervals",
    "upper": "the upper ends of intervals",
    "entry": "the ages at which units came under observation, or one age for all",
    "cutoff": "the ages beyond which units would not have been recorded, or one age for all",
    "counts": "the number of units in each row",
    "weights": "frequencies that need not be whole, such as shares",
    "removed": "the number of running units withdrawn at each row's time",
    "start": "the dates on which units were put into service",
    "end": "the dates on which they failed; empty for a unit still running",
    "cause": "the mode of each failure, for a family such as competing(a=weibull,b=weibull)",
    "group": "labels of groups, fitted one by one; a covariate of --formula; pooled by --method eb",
}
_METHODS = (
    "default: %(default)s. A posterior may have a loss: bayes:squared, bayes:absolute, "
    "bayes:linex=0.5 or eb:entropy=1"
)
_DATA = "a file (CSV, TSV, xlsx or pasted numbers), - for standard input, or a shipped data set"


def _whole_numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected whole numbers such as 10,20; got {text!r}"
        ) from None


def _scheme(text: str) -> str | list[int]:
    return text if text.isalpha() else _whole_numbers(text)


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, as in c=3; got {text!r}") from None


def _assignments(text: str) -> list[tuple[str, float]]:
    return [_assignment(part) for part in text.split(",")]


def _time_or_setting(text: str) -> float | dict[str, str]:
    """Values stay text, which a formula reads as it would a file's cells."""
    if "=" not in text:
        try:
            return float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"expected a time, or a setting such as celsius=25,lot=A; got {text!r}"
            ) from None
    pairs = (part.split("=", 1) for part in re.split(r",(?=[^,]*=)", text))
    return {name.strip(): value.strip() for name, value in pairs}


def _quantity(text: str) -> tuple[str, tuple[Any, ...]]:
    """A label, and the name with its arguments, from text such as ``layer(10,20)``."""
    if not (match := re.fullmatch(r"\s*([^()]+?)\s*(?:\((.*)\))?\s*", text)):
        raise argparse.ArgumentTypeError(f"expected a quantity such as 'VaR(0.99)'; got {text!r}")
    return text.strip(), (match[1], *map(_argument, _names(match[2]) if match[2] else ()))


def _argument(text: str) -> str | float:
    """A whole number stays one, since it may be the label of a cause."""
    return int(text) if re.fullmatch("[0-9]{1,15}", text) else _column_or_number(text)


def _quantities(text: str) -> list[tuple[str, tuple[Any, ...]]]:
    return [_quantity(part) for part in outer_parts(text)]


def outer_parts(text: str) -> list[str]:
    """What lies between the commas that are outside all brackets."""
    parts: list[str] = []
    for part in text.split(","):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += f",{part}"
        else:
            parts.append(part)
    return [part.strip() for part in parts]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _column_or_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


class _Either(argparse.Action):
    """One setting under two flags, which must not disagree."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        said = vars(namespace).setdefault(f"{self.dest}_by_flag", {})
        said[flag] = value
        if any(other != value for other in said.values()):
            parser.error(f"{' and '.join(said)} name the same thing, and disagree. Give one.")
        setattr(namespace, self.dest, value)


def _add_either(command: argparse.ArgumentParser, flag: str, other: str, **form: Any) -> None:
    """The help shows `flag`; `other` is its name in another command."""
    shown = command.add_argument(flag, action=_Either, **form)
    form |= {"dest": shown.dest, "default": argparse.SUPPRESS, "help": argparse.SUPPRESS}
    command.add_argument(other, action=_Either, **form)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="bayesburr", description="Bayesian modelling of lifetimes with the Burr family."
    )
    top.add_argument("--version", action="version", version=f"bayesburr {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *examples: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=purpose[0].upper() + purpose[1:] + ".",
            epilog="examples:\n" + "\n".join(f"  bayesburr {name} {line}" for line in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    fit = command(
        "fit",
        "fit one family, and print its parameters, median and B10 life",
        "bearings --family burrx --plot bearings.png",
        "lives.csv --time hours --event failed --family burr12 --method mle",
        "fleet.csv --start installed --end removed --as-of 2024-06-30 --unit years",
        "test.csv --time hours --event failed --formula 'arrhenius(celsius)' --at celsius=25",
        "automotive --family weibull --quantities 'B1,cdf(36000)' --prob 0.9 --side lower",
        "returns.csv --time km --event failed --cause mode --family 'competing(a=weibull,b=burrx)'",
        "lives.xlsx --time hours --censored running --report fit.html --save fit.nc",
    )
    _add_data(fit)
    _add_model(fit)
    _add_trend(fit)
    _add_formula(fit)
    _add_quantity(fit)
    purpose = "give that bound alone for each quantity and --horizon, with all of --prob"
    fit.add_argument("--side", choices=["lower", "upper"], help=purpose)
    purpose = "that of the quantities: eti or hdi; or wald, profile, calibrated, bootstrap or exact"
    fit.add_argument("--interval", metavar="KIND", help=purpose)
    _add_window(fit)
    _add_fleet(fit)
    fit.add_argument("--plot-kind", metavar="KIND", help="tail, return_level, mean_excess, sf, ...")
    fit.add_argument("--paper", help="draw on weibull, lognormal, loglogistic or gumbel paper")
    _add_common(fit)

    records = command(
        "records",
        "predict future records from a list of records or a raw series",
        "wang_shi_records --method eb --fixed c=3,scale=1 --prob 0.9",
        "nile --kind lower --family burrx --plot nile.png",
        "pacific --values celsius --times year --whole --family lognormal --trend time",
        "floods.csv --values discharge --method mle --calibrate",
    )
    _add_records(records)
    _add_model(records)
    _add_trend(records)
    _add_common(records)

    compare = command(
        "compare",
        "fit several families by several methods, and tabulate them",
        "bearings --families burrx,burr12,weibull --methods bayes,mle,mps",
        "lives.csv --families burr12,scipy.fisk --methods mle --at 500 --forest forest.png",
    )
    _add_data(compare)
    add = compare.add_argument
    _add_either(
        compare,
        "--families",
        "--family",
        type=outer_parts,
        default="burrx,burr12,weibull",
        help="default: %(default)s",
    )
    _add_either(
        compare,
        "--methods",
        "--method",
        type=_names,
        default="bayes,mle",
        help=_METHODS,
    )
    _add_formula(compare)
    purpose = "forms of trend to set beside none, as time,hazard"
    add("--trend", type=_names, metavar="KEYS", help=purpose)
    _add_quantity(compare)
    _add_window(compare)
    _add_engine(compare)
    add("--parameters", action="store_true", help="show each fit's parameters too")
    add("--forest", metavar="FILE", help="write a picture of the intervals")
    _add_common(compare)

    simulate = command(
        "simulate",
        "measure the bias, error and coverage of methods on simulated data",
        "--family burrx --params alpha=2,lam=1 --n 10,20,50 --methods mle,mps,ls --seed 1",
        "--family burr12 --params c=3,k=0.2 --fixed c=3,scale=1 --records upper --methods mle,eb",
    )
    _add_study(simulate)
    _add_at(simulate)
    _add_quantity(simulate)
    _add_common(simulate)
    return top


def _add_at(command: argparse.ArgumentParser) -> None:
    purpose = "add the reliability at a time"
    command.add_argument(
        "--at", type=float, action="append", default=[], metavar="TIME", help=purpose
    )


def _add_quantity(command: argparse.ArgumentParser) -> None:
    purpose = "add one such as 'VaR(0.99)', 'TVaR(0.99)', 'layer(10,20)' or 'return_level(100)'"
    command.add_argument("--quantity", type=_quantity, action="append", default=[], help=purpose)
    purpose = "those to give in place of the usual ones, as 'B1,mean,sf(500)'"
    command.add_argument(
        "--quantities", type=_quantities, action="extend", metavar="LIST", help=purpose
    )


def _add_fleet(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("failures to come").add_argument
    purpose = "predict how many survivors fail within this further time; repeatable"
    add("--horizon", type=float, action="append", default=[], metavar="TIME", help=purpose)
    add("--fleet", metavar="FILE", help="other units: a table of time, counts and covariates")
    add("--calibrate", action="store_true", help="allow for the estimates' error by a bootstrap")
    add("--mode", metavar="CAUSE", help="count only the failures from this cause")


def _add_window(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the values of which quantities and curves speak").add_argument
    add("--above", type=float, metavar="VALUE", help="only those above this")
    add("--below", type=float, metavar="VALUE", help="only those up to this")
    add("--reported", action="store_true", help="only those that --entry and --cutoff let through")


def _add_trend(command: argparse.ArgumentParser) -> None:
    purpose = "make time, hazard or a parameter drift along the series; several with commas"
    command.add_argument("--trend", type=_names, metavar="KEYS", help=purpose)


def _add_formula(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    purpose = "terms on log time, as 'age + sex', or on another key, as 'hazard ~ age'; repeatable"
    add("--formula", action="append", default=[], metavar="TERMS", help=purpose)
    purpose = "add the reliability at a time, or give lives at a setting such as celsius=25,lot=A"
    add("--at", type=_time_or_setting, action="append", default=[], metavar="WHERE", help=purpose)


def _add_study(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--family", required=True, help="the true family")
    values: dict[str, Any] = {"type": _assignments, "action": "extend", "metavar": "NAME=VALUE"}
    add("--params", required=True, help="its parameters", **values)
    add("--n", type=_whole_numbers, default="10,20,50", help="sample sizes (default %(default)s)")
    _add_either(command, "--methods", "--method", type=_names, default="mle", help=_METHODS)
    add("--replicates", type=int, default=1000, help="default: %(default)s")
    add("--censor-at", type=float, metavar="TIME", help="stop every test at this time")
    add("--failures", type=float, metavar="SHARE", help="stop when this share has failed")
    purpose = "units withdrawn at each failure, as 2,0,3; or first, last or even, with --failures"
    add("--removed", type=_scheme, metavar="SCHEME", help=purpose)
    purpose = "stop at the first or the last of --censor-at and the awaited failure"
    add("--hybrid", choices=["first", "last"], help=purpose)
    add("--entry", type=float, metavar="AGE", help="see only lives beyond this")
    add("--cutoff", type=float, metavar="AGE", help="see only lives up to this")
    purpose = "score one such as predict, 'predict_record(2)' or 'predict_failures(100)'"
    add("--prediction", type=_quantity, action="append", default=[], help=purpose)
    add("--calibrate", action="store_true", help="calibrate the predictions of optimisers")
    purpose = "draw series with these true slopes, as time=0.01"
    add("--trend", help=purpose, **values)
    add("--records", choices=["upper", "lower"], help="draw sequences of records")
    add("--n-jobs", type=int, metavar="N", help="workers; -1 for all cores")
    add("--checkpoint", metavar="FOLDER", help="keep finished work, and resume from it")


def _add_records(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("data", help=_DATA)
    _add_either(
        command, "--values", "--time", dest="time", metavar="COLUMN", help="the column of values"
    )
    add(
        "--times", metavar="COLUMN", help="the observation that set each record, or a series' dates"
    )
    add("--kind", choices=["upper", "lower"], help="upper, unless every value is a lower record")
    add("--k", type=int, default=1, help="follow the k-th best value")
    add("--series", action="store_true", help="the values are a series even if each is a record")
    add("--whole", action="store_true", help="fit every value of a series, not only its records")
    add(
        "--length", type=int, metavar="N", help="with --times, the observations in the whole series"
    )
    add("--steps", type=int, default=3, help="how many records ahead (default 3)")
    add("--calibrate", action="store_true", help="give intervals their frequentist coverage")
    add("--unit", help="labels results")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="01/02/2024 is in February")
    _add_form(command)


def _add_data(command: argparse.ArgumentParser) -> None:
    command.add_argument("data", help=_DATA)
    columns = command.add_argument_group("columns of a file, by name or by letter")
    for role, purpose in COLUMNS.items():
        kind = _column_or_number if role in ("entry", "cutoff") else str
        columns.add_argument(f"--{role}", type=kind, metavar="COLUMN", help=purpose)
    add = command.add_argument_group("what the values mean").add_argument
    add("--failure-code", type=_names, metavar="CODES", help="the values of --event for a failure")
    add("--resolution", type=float, metavar="STEP", help="the step to which failures were rounded")
    add("--unit", help="labels results; dates become days, or hours, weeks, years, ...")
    add("--as-of", metavar="DATE", help="the date up to which units with no end have run")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="01/02/2024 is in February")
    _add_form(command)


def _add_form(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the form of a file, where it is ambiguous").add_argument
    add("--sheet", help="of a workbook")
    add("--sep", help="the character between cells, or tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="such as cp1252")
    add("--layout", choices=["list", "table"], help="what a block of numbers is")
    add("--skip", type=_whole_numbers, metavar="ROWS", help="rows to leave out, such as 2,40")
    add("--drop-missing", action="store_true", help="leave out rows that lack a value")
    add("--ignore", action="append", metavar="COLUMNS", help="unused columns that do not matter")
    add("--all-failed", action="store_true", help="no column says which units failed")


def _add_model(command: argparse.ArgumentParser) -> None:
    purpose = (
        "burrx, burr12 (default), weibull, scipy.genextreme, ...; or a made one, as "
        "'cured(weibull)', 'shifted(burrx)' or 'exponentiated(lomax)'"
    )
    command.add_argument("--family", default="burr12", help=purpose)
    command.add_argument("--method", default="bayes", help="bayes (default), eb, mle, ...")
    _add_engine(command)
    command.add_argument("--save", metavar="FILE", help="write the result, for bayesburr.load")


def _add_engine(command: argparse.ArgumentParser) -> None:
    purpose = "how bayes draws: nuts (default), or importance, which starts at once"
    command.add_argument("--engine", choices=["nuts", "importance"], help=purpose)


def _add_common(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--fixed",
        type=_assignments,
        action="extend",
        default=[],
        metavar="NAME=VALUE",
        help="hold a parameter; repeat it, or separate several with commas",
    )
    purpose = "the probability of every interval (default 0.95)"
    command.add_argument("--prob", type=float, default=0.95, help=purpose)
    command.add_argument("--seed", type=int, help="makes the result repeatable")
    command.add_argument("--plot", metavar="FILE", help="write a picture (.png, .pdf or .svg)")
    command.add_argument("--report", metavar="FILE", help="write an HTML page")
    command.add_argument("--title", help="that of the report, and the caption of --latex")
    command.add_argument("--latex", metavar="FILE", help="write the printed table as LaTeX")
    command.add_argument("--csv", metavar="FILE", help="write the main table")
    command.add_argument("--json", action="store_true", help="print JSON in place of text")
