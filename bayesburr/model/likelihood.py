"""The one likelihood: rows and a law give a log-likelihood, under NumPy or PyTensor.

A row contributes the log probability of what was seen, less that of the window in which it
could have been seen. Each of those is one of four kinds of term, so a data set becomes at most
four vectorised calls whatever its mix of censoring and truncation.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from bayesburr.families import Family
from bayesburr.families.logspace import log_mass_between
from bayesburr.families.namespace import BLOCK, NUMPY, Array, Namespace, Parameters
from bayesburr.observations.rows import Rows

# law(function, x) gives "logpdf", "logsf", "logcdf" or "level" at positive finite times.
Law: TypeAlias = Callable[[str, Array], Array]

ONLY = np.zeros(1, dtype=int)  # the `which` of a batch of one data set


class Term(NamedTuple):
    """Log probabilities of one kind, each added `weight` times to the row `index`."""

    kind: str  # "logpdf", "logsf", "logcdf" or "between"
    times: tuple[Array, ...]
    weight: Array
    index: Array

    def values(self, xp: Namespace, law: Law) -> Array:
        if self.kind == "between":
            return log_mass_between(xp, *(law("level", time) for time in self.times))
        return law(self.kind, *self.times)


def law_of(xp: Namespace, family: Family, params: Parameters) -> Law:
    return lambda function, x: getattr(family, function)(xp, x, **params)


def seen_terms(rows: Rows) -> list[Term]:
    """The terms for what was seen."""
    exact = rows.exact
    terms = _term("logpdf", exact & (rows.count > 0), [rows.lower], rows.count)
    if exact.all():
        return terms
    lower, upper = np.maximum(rows.lower, rows.entry), np.minimum(rows.upper, rows.cutoff)
    return terms + _mass_terms(lower, upper, np.where(exact, 0.0, rows.count))


def window_terms(rows: Rows) -> list[Term]:
    """The terms that allow for truncation; their weights are negative."""
    return _mass_terms(rows.entry, rows.cutoff, -rows.count)


def _mass_terms(lower: Array, upper: Array, weight: Array) -> list[Term]:
    above, below = (lower > 0) & (weight != 0), (upper < np.inf) & (weight != 0)
    return [
        *_term("logsf", above & ~below, [lower], weight),
        *_term("logcdf", below & ~above, [upper], weight),
        *_term("between", above & below, [lower, upper], weight),
    ]


def _term(kind: str, where: Array, ends: list[Array], weight: Array) -> list[Term]:
    """The term of the rows `where`, if there are any."""
    if not where.any():
        return []
    if where.all():
        return [Term(kind, tuple(ends), weight, np.arange(where.shape[-1]))]
    # Each data set's own rows come first; the rest is padding, of weight zero.
    index = np.argsort(~where, axis=-1, kind="stable")[..., : where.sum(axis=-1).max()]

    def chosen(column: Array, padding: float) -> Array:
        return np.take_along_axis(np.where(where, column, padding), index, axis=-1)

    return [Term(kind, tuple(chosen(end, 1.0) for end in ends), chosen(weight, 0.0), index)]


def pointwise(rows: Rows, family: Family, params: Parameters) -> Array:
    """Each row's log-likelihood, along a new last axis of the parameters."""
    columns = {name: np.asarray(value)[..., None] for name, value in params.items()}
    total = np.zeros(np.broadcast_shapes(len(rows), *map(np.shape, columns.values())))
    with np.errstate(all="ignore"):
        for term in seen_terms(rows) + window_terms(rows):
            total[..., term.index] += term.weight * term.values(
                NUMPY, law_of(NUMPY, family, columns)
            )
    return total + rows.offset


class Likelihood:
    """The log-likelihoods of a batch of data sets, for many parameter values at once."""

    def __init__(self, rows: Rows) -> None:
        batch = rows.as_batch()
        self.offset = batch.offset.sum(axis=1)
        terms = seen_terms(batch) + window_terms(batch)
        kinds = dict.fromkeys(term.kind for term in terms)
        self.terms = [_joined([term for term in terms if term.kind == kind]) for kind in kinds]

    @property
    def size(self) -> int:
        """The number of points at which each data set's law is evaluated."""
        return max(sum(term.weight.shape[1] for term in self.terms), 1)

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        """Log-likelihoods of shape (p, m) for parameters of shape (p, m, 1) and p data sets."""
        points = max(np.size(value) for value in params.values())
        total = self.total(law_of(NUMPY, family, params), which, max(BLOCK // points, 1024))
        return total + self.offset[which, None]

    def total(self, law: Law, which: Array, block: int = BLOCK) -> Array:
        """The weighted sum of the terms under any law, without the offset."""
        total = np.zeros((len(which), 1))
        for term in self.terms:
            for start in range(0, term.weight.shape[1], block):
                part = np.s_[which, None, start : start + block]
                times = tuple(time[part] for time in term.times)
                values = term._replace(times=times).values(NUMPY, law)
                weight = term.weight[part]
                if not weight.all():
                    values = np.where(weight == 0, 0.0, values)
                total = total + np.vecdot(values, weight)
        return total


def _joined(terms: list[Term]) -> Term:
    columns = zip(*((term.weight, *term.times) for term in terms), strict=True)
    weight, *times = (np.concatenate(column, axis=1) for column in columns)
    return Term(terms[0].kind, tuple(times), weight, None)
