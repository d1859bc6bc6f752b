"""The ``bayesburr`` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from bayesburr.cli.arguments import parser
from bayesburr.errors import BayesBurrError, BayesBurrWarning


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = parser().parse_args(argv)
    os.environ.setdefault("MPLBACKEND", "agg")
    from bayesburr.cli import commands

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", BayesBurrWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            getattr(commands, arguments.command)(arguments)
        except (BayesBurrError, OSError) as error:
            _say(f"error: {error}")
            return 1
        except KeyboardInterrupt:
            _say("interrupted")
            return 130
    return 0


def _say(message: str) -> None:
    print(f"bayesburr: {message}", file=sys.stderr)
