"""One replicate of one cell: calls with no options, as a user makes them."""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import bayesburr as bb
from bayesburr.common.errors import collected
from benchmarks.field import fleets, made, series
from benchmarks.field.designs import DESIGNS, Clock, clock_of, truth, with_a_gap
from benchmarks.field.regression import REGRESSIONS
from benchmarks.field.search import best_loglik
from benchmarks.field.series import SERIES

PROB, SIZE = 0.9, 0.05
ANSWERED, WARNED, RAISED = 0, 1, 2
_OF_A_LAW = ("within", "beyond", "prediction")
COVERAGES = (*_OF_A_LAW, *fleets.MEASURES, *series.MEASURES)
SIZES = ("gof size", "lr size", "lr edge size")
# "importance" is "bayes" with that engine, which allows many more replicates.
MEASURES = {
    **dict.fromkeys(("mle", "eb", "bayes", "importance"), _OF_A_LAW),
    "tests": (*SIZES, "gof power", "lr power"),
    "search": ("beaten",),
    **dict.fromkeys(("fleet importance", "fleet calibrated"), fleets.MEASURES),
    **{f"series {way}": series.MEASURES for way in ("bayes", "importance", "calibrated", "mle")},
}
_LARGER = {"weibull": "burr12", "burrx": "obbx"}
_OTHER_TAIL = ("type", "progressive", "late", "truncated", "upper")
_REFITS = 19  # the fewest that make an exact 5% test; more would add only power
_COSTLY_TURN = 5  # Burr X is tested within OBBX on one replicate in so many

Outcome = tuple[float, int]


class Cell(NamedTuple):
    """What is tried, on which law and design."""

    route: str
    family: str
    shape: str
    design: str

    @property
    def applies(self) -> bool:
        """Empirical Bayes needs a multiplier, on the tail that the design cuts."""
        if self.route.startswith("series") or self.design in SERIES:
            both = self.route.startswith("series") and self.design in SERIES
            return both and self.family not in made.MADE
        if self.design in REGRESSIONS:
            routes = ("mle", "bayes", "tests", *["importance"] * (not REGRESSIONS[self.design].sd))
            return self.route in routes and self.family not in made.MADE
        if self.route.startswith("fleet") and "records" in self.design:
            return False
        if self.family in made.MADE and not self._suits_a_made_family:
            return False
        if self.route != "eb" or self.family in ("weibull", "lognormal", "bmw", *made.MADE):
            return self.route != "eb"
        if self.design in ("inspections", "rounded"):
            return False
        upper = any(word in self.design for word in _OTHER_TAIL)
        return not upper if self.family == "burrx" else "lower" not in self.design

    @property
    def _suits_a_made_family(self) -> bool:
        """Records have no survivors and no causes, and more than 5% of a cured law never fail."""
        if "records" in self.design:
            return self.family == "shifted" and self.route != "search"
        return (self.family, self.design) != ("cured", "truncated 95%")

    def generator(self, seed: int, replicate: int) -> np.random.Generator:
        """Every route sees the same data sets."""
        return np.random.default_rng([seed, zlib.crc32(repr(self[1:]).encode()), replicate])


def _watched(call: Callable[[], Any]) -> tuple[Any, int]:
    with collected() as caught:
        try:
            value = call()
        except bb.BayesBurrError:
            return np.nan, RAISED
    return value, WARNED if caught else ANSWERED


def _then(first: tuple[Any, int], question: Callable[[Any], Any]) -> Outcome:
    """A question to a fit, which inherits the fit's warning or error."""
    if first[1] == RAISED:
        return np.nan, RAISED
    value, status = _watched(lambda: float(question(first[0])))
    return value, max(first[1], status)


class Trial:
    """The data of one replicate, and what each route makes of them."""

    def __init__(self, cell: Cell, seed: int, replicate: int) -> None:
        self.cell, self.replicate, self.varying = cell, replicate, REGRESSIONS.get(cell.design)
        self.design: Any = self.varying or SERIES.get(cell.design) or DESIGNS[cell.design]
        self.truth, self.rng = truth(cell.family, cell.shape), cell.generator(seed, replicate)
        self.family = made.MADE.get(cell.family, cell.family)
        self.law = bb.distribution(self.family, **self.truth)
        self.clock = clock_of(self.law)
        self.data = self.draw()
        self.asked, self.survival = self.clock, self.law.sf
        if self.varying:
            self.asked, self.survival = self.varying.truth(self.law, self.clock)

    def draw(self, clock: Clock | None = None) -> bb.Sample | bb.Records:
        """The design's data, from the law or by another `clock`."""
        known = self.cell.family, self.truth, self.design.draw, self.clock
        return made.drawn(*known, self.rng, clock)

    def outcomes(self) -> list[Outcome]:
        """A value and a status for each of the route's `MEASURES`."""
        route = self.cell.route
        if route.startswith(("fleet", "series")):
            return self._forecasts(route.split()[1])
        if route == "tests":
            with mock.patch("bayesburr.assess.lr_test._DEFAULT_REFITS", _REFITS):
                return self._tests()
        return [self._beaten()] if route == "search" else self._coverages(route)

    def fit(self, method: str, data: Any = None, family: Any = None, **options: Any) -> Any:
        data, family = self.data if data is None else data, family or self.family
        if method == "importance":
            method, options = "bayes", {**options, "engine": method}
        options |= {"formula": self.varying.formula} if self.varying else {}
        return bb.fit(data, family, method, seed=self.rng, progressbar=False, **options)

    def _coverages(self, method: str) -> list[Outcome]:
        def covers(hazard: float) -> Callable[[Any], bool]:
            def question(fit: Any) -> bool:
                lower, upper = fit.interval("ppf", -np.expm1(-hazard), prob=PROB)
                return lower <= self.asked(np.array(hazard)) <= upper

            return question

        fitted = _watched(lambda: self.fit(method))
        if self.varying and fitted[1] != RAISED:
            fitted = fitted[0].at(self.varying.at), fitted[1]
        questions = covers(self.design.within), covers(self.design.beyond), self._predicted
        return [_then(fitted, question) for question in questions]

    def _predicted(self, fit: Any) -> float:
        """The true chance that the prediction covers, which varies less than a hit or a miss."""
        if isinstance(self.data, bb.Records):
            start, ends = self.data.values[-1], fit.predict_record(prob=PROB)
        else:
            start = float(self.clock(np.array(self.design.entry)))
            ends = fit.predict(PROB, age=start)
        tail = self.law.cdf if "lower" in self.cell.design else self.survival
        return abs(tail(ends.lower) - tail(ends.upper)) / tail(start)

    def _forecasts(self, way: str) -> list[Outcome]:
        options = {"prob": PROB, "calibrate": way == "calibrated", "refits": fleets.REFITS}
        if self.cell.design in SERIES:
            form = {"trend": self.design.trend}
            asked = self.design.questions(self.data, self.law, self.clock, options)
        else:
            form, asked = (
                {},
                fleets.questions(self.data, self.design, self.law, self.clock, options),
            )
        fitted = _watched(lambda: self.fit("mle" if way == "calibrated" else way, **form))
        return [_then(fitted, question) for question in asked]

    def _tests(self) -> list[Outcome]:
        def misfit(fit: Any) -> bool:
            return fit.gof(_REFITS).pvalue["KS"] <= SIZE

        def rejects(name: str, held: float) -> Callable[[Any], bool]:
            return lambda fit: bb.lr_test(self.fit("mle", fixed={name: held}), fit).pvalue <= SIZE

        def needs_more(fit: Any) -> float:
            larger = _LARGER.get(self.cell.family)
            if larger is None or (larger == "obbx" and self.replicate % _COSTLY_TURN):
                return np.nan
            return bb.lr_test(fit, self.fit("mle", family=larger)).pvalue <= SIZE

        (name, value), *_ = self.truth.items()
        wrong = name, value**2 if value > 1e6 else 2 * value
        if self.varying:
            name, value, wrong = f"{self.varying.key}:noise", 0.0, (f"{self.varying.key}:dose", 0.0)
        # A gap must lie short of a cured law's plateau.
        at = min(self.design.within, 0.5 if "cured" in self.truth else np.inf)
        gap = with_a_gap(self.clock, at)
        fitted = _watched(lambda: self.fit("mle"))
        misled = _watched(lambda: self.fit("mle", self.draw(gap)))
        return [
            _then(fitted, misfit),
            _then(fitted, rejects(name, value)),
            _then(fitted, needs_more),
            _then(misled, misfit),
            _then(fitted, rejects(*wrong)),
        ]

    def _beaten(self) -> Outcome:
        def beaten(fit: Any) -> bool:
            if self.cell.family in made.MADE:
                assert isinstance(self.data, bb.Sample)
                return made.best_loglik(self.data, self.truth, self.rng) > fit.loglik + 0.01
            best = best_loglik(fit.family, self.data, self.truth, self.rng)
            if step := getattr(self.data, "resolution", None):
                # A cell too narrow for its own probability is given as a value: density times step.
                best += len(self.data.to_frame().query("lower == upper")) * np.log(step)
            return best > fit.loglik + 0.01

        return _then(_watched(lambda: self.fit("mle")), beaten)
