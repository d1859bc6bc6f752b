"""One footing for a fit and its data: both given a value within the window that the data saw.

Truncated data say nothing of the mass outside that window. Placing them on the whole law would
take that mass from the fit, and so draw the data towards the curve that they are to check.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import at_level, level_at, log_hazard
from bayesburr.families import logspace
from bayesburr.families.namespace import NUMPY, Array, Formula
from bayesburr.observations import Data, Sample
from bayesburr.observations.contents import contents, rows_of
from bayesburr.observations.nonparametric import Empirical, empirical
from bayesburr.observations.rows import Rows
from bayesburr.plots import estimates
from bayesburr.results.findings import Curve, Findings
from bayesburr.results.table import number

# Each function, from the scale without bounds on which `Footing._unbounded` gives it.
_BACK: dict[str, Formula] = {
    "cdf": lambda level: -np.expm1(-np.exp(level)),
    "sf": lambda level: np.exp(-np.exp(level)),
    "cumhazard": np.exp,
    "pdf": np.exp,
    "ppf": np.exp,
}


@dataclass(frozen=True, eq=False)
class Footing:
    """The rows that a plot shows of some data, and their window ``(entry, cutoff]``."""

    data: Data
    rows: Rows
    entry: float = 0.0
    cutoff: float = np.inf

    @classmethod
    def of(cls, data: Data) -> "Footing":
        rows = rows_of(data)
        rows = rows[rows.count > 0]
        if not isinstance(data, Sample):
            return cls(data, rows)
        if rows.late.any():
            rows = rows.at_risk_on_entry()
            # A unit that enters as another is withdrawn carries on its watch.
            last = np.where(rows.right_censored, np.nextafter(rows.lower, np.inf), rows.upper)
            rows = _unbroken(rows, rows.entry, last)
        if rows.cut_off.any():
            first = np.where(rows.exact, np.nextafter(rows.lower, 0), rows.lower)
            rows = _unbroken(rows, -rows.cutoff, -first)
        return cls(data, rows, float(rows.entry.min()), float(rows.cutoff.max()))

    @property
    def has_curve(self) -> bool:
        return isinstance(self.data, Sample) and not self.rows.right_censored.all()

    @cached_property
    def estimate(self) -> Empirical:
        found, shown = empirical(self.rows), self.rows.total()
        if shown == contents(self.data).size:
            return found
        return found._replace(name=f"{found.name}, {shown:,} of {self.data.n:,} units")

    @property
    def condition(self) -> str:
        """The end of a label, which says what is given; empty without truncation."""
        entry, cutoff = number(self.entry, 4), number(self.cutoff, 4)
        if self.cutoff == np.inf:
            return f"given a value above {entry}" if self.entry else ""
        return f"given a value in ({entry}, {cutoff}]"

    def label(self, text: str) -> str:
        return f"{text},\n{self.condition}" if self.condition else text

    def inside(self, grid: Array) -> Array:
        return np.unique(np.clip(grid, self.entry, self.cutoff))

    def narrowed(self, rows: Rows) -> Rows:
        """Other rows, such as replicates, as this window would have shown them."""
        rows = rows[(rows.count > 0) & (rows.time > self.entry) & (rows.time <= self.cutoff)]
        entry, cutoff = np.maximum(rows.entry, self.entry), np.minimum(rows.cutoff, self.cutoff)
        return replace(rows, entry=entry, cutoff=cutoff)

    def curve(
        self, found: Findings, function: str, at: Array, prob: float, median: bool = False
    ) -> Curve:
        """A fit's line and band. Truncation hides nothing of a hazard, which is left whole."""
        if function == "hazard" or not self.condition:
            quantity = found.quantity(function, (at,))
        elif found.posterior or (function == "ppf" and found.family.whole_line):
            quantity = found.quantity(lambda law: self.of_law(law, function, at))
        else:
            # A Wald band is symmetric, so it is found where no bound is in its way.
            quantity = found.quantity(lambda law: self._unbounded(law, function, at))
            line, band = found.curve(quantity, prob)
            with np.errstate(over="ignore"):
                back = _BACK[function]
                return back(line), band and tuple(np.sort(back(np.array(band)), axis=0))
        return estimates.curve(found, quantity, prob, median or function == "ppf")

    def of_law(self, law: Distribution, function: str, at: Floats) -> Floats:
        """A law's function, given a value within the window."""
        with np.errstate(all="ignore"):
            if function == "ppf":
                return at_level(law, logspace.level_within(NUMPY, np.log(at), *self._levels(law)))
            return _BACK[function](self._unbounded(law, function, at))

    def _levels(self, law: Distribution) -> tuple[Array, Array]:
        start = level_at(law, self.entry) if self.entry else -np.inf
        return start, level_at(law, self.cutoff)

    def _unbounded(self, law: Distribution, function: str, at: Floats) -> Floats:
        """The log of the density or quantile, or else the level, within the window."""
        start, end = self._levels(law)
        with np.errstate(all="ignore"):
            if function == "ppf":
                return np.log(self.of_law(law, function, at))
            level = level_at(law, at)
            if function != "pdf":
                return logspace.level_inside(NUMPY, level, start, end)
            used = np.exp(logspace.level_between(NUMPY, start, level))
            return log_hazard(law, at) - used - logspace.log_chance(NUMPY, start, end)


def footings_of(fits: Mapping[str, Findings]) -> dict[str, Footing]:
    """Each fit's footing; fits to the same data share one."""
    footings: dict[str, Footing] = {}
    for label, found in fits.items():
        data, rows = found.shown, rows_of(found.shown)
        same = (f for f in footings.values() if f.data is data or rows_of(f.data).same_as(rows))
        footings[label] = next(same, None) or Footing.of(data)
    return footings


def _unbroken(rows: Rows, since: Floats, until: Floats) -> Rows:
    """The rows of the stretch with most failures over which some unit is always at risk.

    No nonparametric estimate can cross a gap: it would fall to zero, or assume no failures there.
    """
    order = np.argsort(since)
    breaks = since[order][1:] >= np.maximum.accumulate(until[order])[:-1]
    stretch = np.empty(len(rows), int)
    stretch[order] = np.append(0, np.cumsum(breaks))
    failures = np.bincount(stretch, rows.count * ~rows.right_censored)
    return rows[stretch == failures.argmax()] if failures.any() else rows
