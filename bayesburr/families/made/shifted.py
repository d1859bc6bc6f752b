"""A law that starts late: X = threshold + X0."""

from functools import partial

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families import support
from bayesburr.families.family import Family, Limit, Spike
from bayesburr.families.logspace import logaddexp
from bayesburr.families.made.parts import Part, distinct_names
from bayesburr.families.made.placing import placed, together
from bayesburr.families.made.recipe import MadeFamily, made, make
from bayesburr.families.modes import Cuts
from bayesburr.families.namespace import NUMPY, Array, Formula, Namespace, Parameters
from bayesburr.families.parameter import Anchor, Landmarks, Parameter

_MEANING = "the cumulative hazard at the typical time, over a rough estimate"


def shifted(family: object) -> MadeFamily:
    """Return the family in which nothing fails before ``threshold``.

    What a life has beyond the threshold follows `family`. The likelihood is usually unbounded as
    the threshold nears the first failure, so ``"mle"`` gives the best local maximum.

    Parameters
    ----------
    family : str, PyMC class or Family

    Returns
    -------
    Family

    Examples
    --------
    >>> life = bb.distribution(bb.shifted("weibull"), shape=2, scale=100, threshold=50)
    >>> life.cdf([50, 150]).round(3)
    array([0.   , 0.632])
    """
    return make("shifted", family)


def _first_failure(xp: Namespace, marks: Landmarks, **_: Array) -> Array:
    return xp.log(xp.minimum(marks.first_failure, marks.largest))


def _beyond(xp: Namespace, marks: Landmarks, threshold: Array) -> Landmarks:
    """The landmarks of what the times have beyond a threshold."""
    first = xp.minimum(marks.first_failure, marks.largest)
    start = xp.minimum(threshold, first)
    # Units that left early may put the typical time before the threshold.
    failed = xp.maximum(marks.failed_typical, first * xp.exp(marks.failed_spread / 10))
    typical = xp.maximum(marks.typical, failed)
    level = marks.level + xp.log(typical / marks.typical) / marks.spread
    return marks._replace(
        typical=typical - start,
        largest=xp.maximum(marks.largest, typical) - start,
        first_failure=first - start,
        spread=marks.spread * typical / (typical - start),
        level=xp.minimum(level, xp.maximum(marks.level, 0.0)),
        failed_typical=failed - start,
        failed_spread=marks.failed_spread * failed / (failed - start),
    )


def build(base: Family) -> Family:
    if end := base.threshold or base.ceiling:
        raise InputError(
            f"The support of {base.name} already has an end that is a parameter, {end}, so it "
            "cannot be shifted. Shift a law that starts at zero; shifted('lomax') is the Pareto "
            "law with a location."
        )
    name = distinct_names({"": base.parameters, "whole": ["threshold"]})["whole"]["threshold"]
    part = Part(base)

    def of_excess(function: str) -> Formula:
        def formula(xp: Namespace, x: Array, **params: Array) -> Array:
            excess = np.subtract(x, params[name]) if xp is NUMPY else x - params[name]
            return support.evaluate(xp, base, function, excess, part.own(params))

        return formula

    def log_quantile(xp: Namespace, level: Array, **params: Array) -> Array:
        late = params[name] > 0
        log_start = xp.where(late, xp.log(xp.where(late, params[name], 1.0)), -np.inf)
        return logaddexp(xp, log_start, part.log_quantile(xp, level, **params))

    def near_zero(xp: Namespace, **params: Array) -> tuple[Array, Array]:
        assert part.near_zero
        power, log_coefficient = part.near_zero(xp, **params)
        return xp.where(params[name] > 0, np.inf, power), log_coefficient

    def log_rates(xp: Namespace, x: Array, **params: Array) -> list[Array]:
        assert base.modes
        excess = xp.where(x > params[name], x - params[name], base.ordinary_time(xp, params))
        return list(base.modes.log_rates(xp, excess, **params))

    def cuts(xp: Namespace, lower: Array, upper: Array, gain: Array, **params: Array) -> list[Cuts]:
        assert base.modes
        at = params[name]
        top = xp.where(upper > at, upper - at, base.ordinary_time(xp, params))
        found = base.modes.cuts(xp, lower - at, top, gain, **params)
        return [Cuts(at + start, at + times) for start, times in found]

    def view(xp: Namespace, marks: Landmarks, params: Parameters) -> Landmarks:
        return _beyond(xp, marks, params[name])

    shapes = [p.name for p in part.parameters if not (p.unit or p.role)]
    start = Anchor(_first_failure, "its ratio to the first failure")
    family = Family(
        f"shifted({base.name})",
        f"shifted {base.title}",
        [*part.parameters, Parameter(name, "non-negative", unit=1, spread=2.0, role="location")],
        level=of_excess("level"),
        logpdf=of_excess("logpdf"),
        log_hazard=of_excess("log_hazard"),
        log_quantile=log_quantile,
        near_zero=near_zero if base.near_zero else None,
        threshold=name,
        multiplier=part.multiplier,
        anchors={name: start, **placed(part, view, _MEANING)},
        limits=[
            Limit(made("shifted", limit.law), {**limit.values, name: name})
            for limit in base.limits
            if limit.is_on_all_times and name == "threshold"
        ],
        name_edge=lambda runs: base.name if runs == {name: 0.0} else None,
        spike=together(Spike("smallest", tuple((name, shape) for shape in shapes)), part.spike),
        held=base.held,
    )
    family.has_closed_quantile, family.exact_tails = base.has_closed_quantile, base.exact_tails
    family.special_case = base, {name: 0.0}
    if base.late_start:
        family.late_start = lambda xp, params: params[name] + base.support_start(xp, params)
    family.modes = base.modes and base.modes.within(
        partial(made, "shifted"), name, log_rates=log_rates, cuts=cuts, late=True
    )
    return family
