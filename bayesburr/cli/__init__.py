"""The ``bayesburr`` command."""

import ast
import os
import re
import shlex
import sys
import warnings
from collections.abc import Sequence
from functools import cache

from bayesburr.cli.arguments import COLUMNS, parser
from bayesburr.common.errors import BayesBurrError, BayesBurrWarning
from bayesburr.common.text import printable

_OPTIONS = [*COLUMNS, "sheet", "sep", "decimal", "encoding", "layout", "skip", "method", "fixed"]
_OPTIONS += ["failure_code", "resolution", "unit", "as_of", "dayfirst", "ignore"]
_KEYWORD = re.compile(rf"(?<![^ ])({'|'.join(_OPTIONS)})=(?=(['\"\d])?)")
_INTERVAL = re.compile("kind='(wald|profile|calibrated|bootstrap|exact)'")
_LIST = re.compile(r"(ignore|skip)=(\[.*?\])(?=\.)")
_SWITCHES = {"event=False": "--all-failed", "drop_missing=True": "--drop-missing"}
_SWITCHES |= {"dayfirst=True": "--dayfirst", "dayfirst=False": "--no-dayfirst"}
_SWITCHES |= {"calibrate=True": "--calibrate", "ask fit.given()": "add --reported"}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = parser().parse_args(argv)
    os.environ.setdefault("MPLBACKEND", "agg")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", BayesBurrWarning)
        once = cache(_say)
        warnings.showwarning = lambda message, *_, **__: once(f"warning: {message}")
        try:
            from bayesburr.cli import commands, output

            output.check_destinations(arguments)
            getattr(commands, arguments.command)(arguments)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except (BayesBurrError, OSError, MemoryError) as error:
            _say(f"error: {str(error) or 'out of memory'}")
            return 1
        except KeyboardInterrupt:
            _say("interrupted")
            return 130
    return 0


def _say(message: str) -> None:
    """Tell the user, with Python's keywords spelt as the shell's options."""
    for keyword, switch in _SWITCHES.items():
        message = message.replace(keyword, switch)
    message = _INTERVAL.sub(r"--interval \1", message)
    message = _LIST.sub(_listed, message)
    message = _KEYWORD.sub(lambda m: f"--{m[1].replace('_', '-')}{' ' * bool(m[2])}", message)
    print(f"bayesburr: {printable(message)}", file=sys.stderr)


def _listed(match: re.Match[str]) -> str:
    try:
        return f"--{match[1]} {shlex.quote(','.join(map(str, ast.literal_eval(match[2]))))}"
    except (SyntaxError, ValueError):  # a file's own text
        return match[0]
