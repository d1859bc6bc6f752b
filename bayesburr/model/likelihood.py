"""The one likelihood under NumPy, for many data sets and parameter values at once."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Self

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import BLOCK, NUMPY, TRACED, Array, Namespace, Parameters
from bayesburr.model.model import Model
from bayesburr.model.terms import Term, terms_of
from bayesburr.observations.rows import Rows

ONLY = np.zeros(1, dtype=int)  # the `which` of a batch of one data set
LOST_DIGITS = 1e9  # truncation subtracts log probabilities, which is noise once they pass this


class Likelihood:
    """The log-likelihoods of a batch of data sets."""

    def __init__(self, rows: Rows) -> None:
        # A cause within an interval takes a quadrature, which equal rows can share.
        costly = rows.cause.any() and not rows.right_censored_at_most
        batch = rows.merged() if costly else rows.as_batch()
        self.offset, terms = batch.offset.sum(axis=1), terms_of(batch)
        self.causes = set(np.unique(rows.cause[rows.count > 0])) if rows.cause.any() else set()
        kinds = dict.fromkeys(term.kind for term in terms)
        self.terms = [_joined([term for term in terms if term.kind == kind]) for kind in kinds]

    @property
    def size(self) -> int:
        """The number of points at which each data set's law is evaluated."""
        return max(sum(term.weight.shape[1] for term in self.terms), 1)

    @property
    def has_windows(self) -> bool:
        """Whether any row is truncated on both sides."""
        return any(term.kind == "between" and (term.weight < 0).any() for term in self.terms)

    def only(self, index: int) -> Self:
        """That of one data set of the batch, without its padding, and without a formula."""
        one = copy(self)
        one.offset, one.terms = self.offset[index, None], []
        for term in self.terms:
            if (real := term.weight[index] != 0).any():
                weight, *times = (each[index, real][None] for each in (term.weight, *term.times))
                one.terms.append(term._replace(times=tuple(times), weight=weight))
        return one

    def __call__(self, model: Model, params: Parameters, which: Array) -> Floats:
        """Log-likelihoods of shape (p, m) for parameters of shape (p, m, 1) and p data sets."""
        block = max(BLOCK // max(np.size(value) for value in params.values()), 1024)
        total = self.total(partial(_log_chances, NUMPY, model, params), which, block)
        return total + self.offset[which, None]

    def traced(self, model: Model, params: Parameters, which: Indices) -> Array:
        """The same for symbols, with one sum for each kind of term."""
        terms = self.blocks(which, self.size)
        sums = (np.vecdot(_log_chances(TRACED, model, params, term), term.weight) for term in terms)
        return sum(sums, self.offset[which, None])

    def total(self, function: Callable[[Term], Array], which: Array, block: int = BLOCK) -> Array:
        """The weighted sum of any function of the terms, without the offset."""
        total = np.zeros((len(which), 1))
        for term in self.blocks(which, block):
            values = function(term)
            if not term.weight.all():
                values = np.where(term.weight == 0, 0.0, values)
            total = total + np.vecdot(values, term.weight)
        return total

    def blocks(self, which: Indices, block: int) -> Iterator[Term]:
        """The terms of some data sets, in pieces of shape (data sets, 1, at most `block`)."""
        for kind, times, weight, _, setting in self.terms:
            for start in range(0, weight.shape[1], block):
                part = np.s_[which, None, start : start + block]
                own = None if setting is None else setting[part]
                yield Term(kind, tuple(time[part] for time in times), weight[part], None, own)


def _log_chances(xp: Namespace, model: Model, params: Parameters, term: Term) -> Array:
    """A law that makes a window too unlikely is ruled out, or a search would climb the noise."""
    values = model.log_chances(xp, params, term)
    if not (window := term.weight < 0).any():
        return values
    return xp.where(values < np.where(window, -LOST_DIGITS, -np.inf), np.inf, values)


def _joined(terms: list[Term]) -> Term:
    columns = zip(*((term.weight, term.setting, *term.times) for term in terms), strict=True)
    weight, setting, *times = (np.hstack(column) if terms[1:] else column[0] for column in columns)
    return Term(
        terms[0].kind, tuple(times), weight, None, setting.astype(int) if setting.any() else None
    )
