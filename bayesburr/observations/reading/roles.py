"""What the user says that a file's columns mean."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.observations.reading.covariates import label_of
from bayesburr.observations.reading.numerals import is_numeral
from bayesburr.observations.reading.table import Table, folded

COLUMNS = ["time", "event", "censored", "lower", "upper", "entry", "cutoff", "counts", "group"]
COLUMNS += ["weights", "removed", "start", "end", "cause"]
SETTINGS = ("failure_code", "unit", "resolution", "as_of", "dayfirst")
_COLUMN_OR_VALUE = ("entry", "cutoff", "as_of")
_FORMS = {"time": "time=", "lower": "lower= and upper=", "start": "start= and end="}


@dataclass(frozen=True)
class Roles:
    """The arguments of `read` that describe the data, without those that were left out.

    `offered` names the arguments that the caller has, so that advice keeps to them.
    """

    given: Mapping[str, Any]
    ignore: Any = ()
    drop_missing: bool = False
    offered: Collection[str] = (*COLUMNS, *SETTINGS)

    def __post_init__(self) -> None:
        given = {role: value for role, value in self.given.items() if value is not None}
        object.__setattr__(self, "given", given)
        if {"event", "censored"} <= given.keys():
            raise InputError("Give event= or censored=, not both.")
        if ("lower" in given) != ("upper" in given):
            raise InputError("Intervals need both lower= and upper=.")
        if ("start" in given) != ("end" in given):
            raise InputError("Dates need both start= and end=.")
        if len(forms := [form for role, form in _FORMS.items() if role in given]) > 1:
            raise InputError(f"Give the times one way: {forms[0]}, or {forms[1]}.")
        if given.keys() & {"as_of", "dayfirst"} and "start" not in given:
            raise InputError("as_of= and dayfirst= go with columns of dates, start= and end=.")
        if "failure_code" in given and given.get("event", False) is False:
            raise InputError("failure_code= is a value of the column that event= names. Give both.")

    @property
    def all_failed(self) -> bool:
        return self.given.get("event") is False

    def names(self) -> list[Any]:
        """The names that the header must hold."""
        named = [name for role, name in self._named().items() if not _is_value(role, name)]
        return named + [name for name in self._covariates() if name not in named]

    def _covariates(self) -> list[Any]:
        given = self.given.get("covariates", ())
        several = isinstance(given, Iterable) and not isinstance(given, str)
        names = list(given) if several else [given]
        if isinstance(given, Mapping) or not all(
            type(n) is not bool and np.isscalar(n) for n in names
        ):
            raise InputError("For a file, covariates= names columns, as in ['celsius', 'lot'].")
        return names

    def covariates(self, table: Table) -> dict[str, int]:
        """Each keeps the name by which it was asked for, since a formula will use that."""
        return {label_of(name): table.index(name) for name in self._covariates()}

    def _named(self) -> dict[str, Any]:
        named = {role: self.given.get(role, False) for role in (*COLUMNS, "as_of")}
        return {role: name for role, name in named.items() if name is not False}

    def columns(self, table: Table) -> dict[str, int]:
        names = set(map(folded, table.names))
        return {
            role: table.index(name)
            for role, name in self._named().items()
            if not _is_value(role, name) or folded(name) in names
        }

    def values(self, columns: Collection[str]) -> dict[str, Any]:
        """The arguments that hold for every row."""
        roles = (self.given.keys() & {*SETTINGS, *_COLUMN_OR_VALUE}) - set(columns)
        values = {role: self.given[role] for role in roles}
        for role in roles & {"entry", "cutoff"}:
            if isinstance(text := values[role], str):
                try:
                    values[role] = float(text)
                except ValueError:
                    raise InputError(
                        f"{role}={text!r} is no column's name, nor a plain number such as 1500.5."
                    ) from None
        return values

    def ignored(self, table: Table) -> set[int]:
        if self.ignore is True:
            return set(range(len(table.names)))
        if self.ignore is None or self.ignore is False:
            return set()
        several = isinstance(self.ignore, Iterable) and not isinstance(self.ignore, str)
        return {
            j for name in (self.ignore if several else [self.ignore]) for j in table.places(name)
        }


def _is_value(role: str, given: Any) -> bool:
    if role == "as_of":
        return True
    return role in _COLUMN_OR_VALUE and (not isinstance(given, str) or is_numeral(given))
