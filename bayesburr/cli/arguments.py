"""What the commands take. This imports nothing heavy, so that ``--help`` answers at once."""

import argparse

from bayesburr import __version__


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, as in c=3; got {text!r}") from None


def _assignments(text: str) -> list[tuple[str, float]]:
    return [_assignment(part) for part in text.split(",")]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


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
        "fit one family and print its summary",
        "bearings --family burrx --plot bearings.png",
        "lives.csv --time hours --event failed --family burr12 --method mle",
    )
    _add_data(fit)
    _add_model(fit)
    _add_common(fit)

    records = command(
        "records",
        "predict future records from a list of records or a raw series",
        "wang_shi_records --method eb --fixed c=3,scale=1 --prob 0.9",
        "nile --kind lower --family burrx --plot nile.png",
        "floods.csv --values discharge --method mle --calibrate",
    )
    _add_records(records)
    _add_model(records)
    _add_common(records)

    compare = command(
        "compare",
        "fit several families by several methods, and tabulate them",
        "bearings --families burrx,burr12,weibull --methods bayes,mle,mps",
        "lives.csv --families burr12,scipy.fisk --methods mle --at 500 --forest forest.png",
    )
    _add_data(compare)
    add = compare.add_argument
    add("--families", type=_names, default="burrx,burr12,weibull", help="default: %(default)s")
    add("--methods", type=_names, default="bayes,mle", help="default: %(default)s")
    add(
        "--at",
        type=float,
        action="append",
        default=[],
        metavar="TIME",
        help="add the reliability at a time",
    )
    add("--forest", metavar="FILE", help="write a picture of the intervals")
    _add_common(compare)
    return top


def _add_records(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("data", help="a file, or the name of a shipped data set")
    add("--values", "--time", dest="time", metavar="COLUMN", help="the column of values")
    add("--times", metavar="COLUMN", help="in a list of records, the observation that set each")
    add("--kind", choices=["upper", "lower"], help="upper, unless every value is a lower record")
    add("--k", type=int, default=1, help="follow the k-th best value")
    add("--series", action="store_true", help="the values are a series even if each is a record")
    add("--steps", type=int, default=3, help="how many records ahead (default 3)")
    add("--prob", type=float, default=0.95, help="the intervals' probability (default 0.95)")
    add("--calibrate", action="store_true", help="give intervals their frequentist coverage")
    command.set_defaults(event=None)


def _add_data(command: argparse.ArgumentParser) -> None:
    command.add_argument("data", help="a file, or the name of a shipped data set")
    columns = command.add_argument_group("columns of a file")
    columns.add_argument("--time", metavar="COLUMN", help="the times")
    columns.add_argument("--event", metavar="COLUMN", help="1 for failed, 0 for still running")


def _add_model(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--family", default="burr12", help="burrx, burr12 (default), obbx, bmw, ..."
    )
    command.add_argument("--method", default="bayes", help="bayes (default), mle, ...")


def _add_common(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--fixed",
        type=_assignments,
        action="extend",
        default=[],
        metavar="NAME=VALUE",
        help="hold a parameter; repeat it, or separate several with commas",
    )
    command.add_argument("--seed", type=int, help="makes the result repeatable")
    command.add_argument("--plot", metavar="FILE", help="write a picture (.png, .pdf or .svg)")
