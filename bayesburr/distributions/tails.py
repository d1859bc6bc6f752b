"""What lies in the upper tail, and the law of the values within a window."""

from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.checks import is_number, numbers
from bayesburr.common.errors import InputError
from bayesburr.distributions.expectation import integral, quietly
from bayesburr.distributions.moments import Moments
from bayesburr.families.adjusted import unused_name
from bayesburr.families.namespace import Array
from bayesburr.families.windowed import within

OfTails = TypeVar("OfTails", bound="Tails[Any]")


class Tails(Moments[Number]):
    """The measures of a `Distribution` by which insurers and hydrologists judge extremes."""

    @quietly
    def tail_mean(self, q: ArrayLike) -> Floats:
        """The mean of the values beyond the quantile `q`: TVaR, or expected shortfall."""
        edge = self.ppf(q)
        empty = (edge == np.inf) | (edge >= self.ppf(1.0)) | np.isnan(edge)
        found = self.conditional_moment(1, np.where(empty, 0.0, edge))
        return np.where(empty, edge, np.maximum(found, edge))[()]

    @quietly
    def layer(self, attachment: ArrayLike, limit: ArrayLike = np.inf) -> Floats:
        """The mean payment for the part of a value above `attachment`, up to `limit` at most.

        That is E[min(max(X - attachment, 0), limit)], over all values, however small.
        """
        attachment = self._positive("attachment", attachment, or_zero=True)
        limit = self._positive("limit", limit, or_zero=True)
        if np.isinf(attachment).any():
            raise InputError("attachment must be finite. For a layer with no top, leave out limit.")
        top = attachment + self._argument(limit)
        beyond = integral(self, lambda at: (at.value("logsf"), 1.0), lower=attachment, upper=top)
        found = np.clip(self._start - attachment, 0.0, limit) + beyond.times()
        return np.where(self._family.endless & (limit == np.inf), np.inf, found)[()]

    def return_level(self, period: ArrayLike) -> Array:
        """The level that one value in `period` exceeds; of yearly maxima, the T-year level."""
        return self.isf(chance_of(period))

    # Without these, Python would answer `law.VaR` by suggesting `var`.
    def VaR(self, q: ArrayLike) -> Array:
        """The value at risk, which is `ppf`."""
        return self.ppf(q)

    TVaR = tail_mean

    def given(self, above: ArrayLike = 0.0, below: ArrayLike = np.inf) -> Self:
        """The law of the values in ``(above, below]``, such as the claims that are reported.

        Examples
        --------
        >>> claims = bb.distribution("lomax", k=2, scale=10)
        >>> float(claims.given(above=5).mean().round(6))
        20.0
        """
        above, below = self._positive("above", above, or_zero=True), self._argument(below)
        if not np.all(above < below):
            raise InputError(f"A window needs above < below; got above={above}, below={below}.")
        edges = {"above": above[()], "below": below[()]}
        shown = {unused_name(name, self._family): edge for name, edge in edges.items()}
        return type(self)(*within(self._family, self._values, above, below), self.params | shown)


def chance_of(period: ArrayLike) -> Floats:
    """The chance that one value exceeds the level of a return period."""
    periods = numbers(period)
    if (bad := periods[periods < 1]).size:
        raise InputError(
            f"A return period is a number of values, 1 or more, such as 100; got {bad[0]:g}. For "
            "a chance of being exceeded, use isf."
        )
    return 1 / periods


class Window(NamedTuple):
    """The values of which a fit is asked. The default holds them all, and is false."""

    above: float = 0.0
    below: float = np.inf

    @classmethod
    def checked(
        cls, above: Any, below: Any, names: tuple[str, str] = ("above", "below")
    ) -> "Window":
        above, below = 0.0 if above is None else above, np.inf if below is None else below
        if not (is_number(above) and is_number(below) and 0 <= above < below):
            raise InputError(
                f"A window is two numbers with 0 <= {' < '.join(names)}; "
                f"got {above!r} and {below!r}."
            )
        return cls(float(above), float(below))

    def __bool__(self) -> bool:
        return self.above > 0 or self.is_bounded

    def __str__(self) -> str:
        if self.is_bounded:
            return f"given a value in ({self.above:g}, {self.below:g}]"
        return f"given a value above {self.above:g}"

    @property
    def is_bounded(self) -> bool:
        return self.below < np.inf

    def of(self, law: OfTails) -> OfTails:
        return law.given(*self) if self else law


EVERYTHING = Window()
