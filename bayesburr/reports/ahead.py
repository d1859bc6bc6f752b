"""Findings about what is to come: a fleet's failures, and the next records."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.errors import InputError, collected
from bayesburr.methods.fleet.units import fleet_of
from bayesburr.observations import Records
from bayesburr.observations.calendar import spelt
from bayesburr.reports.answers import Bounds, headings
from bayesburr.reports.page import Finding, Listing, Page, Picture
from bayesburr.reports.trust import OUTSIDE, SEE, are_few, reach, take_care
from bayesburr.reports.words import Words, counted, digits_for, figure, range_in_words
from bayesburr.results.findings import Findings
from bayesburr.results.prediction import A_PERCENT
from bayesburr.results.table import percent

_WITHIN, _DATED = 10, 1e6


def _bounds(bare: list[str], full: list[str], bounds: Bounds, noun: str) -> str:
    ends = range_in_words(bare[0], full[0], full[-1], bounds.side)
    return f"With {percent(bounds.prob)} probability {noun} {ends}."


def add_failures(
    page: Page,
    found: Findings,
    words: Words,
    bounds: Bounds,
    horizon: Any,
    fleet: Mapping[str, Any],
) -> None:
    with collected() as doubts:
        counts = found.fit.predict_failures(np.atleast_1d(horizon), bounds.prob, **fleet)
    horizons, rows = np.atleast_1d(horizon).astype(float), {}
    oldest = fleet_of(found, fleet["units"]).age.max()
    cause = "" if fleet["cause"] is None else f" from {fleet['cause']}"
    for i, ahead in enumerate(horizons):
        count, further = counts[i], words.amount(ahead, 10)
        ends = [figure(end, 12) for end in bounds.of(count)]
        rows[further] = [figure(count.mean), figure(count.median, 12), *ends]
        remark, far = reach("The greatest age that a unit reaches", oldest + ahead, found, words)
        statement = (
            f"Among {counted(count.units, 'running unit')}, expect {figure(count.mean)} to "
            f"fail{cause} within a further {further}."
        )
        weakness = take_care([OUTSIDE]) if far else SEE * bool(doubts)
        sure = _bounds(ends, ends, bounds, "the number is")
        page.findings.append(Finding("Failures to come", statement, sure, weakness))
        page.trust += [remark] * bool(remark and ahead == horizons.max())
    cells = pd.DataFrame.from_dict(rows, "index", columns=["mean", "median", *headings(bounds)])
    legend = f"No failed unit is replaced. Basis: {counts[0].basis}."
    page.answers.append(Listing("Failures to come, within a further", cells, [legend]))
    page.cautions += doubts
    draw = partial(found.fit.plot, "failures", None, bounds.prob, horizon=horizons.max(), **fleet)
    page.pictures.append(Picture("The number of failures to come.", draw))


def add_records(
    page: Page,
    found: Findings,
    words: Words,
    bounds: Bounds,
    steps: int,
    options: Mapping[str, Any],
) -> None:
    """`options` are the ``kind`` of record, and ``calibrate``."""
    fit, data = found.fit, found.task.data
    with collected() as doubts:
        try:
            wait = fit.predict_wait(bounds.prob, **options)
            ahead = [fit.predict_record(n + 1, bounds.prob, **options) for n in range(steps)]
        except InputError as error:
            if not isinstance(data, Records) or options["kind"] not in (None, data.kind):
                raise
            page.findings.append(Finding("The next record", "It cannot be predicted.", str(error)))
            return
    weakness, rows = SEE if doubts else "Take care: the data are few." * are_few(found), {}
    if isinstance(data, Records):
        upper, best, k = data.kind == "upper", data.values[-1], data.k
    else:
        upper, values = options["kind"] != "lower", data.time[data.counts > 0]
        best, k = values.max() if upper else values.min(), 1
    for step, each in enumerate(ahead, 1):
        marks = [each.median, *bounds.of(each)]
        digits = digits_for([best, *marks])
        comes = f"{1 - each.never:.0%}" if each.never > A_PERCENT else ""
        bare = [figure(mark, digits) for mark in marks]
        rows[f"{step} ahead" + f", if it comes ({comes})" * bool(comes)] = bare
        if step == 1:
            full = [words.amount(mark, digits) for mark in marks]
            record = f"record {'high' if upper else 'low'}"
            if k > 1:
                record = f"last of the {k} {'highest' if upper else 'lowest'} values"
            statement = (
                f"The {record} stands at {words.amount(best, 6)}. "
                f"{'If another comes, it' if comes else 'The next'} is as likely to be above as "
                f"below {full[0]}."
            )
            sure = _bounds(bare[1:], full[1:], bounds, "it is")
            sure += f" The chance that another ever comes is {comes}." * bool(comes)
            page.findings.append(Finding("The next record", statement, sure, weakness))
    waits = [figure(mark, 6) for mark in (wait.median, *bounds.of(wait))]
    rows["observations until the next"] = waits
    date = wait.dates.median if wait.dates and wait.median < _DATED else None
    statement = "It is more likely than not that the record is never broken."
    if np.isfinite(wait.median):
        by = "" if date is None else f", that is by {spelt(date)}"
        statement = (
            "There is at least an even chance of a new record within "
            f"{counted(wait.median, 'observation')}{by}."
        )
    chances = [figure(100 * wait.cdf(count), 2) for count in (1, _WITHIN)]
    sure = (
        f"The chance is {chances[0]}% for the next one, and {chances[1]}% for the next {_WITHIN}."
    )
    page.findings.append(Finding("The wait for it", statement, sure, weakness))
    cells = pd.DataFrame.from_dict(rows, "index", columns=["median", *headings(bounds)])
    heading = "Future records" + f" ({words.unit})" * bool(words.unit)
    page.answers.append(Listing(heading, cells, [f"Basis: {ahead[0].basis}."]))
    if k == 1:
        page.trust.append("A new record lies beyond all the data, so its size rests on the family.")
    page.cautions += doubts
