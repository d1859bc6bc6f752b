"""A formula together with what it has learnt from the data: levels, knots and means."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import prod
from typing import Any, Self

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.common.errors import InputError
from bayesburr.formulas import factors
from bayesburr.formulas.coding import Product, coded, matrix_of
from bayesburr.formulas.expansion import Formula, parsed
from bayesburr.formulas.factors import Categorical, Factor, Numeric
from bayesburr.formulas.groupings import Grouping
from bayesburr.formulas.rank import require_full_rank
from bayesburr.formulas.source import Level, Source
from bayesburr.formulas.tree import Call, Name, Node, columns_in
from bayesburr.observations.covariates import spelt_level


@dataclass(frozen=True, repr=False)
class Terms:
    """The recipe for a matrix with a column for each coefficient, and none for the intercept.

    Wherever `counted` is taken, it holds each row's count, and rows of count 0 are not looked at.

    Examples
    --------
    >>> table = {"age": [30, 40, 50, 70], "group": ["Good", "Poor", "Good", "Poor"]}
    >>> terms, matrix = Terms.learn("age + group", table, np.ones(4))
    >>> terms.names
    ('age', 'group[Poor]')
    >>> terms.matrix({"group": "Poor", "age": 45})
    array([[45.,  1.]])
    """

    text: str
    groupings: tuple[Grouping, ...]
    _factors: tuple[Factor, ...]  # one for each that the text spells, in its order
    _terms: tuple[tuple[Factor, ...], ...]
    _products: tuple[Product, ...]

    @classmethod
    def learn(cls, text: str, table: Any, counted: Floats) -> tuple[Self, Floats]:
        """Return the terms and their matrix, in which a row of count 0 is the reference."""
        formula, counted = parsed(text), np.asarray(counted, float)
        source = Source(table, counted)
        if not source.size:
            raise InputError("A formula needs at least one row whose count is not zero.")
        counts = counted if source.kept is None else counted[source.kept]
        found = [factors.learnt(node, source, counts) for node in _nodes(formula)]
        groupings = tuple(Grouping.learn(columns, source) for columns in formula.groupings)
        terms = cls._of(text, tuple(factor for factor, _ in found), groupings)
        terms._require_separate_groupings(source.table, counted)
        columns = terms._columns_of(dict(found), source)
        require_full_rank(columns, terms.names)
        return terms, terms._by_row(columns, source)

    @classmethod
    def _of(cls, text: str, found: tuple[Factor, ...], groupings: tuple[Grouping, ...]) -> Self:
        formula = parsed(text)
        by_node = dict(zip(_nodes(formula), found, strict=True))
        terms = tuple(tuple(dict.fromkeys(by_node[n] for n in term)) for term in formula.terms)
        for one, other in combinations([f for f in found if isinstance(f, Categorical)], 2):
            if one.node == other.node and one != other:
                raise InputError(
                    f"{one.label} has two reference levels in the formula. Write it the same way "
                    "in every term."
                )
        made = cls(text, groupings, found, terms, coded(terms))
        if twice := [name for name in made.names if made.names.count(name) > 1]:
            raise InputError(f"Two coefficients would be named {twice[0]!r}. Rename a column.")
        return made

    @cached_property
    def names(self) -> tuple[str, ...]:
        names = {factor: factor.names for factor in self._factors}
        return tuple(":".join(names[f][i] for f, i in each) for each in self._products)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the table that the matrix needs; groupings name their own."""
        return tuple(dict.fromkeys(name for f in self._factors for name in columns_in(f.node)))

    @property
    def levels(self) -> dict[str, tuple[Level, ...]]:
        """The levels of each column that is used as a factor, the reference first."""
        return {
            each.node.name: each.levels
            for each in self._factors
            if isinstance(each, Categorical) and isinstance(each.node, Name)
        }

    @property
    def kinds(self) -> tuple[str, ...]:
        """Of each column: "level" for an indicator, "arrhenius" for that alone, or "number"."""
        return tuple(map(_kind, self._products))

    @property
    def reference(self) -> Floats:
        """The row with each numeric factor at its mean, and each other at its first level."""
        return np.array(
            [
                prod(f.means[i] if isinstance(f, Numeric) else i == 0 for f, i in each)
                for each in self._products
            ],
            float,
        )

    def matrix(self, table: Any, counted: Floats | None = None) -> Floats:
        """Return a row for each of the table's."""
        source = Source(table, counted)
        values = {factor: factor.values(source) for factor in self._factors}
        return self._by_row(self._columns_of(values, source), source)

    def cells(self, table: Any, counted: Floats | None = None) -> list[tuple[str, Flags]]:
        """Return a label and the rows of each occupied cell of each purely categorical term."""
        source = Source(table, counted)
        found = []
        for term in self._categorical_terms():
            codes = [factor.values(source) for factor in term]
            for cell in product(*(range(len(factor.levels)) for factor in term)):
                rows = np.all([c == i for c, i in zip(codes, cell, strict=True)], axis=0)
                if rows.any():
                    pairs = zip(term, cell, strict=True)
                    label = ", ".join(f"{f.label} = {spelt_level(f.levels[i])}" for f, i in pairs)
                    found.append((label, source.spread(rows, False)))
        return found

    def to_dict(self) -> dict[str, Any]:
        return {
            "text": self.text,
            "factors": [factors.encoded(factor) for factor in self._factors],
            "groupings": [[list(column) for column in each.members] for each in self.groupings],
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """The text is parsed anew, so a file can ask for no more than a call can."""
        try:
            formula = parsed(saved["text"])
            found = zip(_nodes(formula), saved["factors"], strict=True)
            groups = zip(formula.groupings, saved["groupings"], strict=True)
            return cls._of(
                saved["text"],
                tuple(factors.decoded(node, each) for node, each in found),
                tuple(Grouping(names, tuple(map(tuple, each))) for names, each in groups),
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The saved formula is damaged: {error!r}.") from None

    def __repr__(self) -> str:
        return f"Terms({self.text!r})"

    def _columns_of(self, values: Mapping[Factor, Any], source: Source) -> Floats:
        columns = matrix_of(self._products, values, source.size)
        if any(len(each) > 1 for each in self._products):
            bad = ~np.isfinite(columns)
            source.refuse(
                bad.any(axis=0),
                lambda i: f"{self.names[bad[:, i].argmax()]} overflows. Use larger units.",
            )
        return columns

    def _by_row(self, columns: Floats, source: Source) -> Floats:
        if source.kept is None:
            return np.ascontiguousarray(columns.T)
        return source.spread(columns.T, self.reference)

    def _categorical_terms(self) -> list[tuple[Categorical, ...]]:
        kept = [tuple(f for f in term if isinstance(f, Categorical)) for term in self._terms]
        return list(dict.fromkeys(term for term in kept if term in self._terms))

    def _require_separate_groupings(self, table: Any, counted: Floats) -> None:
        for grouping, term in product(self.groupings, self._categorical_terms()):
            if set(grouping.columns) <= {factor.label for factor in term}:
                raise InputError(
                    f"{grouping.name} is both a factor and a grouping, and the factor leaves "
                    f"nothing for (1 | {grouping.name}) to explain. Keep one of them."
                )
        for one, other in combinations(self.groupings, 2):
            if (count := len(one.members[0])) == len(other.members[0]):
                pairs = one.codes(table, counted) * count + other.codes(table, counted)
                if len(np.unique(pairs[counted > 0])) == count:
                    raise InputError(
                        f"{one.name} and {other.name} divide the rows into the same groups, so "
                        "their spreads cannot be told apart. Keep one of them."
                    )


def _nodes(formula: Formula) -> list[Node]:
    return list(dict.fromkeys(node for term in formula.terms for node in term))


def _kind(column: Product) -> str:
    match column:
        case ((Numeric(Call("arrhenius")), _),):
            return "arrhenius"
    return "level" if all(isinstance(f, Categorical) for f, _ in column) else "number"
