"""What the values are called, and in which unit, for axes and sentences."""

import re
from typing import Any, NamedTuple

import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.observations.durations import SECONDS

_BRACKETED = re.compile(r"(.*?)\s*(?:\(([^()]+)\)|\[([^\[\]]+)\])")
_COUNTED = {*SECONDS, "cycles", "km", "kilometres", "kilometers", "miles", "revolutions"}
_WEAR = r"\b(h|hrs?|km|(hour|minute|day|week|month|year|cycle|mile|kilomet[er]+|revolution)s?)\b"
_LIFE = r"\b(life(time|span)?s?|lives|surviv\w*|fail\w*|rupture|ttf)\b"
_NO_LIFE = r"claim|loss|cost|paid|amount|price|flood|flow|rain|strength|stress|load|/|\bper\b"


class Measure(NamedTuple):
    """What was measured, and its unit. Either may be unknown."""

    name: str | None
    unit: str | None

    @classmethod
    def of(cls, data: Any) -> "Measure":
        """The data's own `unit` comes first, and then one that their `name` states."""
        name, unit = checked_name(data.name), data.unit
        if name is None:
            return cls("time" if unit in SECONDS else None, unit)
        if name.casefold() == (unit or "").casefold() or (not unit and name.lower() in _COUNTED):
            return cls(None, unit or name.lower())
        if found := _BRACKETED.fullmatch(name):
            stated = (found[2] or found[3]).strip()
            if not unit or unit.casefold().startswith(stated.casefold()):
                return cls(found[1] or None, unit or stated)
        return cls(name, unit)

    @property
    def names_a_life(self) -> bool:
        name, unit = ((text or "").lower().replace("_", " ") for text in (self.name, self.unit))
        if re.search(_NO_LIFE, f"{name} {unit}"):
            return False
        return bool(re.search(_WEAR, unit or name) or re.search(_LIFE, name))

    @property
    def is_vague(self) -> bool:
        return not self.unit and (self.name or "").lower() in ("", "t", "time", "age")

    @property
    def may_be_a_life(self) -> bool:
        """Whether "failed" and "survival" suit the axes, as they do not for claims or floods."""
        return self.names_a_life or self.is_vague

    @property
    def per_unit(self) -> str | None:
        unit = self.unit
        return unit and f"per {unit.removesuffix('s') if unit in _COUNTED else unit}"

    def label(self, otherwise: str = "value") -> str:
        if self.name and self.unit:
            return f"{self.name} ({self.unit})"
        return self.name or self.unit or otherwise


def checked_name(name: Any) -> str | None:
    if not (name is None or isinstance(name, str)):
        raise InputError(f"name must be text, such as 'life (h)'; got {name!r}.")
    return " ".join((name or "").split()) or None


def column_name(values: Any) -> str | None:
    """That of a pandas or Polars column, if it is text."""
    if isinstance(values, pd.DataFrame):
        name = values.columns[0] if values.shape[1] == 1 else None
    else:
        name = getattr(values, "name", None)
    return checked_name(name) if isinstance(name, str) else None


def shared_name(first: str | None, second: str | None) -> str | None:
    """The words that two columns' names have in common, as "hours_from" and "hours_to" do."""
    words, others = (re.split(r"[\s_]+", name or "") for name in (first, second))
    return checked_name(" ".join(word for word in words if word in others))
