"""The report of a fit: alone, at several settings, or one for each group."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.checks import whole_number
from bayesburr.common.errors import InputError
from bayesburr.methods.empirical.pooled import PooledFit
from bayesburr.observations import Records
from bayesburr.reports import trust
from bayesburr.reports.ahead import add_failures, add_records
from bayesburr.reports.answers import (
    Answer,
    Bounds,
    answers,
    cautions,
    each_placed,
    headings,
    placed,
)
from bayesburr.reports.effects import effects
from bayesburr.reports.groups import Separate
from bayesburr.reports.page import Finding, Listing, Page, Picture
from bayesburr.reports.words import Words, capital
from bayesburr.results import Fit
from bayesburr.results.display import Displayed, shown
from bayesburr.results.findings import Findings, findings
from bayesburr.results.outlook import is_of_records
from bayesburr.results.several import FitsAt
from bayesburr.results.table import formatted, legend_of, named_ends

_OF_LIVES = ["B10", "median"]
_OF_VALUES = {"10% point": ("ppf", 0.1), "median": "median", "90% point": ("ppf", 0.9)}
_MOST_FINDINGS, _MOST_GROUPS, _MOST_DESCRIBED, _MOST_SETTINGS = 6, 50, 6, 200
_CAVEAT = "Intervals assume that the family is right. The pictures show how well it fits."
CAPTIONS = {
    "sf": "The share that lasts beyond each age: the fit, and the data.",
    "cdf": "The share at or below each value: the fit, and the data.",
    "paper": "Probability paper. The points follow the line if the family fits.",
    "pdf": "The fitted density, over the data.",
    "qq": "The data against the fit's quantiles. They follow the diagonal if the family fits.",
    "tail": "The chance of exceeding each value, on log scales.",
    "records": "The records so far, and those to come.",
    "wait": "The wait for the next record.",
    "overview": "The fit, beside the data.",
    "prior": "Each prior beside its posterior. Where the two agree, the data have added little.",
    "posterior_predictive": "The data, among data sets drawn from the fit.",
}


def begun(result: Displayed, prob: float, words: Words, heading: str = "Parameters") -> Page:
    """A page with what the result itself prints."""
    title, facts, cells, legend = shown(result, prob)
    facts = [(label, words.reworded(text) if label == "data" else text) for label, text in facts]
    page = Page(capital(title), facts=facts, wording=words.reworded, lives=words.lives)
    page.details.append(Listing(heading, cells, legend))
    return page


def of_a_fit(
    fit: Fit,
    quantities: Any,
    prob: float,
    *,
    side: str | None = None,
    kind: str | None = None,
    at: Any = None,
    horizon: Any = None,
    units: Any = None,
    cause: str | None = None,
    records: str | None = None,
    steps: int = 3,
    calibrate: bool = False,
    lives: bool | None = None,
) -> Page:
    found, bounds = findings(fit), Bounds(prob, side, kind)
    of_records = is_of_records(found) or records is not None
    if horizon is None and not (units is None and cause is None):
        raise InputError("units= and cause= are for failures to come. Give horizon=.")
    if calibrate and horizon is None and not of_records:
        raise InputError("calibrate=True is for predictions. For intervals, say kind='calibrated'.")
    if lives is None and (of_records or horizon is not None):
        lives = horizon is not None
    page = begun(fit, prob, words := Words.of(found, lives))
    page.trust.append(f"{trust.amount_of_data(found, words)} {trust.span_of_data(found, words)}")
    if horizon is not None:
        fleet = {"units": units, "cause": cause, "calibrate": calibrate}
        add_failures(page, found, words, bounds, horizon, fleet)
    if of_records:
        options = {"kind": records, "calibrate": calibrate}
        add_records(page, found, words, bounds, whole_number("steps", steps), options)
    unasked = quantities is None and at is None and (of_records or horizon is not None)
    fits = {} if unasked else placed(fit, at)
    answered = _answers(fits, quantities, words, bounds)
    _add_answers(page, [found], answered, words, bounds)
    if found.needs_a_setting:
        page.findings += effects(found, words, prob)
    if 0 < sum(effect.size for effect in found.model.effects) <= _MOST_GROUPS:
        table = fit.effects(prob)
        cells = formatted(table.rename(columns=named_ends(prob)))
        page.details.append(Listing("Groups", cells, legend_of(table)))
    ahead = {"records": records, "calibrate": calibrate} if of_records else None
    page.pictures += _pictures(found, words, prob, ahead, steps, answered)
    if at is not None and len(fits) == 1 and not found.task.has_trend:
        page.pictures[1:1] = _pictures_at(found, next(iter(fits.values())), words, prob, answered)
    return _ended(page, {"": found}, words, fit.notes)


def of_settings(
    fits: FitsAt,
    quantities: Any,
    prob: float,
    *,
    side: str | None = None,
    kind: str | None = None,
    lives: bool | None = None,
) -> Page:
    if len(fits) > _MOST_SETTINGS:
        raise InputError(f"A report holds at most {_MOST_SETTINGS} settings. Use summary().")
    whole = findings(fits[0]).at(None).fit
    return of_a_fit(whole, quantities, prob, side=side, kind=kind, lives=lives, at=fits.settings)


def of_groups(
    groups: PooledFit | Separate,
    quantities: Any,
    prob: float,
    *,
    side: str | None = None,
    kind: str | None = None,
    lives: bool | None = None,
) -> Page:
    every = {f"group {label}": findings(fit) for label, fit in groups.items()}
    bounds, first = Bounds(prob, side, kind), next(iter(every.values()))
    if lives is None:
        lives = any(Words.of(found, None).lives for found in every.values())
    page = begun(groups, prob, words := Words.of(first, lives))
    if alone := isinstance(groups, Separate):
        page.facts = [(label, words.reworded(text)) for label, text in page.facts]
    least = sorted(every, key=lambda where: trust.events(every[where]))[:_MOST_DESCRIBED]
    page.trust += [
        f"In {where}: {trust.amount_of_data(found, words, alone=alone)} "
        + trust.span_of_data(found, words)
        for where, found in every.items()
        if where in least
    ]
    if more := len(every) - len(least):
        page.trust.append(f"The other groups, {more} in all, have as many data or more.")
    fits = each_placed((where, found.fit) for where, found in every.items())
    answered = _answers(fits, quantities, words, bounds)
    _add_answers(page, [*every.values()], answered, words, bounds)
    if isinstance(groups, PooledFit):
        caption = "Each group alone, and drawn towards the others."
        page.pictures.append(Picture(caption, partial(groups.plot, prob=prob)))
    else:
        kinds = {"sf": {}, "paper": _to_reach(answered)} if words.lives else {"cdf": {}}
        for name, options in kinds.items():
            page.pictures.append(
                Picture(CAPTIONS[name], partial(groups.plot, name, prob, **options))
            )
    return _ended(page, every if len(every) <= _MOST_GROUPS else {}, words, groups.notes)


def _answers(
    fits: Mapping[str, Fit], quantities: Any, words: Words, bounds: Bounds
) -> list[Answer]:
    usual: Any = _OF_LIVES if words.lives else _OF_VALUES
    if words.lives and any("cured" in findings(fit).task.free for fit in fits.values()):
        usual = ["cured", *usual]
    found = answers(fits, usual if quantities is None else quantities, bounds, quantities is None)
    return [
        a._replace(where=f"at {a.where}") if a.where and a.where == str(a.found.setting) else a
        for a in found
    ]


def _add_answers(
    page: Page, every: Sequence[Findings], found: Sequence[Answer], words: Words, bounds: Bounds
) -> None:
    supports = add_support(page, every, found, words, bounds)
    if len(found) > _MOST_FINDINGS and len({each.where for each in found}) > 1:
        page.findings += ranges(found, supports, words)
    else:
        page.findings += [
            Finding(
                a.topic, words.statement(a), words.bounds(a, bounds), trust.take_care(s.weaknesses)
            )
            for a, s in zip(found, supports, strict=True)
        ]
    if found:
        legend = f"estimate: {found[0].found.middle}"
        page.answers.append(listing(found, supports, words, bounds, [legend]))
    page.cautions += cautions(found, words.reworded)


def add_support(
    page: Page, every: Sequence[Findings], found: Sequence[Answer], words: Words, bounds: Bounds
) -> list[trust.Support]:
    supports = [trust.support(each, words, bounds) for each in found]
    page.trust += trust.remarks_on_reach(supports, found)
    page.trust += trust.remarks_on_priors(every, supports, found)
    return supports


def ranges(
    found: Sequence[Answer], supports: Sequence[trust.Support], words: Words
) -> list[Finding]:
    """For each quantity, its least and greatest estimates."""
    said = []
    for label in dict.fromkeys(each.label for each in found):
        own = [a for a in found if a.label == label and not np.isnan(a.estimate)]
        if not own:
            continue
        low, high = (pick(own, key=lambda each: each.estimate) for pick in (min, max))
        least, most = words.spelt(low.quantity, [low.estimate, high.estimate], close=False)
        statement = f"The estimates run from {least} ({low.where}) to {most} ({high.where})."
        statement = f"Every estimate is {least}." if least == most else statement
        weak = sum(
            bool(s.weaknesses) for a, s in zip(found, supports, strict=True) if a.label == label
        )
        which = "all" if weak >= len(own) else weak
        weakness = f"Take care with {which} of them: see the table." * bool(weak)
        said.append(Finding(label, statement, words.meaning(low), weakness))
    return said


def listing(
    found: Sequence[Answer],
    supports: Sequence[trust.Support],
    words: Words,
    bounds: Bounds,
    legend: Sequence[str],
) -> Listing:
    rows = {}
    labels = list(dict.fromkeys(each.label for each in found))
    pairs = sorted(zip(found, supports, strict=True), key=lambda pair: labels.index(pair[0].label))
    for answer, support in pairs:
        figures = [answer.estimate, answer.lower, answer.upper]
        texts = words.spelt(answer.quantity, figures, unit=False)
        spelt = dict(zip(["estimate", "lower", "upper"], texts, strict=True))
        unit = words.unit_of(answer.quantity)
        row = [spelt[name] for name in ("estimate", *bounds.ends)]
        row += [trust.whole_percent(support.prior), ", ".join(support.weaknesses)]
        rows[answer.label + f" ({unit})" * bool(unit), answer.where] = row
    columns = ["estimate", *headings(bounds), "priors' share", "take care"]
    cells = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(list(rows)), columns)
    cells = cells.loc[:, (cells != "").any()]
    return Listing(
        "Quantities", cells if any(a.where for a in found) else cells.droplevel(1), legend
    )


def _pictures(
    found: Findings,
    words: Words,
    prob: float,
    ahead: Mapping[str, Any] | None,
    steps: int,
    answered: Sequence[Answer],
) -> list[Picture]:
    kinds: dict[str, Mapping[str, Any]]
    if found.needs_a_setting:
        kinds = {"overview": ahead or {}}
    elif ahead is not None:
        listed = isinstance(found.shown, Records)
        kinds = {"records": {**ahead, "steps": steps}} if listed else {"qq": {}}
        kinds["wait"] = ahead
    elif isinstance(found.shown, Records):
        kinds = {"overview": {}}
    elif words.lives:
        kinds = {"sf": {}} | ({"paper": _to_reach(answered)} if found.shown.event.any() else {})
    else:
        kinds = {"pdf": {}, "tail": {}, "qq": {}}
    if found.posterior:
        kinds |= {"posterior_predictive": {}, "prior": {}}
    return [
        Picture(CAPTIONS[name], partial(found.fit.plot, name, None, prob, **options))
        for name, options in kinds.items()
    ]


def _to_reach(answered: Sequence[Answer]) -> dict[str, Any]:
    """The lives and times that probability paper is to show."""
    asked = {
        each.label: (each.quantity.method, *each.quantity.args)
        for each in answered
        if each.quantity.method in ("ppf", "median", "sf", "cdf") and 0 < each.estimate < np.inf
    }
    return {"quantities": asked} if asked else {}


def _pictures_at(
    found: Findings, fit: Fit, words: Words, prob: float, answered: Sequence[Answer]
) -> list[Picture]:
    setting, family = findings(fit).setting, found.model.regression
    assert setting
    kind, options = ("paper", _to_reach(answered)) if words.lives else ("cdf", {})
    pictures = [Picture(f"The fit at {setting}.", partial(fit.plot, kind, None, prob, **options))]
    if found.needs_a_setting and len(family.columns) == 1 and not family.factors:
        draw = partial(found.fit.plot, "life", None, prob, use=setting.values)
        pictures.insert(0, Picture(f"The fit, carried to {setting}.", draw))
    return pictures


def _ended(page: Page, every: Mapping[str, Findings], words: Words, notes: Sequence[str]) -> Page:
    for where, found in every.items():
        for alarm in trust.alarms(found):
            page.findings.insert(0, Finding(where, alarm, "", "Take care with every figure."))
            page.trust.append(f"In {where}: {alarm}" if where else alarm)
    page.trust.append(_CAVEAT)
    diagnoses = {where: found.diagnosis for where, found in every.items()}
    if len(set(diagnoses.values())) == 1:
        diagnoses = {"": next(iter(diagnoses.values()))}
    said = [f"Computation{f', {where}' * bool(where)}: {text}" for where, text in diagnoses.items()]
    fresh = [n for n in map(words.reworded, notes) if not n.endswith(tuple(page.cautions))]
    return replace(page, cautions=[*page.cautions, *fresh], computation=said)
