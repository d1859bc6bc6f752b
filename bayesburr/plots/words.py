"""What the axes are called."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from bayesburr.families import Family
from bayesburr.observations import Data
from bayesburr.observations.naming import Measure
from bayesburr.plots.style import literal

CURVES = {
    "pdf": "density",
    "cdf": "probability of failure",
    "sf": "survival",
    "hazard": "hazard",
    "cumhazard": "cumulative hazard",
}
_NOT_OF_LIVES = {"cdf": "probability of not exceeding", "sf": "probability of exceeding"}
_A_VALUE = re.compile(r"B[\d.]+|median|mean|mttf|std|(ppf|isf|quantile|T?VaR|return_level)\(.*\)")
_LIVES: ContextVar[bool | None] = ContextVar("lives", default=None)


@contextmanager
def speaking_of_lives(lives: bool | None) -> Iterator[None]:
    """Settle `of_lives`, so that a page's axes agree with its sentences."""
    token = _LIVES.set(lives)
    try:
        yield
    finally:
        _LIVES.reset(token)


def of_lives(data: Data) -> bool:
    return Measure.of(data).may_be_a_life if (told := _LIVES.get()) is None else told


def value(data: Data, before: str = "") -> str:
    measure = Measure.of(data)
    if before:
        measure = measure._replace(name=f"{before} {measure.name or 'value'}")
    return literal(measure.label())


def in_unit(text: str, data: Data, power: float = 1) -> str:
    """With the data's unit, or with `power` -1 its reciprocal."""
    measure = Measure.of(data)
    unit = {1: measure.unit, -1: measure.per_unit}.get(int(power) if power % 1 == 0 else 0)
    return literal(Measure(text, unit).label())


def curve(kind: str, data: Data, log: bool = False) -> str:
    if kind == "pdf" and log:
        return "density per decade"
    names = CURVES if of_lives(data) else CURVES | _NOT_OF_LIVES
    return in_unit(names[kind], data, -(kind in ("pdf", "hazard")))


def quantity(label: str, data: Data, *families: Family) -> str:
    """A parameter or a quantity, with its unit if it is plain that it has one."""
    powers = {
        family.parameters[label].unit
        * (family.stretches and family.parameters[label].domain != "real")
        for family in families
        if label in family.parameters
    }
    powers = powers or {bool(_A_VALUE.fullmatch(label))}
    return in_unit(label, data, powers.pop() if len(powers) == 1 else 0)
