"""Which kind of confidence interval an optimiser's result gives, and the way to each."""

from abc import abstractmethod
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.methods.classical import wald
from bayesburr.methods.classical.bootstrap import Bootstrap
from bayesburr.methods.classical.calibrated import calibrated_interval
from bayesburr.methods.classical.criteria import DISTANCES, problem_of
from bayesburr.methods.classical.few import needs_a_profile, too_short
from bayesburr.methods.classical.profile import has_corners, profile_interval, rests_on_threshold
from bayesburr.model import conjugacy
from bayesburr.model.regression.setting import Setting
from bayesburr.optimise.optimum import Optimum, Status
from bayesburr.optimise.problem import Problem
from bayesburr.results import Fit
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.losses import Squared
from bayesburr.results.quantity import Quantity

_MOMENTS = {"mean", "var", "std", "moment", "conditional_moment", "residual_moment"}
_MOMENTS |= {"mean_residual_life", "tail_mean", "layer"}


class Confidence(Fit):
    """The part of a `PointFit` that says how far its estimates may be off."""

    _INTERVAL_KINDS: ClassVar[tuple[str, ...]] = (
        "wald",
        "profile",
        "calibrated",
        "bootstrap",
        "exact",
    )
    _optimum: Optimum
    status: Status

    @abstractmethod
    def bootstrap(self, refits: int = 999, *, n_jobs: int | None = None) -> Bootstrap: ...

    @cached_property
    def _problem(self) -> Problem:
        return problem_of(self._task)

    @property
    def _normal(self) -> wald.Normal | None:
        """The estimator's normal approximation; at a limit, that within the limiting law."""
        fitted = self._task, self._problem, self._optimum
        return self._once("normal", partial(wald.approximation, *fitted))

    def _in(self, setting: Setting | None) -> Self:
        fit = super()._in(setting)
        vars(fit).pop("_factors", None)
        return fit

    @cached_property
    def _factors(self) -> Floats:
        regular = self.status == "interior" and not self._on_envelope
        if self._normal is None or not regular or not self._task.free:
            return np.full((len(self._summarised), 1), np.nan)
        return self._normal.factors(self._summarised, self._setting)

    @cached_property
    def _pivot(self) -> GammaPosterior:
        """The confidence distribution of the multiplier."""
        task = self._task
        conjugacy.require_pivot(task.family, task.data, task.free, "An exact interval or test")
        events, exposure = conjugacy.statistics(task.family, task.data, task.fixed)
        return GammaPosterior(task.family, task.fixed, events, exposure)

    def _too_short(self, quantity: Quantity, kind: str | None) -> str | None:
        if has_corners(self._optimum):
            return (
                "The best law has a threshold that passes through several failures, so intervals "
                "are rough. Use method='bayes', or a family without that limit."
            )
        return too_short(self._task, kind or self._default_kind(quantity))

    def _default_kind(self, quantity: Quantity) -> str:
        # A function may have bounds, which only a Wald interval would cross.
        if quantity.nudged(0.0):  # a group's effect is no parameter, so has no profile
            return "wald"
        smooth = quantity.is_named and not needs_a_profile(self._task) and self._has_wald(quantity)
        if smooth and not self._is_infinite(quantity, 2.0):
            return "wald"
        return "bootstrap" if self.method in DISTANCES else "profile"

    def _is_infinite(self, quantity: Quantity, errors: float) -> bool:
        """Whether a heavy tail makes it so, within so many standard errors of the estimate."""
        if quantity.method not in _MOMENTS or self._family.endless or not (normal := self._normal):
            return False
        moves = errors * np.vstack([normal.root.T, -normal.root.T]) if errors else 0.0
        values = normal.problem.parameters(np.atleast_2d(normal.point + moves))
        return bool(
            self._task.free and np.isinf(quantity.over(normal.problem.family, values)).any()
        )

    def _quick_kind(self, quantity: Quantity) -> str | None:
        """No table waits for bootstraps, or a profile of each parameter, in a large family."""
        kind = self._default_kind(quantity)
        costly = kind == "bootstrap" or (kind == "profile" and quantity.parameter)
        if not costly or len(self._task.free) < 4:
            return kind
        return "wald" if quantity.parameter and self._has_wald(quantity) else None

    def _on_threshold(self, quantity: Quantity) -> bool:
        return self.method not in DISTANCES and rests_on_threshold(
            self._problem, self._optimum, quantity
        )

    def _has_wald(self, quantity: Quantity) -> bool:
        # A quantile may be infinite, or soon become so, whatever its slope at the estimate.
        if self._on_threshold(quantity) or (self._family.endless and quantity.is_quantile):
            return False
        if quantity.parameter in self._task.free and quantity.setting is None:
            whole = self._in(None) if self._setting else self
            return not np.isnan(whole._factors[self._task.free.index(quantity.parameter)]).any()
        if quantity.nudged(0.0) and not quantity.parameter:
            return self._normal is not None
        regular = self.status == "interior" and self._normal is not None
        return regular and not self._is_infinite(quantity, 0.0)

    def _interval(
        self, quantity: Quantity, prob: float, kind: str | None, **options: Any
    ) -> tuple[Array, Array]:
        kind = kind or self._default_kind(quantity)
        self._check_kind(quantity, kind)
        if kind == "bootstrap":
            if self._on_threshold(quantity):
                raise InputError(
                    f"Every refit puts {self._family.threshold} above its estimate, so a bootstrap "
                    f"of {quantity} would mislead. Use kind='profile'."
                )
            return self.bootstrap(**options)._interval(quantity, prob)
        if kind == "calibrated":
            fitted = self._task, self._problem, self._optimum
            return calibrated_interval(*fitted, quantity, prob, **options)
        if kind == "exact":
            return self._pivot.image(quantity, prob)
        if kind == "profile":
            if self.method in DISTANCES:
                raise InputError(
                    f"{self._method_name.capitalize()} has no likelihood to profile. Use "
                    "kind='bootstrap', or method='mle'."
                )
            lower, upper = profile_interval(self._problem, self._optimum, quantity, prob)
            estimate = self._estimate(quantity, Squared())  # on an edge, the search stops short
            return np.fmin(lower, estimate), np.fmax(upper, estimate)
        if self._normal is None or not self._has_wald(quantity):
            raise InputError(
                f"There is no Wald interval for {quantity}. {' '.join(self._optimum.remarks)} "
                f"Use kind={self._default_kind(quantity)!r}."
            )
        return self._normal.interval(quantity, prob)

    @property
    def _on_envelope(self) -> bool:
        """Whether the search held the coefficients where a moving threshold meets the data."""
        return len(self._problem.names) < len(self._task.free)

    def _check_kind(self, quantity: Quantity, kind: str) -> None:
        if quantity.nudged(0.0) and (kind != "wald" or not self._has_wald(quantity)):
            raise InputError(
                "For a named group, a fit by an optimiser has only a Wald interval, and that only "
                "at a regular optimum. Leave out the group, or use method='bayes'."
            )
        if self._on_envelope:
            raise InputError(
                f"The threshold of {self._family.title} rests on a few failures, which leaves the "
                "likelihood no curvature to give an interval. Use method='bayes'."
            )

    def _bound(
        self, quantity: Quantity, prob: float, kind: str | None, end: int, **options: Any
    ) -> Floats:
        if kind in (None, "profile") and self._on_threshold(quantity):
            # The least value is never below the threshold, so an interval misses on one side only.
            return self._interval(quantity, prob, "profile")[end]
        return super()._bound(quantity, prob, kind, end, **options)

    def _curve(
        self, quantity: Quantity, prob: float
    ) -> tuple[Floats, tuple[Floats, Floats] | None]:
        return self._estimate(quantity, Squared()), self._band(quantity, prob)

    def _band(self, quantity: Quantity, prob: float) -> tuple[Floats, Floats] | None:
        if self._normal is None or self._on_threshold(quantity):
            return None
        return self._normal.interval(quantity, prob)
