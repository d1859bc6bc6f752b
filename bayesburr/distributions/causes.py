"""What a law with competing failure modes says of each."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats, Number
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions.expectation import Points, integral, quietly
from bayesburr.distributions.law import Law
from bayesburr.families.modes import Modes
from bayesburr.families.namespace import NUMPY, Array


class Causes(Law[Number]):
    """The failure modes of a `Distribution` whose family was made by `competing`."""

    def only(self, cause: str | int) -> Self:
        """The law of one failure mode: the life if there were no other."""
        return self._keeping([self._modes.labels[self._cause(cause) - 1]])

    def without(self, cause: str | int, *more: str | int) -> Self:
        """The law of the life once these failure modes are removed."""
        gone = {self._cause(each) for each in (cause, *more)}
        kept = [label for n, label in enumerate(self._modes.labels, 1) if n not in gone]
        if not kept:
            raise InputError("With every mode removed, nothing fails. Keep at least one.")
        return self._keeping(kept)

    def incidence(self, cause: str | int, x: ArrayLike) -> Floats:
        """The cumulative incidence: the chance of failing by `x` from this cause, and no other."""
        number = self._cause(cause)

        def failing(at: Points) -> tuple[Floats, Array]:
            logpdf = at.value("logpdf")
            return np.where(logpdf > -np.inf, logpdf + at.value("log_share", number), logpdf), 1.0

        return np.minimum(integral(self, failing, upper=self._time(x)).times(), 1.0)

    @quietly
    def cause_probability(self, cause: str | int, age: ArrayLike | None = None) -> Array:
        """The chance that a unit fails from this cause, or that a failure at this `age` did."""
        if age is None:
            return self.incidence(cause, np.inf)
        number, age = self._cause(cause), self._positive("age", age)
        share = np.exp(self._modes.log_share(NUMPY, age, number, **self._values))
        return np.where(self._evaluate("log_hazard", age) > -np.inf, share, np.nan)[()]

    @property
    def _modes(self) -> Modes:
        if not self._family.modes:
            raise InputError(f"{self.name} has no failure modes. Make a family by bb.competing.")
        return self._family.modes

    def _cause(self, label: object) -> int:
        if str(label) not in self._modes.labels:
            raise unknown("failure mode", str(label), self._modes.labels)
        return self._modes.labels.index(str(label)) + 1

    def _keeping(self, labels: Sequence[str]) -> Self:
        family, names = self._modes.keeping(labels)
        return type(self)(family, {name: self._values[whole] for name, whole in names.items()})
