"""Columns that say which units failed."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayesburr.errors import warn
from bayesburr.observations.columns import as_one_column, fitted_to, refuse

# A truth value means "failed" or "censored" by the role that its column was given.
TRUTHS = dict.fromkeys(["1", "true", "t", "yes", "y", "wahr", "vrai"], True)
TRUTHS |= dict.fromkeys(["0", "false", "no", "n", "falsch", "faux"], False)
OUTCOMES = dict.fromkeys(["f", "failed", "failure", "fail", "dead", "died", "event"], True)
OUTCOMES |= dict.fromkeys(["s", "suspended", "suspension", "c", "censored"], False)
OUTCOMES |= dict.fromkeys(["running", "alive", "survived", "right-censored"], False)
_NAMES = {"censored": "censored|suspended", "event": "failed|event|died|dead|observed"}


def flag_word(value: Any) -> str:
    return re.sub(r"[.,]0+$", "", str(value).strip().casefold())


def _check_direction(role: str, name: Any, words: Iterable[str]) -> None:
    """Warn if a column's name says the reverse of its role, unless its words settle the matter."""
    label = str(name).casefold().replace("_", " ")
    if set(words) <= set(OUTCOMES) or re.search(r"\b(not?|non)\b|uncens|[01]", label):
        return
    meaning, other = ("failed", "censored") if role == "event" else ("running", "event")
    if re.search(_NAMES[other], label):
        warn(f"1 in column {name!r} was read as {meaning}. For the reverse say {other}=.")


def failed(role: str, values: Any, length: int, name: Any = None) -> NDArray[np.bool_]:
    """Whether each unit failed, from a column whose `role` is "event" or "censored"."""
    raw = as_one_column(role, values)
    if raw.dtype.kind == "b":
        _check_direction(role, name, ["true"])
        return fitted_to(role, raw, length) ^ (role == "censored")
    codes, distinct = pd.factorize(fitted_to(role, raw, length), use_na_sentinel=False)
    words = [flag_word(value) for value in distinct]
    truths = TRUTHS | ({"f": False} if "t" in words else {})  # R's T and F
    meanings = OUTCOMES | {word: truth ^ (role == "censored") for word, truth in truths.items()}
    refuse(
        np.array([word not in meanings for word in words])[codes],
        lambda i: (
            f"{role} is {words[codes[i]][:60] or 'empty'}, but must be 1 or 0, true or false, yes "
            "or no, failed or censored, F or S. Recode other conventions first, as in "
            "`event=(status == 2)`."
        ),
    )
    # F is "failed" beside S and "false" beside T. Alone, or beside 1 or yes, it could be either.
    doubtful = role == "censored" if len(words) == 1 else bool(set(words) & set(TRUTHS))
    if doubtful and "f" in words and "t" not in words:
        refuse(
            np.array([word == "f" for word in words])[codes],
            lambda i: f"{role} is 'F', which here may mean failed or false. Write it in full.",
        )
    _check_direction(role, name, words)
    return np.array([meanings[word] for word in words])[codes]
