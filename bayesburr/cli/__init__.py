"""The ``bayesburr`` command."""

import os
import sys
import warnings
from collections.abc import Sequence
from functools import cache

from bayesburr.cli.arguments import parser
from bayesburr.cli.wording import in_options
from bayesburr.common.errors import BayesBurrError, BayesBurrWarning
from bayesburr.common.text import printable


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = parser().parse_args(argv)
    os.environ.setdefault("MPLBACKEND", "agg")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")

    @cache  # so that nothing is said twice
    def say(message: str) -> None:
        print(f"bayesburr: {printable(in_options(message, arguments))}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", BayesBurrWarning)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            from bayesburr.cli import commands, output

            output.check_destinations(arguments)
            getattr(commands, arguments.command)(arguments)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except (BayesBurrError, OSError, MemoryError) as error:
            say(f"error: {str(error) or 'out of memory'}")
            return 1
        except KeyboardInterrupt:
            say("interrupted")
            return 130
    return 0
