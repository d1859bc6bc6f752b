"""A short cut to the Weibull and Burr XII maxima of right-censored data, by exact derivatives.

Even in machine code the general search takes several times as long, for its many starts and its
limits. This answers only where the case is plain, leaves the rest to it, and is tested against it.

With t the standardised log time and z = a + c t, the cumulative hazard is k exp(z) for the Weibull
and k softplus(z) for Burr XII. The best k has a closed form, which leaves c, or a and c.

A late entry counts as a survivor of negative weight. That leaves the Weibull one maximum, but gives
Burr XII others among the entries, so it is for the Weibull alone.
"""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.families.burr12 import BURR12
from bayesburr.families.family import Family
from bayesburr.families.namespace import BLOCK, Array
from bayesburr.families.weibull import WEIBULL
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows

_STEPS = 40  # a climb that needs more is left to the general search
_DONE = 1e-6  # a step this short is the last
_STARTS = np.array([[0.0, 1.7], [-2.0, 1.3], [3.0, 4.0]])  # a and c
# The k at which a climb stops: if the Weibull limit is a peak, and if it is not.
_NEAR_WEIBULL, _LARGEST_K = 40.0, 2000.0
_PARETO_MARGIN = 1.0  # a Pareto limit that comes this near may have maxima of its own beside it
_FEW_CLUMPS = 20  # failures in this many are as good as spread out
_LEAST_C, _LEAST_LEFT = 0.1, 1e-3  # below this c, or share of the hazard after entry, sums cancel
_THINNED = 20_000  # about the rows that are kept of a long sample


class Found(NamedTuple):
    """For each data set: parameters and their log-likelihood, and whether they are the answer."""

    params: dict[str, Array]
    value: Array
    sure: Array
    nearby: Callable[[float], dict[str, Array]]  # see `_nearby`; for the first data set


def applies(model: Model, rows: Rows) -> bool:
    plain = (rows.exact | rows.right_censored).all() and not rows.cut_off.any()
    known = model.family in (WEIBULL, BURR12) and not model.fixed
    late = model.family is BURR12 and rows.late.any()
    return known and bool(plain) and not (late or rows.offset.any())


class _Standard:
    """Standardised log times, and the weights whose sums the derivatives need."""

    def __init__(self, rows: Rows) -> None:
        marks, batch = rows.landmarks, rows.as_batch()
        self.centre, self.spread = np.atleast_1d(np.log(marks.typical), marks.spread)
        times, count, failed = batch.lower, batch.count, batch.exact
        self.is_late = bool(batch.late.any())
        if self.is_late:
            times = np.hstack([np.maximum(times, batch.entry), batch.entry])
            count = np.hstack([count, -count * batch.late])
            failed = np.hstack([failed, np.zeros_like(failed)])
        t = (np.log(times) - self.centre[:, None]) / self.spread[:, None]
        self.t = t = np.where(count != 0, t, 0.0)
        # 1, t and t^2, for all units and then for the failures alone.
        self.weights = weights = np.empty((len(t), 6, t.shape[1]))
        weights[:, 0] = count
        np.multiply(count, t, out=weights[:, 1])
        np.multiply(weights[:, 1], t, out=weights[:, 2])
        np.multiply(weights[:, :3], failed[:, None], out=weights[:, 3:])
        self.failures, self.total = weights[:, 3:5].sum(axis=-1).T
        d, self._first = self.failures, np.where(weights[:, 3] > 0, t, np.inf).min(axis=1)
        self.constant = d * (np.log(d / self.spread) - 1 - self.centre) - self.spread * self.total

    def thinned(self) -> "_Standard | None":
        """Some rows of a long sample, on which a climb makes most of its way."""
        if (step := self.t.shape[1] // _THINNED) < 5:
            return None
        fewer = copy(self)
        fewer.t, fewer.weights = self.t[:, ::step], self.weights[..., ::step]
        fewer.failures, fewer.total = fewer.weights[:, 3:5].sum(axis=-1).T
        return fewer if fewer.failures.min() > _THINNED / 10 else None

    def parameters(self, a: Array, c: Array, k: Array = None) -> dict[str, Array]:
        """Burr XII's; or without `k` the Weibull's, whose k is part of `a`."""
        power, scale = c / self.spread, np.exp(self.centre - a / c * self.spread)
        return (
            {"shape": power, "scale": scale} if k is None else {"c": power, "k": k, "scale": scale}
        )

    def pareto(self) -> Floats:
        exposure = np.vecdot(self.weights[:, 0], np.maximum(self.t - self._first[:, None], 0.0))
        return self.constant - self.failures * np.log(exposure)

    def clumped(self) -> Flags:
        """Whether the failures fall in a few clumps, before each of which may lie a maximum."""
        mean = self.total / self.failures
        spread = np.sqrt(self.weights[:, 5].sum(axis=1) / self.failures - mean * mean)
        times = np.where(self.weights[:, 3] > 0, self.t, self._first[:, None])
        bins = np.sort(np.floor((times - self._first[:, None]) * (10 / spread[:, None])))
        clumps = 1 + (bins[:, 1:] > bins[:, :-1]).sum(axis=1)
        return clumps < np.minimum(self.failures / 2, _FEW_CLUMPS)


def maxima(family: Family, rows: Rows, thorough: bool) -> dict[Family, Found]:
    """Candidates by law; at most one is sure for a data set. `thorough` is for one data set."""
    with np.errstate(all="ignore"):
        data = _Standard(rows)
        weibull, is_peak = _weibull(data)
        if family is WEIBULL:
            return {WEIBULL: weibull}
        count = len(_STARTS) if thorough else 1
        which = np.repeat(np.arange(len(data.t)), count)
        starts = np.tile(_STARTS[:count], (len(data.t), 1))
        if fewer := data.thinned():
            a, c, *_, done = _burr(fewer, starts.copy(), which, is_peak)
            starts[done] = np.column_stack([a, c])[done]
        a, c, k, value, done = _burr(data, starts, which, is_peak)
        left = is_peak[which] & (k > _NEAR_WEIBULL) & (value < weibull.value[which])
        inside = done & (k < _LARGEST_K) & (value > weibull.value[which] + 1e-5)
        inside &= np.abs(c / c[::count][which] - 1) < 1e-4
        inside, left = (flags.reshape(-1, count).all(axis=1) for flags in (inside, left))
        a, c, k, value = (part[::count] for part in (a, c, k, value))
        clear = weibull.sure & (np.maximum(value, weibull.value) > data.pareto() + _PARETO_MARGIN)
        clear &= ~data.clumped()
        params = data.parameters(a, c, k)

    def nearby(step: float) -> dict[str, Floats]:
        sums = _sums(data, np.array([[a[0], c[0]]]), which[:1])[..., 0]
        (aa, ac, cc), (ak, ck) = k[0] * sums[2, :3] + sums[2, 3:], k[0] * sums[1, :2]
        d = data.failures[0]
        information = [[aa, ac, ak], [ac, cc + d / c[0] ** 2, ck], [ak, ck, d]]
        its_a, its_c, log_k = _nearby([a[0], c[0], np.log(k[0])], information, step)
        return data.parameters(its_a, its_c, np.exp(log_k))

    burr = Found(params, value, inside & clear, nearby)
    return {BURR12: burr, WEIBULL: weibull._replace(sure=left & clear)}


def _nearby(point: list[float], information: Array, step: float) -> Floats:
    """Points `step` standard errors out along each principal axis, and then as far back."""
    curvature, axes = np.linalg.eigh(information)
    moves = step * axes / np.sqrt(curvature)
    return np.array(point)[:, None] + np.concatenate([moves, -moves], axis=1)


def _weibull(data: _Standard) -> tuple[Found, Flags]:
    """The Weibull maximum, and whether Burr XII's likelihood falls as k comes down from inf."""
    d, top = data.failures, data.t.max(axis=1)
    below_top, c, done = data.t - top[:, None], np.full(len(d), 1.2), np.zeros(len(d), bool)
    for _ in range(_STEPS):
        powers = np.exp(c[:, None] * below_top)
        total, first, second = np.vecdot(data.weights[:, :3], powers[:, None]).T
        if done.all():
            break
        mean = first / total
        step = (1 + c * (data.total / d - mean)) / (1 + c * c * (second / total - mean * mean))
        c = c * np.exp(np.minimum(np.maximum(step, -1.0), 1.0))
        done = ~(np.abs(step) > _DONE)
    log_k = np.log(d / total) - c * top
    value = data.constant + d * (np.log(c / d) + log_k) + c * data.total
    params = data.parameters(log_k, c)
    hazards = powers * (d / total)[:, None]
    slope = np.vecdot(data.weights[:, 0] * hazards / 2 - data.weights[:, 3], hazards)

    def nearby(step: float) -> dict[str, Floats]:
        mean, square = first[0] / total[0], second[0] / total[0]
        information = d[0] * np.array([[1, mean], [mean, square + 1 / c[0] ** 2]])
        return data.parameters(*_nearby([log_k[0], c[0]], information, step))

    sure = done & (c < 1e3) & (np.abs(np.log(params["scale"])) < 600)
    if data.is_late:
        sure &= (c > _LEAST_C) & (
            total > _LEAST_LEFT * np.vecdot(np.abs(data.weights[:, 0]), powers)
        )
    return Found(params, value, sure, nearby), slope < 0


def _sums(data: _Standard, point: Floats, which: Indices) -> Floats:
    """Softplus(z) and its two derivatives against each of the six weights: (3, 6, points)."""
    n = data.t.shape[1]
    sums, down = np.zeros((len(which), 3, 6)), max(BLOCK // n, 1)
    for row in range(0, len(which), down):
        these = slice(row, row + down)
        # One data set needs no copies.
        own: Array = which[these] if len(data.t) > 1 else slice(None)
        for start in range(0, n, BLOCK):
            part = slice(start, start + BLOCK)
            power = np.exp(point[these, :1] + point[these, 1:] * data.t[own, part])
            terms = np.empty((len(power), 3, power.shape[1]))
            np.log1p(power, out=terms[:, 0])
            rest = 1 / (1 + power)
            np.multiply(np.multiply(power, rest, out=terms[:, 1]), rest, out=terms[:, 2])
            sums[these] += terms @ data.weights[own, :, part].mT
    return sums.transpose(1, 2, 0)


def _newton(data: _Standard, point: Floats, which: Indices) -> tuple[Floats, Floats, Floats, Flags]:
    """The log-likelihood, the best k, an uphill step, and whether the surface is concave."""
    (a, c), d, total = point.T, data.failures[which], data.total[which]
    sums = _sums(data, point, which)
    exposure, (by_a, by_c) = sums[0, 0], sums[1, :2]
    k = d / exposure
    value = data.constant[which] + d * (np.log(c / exposure) + a) + c * total - sums[0, 3]
    (first, second), pull, rise = k * sums[1:, :3] + sums[1:, 3:], k / exposure, d / c
    slope_a, slope_c = d - first[0], rise + total - first[1]
    aa, ac = second[:2] - pull * by_a * sums[1, :2]
    cc = second[2] + rise / c - pull * by_c * by_c
    # Eliminate c, in which the surface is nearly always concave, and turn both curvatures down.
    ratio = ac / (bend := np.abs(cc))
    step_a = (slope_a - ratio * slope_c) / np.abs(reduced := aa - ratio * ac)
    step_a = np.minimum(np.maximum(step_a, -1.5), 1.5)
    step = np.array([step_a, step_c := slope_c / bend - ratio * step_a])
    step /= np.maximum(np.abs(step_c) / (0.6 * c), 1.0)
    return value, k, step.T, (cc > 0) & (reduced > 0)


def _burr(data: _Standard, point: Floats, which: Indices, is_peak: Flags) -> tuple[Array, ...]:
    """Climb from each point; return a, c, k, the log-likelihood, and whether the climb is done."""
    value, k, step, _ = _newton(data, point, which)
    done, active = np.zeros(len(which), bool), np.flatnonzero(np.isfinite(value))
    furthest = np.where(is_peak[which], _NEAR_WEIBULL, _LARGEST_K)
    for _ in range(_STEPS):
        if not active.size:
            break
        trial = point[active] + (taken := step[active])
        higher, its_k, next_step, concave = _newton(data, trial, which[active])
        short = np.abs(taken).max(axis=1) < 30 * _DONE
        better = (higher >= value[active]) | short
        step[active] = taken / 3
        moved = active[better]
        point[moved], value[moved] = trial[better], higher[better]
        k[moved], step[moved] = its_k[better], next_step[better]
        if short.any():
            done[active] = short & concave & (np.abs(next_step).max(axis=1) < _DONE)
        active = active[~short & (k[active] < furthest[active]) & (point[active, 1] < 100)]
    return *point.T, k, value, done
