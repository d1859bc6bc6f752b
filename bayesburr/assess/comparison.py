"""The call that fits several families by several methods."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import numpy as np

from bayesburr.assess.compared import Comparison, Key, formula_of
from bayesburr.common.checks import Seed, probability, seed_number
from bayesburr.common.errors import BayesBurrError, InputError, silenced, unknown
from bayesburr.common.synonyms import also
from bayesburr.families.adjusted import HAZARD, TIME
from bayesburr.methods.fitting import TAKE_PRIORS, check_options, family_of, fit, require_a_use
from bayesburr.methods.formula import data_and_formula
from bayesburr.methods.labelled import method_specs
from bayesburr.methods.options import Formula, Trend
from bayesburr.model.quantile_prior import is_quantile
from bayesburr.observations.series import POSITION
from bayesburr.results import Fit
from bayesburr.results.findings import findings
from bayesburr.results.losses import Absolute, Loss, checked_loss
from bayesburr.results.quantity import named_quantities
from bayesburr.results.task import WITH_POSTERIOR

DEFAULT_QUANTITIES: dict[str, Any] = {"median": "median", "B10": "B10"}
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
) -> Comparison:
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
        if specs[label]["method"] not in WITH_POSTERIOR:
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
    varying = {key: each for key, each in fits.items() if formula_of(each)}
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
    if not isinstance(fits, Mapping) and len(set(formulas := list(map(formula_of, listed)))) > 1:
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
