"""Rows as terms of the likelihood.

A row contributes the log probability of what was seen, less that of the window in which it
could have been seen. Each of those is one of four kinds of term, so a data set becomes at most
four vectorised calls whatever its mix of censoring and truncation. A failure whose cause is known
adds the chance of that cause, given when it came.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from bayesburr.families import Family
from bayesburr.families.logspace import log_mass_between
from bayesburr.families.modes import log_share_between
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.observations.rows import Rows

# law(function, x) gives "logpdf", "logsf", "logcdf" or "level" at positive finite times,
# law("log_share", x, cause) the log of a cause's chance, and law("cuts", ...) `Family.cuts`.
Law: TypeAlias = Callable[..., Array]

_NARROW = 0.3  # the width of an interval in log time, against the spread of the failures
_WIDEST = 0.1  # and at most this, since a flat mode's spread hides a steep one


class Term(NamedTuple):
    """Log probabilities of one kind, each added `weight` times to the row `index`."""

    kind: str  # "logpdf", "logsf", "logcdf", "between", "log_share", "wide share" or "narrow share"
    times: tuple[Array, ...]  # for a share, the causes come last
    weight: Array
    index: Array
    setting: Array

    def values(self, xp: Namespace, law: Law) -> Array:
        if self.kind == "between":
            return log_mass_between(xp, *(law("level", time) for time in self.times))
        if self.kind in ("wide share", "narrow share"):
            lower, upper, cause = self.times
            return log_share_between(xp, law, lower, upper, cause, self.kind == "narrow share")
        return law(self.kind, *self.times)


def law_of(xp: Namespace, family: Family, params: Parameters) -> Law:
    return lambda function, *at: getattr(family, function)(xp, *at, **params)


def terms_of(rows: Rows) -> list[Term]:
    """The terms for what was seen, and those, of negative weight, that allow for truncation."""
    exact = rows.exact
    terms = _term(rows, "logpdf", exact & (rows.count > 0), [rows.lower], rows.count)
    if not exact.all():
        lower, upper = np.maximum(rows.lower, rows.entry), np.minimum(rows.upper, rows.cutoff)
        terms += _mass_terms(rows, lower, upper, np.where(exact, 0.0, rows.count))
    if rows.cause.any():
        terms += _cause_terms(rows)
    if rows.late.any() or rows.cut_off.any():
        terms += _mass_terms(rows, rows.entry, rows.cutoff, -rows.count)
    return terms


def _cause_terms(rows: Rows) -> list[Term]:
    known = (rows.cause > 0) & (rows.count > 0) & ~rows.right_censored
    lower, upper = np.maximum(rows.lower, rows.entry), np.minimum(rows.upper, rows.cutoff)
    reach = np.exp(np.minimum(_NARROW * rows.landmarks.failed_spread, _WIDEST))
    wide, ends = upper > lower * np.expand_dims(reach, -1), [lower, upper, rows.cause]
    return [
        *_term(rows, "log_share", known & rows.exact, [rows.lower, rows.cause], rows.count),
        *_term(rows, "wide share", known & wide, ends, rows.count),
        *_term(rows, "narrow share", known & ~(wide | rows.exact), ends, rows.count),
    ]


def _mass_terms(rows: Rows, lower: Array, upper: Array, weight: Array) -> list[Term]:
    above, below = (lower > 0) & (weight != 0), (upper < np.inf) & (weight != 0)
    return [
        *_term(rows, "logsf", above & ~below, [lower], weight),
        *_term(rows, "logcdf", below & ~above, [upper], weight),
        *_term(rows, "between", above & below, [lower, upper], weight),
    ]


def _term(rows: Rows, kind: str, where: Array, ends: list[Array], weight: Array) -> list[Term]:
    """The term of the rows `where`, if there are any."""
    if not where.any():
        return []
    if where.all():
        return [Term(kind, tuple(ends), weight, np.arange(where.shape[-1]), rows.setting)]
    if where.size == where.shape[-1]:  # one data set, which needs no padding
        index = np.flatnonzero(where)
        weight, setting, *ends = (each[..., index] for each in (weight, rows.setting, *ends))
        return [Term(kind, tuple(ends), weight, index.reshape(weight.shape), setting)]
    # Each data set's own rows come first; the rest is padding, of weight zero.
    index = np.argsort(~where, axis=-1, kind="stable")[..., : where.sum(axis=-1).max()]

    def chosen(column: Array, padding: float) -> Array:
        return np.take_along_axis(np.where(where, column, padding), index, axis=-1)

    times, setting = (
        tuple(chosen(end, 1.0) for end in ends),
        np.take_along_axis(rows.setting, index, -1),
    )
    return [Term(kind, times, chosen(weight, 0.0), index, setting)]
