"""What the fit of a made family must say: of a missing plateau, and of modes put in order."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri

from bayesburr.common.errors import warn
from bayesburr.families import Family
from bayesburr.families.adjusted import HAZARD, absorbers
from bayesburr.model.model import Model
from bayesburr.observations.reach import reach
from bayesburr.observations.rows import Rows
from bayesburr.optimise.limits import search_limits
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.optimise.twins import Twins
from bayesburr.results import Fit
from bayesburr.results.findings import findings

_NONE = 1e-12  # a cured share that changes no likelihood
_DISCERNIBLE = chdtri(1, 0.05) / 2
_FEW_LEFT = 0.05  # a share so small is zero for most purposes


def note_made_family(fit: Fit, family: Family) -> None:
    if family.endless or family.modes:
        found = findings(fit)
        fit.notes += (*_plateau(found.model, found.rows), *_order(found.model, found.rows))


def _order(model: Model, rows: Rows) -> Iterator[str]:
    if not model.base.modes:
        return
    for group in Twins.of(model, model.free, set(rows.cause[rows.count > 0])).groups:
        sign = " >= " if model.base.parameters[group[0][0]].sharpness < 0 else " <= "
        yield (
            "No known cause tells some modes apart, so they are kept in the order "
            f"{sign.join(names[0] for names in group)}, whatever their labels."
        )
        part = next(p for p in model.base.modes.parts if group[0][0] in p.names.values())
        if group[0] == [part.names[name] for name in absorbers(part.family, HAZARD)]:
            note = "Those modes have proportional hazards, so only their sum is determined."
            warn(f"{note} Give the sample its cause=, or fit one mode.")
            yield note


def _plateau(model: Model, rows: Rows) -> Iterator[str]:
    """A note if a cured share cannot be told from none, and a warning if it may yet be large."""
    for name in (n for n in model.free if model.family.parameters[n].role == "cured"):
        if _height(model, rows) - _height(model.holding({name: _NONE}), rows) > _DISCERNIBLE:
            continue
        left = _outlasting(rows)
        note = f"The data show no plateau, so the share {name} is not determined: they cannot tell "
        note += "it from 0"
        if left > _FEW_LEFT:
            note += f", though some {100 * left:.3g}% of the units outlast them. What lies beyond "
            note += "rests on the family's form, and on any prior. Fit the family without it, or "
            note += f"hold {name} with fixed="
            warn(f"{note}.")
        yield f"{note}."


def _height(model: Model, rows: Rows) -> float:
    problem = likelihood_problem(model, rows)
    at_limits = search_limits(problem)[2]
    return float(np.maximum(problem.best(to_beat=at_limits)[1], at_limits)[0])


def _outlasting(rows: Rows) -> float:
    rows = rows[rows.count > 0]
    if rows.cut_off.all():  # no unit that never fails could have been seen
        return 1.0
    last = rows.time.max(where=~rows.right_censored, initial=0.0)
    if not (rows.right_censored & (rows.time >= last)).any():
        return 0.0
    left = np.exp(-np.exp(reach(rows).top_level))
    return float(left or rows.total(rows.right_censored) / rows.total())
