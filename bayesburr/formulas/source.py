"""A table's columns as numbers or as levels, with errors that name the column and the row."""

import difflib
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.formulas.tree import Name
from bayesburr.observations.columns import refuse
from bayesburr.observations.covariates import DATES, as_table, spelt_level

Level: TypeAlias = str | int | float | bool
_MOST_LISTED = 12


class Source:
    """The rows of a table that count. The others are never looked at."""

    def __init__(self, table: Any, counted: Floats | None = None) -> None:
        self.table = as_table(table)
        self.kept: Flags | None = None
        self.size = len(self.table)
        if counted is not None:
            if len(counted) != self.size:
                raise InputError(f"There are {self.size} rows of covariates for {len(counted)}.")
            if not (kept := counted > 0).all():
                self.kept, self.size = kept, int(kept.sum())
        self._distinct: dict[str, tuple[Indices, list[Level]]] = {}

    def spread(self, values: Any, filler: Any) -> Any:
        """Values for every row of the table, given those for the rows that count."""
        if self.kept is None:
            return values
        found = np.empty((len(self.kept), *values.shape[1:]), values.dtype)
        found[self.kept], found[~self.kept] = values, filler
        return found

    def refuse(self, bad: Flags, problem: Callable[[int], str]) -> None:
        """Raise for the first bad row, under its number in the whole table."""
        if bad.any():
            refuse(self.spread(bad, False), lambda _: problem(int(bad.argmax())))

    def holds_numbers(self, name: str) -> bool:
        return self._column(name).dtype.kind in "iuf"

    def holds_categories(self, name: str) -> bool:
        return isinstance(self._column(name).dtype, pd.CategoricalDtype)

    def numbers(self, name: str) -> Floats:
        column = self._column(name)
        if column.dtype.kind in "iufb":
            plain = isinstance(column.dtype, np.dtype)
            values = column.to_numpy(float) if plain else column.to_numpy(float, na_value=np.nan)
        else:
            codes, levels = self.distinct(name)
            values = np.array([as_number(level) for level in levels], float)[codes]
            self.refuse(
                np.isnan(values),
                lambda i: f"{name} is {levels[codes[i]]!r}, where the formula needs a number.",
            )
        if not np.isfinite(values).all():
            self._refuse_gaps(name, np.isnan(values))
            self.refuse(np.isinf(values), lambda i: f"{name} is infinite. Correct it.")
        return values

    def distinct(self, name: str) -> tuple[Indices, list[Level]]:
        """Each row's place among the column's values, which are sorted or in their own order."""
        if name not in self._distinct:
            codes, found = pd.factorize(self._column(name), sort=True)
            levels = found.tolist()
            blank = [isinstance(level, str) and not level.strip() for level in levels]
            self._refuse_gaps(name, np.array([*blank, True])[codes])
            self._distinct[name] = codes, levels
        return self._distinct[name]

    def codes(self, name: str, levels: Sequence[Level], advice: str = "") -> Indices:
        """Each row's place among `levels`."""
        codes, found = self.distinct(name)
        places = places_among(levels, found)[codes]
        self.refuse(
            places < 0,
            lambda i: (
                f"{name} is {found[codes[i]]!r}, a level that the fitted data do not have. "
                f"They have {listed(levels)}.{advice}"
            ),
        )
        return places

    def shown(self, name: str, row: int) -> str:
        return spelt_level(self._column(name).iloc[row])

    def _refuse_gaps(self, name: str, gaps: Flags) -> None:
        self.refuse(gaps, lambda i: f"{name} is missing. Fill it in, or leave out the row.")

    def _column(self, name: str) -> pd.Series:
        column = self.table[name if name in self.table.columns else self._respelt(name)]
        kind = column.dtype.kind
        if kind in "mM" or (kind == "O" and infer_dtype(column) in DATES):
            raise InputError(
                f"The covariate {name!r} holds dates or durations, which have no unit. Turn it "
                "into numbers, such as days since a date, or into text for a factor."
            )
        if kind == "c":
            raise InputError(f"The covariate {name!r} holds complex numbers. Give real ones.")
        return column if self.kept is None else column[self.kept]

    def _respelt(self, name: str) -> str:
        """The column whose name differs only in how its accents are encoded."""
        names = list(self.table.columns)
        for each in names:
            if unicodedata.normalize("NFC", each) == unicodedata.normalize("NFC", name):
                return each
        folded = {each.casefold(): each for each in names}
        nearest = difflib.get_close_matches(name.casefold(), folded, n=1)
        nearest = nearest or [each for each in folded if each.startswith(name.casefold())]
        hint = f" Did you mean {Name(folded[nearest[0]])}?" if nearest else ""
        known = f"The covariates given are {listed(names)}." if names else "None was given."
        raise InputError(f"The formula needs the covariate {name!r}.{hint} {known}")


def as_number(level: Level) -> float:
    """NaN for text that is not a number."""
    try:
        return np.nan if isinstance(level, str) and "_" in level else float(level)
    except ValueError:
        return np.nan


def places_among(levels: Sequence[Level], values: Sequence[Level]) -> Indices:
    """The place of each value, or -1. A number or a truth value is the same as its text."""
    exact = {level: place for place, level in enumerate(levels)}
    places = np.array([exact.get(value, -1) for value in values], np.intp)
    if (places < 0).any():
        alike: dict[Level, list[int]] = {}
        for place, level in enumerate(levels):
            alike.setdefault(_meaning(level), []).append(place)
        for index in np.flatnonzero(places < 0).tolist():
            match alike.get(_meaning(value := values[index])):
                # Two texts, such as the lots "01" and "1", are never the same.
                case [place] if not (isinstance(value, str) and isinstance(levels[place], str)):
                    places[index] = place
    return places


def _meaning(level: Level) -> Level:
    if not isinstance(level, str):
        return level
    if (word := level.strip().lower()) in ("true", "false"):
        return word == "true"
    if word.isdecimal() and len(word) < 20:
        return int(word)  # a serial number may have more digits than a float
    return level if np.isnan(number := as_number(level)) else number


def listed(levels: Sequence[Level]) -> str:
    first, rest = levels[:_MOST_LISTED], len(levels) - _MOST_LISTED
    shown = [repr(each) if isinstance(each, str) else spelt_level(each) for each in first]
    return ", ".join(shown) + (f" and {rest:,} more" if rest > 0 else "")
