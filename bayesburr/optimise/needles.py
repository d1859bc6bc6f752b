"""Spikes that need not lie on an extreme value, or be tall at any gap that floats can hold.

Just above a threshold the density may grow as slowly as the power -0.01 of the gap. What marks
such a *needle* is that the density changes within a minute part of the way to the next value.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.families import Family, support
from bayesburr.families.namespace import NUMPY, Parameters
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows

_MINUTE = 1e-4  # of the way to the nearest other value
_FALL = 0.01  # in the log density
USE_A_PRIOR = "Use method='bayes', whose prior removes it, or a sub-model."


@dataclass(frozen=True)
class NeedleTest:
    """The exact values on which a needle may stand, with nan for padding, and a time past each."""

    family: Family
    times: Floats
    past: Floats
    setting: Floats

    def __call__(self, params: Parameters, which: Indices) -> Flags:
        columns = {name: np.reshape(value, (-1, 1)) for name, value in params.items()}
        with np.errstate(all="ignore"):
            law, values = self.family.in_rows(NUMPY, columns, self.setting[which])
            at, past = (law.logpdf(NUMPY, x[which], **values) for x in (self.times, self.past))
            return np.asarray((at - past > _FALL).any(axis=1))

    @property
    def description(self) -> str:
        anywhere = self.family.spike and self.family.spike.on == "any"
        return (
            f"The likelihood is unbounded, since {self.family.title} can put a spike on "
            f"{'a' if anywhere else 'the first'} failure."
        )

    @property
    def advice(self) -> str:
        if not self.family.location:
            return USE_A_PRIOR
        return (
            f"Use method='mps', which is made for a density that falls from {self.family.location}"
            ", or 'bayes'. If the values were rounded, give the sample its resolution=."
        )

    def under(self, family: Family) -> "NeedleTest | None":
        """The test for a limit of the family."""
        return replace(self, family=family) if family.spike else None


def starts_steeply(model: Model) -> bool:
    """Whether held shapes make the density infinite at a threshold that is free."""
    family, name = model.base, model.base.location
    if name not in model.free or any(
        not (family.parameters[free].unit or family.parameters[free].role)
        for free in family.free(model.fixed)
    ):
        return False
    values = {n: model.fixed.get(n, p.typical) for n, p in family.parameters.items()}
    with np.errstate(all="ignore"):
        at_start = support.evaluate(NUMPY, family, "logpdf", np.zeros(()), {**values, name: 0.0})
    return bool(at_start == np.inf)


def needle_test(model: Model, rows: Rows, ties_only: bool) -> NeedleTest | None:
    family, batch = model.family, rows.changed(cause=0.0).merged()
    anywhere = family.spike and family.spike.on == "any"
    batch = batch.along(np.argsort(np.where(_failed(batch), batch.time, np.inf), axis=1))
    times = np.where(_failed(batch), batch.time, np.nan)
    steps = np.diff(times, prepend=-np.inf, append=np.inf, axis=1)
    steps = np.where(steps > 0, steps, np.inf)
    gaps = np.minimum(np.minimum(steps[:, :-1], steps[:, 1:]), times)
    if not (batch.setting.any() or anywhere):
        # No threshold can pass an interval that ends before the first exact value.
        later = np.where(times > times[:, :1], times, np.inf).min(axis=1, keepdims=True)
        batch, times = batch[:, :1], times[:, :1]
        gaps = np.minimum(later - times, times)
    tall = batch.count > 1 if ties_only and not anywhere else True
    times = np.where(batch.exact & tall, times, np.nan)
    if np.isnan(times).all():
        return None
    past = times + np.maximum(_MINUTE * gaps, 1e-14 * times)
    return NeedleTest(family, times, past, batch.setting)


def _failed(batch: Rows) -> Flags:
    return ~batch.right_censored & (batch.count > 0)
