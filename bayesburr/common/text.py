"""Keeping users' text as text, wherever it is shown."""

import re
from html import escape
from typing import Any

# Control characters, and those that reorder a line.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

# Reports and the shell reword this advice, and the shell's help must import nothing heavy.
USE_A_PROFILE = "Use kind='profile', which is interval's default here."


def printable(text: object) -> str:
    """Text that a terminal shows and does not obey."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def spreadsheet_cell(value: Any) -> Any:
    """A value that a spreadsheet will not take for a formula."""
    if not isinstance(value, str):
        return value
    return "'" * (value.lstrip()[:1] in tuple("=+-@")) + printable(value)


def notebook_html(title: str, body: str) -> str:
    # The classes keep MathJax from reading users' dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong>{body}</div>'
    )


def without_slashes(name: str) -> str:
    """A variable's name for netCDF and xarray, to which a slash would be a path."""
    return name.replace("/", "\N{DIVISION SLASH}")
