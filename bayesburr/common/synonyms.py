"""Other names for an argument. The docs give one name; a call takes either."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from bayesburr.common.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


def agreed(**spellings: Any) -> tuple[str, Any]:
    """The name and value under which one thing was given; None counts as not given."""
    given: list[tuple[str, Any]] = [
        (name, value) for name, value in spellings.items() if value is not None
    ]
    (name, value), *others = given or list(spellings.items())[:1]
    for other, second in others:
        if not (second is value or np.array_equal(value, second)):
            raise InputError(
                f"{name}={value!r} and {other}={second!r} name the same thing, and disagree. "
                f"Give {name}= alone."
            )
    return name, value


def also(**meanings: str) -> Callable[[Function], Function]:
    """Let a function take other keywords for its own: ``also(random_state="seed")``."""

    def decorate(function: Function) -> Function:
        @wraps(function)
        def call(*args: Any, **keywords: Any) -> Any:
            for other in meanings.keys() & keywords.keys():
                name, value = meanings[other], keywords.pop(other)
                placed = list(inspect.signature(function).bind_partial(*args).arguments)
                if name in placed:
                    at = placed.index(name)
                    args = (
                        *args[:at],
                        agreed(**{name: args[at], other: value})[1],
                        *args[at + 1 :],
                    )
                else:
                    keywords[name] = agreed(**{name: keywords.get(name), other: value})[1]
            return function(*args, **keywords)

        return cast(Function, call)

    return decorate
