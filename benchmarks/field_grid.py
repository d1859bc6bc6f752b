"""Are the defaults right on field data? Run as ``python -m benchmarks.field_grid``.

Every family, from very flat to very steep, meets every design and each school's default route.
A cell falls short if 90% intervals cover less than 85%, or 5% tests reject more than 8%, beyond
Monte Carlo error, among all its fits and also among those that gave no warning. Finished work is
kept in a folder, so a run resumes, and a later run with a larger --effort adds to it.
"""

import argparse
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from bayesburr.common import parallel
from bayesburr.studies.checkpoint import Checkpoint
from benchmarks.field.designs import DESIGNS, FAMILIES, SHAPES
from benchmarks.field.made import MADE
from benchmarks.field.regression import REGRESSIONS
from benchmarks.field.series import SERIES
from benchmarks.field.trials import (
    ANSWERED,
    COVERAGES,
    MEASURES,
    RAISED,
    SIZES,
    WARNED,
    Cell,
    Trial,
)

LEAST_COVERAGE, MOST_SIZE, MOST_WARNED = 0.85, 0.08, 0.1
CHANCE = 0.01  # of blaming a cell that is exactly on its target
# Replicates for each unit of effort, with two parameters, with three, with more, and if made.
_REPLICATES = {
    "mle": (200, 15, 3, 1),
    "eb": (40, 20, 6, 1),
    "bayes": (10, 5, 1, 1),
    "importance": (20, 15, 3, 3),
    "tests": (15, 5, 1, 1),
    "search": (5, 5, 2, 1),
    "fleet importance": (10, 5, 1, 1),
    "fleet calibrated": (10, 5, 1, 1),
    "series bayes": (3, 2, 1, 1),
    "series importance": (10, 3, 1, 1),
    "series calibrated": (5, 2, 1, 1),
    "series mle": (20, 5, 1, 1),
}
_COST = {"burr12": 1, "obbx": 2, "bmw": 2, **dict.fromkeys(MADE, 3)}
_CHOICES = MEASURES, FAMILIES, SHAPES, [*DESIGNS, *REGRESSIONS, *SERIES]
_EVERY_CELL = [Cell(*each) for each in product(*_CHOICES)]


class Work(NamedTuple):
    """What a worker does with a block, whose key is (seed, cell, first replicate)."""

    cells: Sequence[Cell]

    def __call__(self, block: parallel.Block) -> np.ndarray:
        seed, number, first = block.key
        replicates = range(first, first + block.size)
        return np.array([Trial(self.cells[number], seed, i).outcomes() for i in replicates], float)


def _replicates(cell: Cell) -> int:
    """By likelihood, groups cost about as much as two further shapes, and a formula as one."""
    varying, cost = REGRESSIONS.get(cell.design), _COST.get(cell.family, 0)
    if varying and cell.route in ("mle", "tests"):
        cost = 3 if cost == 2 else min(cost + 1 + bool(varying.sd), 2)
    return _REPLICATES[cell.route][cost]


def run(
    cells: Sequence[Cell], effort: int, seed: int = 1, folder: Any = None, n_jobs: int | None = None
) -> pd.DataFrame:
    """Return a row for each replicate and measure, with its value and its status."""
    store = folder and Checkpoint(folder, {"cells": len(_EVERY_CELL)}, seed, True)
    blocks = [
        parallel.Block(size, (seed, _EVERY_CELL.index(cell), turn * size))
        for turn in range(effort)
        for cell in cells
        for size in [_replicates(cell)]
    ]
    done = {block: store.load(block) if store else None for block in blocks}
    todo = [block for block in blocks if done[block] is None]
    for block, found in zip(todo, parallel.run(Work(_EVERY_CELL), todo, n_jobs, True), strict=True):
        done[block] = found
        if store:
            store.save(block, found)
    rows = [
        (*cell, measure, *outcome)
        for block, found in done.items()
        for cell in [_EVERY_CELL[block.key[1]]]
        for replicate in found
        for measure, outcome in zip(MEASURES[cell.route], replicate, strict=True)
    ]
    table = pd.DataFrame(rows, columns=[*Cell._fields, "measure", "value", "status"])
    return table[table["value"].notna() | (table["status"] == RAISED)]


def _too_many(faults: pd.Series, allowed: float) -> bool:
    """Whether faults, each 0 or 1 or a chance of one, are commoner than `allowed` beyond chance."""
    if faults.isin([0, 1]).all():
        return bool(stats.binom.sf(faults.sum() - 1, len(faults), allowed) < CHANCE)
    error = stats.t.isf(CHANCE, max(len(faults) - 1, 1)) * faults.sem()
    return bool(faults.mean() - error > allowed)


def _must_be_quiet(part: pd.DataFrame) -> bool:
    route, family, design, measure = (part[c] for c in ("route", "family", "design", "measure"))
    few_failures = (
        design.str.endswith("1700")
        & route.isin(["bayes", "importance"])
        & family.isin(["weibull", "lognormal", "burrx"])
        & (measure == "beyond")
    )
    complete = design.isin(["complete 30", "complete 300"]) & (family != "cured")
    return bool((few_failures | complete).all())


def _judged(part: pd.DataFrame) -> dict[str, Any]:
    values, status, measure = part["value"].dropna(), part["status"], part["measure"].iloc[0]
    silent, faults = part["value"][status == ANSWERED], []
    if measure in COVERAGES and all(_too_many(1 - v, 1 - LEAST_COVERAGE) for v in (values, silent)):
        faults.append("covers too little")
    if measure in SIZES and all(_too_many(v, MOST_SIZE) for v in (values, silent)):
        faults.append("rejects too often")
    if measure == "beaten" and silent.any():
        faults.append("is beaten")
    if _must_be_quiet(part) and _too_many((status != ANSWERED).astype(float), MOST_WARNED):
        faults.append("warns too often")
    return {
        "runs": len(part),
        "all": values.mean(),
        "silent": silent.mean(),
        "warned": (status == WARNED).mean(),
        "raised": (status == RAISED).mean(),
        "fault": " and ".join(faults),
    }


def summarised(table: pd.DataFrame, by: Sequence[str] = Cell._fields) -> pd.DataFrame:
    """Each measure's mean over ``all`` fits and over the ``silent`` ones, and any ``fault``."""
    keys = [*by, "measure"]
    rows = {key: _judged(part) for key, part in table.groupby(keys, sort=False)}
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=keys))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, choices in zip(Cell._fields, _CHOICES, strict=True):
        parser.add_argument(f"--{name}", nargs="+", choices=choices, default=choices)
    parser.add_argument("--effort", type=int, default=1, help="multiplies the replicates")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--folder", default="build/field-grid", help="empty it if the code changed")
    args = parser.parse_args()
    cells = [
        cell
        for cell in _EVERY_CELL
        if cell.applies and all(value in getattr(args, n) for n, value in cell._asdict().items())
    ]
    table = run(cells, args.effort, args.seed, args.folder, args.n_jobs)
    each, pooled = summarised(table), summarised(table, ["route", "family", "design"])
    each.to_csv(f"{args.folder}/cells.csv")
    shown = {
        "By route and family": summarised(table, ["route", "family"]).drop(columns="fault"),
        f"Of {len(each)} cells and measures, these fall short": each[each["fault"] != ""],
        "With the three shapes pooled, these do": pooled[pooled["fault"] != ""],
    }
    for title, part in shown.items():
        print(f"\n{title}:", part.round(3).to_string() if len(part) else "none", sep="\n")


if __name__ == "__main__":
    main()
