"""The calls that every result answers, whatever its method."""

from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesburr import conveniences
from bayesburr.common.arrays import Floats, plain
from bayesburr.common.checks import probability, replicate_count
from bayesburr.common.errors import InputError, say, unknown
from bayesburr.common.synonyms import agreed, also
from bayesburr.distributions.tails import EVERYTHING, Window
from bayesburr.families.namespace import Array
from bayesburr.model.regression.family import Regression
from bayesburr.observations.calendar import spelt
from bayesburr.observations.series import even_calendar
from bayesburr.results.display import Displayed
from bayesburr.results.extrapolation import truncation_note, window_of
from bayesburr.results.findings import Findings
from bayesburr.results.intervals import Interval, IntervalOptions
from bayesburr.results.losses import Loss, checked_loss
from bayesburr.results.quantity import Quantity
from bayesburr.results.ratios import ratios_in_words, with_ratios
from bayesburr.results.table import Table, explained
from bayesburr.results.task import METHODS, Task
from bayesburr.results.varying import Varying

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OfALaw: TypeAlias = Callable[..., Any]  # may give one number or an array


class Fit(Varying, Displayed):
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
    _FIELDS: ClassVar[tuple[str, ...]]  # attributes that sum it up, after those of every fit

    def __init__(self, task: Task, notes: tuple[str, ...] = ()) -> None:
        self._task, self._family = task, task.family
        self.data, self.family, self.method = task.data, task.family.name, task.method
        self.fixed, self._kept = dict(task.fixed), {}
        doubt = task.data._doubt
        self.notes = (doubt, *notes) if doubt else notes
        if hidden := truncation_note(task.data):
            self.notes += (hidden,)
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
    def summary(self, prob: float = 0.95) -> Table:
        """Return a table with a row for each estimated parameter.

        Parameters
        ----------
        prob : float
            The coverage of the interval from ``lower`` to ``upper``.
        """

    @overload
    def estimate(self, quantity: str, *args: float, loss: Loss | None = None) -> float: ...
    @overload
    def estimate(self, quantity: str, *args: ArrayLike, loss: Loss | None = None) -> Floats: ...
    @overload
    def estimate(self, quantity: OfALaw, *args: Any, loss: Loss | None = None) -> Any: ...
    def estimate(self, quantity: Any, *args: Any, loss: Loss | None = None) -> Any:
        """Estimate a parameter or anything that follows from the parameters.

        Parameters
        ----------
        quantity : str or callable
            A parameter's name, the name of a `Distribution` method, a life such as ``"B10"``, or
            a function of the distribution.
        *args
            The method's arguments, such as times; arrays give an array of estimates.
        loss : Squared, Absolute, Linex or GeneralEntropy, optional
            With a posterior, the loss whose expectation the estimate minimises. The default
            gives the posterior mean.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle")
        >>> round(fit.estimate(lambda life: life.ppf(0.9) / life.ppf(0.1)), 2)
        3.95
        """
        target = self._quantity(quantity, args)
        found = self._estimate(target, checked_loss(loss))
        say(self._every_doubt(target))
        return plain(found)

    @overload
    def interval(
        self, quantity: str, *args: float, **options: Unpack[IntervalOptions]
    ) -> Interval[float]: ...
    @overload
    def interval(
        self, quantity: str, *args: ArrayLike, **options: Unpack[IntervalOptions]
    ) -> Interval[Floats]: ...
    @overload
    def interval(
        self, quantity: OfALaw, *args: Any, **options: Unpack[IntervalOptions]
    ) -> Interval[Any]: ...
    @also(bootstrap="refits")
    def interval(
        self,
        quantity: Any,
        *args: Any,
        prob: float = 0.95,
        kind: str | None = None,
        side: str | None = None,
        **options: Any,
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
            From an optimiser: ``"wald"`` (the default at a regular optimum), ``"profile"`` (the
            default elsewhere, for a function, and for an MLE of three or more parameters with
            a free threshold or under 50 failures for each), ``"calibrated"`` (for an MLE: both
            tails are right in small samples), ``"bootstrap"`` (percentiles of refits, which stand
            in for the profile of a distance method) or ``"exact"``.
        side : {"lower", "upper"}, optional
            Give that bound alone, with all of `prob`. The other end is then the end of the
            quantity's range.
        **options
            For ``"bootstrap"`` and ``"calibrated"``: ``refits`` and ``n_jobs``.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle")
        >>> b10 = fit.interval("ppf", 0.10, prob=0.9)
        >>> round(b10.lower), round(b10.upper)
        (21, 44)
        >>> round(fit.interval("B10", prob=0.95, side="lower").lower)
        21
        """
        if kind is not None and kind not in self._INTERVAL_KINDS:
            raise unknown(f"interval for {METHODS[self.method]}:", kind, self._INTERVAL_KINDS)
        allowed = ["refits", "n_jobs"] if kind in ("bootstrap", "calibrated") else []
        for name in options.keys() - allowed:
            raise unknown("option", name, ["prob", "kind", "side", *allowed])
        target, prob = self._quantity(quantity, args), probability(prob)
        if side is None:
            ends = self._interval(target, prob, kind, **options)
        else:
            ends = self._one_sided(target, prob, kind, side, options)
        say([*self._every_doubt(target), self._too_short(target, kind)])
        return Interval(*map(plain, ends))

    def _one_sided(
        self, quantity: Quantity, prob: float, kind: str | None, side: str, options: dict[str, Any]
    ) -> tuple[Floats, Floats]:
        if side not in ("lower", "upper"):
            raise unknown("side", side, ["lower", "upper"])
        if kind == "hdi":
            raise InputError("A one-sided bound is a quantile of the posterior. Leave out kind.")
        bound = self._bound(quantity, prob, kind, int(side == "upper"), **options)
        least, greatest = (np.full(np.shape(bound), each) for each in quantity.range)
        return (bound, greatest) if side == "lower" else (least, bound)

    def _bound(
        self, quantity: Quantity, prob: float, kind: str | None, end: int, **options: Any
    ) -> Floats:
        """A lower bound if `end` is 0, an upper one if 1: an end of an equal-tailed interval."""
        end = end if prob >= 0.5 else 1 - end
        if kind == "calibrated":
            options["sides"] = end == 0, end == 1
        return self._interval(quantity, max(abs(2 * prob - 1), 1e-9), kind, **options)[end]

    def given(self, above: float | None = None, below: float | None = None) -> Self:
        """Return the fit as it speaks of the values in ``(above, below]`` only.

        Estimates, intervals, predictions and curves are then of that window. The parameters,
        tests and saved file remain those of the whole fit.

        Parameters
        ----------
        above, below : float, optional
            With neither, the window in which truncated data could be seen: the reported values.

        Examples
        --------
        >>> claims = bb.Sample([1.2, 1.3, 1.8, 2.5, 4, 9, 26], entry=1)
        >>> reported = bb.fit(claims, "exponential", "mle").given()
        >>> round(reported.estimate("mean"), 2), round(reported.estimate("TVaR", 0.9), 1)
        (6.54, 19.3)
        """
        window = window_of(self.data) if above is below is None else Window.checked(above, below)
        if window is None:
            raise InputError("These data are not truncated. Name a window, as in given(above=10).")
        held = self._window
        return self._given(Window.checked(max(held[0], window[0]), min(held[1], window[1])))

    def _given(self, window: Window) -> Self:
        fit = copy(self)
        fit._window = window
        if hidden := truncation_note(self.data):
            fit.notes = tuple(note for note in self.notes if note != hidden)
            fit.notes += () if window else (hidden,)
        return fit

    def gof(
        self,
        bootstrap: int = 0,
        *,
        bins: Any = None,
        n_jobs: int | None = None,
        refits: int | None = None,
    ) -> Table:
        """Return goodness-of-fit statistics and, from an optimiser, information criteria.

        Records are tested through their cumulative-hazard spacings, and right-censored samples
        through the Kaplan-Meier curve. Left- or interval-censored and rounded units are spread over
        their intervals. A posterior gives posterior predictive p-values.

        Parameters
        ----------
        refits : int, optional
            The size of a bootstrap for p-values that allow for the fitting, such as 999. It may
            also come first, without its name.
        bins : int or array_like, optional
            The cells of Pearson's chi-square: a number of equally likely ones, or their edges.
        n_jobs : int, optional
            The number of joblib workers.

        Returns
        -------
        pandas.DataFrame
            Each statistic's ``value``, its ``pvalue``, and the ``basis`` of that.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "mle", seed=1)
        >>> fit.gof(refits=199).loc[["KS", "A2"]].round(3)
                   value  pvalue                    basis
        statistic
        KS         0.157     0.18  bootstrap of 199 refits
        A2         0.343     0.58  bootstrap of 199 refits
        """
        name, size = agreed(refits=refits, bootstrap=bootstrap or None)
        count = replicate_count(name, size, 19) if size else 0
        return Table(conveniences.gof(self, count, bins, n_jobs))

    def plot(
        self,
        kind: str | None = None,
        ax: "Axes | None" = None,
        prob: float = 0.95,
        *,
        label: str | None = None,
        color: Any = None,
        **options: Any,
    ) -> Any:
        """Draw the fit.

        Parameters
        ----------
        kind : str, optional
            By default an overview. Curves over the data: ``"pdf"``, ``"cdf"``, ``"sf"``,
            ``"hazard"``, ``"cumhazard"``. Checks: ``"pp"``, ``"qq"``, ``"paper"``, ``"profile"``.
            The upper tail: ``"tail"`` (survival on log axes), ``"return_level"``,
            ``"mean_excess"``.
            With a formula: ``"life"`` against a covariate, ``"coefficients"``, ``"effects"`` and
            ``"residuals"``; curves and ``"paper"`` then have a colour for each level.
            Predictions: ``"records"``, ``"wait"``, ``"failures"``. With a trend: ``"trend"``.
            The data alone: ``"ttt"``, ``"box"``, ``"kde"``.
            With a posterior: ``"posterior"``, ``"pairs"``, ``"trace"``, ``"prior"``, ``"linex"``,
            ``"prior_predictive"``, ``"posterior_predictive"``.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot of one panel. It may hold other plots already.
        prob : float
            The coverage of the bands.
        label : str, optional
            A name for the legend; of a figure with several panels, its title.
        color : colour or list of them, optional
            By default the next that the axes have not used.
        **options
            ``steps`` for ``"records"``. For that, ``"wait"`` and ``"trend"``: ``calibrate``, and
            ``records``, which says ``"upper"`` or ``"lower"`` of a whole series. The arguments of
            `predict_failures` for ``"failures"``. ``paper``: ``"weibull"``, ``"lognormal"``,
            ``"loglogistic"`` or ``"gumbel"``. ``quantities``: lives and times that
            ``"paper"`` is to reach, as in ``["B10", ("sf", 5000)]``. ``period``: the longest of
            ``"return_level"``. ``parameter``: one panel of ``"profile"``,
            ``"posterior"`` or ``"prior"``. ``mark``: methods or fits whose estimates are marked on
            ``"posterior"``, ``"pairs"`` and ``"trace"``; ``"mle"`` unless given. ``quantity`` and
            ``a`` for ``"linex"``. ``by``: the covariate whose levels are drawn apart, or along
            which ``"life"`` runs. ``use``: a value of it, or a setting, to extend ``"life"`` to.

        Returns
        -------
        matplotlib.axes.Axes or matplotlib.figure.Figure
            The axes of a plot with one panel; the figure otherwise.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("automotive"), "weibull", "mle")
        >>> ax = fit.plot("sf")
        """
        return conveniences.plot_fit(
            self, kind, ax, probability(prob), label=label, color=color, **options
        )

    def save(self, path: Any) -> None:
        """Write the result to one netCDF file, which `bayesburr.load` and ArviZ read.

        If writing fails, a file that was already there is left whole.

        Examples
        --------
        >>> bb.fit(bb.datasets.load("bearings"), "weibull", "mle").save("bearings.nc")
        """
        conveniences.save([self], path)

    @abstractmethod
    def _curve(self, quantity: Quantity, prob: float) -> tuple[Array, tuple[Array, Array] | None]:
        """A line to draw, and its band if one is to be had quickly."""

    @abstractmethod
    def _criteria(self) -> dict[str, float]: ...

    @abstractmethod
    def _diagnosis(self) -> str: ...

    @abstractmethod
    def _state(self) -> dict[str, Any]: ...

    def _findings(self) -> Findings:
        """A subclass adds its posterior or its optimum."""
        names = ("family", "method", "fixed", "params", *self._FIELDS)
        return Findings(
            fit=self,
            task=self._task,
            title=self._title,
            diagnosis=self._diagnosis(),
            shown=self.data,
            setting=self._setting,
            at=lambda setting: self._in(setting)._findings(),
            window=self._window,
            whole=lambda: self._given(EVERYTHING)._findings(),
            central=lambda: self._central,
            settings=lambda table: self._in(None)._setting_of(table, {}),
            quantity=self._quantity,
            laws=lambda values: self._window.of(self._laws(values)),
            estimate=self._estimate,
            interval=self._interval,
            curve=self._curve,
            doubts=self._doubts,
            criteria=self._criteria,
            fields=lambda: {name: getattr(self, name) for name in names},
            once=self._once,
            state=self._state,
        )

    @property
    def _method_name(self) -> str:
        return METHODS[self.method]

    @property
    def _title(self) -> str:
        where = f", at {self._setting}" if self._setting else ""
        where += f", {self._window}" if self._window else ""
        return f"{self._family.title} by {self._method_name}{where}"

    @property
    def _summarised(self) -> list[str]:
        """The rows of the summary: the unknowns, or at a setting the parameters of its law."""
        return self._setting.varying(self.fixed) if self._setting else self._task.free

    @property
    def _estimate_is(self) -> str:
        return self._method_name

    def _summary_of(self, rows: dict[str, Any], columns: list[str] | None = None) -> Table:
        summary = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("parameter")
        whole = isinstance(self._family, Regression) and self._setting is None
        table = with_ratios(summary, self._task.model.regression) if whole else summary
        return explained(table, {"estimate": self._estimate_is})

    def _as_text(self, numbers: pd.DataFrame, prob: float, digits: int | None) -> pd.DataFrame:
        return ratios_in_words(super()._as_text(numbers, prob, digits))

    def _facts(self) -> list[tuple[str, str]]:
        held = ", ".join(f"{name} = {value:g}" for name, value in self.fixed.items())
        formula = self._family.formula if isinstance(self._family, Regression) else ""
        if self._task.has_trend and (calendar := even_calendar(self.data)):
            formula += f", where position 1 is {spelt(calendar.first)}"
        varies = "trend" if self._task.has_trend else "formula"
        facts = [("data", repr(self.data)), (varies, formula), ("fixed", held)]
        return [fact for fact in facts if fact[1]]
