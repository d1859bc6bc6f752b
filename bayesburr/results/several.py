"""A fit at several settings of its covariates, whose answers have a row for each."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesburr import conveniences
from bayesburr.common.arrays import Floats
from bayesburr.common.checks import numbers, probability
from bayesburr.common.errors import InputError, collected, say
from bayesburr.distributions import Distribution
from bayesburr.model.regression.setting import Setting
from bayesburr.results.display import Displayed
from bayesburr.results.intervals import Interval
from bayesburr.results.losses import Absolute, Loss
from bayesburr.results.prediction import Prediction
from bayesburr.results.table import Table, explained

_AT_ONCE = 2_000_000  # settings times arguments times draws
_LEAST_DRAWS = 50  # what the differences of a Wald interval cost
_SHOWN = 10  # the rows that a repr prints


class FitsAt(Displayed):
    """A fit at each row of a table, as `Fit.at` returns it. Index it for the fit at one row.

    Attributes
    ----------
    settings : pandas.DataFrame

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("kidney"), "weibull", "mle", formula="sex")
    >>> both = fit.at(sex=["female", "male"])
    >>> both.estimate("sf", [30, 100]).round(1)
    array([[0.8, 0.5],
           [0.6, 0.2]])
    """

    def __init__(
        self, fit_in: Callable[[Setting | None], Any], setting: Setting, draws: int
    ) -> None:
        self._in, self._setting, self._draws = fit_in, setting, draws
        self.settings = setting.table.reset_index(drop=True)

    def __len__(self) -> int:
        return len(self.settings)

    def __getitem__(self, row: int) -> Any:
        return self._in(self._setting[range(len(self))[row]])

    def __iter__(self) -> Iterator[Any]:
        return (self[row] for row in range(len(self)))

    def _in_blocks(self, call: str, *args: Any, **options: Any) -> list[Any]:
        width = max(self._draws, _LEAST_DRAWS) * max(map(np.size, args))
        step = max(_AT_ONCE // width, 1)
        blocks = (self._in(self._setting[i : i + step]) for i in range(0, len(self), step))
        with collected() as doubts:
            found = [getattr(fit, call)(*args, **options) for fit in blocks]
        say(list(dict.fromkeys(doubts))[:2])
        return found

    def estimate(self, quantity: Any, *args: Any, loss: Loss | None = None) -> Floats:
        """As `Fit.estimate`, with a row for each setting and then the arguments' axes."""
        return np.concatenate(self._in_blocks("estimate", quantity, *args, loss=loss))

    def interval(self, quantity: Any, *args: Any, **options: Any) -> Interval[Floats]:
        """As `Fit.interval`, with a row for each setting and then the arguments' axes."""
        ends = zip(*self._in_blocks("interval", quantity, *args, **options), strict=True)
        return Interval(*map(np.concatenate, ends))

    def predict(self, prob: float = 0.95, age: ArrayLike = 0, **options: Any) -> "Predictions":
        """As `Fit.predict`, for a unit at each setting; `age` may have a value for each."""
        if (ages := numbers(age)).shape not in ((), (len(self),)):
            raise InputError(f"There are {ages.size} ages for {len(self)} settings.")
        pairs = zip(self, np.broadcast_to(ages, len(self)).tolist(), strict=True)
        with collected() as doubts:
            found = [fit.predict(prob, own_age, **options) for fit, own_age in pairs]
        say(doubts[:1])
        return Predictions(found)

    def given(self, above: float | None = None, below: float | None = None) -> "FitsAt":
        """As `Fit.given`, at each setting."""
        return FitsAt(self._in(None).given(above, below)._in, self._setting, self._draws)

    @property
    def params(self) -> dict[str, Floats]:
        """The parameters of each setting's law."""
        return {name: self.estimate(name) for name in self._setting.family.parameters}

    @property
    def distribution(self) -> Distribution[Floats]:
        """For a fit by an optimiser, the settings' laws along one axis."""
        return self._in(self._setting).distribution

    def summary(self, prob: float = 0.95) -> Table:
        """Return the settings, each with its median life and an interval for that."""
        ends = self.interval("median", prob=prob)._asdict()
        table = self.settings.assign(median=self.estimate("median", loss=Absolute()), **ends)
        return explained(table, {"median": self._estimate_is})

    def plot(
        self,
        kind: str = "sf",
        ax: Any = None,
        prob: float = 0.95,
        *,
        label: str | None = None,
        color: Any = None,
        **options: Any,
    ) -> Any:
        """Draw a curve for each setting: "sf", "cdf", "pdf", "hazard", "cumhazard" or "paper"."""
        return conveniences.plot_settings(
            list(self), kind, ax, probability(prob), label=label, color=color, **options
        )

    @property
    def _title(self) -> str:
        return f"{self._in(None)._title}, at {len(self):,} settings"

    @property
    def _estimate_is(self) -> str:
        return self._in(None)._findings().middle

    def _facts(self) -> list[tuple[str, str]]:
        shown = [("shown", f"the first {_SHOWN}")] * (len(self) > _SHOWN)
        return [*shown, ("estimate", self._estimate_is)]

    def _table(self, prob: float) -> pd.DataFrame:
        first = FitsAt(self._in, self._setting[:_SHOWN], self._draws)
        return self._as_text(first.summary(prob), prob, None)


class Predictions:
    """A `Prediction` for each setting. It unpacks as ``lower, upper``; index it for one of them.

    Attributes
    ----------
    lower, median, upper : ndarray

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("kidney"), "weibull", "mle", formula="sex")
    >>> fit.at(sex=["female", "male"]).predict(age=[0, 100]).median.round()
    array([107., 149.])
    """

    def __init__(self, each: Sequence[Prediction]) -> None:
        self._each = each
        self.lower, self.median, self.upper = np.array(
            [(p.lower, p.median, p.upper) for p in each]
        ).T

    def __getitem__(self, row: int) -> Prediction:
        return self._each[row]

    def __iter__(self) -> Iterator[Floats]:
        return iter((self.lower, self.upper))

    def cdf(self, x: ArrayLike) -> Floats:
        """The chance of a value up to `x`."""
        return np.array([each.cdf(x) for each in self._each])

    def sf(self, x: ArrayLike) -> Floats:
        """The chance of a value above `x`."""
        return np.array([each.sf(x) for each in self._each])

    def ppf(self, q: ArrayLike) -> Floats:
        """The value that is not exceeded with probability `q`."""
        return np.array([each.ppf(q) for each in self._each])

    def isf(self, q: ArrayLike) -> Floats:
        """The value that is exceeded with probability `q`."""
        return np.array([each.isf(q) for each in self._each])

    def __repr__(self) -> str:
        more = [f"and {len(self._each) - _SHOWN:,} more"] * (len(self._each) > _SHOWN)
        return "\n".join([*map(repr, self._each[:_SHOWN]), *more])
