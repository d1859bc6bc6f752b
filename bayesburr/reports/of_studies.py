"""The report of a simulation study."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.errors import unknown
from bayesburr.reports.page import Finding, Listing, Page, Picture
from bayesburr.reports.words import counted, figure, listed
from bayesburr.results.display import shown
from bayesburr.results.table import percent
from bayesburr.studies.result import KEYS, Study

_MOST_FINDINGS = 8


def of_a_study(study: Study, quantities: Any, prob: float) -> Page:
    table, (title, facts, cells, legend) = study.table, shown(study, prob)
    known = list(dict.fromkeys(table["quantity"]))
    wanted = known if quantities is None else np.atleast_1d(np.array(quantities, object)).tolist()
    for name in (name for name in wanted if name not in known):
        raise unknown("quantity of this study", name, known)
    page, table = Page(title, facts=facts), table[table["quantity"].isin(wanted)]
    several = table["setting"].nunique() > 1
    largest = table[table["n"] == table["n"].max()]
    for (setting, quantity), rows in largest.groupby(["setting", "quantity"], sort=False):
        topic = f"{quantity}, with n = {rows['n'].iloc[0]}" + f", under {setting}" * several
        page.findings.append(Finding(topic, *_accuracy(study, rows)))
    page.findings[_MOST_FINDINGS:] = []
    if len(covered := table.dropna(subset="coverage")):
        page.findings.append(_coverage(covered, prob, several))
    cells = cells.rename(index="n = {}".format, level=cells.index.nlevels - 1)
    page.answers.append(Listing("", cells[cells.index.isin(wanted, level=int(several))], legend))
    page.trust.append(
        f"Each figure rests on {counted(table['replicates'].max(), 'simulated data set')}, and "
        "every method is given the same ones. Its Monte Carlo error is in brackets."
    )
    if failed := table["failed"].max():
        page.trust.append(f"A method failed on up to {failed:,} of them.")
    page.trust.append(
        "The figures hold for the truth and the design below, and may not for others."
    )
    page.cautions += study.notes
    captions = {"rmse": "Root mean squared error", "bias": "Bias"}
    captions |= {"coverage": "The share of intervals that hold the truth"} if len(covered) else {}
    for metric, caption in captions.items():
        for only in [None] if wanted == known else wanted:
            draw = partial(study.plot, metric, quantity=only)
            page.pictures.append(Picture(f"{caption}, by the size of the sample.", draw))
    return page


def _accuracy(study: Study, rows: pd.DataFrame) -> tuple[str, str, str]:
    left_out = "Take care: some fits failed, and are left out." * bool(rows["failed"].any())
    ranked = rows[np.isfinite(rows["mse"])].sort_values("mse", kind="stable")
    if ranked.empty:
        return "No method has a finite mean squared error.", "", left_out
    best, *others = ranked.to_dict("records")
    if len(rows) == 1:
        statement = f"The mean squared error of {best['method']} is {figure(best['mse'])}."
        return statement, f"Its bias is {figure(best['bias'])}.", left_out
    statement = f"The least mean squared error is that of {best['method']}, {figure(best['mse'])}."
    if not others:
        return statement, "No other method's is finite.", left_out
    rest = f"Next is {others[0]['method']}, with {figure(others[0]['mse'])}."
    if near := [other["method"] for other in others if not _differ(study, best, other)]:
        rest += f" The gap to {listed(near)} is within the simulation's own error."
    return statement, rest, left_out


def _differ(study: Study, *rows: dict[Any, Any]) -> bool:
    """By two standard errors of the paired difference, since methods share their data."""
    every, squares = study.estimates, []
    for row in rows:
        own = every[np.all([every[key] == row[key] for key in KEYS], axis=0)]
        squares.append((own["estimate"] - own["truth"]).to_numpy() ** 2)
    gaps = pd.Series(squares[1] - squares[0]).dropna()
    return bool(gaps.mean() > 2 * gaps.sem())


def _coverage(rows: pd.DataFrame, prob: float, several: bool) -> Finding:
    worst = rows.loc[rows["coverage"].idxmin()]
    low, high = (f"{figure(100 * share)}%" for share in (worst["coverage"], rows["coverage"].max()))
    shares = low if low == high else f"{low} to {high}"
    statement = f"The {percent(prob)} intervals hold the truth in {shares} of the data sets."
    where = f"{worst['method']} for {worst['quantity']}, with n = {worst['n']}"
    where += f", under {worst['setting']}" * several
    return Finding("Coverage", statement, f"The lowest is that of {where}." * (len(rows) > 1))
