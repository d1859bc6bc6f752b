"""The units of a fleet: their ages, their numbers and their covariates."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesburr.common import limits
from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.checks import numbers
from bayesburr.common.errors import InputError, unknown
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting
from bayesburr.observations import Sample, require_one_unit
from bayesburr.observations.contents import contents
from bayesburr.observations.covariates import as_table
from bayesburr.results.findings import Findings

_EXAMPLE = "units={'time': [0, 500], 'counts': [200, 80]}"
_COUNTS = re.compile(r"(.*[ _])?(counts?|qty|quantity|freq|frequency|units)|n|number|weights")
_FLAGS = ("event", "failed", "censored", "status")


class Fleet(NamedTuple):
    """Rows of units that are alike."""

    age: Floats
    counts: Floats
    setting: Setting | None

    def at(self, rows: Indices) -> "Fleet":
        return Fleet(self.age[rows], self.counts[rows], self.setting and self.setting[rows])

    @property
    def groups(self) -> Indices:
        """A number that two rows share if they share every group's effect."""
        codes = self.setting.codes.values() if self.setting else ()
        return _numbered([np.zeros(len(self.age)), *codes])

    def merged(self) -> "Fleet":
        columns = self.setting.columns.values() if self.setting else ()
        which = _numbered([self.age, self.groups, *columns])
        first = np.unique(which, return_index=True)[1]
        return self.at(first)._replace(counts=np.bincount(which, self.counts))


def _numbered(columns: list[Any]) -> Indices:
    table = pd.DataFrame(np.column_stack(columns))
    return table.groupby(list(table), sort=False).ngroup().to_numpy()


def fleet_of(found: Findings, units: Any) -> Fleet:
    own = units is None
    if isinstance(units, Sample):
        require_one_unit([found.task.data, units])
    given = (
        _survivors(found.task.data if own else units) if own or isinstance(units, Sample) else None
    )
    age, count, table = given or _listed(found, units)
    if not (np.isfinite(age) & (age >= 0)).all():
        raise InputError("The ages of units are finite numbers, 0 or more, in the data's unit.")
    if not ((count >= 0) & (count == np.rint(count))).all():
        raise InputError(f"Failures are counted among whole units. Give them, as in {_EXAMPLE}.")
    limits.within(
        "The number of units", float(count.sum()), limits.ROWS, "Predict for a part of them."
    )
    if not count.any():
        raise InputError(f"There is no running unit that could fail. Give some, as in {_EXAMPLE}.")
    age, count, table = age[count > 0], count[count > 0], table[count > 0]
    if not isinstance(found.family, Regression):
        return Fleet(age, count, None).merged()
    if found.setting and not own:
        if twice := [name for name in found.setting.values if name in table]:
            raise InputError(f"Both at() and units give {twice[0]}. Leave it out of one of them.")
        table = table.assign(**found.setting.values)
    fleet = Fleet(age, count, found.settings(table))
    return (_those_at(fleet, found.setting) if found.setting and own else fleet).merged()


def _survivors(sample: Any) -> tuple[Floats, Floats, pd.DataFrame]:
    if not isinstance(sample, Sample):
        raise InputError(f"Records have no running units. Give some, as in {_EXAMPLE}.")
    rows, table = contents(sample).given, sample.covariates
    running = rows.right_censored
    if (running & rows.cut_off).any():
        raise InputError(
            f"These survivors are known to fail by their cutoff. Give a fleet, as in {_EXAMPLE}."
        )
    table = pd.DataFrame(index=range(len(rows))) if table is None else table
    return rows.lower[running], rows.count[running], table[running]


def _listed(found: Findings, units: Any) -> tuple[Floats, Floats, pd.DataFrame]:
    if not (isinstance(units, Mapping) or hasattr(units, "columns")):
        if numbers(units).ndim != 1:
            raise InputError(f"units is a list of ages, a Sample, or a table, as in {_EXAMPLE}.")
        units = {"time": numbers(units)}
    table = as_table(units)
    known = ["time", "counts", *getattr(found.family, "covariates", ())]
    # A misspelt "counts" would quietly shrink the fleet. A table may hold anything else.
    for name in set(table) - set(known):
        if isinstance(units, Mapping) or _COUNTS.fullmatch(str(name).lower()):
            raise unknown("column of units", name, known)
        if str(name).lower() in _FLAGS and table[name].nunique() > 1:
            raise InputError(
                f"Every row of units counts as running, but {name!r} suggests that some have "
                "failed. Keep only the running ones, or drop that column."
            )
    if "time" not in table:
        raise InputError(f"units needs each unit's age under 'time', as in {_EXAMPLE}.")
    count = numbers(table["counts"]) if "counts" in table else np.ones(len(table))
    return numbers(table["time"]), count, table


def _those_at(fleet: Fleet, setting: Setting) -> Fleet:
    assert fleet.setting
    if not len(rows := np.flatnonzero(fleet.setting.matches(setting))):
        raise InputError(f"No survivor is at {setting}. Give units, as in {_EXAMPLE}.")
    return fleet.at(rows)
