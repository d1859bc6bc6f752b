"""The laws and the designs that the field grid crosses.

Data are drawn here, apart from the package's own replicates, so that a fault in those shows. A
design works on the scale of the cumulative hazard, where every law is the standard exponential.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import bayesburr as bb

Clock = Callable[[np.ndarray], np.ndarray]  # the time at which each cumulative hazard is reached

SHAPES = ("flat", "middling", "steep")
# The first parameter of each family is one that makes it steeper or flatter.
_LAWS = {
    "weibull": ("shape scale", (0.25, 3.7e5), (1.5, 0.042), (25, 913)),
    "lognormal": ("sigma mu", (4, -9.3), (0.8, 14.1), (0.03, 5.99)),
    "burrx": ("alpha lam", (0.1, 2.3e-7), (1.7, 810), (1e12, 0.013)),
    "burr12": ("c k scale", (0.4, 2.5, 6.1e-4), (2, 0.6, 7.7e6), (30, 1.5, 41)),
    "obbx": (
        "nu theta alpha lam",
        (0.35, 1.8, 0.6, 3.3e-5),
        (1.6, 0.6, 1.3, 270),
        (15, 1.5, 0.8, 0.0071),
    ),
    # BMW holds its scale at 1, so its unit shows in the other parameters.
    "bmw": (
        "beta c k alpha lam",
        (0.3, 0.4, 0.1, 0.08, 2e-4),
        (1.2, 0.7, 0.1, 0.002, 0.03),
        (9, 12, 0.4, 0.05, 1.5),
    ),
    "cured": ("shape scale cured", (0.25, 3.7e5, 0.3), (1.5, 0.042, 0.4), (25, 913, 0.2)),
    # Any flatter, and floats could not tell the first of 1,700 failures from the threshold.
    "shifted": ("shape scale threshold", (0.5, 3.7e5, 9e4), (1.5, 0.042, 0.3), (25, 913, 400)),
    **dict.fromkeys(
        ("competing", "unlabelled"),
        (
            "late_shape late_scale early_shape early_scale",
            (1, 3.7e5, 0.25, 9e6),
            (3, 0.042, 0.7, 0.09),
            (25, 913, 8, 950),
        ),
    ),
}
FAMILIES = tuple(_LAWS)


def truth(family: str, shape: str) -> dict[str, float]:
    names, *members = _LAWS[family]
    return dict(zip(names.split(), map(float, members[SHAPES.index(shape)]), strict=True))


def clock_of(law: bb.Distribution) -> Clock:
    def clock(hazard: np.ndarray) -> np.ndarray:
        return np.where(hazard < 0.5, law.ppf(-np.expm1(-hazard)), law.isf(np.exp(-hazard)))

    return clock


def with_a_gap(clock: Clock, at: float) -> Clock:
    """A law that no family fits: nothing fails for a long while after the hazard reaches `at`."""
    stretch = (clock(np.array(1.5 * at)) / clock(np.array(at / 1.5))) ** 2
    return lambda hazard: clock(hazard) * np.where(hazard > at, stretch, 1.0)


def _hazard(share: float) -> float:
    return float(-np.log1p(-share))


def _stopped(failures: np.ndarray, end: float, n: int) -> bb.Sample:
    count = len(failures)
    event, counts = [*[True] * count, False], [*[1] * count, n - count]
    return bb.Sample(np.append(failures, end), event=event, counts=counts)


def _complete(n: int, clock: Clock, rng: np.random.Generator) -> bb.Sample:
    return bb.Sample(clock(rng.standard_exponential(n)))


def _type_1(r: int, n: int, clock: Clock, rng: np.random.Generator) -> bb.Sample:
    hazards, end = rng.standard_exponential(n), _hazard(r / n)
    return _stopped(clock(hazards[hazards < end]), clock(np.array(end)), n)


def _type_2(r: int, n: int, clock: Clock, rng: np.random.Generator) -> bb.Sample:
    failures = clock(np.sort(rng.standard_exponential(n))[:r])
    return _stopped(failures, failures[-1], n)


def _progressive(clock: Clock, rng: np.random.Generator) -> bb.Sample:
    """60 units, of which two are withdrawn at each of 20 failures."""
    hazards = np.cumsum(rng.standard_exponential(20) / np.arange(60, 0, -3))
    return bb.Sample.progressive(clock(hazards), np.full(20, 2))


def _late_entry(clock: Clock, rng: np.random.Generator) -> bb.Sample:
    """60 units that enter at various ages; a third are censored at random."""
    entry = np.maximum(rng.uniform(-0.1, 0.5, 60), 0.0)
    life, end = entry + rng.standard_exponential(60), entry + rng.exponential(2.0, 60)
    return bb.Sample(clock(np.minimum(life, end)), event=life < end, entry=clock(entry))


def _truncated(share: float, clock: Clock, rng: np.random.Generator) -> bb.Sample:
    entry = np.array(_hazard(share))
    return bb.Sample(clock(entry + rng.standard_exponential(60)), entry=clock(entry))


def _inspected(clock: Clock, rng: np.random.Generator) -> bb.Sample:
    """80 units, looked at eight times."""
    looks = -np.log1p(-np.arange(1, 9) / 9.5)
    counts = np.bincount(np.searchsorted(looks, rng.standard_exponential(80)), minlength=9)
    edges = np.concatenate([[0.0], clock(looks), [np.inf]])
    return bb.Sample.intervals(edges[:-1], edges[1:], counts=counts)


def _rounded(clock: Clock, rng: np.random.Generator) -> bb.Sample:
    """100 values, on a grid with two steps between the lower quartile and the median."""
    step = float(np.ptp(clock(np.array([_hazard(0.25), _hazard(0.5)])))) / 2
    return bb.Sample(step * np.round(clock(rng.standard_exponential(100)) / step), resolution=step)


def _mirrored(distance: np.ndarray) -> np.ndarray:
    return -np.log1p(-np.exp(-distance))


def _records(n: int, kind: str, clock: Clock, rng: np.random.Generator) -> bb.Records:
    while True:  # lower records can come nearer to a threshold than floats can tell
        distances = rng.standard_exponential(n).cumsum()
        values = clock(distances if kind == "upper" else _mirrored(distances))
        if np.diff(values).all():
            return bb.Records(values, kind=kind)


class Design(NamedTuple):
    """A way to draw data, and the cumulative hazards of two quantiles: among them, and beyond."""

    draw: Callable[[Clock, np.random.Generator], bb.Sample | bb.Records]
    within: float
    beyond: float
    entry: float = 0.0  # a further unit is predicted from this cumulative hazard on


DESIGNS = {
    **{
        f"complete {n}": Design(partial(_complete, n), _hazard(0.25), np.log(3 * n))
        for n in (10, 30, 300)
    },
    **{
        f"type {name} {r} of {n}": Design(partial(draw, r, n), _hazard(r / n / 2), _hazard(far))
        for name, draw in (("I", _type_1), ("II", _type_2))
        for r, n, far in ((15, 30, 0.9), (6, 1700, 0.1))
    },
    "progressive": Design(_progressive, _hazard(0.25), _hazard(0.95)),
    "late entry": Design(_late_entry, _hazard(0.5), _hazard(0.995)),
    **{
        f"truncated {share:.0%}": Design(partial(_truncated, share), h + 0.7, h + 5.2, h)
        for share in (0.5, 0.95)
        for h in [_hazard(share)]
    },
    "inspections": Design(_inspected, _hazard(0.5), _hazard(0.99)),
    "rounded": Design(_rounded, _hazard(0.5), np.log(300)),
    **{
        f"{n} {kind} records": Design(partial(_records, n, kind), scale(n / 2), scale(n + 3.0))
        for kind, scale in (("upper", float), ("lower", _mirrored))
        for n in (4, 8)
    },
}
