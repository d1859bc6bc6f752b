"""The prior of a parameter that was given none: normal on a log scale that ignores the unit."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from bayesburr.families import Family
from bayesburr.families.lognormal import LOG_ROOT_TWO_PI
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Parameter

_LAWS = {"real": "Normal", "share": "LogitNormal", "signed-share": "LogitNormal"}


@dataclass(frozen=True, eq=False)
class DefaultPrior:
    """A normal law for the log of a parameter, of its anchor, or of the quantile at `level`.

    The numbers are scalars, one for each data set of a batch, or symbols of a compiled model.
    """

    family: Family
    name: str
    centre: Array
    spread: Array
    level: Array = None
    bounds, subject = None, ""

    @property
    def parameter(self) -> Parameter:
        return self.family.parameters[self.name]

    @property
    def key(self) -> Hashable:
        return "default", self.level is None

    @property
    def numbers(self) -> dict[str, Array]:
        found = {"centre": self.centre, "spread": self.spread, "level": self.level}
        return {name: value for name, value in found.items() if value is not None}

    def mapped(self, function: Callable[[Array], Array]) -> "DefaultPrior":
        """The prior with each of its numbers replaced."""
        return replace(self, **{name: function(value) for name, value in self.numbers.items()})

    def widens_with(self, other: "DefaultPrior") -> bool:
        return other is self

    def log_median(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        if self.level is not None:
            return self.family.log_scale_for(xp, self.level, self.centre, params)
        anchor = self.family.anchors.get(self.name)
        return self.centre + anchor.log_unit(xp, marks, **params) if anchor else self.centre

    def stride(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        """The change in the parameter's log for a unit of what the prior is stated for."""
        anchor = self.family.anchors.get(self.name)
        return anchor.stride(xp, marks, **params) if anchor and anchor.stride else 1.0

    def log_spread(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        """The standard deviation of the parameter's log, as `log_median` is its mean."""
        return self.spread * self.stride(xp, params, marks)

    def score(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        """The parameter in the terms in which its prior is standard normal."""
        log_value = self.parameter.to_log(xp, params[self.name])
        return (log_value - self.log_median(xp, params, marks)) / self.log_spread(xp, params, marks)

    def log_slope(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        """What carries a density on the prior's own scale to one of the parameter."""
        log_slope = self.parameter.log_slope(xp, self.parameter.to_log(xp, params[self.name]))
        return -log_slope - xp.log(self.stride(xp, params, marks))

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        z = self.score(xp, params, marks)
        return (
            -z * z / 2 - xp.log(self.spread) - LOG_ROOT_TWO_PI + self.log_slope(xp, params, marks)
        )

    def draw(
        self, params: Parameters, marks: Landmarks, count: int, rng: np.random.Generator
    ) -> Array:
        log_values = rng.normal(
            self.log_median(NUMPY, params, marks), self.log_spread(NUMPY, params, marks), count
        )
        return self.parameter.inside(self.parameter.from_log(NUMPY, np.clip(log_values, -690, 690)))

    def describe(self, marks: Landmarks) -> str:
        law, subject = _LAWS.get(self.parameter.domain, "LogNormal"), ""
        if self.parameter.domain == "signed-share":
            subject = f" on (1 + {self.name}) / 2"
        if self.level is not None:
            law, subject = "LogNormal", f" on the {_percent(self.level)}% quantile"
        elif anchor := self.family.anchors.get(self.name):
            law, subject = "LogNormal" if anchor.stride else law, f" on {anchor.meaning}"
        return f"{law}({self.centre:.4g}, {self.spread:.3g}){subject} (default)"


def _percent(level: float) -> str:
    """The share failed, with enough digits to tell it from 100."""
    hazard = np.exp(level)
    return f"{-100 * np.expm1(-hazard):.{min(3 + int(hazard / np.log(10)), 15)}g}"
