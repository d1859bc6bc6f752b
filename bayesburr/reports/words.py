"""Answers as plain sentences, in the data's own terms."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayesburr.common.checks import is_number
from bayesburr.observations import Data, Records
from bayesburr.observations.naming import Measure
from bayesburr.reports.answers import Answer, Bounds
from bayesburr.results.extrapolation import window_of
from bayesburr.results.findings import Findings
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import percent
from bayesburr.results.task import WITH_POSTERIOR

_SHARES = ("sf", "cdf", "incidence", "cause_probability")
_OF_THE_VALUES = {"ppf", "isf", "median", "mean", "std", "tail_mean", "layer", "restricted_mean"}
_OF_THE_VALUES |= {"mean_residual_life", "mean_inactivity_time", "mean_deviation"}
_OF_VALUES = {"failure": "value", "life": "value", "lives": "values", "failures": "values"}


def are_lives(data: Data, has_trend: bool) -> bool:
    """Only on good evidence, since to call them values is never wrong."""
    if isinstance(data, Records) or has_trend:
        return False
    if data.cause is not None:
        return True
    measure = Measure.of(data)
    return measure.names_a_life or (measure.is_vague and not data.event.all())


def digits_for(values: Sequence[float], is_share: bool = False) -> int:
    """Three significant digits, or enough to tell these values apart, and a share from 1."""
    marks = np.array([*values, *[1.0] * is_share])
    marks = np.unique(marks[np.isfinite(marks)])
    with np.errstate(all="ignore"):
        needed = np.log10(np.abs(marks[1:]) / np.diff(marks)).max(initial=0.0)
    return int(np.clip(np.floor(needed) + 2, 3, 8))


def figure(value: float, digits: int = 3) -> str:
    if not np.isfinite(value):
        return "unknown" if np.isnan(value) else "minus " * bool(value < 0) + "infinity"
    text = f"{value:.{digits}g}"
    if abs(rounded := float(text)) >= 1e12 or "e-" in text:
        return text
    return f"{rounded:,.{max(digits, 12)}g}"


def counted(count: float, noun: str) -> str:
    return f"{figure(count, 12 if count == round(count) else 4)} {noun}{'s' * bool(count != 1)}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


class Words(NamedTuple):
    """How one data set is spoken of."""

    lives: bool
    name: str | None
    unit: str | None
    truncated: bool = False

    @classmethod
    def of(cls, found: Findings, lives: bool | None) -> "Words":
        data = found.task.data
        lives = are_lives(data, found.task.has_trend) if lives is None else lives
        return cls(bool(lives), *Measure.of(data), window_of(data) is not None)

    @property
    def event(self) -> str:
        return "failure" if self.lives else "value"

    def reworded(self, message: str) -> str:
        """The package's messages speak of lives. A name in code or in quotes is left as it is."""
        if self.lives:
            return message
        pattern = r"(?<![\w'\[:=])(?<!= )(failures?|life|lives)(?![\w'\](:])"
        message = re.sub(pattern, lambda word: _OF_VALUES[word[0]], message)
        return re.sub(r"(?<=\d) failed\b", " observed", message).replace(", 0 censored", "")

    def amount(self, value: float, digits: int = 3) -> str:
        if not (self.unit and np.isfinite(value)):
            return figure(value, digits)
        times = "\N{MULTIPLICATION SIGN} " * self.unit[0].isdigit()
        return f"{figure(value, digits)} {times}{self.unit}"

    def spelt(
        self, quantity: Quantity, values: Sequence[float], unit: bool = True, close: bool = True
    ) -> list[str]:
        """Values of one quantity, to one precision, which tells them apart if they are `close`."""
        digits = digits_for(values, is_share := _is_a_share(quantity))
        digits = digits if close or is_share else min(digits, 4)
        if is_share:
            return [figure(100 * value, digits) + "%" * bool(value == value) for value in values]
        write = self.amount if unit and self.unit_of(quantity) else figure
        return [write(value, digits) for value in values]

    def unit_of(self, quantity: Quantity) -> str | None:
        return self.unit if quantity.method in _OF_THE_VALUES else None

    def statement(self, answer: Answer) -> str:
        if np.isnan(answer.estimate):
            return f"There is no estimate of {answer.label}."
        if answer.found.best and answer.found.rows.right_censored.all():
            return f"With no {self.event}, the data can only bound {answer.label}."
        if answer.estimate == np.inf and not answer.found.family.endless:
            return f"The fit gives no finite value for {answer.label}."
        value = self.spelt(answer.quantity, [answer.estimate, answer.lower, answer.upper])[0]
        said = self._said(answer.quantity, value)
        return f"{capital(said)}." if said else f"The estimate of {answer.label} is {value}."

    def meaning(self, answer: Answer) -> str:
        """What a quantity is, where its estimates are too many to spell out."""
        value = "this share" if _is_a_share(answer.quantity) else "this figure"
        said = self._said(answer.quantity, value)
        return f"That is, {said}." if said else ""

    def _said(self, quantity: Quantity, value: str) -> str | None:
        method, args = quantity.method, quantity.args
        if method in ("median", "isf"):
            method, args = "ppf", (1 - float(args[0]) if args else 0.5,)
        if quantity.parameter == "cured" and self.lives:
            return f"{value} of units never fail"
        said = self._of_lives(method, args, value) if self.lives and not quantity.window else None
        return said or self._of_values(method, args, value, self._values(quantity))

    def _values(self, quantity: Quantity) -> str:
        noun = "lives" if self.lives else f"{self.name} values" if self.name else "values"
        above, below = quantity.window
        edges = [f"above {self.amount(above, 10)}"] * bool(above > 0)
        edges += [f"up to {self.amount(below, 10)}"] * bool(below < np.inf)
        whole = "(reported or not)" * (self.truncated and not self.lives)
        return f"the {noun} {' and '.join(edges) or whole}".rstrip()

    def _given(self, args: Sequence[object]) -> list[str]:
        return [self.amount(float(arg), 10) if is_number(arg) else str(arg) for arg in args]  # type: ignore[arg-type]

    def _of_lives(self, method: str | None, args: tuple, value: str) -> str | None:
        match method, self._given(args):
            case "ppf", _ if value == "infinity":
                return f"fewer than {percent(args[0])} of units ever fail"
            case "ppf", _:
                return f"{_share(args[0])} of units fail by {value}"
            case "sf", [age]:
                return f"{value} of units last beyond {age}"
            case "cdf", [age]:
                return f"{value} of units fail by {age}"
            case "mean", _:
                return f"the mean life is {'infinite' if value == 'infinity' else value}"
            case "mean_residual_life", [age]:
                return f"a unit that reaches {age} lasts a further {value} on average"
            case "incidence", [_, age]:
                return f"{value} of units fail by {age} from {args[0]}"
            case "cause_probability", [_]:
                return f"{value} of units fail from {args[0]} in the end"
        return None

    def _of_values(self, method: str | None, args: tuple, value: str, values: str) -> str | None:
        match method, self._given(args):
            case "ppf", _ if args[0] > 0.5:
                return f"{percent(1 - args[0])} of {values} exceed {value}"
            case "ppf", _:
                return f"{_share(args[0])} of {values} are at most {value}"
            case "sf", [level]:
                return f"{value} of {values} exceed {level}"
            case "cdf", [level]:
                return f"{value} of {values} are at most {level}"
            case "mean", _:
                return f"{values} average {value}"
            case "tail_mean", _:
                return f"the largest {percent(1 - args[0])} of {values} average {value}"
            case "layer", [attachment, *limit]:
                cap = f", capped at {limit[0]}," if limit and args[1] < np.inf else ""
                return f"over all {values}, the part above {attachment}{cap} averages {value}"
        return None

    def bounds(self, answer: Answer, bounds: Bounds) -> str:
        figures = [answer.estimate, answer.lower, answer.upper]
        if np.isnan([getattr(answer, end) for end in bounds.ends]).any():
            return "It has no interval here." * (not np.isnan(answer.estimate))
        bare, full = (self.spelt(answer.quantity, figures, unit) for unit in (False, True))
        sure = "probability" if answer.found.task.method in WITH_POSTERIOR else "confidence"
        if answer.lower == np.inf:
            return f"That holds with {percent(bounds.prob)} {sure}."
        ends = range_in_words(bare[1], full[1], full[2], bounds.side)
        never = np.isinf(answer.estimate) and answer.quantity.method in ("ppf", "median")
        noun = answer.label if never else "the figure"
        return f"With {percent(bounds.prob)} {sure} {noun} is {ends}."


def range_in_words(bare_lower: str, lower: str, upper: str, side: str | None) -> str:
    if side == "upper" and upper == "infinity":
        return "without an upper bound"
    if side:
        return f"at least {lower}" if side == "lower" else f"at most {upper}"
    if upper == "infinity":
        return f"at least {lower}, with no upper bound"
    return f"between {bare_lower} and {upper}"


def _is_a_share(quantity: Quantity) -> bool:
    return quantity.method in _SHARES or quantity.parameter == "cured"


def _share(share: float) -> str:
    return "half" if share == 0.5 else percent(share)
