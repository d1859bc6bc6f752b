"""The grid's designs with covariates. Their lives are drawn apart from the package's formulas.

The grid's law holds with each number at its mean and each factor at its first level. Effects on
time are sized by the law's own spread, so that they matter as much to a steep law as to a flat one.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

import bayesburr as bb

Clock = Callable[[np.ndarray], np.ndarray]
_NODES, _WEIGHTS = special.roots_hermitenorm(60)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Varying(NamedTuple):
    """A regression design.

    `shift` gives the predictor of each row of a table, and `watch` the times at which units enter
    and leave. The coefficient of `noise` is 0, and that of `dose` is not.
    """

    formula: Mapping[str, str]
    table: pd.DataFrame
    shift: Callable[[pd.DataFrame, Clock], np.ndarray]
    watch: Callable[[Clock, np.random.Generator], tuple[Any, Any]]
    at: Mapping[str, Any]
    within: float
    beyond: float
    sd: float = 0.0  # of the lots' effects on the hazard
    entry: float = 0.0

    @property
    def key(self) -> str:
        return next(iter(self.formula))

    def _moved(self, clock: Clock, shift: Any) -> Clock:
        if self.key == "time":
            return lambda hazard: clock(hazard) * np.exp(shift)
        return lambda hazard: clock(hazard * np.exp(-shift))

    def draw(self, clock: Clock, rng: np.random.Generator) -> bb.Sample:
        shift = self.shift(self.table, clock)
        if self.sd:
            shift = shift + rng.normal(0, self.sd, len(self.table))[self.table["lot"]]
        lives = self._moved(clock, shift)(rng.standard_exponential(len(shift)))
        entry, end = np.broadcast_arrays(*self.watch(clock, rng), lives)[:2]
        seen = lives > entry
        return bb.Sample(
            np.minimum(lives, end)[seen],
            event=(lives <= end)[seen],
            entry=entry[seen],
            covariates=self.table[seen].reset_index(drop=True),
        )

    def _over_lots(self, hazard: float) -> float:
        """The cumulative hazard of a unit from any lot, where one of a middling lot has this."""
        return -np.log1p(_WEIGHTS @ np.expm1(-hazard * np.exp(self.sd * _NODES)))

    def truth(self, law: bb.Distribution, clock: Clock) -> tuple[Clock, Callable[[float], float]]:
        """The clock and the survival function at the setting that is asked about."""
        shift = float(self.shift(pd.DataFrame([self.at]), clock)[0])

        def own_clock(hazard: np.ndarray) -> np.ndarray:
            own = optimize.brentq(lambda h: self._over_lots(h) - hazard, 1e-9, 1e3, rtol=1e-12)
            return self._moved(clock, shift)(np.array(own))

        def survival(time: float) -> float:
            timed = self.key == "time"
            own = law.cumhazard(time / np.exp(shift * timed)) * np.exp(shift * (not timed))
            return float(np.exp(-self._over_lots(own)))

        return own_clock, survival


def _hazard(share: float) -> np.ndarray:
    return -np.log1p(-np.array(share))


def _table(n: int, **columns: Any) -> pd.DataFrame:
    """`noise` and `dose` have means of 0 and 3,000."""
    noise, dose = np.random.default_rng(n).standard_normal((2, n))
    own = {"noise": 1e-3 * (noise - noise.mean()), "dose": 3000 + 40 * (dose - dose.mean())}
    return pd.DataFrame(own | columns)


def _accelerated(counts: tuple[int, int, int], least: float, most: float) -> Varying:
    """Three stresses, of which these shares of the outer two fail; use is one step below them."""
    table = _table(sum(counts), dose=np.repeat([2000, 3000, 4000], counts))

    def shift(rows: pd.DataFrame, clock: Clock) -> np.ndarray:
        slope = np.log(clock(_hazard(least)) / clock(_hazard(most))) / 2000
        return slope * (rows["dose"].to_numpy() - table["dose"].mean())

    def watch(clock: Clock, rng: np.random.Generator) -> tuple[Any, Any]:
        return 0.0, clock(_hazard(least)) * np.exp(shift(table, clock)[0])

    at = {"dose": 1000, "noise": 0.0}
    quantiles = float(_hazard(least)), float(_hazard(0.1 if most < 0.5 else 0.5))
    return Varying({"time": "dose + noise"}, table, shift, watch, at, *quantiles)


def _observed(n: int, key: str, lots: int = 0, late: bool = False) -> Varying:
    """A number and a factor, under random censoring of about a third of the units."""
    table = _table(n, site=np.resize(list("abc"), n), lot=np.arange(n) * lots // n)

    def shift(rows: pd.DataFrame, clock: Clock) -> np.ndarray:
        size = np.log(clock(np.array(2.0)) / clock(np.array(0.1))) / 3 if key == "time" else 1.0
        level = rows["site"].map({"a": 0.0, "b": 0.5, "c": -0.4}).to_numpy(float)
        return size * (level + 0.5 * (rows["dose"].to_numpy() - 3000) / 40)

    def watch(clock: Clock, rng: np.random.Generator) -> tuple[Any, Any]:
        entry = rng.uniform(-0.5, 0.5, n).clip(0) * late
        end = entry + 2 * rng.standard_exponential(n)
        return np.where(entry > 0, clock(entry + 1e-9), 0.0), clock(np.minimum(end, 30))

    terms = "dose + site + noise" + " + (1 | lot)" * bool(lots)
    at = {"dose": 3030, "site": "b", "noise": 0.0}
    quantiles = float(_hazard(0.25)), float(_hazard(0.95))
    return Varying({key: terms}, table, shift, watch, at, *quantiles, sd=0.6 * bool(lots))


REGRESSIONS = {
    "accelerated 33 of 165": _accelerated((100, 40, 25), 0.05, 0.7),
    "accelerated 12 of 600": _accelerated((300, 200, 100), 0.005, 0.07),
    "covariates 45": _observed(45, "time"),
    "hazards 300": _observed(300, "hazard", late=True),
    "6 lots of 15": _observed(90, "hazard", lots=6),
    "30 lots of 5": _observed(150, "hazard", lots=30),
}
