"""A made family in a file: plain JSON that names its construction and its parts."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families import Family, is_built_in, probing, resolve
from bayesburr.families.made.recipe import MOST_DEPTH, made


def encoded(family: Family) -> Any:
    if recipe := family.recipe:
        return {
            "construction": recipe.construction,
            "arguments": json.loads(recipe.arguments),
            "parts": [encoded(part) for part in recipe.parts],
        }
    if is_built_in(family):
        return family.name
    return {"own": family.name, "probe": probing.signature(family)}


def rebuilt(about: Any, given: Any) -> Family:
    """The family of a recipe. `given` is None, that family, or the user's own parts of it."""
    listed = given if isinstance(given, list | tuple) else [given] * (given is not None)
    offered = [resolve(each) for each in listed]
    family = _decoded(about, [part for each in offered for part in _within(each)], MOST_DEPTH)
    if not set(offered) <= set(_within(family)):
        raise not_the_fitted(family.name)
    return family


def not_the_fitted(name: str) -> InputError:
    return InputError(f"This family is not the {name!r} that was fitted. Pass that one.")


def _within(family: Family) -> Iterator[Family]:
    yield family
    for part in family.recipe.parts if family.recipe else ():
        yield from _within(part)


def _decoded(about: Any, offered: list[Family], room: int) -> Family:
    if isinstance(about, str):
        return resolve(about)
    if "own" in about:
        return _own(about["own"], about["probe"], offered)
    if not room:
        raise ValueError("its family is nested too deeply")
    parts = (_decoded(part, offered, room - 1) for part in about["parts"])
    return made(about["construction"], *parts, **about["arguments"])


def _own(name: str, probe: Any, offered: list[Family]) -> Family:
    named = [family for family in offered if family.name == name]
    if not named:
        raise InputError(f"This fit's family is made from your own {name!r}. Pass it as family=.")
    for family in named:
        if set(probe["values"]) == set(family.parameters) and np.allclose(
            probing.signature(family, probe)["logpdf"], probe["logpdf"], rtol=1e-8, atol=1e-8
        ):
            return family
    raise not_the_fitted(name)
