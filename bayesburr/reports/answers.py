"""Asking fits for quantities, and keeping each answer with its doubts."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesburr.common.errors import BayesBurrError, InputError, collected, unknown
from bayesburr.observations.series import POSITION
from bayesburr.results import Fit
from bayesburr.results.findings import Findings, findings
from bayesburr.results.losses import Absolute
from bayesburr.results.prediction import Prediction
from bayesburr.results.quantity import Quantity, named_quantities
from bayesburr.results.several import FitsAt
from bayesburr.results.table import percent

_MOST_SETTINGS = 12


@dataclass(frozen=True)
class Bounds:
    """The intervals that are wanted, as `Fit.interval` takes them."""

    prob: float
    side: str | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        if self.side not in (None, "lower", "upper"):
            raise unknown("side", self.side, ["lower", "upper"])

    @property
    def ends(self) -> list[str]:
        return [self.side] if self.side else ["lower", "upper"]

    def of(self, prediction: Prediction) -> list[Any]:
        """The `ends` of a prediction that was made with this probability."""
        if self.side is None:
            return [prediction.lower, prediction.upper]
        return [(prediction.ppf if self.side == "upper" else prediction.isf)(self.prob)]


def headings(bounds: Bounds) -> list[str]:
    if bounds.side:
        return [f"{percent(bounds.prob)} {bounds.side} bound"]
    return [f"{percent(bounds.prob)} interval: from", "to"]


class Answer(NamedTuple):
    """A quantity of one fit. `where` is that fit's group, setting or label; a gap is nan."""

    where: str
    label: str
    found: Findings
    quantity: Quantity
    estimate: float
    lower: float
    upper: float
    doubts: tuple[str, ...] = ()

    @property
    def topic(self) -> str:
        return f"{self.label}, {self.where}" if self.where else self.label


def answers(
    fits: Mapping[str, Fit], quantities: Any, bounds: Bounds, offered: bool = False
) -> list[Answer]:
    """Medians, with a posterior. Quantities that are only `offered` may not fail, nor take long."""
    asked = named_quantities(quantities).items()
    return [
        _answer(where, label, findings(fit), question, bounds, offered)
        for where, fit in fits.items()
        for label, question in asked
    ]


def _answer(
    where: str, label: str, found: Findings, question: Any, bounds: Bounds, offered: bool
) -> Answer:
    (what, args), quantity, figures = question, found.quantity(*question), [np.nan] * 3
    with collected() as doubts:
        try:
            estimate = found.fit.estimate(what, *args, loss=Absolute())
            if np.ndim(estimate):
                raise InputError(f"{label} is not one number. Ask for each by itself.")
            figures[0] = float(estimate)
            if offered and not bounds.kind and found.best and not found.best.quick_kind(quantity):
                doubts.append(f"An interval for {label} takes long here. Ask for {label} by name.")
            else:
                figures[1:] = found.fit.interval(what, *args, **vars(bounds))
        except BayesBurrError as error:
            if bounds.kind or (np.isnan(figures[0]) and not offered):
                raise
            doubts.append(str(error))
    # An interval's warning repeats that of its estimate, and may add to it.
    kept = [d for d in dict.fromkeys(doubts) if not any(d != e and d in e for e in doubts)]
    estimate, lower, upper = figures
    return Answer(where, label, found, quantity, estimate, lower, upper, tuple(kept))


def cautions(found: Sequence[Answer], wording: Callable[[str], str] = str) -> list[str]:
    """Each doubt once, naming quantities as they were asked, and the fits unless it is of all."""
    places: dict[str, dict[str, None]] = {}
    for each in found:
        subject = re.compile(rf"(?:^|(?<=\. )){re.escape(str(each.quantity))}(?= )")
        for doubt in map(wording, each.doubts):
            places.setdefault(each.label.join(subject.split(doubt)), {})[each.where] = None
    count = len({each.where for each in found})
    return [
        text if len(own) == count else f"{'; '.join(own)}: {text}" for text, own in places.items()
    ]


def placed(fit: Fit, at: Any) -> dict[str, Fit]:
    """The fit at each setting of `at`: a dict, a list of them, or a table.

    By default a regression is asked at each setting of its data if they are few, and otherwise
    at a typical one; a trend at the end of its series.
    """
    found = findings(fit)
    if at is None:
        if not found.needs_a_setting:
            return {_where(fit): fit}
        at = _own_settings(found)
    each = [fit.at(one) for one in (at if isinstance(at, list | tuple) else [at])]
    fits = [one for some in each for one in (some if isinstance(some, FitsAt) else [some])]
    if not fits:
        raise InputError("at= holds no setting. Give one, such as {'celsius': 25}.")
    return {_where(one): one for one in fits}


def each_placed(groups: Iterable[tuple[Any, Fit]]) -> dict[str, Fit]:
    """Groups by label; those with a trend, at the end of their series."""
    return {
        ", ".join(filter(None, [str(label), where])): there
        for label, fit in groups
        for where, there in placed(fit, None).items()
    }


def _where(fit: Fit) -> str:
    return str(findings(fit).setting or "")


def _own_settings(found: Findings) -> list[dict[Any, Any]]:
    family = found.model.regression
    if found.task.has_trend:
        data = found.task.data
        return [{POSITION: getattr(data, "length", None) or found.covariates[POSITION].max()}]
    if not family.columns:
        return [{}]
    table = found.covariates[family.columns]
    if len(distinct := table.drop_duplicates()) <= _MOST_SETTINGS:
        return distinct.sort_values(family.columns).to_dict("records")
    counts = pd.Series(found.rows.count[found.rows.count > 0])
    typical = {}
    for name, column in table.items():
        units = counts.groupby(column, observed=True).sum()
        half = (units.cumsum() >= units.sum() / 2).idxmax()
        typical[name] = units.idxmax() if name in family.factors else half
    return [typical]
