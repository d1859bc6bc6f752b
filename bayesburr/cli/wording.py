"""The package's messages, with Python's keywords spelt as the shell's options."""

import ast
import re
import shlex
from argparse import Namespace

from bayesburr.cli.arguments import COLUMNS
from bayesburr.common.text import USE_A_PROFILE
from bayesburr.reports.advice import KIND, plain

_OPTIONS = [*COLUMNS, "sheet", "sep", "decimal", "encoding", "layout", "skip", "method", "fixed"]
_OPTIONS += ["failure_code", "resolution", "unit", "as_of", "dayfirst", "ignore", "side"]
_KEYWORD = re.compile(rf"(?<![^ ])({'|'.join(_OPTIONS)})=(?=(['\"\d])?)")
_LIST = re.compile(r"(ignore|skip)=(\[.*?\])(?=\.)")
_SWITCHES = {"event=False": "--all-failed", "drop_missing=True": "--drop-missing"}
_SWITCHES |= {"dayfirst=True": "--dayfirst", "dayfirst=False": "--no-dayfirst"}
_SWITCHES |= {"predict_record(calibrate=True)": "--calibrate"}
_SWITCHES |= {"calibrate=True": "--calibrate", "ask fit.given()": "add --reported"}


def in_options(message: str, arguments: Namespace) -> str:
    """What the command has no option for is put in plain words."""
    message = message.replace(USE_A_PROFILE, plain(USE_A_PROFILE))
    for keyword, switch in _SWITCHES.items():
        message = message.replace(keyword, switch)
    if "interval" in arguments:
        message = KIND.sub(r"--interval \1", message)
    message = _LIST.sub(_listed, message)
    return plain(_KEYWORD.sub(lambda m: f"--{m[1].replace('_', '-')}{' ' * bool(m[2])}", message))


def _listed(match: re.Match[str]) -> str:
    try:
        return f"--{match[1]} {shlex.quote(','.join(map(str, ast.literal_eval(match[2]))))}"
    except (SyntaxError, ValueError):  # a file's own text
        return match[0]
