"""A law of which a share never fails: S = cured + (1 - cured) S0."""

from functools import partial

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families.family import Family, Limit
from bayesburr.families.logspace import capped_exp, level_from_tails, logaddexp, logcdf_from_level
from bayesburr.families.made.parts import Part, distinct_names
from bayesburr.families.made.placing import guessed, placed
from bayesburr.families.made.recipe import MadeFamily, made, make
from bayesburr.families.namespace import Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Parameter

_AT_TYPICAL = np.float64(-0.5)  # about the level of any law at its geometric mean
_MEANING = "the cumulative hazard of those that can fail, at the typical time of failure"


def cured(family: object) -> MadeFamily:
    """Return the family in which a share of the units, ``cured``, never fails.

    The others follow `family`. A life that never ends is inf: so are the quantiles beyond the
    share that fails, and the mean.

    Parameters
    ----------
    family : str, PyMC class or Family

    Returns
    -------
    Family

    Examples
    --------
    >>> life = bb.distribution(bb.cured("weibull"), shape=2, scale=100, cured=0.75)
    >>> life.ppf([0.1, 0.5]).round(1)
    array([71.5,  inf])
    """
    return make("cured", family)


def _failures(xp: Namespace, marks: Landmarks, params: Parameters) -> Landmarks:
    reach = marks.failed_typical * xp.exp(2 * marks.failed_spread)
    return marks._replace(
        typical=marks.failed_typical,
        spread=marks.failed_spread,
        largest=xp.minimum(marks.largest, reach),
        level=_AT_TYPICAL,
    )


def build(base: Family) -> Family:
    if base.ceiling:
        raise InputError(f"No life of {base.name} exceeds {base.ceiling}. Choose another family.")
    if base.endless:
        raise InputError(
            f"A share of {base.name} already never fails, and no data could tell a second such "
            "share from it. Use that family as it is."
        )
    name = distinct_names({"": base.parameters, "whole": ["cured"]})["whole"]["cured"]
    part = Part(base)

    def tails(xp: Namespace, x: Array, params: Parameters) -> tuple[Array, Array]:
        own, log_fails = part.level(xp, x, **params), xp.log1p(-params[name])
        logsf = logaddexp(xp, xp.log(params[name]), log_fails - capped_exp(xp, own))
        return log_fails + logcdf_from_level(xp, own), logsf

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        return level_from_tails(xp, *tails(xp, x, params))

    def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
        return xp.log1p(-params[name]) + part.logpdf(xp, x, **params)

    def log_hazard(xp: Namespace, x: Array, **params: Array) -> Array:
        return logpdf(xp, x, **params) - tails(xp, x, params)[1]

    def log_quantile(xp: Namespace, level: Array, **params: Array) -> Array:
        log_cured, log_fails = xp.log(params[name]), xp.log1p(-params[name])
        reached = -xp.exp(level) > log_cured
        level = xp.where(reached, level, log_fails - 1)
        logcdf, logsf = logcdf_from_level(xp, level), -xp.exp(level)
        logsf = logsf + xp.log1mexp(log_cured - logsf)
        own = level_from_tails(xp, logcdf - log_fails, logsf - log_fails)
        return xp.where(reached, part.log_quantile(xp, own, **params), np.inf)

    def near_zero(xp: Namespace, **params: Array) -> tuple[Array, Array]:
        assert part.near_zero
        power, log_coefficient = part.near_zero(xp, **params)
        return power, log_coefficient + xp.log1p(-params[name])

    def guesses(marks: Landmarks) -> Parameters:
        """The plateau where the data end."""
        share = np.clip(np.exp(-np.exp(marks.level)), 0.02, 1 - 1e-12)
        return {**guessed(part, marks.failed_spread), name: share}

    anchors, spike = placed(part, _failures, _MEANING), part.spike
    if spike and spike.on == "largest":  # units that outlive the spike are among the cured
        spike = spike._replace(on="any")
    family = Family(
        f"cured({base.name})",
        f"cured {base.title}",
        # A spread of 2.5 in the logit is close to Jeffreys' prior, and reaches rare defects.
        [*part.parameters, Parameter(name, "share", spread=2.5, role="cured")],
        level=level,
        logpdf=logpdf,
        log_hazard=log_hazard,
        log_quantile=log_quantile,
        near_zero=near_zero if base.near_zero else None,
        threshold=base.threshold,
        name_edge=lambda runs: base.name if runs == {name: 0.0} else None,
        anchors=anchors,
        limits=_limits(base, name),
        guesses=guesses,
        spike=spike,
        held=base.held,
    )
    family.has_closed_quantile, family.exact_tails = base.has_closed_quantile, base.exact_tails
    family.special_case, family.late_start = (base, {name: 0.0}), base.late_start
    family.modes = base.modes and base.modes.within(partial(made, "cured"), name)
    return family


def _limits(base: Family, name: str) -> list[Limit]:
    """The base and its limits with none cured, and then those limits with some."""
    edges = [limit for limit in base.limits if not (limit.truncated or limit.law.ceiling)]
    whole = Limit(base, {kept: kept for kept in base.parameters})
    plain = [limit._replace(values={**limit.values, name: 0.0}) for limit in (*edges, whole)]
    return plain + [
        Limit(made("cured", limit.law), {**limit.values, name: name})
        for limit in edges
        if name == "cured"
    ]
