"""The calls that every result answers, whatever its method."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from bayesburr.checks import Seed, probability
from bayesburr.errors import unknown
from bayesburr.families import Family
from bayesburr.families.namespace import Array
from bayesburr.observations import Data
from bayesburr.observations.rows import Rows
from bayesburr.results.quantity import Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = {
    "bayes": "full Bayes",
    "mle": "maximum likelihood",
}


@dataclass(frozen=True)
class Task:
    """The checked arguments of one call to `fit`."""

    data: Data
    family: Family
    method: str
    fixed: dict[str, float]
    priors: Mapping[str, Any] = field(default_factory=dict)
    seed: Seed = None
    progressbar: bool = False

    @property
    def rows(self) -> Rows:
        return self.data._rows

    @property
    def free(self) -> list[str]:
        return self.family.free(self.fixed)


class Interval(NamedTuple):
    """The two ends of an interval; arrays, if the quantity is one."""

    lower: Array
    upper: Array


class Fit(ABC):
    """A fitted model, as `fit` returns it.

    Attributes
    ----------
    data : Sample or Records
    family, method : str
    fixed : dict
        The parameters that were held.
    notes : tuple of str
        What a reader should know before trusting the numbers.

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle")
    >>> round(fit.estimate("sf", 50), 3)
    0.718
    """

    _INTERVAL_KINDS: ClassVar[tuple[str, ...]]

    def __init__(self, task: Task, notes: tuple[str, ...] = ()) -> None:
        self._task, self._family = task, task.family
        self.data, self.family, self.method = task.data, task.family.name, task.method
        self.fixed = dict(task.fixed)
        self.notes = notes
        if held := [name for name in task.family.held if task.family.parameters[name].unit]:
            self.notes += (
                f"{task.family.title} holds {held[0]} at {task.fixed[held[0]]:g}, so these "
                "results depend on the unit of the data.",
            )

    @property
    @abstractmethod
    def params(self) -> dict[str, float]:
        """Point estimates, with the fixed values; posterior means where there is a posterior."""

    @abstractmethod
    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """Return a table with a row for each estimated parameter.

        Parameters
        ----------
        prob : float
            The coverage of the interval from ``lower`` to ``upper``.
        """

    def estimate(self, quantity: Any, *args: Any) -> Array:
        """Estimate a parameter or anything that follows from the parameters.

        Parameters
        ----------
        quantity : str or callable
            A parameter's name, the name of a `Distribution` method, or a function of the
            distribution.
        *args
            The method's arguments, such as times; arrays give an array of estimates.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle")
        >>> round(fit.estimate(lambda life: life.ppf(0.9) / life.ppf(0.1)), 2)
        3.95
        """
        return plain(self._estimate(Quantity(self._family, quantity, args)))

    def interval(
        self, quantity: Any, *args: Any, prob: float = 0.95, kind: str | None = None, **options: Any
    ) -> Interval:
        """Return a credible or confidence interval.

        Parameters
        ----------
        quantity, *args
            As for `estimate`.
        prob : float
            The coverage.
        kind : str, optional
            With a posterior, ``"eti"`` (equal tails, the default) or ``"hdi"`` (shortest).
            From an optimiser, ``"wald"``.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle")
        >>> b10 = fit.interval("ppf", 0.10, prob=0.9)
        >>> round(b10.lower), round(b10.upper)
        (21, 44)
        """
        if kind is not None and kind not in self._INTERVAL_KINDS:
            raise unknown(f"interval for {METHODS[self.method]}:", kind, self._INTERVAL_KINDS)
        target = Quantity(self._family, quantity, args)
        return Interval(*map(plain, self._interval(target, probability(prob), kind, **options)))

    def plot(self, kind: str | None = None, ax: "Axes | None" = None, prob: float = 0.95) -> Any:
        """Draw the fit.

        Parameters
        ----------
        kind : str, optional
            ``"pdf"``, ``"cdf"``, ``"sf"``, ``"hazard"`` or ``"cumhazard"`` for one curve over
            the data, or ``"posterior"`` for the marginals. By default, an overview of both.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot of one panel.
        prob : float
            The coverage of the bands.

        Returns
        -------
        matplotlib.axes.Axes or matplotlib.figure.Figure
            The axes of a plot with one panel; the figure otherwise.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("automotive"), "weibull", "mle")
        >>> ax = fit.plot("sf")
        """
        from bayesburr.plots import plot_fit

        return plot_fit(self, kind, ax, probability(prob))

    @abstractmethod
    def _estimate(self, quantity: Quantity) -> Array: ...

    @abstractmethod
    def _interval(
        self, quantity: Quantity, prob: float, kind: str | None
    ) -> tuple[Array, Array]: ...

    @abstractmethod
    def _curve(self, quantity: Quantity, prob: float) -> tuple[Array, tuple[Array, Array] | None]:
        """A line to draw, and its band if one is to be had quickly."""

    @property
    def _title(self) -> str:
        return f"{self._family.title} by {METHODS[self.method]}"

    def _facts(self) -> list[tuple[str, str]]:
        """Labelled lines for the head of the repr."""
        held = ", ".join(f"{name} = {value:g}" for name, value in self.fixed.items())
        return [("data", repr(self.data)), *([("fixed", held)] if held else [])]

    def _table(self) -> pd.DataFrame:
        table = self.summary().rename(columns={"lower": "2.5%", "upper": "97.5%"})
        formats = {"ess_bulk": ".0f", "ess_tail": ".0f", "r_hat": ".3f"}
        for column in table:
            style = formats.get(column, ".5g")
            table[column] = ["n/a" if np.isnan(x) else format(x, style) for x in table[column]]
        return table.rename_axis(None)

    def __repr__(self) -> str:
        facts = self._facts()
        width = max(len(label) for label, _ in facts)
        lines = [self._title, *(f"  {label:{width}}  {text}" for label, text in facts)]
        table = [self._table().to_string()] if self._task.free else []
        notes = [textwrap.fill(f"Note: {note}", 88, subsequent_indent="  ") for note in self.notes]
        return "\n\n".join(["\n".join(lines), *table, *notes])

    def _repr_html_(self) -> str:
        facts = "".join(f"<br><b>{escape(k)}:</b> {escape(text)}" for k, text in self._facts())
        notes = "".join(f"<p><b>Note:</b> {escape(note)}</p>" for note in self.notes)
        table = self._table().to_html(border=0) if self._task.free else ""
        return f"<div><p><strong>{escape(self._title)}</strong>{facts}</p>{table}{notes}</div>"


def plain(value: Array) -> Array:
    """A Python float for a scalar, which prints cleanly; an array otherwise."""
    return float(value) if np.ndim(value) == 0 else np.array(value)
