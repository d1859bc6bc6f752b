"""The laws over which each method averages a fleet's count, and the doubts about it."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import numbers
from bayesburr.common.errors import InputError, say
from bayesburr.distributions.inside import parts
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.fleet.calibration import refits_of
from bayesburr.methods.fleet.cells import condensed
from bayesburr.methods.fleet.chances import Laws, chances, sketch_of_a_cause
from bayesburr.methods.fleet.poisson_binomial import mixed_law
from bayesburr.methods.fleet.units import Fleet, fleet_of
from bayesburr.model.regression.family import Regression
from bayesburr.results.counts import Count, Counts
from bayesburr.results.extrapolation import window_of
from bayesburr.results.findings import Findings

_EVALUATIONS = 2_000_000  # laws times rows, beyond which rows are gathered into cells
# The evaluations that one integral counts for; the fewest cells.
_AN_INTEGRAL, _LEAST_CELLS = 40, 50
_CELLS_OF_AGES = 150  # enough for a mean to five digits, where units differ only in age
# The rows beyond which a sketch gathers them, and into how many cells.
_MOST_OF_A_CAUSE, _CELLS_OF_A_CAUSE = 4000, 1000
# Laws: that sort rows into cells, that draw groups' effects, and that stand for a gamma posterior.
_PROBES, _EFFECTS, _NODES = 8, 1000, 4000
_HIDDEN_VARIANCE = 0.3  # of the count's own: leaving out more makes 90% cover under 85%


def predict_failures(
    found: Findings, horizon: Any, prob: float, units: Any, cause: Any, refits: int | None
) -> Count | Counts:
    """`refits` is None unless the prediction is to be calibrated."""
    horizons = numbers(horizon)
    if horizons.ndim > 1 or not (horizons.size and (np.isfinite(horizons) & (horizons >= 0)).all()):
        raise InputError(
            f"horizon is a finite time from now, 0 or more, or a list of them; got {horizon!r}."
        )
    fleet = fleet_of(found, units)
    bootstrap = refits_of(found, refits) if refits and found.task.free else None
    laws, basis = (bootstrap.laws, bootstrap.basis) if bootstrap else _plausible(found, fleet)
    if bootstrap and fleet.setting and fleet.setting.codes:
        # Named groups' effects move the count in many directions, so the refits stand as they are.
        fleet = fleet._replace(setting=bootstrap.found.settings(fleet.setting.table))
        laws, bootstrap = (
            [_with_effects(found, fleet, each, 1) for each in bootstrap.refitted],
            None,
        )
    what = (
        f"Failures{'' if cause is None else f' by {cause}'} among {fleet.counts.sum():,.0f} units"
    )
    each = []
    for ahead in horizons.ravel().tolist():
        table, counts = _table(laws, fleet, ahead, cause)
        table = bootstrap.pivoted(table, counts) if bootstrap else table
        mean, total = float((table @ counts).mean()), int(counts.sum())
        each.append(
            Count(f"{what} within {ahead:g}", prob, basis, mean, total, *mixed_law(table, counts))
        )
    doubts = [*_unseen_ages(found, fleet)]
    if refits is None and horizons.any():
        ask = _too_narrow if found.best else _decided_by_priors
        doubts += ask(found, fleet, horizons.max(), cause)
    say(doubts)
    return Counts(each) if horizons.ndim else each[0]


def _table(laws: list[Laws], fleet: Fleet, horizon: float, cause: Any) -> tuple[Floats, Floats]:
    """Chances of shape (laws, rows), and the number of units in each row."""
    count, factor = sum(each.size for each in laws), None
    costly = cause is not None or (fleet.setting and fleet.setting.is_costly)
    most = max(_EVALUATIONS // count // (_AN_INTEGRAL if costly else 1), _LEAST_CELLS)
    if count > 2 * _PROBES and not fleet.setting:
        most = min(most, _CELLS_OF_AGES)
    chief = max(laws, key=lambda each: each.size)
    if cause is not None and len(fleet.age) > _MOST_OF_A_CAUSE:  # even probes would take too long
        sketch = sketch_of_a_cause(chief.some(np.s_[:: -(-chief.size // 2)]), fleet, horizon, cause)
        fleet = condensed(fleet, _checked(sketch), _CELLS_OF_A_CAUSE)[0]
    if len(fleet.age) > most and count > 2 * _PROBES:
        probes = chief.some(np.linspace(0, chief.size - 1, _PROBES + 2)[1:-1].astype(int))
        fleet, factor = condensed(fleet, _checked(chances([probes], fleet, horizon, cause)), most)
    table = _checked(chances(laws, fleet, horizon, cause))
    with np.errstate(divide="ignore"):
        return table if factor is None else -np.expm1(factor * np.log1p(-table)), fleet.counts


def _checked(table: Floats) -> Floats:
    if np.isnan(table).any():
        raise InputError(
            "Some ages lie so far beyond the fitted law that they have no chance of failure to "
            "compute. Check the ages and the horizon against the data's unit."
        )
    return table


def _plausible(found: Findings, fleet: Fleet) -> tuple[list[Laws], str]:
    if best := found.best:
        laws = Laws.of(best.optimum.law, best.optimum.values)
        return [_with_effects(found, fleet, laws, _EFFECTS)], found.task.basis
    if exact := found.drawn.exact:
        values = parts(exact.laws(exact.at_shares((np.arange(_NODES) + 0.5) / _NODES))).values
    else:
        values = found.values
    return [Laws.of(found.family, values)], found.task.basis


def _with_effects(found: Findings, fleet: Fleet, laws: Laws, repeats: int) -> Laws:
    """An optimiser holds no effects, which units share, so they are drawn given the data."""
    if not (fleet.setting and (guess := fleet.setting.guess)):
        return laws
    mean, deviation = guess(cast(Regression, laws.family), laws.values)
    each, rng = np.repeat(np.arange(laws.size), repeats), found.task.generator("fleet")
    strata = special.ndtri((np.arange(len(each)) + 0.5) / len(each))
    normal = rng.permuted(np.tile(strata[:, None], mean.shape[1]), axis=0)
    effects = dict.fromkeys(fleet.setting.codes, mean[each] + deviation[each] * normal)
    return laws._replace(values={**laws.some(each).values, **effects})


def _unseen_ages(found: Findings, fleet: Fleet) -> Iterator[str]:
    if (window := window_of(found.task.data)) is None:
        return
    if window.is_bounded or fleet.age.min() < window.above:
        yield (
            f"The data show the law only {window}, and these units may fail outside that window. "
            "The count rests on the family's form there."
        )


def _too_narrow(found: Findings, fleet: Fleet, horizon: float, cause: Any) -> Iterator[str]:
    """However many failures there were, a large enough fleet shows the estimates' error."""
    if not found.task.free:
        return
    advice = "Use calibrate=True, or method='bayes'."
    normal = cast(PointFit, found.fit)._normal
    if normal is None:
        yield f"This prediction ignores the error of the estimates. {advice}"
        return
    laws = Laws.of(normal.problem.family, normal.nearby(1))
    table, counts = _table([laws], fleet, horizon, cause)
    ahead, behind = np.split(table[1:] @ counts, 2)
    error, own = np.sum(((ahead - behind) / 2) ** 2), (table[0] * (1 - table[0])) @ counts
    if error > _HIDDEN_VARIANCE * max(own, 1e-6):
        yield (
            "This prediction plugs in the estimates, and is too narrow: with their error, it "
            f"would be about {np.sqrt(1 + error / max(own, 1e-6)):,.1f} times as wide. {advice}"
        )


def _decided_by_priors(found: Findings, fleet: Fleet, horizon: float, cause: Any) -> Iterator[str]:
    """The doubts about the hazard at the greatest age that a unit will reach."""
    oldest = int(fleet.age.argmax())
    here = found.at(fleet.setting[oldest]) if fleet.setting else found
    quantity = here.quantity("hazard", (float(fleet.age[oldest] + horizon),))
    named = str(quantity)
    return (doubt.replace(named, "This prediction") for doubt in here.doubts(quantity))
