"""The report of a comparison."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from bayesburr.assess.compared import Comparison, asked_again, doubts_of
from bayesburr.observations import Records
from bayesburr.reports import trust
from bayesburr.reports.answers import Answer, Bounds
from bayesburr.reports.of_fits import CAPTIONS, add_support, begun, listing, ranges
from bayesburr.reports.page import Finding, Listing, Page, Picture
from bayesburr.reports.words import Words, figure, listed
from bayesburr.results.findings import findings
from bayesburr.results.table import formatted, legend_of, named_ends

_EXCEEDING = "The chance of exceeding each value: the fit, and the data."
# Each rank's column, what it is, and the gap within which the data hardly choose.
_CRITERIA = {
    "AIC rank": ("AIC", "AIC, among maximum-likelihood fits", 2),
    "LOO rank": ("elpd_loo", "Leave-one-out prediction, among posteriors", 4),
    "evidence rank": ("log evidence", "Log evidence, among posteriors", 1),
}


def of_a_comparison(
    comparison: Comparison, quantities: Any, prob: float, *, lives: bool | None = None
) -> Page:
    (comparison, questions), bounds = asked_again(comparison, quantities, prob), Bounds(prob)
    every = {key: findings(fit) for key, fit in comparison.fits.items()}
    first = next(iter(every.values()), None)
    words = Words.of(first, lives) if first else Words(True, None, None)
    page = begun(comparison, prob, words, "The fits")
    page.cautions += map(words.reworded, comparison.notes)
    if first is None:
        page.findings.append(Finding("", "Every fit failed.", "The cautions say why."))
        return page
    heading, cells, _ = page.details[0]  # the quantities and the ranks are said above
    page.details[0] = Listing(
        heading, cells.drop(columns=[*questions, *_CRITERIA], errors="ignore")
    )
    page.findings += _rankings(comparison.table)
    lines = comparison.estimates.to_dict("index")
    answers = [
        Answer(" by ".join(key), label, found, quantity, *figures)._replace(
            doubts=doubts_of(comparison, key, label)
        )
        for key, found in every.items()
        for label, asked in questions.items()
        for quantity in [found.quantity(*asked)]
        for figures in [[lines[*key, label][end] for end in ("estimate", "lower", "upper")]]
    ]
    largest = max(every.values(), key=lambda found: len(found.task.free))
    if all(first.task.plain_rows.same_as(found.task.plain_rows) for found in every.values()):
        amount = trust.amount_of_data(largest, words, "up to " * (len(every) > 1))
        page.trust.append(f"{amount} {trust.span_of_data(largest, words)}")
    else:
        page.trust += [
            f"For {' by '.join(key)}: {trust.amount_of_data(found, words)}"
            for key, found in every.items()
        ]
        # They may well be in different units.
        units = {Words.of(found, lives).unit for found in every.values()}
        words = words if len(units) == 1 else words._replace(unit=None)
    supports = add_support(page, list(every.values()), answers, words, bounds)
    at = "".join(f", at {text}" for label, text in page.facts if label == "at")
    page.findings += [f._replace(topic=f.topic + at) for f in ranges(answers, supports, words)]
    if answers:
        page.answers.append(
            listing(answers, supports, words, bounds, legend_of(comparison.estimates))
        )
    page.trust.append(
        "Each interval assumes its own family. The best of these may still fit badly."
    )
    own = [(*key, name) for key, found in every.items() for name in found.task.free]
    parameters = comparison.estimates.loc[own].rename(columns=named_ends(prob))
    page.details.append(Listing("Parameters", formatted(parameters, ""), legend_of(parameters)))
    if not any(found.needs_a_setting for found in every.values()):
        kinds = ["sf", "paper"] if words.lives else ["pdf", "sf"]
        for kind in ["sf"] if isinstance(first.shown, Records) else kinds:
            caption = CAPTIONS[kind] if words.lives or kind == "pdf" else _EXCEEDING
            page.pictures.append(Picture(caption, partial(comparison.plot, kind)))
    page.pictures.append(
        Picture("Estimates and their intervals.", partial(comparison.plot, "forest"))
    )
    return page


def _rankings(table: pd.DataFrame) -> Iterator[Finding]:
    for rank, (column, topic, close) in _CRITERIA.items():
        if rank not in table or len(ranked := table.dropna(subset=rank).sort_values(rank)) < 2:
            continue
        gaps = (ranked[column] - ranked[column].iloc[0]).abs()
        names = [" by ".join(key) for key in ranked.index]
        near = [name for name, gap in zip(names, gaps, strict=True) if gap < close][1:]
        rest = f"The next, {names[1]}, is {figure(gaps.iloc[1])} behind."
        if near:
            rest = f"The data hardly tell it from {listed(near)}: the gap is under {close}."
        yield Finding(topic, f"The best is {names[0]}.", rest)
