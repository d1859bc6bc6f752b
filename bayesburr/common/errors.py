"""The errors and warnings of the package."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

# Each thread has its own, whereas the filters of `warnings` belong to the whole process.
_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


class BayesBurrError(Exception):
    """Base of every error that bayesburr raises.

    Examples
    --------
    >>> try:
    ...     bb.distribution("burrx", alpha=-1, lam=1)
    ... except bb.BayesBurrError as error:
    ...     print(error)
    alpha must be positive and finite, got -1.
    """


class InputError(BayesBurrError, ValueError):
    """Data or an argument cannot be used; the message names the cause and the fix.

    Examples
    --------
    >>> issubclass(bb.InputError, ValueError)
    True
    """


class NoMaximumError(InputError):
    """The data leave an optimiser with nothing to find.

    Examples
    --------
    >>> bb.fit([3, 3, 3], "weibull", "mle")
    Traceback (most recent call last):
    bayesburr.common.errors.NoMaximumError: ...
    """


class BayesBurrWarning(UserWarning):
    """An answer was returned but should not be trusted as it stands.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", bb.BayesBurrWarning)  # stop rather than warn
    """


def warn(message: str) -> None:
    """Issue a `BayesBurrWarning` that points at the caller's own line, unless it is collected."""
    if (messages := _collector.get()) is not None:
        messages.append(message)
        return
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "bayesburr":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, BayesBurrWarning, stacklevel=level)


def say(doubts: Iterable[str | None]) -> None:
    """Issue one warning for all the doubts that there are."""
    if message := " ".join(filter(None, doubts)):
        warn(message)


def unknown(what: str, given: object, known: Iterable[object]) -> InputError:
    """Return the error for a name that is not among `known`, with the nearest one."""
    names = [str(name) for name in known]
    nearest = difflib.get_close_matches(str(given).lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f" Choose from: {', '.join(names)}." if names else " There is none to choose."
    return InputError(f"Unknown {what} {given!r}.{hint}{choices}")


@contextmanager
def collected() -> Iterator[list[str]]:
    """Yield a list that takes the package's warnings in this thread, which are then not issued."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def silenced() -> AbstractContextManager[object]:
    """A context without the package's warnings, for work whose doubts are shown another way."""
    return collected()


@contextmanager
def naming_group(label: object) -> Iterator[None]:
    """Make an error say which of several data sets caused it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"Group {label!r}: {error}") from None
