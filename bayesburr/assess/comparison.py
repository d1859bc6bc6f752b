"""Several fits to one data set, side by side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from bayesburr import conveniences
from bayesburr.assess.gof import Battery
from bayesburr.common.checks import Seed, probability, seed_number
from bayesburr.common.errors import BayesBurrError, InputError, collected, silenced, unknown
from bayesburr.common.synonyms import also
from bayesburr.families.adjusted import HAZARD, TIME
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.fitting import TAKE_PRIORS, check_options, family_of, fit, require_a_use
from bayesburr.methods.formula import data_and_formula
from bayesburr.methods.labelled import method_specs
from bayesburr.methods.options import Formula, Trend
from bayesburr.model.quantile_prior import is_quantile
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Records
from bayesburr.observations.causes import SOME_USE_CAUSES
from bayesburr.observations.series import POSITION
from bayesburr.results import Fit
from bayesburr.results.display import Displayed, Page, formatted, number
from bayesburr.results.findings import Findings, findings
from bayesburr.results.losses import Absolute, Loss, checked_loss
from bayesburr.results.quantity import named_quantities

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Key = tuple[str, str]
DEFAULT_QUANTITIES: dict[str, Any] = {"median": "median", "B10": "B10"}
_NEXT_IS_A_RECORD = "P(record)"
_WIDER = (
    "The evidence rests on the default priors: 'if wider' is its change if they were twice as "
    "wide. Trust only larger differences than that."
)
_OF_A_LABEL = ("method", "loss", "priors", "fixed")  # the rest are the method's own options


@also(family="families", method="methods", random_state="seed")
def compare(
    data: Any,
    families: Any = None,
    methods: str | Sequence[str] | Mapping[str, Any] = ("bayes", "mle"),
    *,
    formula: Formula | None = None,
    trend: str | Sequence[Trend | None] | None = None,
    at: Mapping[str, Any] | None = None,
    given: Mapping[str, float] | bool | None = None,
    quantities: Any = None,
    fixed: Mapping[str, Any] | None = None,
    priors: Mapping[str, Any] | None = None,
    prob: float = 0.95,
    loss: Loss | None = None,
    seed: Seed = None,
    progressbar: bool = False,
) -> "Comparison":
    """Fit every family by every method and tabulate them, or tabulate fits already made.

    Parameters
    ----------
    data : Sample, Records, array_like, a dict of samples, or a list or dict of fits
    families : list
        Anything that `fit` takes as a family, ``scipy.stats`` distributions included.
    methods : list or dict
        Methods of `fit`. A dict maps labels to methods, or to dicts of a ``method`` with its own
        ``loss``, ``priors``, ``fixed`` or options, such as ``{"method": "eb", "loss": Linex(1)}``.
    formula : str or dict, optional
        As for `fit`, for every family. To compare formulas, pass fits that are already made.
    trend : str or list, optional
        Forms of trend, each as for `fit`. Every family is fitted with none, and with each form for
        which it has the parameters.
    at : dict, optional
        The covariates at which fits with a formula give their quantities and curves.
    given : dict or True, optional
        A window such as ``{"above": 10}``, of whose values the quantities and curves then speak;
        True for that in which truncated data could be seen.
    quantities : list or dict, optional
        What to estimate beside the parameters, each as a name, a function, or a tuple such as
        ``("sf", 50)``; a dict labels them. By default the median and the B10 life.
    fixed, priors : dict, optional
        Keyed by parameter, for every family that has it, or by family, with such a dict for each.
    prob : float
        The intervals' coverage.
    loss : optional
        For estimates from a posterior. The default is the median, which always exists and, like
        a classical estimate, does not depend on the parameterisation.
    seed : int, optional
    progressbar : bool

    Returns
    -------
    Comparison

    Examples
    --------
    >>> table = bb.compare(bb.datasets.load("bearings"), ["burrx", "weibull"], ["mle"]).table
    >>> table["AIC"].round(2).tolist(), table["AIC rank"].tolist()
    ([231.09, 231.38], [1, 2])
    """
    wanted = named_quantities(DEFAULT_QUANTITIES if quantities is None else quantities)
    specs = method_specs(methods)
    losses = {label: checked_loss(s["loss"]) for label, s in specs.items() if s.get("loss")}
    for label in losses:
        if specs[label]["method"] not in ("bayes", "eb"):
            raise InputError(f"{label!r} has a loss but no posterior. Use method 'bayes' or 'eb'.")
    settings = probability(prob), checked_loss(loss or Absolute()), losses

    def tabulated(outcomes: Mapping[Key, Fit | str]) -> Comparison:
        outcomes = _windowed(_placed(outcomes, at), given)
        unplaced = any(
            isinstance(f, Fit) and findings(f).needs_a_setting for f in outcomes.values()
        )
        return Comparison(outcomes, {} if unplaced and quantities is None else wanted, *settings)

    if families is None:
        if fixed or priors or formula or trend or isinstance(methods, Mapping):
            raise InputError(
                "Fits that are already made take no methods=, formula=, trend=, fixed= or priors=. "
                "Drop them."
            )
        return tabulated(_labelled(data))

    (data, formula), seed = data_and_formula(data, formula), seed_number(seed)
    laws = {law.name: (law, each) for each in _listed(families) for law in [family_of(each)]}
    known = [*laws, *dict.fromkeys(name for law, _ in laws.values() for name in law.parameters)]
    stated = [fixed, priors, *(s.get(key) for s in specs.values() for key in ("fixed", "priors"))]
    for name in {name for each in stated for name in each or ()} - set(known):
        if not (is_quantile(name) or ((formula or trend) and _is_coefficient(name))):
            raise unknown("parameter or family in fixed or priors:", name, known)
    if not (laws and specs):
        raise InputError("Give at least one family and one method.")

    require_a_use(priors, [spec["method"] for spec in specs.values()])
    for spec in specs.values():
        require_a_use(spec.get("priors"), [spec["method"]])
        check_options(spec["method"], {n: v for n, v in spec.items() if n not in _OF_A_LABEL})
    outcomes: dict[Key, Fit | str] = {}
    shared = {"formula": formula, "seed": seed, "progressbar": progressbar}
    for name, (law, family, form) in _with_trends(laws, trend).items():
        made: dict[str, Fit | str] = {}  # methods that differ only in their loss share a fit
        for label, spec in specs.items():
            same = next(other for other in specs if _fit_alike(specs[other], spec))
            if same not in made:
                options = {n: v for n, v in spec.items() if n not in _OF_A_LABEL} | shared
                options |= {"trend": form} if form else {}
                own = None if trend is None else [f"{key}:{POSITION}" for key in form]
                options["fixed"] = _share(spec.get("fixed", fixed), law, own)
                if spec["method"] in TAKE_PRIORS:
                    options["priors"] = _share(spec.get("priors", priors), law, own)
                made[same] = _attempt(data, family, spec["method"], options)
            outcomes[name, label] = made[same]
    return tabulated(outcomes)


def _with_trends(laws: Mapping[str, tuple[Any, Any]], trend: Any) -> dict[str, tuple[Any, ...]]:
    """Each family with no trend, and then with each form that applies to it."""
    forms = [_listed(form) for form in _listed(trend) if form is not None]
    known = [TIME, HAZARD, *dict.fromkeys(n for law, _ in laws.values() for n in law.parameters)]
    for key in (key for form in forms for key in form if key not in known):
        raise unknown("trend", key, known)
    return {
        name + f": trend in {' and '.join(form)}" * bool(form): (law, family, form)
        for name, (law, family) in laws.items()
        for form in [[], *forms]
        if set(form) <= {TIME, HAZARD, *law.parameters}
    }


def _fit_alike(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Priors may be symbolic, so only names are compared by value."""
    pairs = ((one.get(n), other.get(n)) for n in {*one, *other} - {"loss"})
    return all(a is b or (isinstance(a, str) and a == b) for a, b in pairs)


def _attempt(data: Any, family: Any, method: str, options: Mapping[str, Any]) -> Fit | str:
    try:
        with silenced():  # they are among the notes
            return cast(Fit, fit(data, family, method, **options))
    except BayesBurrError as error:
        return str(error)


def _placed(outcomes: Mapping[Key, Fit | str], at: Any) -> dict[Key, Fit | str]:
    """The fits at a setting; one without a formula is the same at all of them."""
    if at is None:
        return dict(outcomes)
    if not isinstance(at, Mapping) or any(map(np.ndim, at.values())):
        raise InputError(f"at is one setting, such as {{'celsius': 25}}; got {at!r}.")
    fits = {key: each for key, each in outcomes.items() if isinstance(each, Fit)}
    varying = {key: each for key, each in fits.items() if _formula(each)}
    if fits and not varying:
        raise InputError("at= is for fits with a formula, and these have none. Give formula=.")
    return {**outcomes, **{key: each.at(at) for key, each in varying.items()}}


def _windowed(outcomes: dict[Key, Fit | str], given: Any) -> dict[Key, Fit | str]:
    if not given:
        return outcomes
    window = {} if given is True else given
    if not isinstance(window, Mapping) or window.keys() - {"above", "below"}:
        raise InputError(f"given is True, or a window such as {{'above': 10}}; got {given!r}.")
    return {key: f.given(**window) if isinstance(f, Fit) else f for key, f in outcomes.items()}


def _formula(fit: Fit) -> str:
    family = findings(fit).family
    return family.formula if isinstance(family, Regression) else ""


def _about(fit: Fit) -> str:
    """The data as they were given, to which a trend adds the position."""
    text = repr(fit.data)
    return text.removesuffix(f"; covariate {POSITION}") if findings(fit).task.has_trend else text


def _is_coefficient(name: Any) -> bool:
    return isinstance(name, str) and ":" in name


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _share(given: Mapping[Any, Any] | None, law: Any, slopes: list[str] | None) -> dict[Any, Any]:
    """The part of `fixed` or `priors` that concerns one family, and its trend's `slopes`."""
    given = given or {}
    common = {
        key: value
        for key, value in given.items()
        if key in law.parameters
        or is_quantile(key)
        or (_is_coefficient(key) if slopes is None else key in slopes)
    }
    return {**common, **given.get(law.name, {})}


def _labelled(fits: Any) -> dict[Key, Fit | str]:
    listed = list(fits.values()) if isinstance(fits, Mapping) else _listed(fits)
    if not listed or not all(isinstance(each, Fit) for each in listed):
        raise InputError("Give data and a list of families, or a list or dict of fits.")
    labels = list(map(str, fits)) if isinstance(fits, Mapping) else [f.family for f in listed]
    if not isinstance(fits, Mapping) and len(set(formulas := list(map(_formula, listed)))) > 1:
        labels = [
            f"{name}: {text}" if text else name for name, text in zip(labels, formulas, strict=True)
        ]
    outcomes: dict[Key, Fit | str] = {}
    for label, each in zip(labels, listed, strict=True):
        key, number = (label, each.method), 1
        while key in outcomes:
            key, number = (f"{label} ({number + 1})", each.method), number + 1
        outcomes[key] = each
    return outcomes


class Compared(NamedTuple):
    """What a comparison declares to its plots."""

    fits: Mapping[Key, Fit]
    estimates: pd.DataFrame
    quantities: list[str]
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

    def __init__(
        self,
        outcomes: Mapping[Key, Fit | str],
        quantities: Mapping[str, Any],
        prob: float,
        loss: Loss,
        losses: Mapping[str, Loss],
    ) -> None:
        self.fits = {key: each for key, each in outcomes.items() if not isinstance(each, str)}
        self._prob, self._loss, self._quantities = prob, loss, list(quantities)
        self._losses = losses  # of the labels that have their own
        self._of_trends = any(findings(each).task.has_trend for each in self.fits.values())
        self._remarks: dict[str, list[Key]] = {}
        lines: dict[Key, dict[str, Any]] = {}
        estimates = {}
        for key, each in outcomes.items():
            if isinstance(each, str):
                lines[key] = {"status": "failed", "reason": each}
                self._remark(key, each)
                continue
            for note in each.notes:
                self._remark(key, note)
            found = findings(each)
            own = {name: (name, ()) for name in found.task.free} | dict(quantities)
            answers = {label: self._estimate(key, found, *asked) for label, asked in own.items()}
            estimates.update({(*key, label): line for label, line in answers.items()})
            lines[key] = self._criteria(key, found) | {n: answers[n][0] for n in quantities}

        columns = ["estimate", "lower", "upper", "interval"]
        index = pd.MultiIndex.from_tuples(list(estimates), names=["family", "method", "quantity"])
        self.estimates = pd.DataFrame(list(estimates.values()), index, columns)
        index = pd.MultiIndex.from_tuples(list(lines), names=["family", "method"])
        self.table = self._ranked(pd.DataFrame(list(lines.values()), index))
        self.notes = tuple(
            f"{', '.join(map(' by '.join, keys))}: {text}" if keys else text
            for text, keys in self._remarks.items()
        )

    def _remark(self, key: Key, text: str) -> None:
        if key not in (keys := self._remarks.setdefault(text, [])):
            keys.append(key)

    def _estimate(self, key: Key, found: Findings, what: Any, args: tuple[Any, ...]) -> tuple:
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
                self._remark(key, str(error))
        for message in caught:
            self._remark(key, message)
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

    def summary(self) -> pd.DataFrame:
        """Return `table`."""
        return self.table

    @also(quantity="quantities")
    def plot(self, kind: str = "sf", ax: "Axes | None" = None, **options: Any) -> Any:
        """Draw the fits together.

        Parameters
        ----------
        kind : str
            ``"pdf"``, ``"cdf"``, ``"sf"``, ``"hazard"`` or ``"cumhazard"`` for the curves over
            the data, or ``"forest"`` for the intervals.
        ax : matplotlib.axes.Axes, optional
            For a plot of one panel.
        **options
            For ``"forest"``: ``quantities``, the labels or parameters to show.

        Examples
        --------
        >>> both = bb.compare(bb.datasets.load("bearings"), ["burrx", "weibull"], ["mle"])
        >>> figure = both.plot("forest")
        """
        if not self.fits:
            raise InputError("Every fit failed, so there is nothing to draw; see the table.")
        compared = Compared(self.fits, self.estimates, self._quantities, self._prob)
        return conveniences.plot_comparison(compared, kind, ax, **options)

    @property
    def _title(self) -> str:
        return f"Comparison of {len(self.table)} fits"

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("data", text) for text in dict.fromkeys(_about(f) for f in self.fits.values())]
        every = [findings(each) for each in self.fits.values()]
        formulas = set(map(_formula, self.fits.values()))
        facts += [("formula", text) for text in formulas if text and len(formulas) == 1]
        facts += [
            ("at", text) for text in dict.fromkeys(str(f.setting) for f in every if f.setting)
        ][:1]
        facts += [("values", str(w)) for w in dict.fromkeys(f.window for f in every) if w]
        others = (f for key, f in zip(self.fits, every, strict=True) if key[1] not in self._losses)
        losses = {"posteriors": self._loss} if any(found.posterior for found in others) else {}
        for label, loss in {**losses, **self._losses}.items():
            facts.append((label, "medians" if loss == Absolute() else f"estimates under {loss}"))
        return [*facts, ("intervals", f"{100 * self._prob:g}%")]

    def _table(self) -> pd.DataFrame:
        hidden = ["reason", "parameters", "AICc", "A2", "evidence_se"]
        shown = formatted(self.table.drop(columns=hidden, errors="ignore"), missing="")
        lines = self.estimates.to_dict("index")
        for label in self._quantities if self.fits else ():
            shown[label] = [_with_interval(lines.get((*key, label))) for key in shown.index]
        return shown.rename_axis([None, None])

    def _page(self) -> Page:
        curves = not any(findings(each).needs_a_setting for each in self.fits.values())
        kinds = [*["sf"] * curves, "forest"] if self.fits else []
        return super()._page().with_plots(self.plot, kinds)


def _with_interval(line: Mapping[str, Any] | None) -> str:
    if line is None or np.isnan(line["estimate"]):
        return ""
    estimate, lower, upper = (number(line[c], 4) for c in ("estimate", "lower", "upper"))
    return estimate if np.isnan(line["lower"]) else f"{estimate} ({lower} to {upper})"
