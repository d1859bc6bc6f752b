"""The ``bayesburr`` command."""

import os
import re
import sys
import warnings
from collections.abc import Sequence

from bayesburr.cli.arguments import COLUMNS, parser
from bayesburr.errors import BayesBurrError, BayesBurrWarning
from bayesburr.text import printable

_OPTIONS = [*COLUMNS, "sheet", "sep", "decimal", "encoding", "layout", "skip", "method", "fixed"]
_KEYWORD = re.compile(rf"(?<= )({'|'.join(_OPTIONS)})=(?=(['\d])?)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = parser().parse_args(argv)
    os.environ.setdefault("MPLBACKEND", "agg")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", BayesBurrWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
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
    message = message.replace("event=False", "--all-failed")
    message = message.replace("drop_missing=True", "--drop-missing")
    message = _KEYWORD.sub(lambda match: f"--{match[1]}{' ' * bool(match[2])}", message)
    print(f"bayesburr: {printable(message)}", file=sys.stderr)
