"""Numbers as they are written: decimal points or commas, with or without thousands marks."""

import re
import string
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesburr.observations.columns import refuse
from bayesburr.observations.rows import Column

MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "<na>", "-", ".", "?"}
# Minitab's star, JMP's dot, dashes, and the lettered dots of SAS and Stata.
MISSING |= {"*", "\u2022", "\u00b7", "--", "\u2013", "\u2014"}
MISSING |= {f".{letter}" for letter in string.ascii_lowercase + "_"}
SIGNS = frozenset("<>\u2264\u2265")
_LONGEST_MISSING = max(map(len, MISSING))
_GAPS = " '\u2019\u00a0\u202f\u2009"  # each may stand between thousands
_OTHER = {".": ",", ",": "."}
_CLOCK = r"\d:\d\d|\d[-/]\d\d?[-/]\d"
_IF_A_DATE = (
    "Dates and durations need other forms: only start=, end= and as_of= take dates. Write an age "
    "or a duration as a plain number, such as of hours."
)
_IF_A_LIMIT = (
    "Correct it: a unit that had not failed by 123 is written 123+, and a value below a limit "
    "<0.5. If the row is a note and no unit, mark any survivors that it speaks of, and leave it "
    "out with skip=."
)


def _pattern(decimal: str) -> re.Pattern[str]:
    point, mark = re.escape(decimal), re.escape(_OTHER[decimal])
    grouped = rf"[1-9]\d{{0,2}}(?:[{mark}{_GAPS}]\d{{3}})+"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    digits = rf"(?:\d+|{grouped}{lakhs})(?:{point}\d*)?|{point}\d+"
    return re.compile(
        rf"[-+\u2212]?(?:(?:{digits})(?:e[-+]?\d+)?|inf(?:inity)?|\u221e)", re.I | re.A
    )


_NUMERAL = {decimal: _pattern(decimal) for decimal in _OTHER}
_AS_PYTHON = {
    decimal: str.maketrans(
        {**dict.fromkeys(other + _GAPS), decimal: ".", "\u2212": "-", "\u221e": "inf"}
    )
    for decimal, other in _OTHER.items()
}


def unflagged(cell: str) -> str:
    """The cell without the mark of a censored value, as in ``123+`` and ``<0.5``."""
    if cell[:1] in SIGNS:
        return cell[1:].removeprefix("=").lstrip() or cell
    return cell[:-1].rstrip() if len(cell) > 1 and cell[-1] == "+" else cell


def readings(cell: str) -> set[str]:
    """The decimal marks under which `cell` is a number."""
    return {decimal for decimal, pattern in _NUMERAL.items() if pattern.fullmatch(cell)}


def is_numeral(cell: Any) -> bool:
    return bool(readings(unflagged(cell))) if isinstance(cell, str) else True


def starts_a_number(cell: Any) -> bool:
    """Whether a cell is a number, or begins as one does: a date, a band, a number with a unit."""
    return is_numeral(cell) or cell[:1].isdigit()


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def missing_among(cells: Sequence[Any]) -> NDArray[np.bool_]:
    """`is_missing` for a long column, asked of each distinct short cell only once."""
    short = {cell for cell in cells if type(cell) is str and len(cell) <= _LONGEST_MISSING}
    absent = set(filter(is_missing, short))
    if not absent:
        return np.zeros(len(cells), bool)
    return np.fromiter(map(absent.__contains__, cells), bool, len(cells))


def shown_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that some of `cells` need, unless others need the other one."""
    found = [readings(unflagged(cell)) for cell in cells if isinstance(cell, str)]
    needed = {marks.pop() for marks in found if len(marks) == 1}
    return needed.pop() if len(needed) == 1 else None


def parse(
    name: str, cells: Sequence[Any], decimal: str | None, elsewhere: str | None, semicolons: bool
) -> Column:
    """Return a column as floats, with NaN for what is missing.

    Without `decimal`, the mark is the one that the column shows, or else the one shown `elsewhere`
    in the file. Cells that are already floats, as in a workbook, pass through.
    """
    column = np.array(cells, object)
    is_text = np.fromiter((type(cell) is str for cell in cells), bool, len(cells))
    values = np.where(is_text, np.nan, column).astype(float)
    written = np.flatnonzero(is_text & ~missing_among(cells))
    texts = column[written].tolist()
    if (plain := _plain(texts, decimal)) is not None:
        values[written] = plain
        return values

    fits = {mark: np.ones(len(cells), bool) for mark in _OTHER}
    for mark, pattern in _NUMERAL.items():
        fits[mark][written] = [pattern.fullmatch(text) is not None for text in texts]
    refuse(
        ~(fits["."] | fits[","]),
        lambda i: (
            f"{name} is {cells[i][:60]!r}, not a number. "
            f"{_IF_A_DATE if re.search(_CLOCK, cells[i]) else _IF_A_LIMIT}"
        ),
    )
    if decimal is None and fits["."].all() and fits[","].all():
        decimal = elsewhere or _unless_ambiguous(name, cells, texts, semicolons)
    mark = decimal or max(_OTHER, key=lambda mark: fits[mark].sum())
    refuse(
        ~fits[mark],
        lambda i: (
            f"{name} is {cells[i]!r}, but the decimal mark here is {mark!r}. Write every number "
            "one way, or set decimal=."
        ),
    )
    values[written] = [float(text.translate(_AS_PYTHON[mark])) for text in texts]
    return values


def _plain(texts: list[str], decimal: str | None) -> list[float] | None:
    """The quick way, for a column whose decimal mark is plain and which has no other marks."""
    joined = "|".join(texts)
    mark = decimal or shown_mark(texts[:1000])
    if not re.fullmatch(rf"[-+|0-9eE{mark or ''}]*", joined) or joined.count("|") >= len(texts):
        return None
    try:
        return list(map(float, joined.replace(",", ".").split("|")))
    except ValueError:
        return None


def _unless_ambiguous(name: str, cells: Sequence[Any], texts: list[str], semicolons: bool) -> str:
    """Every mark here has three digits after it. A point is decimal unless something says not."""
    whole = [text for text in texts if text.isdigit()]
    padded = any("." in text and text.endswith("0") for text in texts)
    points_may_group = semicolons or any(len(text) == 3 or padded for text in whole)
    doubtful = "[,.]" if points_may_group else ","
    refuse(
        np.array([isinstance(c, str) and bool(re.search(rf"\d{doubtful}\d", c)) for c in cells]),
        lambda i: (
            f"{name} is {cells[i]!r}, which may hold decimals or thousands. Name the decimal mark "
            "with decimal='.' or decimal=','."
        ),
    )
    return "."
