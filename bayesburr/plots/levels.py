"""A regression's data, divided by a covariate or moved to one setting, each part with its law."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import at_level, level_at, parts
from bayesburr.families.namespace import NUMPY
from bayesburr.model.regression.pool import Pool
from bayesburr.model.regression.setting import Setting, laws_at
from bayesburr.observations.contents import sample_of
from bayesburr.observations.covariates import spelt_level
from bayesburr.observations.rows import Rows
from bayesburr.observations.windows import in_rows
from bayesburr.plots.windowing import in_its_window
from bayesburr.results.findings import Findings
from bayesburr.results.table import number

MOST_LEVELS = 8
_BINS = 3
_POOLED, _POOLED_WITH_GROUPS = 24, 5  # the settings that stand for a part that has more
_OWN_DATA = 5  # units: with fewer at a setting, all the data are moved to it
_GRID = 400


def rows_of(found: Findings) -> Rows:
    return found.rows[found.rows.count > 0]


def central_laws(found: Findings, setting: Setting) -> Distribution:
    family, values, _ = parts(found.central())
    return laws_at(setting.of_any_group, found.family, family, values)


def scores(found: Findings) -> Floats:
    """For each row, the log of a time that orders the rows' laws from short-lived to long."""
    rows, (family, values, _) = rows_of(found), parts(found.central())
    regression = found.model.regression
    plain = {**values, **{effect.name: np.zeros(effect.size) for effect in regression.effects}}
    laws = Distribution(*family.in_rows(NUMPY, plain, rows.setting))
    level = np.median(level_at(laws, rows.time))
    with np.errstate(divide="ignore"):
        return np.broadcast_to(np.log(at_level(laws, level)), len(rows))


def typical(found: Findings) -> dict[str, Any]:
    """The covariates of the unit whose life is the middle one."""
    order, count = np.argsort(scores(found), kind="stable"), rows_of(found).count
    row = order[np.searchsorted(count[order].cumsum(), count.sum() / 2)]
    return (
        found.covariates.iloc[[row]][found.model.regression.columns].to_dict("records")[0]
        if found.model.regression.columns
        else {}
    )


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def divided(found: Findings, by: str | None) -> dict[str, Flags]:
    """The rows of each level, by its label. A covariate with many values is cut into three."""
    table, family = found.covariates, found.model.regression
    if by is not None and by not in table:
        raise unknown("covariate", by, table)
    few = [name for name in family.covariates if table[name].nunique() <= MOST_LEVELS]
    if (
        by is None
        and family.columns
        and len(table[family.columns].drop_duplicates()) <= MOST_LEVELS
    ):
        names = family.columns
    else:
        numeric = [name for name in family.columns if is_numeric(table[name])]
        if not (names := [by] if by else (few or numeric)[:1]):
            return {"all units": np.ones(len(table), bool)}
    column = table[names[0]]
    if len(names) == 1 and column.nunique() > MOST_LEVELS:
        if not is_numeric(column):
            raise InputError(f"{names[0]} has too many levels to draw apart. Try 'effects'.")
        bins = pd.qcut(column, _BINS, labels=False, duplicates="drop")
        spans = column.groupby(bins).agg(["min", "max"]).itertuples()
        return {
            f"{names[0]} {number(low, 3)} to {number(high, 3)}": (bins == code).to_numpy()
            for code, low, high in spans
        }
    groups = table.groupby(names, observed=True).ngroup().to_numpy()
    cells = (groups == code for code in range(groups.max() + 1))
    return {_label(table[names].iloc[[cell.argmax()]]): cell for cell in cells}


def _label(row: pd.DataFrame) -> str:
    return ", ".join(f"{name} = {spelt_level(row[name].tolist()[0])}" for name in row)


def of_part(found: Findings, chosen: Flags) -> Findings:
    """The fit of a unit drawn from these rows, beside them."""
    table, rows, family = found.covariates[chosen], rows_of(found)[chosen], found.model.regression
    named = [
        name for name in family.covariates if name in family.columns or table[name].nunique() == 1
    ]
    most = _POOLED_WITH_GROUPS if family.effects else _POOLED
    places, counts = _standing_for(rows, scores(found)[chosen], most)
    setting = Pool.over(found.settings(table[named].iloc[places]), counts)
    return _beside(found.at(setting), rows)


def _standing_for(rows: Rows, scores: Floats, most: int) -> tuple[Indices, Floats]:
    """At most so many rows, and the number of units for which each stands."""
    _, first, which = np.unique(scores, return_index=True, return_inverse=True)
    counts = np.bincount(which, rows.count)
    if len(first) <= most:
        return first, counts
    middles = np.searchsorted(counts.cumsum(), (np.arange(most) + 0.5) / most * counts.sum())
    return first[middles], np.ones(most)


def _beside(found: Findings, rows: Rows) -> Findings:
    plain = rows.changed(setting=0.0, cause=0.0)
    shown = sample_of(plain, found.task.data.unit, name=found.task.data.name)
    return in_its_window(replace(found, shown=shown))


def at_its_setting(found: Findings) -> tuple[Findings, bool]:
    """The fit beside the units at its setting; or, if those are few, beside all, moved to it."""
    setting = found.setting
    assert setting
    table, rows = found.covariates, rows_of(found)
    theirs = found.settings(table)
    member = np.all([theirs.codes[n] == code for n, code in setting.codes.items()], axis=0)
    member = np.broadcast_to(member, len(rows))
    own = theirs.matches(setting)
    if rows.total(own) >= _OWN_DATA or (own == member).all():
        return _beside(found, rows[own]), False
    return _beside(found, moved(found, rows[member], central_laws(found, setting))), True


def moved(found: Findings, rows: Rows, law: Distribution) -> Rows:
    """Rows at the times that are to one `law` what theirs are to their own laws."""
    own, names = in_rows(found.central(), rows), ("lower", "upper", "entry", "cutoff")
    ends = np.array([getattr(rows, name) for name in names])
    levels, inside = level_at(own, ends), (ends > 0) & (ends < np.inf)
    known = levels[inside & np.isfinite(levels)]
    grid = np.linspace(known.min(), known.max(), _GRID)
    with np.errstate(divide="ignore"):
        log_times = np.log(at_level(law, grid))
    reached = np.isfinite(log_times)  # a law with a cured share reaches only so far
    times = np.where(inside, np.exp(np.interp(levels, grid[reached], log_times[reached])), ends)
    return rows.changed(**dict(zip(names, times, strict=True)))
