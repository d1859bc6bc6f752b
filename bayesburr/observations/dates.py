"""Dates in their usual spellings, and the ages that lie between them."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Flags
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.observations.columns import as_one_column, fitted_to, refuse

# English, German, French and Spanish, without accents. Three letters or more name a month.
_MONTHS = [
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
]
# Hours from UTC. R, Stata and the Unix date print these names.
_ZONES = dict(est=-5, edt=-4, cst=-6, cdt=-5, mst=-7, mdt=-6, pst=-8, pdt=-7, bst=1, cet=1, cest=2)
_ZONES |= dict(z=0, utc=0, gmt=0)
_YEAR_LAST = re.compile(r"( \d\d?:\d\d:\d\d(?: [a-z]{3,4})?)( \d{4})$")
_CLOCK = re.compile(
    r"(?:t|:|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?"
    rf"({'|'.join(_ZONES)}|[-+]\d\d(?::?\d\d)?)?$"
)
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(of|de)\b")
_NO_END = 9999  # the year in which databases end what has not ended
_FIRST_SHORT_YEAR = 69  # as in POSIX: 69 is 1969, and 68 is 2068


class Spelling(NamedTuple):
    """What a date would be in each order of its parts; None where that is no date."""

    day_first: datetime | None = None
    month_first: datetime | None = None
    year_first: datetime | None = None


def spelling(value: Any) -> Spelling:
    if isinstance(value, date | np.datetime64):
        text = value.isoformat() if isinstance(value, date) else pd.Timestamp(value).isoformat()
    else:
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:80])).casefold()
    clock = _CLOCK.search(text := _YEAR_LAST.sub(r"\2\1", text.strip()))
    day = _FILLER.sub(" ", text[: clock.start()] if clock else text)
    if re.fullmatch(r"(?:1[89]|2[01]|99)\d{6}", day):
        day = f"{day[:4]}-{day[4:6]}-{day[6:]}"
    parts = re.findall(r"[0-9]+|[a-z]+", day)
    if len(parts) != 3 or re.search(r"[:+]|^-|\d,\d+\.|\.\d+,\d|\de-?\d", day):
        return Spelling()
    a, b, c = parts
    if a.isdigit() and len(a) == 4:
        orders = [(a, b, c)] * 3
    elif a.isalpha() or b.isalpha():
        orders = [(c, a, b) if a.isalpha() else (c, b, a)] * 3
    else:
        orders = [(c, b, a), (c, a, b), (a, b, c)]
    found = {order: _moment(*order, clock) for order in set(orders)}
    return Spelling(*(found[order] for order in orders))


def is_date(value: Any) -> bool:
    return isinstance(value, str) and not value.isdigit() and any(spelling(value))


def _moment(year: str, month: str, day: str, clock: re.Match[str] | None) -> datetime | None:
    if month.isalpha():
        named = [n for n, names in enumerate(_MONTHS, 1) if f" {month}" in f" {names}"]
        month = str(named[0]) if len(named) == 1 and len(month) > 2 else ""
    if len(year) == 2 and year.isdigit():
        year = ("19" if int(year) >= _FIRST_SHORT_YEAR else "20") + year
    hour, minute, second, half, zone = clock.groups("") if clock else ("0", "00", "", "", "")
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    zone = f"{_ZONES[zone]:+03}:00" if zone.isalpha() else zone
    try:
        return datetime.fromisoformat(
            f"{year}-{month:0>2}-{day:0>2}T{hours:02}:{minute}:{second or '00'}{zone}"
        )
    except ValueError:
        return None


def _column(name: str, values: Any) -> Array:
    return np.array(values, object) if isinstance(values, str) else as_one_column(name, values)


class _Dates:
    """A column, with each distinct value spelt out once."""

    def __init__(self, name: str, values: Any, length: int | None) -> None:
        raw = _column(name, values)
        self.name, self.lone = name, raw.ndim == 0
        self.codes, distinct = pd.factorize(fitted_to(name, raw, length))
        self.values = list(distinct)
        self.given = np.array([str(value).strip() != "" for value in self.values], bool)
        self.spellings = [spelling(value) for value in self.values]
        self.refuse(
            [not any(each) for each in self.spellings],
            "not a whole date. Write it with its day, such as 2024-03-31, or format a "
            "spreadsheet's cells as dates; a unit still running has an empty end. Numbers that "
            "are ages go in time= and entry=, or as the ends of intervals in lower= and upper=.",
        )

    def refuse(self, bad: list[bool], problem: str) -> None:
        def said(row: int) -> str:
            return f"{self.name} is {str(self.values[self.codes[row]])[:60]!r}, {problem}"

        rows = np.append(np.array(bad, bool) & self.given, False)[self.codes]
        if self.lone and rows.any():
            raise InputError(said(0))
        refuse(rows, said)

    def allows(self, order: int) -> bool:
        return all(each[order] for each in self.spellings if any(each))

    def moments(self, orders: list[int]) -> list[datetime | None]:
        """The distinct dates, on which all the possible `orders` must agree."""
        readings = [{each[order] for order in orders} for each in self.spellings]
        self.refuse(
            [None in each for each in readings],
            f"which is no date with the {('day', 'month')[orders[0]]} first. Write every date in "
            "one order, with its year in full.",
        )
        self.refuse(
            [len(each) > 1 for each in readings],
            "in which the day could be the month or the year. Say dayfirst=True if the day comes "
            "first, or dayfirst=False if the month does; write a year that comes first in full.",
        )
        return [each.pop() for each in readings]


def _orders(columns: list[_Dates], dayfirst: Any) -> list[int]:
    """The places in `Spelling` that fit every date, or else the one that fits most."""
    if dayfirst is not None:
        if not isinstance(dayfirst, bool | np.bool_):
            raise InputError(f"dayfirst must be True or False; got {dayfirst!r}.")
        return [0 if dayfirst else 1]
    fitting = [order for order in range(3) if all(column.allows(order) for column in columns)]
    if fitting and fitting != [2]:
        return fitting
    return [max((0, 1), key=lambda o: sum(bool(s[o]) for c in columns for s in c.spellings))]


def _instants(columns: Mapping[str, _Dates], dayfirst: Any) -> dict[str, Array]:
    # A date that was typed as an argument tells nothing of the order in the columns.
    shared = _orders([column for column in columns.values() if not column.lone], dayfirst)
    moments = {}
    for name, column in columns.items():
        own = _orders([column], dayfirst) if column.lone else shared
        moments[name] = column.moments([order for order in own if order in shared] or own)
    # The zone of as_of matters only if the units' own dates have one.
    listed = (m for name in moments if name != "as_of" for m in moments[name])
    zone = next((m.tzinfo for m in listed if m and m.tzinfo), None)
    instants = {}
    for name, column in columns.items():
        known = [m if m and m.year != _NO_END else None for m in moments[name]]
        if zone and not column.lone:
            column.refuse(
                [bool(m and not m.tzinfo) for m in known],
                "which has no time zone, though other dates do. Give one to all or to none.",
            )
        if zone:
            known = [m and m.replace(tzinfo=m.tzinfo or zone).astimezone(zone) for m in known]
        known = [m and m.replace(tzinfo=None) for m in known]
        instants[name] = np.array([*known, None], "datetime64[us]")[column.codes]
    return instants


def instants(name: str, values: Any, dayfirst: Any) -> Array:
    """One column of dates."""
    return _instants({"start": _Dates(name, values, len(values))}, dayfirst)["start"]


def ages(start: Any, end: Any, as_of: Any, dayfirst: Any) -> tuple[Array, Flags]:
    """Each unit's age at its end, as a timedelta, and whether it has had no end."""
    if start is None or end is None:
        raise InputError("Dates need both start= and end=.")
    given = {"start": start, "end": end} | ({} if as_of is None else {"as_of": as_of})
    length = max(_column(name, given[name]).size for name in ("start", "end"))
    found = _instants({n: _Dates(n, values, length) for n, values in given.items()}, dayfirst)
    first, last = found["start"], found["end"]
    today, running = found.get("as_of", np.full_like(last, "NaT")), np.isnat(last)
    refuse(np.isnat(first), lambda i: "start is missing. Fill in the date.")
    refuse(
        running & np.isnat(today),
        lambda i: (
            "the unit has no end, so is still running. Give the date up to which such units "
            "have run with as_of=."
        ),
    )
    refuse(
        last.astype("datetime64[D]") > today,
        lambda i: (
            f"the unit ends on {_day(last[i])}, after as_of ({_day(today[i])}). Give the date "
            "on which the data were drawn up."
        ),
    )
    last = np.where(running, today, last)
    refuse(
        last < first,
        lambda i: (
            f"the unit starts on {_day(first[i])}, after {'as_of' if running[i] else 'its end'} "
            f"({_day(last[i])}). Correct the dates, and write their years in full."
        ),
    )
    return last - first, running


def _day(instant: np.datetime64) -> str:
    return str(np.datetime_as_string(instant, "auto"))
