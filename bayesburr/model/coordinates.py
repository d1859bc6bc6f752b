"""Unconstrained, unit-free coordinates in which optimisers and samplers move."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from bayesburr.families import Family
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks


class Range(NamedTuple):
    """Bounds on a parameter or, given a `level`, on the quantile that a scale puts there."""

    low: float
    high: float
    level: float | None = None


Bounds = Mapping[str, Range]

_FEW = -3.0  # the log of a share of the units that hardly adds to the spread of them all


def _is_absent(end: Array) -> bool:
    """A finite end may be a symbol of a compiled model."""
    return isinstance(end, float) and bool(np.isinf(end))


@cache
def _normals(*shape: int) -> Array:
    return np.random.default_rng(0).standard_normal(shape)


def law_spread(marks: Landmarks) -> Array:
    """The spread of the log times, made good where nearly all units are censored at one time.

    The others then count only by the root of their share, which the level gives.
    """
    if (np.abs(marks.level) < 1).all():  # the usual case, in which neither tail is so small
        return marks.spread
    log_share = np.minimum(marks.level, mirror(NUMPY, marks.level))
    widened = marks.spread * np.exp(np.maximum(_FEW - log_share, 0.0) / 2)
    return np.maximum(marks.spread, np.minimum(widened, 1.0))


class Coordinates:
    """A map from the real line, once for each free parameter, to a family's parameters.

    A coordinate is the log of its parameter over that parameter's typical size. One parameter,
    the *pivot*, is instead solved for so that its coordinate places the law against the data
    whatever the shapes. That straightens the curved ridge of the likelihood, and lays limits
    such as Burr XII's k -> inf along an axis.

    Parameters
    ----------
    family : Family
    free : sequence of str
    bounds : mapping, optional
        Ranges narrower than the domain, as a prior may impose.
    pivot : bool or str
        Whether to have one, or which parameter it is.
    by_level : bool
        Whether a scale as pivot sets the law's level at the typical time, and not the time of the
        typical level. That time is as uncertain as the law is wide, which for truncated or scanty
        data makes a funnel in which a sampler diverges. Such points cannot be located.
    """

    def __init__(
        self,
        family: Family,
        free: Sequence[str],
        bounds: Bounds | None = None,
        pivot: bool | str = True,
        by_level: bool = False,
    ) -> None:
        self.family, self.bounds = family, dict(bounds or {})
        candidates = [
            family.scale.name if family.scale and family.has_closed_quantile else None,
            family.multiplier.name if family.multiplier else None,
        ]
        candidates = [pivot] if isinstance(pivot, str) else candidates
        able = pivot and not (family.anchors or family.threshold or family.ceiling)
        self.pivot: str = next(
            (n for n in candidates if n and able and n in free and n not in self.bounds), ""
        )
        self._strides = {name: a.stride for name, a in family.anchors.items() if a.stride}
        ordered = family.in_dependency_order(free)
        self._by_quantile = {n for n, bound in self.bounds.items() if bound.level is not None}
        if self._by_quantile:
            self.pivot = ""
        self.by_level = by_level and bool(self.pivot and family.parameters[self.pivot].unit)
        self.names = sorted(ordered, key=lambda name: name in {self.pivot, *self._by_quantile})

    def parameters(
        self, xp: Namespace, point: Sequence[Array], fixed: Parameters, marks: Landmarks
    ) -> tuple[dict[str, Array], Array]:
        """Return all the parameters, and the log Jacobian of the map up to a constant."""
        params, log_jacobian = dict(fixed), 0.0
        for name, u in zip(self.names, point, strict=True):
            parameter = self.family.parameters[name]
            if self.family.chart:
                params[name], log_slope = self.family.chart(name, u), np.nan
            elif name in self._by_quantile:
                params[name], log_slope = self._from_quantile(xp, name, u, params, marks)
            elif name in self.bounds or name == self.family.threshold:
                params[name], log_slope = self.within_bounds(xp, name, u, marks)
            elif name == self.family.ceiling:
                params[name] = marks.largest * xp.exp(marks.spread * xp.softplus(-u))
                log_slope = np.nan
            elif name == self.pivot and self.by_level:
                params[name], log_slope = self._from_level(xp, marks.level + u, params, marks)
            else:
                log_value = self._log_value(xp, name, u, params, marks)
                params[name] = parameter.from_log(xp, log_value)
                log_slope = parameter.log_slope(xp, log_value)
                if name in self._strides:
                    log_slope = log_slope + xp.log(self._stride(xp, name, params, marks))
            log_jacobian = log_jacobian + log_slope
        return params, log_jacobian

    def locate(self, params: Parameters, marks: Landmarks) -> Array:
        """The point that has these parameters, where no bound, threshold or chart applies."""
        point = []
        for name in self.names:
            at_zero = self._log_value(NUMPY, name, 0.0, params, marks)
            gap = self.family.parameters[name].to_log(NUMPY, params[name]) - at_zero
            point.append(gap / self._stride(NUMPY, name, params, marks))
        return np.stack(np.broadcast_arrays(*point), axis=-1)

    def lengths(self, marks: Landmarks) -> Array:
        """A natural step along each coordinate, of shape (data sets, d).

        It is 1, except for the scale of data whose spread says little of the law's.
        """
        stretch = np.minimum(law_spread(marks), 1.0) / np.minimum(marks.spread, 1.0)
        ends = {self.family.threshold, self.family.ceiling, *self.bounds, *self._strides}
        ends |= {self.pivot} if self.by_level else set()
        strides = [self.family.parameters[n].unit != 0 and n not in ends for n in self.names]
        return np.where(strides, stretch[:, None], 1.0)

    def _stride(self, xp: Namespace, name: str, params: Parameters, marks: Landmarks) -> Array:
        if name in self._strides:
            return self._strides[name](xp, marks, **params)
        unit = self.family.parameters[name].unit
        return unit * xp.minimum(marks.spread, 1.0) if unit else 1.0

    def _log_value(
        self, xp: Namespace, name: str, u: Array, params: Parameters, marks: Landmarks
    ) -> Array:
        family = self.family
        parameter = family.parameters[name]
        if parameter.unit:
            u = u * self._stride(xp, name, params, marks)
        if name != self.pivot:
            return u + family.log_size(xp, name, marks, params)

        if parameter.unit:
            return u + family.log_scale_for(xp, marks.level, xp.log(marks.typical), params)
        level = family.level(xp, marks.typical, **{**params, name: 1.0})
        if family.multiplier and family.multiplier.tail == "logcdf":
            return u + mirror(xp, marks.level) - mirror(xp, level)
        return u + marks.level - level

    def _from_level(
        self, xp: Namespace, level: Array, params: Parameters, marks: Landmarks
    ) -> tuple[Array, Array]:
        family, parameter = self.family, self.family.parameters[self.pivot]
        log_value = family.log_scale_for(xp, level, xp.log(marks.typical), params)
        value = parameter.from_log(xp, log_value)
        # A quantile's log grows with its level as H / (x h).
        log_slope = level - family.log_hazard(xp, marks.typical, **params, **{self.pivot: value})
        return value, log_slope + parameter.log_slope(xp, log_value)

    def _from_quantile(
        self, xp: Namespace, name: str, u: Array, params: Parameters, marks: Landmarks
    ) -> tuple[Array, Array]:
        parameter = self.family.parameters[name]
        quantile, log_slope = self.within_bounds(xp, name, u, marks)
        log_value = self.family.log_scale_for(xp, self.bounds[name].level, xp.log(quantile), params)
        log_slope = log_slope - xp.log(quantile) + parameter.log_slope(xp, log_value)
        return parameter.from_log(xp, log_value), log_slope

    def within_bounds(
        self, xp: Namespace, name: str, u: Array, marks: Landmarks
    ) -> tuple[Array, Array]:
        low, high, level = self.bounds.get(name, Range(0.0, np.inf))
        log_width = 0.0  # a constant, but for a threshold whose bound moves with coefficients
        if name == self.family.threshold and level is None:
            high = xp.minimum(high, marks.first_failure)
            log_width = xp.log(high - low)
            u = u + xp.minimum(xp.log_ratio(marks.typical, high), 0.0)
        elif _is_absent(low) or _is_absent(high):
            end, sign = (high, -1) if _is_absent(low) else (low, 1)
            return end + sign * xp.maximum(abs(end), 1e-3) * xp.exp(u), u
        # Measured from the nearer end, so that the end itself can be reached.
        value = xp.where(
            u > 0, high - (high - low) * xp.sigmoid(-u), low + (high - low) * xp.sigmoid(u)
        )
        return value, log_width - xp.softplus(u) - xp.softplus(-u)

    def threshold_at(self, value: Array, marks: Landmarks) -> Array:
        """The coordinate at which `within_bounds` gives the threshold this value; or nan."""
        low, high, _ = self.bounds.get(str(self.family.threshold), Range(0.0, np.inf))
        high = np.minimum(high, marks.first_failure)
        with np.errstate(all="ignore"):
            return np.log((value - low) / (high - value)) - np.minimum(
                np.log(marks.typical / high), 0
            )

    def scatter(self, count: int, marks: Landmarks) -> Array:
        """Plausible points, of shape (data sets, count, d); the same on every call."""
        parameters = [self.family.parameters[name] for name in self.names]
        spread = [0.5 if p.name == self.pivot else p.spread for p in parameters]
        points = _normals(count, len(parameters)) * spread
        points[:2] = 0.0
        # Every other point has shapes that suit the data's own narrowness.
        sharpness = np.outer(np.arange(count) % 2, [p.sharpness for p in parameters])
        points = points - sharpness * np.log(law_spread(marks))[:, None, None]
        return points * self.lengths(marks)[:, None]

    def guesses(self, marks: Landmarks) -> Array:
        """The family's own guesses as points, if every shape that they set is free."""
        columns = Landmarks(*(mark[:, None] for mark in marks))
        shapes = self.family.guesses(columns) if self.family.guesses else {}
        if not shapes or not set(shapes) <= set(self.names) - {self.pivot}:
            return np.empty((len(marks.spread), 0, len(self.names)))
        logs = (
            p.to_log(NUMPY, shapes[p.name]) - p.log_typical if p.name in shapes else 0.0
            for p in map(self.family.parameter, self.names)
        )
        return np.stack(np.broadcast_arrays(*logs), axis=-1)
