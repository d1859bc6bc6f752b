"""The law of the values that fall in a window, under NumPy alone."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, NoReturn

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families import support
from bayesburr.families.adjusted import Member, unused_name
from bayesburr.families.family import Family
from bayesburr.families.logspace import (
    level_inside,
    level_within,
    log_chance,
    log_mass_between,
    logcdf_from_level,
)
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Parameter


class _Edges(NamedTuple):
    """What a window adds to the base's parameters."""

    start: Array
    end: Array
    lead: Array  # from the base's own origin to the start
    width: Array
    first: Array  # the base's level at each edge
    last: Array


class Windowed(Family):
    """`base` within a window, which has an upper edge if it is `bounded`."""

    def __init__(self, base: Family, bounded: bool) -> None:
        self.base, self.bounded = base, bounded
        self.names = _Edges(*(unused_name(f"window_{name}", base) for name in _Edges._fields))
        # The start takes over a location's role, so that a pole there keeps its digits.
        start = Parameter(
            self.names.start, "non-negative", role="location" if base.location else None
        )
        super().__init__(
            f"{base.name}_given",
            base.title,
            [*base.parameters.values(), start, *(Parameter(n, "real") for n in self.names[1:])],
            level=self._level,
            logpdf=self._logpdf,
            log_hazard=self._log_hazard,
            log_quantile=lambda xp, level, **params: np.log(self.quantile(xp, level, **params)),
            threshold=self.names.start,
            ceiling=self.names.end,
        )
        self.exact_tails, self.scale = base.exact_tails or bounded, base.scale
        self.has_closed_quantile = base.has_closed_quantile
        if base.modes:
            self.modes = base.modes._replace(log_rates=self._log_rates, keeping=_refuse_to_keep)

    @property
    def endless(self) -> bool:
        return self.base.endless and not self.bounded

    def top(self, params: Parameters) -> Array:
        """The upper edge, which moves with the start where that is a location."""
        start, end, width = (
            params[n] for n in (self.names.start, self.names.end, self.names.width)
        )
        return start + width if self.base.location else end

    def _parts(self, params: Parameters) -> tuple[dict[str, Array], _Edges]:
        own = {name: params[name] for name in self.base.parameters}
        if self.base.location:
            own[self.base.location] = 0.0
        return own, _Edges(*(params[name] for name in self.names))

    def _at(self, function: str, x: Array, params: Parameters) -> tuple[Array, Array, _Edges]:
        """The base's function at the nearest point of the window, and whether that is `x`."""
        own, edges = self._parts(params)
        within = (x >= edges.start) & (x <= (top := self.top(params)))
        x = np.clip(x, edges.start, top)
        x = (x - edges.start) + edges.lead if self.base.location else x
        found = support.evaluate(NUMPY, self.base, function, x, own)
        return found, within | np.isnan(x + edges.first), edges

    def _level(self, xp: Namespace, x: Array, **params: Array) -> Array:
        level, _, edges = self._at("level", x, params)
        level = np.where(x >= self.top(params), edges.last, level)
        return level_inside(NUMPY, np.clip(level, edges.first, edges.last), edges.first, edges.last)

    def _logpdf(self, xp: Namespace, x: Array, **params: Array) -> Array:
        logpdf, within, edges = self._at("logpdf", x, params)
        log_mass = log_mass_between(NUMPY, edges.first, edges.last)
        return np.where(within, logpdf - log_mass, -np.inf)

    def _log_hazard(self, xp: Namespace, x: Array, **params: Array) -> Array:
        log_hazard, within, edges = self._at("log_hazard", x, params)
        if self.bounded:
            level = np.minimum(self._at("level", x, params)[0], edges.last)
            log_hazard = log_hazard - log_chance(NUMPY, level, edges.last)
        outside = np.where(x < edges.start, -np.inf, np.inf)
        return np.where(np.isnan(edges.first), np.nan, np.where(within, log_hazard, outside))

    def _log_rates(self, xp: Namespace, x: Array, **params: Array) -> list[Array]:
        assert self.base.modes
        own, edges = self._parts(params)
        x = (x - edges.start) + edges.lead if self.base.location else x
        return self.base.modes.log_rates(xp, x, **own)

    def quantile(self, xp: Namespace, level: Array, **params: Array) -> Array:
        own, edges = self._parts(params)
        inner = level_within(NUMPY, logcdf_from_level(NUMPY, level), edges.first, edges.last)
        inner = np.where(edges.last == np.inf, np.logaddexp(edges.first, level), inner)
        x = support.quantile(NUMPY, self.base, inner, own)
        x = edges.start + (x - edges.lead) if self.base.location else x
        return np.where(np.isnan(inner), np.nan, np.clip(x, edges.start, self.top(params)))


def _refuse_to_keep(labels: Sequence[str]) -> NoReturn:
    raise InputError("Removing a mode changes what falls in a window. Remove it before given().")


_windowed = lru_cache(64)(Windowed)


@np.errstate(all="ignore")
def within(base: Family, params: Parameters, above: Array, below: Array) -> Member:
    """The law of a value in ``(above, below]``; nan where the window holds none."""
    bounded = np.isfinite(below)
    if base.endless and np.any(bounded) != np.all(bounded):
        raise InputError("Some lives never end, so give below= as all finite or all infinite.")
    family = _windowed(base, bool(np.any(bounded)))
    first, last = (
        support.evaluate(NUMPY, base, "level", np.asarray(x, float), params) for x in (above, below)
    )
    last = np.where(bounded, last, np.inf)
    start = np.maximum(above, base.support_start(NUMPY, params))
    end = np.minimum(below, params[base.ceiling]) if base.ceiling else below
    lead = start - params[base.location] if base.location else start
    edges = start, end, lead, end - start, np.where(first < last, first, np.nan), last
    return family, {**params, **dict(zip(family.names, edges, strict=True))}
