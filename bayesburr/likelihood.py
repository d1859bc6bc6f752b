"""The one likelihood: rows and a law give a log-likelihood, under NumPy or PyTensor.

A row contributes the log probability of what was seen, less that of the window in which it
could have been seen. Each of those is one of four kinds of term, so a data set becomes at most
four vectorised calls whatever its mix of censoring and truncation.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from bayesburr.families import Family
from bayesburr.families.logspace import log_mass_between
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.observations.rows import Rows

# law(function, x) gives "logpdf", "logsf", "logcdf" or "level" at positive finite times.
Law: TypeAlias = Callable[[str, Array], Array]

BLOCK = 16_384  # values a NumPy call: temporaries of this size stay in the processor's cache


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
    index = np.flatnonzero(rows.exact & (rows.count > 0))
    exact = [Term("logpdf", (rows.lower[index],), rows.count[index], index)] if index.size else []
    lower, upper = np.maximum(rows.lower, rows.entry), np.minimum(rows.upper, rows.cutoff)
    return exact + _mass_terms(lower, upper, np.where(rows.exact, 0.0, rows.count))


def window_terms(rows: Rows) -> list[Term]:
    """The terms that allow for truncation; their weights are negative."""
    return _mass_terms(rows.entry, rows.cutoff, -rows.count)


def _mass_terms(lower: Array, upper: Array, weight: Array) -> list[Term]:
    above, below = (lower > 0) & (weight != 0), (upper < np.inf) & (weight != 0)
    kinds = [
        ("logsf", above & ~below, [lower]),
        ("logcdf", below & ~above, [upper]),
        ("between", above & below, [lower, upper]),
    ]
    return [
        Term(kind, tuple(end[where] for end in ends), weight[where], np.flatnonzero(where))
        for kind, where, ends in kinds
        if where.any()
    ]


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
    """The log-likelihoods of a batch of data sets, for many parameter values at once.

    Terms of a kind are joined, and padded with zero weights to one length across the batch.
    """

    def __init__(self, batch: Sequence[Rows]) -> None:
        self.offset = np.array([rows.offset.sum() for rows in batch])
        terms = [seen_terms(rows) + window_terms(rows) for rows in batch]
        kinds = dict.fromkeys(term.kind for own in terms for term in own)
        self.terms = [
            _stacked([[term for term in own if term.kind == kind] for own in terms], batch)
            for kind in kinds
        ]
        self.size = sum(term.weight.shape[1] for term in self.terms)

    def __call__(self, family: Family, params: Parameters, which: Array) -> Array:
        """Log-likelihoods of shape (p, m) for parameters of shape (p, m, 1) and p data sets."""
        points = max(np.size(value) for value in params.values())
        return self.under(law_of(NUMPY, family, params), which, max(BLOCK // points, 1024))

    def under(self, law: Law, which: Array, block: int = BLOCK) -> Array:
        total = self.offset[which, None]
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


def _stacked(terms: list[list[Term]], batch: Sequence[Rows]) -> Term:
    """One term with a row for each data set, from each one's terms of a kind."""
    model = next(own[0] for own in terms if own)
    width = max(sum(len(term.weight) for term in own) for own in terms)
    times = tuple(np.full((len(batch), width), time[0]) for time in model.times)
    weight = np.zeros((len(batch), width))
    for row, own in enumerate(terms):
        start = 0
        for term in own:
            place = np.s_[row, start : start + len(term.weight)]
            weight[place], start = term.weight, start + len(term.weight)
            for target, time in zip(times, term.times, strict=True):
                target[place] = time
    return Term(model.kind, times, weight, None)
