"""Which columns each term brings, so that none repeats the intercept or an earlier term."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from math import prod
from typing import Any, TypeAlias

import numpy as np

from bayesburr.common import limits
from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.formulas.factors import Categorical, Factor, Numeric

# A column of the matrix is a product of one level, or one column, of each of some factors.
Product: TypeAlias = tuple[tuple[Factor, int], ...]


def coded(terms: Sequence[tuple[Factor, ...]]) -> tuple[Product, ...]:
    """Treatment coding. A factor keeps all its levels where the term without it is absent.

    A term spans one space for each subset of its categorical factors, and brings those that are
    new. This is patsy's rule, which unlike R's gives ``a:b`` alone a matrix of full rank.
    """
    spanned: set[frozenset[Factor]] = {frozenset()}
    columns: list[Product] = []
    for term in terms:
        _require_few(prod(map(_width, term)) - 1, terms)
        numeric = frozenset(each for each in term if isinstance(each, Numeric))
        categorical = [each for each in term if isinstance(each, Categorical)]
        blocks: list[dict[Factor, int]] = []  # the first level or column that each factor brings
        for size in range(len(categorical) + 1):
            for subset in combinations(categorical, size):
                if (space := numeric.union(subset)) not in spanned:
                    spanned.add(space)
                    _absorb(blocks, {**dict.fromkeys(numeric, 0), **dict.fromkeys(subset, 1)})
        for block in blocks:
            choices = [[(f, i) for i in range(block[f], _width(f))] for f in term if f in block]
            columns += product(*choices)
        _require_few(len(columns), terms)
    return tuple(columns)


def matrix_of(columns: Sequence[Product], values: Mapping[Factor, Any], rows: int) -> Floats:
    """Shaped (columns, rows)."""
    found = np.empty((len(columns), rows))
    with np.errstate(over="ignore", invalid="ignore"):
        for line, column in zip(found, columns, strict=True):
            parts = (values[f][i] if isinstance(f, Numeric) else values[f] == i for f, i in column)
            line[:] = next(parts)
            for part in parts:
                line *= part
    return found


def _absorb(blocks: list[dict[Factor, int]], new: dict[Factor, int]) -> None:
    """A block, and the same times a factor's contrasts, make one with all that factor's levels."""
    for place, old in enumerate(blocks):
        if len(new) == len(old) + 1 and old.items() <= new.items():
            (extra,) = new.keys() - old.keys()
            if new[extra]:
                del blocks[place]
                return _absorb(blocks, {**new, extra: 0})
    return blocks.append(new)


def _width(factor: Factor) -> int:
    return len(factor.levels if isinstance(factor, Categorical) else factor.means)


def _require_few(count: int, terms: Sequence[tuple[Factor, ...]]) -> None:
    if count <= limits.COEFFICIENTS:
        return
    widest = max((factor for term in terms for factor in term), key=_width)
    advice = "Leave out some terms."
    if isinstance(widest, Categorical) and _width(widest) > 5:
        advice = (
            f"{widest.label} has {_width(widest):,} levels: write (1 | {widest.node}) to pool "
            "them, or make it a column of numbers if it is one."
        )
    raise InputError(
        f"The formula needs at least {count:,} coefficients, above the limit of "
        f"{limits.COEFFICIENTS}. {advice}"
    )
