"""Where a density peaks, and how a hazard rises and falls."""

import numpy as np

from bayesburr.common.arrays import Floats, Number
from bayesburr.distributions.expectation import REACH, quietly, require_lifetime
from bayesburr.distributions.law import Law
from bayesburr.families.logspace import level_within, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array

# A grid runs evenly in log time between the quantiles at these levels.
_LEVELS = np.array([-600, -100, -30, -12, -6, -3, -1.5, -0.5, 0.3, 1, 2, 3.5, 6, 12, 30])
_BETWEEN = np.linspace(0, 1, 14, endpoint=False)


class Shape(Law[Number]):
    """The modes and the hazard's shape of a `Distribution`."""

    @quietly
    def modes(self) -> Floats:
        """Every local maximum of the density, in rising order along a new last axis.

        The start of the support counts if the density falls from there. Where laws differ in
        their number of modes, nan fills the rest.
        """
        laws, log_x, trend = self._trend("logpdf")
        row, step = np.nonzero((trend[:, :-1] > 0) & (trend[:, 1:] < 0))
        found = np.full(trend.shape, np.nan)
        if row.size:
            peaked = laws._take(np.s_[row, 0])
            found[row, step + 1] = _peak(peaked, log_x[row, step], log_x[row, step + 2])
        found[:, 0] = np.where(trend[:, :1] < 0, laws._start, np.nan)[:, 0]
        if name := self._family.location:  # the trend is that of the time beyond it
            found += np.broadcast_to(self._values[name], self._shape).reshape(-1, 1)
        most = max(np.isfinite(found).sum(axis=1).max(), 1)
        return np.sort(found)[:, :most].reshape(*self._shape, most)

    def mode(self) -> Number:
        """The highest of the `modes`."""
        modes = np.moveaxis(self.modes(), -1, 0)
        highest = np.nan_to_num(self.logpdf(modes), nan=-np.inf).argmax(axis=0)
        return np.take_along_axis(modes, highest[None], axis=0)[0]

    @quietly
    def hazard_shape(self) -> Array:
        """One of "constant", "increasing", "decreasing", "bathtub", "upside-down" or "other"."""
        *_, trend = self._trend("log_hazard")
        turns, first = (trend[:, 1:] != trend[:, :-1]).sum(axis=1), trend[:, 0]
        shapes = {
            "constant": first == 0,
            "other": turns > 1,
            "increasing": (turns == 0) & (first > 0),
            "decreasing": turns == 0,
            "bathtub": first < 0,
        }
        names = np.select(list(shapes.values()), list(shapes), "upside-down")
        return names.reshape(self._shape) if self._shape else str(names[0])

    def _trend(self, function: str) -> tuple[Law, Floats, Floats]:
        """The laws as a column, a grid of log times, and whether `function` rises at each step."""
        require_lifetime(self)
        if (name := self._family.location) and np.any(start := self._values[name]):
            return Shape(self._family, {**self._values, name: 0 * start})._trend(function)
        laws = self._broadcast(self._shape)._map(lambda value: value.reshape(-1, 1))
        levels = _LEVELS
        if self._family.endless:  # those of the lives that end, short of the plateau
            shares = logcdf_from_level(NUMPY, np.minimum(_LEVELS, 3.0))
            levels = level_within(NUMPY, shares, np.float64(-np.inf), laws._last_level)
        # Just above a threshold, quantiles from a search differ by rounding alone, and may fall.
        marks = np.fmax.accumulate(np.clip(np.log(laws._quantile(levels)), -REACH, REACH), axis=1)
        log_x = (marks[:, :-1, None] + np.diff(marks)[..., None] * _BETWEEN).reshape(len(marks), -1)
        x = np.maximum(np.exp(log_x), laws._start)
        values = laws._evaluate(function, x)
        noise = 1e-13 * (100 + np.abs(values) + np.abs(log_x) + laws.cumhazard(x))
        change = np.diff(values)
        signs = np.where(np.isfinite(change) & (np.abs(change) > noise[:, 1:]), np.sign(change), 0)
        # A step lost in rounding goes the way of the clear one before it, or else the first.
        first = np.abs(signs).argmax(axis=1, keepdims=True)
        latest = np.maximum.accumulate(np.where(signs, np.arange(signs.shape[1]), first), axis=1)
        return laws, log_x, np.take_along_axis(signs, latest, axis=1)


def _peak(laws: Law, low: Floats, high: Floats) -> Floats:
    """The root of the log density's slope, which has twice the digits of a direct search."""
    from scipy.optimize.elementwise import find_root

    def slope(log_x: Floats, step: Floats, *values: Array) -> Floats:
        x = np.exp(log_x + np.multiply.outer([1, -1, 2, -2], step))
        at = laws._family.logpdf(NUMPY, x, **dict(zip(laws._values, values, strict=True)))
        return 8 * (at[0] - at[1]) - (at[2] - at[3])

    args = (np.minimum(high - low, 1.0) / 100, *laws._values.values())
    root = find_root(slope, (low, high), args=args, tolerances={"xatol": 1e-13, "xrtol": 0.0})
    return np.exp(np.where(root.success, root.x, (low + high) / 2))
