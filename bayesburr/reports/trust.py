"""What the data can support: how many they are, how far a question lies, how much is prior."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesburr.common.errors import BayesBurrError, silenced
from bayesburr.methods.priors.influence import prior_shares, scores
from bayesburr.observations import Records
from bayesburr.observations.contents import contents
from bayesburr.reports.answers import Answer, Bounds
from bayesburr.reports.words import Words, capital, counted, figure, listed
from bayesburr.results.findings import Findings

_FEW = 10  # events for each parameter, below which large-sample intervals fall short
_FAR, _WIDE, _MUCH_PRIOR, _MISFIT = 1.5, 10, 0.3, 0.05
_CONFLICT = re.compile("conflicts? with the data")
_LITTLE_PRIOR = 0.05
_MOST_SAID, _MOST_TESTED = 4, 20_000
_AT_A_VALUE = {"pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "hazard", "cumhazard", "incidence"}
_AT_A_VALUE |= {"reversed_hazard", "restricted_mean", "mean_inactivity_time", "cause_probability"}
_OF_THE_TAIL = {"mean", "var", "std", "tail_mean", "mean_residual_life", "moment", "central_moment"}
_OF_THE_TAIL |= {"cv", "dispersion_index", "skewness", "kurtosis", "mean_deviation", "gini"}
OUTSIDE = "outside the data"
_WEAKNESSES = {
    OUTSIDE: "this reaches outside the data",
    "very uncertain": "it is very uncertain",
    "much prior": "the priors have a large say in it",
    "see the cautions": "see the cautions below",
}


def take_care(weaknesses: Sequence[str]) -> str:
    return f"Take care: {listed([_WEAKNESSES[each] for each in weaknesses])}." if weaknesses else ""


SEE = take_care(["see the cautions"])


class Support(NamedTuple):
    """How one answer stands with the data: sentences, their gist, and the priors' share or nan."""

    remarks: list[str]
    weaknesses: list[str]
    prior: float


def events(found: Findings) -> float:
    data, rows = found.task.data, contents(found.task.data).given
    return data.n if isinstance(data, Records) else rows.total(~rows.right_censored)


def amount_of_data(found: Findings, words: Words, up_to: str = "", alone: bool = True) -> str:
    """`alone` is False for a group whose parameters are estimated with other groups' help."""
    data, rows = found.task.data, contents(found.task.data).given
    count, running = events(found), rows.total(rows.right_censored)
    if isinstance(data, Records):
        held = counted(count, f"{data.kind} record")
    elif not words.lives:
        held = counted(count, "value")
        held += f", and {figure(running, 12)} more known only to exceed some level" * bool(running)
    else:
        held = counted(count, "failure") + _by_cause(found)
        held += f" among {counted(rows.total(), 'unit')}" * bool(running)
    held += "".join(f", in {e.size} groups of {e.grouping.name}" for e in found.model.effects)
    if not alone:
        return f"The data hold {held}."
    free = len(found.task.free)
    text = f"The data hold {held}, from which to estimate {up_to}{counted(free, 'parameter')}."
    weights = " These counts are sums of weights." * contents(data).weighted
    return text + weights + " That is few." * bool(count and are_few(found))


def are_few(found: Findings) -> bool:
    return events(found) < _FEW * len(found.task.free)


def _by_cause(found: Findings) -> str:
    data = found.task.data
    if isinstance(data, Records) or data.cause is None:
        return ""
    causes = pd.Series(data.cause[data.event]).fillna("an unknown cause")
    counts = pd.Series(data.counts[data.event]).groupby(causes, sort=False).sum()
    return f" ({listed([f'{figure(n, 12)} from {cause}' for cause, n in counts.items()])})"


def _extent(found: Findings) -> tuple[float, float]:
    """The first value by which anything had happened, and the last at which anything was seen."""
    rows = contents(found.task.data).given
    if isinstance(data := found.task.data, Records):
        return float(data.values.min()), float(data.values.max())
    rows = rows[rows.count > 0]
    last = np.where(rows.right_censored, rows.lower, rows.upper).max()
    return float(rows.upper.min()), float(last)


def span_of_data(found: Findings, words: Words) -> str:
    first, last = (words.amount(end, 6) for end in _extent(found))
    if first == "infinity":
        return f"Nothing in the data goes beyond {last}."
    if words.lives:
        return f"The first failure was seen at {first}, and no unit was followed beyond {last}."
    noun = "records" if isinstance(found.task.data, Records) else "values"
    return f"The {noun} run from {first} to {last}."


def _point(answer: Answer) -> float:
    """The value at which the law matters to an answer, or nan if there is no one such."""
    method, args = answer.quantity.method, answer.quantity.args
    if method in ("ppf", "isf", "median"):
        return answer.estimate
    if method == "layer":
        return float(sum(args)) if len(args) > 1 else np.inf
    if method == "cause_probability" and len(args) == 1:
        return np.inf
    return float(args[-1]) if method in _AT_A_VALUE else np.nan


def reach(topic: str, point: float, found: Findings, words: Words) -> tuple[str, bool]:
    """A sentence if a value lies outside the data, and whether it lies far outside."""
    first, last = _extent(found)
    at = f"{topic}: {words.amount(point)} is"
    if last < point < np.inf:
        end = "longest time" if words.lives else "largest value"
        ratio = point / last
        how = f"{figure(ratio, 2)} times" if ratio >= _FAR else "a little beyond"
        return f"{at} {how} the {end} in the data.", ratio >= _FAR
    if 0 < point < first < np.inf:
        start = "before the first failure" if words.lives else "below the smallest value"
        return f"{at} {start} in the data.", first / point >= _FAR
    return "", False


def _unseen_tail(answer: Answer, words: Words) -> tuple[str, bool]:
    found, quantity, last = answer.found, answer.quantity, _extent(answer.found)[1]
    try:
        with silenced():
            share = float(found.fit.estimate("sf", last))
            # The share of the law over which the quantity averages.
            tail = 1 - quantity.args[0] if quantity.method == "tail_mean" else 1.0
            if quantity.method in ("mean_residual_life", "layer"):
                tail = float(found.fit.estimate("sf", quantity.args[0]))
    except BayesBurrError:
        return "", False
    text = (
        f"{answer.topic}: this depends on what lies beyond {words.amount(last, 6)}, where the data "
        f"end. The fit puts {figure(100 * share, 2)}% of the law there."
    )
    return text, share >= tail / 10


def _unseen_settings(found: Findings, words: Words) -> Iterator[str]:
    if not found.setting:
        return
    seen = found.covariates[~found.rows.right_censored[found.rows.count > 0]]
    for name in found.model.regression.columns if len(seen) else ():
        value = found.setting.values[name]
        if name in found.model.regression.factors:
            if not _among(value, seen[name]):
                yield f"No {words.event} was seen at {name} = {value}."
        elif not found.task.has_trend or float(value) > seen[name].max() * _FAR:
            low, high = float(seen[name].min()), float(seen[name].max())
            if not low <= float(value) <= high:
                yield (
                    f"{name} = {figure(float(value), 10)} lies outside the range in which "
                    f"{words.event}s were seen, {figure(low, 6)} to {figure(high, 6)}. Answers "
                    "there rest on the form of the formula."
                )


def _among(value: object, column: pd.Series) -> bool:
    """A level may be asked for as text, as the shell does."""
    levels = column.drop_duplicates().astype(object)
    number = pd.to_numeric(pd.Series([value]), errors="coerce").item()
    return str(value).lower() in set(levels.astype(str).str.lower()) or number in set(levels)


def _prior_share(answer: Answer) -> float:
    found = answer.found
    if found.task.method != "bayes" or answer.quantity.parameter in found.task.fixed:
        return np.nan
    if not events(found):  # the data bound one side only, of which a variance says little
        return np.nan
    draws = found.values
    values = answer.quantity.over(found.family, draws)
    known = found.once("scores", lambda: scores(found.task, draws))
    if (
        len(known) < len(found.model.priors)
        or np.isnan(values).any()
        or (values == values[0]).all()
    ):
        return np.nan
    return float(prior_shares(known, values)[0])


def outside(answer: Answer, words: Words) -> tuple[list[str], bool]:
    """Sentences on where an answer lies beyond the data, and whether it lies far beyond."""
    point, quantity = _point(answer), answer.quantity
    if quantity.method in _OF_THE_TAIL or point == np.inf:
        remark, far = _unseen_tail(answer, words)
    else:
        remark, far = reach(answer.topic, point, answer.found, words)
    settings = [] if quantity.setting is None else [*_unseen_settings(answer.found, words)]
    return [*settings, *filter(None, [remark])], bool(far or settings)


def support(answer: Answer, words: Words, bounds: Bounds) -> Support:
    (remarks, far), prior = outside(answer, words), _prior_share(answer)
    weaknesses = [OUTSIDE] * far
    ends = np.array([answer.estimate, *(getattr(answer, end) for end in bounds.ends)])
    positive = answer.quantity.range == (0, np.inf) and not np.isnan(ends).any()
    if positive and ends.max() > ends.min() * (np.sqrt(_WIDE) if bounds.side else _WIDE):
        weaknesses.append("very uncertain")
    if prior >= _MUCH_PRIOR or (answer.found.posterior and not events(answer.found)):
        weaknesses.append("much prior")
    if answer.doubts and not weaknesses:
        weaknesses.append("see the cautions")
    return Support(remarks, weaknesses, prior)


def remarks_on_reach(supports: Sequence[Support], answers: Sequence[Answer]) -> list[str]:
    first = sorted(supports, key=lambda each: not each.weaknesses)
    remarks = list(dict.fromkeys(remark for each in first for remark in each.remarks))
    if not remarks:
        inside = all(np.isfinite([_point(each), *_extent(each.found)]).all() for each in answers)
        if not (answers and inside):
            return []
        labels = listed(list(dict.fromkeys(each.label for each in answers)))
        return [f"The values that matter to {labels} lie within the range of the data."]
    more = len(remarks) - _MOST_SAID
    return remarks[:_MOST_SAID] + [f"Further answers reach outside the data: {more}."] * (more > 0)


def remarks_on_priors(
    every: Sequence[Findings], supports: Sequence[Support], answers: Sequence[Answer]
) -> list[str]:
    methods, said = {found.task.method for found in every}, []
    if not methods & {"bayes", "eb", "map"}:
        return ["No prior is used: the answers rest on the data and the family alone."]
    with_priors = [found for found in every if found.task.method in ("bayes", "map")]
    if with_priors:
        own = any(found.task.given for found in with_priors)
        defaults = any(found.model.defaults for found in with_priors)
        kinds = ["the analyst's own"] * own + ["broad defaults, placed by these data"] * defaults
        said.append(f"The priors are {', and '.join(kinds or ['those listed below'])}.")
    pairs = [(s.prior, a.topic) for s, a in zip(supports, answers, strict=True) if s.prior >= 0]
    if large := [f"{p:.0%} for {t}" for p, t in sorted(pairs, reverse=True) if p >= _LITTLE_PRIOR]:
        rest = "; and less for the others" * (len(pairs) > len(large[:_MOST_SAID]))
        shares = "; ".join(large[:_MOST_SAID])
        said.append(f"Their share of the information is roughly {shares}{rest}.")
    elif pairs:
        said.append(f"Their share of the information is under {_LITTLE_PRIOR:.0%} for each answer.")
    if with_priors and not all(map(events, with_priors)):
        said.append("With no failure, they decide how long the lives are.")
    if "map" in methods and not pairs:
        said.append("A posterior's mode does not show their share; a full Bayesian fit does.")
    if "eb" in methods:
        said.append("Empirical Bayes estimates its prior from these same data.")
    return [" ".join(said)]


def whole_percent(share: float) -> str:
    return "" if np.isnan(share) else "under 1%" if share < 0.01 else f"{share:.0%}"


def alarms(found: Findings) -> Iterator[str]:
    """What undermines every answer of a fit."""
    if misfit := _misfit(found):
        yield misfit
    if any(_CONFLICT.search(note) for note in found.fit.notes):
        yield "The priors conflict with the data."
    if found.diagnosis in found.fit.notes:
        yield "The sampler had trouble, so the figures may be wrong."


def _misfit(found: Findings) -> str:
    """Only a p-value that errs towards the family is quick to find, so only a small one is news."""
    if len(found.rows) > _MOST_TESTED or found.model.effects:
        return ""
    try:
        with silenced():
            pvalue = found.at(None).whole().fit.gof()["pvalue"].get("KS", np.nan)
    except BayesBurrError:
        return ""
    if not pvalue < _MISFIT:
        return ""
    chance = "p < 0.01" if pvalue < 0.01 else f"p = {pvalue:.2f}"
    test = f"{chance}, by a lenient Kolmogorov-Smirnov test"
    return f"{capital(found.family.title)} does not fit these data well ({test})."
