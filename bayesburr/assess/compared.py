"""Several fits to one data set, side by side."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from bayesburr import conveniences
from bayesburr.assess.gof import Battery
from bayesburr.common.checks import probability, whole_number
from bayesburr.common.errors import BayesBurrError, InputError, collected
from bayesburr.common.synonyms import also
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Records
from bayesburr.observations.causes import SOME_USE_CAUSES
from bayesburr.observations.series import POSITION
from bayesburr.results import Fit
from bayesburr.results.display import Displayed
from bayesburr.results.findings import Findings, findings
from bayesburr.results.losses import Absolute, Loss, Squared, estimate_under
from bayesburr.results.quantity import named_quantities
from bayesburr.results.table import Table, explained, formatted, number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Key = tuple[str, str]
_NEXT_IS_A_RECORD = "P(record)"
_LISTED = "estimates"
_OF_A_SUMMARY = "The summary's intervals"  # which are not those of a comparison
_PLURALS = {Absolute(): "medians", Squared(): "means"}
_WIDER = (
    "The evidence rests on the default priors: 'if wider' is its change if they were twice as "
    "wide. Trust only larger differences than that."
)


class Compared(NamedTuple):
    """What a comparison declares to its plots."""

    fits: Mapping[Key, Fit]
    estimates: pd.DataFrame
    quantities: Mapping[str, tuple[Any, tuple[Any, ...]]]
    prob: float


class Comparison(Displayed):
    """Fits side by side, as `compare` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each family and method: status, criteria, the chosen quantities, and the
        ``reason`` if the fit failed. AIC is ranked among maximum-likelihood fits only, and LOO
        and the evidence among full posteriors only, and neither across different data. Where
        records have a trend, ``P(record)`` is the chance that the next observation sets one.
    estimates : pandas.DataFrame
        Every parameter and quantity of every fit, with its interval and that interval's kind.
    fits : dict
        The results, keyed by ``(family, method)``; a method's label stands for it.
    notes : tuple of str

    Examples
    --------
    >>> both = bb.compare(bb.datasets.load("bearings"), ["burrx"], ["mle", "mps"])
    >>> both.estimates.loc[("burrx", "mps", "B10"), "estimate"].round(1).item()
    26.3
    """

    _prob: float

    def __init__(
        self,
        outcomes: Mapping[Key, Fit | str],
        quantities: Mapping[str, Any],
        prob: float,
        loss: Loss,
        losses: Mapping[str, Loss],
    ) -> None:
        self.fits = {key: each for key, each in outcomes.items() if not isinstance(each, str)}
        self._prob, self._loss, self._quantities = prob, loss, dict(quantities)
        self._outcomes = outcomes
        self._losses = losses  # of the labels that have their own
        self._of_trends = any(findings(each).task.has_trend for each in self.fits.values())
        self._remarks: dict[str, list[Key]] = {}
        self._doubts: dict[tuple[str, ...], tuple[str, ...]] = {}  # of each row of `estimates`
        lines: dict[Key, dict[str, Any]] = {}
        estimates = {}
        for key, each in outcomes.items():
            if isinstance(each, str):
                lines[key] = {"status": "failed", "reason": each}
                self._remark(key, each)
                continue
            for note in each.notes:
                if not note.startswith(_OF_A_SUMMARY):
                    self._remark(key, note)
            found = findings(each)
            own = {name: (name, ()) for name in found.task.free} | dict(quantities)
            answers = {n: self._estimate(key, n, found, *asked) for n, asked in own.items()}
            estimates.update({(*key, label): line for label, line in answers.items()})
            lines[key] = self._criteria(key, found) | {n: answers[n][0] for n in quantities}

        columns = ["estimate", "lower", "upper", "interval"]
        index = pd.MultiIndex.from_tuples(list(estimates), names=["family", "method", "quantity"])
        table = pd.DataFrame(list(estimates.values()), index, columns)
        self.estimates = explained(table, self._legend(["estimate"]))
        index = pd.MultiIndex.from_tuples(list(lines), names=["family", "method"])
        table = self._ranked(pd.DataFrame(list(lines.values()), index))
        self.table = explained(table, self._legend([*self._quantities]))
        self.notes = tuple(
            f"{', '.join(map(' by '.join, keys))}: {text}" if keys else text
            for text, keys in self._remarks.items()
        )

    def _legend(self, columns: Sequence[str]) -> dict[str, str]:
        """What the estimates of posteriors are; a classical method's name says it."""
        labels = dict.fromkeys(key[1] for key, f in self.fits.items() if findings(f).posterior)
        said = (f"{estimate_under(self._losses.get(n, self._loss))} for {n}" for n in labels)
        return dict.fromkeys(columns, "; ".join(said)) if labels else {}

    def _remark(self, key: Key, text: str) -> None:
        if key not in (keys := self._remarks.setdefault(text, [])):
            keys.append(key)

    def _estimate(self, key: Key, label: str, found: Findings, what: Any, args: tuple) -> tuple:
        fit, quantity, bayesian = found.fit, found.quantity(what, args), bool(found.posterior)
        kind = found.best.quick_kind(quantity) if found.best else "credible"
        line: list[Any] = [np.nan, np.nan, np.nan, None]
        with collected() as caught:
            try:
                loss = self._losses.get(key[1], self._loss) if bayesian else None
                line[0] = float(fit.estimate(what, *args, loss=loss))
                if kind:
                    asked: dict[str, Any] = {"prob": self._prob, "kind": None if bayesian else kind}
                    line[1:] = *fit.interval(what, *args, **asked), kind
            except BayesBurrError as error:
                caught.insert(0, str(error))
        for message in caught:
            self._remark(key, message)
        self._doubts[*key, label] = tuple(caught)
        return tuple(line)

    def _criteria(self, key: Key, found: Findings) -> dict[str, Any]:
        with collected() as caught:
            line = {"status": found.status, "parameters": len(found.task.free), **found.criteria()}
            if found.task.method == "bayes":
                line |= self._evidence(key, cast(PosteriorFit, found.fit))
        for message in caught:
            self._remark(key, message)
        if self._of_trends and isinstance(found.task.data, Records):
            line[_NEXT_IS_A_RECORD] = found.at(None).whole().fit.break_probability()
        if found.best:
            distances = Battery(found.task.data).under(found.best.optimum.distribution)
            line |= {name: distances[name].item() for name in ("KS", "A2")}
        return line

    def _evidence(self, key: Key, fit: PosteriorFit) -> dict[str, float]:
        try:
            log, error, if_wider = fit.evidence()
        except BayesBurrError as reason:
            self._remark(key, str(reason))
            return {}
        if if_wider:
            self._remarks[_WIDER] = []
        return {"log evidence": log, "evidence_se": error, "if wider": if_wider}

    def _ranked(self, table: pd.DataFrame) -> pd.DataFrame:
        for name, column, method, sign in (
            ("AIC", "AIC", "mle", 1),
            ("LOO", "elpd_loo", "bayes", -1),
            ("evidence", "log evidence", "bayes", -1),
        ):
            keys = [key for key, each in self.fits.items() if each.method == method]
            if len(keys) < 2 or column not in table:
                continue
            first, *others = (findings(self.fits[key]).task.plain_rows for key in keys)
            if all(map(first.same_as, others)):
                table[f"{name} rank"] = (sign * table.loc[keys, column]).rank(method="dense")
            elif len({rows.cause.any() for rows in (first, *others)}) > 1:
                self._remarks[f"{name} is not ranked. {SOME_USE_CAUSES}"] = []
            else:
                self._remarks[f"{name} is not ranked, since the fits are to different data."] = []
        order = ["status", "parameters", "-2logL", "AIC", "AIC rank", "AICc", "BIC", "KS", "A2"]
        order += ["elpd_loo", "elpd_se", "LOO rank", "log evidence", "evidence_se", "if wider"]
        order += ["evidence rank", _NEXT_IS_A_RECORD, *self._quantities, "reason"]
        counts = [c for c in ("parameters", "AIC rank", "LOO rank", "evidence rank") if c in table]
        return table[[c for c in order if c in table]].astype(dict.fromkeys(counts, "Int64"))

    def summary(self, parameters: bool = False) -> Table:
        """Return `table`; with `parameters`, also a column for each parameter of any fit.

        Examples
        --------
        >>> both = bb.compare(bb.datasets.load("bearings"), ["burrx", "weibull"], ["mle"])
        >>> both.summary(parameters=True)[["alpha", "shape"]].round(1).to_numpy().tolist()
        [[1.2, nan], [nan, 2.1]]
        """
        if not parameters:
            return self.table
        found = {
            key: {n: self._lines[*key, n]["estimate"] for n in findings(fit).task.free}
            for key, fit in self.fits.items()
        }
        own = pd.DataFrame([found.get(key, {}) for key in self.table.index], self.table.index)
        own = own.drop(columns=self._quantities, errors="ignore")
        table = self.table.join(own.rename(columns={n: f"{n} (parameter)" for n in self.table}))
        return explained(table, self._legend([*self._quantities, *own]))

    def to_latex(
        self,
        path: Any = None,
        *,
        caption: str | None = None,
        label: str | None = None,
        columns: Sequence[str] | None = None,
        digits: int | None = None,
        prob: float | None = None,
        parameters: bool = False,
    ) -> str:
        """As a fit's ``to_latex``. With `parameters`, a column of ``estimates`` lists each fit's.

        Examples
        --------
        >>> both = bb.compare(bb.datasets.load("bearings"), ["burrx", "weibull"], ["mle"])
        >>> "shape = 2.1, scale = 81.9" in both.to_latex(parameters=True, digits=3)
        True
        """
        table = self._numbers(self._prob)
        if parameters:
            shown = self._DIGITS if digits is None else whole_number("digits", digits)
            table.insert(0, _LISTED, [self._listed(key, shown) for key in table.index])
        return self._latex(table, path, caption, label, columns, digits, prob)

    def _listed(self, key: Key, digits: int) -> str:
        names = findings(self.fits[key]).task.free if key in self.fits else ()
        return ", ".join(f"{n} = {number(self._lines[*key, n]['estimate'], digits)}" for n in names)

    @cached_property
    def _lines(self) -> dict[Any, dict[str, Any]]:
        return self.estimates.to_dict("index")

    @also(quantity="quantities")
    def plot(
        self,
        kind: str = "sf",
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        color: Any = None,
        **options: Any,
    ) -> Any:
        """Draw the fits together.

        Parameters
        ----------
        kind : str
            ``"pdf"``, ``"cdf"``, ``"sf"``, ``"hazard"`` or ``"cumhazard"`` for the curves over
            the data, ``"paper"`` for probability paper, or ``"forest"`` for the intervals.
        ax : matplotlib.axes.Axes, optional
            For a plot of one panel.
        label, color : optional
            As for `Fit.plot`.
        **options
            For ``"forest"``: ``quantities``, the labels or parameters to show. For ``"paper"``:
            ``paper`` and ``quantities``, as for `Fit.plot`; by default the comparison's own.

        Examples
        --------
        >>> both = bb.compare(bb.datasets.load("bearings"), ["burrx", "weibull"], ["mle"])
        >>> figure = both.plot("forest")
        """
        if not self.fits:
            raise InputError("Every fit failed, so there is nothing to draw; see the table.")
        compared = Compared(self.fits, self.estimates, self._quantities, self._prob)
        return conveniences.plot_comparison(compared, kind, ax, label=label, color=color, **options)

    @property
    def _title(self) -> str:
        return f"Comparison of {len(self.table)} fits"

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("data", text) for text in dict.fromkeys(_about(f) for f in self.fits.values())]
        every = [findings(each) for each in self.fits.values()]
        formulas = set(map(formula_of, self.fits.values()))
        facts += [("formula", text) for text in formulas if text and len(formulas) == 1]
        facts += self._conditions()
        others = (f for key, f in zip(self.fits, every, strict=True) if key[1] not in self._losses)
        losses = {"posteriors": self._loss} if any(found.posterior for found in others) else {}
        for label, loss in {**losses, **self._losses}.items():
            facts.append((label, _PLURALS.get(loss, f"estimates under {loss}")))
        return [*facts, ("intervals", f"{100 * self._prob:g}%")]

    def _conditions(self) -> list[tuple[str, str]]:
        """The setting and the window of which the estimates speak."""
        every = [findings(each) for each in self.fits.values()]
        settings = [("at", str(f.setting)) for f in every if f.setting]
        return list(
            dict.fromkeys([*settings, *(("values", str(f.window)) for f in every if f.window)])
        )

    def _numbers(self, prob: float) -> pd.DataFrame:
        hidden = ["reason", "parameters", "AICc", "A2", "evidence_se"]
        table = self.table.drop(columns=hidden, errors="ignore")
        legend, ends = self._legend([_LISTED, *self._quantities]), f"({percent(prob)} interval)"
        legend |= {label: f"{legend.get(label, 'estimate')} {ends}" for label in self._quantities}
        if where := "; ".join(f"at {t}" if n == "at" else t for n, t in self._conditions()):
            legend |= {n: f"{legend.get(n, 'estimate')}; {where}" for n in self._quantities}
        if at := "; ".join(text for name, text in self._conditions() if name == "at"):
            legend[_LISTED] = "; ".join(filter(None, [legend.get(_LISTED), f"at {at}"]))
        return explained(table, legend)

    def _as_text(self, numbers: pd.DataFrame, prob: float, digits: int | None) -> pd.DataFrame:
        shown = formatted(numbers, "", digits or 5)
        for label in self._quantities if self.fits else ():
            lines = (self._lines.get((*key, label)) for key in shown.index)
            shown[label] = [_with_interval(line, digits or 4) for line in lines]
        return shown

    def _reported_at(self, prob: float | None) -> float:
        return self._prob if prob is None else probability(prob)

    def _asked_again(self, quantities: Any, prob: float) -> tuple["Comparison", Mapping[str, Any]]:
        if quantities is None and prob == self._prob:
            return self, self._quantities
        asked = self._quantities if quantities is None else named_quantities(quantities)
        return Comparison(self._outcomes, asked, prob, self._loss, self._losses), asked


# The same fits with other quantities or intervals, and those quantities by label.
asked_again = Comparison._asked_again  # noqa: SLF001


def doubts_of(comparison: Comparison, key: Key, label: str) -> tuple[str, ...]:
    return comparison._doubts[*key, label]  # noqa: SLF001


def _with_interval(line: Mapping[str, Any] | None, digits: int = 4) -> str:
    if line is None or np.isnan(line["estimate"]):
        return ""
    estimate, lower, upper = (number(line[c], digits) for c in ("estimate", "lower", "upper"))
    return estimate if np.isnan(line["lower"]) else f"{estimate} ({lower} to {upper})"


def formula_of(fit: Fit) -> str:
    family = findings(fit).family
    return family.formula if isinstance(family, Regression) else ""


def _about(fit: Fit) -> str:
    """The data as they were given, to which a trend adds the position."""
    text = repr(fit.data)
    return text.removesuffix(f"; covariate {POSITION}") if findings(fit).task.has_trend else text
