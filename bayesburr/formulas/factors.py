"""The factors that terms multiply, each with what it has learnt from the data."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.formulas.source import Level, Source, as_number, listed, places_among
from bayesburr.formulas.splines import Spline
from bayesburr.formulas.transforms import evaluated, require_arithmetic
from bayesburr.formulas.tree import COMPARISONS, Call, Constant, Name, Node, Operation
from bayesburr.observations.covariates import spelt_level


@dataclass(frozen=True)
class Numeric:
    """One column of numbers, or the several of a spline."""

    node: Node
    means: tuple[float, ...]
    knots: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return _label(self.node)

    @property
    def names(self) -> list[str]:
        if not self.knots:
            return [self.label]
        return [f"{self.label}[{place + 1}]" for place in range(len(self.means))]

    def values(self, source: Source) -> Floats:
        """Shaped (columns, rows)."""
        if (spline := _spline(self.node)) is None:
            return evaluated(self.node, source)[None]
        return spline.basis(evaluated(spline.call.arguments[0], source), self.knots).T


@dataclass(frozen=True)
class Categorical:
    """A column of levels, or a comparison. The first level is the reference."""

    node: Node
    levels: tuple[Level, ...]

    @property
    def label(self) -> str:
        return _label(self.node)

    @property
    def names(self) -> list[str]:
        if not isinstance(self.node, Name):
            return [f"{self.label}[False]", self.label]
        return [f"{self.label}[{spelt_level(level)}]" for level in self.levels]

    def values(self, source: Source) -> Indices:
        """Each row's place among the levels."""
        if isinstance(self.node, Name):
            return source.codes(self.node.name, self.levels)
        return evaluated(self.node, source).astype(np.intp)


Factor: TypeAlias = Numeric | Categorical


def require_listed(node: Node) -> None:
    """Refuse whatever is not a column or one of the listed transforms."""
    if spline := _spline(node):
        require_arithmetic(spline.call.arguments[0])
    elif _declared(node) is None:
        require_arithmetic(node)


def learnt(node: Node, source: Source, counts: Floats) -> tuple[Factor, Any]:
    """A factor, and its values in the data."""
    factor: Factor
    if _is_comparison(node):
        factor = Categorical(node, (False, True))
    elif declared := _declared(node):
        factor = _categorical(*declared, source)
    elif isinstance(node, Name) and not source.holds_numbers(node.name):
        _refuse_stray_text(node, source)
        factor = _categorical(node, None, source)
    else:
        knots: tuple[float, ...] = ()
        if spline := _spline(node):
            knots = spline.knots(evaluated(spline.call.arguments[0], source), counts)
        values = Numeric(node, (), knots).values(source)
        return Numeric(node, tuple((values @ counts / counts.sum()).tolist()), knots), values
    return factor, factor.values(source)


def encoded(factor: Factor) -> dict[str, Any]:
    if isinstance(factor, Categorical):
        return {"levels": list(factor.levels)}
    return {"means": list(factor.means), "knots": list(factor.knots)}


def decoded(node: Node, saved: dict[str, Any]) -> Factor:
    if _is_comparison(node):
        return Categorical(node, (False, True))
    if declared := _declared(node):
        return Categorical(declared[0], tuple(saved["levels"]))
    if isinstance(node, Name) and "levels" in saved:
        return Categorical(node, tuple(saved["levels"]))
    means, knots = (tuple(map(float, saved[key])) for key in ("means", "knots"))
    sizes = (spline.width, spline.knot_count) if (spline := _spline(node)) else (1, 0)
    if (len(means), len(knots)) != sizes or not (np.diff(knots) > 0).all():
        raise ValueError(f"the means or knots of {node} do not suit it")
    return Numeric(node, means, knots)


def _label(node: Node) -> str:
    return node.name if isinstance(node, Name) else str(node)


def _spline(node: Node) -> Spline | None:
    return Spline.of(node) if isinstance(node, Call) and node.function in ("ns", "bs") else None


def _is_comparison(node: Node) -> bool:
    match node:
        case Call("I", (Operation(symbol),)):
            return symbol in COMPARISONS
    return False


def _declared(node: Node) -> tuple[Name, Level | None] | None:
    """The column and the reference level of a call of `C`."""
    match node:
        case Call("C", (Name() as name,), ()):
            return name, None
        case Call("C", (Name() as name, level), ()) | Call(
            "C", (Name() as name,), (("reference" | "ref", level),)
        ):
            return name, _reference(level)
        case Call("C"):
            raise InputError("write C(column), or C(column, 'level') to choose the reference.")
    return None


def _reference(node: Node) -> Level:
    match node:
        case Constant(value):
            return value
        case Operation("-", (Constant(float(number)),)):
            return -number
        case Call("Treatment", (level,), ()) | Call("Treatment", (), (("reference", level),)):
            return _reference(level)  # as patsy spells it
    raise InputError(f"a reference level is a number or text in quotes, and {node} is neither.")


def _categorical(column: Name, reference: Level | None, source: Source) -> Categorical:
    levels = list(source.distinct(column.name)[1])
    if len(levels) == 1:
        raise InputError(
            f"{column.name} is constant: it is {listed(levels)} in every row, so its effect cannot "
            "be estimated. Leave it out of the formula."
        )
    if reference is not None:
        (place,) = places_among(levels, [reference])
        if place < 0:
            raise InputError(
                f"The reference level {listed([reference])} is not among those of {column.name}: "
                f"{listed(levels)}."
            )
        levels.insert(0, levels.pop(place))
    return Categorical(column, tuple(levels))


def _refuse_stray_text(column: Name, source: Source) -> None:
    """A slip such as "4o" must not turn a column of numbers into a factor."""
    if source.holds_categories(column.name):
        return
    codes, levels = source.distinct(column.name)
    text = np.isnan([as_number(level) for level in levels])
    if text.mean() < 0.5:
        source.refuse(
            text[codes],
            lambda i: (
                f"{column.name} is {levels[codes[i]]!r}, though most of its values are numbers. "
                f"Correct it, or write C({column}) if they are all labels."
            ),
        )
