"""Columns that say which units failed, and on which side of its time a value lies."""

import re
import unicodedata
from collections.abc import Iterable
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError, warn
from bayesburr.observations.columns import as_one_column, fitted_to, refuse


class Status(IntEnum):
    """What a flag says of a row. Those from `CENSORED` on did not fail."""

    FAILED = 0
    EXACT = 1
    LEFT = 2
    INTERVAL = 3
    CENSORED = 4  # taken as right-censored, though the word does not name a side
    RIGHT = 5
    SUSPENDED = 6


def _meaning(status: Status, words: str) -> dict[str, Status]:
    return dict.fromkeys(words.split(), status)


# A truth value means "failed" or "censored" by the role that its column was given.
TRUTHS = dict.fromkeys(["1", "true", "t", "yes", "y", "wahr", "vrai"], True)
TRUTHS |= dict.fromkeys(["0", "false", "no", "n", "falsch", "faux"], False)
OUTCOMES = _meaning(Status.FAILED, "f failed failure fail dead died event")
OUTCOMES |= _meaning(Status.SUSPENDED, "s suspended suspension running alive survived")
OUTCOMES |= _meaning(Status.CENSORED, "c censored") | {"right-censored": Status.RIGHT}
SIDES = _meaning(Status.LEFT, "left left-censored") | _meaning(Status.RIGHT, "right")
SIDES |= _meaning(Status.INTERVAL, "interval interval-censored")
SIDES |= _meaning(Status.EXACT, "exact uncensored")
MARKS = _meaning(Status.LEFT, "< <= \u2264") | _meaning(Status.RIGHT, "> >= \u2265")
BELOW = {word for word, status in (MARKS | SIDES).items() if status == Status.LEFT}
# Beside marks. The USGS writes E for an estimate, and A for an average.
UNMARKED = dict.fromkeys(["", "=", "e", "a"], Status.EXACT)
_NAMES = {"censored": "censored|suspended", "event": "failed|event|died|dead|observed"}


def flag_word(value: Any) -> str:
    word = "" if pd.isna(value) else unicodedata.normalize("NFKC", str(value)).strip().casefold()
    return re.sub(r"[.,]0+$", "", re.sub(r"[ _](?=censored$)", "-", word))


def is_ticked(words: set[str]) -> bool:
    """Whether a column is blank but for a star or a plus, which then means true."""
    return words in ({"", "*"}, {"", "+"})


def statuses(event: Any, censored: Any, failure_code: Any, length: int) -> Indices | None:
    """The `Status` of each row, if there is a column of flags."""
    if event is not None and censored is not None:
        raise InputError("Give event= or censored=, not both.")
    if failure_code is not None and event is None:
        raise InputError("failure_code= is a value of the flags in event=. Give those too.")
    if event is None and censored is None:
        return None
    role, values = ("event", event) if censored is None else ("censored", censored)
    raw, name = fitted_to(role, as_one_column(role, values), length), getattr(values, "name", None)
    if raw.dtype.kind == "b" and failure_code is None:
        _check_direction(role, name, ["true"])
        return np.where(raw ^ (role == "censored"), Status.FAILED, Status.CENSORED)
    codes, distinct = pd.factorize(raw, use_na_sentinel=False)
    words = [flag_word(value) for value in distinct]
    if failure_code is None:
        meanings = _meanings(role, words, codes)
        _check_direction(role, name, words)
    else:
        meanings = _coded(failure_code, words, codes)
    return np.array([meanings[word] for word in words])[codes]


def failure_words(failure_code: Any) -> set[str]:
    several = isinstance(failure_code, Iterable) and not isinstance(failure_code, str)
    words = set(map(flag_word, failure_code if several else [failure_code]))
    if not words or "" in words:
        raise InputError(f"failure_code must be a status or a list of them; got {failure_code!r}.")
    return words


def _coded(failure_code: Any, words: list[str], codes: Indices) -> dict[str, Status]:
    failures = failure_words(failure_code)
    if absent := sorted(failures - set(words)):
        problem = f"No unit has the status {absent[0]!r}, only {sorted(words)[:12]}."
        if len(words) > 1 and not failures & set(words):
            raise InputError(f"{problem} Give one of those as failure_code=.")
        warn(f"{problem} Check failure_code=.")
    # A bare "left" may be a person who left.
    for word in sorted(set(words) & BELOW - {"left"} - failures):
        raise InputError(
            f"The status {word!r} marks a value below a limit. Leave out failure_code=, which "
            "would make it a survivor, and write each flag as exact, left, interval or right."
        )
    if set(words) - failures - {""}:  # survivors have a code, so a blank is not theirs
        refuse(
            np.array([not word for word in words])[codes],
            lambda i: "event is empty. Fill in the unit's status.",
        )
    return {word: Status.FAILED if word in failures else Status.CENSORED for word in words}


def _meanings(role: str, words: list[str], codes: Indices) -> dict[str, Status]:
    truths = TRUTHS | ({"f": False} if "t" in words else {})  # R's T and F
    meanings = OUTCOMES | SIDES
    if is_ticked(set(words)):
        truths = dict.fromkeys(words, True) | {"": False}
    for word, truth in truths.items():
        meanings[word] = Status.FAILED if truth ^ (role == "censored") else Status.CENSORED
    if set(words) & {*MARKS, "="}:
        meanings = MARKS | UNMARKED
    refuse(
        np.array([word not in meanings for word in words])[codes],
        lambda i: (
            f"{role} is {words[codes[i]][:60] or 'empty'}, but must be 1 or 0, true or false, yes "
            "or no, failed or censored, F or S, left, interval or right, or < or >. For other "
            f"codes give the flags as event=, and say which of {sorted(words)[:12]} means failure "
            "with failure_code=."
        ),
    )
    # F is "failed" beside S and "false" beside T. Alone, or beside 1 or yes, it could be either.
    doubtful = role == "censored" if len(words) == 1 else bool(set(words) & set(TRUTHS))
    if doubtful and "f" in words and "t" not in words:
        refuse(
            np.array([word == "f" for word in words])[codes],
            lambda i: f"{role} is 'F', which here may mean failed or false. Write it in full.",
        )
    return meanings


def _check_direction(role: str, name: Any, words: Iterable[str]) -> None:
    """Warn if a column's name says the reverse of its role, unless its words settle the matter."""
    label = str(name).casefold().replace("_", " ")
    if not set(words) & set(TRUTHS) or re.search(r"\b(not?|non)\b|uncens|[01]", label):
        return
    meaning, other = ("failed", "censored") if role == "event" else ("running", "event")
    if re.search(_NAMES[other], label):
        warn(f"1 in column {name!r} was read as {meaning}. For the reverse say {other}=.")
