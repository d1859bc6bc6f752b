"""What `Fit.interval` takes and returns."""

from typing import Generic, NamedTuple, TypedDict

from bayesburr.common.arrays import Number


class Interval(NamedTuple, Generic[Number]):
    """The two ends of an interval; arrays, if the quantity is one."""

    lower: Number
    upper: Number


class IntervalOptions(TypedDict, total=False):
    """The keywords of `Fit.interval`, as an editor sees them."""

    prob: float
    kind: str | None
    side: str | None
    refits: int
    n_jobs: int | None
