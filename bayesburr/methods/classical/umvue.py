"""Minimum-variance unbiased estimates, where the exposure is a complete sufficient statistic.

With n events and exposure T, the multiplier's is (n - 1) / T, and that of the tail exp(-theta E)
is (1 - E / T)^(n - 1), or zero beyond E = T. Its derivative gives the density's.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import numbers, whole_number
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import Array
from bayesburr.methods.classical.result import PointFit
from bayesburr.model import conjugacy
from bayesburr.optimise.optimum import Optimum
from bayesburr.results import Task
from bayesburr.results.losses import Loss, Squared
from bayesburr.results.quantity import Quantity
from bayesburr.results.table import Table


def fit_umvue(task: Task) -> "UnbiasedFit":
    conjugacy.require_pivot(task.family, task.data, task.free, "method='umvue'")
    events, exposure = conjugacy.statistics(task.family, task.data, task.fixed)
    if events < 2 or not 0 < exposure < np.inf:
        raise InputError(
            "method='umvue' needs at least two failures or records, and fixed values that suit "
            "the unit of the data."
        )
    values = {**task.fixed, task.free[0]: (events - 1) / exposure}
    values = {name: values[name] for name in task.family.parameters}
    return UnbiasedFit(task, Optimum(np.nan, np.zeros(1), task.family, values, values))


def _exposure_and_slope(family: Family, values: Any, x: Floats | float) -> tuple[Floats, Floats]:
    """E(x) and |E'(x)|."""
    assert family.multiplier
    unit = Distribution(family, {**values, family.multiplier.name: 1.0})
    log_tail = getattr(unit, family.multiplier.tail)(x)
    with np.errstate(all="ignore"):
        return -log_tail, np.exp(unit.logpdf(x) - log_tail)


def _curve(function: str, family: Family, log_tail: Floats | float, rate: Floats | float) -> Floats:
    """The pdf, cdf or sf, from the log of the multiplier's tail and that log's slope."""
    assert family.multiplier
    if function == "pdf":
        return np.where(log_tail > -np.inf, rate * np.exp(log_tail), 0.0)
    return np.exp(log_tail) if f"log{function}" == family.multiplier.tail else -np.expm1(log_tail)


def unbiased(function: str, family: Family, n: Array, total: Floats | float, at: Array) -> Floats:
    """The UMVUE of a curve, from the events, their total exposure, and E and E' `at` a point."""
    exposure, slope = at
    with np.errstate(all="ignore"):
        log_tail = (n - 1) * np.log1p(-np.minimum(exposure / total, 1.0))
        return _curve(function, family, log_tail, (n - 1) * slope / (total - exposure))


class UnbiasedFit(PointFit):
    """A `PointFit` whose estimates of the multiplier, pdf, cdf and sf are each unbiased.

    They belong to no one member of the family; `distribution` holds the unbiased multiplier.

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "umvue", fixed={"lam": 0.0131})
    >>> round(fit.params["alpha"], 4), round(fit.estimate("cdf", 50), 4)
    (1.1488, 0.2881)
    """

    _INTERVAL_KINDS = ("exact",)

    def _estimate(self, quantity: Quantity, loss: Loss) -> Floats:
        family, plug_in = self._family, super()._estimate(quantity, loss)
        method = None if quantity.window else quantity.method
        if quantity.parameter or conjugacy.is_proportional(family, method):
            return plug_in
        if method not in ("pdf", "cdf", "sf"):
            raise InputError(
                f"There is no UMVUE of {quantity} here, only of the parameter, pdf, cdf and sf"
                f"{' of the whole law' * bool(quantity.window)}. "
                "For a plug-in value use the fit's distribution, or method='mle'."
            )
        at = _exposure_and_slope(family, self.fixed, *quantity.args)
        return unbiased(method, family, self._pivot.shape, self._pivot.rate, at)

    def _curve(
        self, quantity: Quantity, prob: float
    ) -> tuple[Floats, tuple[Floats, Floats] | None]:
        try:
            return super()._curve(quantity, prob)
        except InputError:
            return super()._estimate(quantity, Squared()), self._band(quantity, prob)

    def _band(self, quantity: Quantity, prob: float) -> tuple[Floats, Floats] | None:
        return self._interval(quantity, prob, "exact")

    def _diagnosis(self) -> str:
        return "The estimate has a closed form."

    def _default_kind(self, quantity: Quantity) -> str:
        return "exact"

    def _summary_row(self, name: str, prob: float) -> tuple[float, float, float]:
        return float(self._factors[0, 0]), *self.interval(name, prob=prob)

    @property
    def _factors(self) -> Floats:
        spare = self._pivot.shape - 2
        return np.array([[self.params[self._pivot.name] / np.sqrt(spare) if spare else np.inf]])


def exact_risk(distribution: Distribution, n: int, x: Any) -> Table:
    """Return the exact bias and mean squared error of the MLE and UMVUE of the pdf and cdf.

    The multiplier (Burr X's alpha, Burr XII's k, OBBX's theta) is estimated from a complete
    sample, and the other parameters are known.

    Parameters
    ----------
    distribution : Distribution
        The true law.
    n : int
        The sample size, at least 2.
    x : float or array_like
        Where the curves are estimated.

    Returns
    -------
    pandas.DataFrame
        ``bias`` and ``mse``, indexed by function, method and x.

    Examples
    --------
    >>> risk = bb.exact_risk(bb.distribution("burrx", alpha=1, lam=1), n=10, x=1)
    >>> risk["mse"].round(5).tolist()
    [0.01244, 0.01637, 0.01007, 0.00946]
    """
    from scipy.integrate import tanhsinh

    family = getattr(distribution, "_family", None)
    if family is None or not family.multiplier or distribution._shape:
        raise InputError(
            "distribution must be one law of a family with a multiplier, such as "
            "bb.distribution('burrx', alpha=1, lam=1)."
        )
    n, points = whole_number("n", n, 2), np.ravel(numbers(x))
    theta = distribution.params[family.multiplier.name]
    exposure, slope = (
        theta * a[:, None] for a in _exposure_and_slope(family, distribution._values, points)
    )
    if not np.isfinite(exposure + slope).all():
        raise InputError(f"x must lie inside the support, got {x!r}.")

    # The variable is log(theta T / n). The papers' alternating sums lose every digit at large n.
    knots = np.array([-700, -40, -12, -4, -1, 0, 1, 4, 12, 40]) / np.sqrt(n)
    knots = np.clip(knots, -300, np.log1p(800 / n + 40 / np.sqrt(n)))
    kink = np.clip(np.log(exposure / n), knots[0], knots[-1])
    knots = np.sort(np.column_stack([np.tile(knots, (len(points), 1)), kink]), axis=1)
    log_constant = n * np.log(n) - n - special.gammaln(n)

    def moment(function: str, method: str, order: int) -> Array:
        def integrand(u: Floats, exposure: Floats, slope: Floats) -> Floats:
            total = n * np.exp(u)
            if method == "mle":
                estimate = _curve(function, family, -n * exposure / total, n * slope / total)
            else:
                estimate = unbiased(function, family, n, total, (exposure, slope))
            error = estimate - _curve(function, family, -exposure, slope)
            return error**order * np.exp(log_constant - n * (np.expm1(u) - u))

        pieces = tanhsinh(
            integrand, knots[:, :-1], knots[:, 1:], args=(exposure, slope), minlevel=5, maxlevel=6
        )
        return np.nansum(pieces.integral, axis=1)

    tables = {
        (function, method): pd.DataFrame(
            {
                "bias": moment(function, method, 1) if method == "mle" else 0.0,
                "mse": moment(function, method, 2),
            },
            index=points,
        )
        for function in ("pdf", "cdf")
        for method in ("mle", "umvue")
    }
    return Table(pd.concat(tables, names=["function", "method", "x"]))
