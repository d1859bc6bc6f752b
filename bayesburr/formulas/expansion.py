"""The algebra of terms: what ``a*b - a:b`` or ``(1 | a/b)`` stands for."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import TypeAlias

from bayesburr.common import limits
from bayesburr.common.errors import InputError
from bayesburr.formulas.factors import require_listed
from bayesburr.formulas.tree import (
    Call,
    Constant,
    Name,
    Node,
    Operation,
    children,
    columns_in,
    is_negated,
)

Term: TypeAlias = tuple[Node, ...]  # a product of factors

_INTERCEPT = "the intercept cannot be removed, since it is the family's own parameter."
_SLOPES = "random slopes are not offered. Write (1 | group), and x:group for a slope in each."


@dataclass(frozen=True)
class Formula:
    """Fixed terms, lower orders first, and the columns of each grouping."""

    terms: tuple[Term, ...]
    groupings: tuple[tuple[str, ...], ...]

    @property
    def columns(self) -> list[str]:
        used = [name for term in self.terms for node in term for name in columns_in(node)]
        return [*used, *(name for grouping in self.groupings for name in grouping)]


def parsed(text: object) -> Formula:
    if not isinstance(text, str) or not text.strip():
        raise InputError(
            f"A formula is text, such as 'age + group', or '1' for none; got {text!r}."
        )
    limits.within("The formula's length", len(text), limits.FORMULA_LENGTH, "Shorten it.")
    try:
        return _parsed(text)
    except InputError as error:
        shown = text if len(text) <= 80 else text[:77] + "..."
        raise InputError(f"In the formula {shown!r}, {error}") from None


@lru_cache(maxsize=64)
def _parsed(text: str) -> Formula:
    from bayesburr.formulas.syntax import tree_of  # formulae takes 0.2 s to import

    tree = tree_of(text)
    parts = tree.operands if isinstance(tree, Operation) and tree.symbol == "+" else (tree,)
    groupings: list[Term] = []
    fixed = []
    for part in parts:
        match part:
            case Operation("|", (Constant(1), groups)):
                groupings += _groups(groups)
            case Operation("|"):
                raise InputError(f"each grouping needs its own brackets, and {_SLOPES}")
            case Constant(1):
                pass
            case _:
                fixed.append(part)
    terms = sorted(_sum(fixed), key=len)
    columns = [tuple(each.name for each in g if isinstance(each, Name)) for g in _unique(groupings)]
    return Formula(tuple(terms), tuple(columns))


def _terms(node: Node) -> list[Term]:
    match node:
        case Name() | Call():
            require_listed(node)
            return [(node,)]
        case Constant(0):
            raise InputError(_INTERCEPT)
        case Operation("+", parts):
            return _sum(parts)
        case Operation(":" | "*", (left, right)) if left != right:
            first, second = _terms(left), _terms(right)
            products = _products(first, second)
            return products if node.symbol == ":" else _unique(first + second + products)
        case Operation("**", (base, Constant(float(power)))) if power.is_integer() and power >= 1:
            found = single = _terms(base)
            if len(single) > 1:
                for _ in range(min(int(power), len(single)) - 1):
                    found = _unique(found + _products(found, single))
                return found
        case Operation("|"):
            raise InputError("a grouping stands alone among the terms, as in x + (1 | group).")
        case Operation("/", (left, right)):
            raise InputError(
                f"write I({node}) for a quotient, or a + a:b for a factor b nested within a."
            )
        case Constant():
            raise InputError(
                f"{node} is not a term. Arithmetic goes within I(...), and a column's name may go "
                "in backticks but not in quotes."
            )
    raise InputError(f"{node} is arithmetic, which goes within I(...): write I({node}).")


def _sum(parts: Iterable[Node]) -> list[Term]:
    found: list[Term] = []
    for part in parts:
        if not is_negated(part):
            found = _unique(found + _terms(part))
            continue
        (removed,) = children(part)
        if removed == Constant(1.0):
            raise InputError(_INTERCEPT)
        unwanted = {frozenset(term) for term in _terms(removed)}
        kept = [term for term in found if frozenset(term) not in unwanted]
        if len(kept) == len(found):
            raise InputError(
                f"{removed} is removed, but is not among the terms before it. For a difference, "
                "write I(a - b)."
            )
        found = kept
    return found


def _groups(node: Node) -> list[Term]:
    match node:
        case Name():
            return [(node,)]
        case Call("C", (Name() as name,), ()):
            return [(name,)]
        case Operation(":", (left, right)):
            return _products(_groups(left), _groups(right))
        case Operation("/", (left, right)):
            outer = _groups(left)
            return _unique(outer + _products(outer[-1:], _groups(right)))
    raise InputError(
        f"{node} is not a grouping. Write (1 | a), (1 | a:b), (1 | a/b) or (1 | a) + (1 | b)."
    )


def _products(first: list[Term], second: list[Term]) -> list[Term]:
    return _unique(tuple(dict.fromkeys(chain(one, other))) for one in first for other in second)


def _unique(terms: Iterable[Term]) -> list[Term]:
    """Each product once, whatever the order of its factors. Too many are refused as they come."""
    found: dict[frozenset[Node], Term] = {}
    for term in terms:
        found.setdefault(frozenset(term), term)
        if len(found) > limits.COEFFICIENTS:
            raise InputError(
                f"there are more terms than the limit of {limits.COEFFICIENTS} coefficients. "
                "Leave out the higher interactions."
            )
    return list(found.values())
