"""How a family was made from others, which is all that a file or a worker needs to remake it.

A construction is a module of this folder, listed in `CONSTRUCTIONS`, with a function
``build(*parts, **arguments)`` that returns a `Family`. Its public function calls `make`.
"""

import json
from importlib import import_module
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from bayesburr.common.errors import InputError, unknown
from bayesburr.families import FAMILIES, Family, own, resolve
from bayesburr.families.rival import scipy_law

CONSTRUCTIONS = ("competing", "cured", "generated", "shifted")
MOST_DEPTH = 3  # constructions within one another; each multiplies the size of a compiled graph
MOST_PARAMETERS = 12  # beyond which a search from no starting values cannot be trusted


class Recipe(NamedTuple):
    """A construction, its parts, and its other arguments as JSON text."""

    construction: str
    parts: tuple[Family, ...]
    arguments: str

    @classmethod
    def of(cls, construction: str, *parts: Family, **arguments: Any) -> "Recipe":
        if construction not in CONSTRUCTIONS:
            raise unknown("construction", construction, CONSTRUCTIONS)
        return cls(construction, parts, json.dumps(arguments, sort_keys=True))

    @property
    def depth(self) -> int:
        return 1 + max((part.recipe.depth for part in self.parts if part.recipe), default=0)

    def family(self) -> Family:
        """The family: the same object for as long as anything, such as compiled code, holds it."""
        return _MADE.get(self) or _MADE.setdefault(self, self._built())

    def _built(self) -> Family:
        if self.depth > MOST_DEPTH:
            raise InputError(
                f"Made families nest at most {MOST_DEPTH} deep, and this would be {self.depth}. "
                "Write the inner law as a bb.Family."
            )
        module = import_module(f"{__package__}.{self.construction}")
        family: Family = module.build(*self.parts, **json.loads(self.arguments))
        if len(family.parameters) > MOST_PARAMETERS:
            raise InputError(
                f"A made family has at most {MOST_PARAMETERS} parameters, and {family.name} would "
                f"have {len(family.parameters)}. Use fewer parts, or simpler ones."
            )
        times = [parameter for parameter in family.parameters.values() if parameter.unit]
        if len(times) > 1 or not all(part.scale for part in self.parts):
            family.scale = None  # no one parameter stretches the whole law
            family.has_several_scales = all(part.stretches for part in self.parts)
        family.recipe = self
        return family


_MADE: WeakValueDictionary[Recipe, Family] = WeakValueDictionary()


class MadeFamily(own.Family):
    """A family made from others, for use wherever a family's name is taken.

    Attributes
    ----------
    name : str
    parameters : tuple of str
    """

    def __init__(self, family: Family) -> None:
        self._family: Any = family
        self.name, self.parameters = family.name, tuple(family.parameters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MadeFamily) and other._family is self._family

    def __hash__(self) -> int:
        return hash(self._family)


def made(construction: str, *parts: Family, **arguments: Any) -> Family:
    return Recipe.of(construction, *parts, **arguments).family()


def make(construction: str, *parts: object, **arguments: Any) -> MadeFamily:
    """Apply a construction to families as a user names them, with arguments that JSON can hold."""
    return MadeFamily(made(construction, *map(_part, parts), **arguments))


def _part(family: object) -> Family:
    # A frozen SciPy law keeps its family as `dist`.
    if law := scipy_law(getattr(family, "dist", None)) or scipy_law(family):
        raise InputError(
            f"SciPy's laws, such as {law.name}, cannot be parts of a made family. Write the law as "
            f"a bb.Family, or use one of: {', '.join(FAMILIES)}."
        )
    return resolve(family)
