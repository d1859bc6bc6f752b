"""The case with closed forms: one parameter multiplies the log of a tail.

If S = exp(-theta E(x)), or F = exp(-theta E(x)), and the data are censored or truncated on that
side only, the likelihood is proportional to theta^events exp(-theta exposure). A gamma prior is
then conjugate, and theta times the exposure may be a pivot.
"""

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.likelihood import ONLY, Likelihood
from bayesburr.observations import Data, Records


def is_conjugate(family: Family, likelihood: Likelihood) -> bool:
    kinds = {term.kind for term in likelihood.terms}
    return family.multiplier is not None and kinds <= {"logpdf", family.multiplier.tail}


def is_proportional(family: Family, method: str | None) -> bool:
    """Whether a distribution's method is proportional to the multiplier."""
    assert family.multiplier
    upper = family.multiplier.tail == "logsf"
    return method in (("hazard", "cumhazard", "logsf") if upper else ("logcdf",))


def events(likelihood: Likelihood) -> Array:
    """The number of exact values in each data set."""
    exact = (term.weight.sum(axis=1) for term in likelihood.terms if term.kind == "logpdf")
    return sum(exact, np.zeros(len(likelihood.offset)))


def log_exposure(family: Family, x: Floats, params: Parameters) -> Floats:
    """log(theta E(x))."""
    assert family.multiplier
    level = family.level(NUMPY, x, **params)
    return level if family.multiplier.tail == "logsf" else mirror(NUMPY, level)


def exposures(family: Family, likelihood: Likelihood, params: Parameters, which: Indices) -> Floats:
    """Theta times each data set's total exposure; shapes are as for `Likelihood`."""
    with np.errstate(all="ignore"):
        return likelihood.total(
            lambda term: np.exp(log_exposure(family, term.times[0], params)), which
        )


def statistics(family: Family, data: Data, others: Parameters) -> tuple[float, float]:
    """The events and the exposure of one data set, given the other parameters."""
    assert family.multiplier
    likelihood, params = Likelihood(data._rows), {**others, family.multiplier.name: 1.0}
    total = exposures(family, likelihood, params, ONLY)
    return events(likelihood).item(), total.item()


def require_pivot(family: Family, data: Data, free: list[str], purpose: str) -> None:
    """Require that the multiplier alone is free, and that its product with the exposure is gamma.

    That needs a number of events fixed in advance: records, or a sample in which units are
    withdrawn only at failures.
    """
    if not family.multiplier or free != [family.multiplier.name]:
        raise InputError(
            f"{purpose} needs a complete sufficient statistic, so a multiplier must be the only "
            "free parameter: 'burrx' with lam fixed, or 'burr12' with c and scale fixed."
        )
    rows = data._rows
    rows.require_whole(purpose)
    withdrawn = rows.time[~rows.exact & (rows.count > 0)]
    at_failures = np.isin(withdrawn, rows.time[rows.exact]).all()
    truncated = (
        withdrawn.size and not isinstance(data, Records) and (rows.late | rows.cut_off).any()
    )
    if truncated or not (is_conjugate(family, Likelihood(rows)) and at_failures):
        designs = "upper records without times, or a type II or progressive sample"
        if family.multiplier.tail == "logcdf":
            designs = "or lower records without times"
        raise InputError(f"{purpose} for {family.title} needs a complete sample, {designs}.")
