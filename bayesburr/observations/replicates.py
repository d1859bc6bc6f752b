"""New data sets of the same design as a given one, drawn from a law."""

import numpy as np

from bayesburr.distributions import Distribution
from bayesburr.errors import InputError
from bayesburr.families.logspace import level_within
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations import Data, Records
from bayesburr.observations.nonparametric import hazard_steps
from bayesburr.observations.records import Kind, record_at, record_rows, representable
from bayesburr.observations.rows import Rows

Generator = np.random.Generator
_REDRAWS = 20


def can_replicate(data: Data) -> bool:
    """Whether the data reveal their design; a schedule of inspections is not among the rows."""
    return isinstance(data, Records) or data._rows.right_censored_at_most


def replicates(data: Data, law: Distribution, count: int, rng: Generator) -> Rows:
    """A batch of `count` data sets. The law's parameters are scalars or of shape (count, 1)."""
    if law._family.whole_line and np.max(law.cdf(0.0)) > 1e-6:
        raise InputError(f"{law!r} has negative values, so cannot be simulated as lifetimes.")
    if isinstance(data, Records):
        return _records(data, law, count, rng)
    units = data._rows.units()
    lives = lifetimes(units, law, count, rng)
    if not units.right_censored.any():
        return Rows.of(lives, lives, units.entry, units.cutoff)
    return censored(lives, _censoring_times(units, count, rng), units.entry, units.cutoff)


def resamples(rows: Rows, count: int, rng: Generator) -> Rows:
    """A batch of data sets of units drawn with replacement from these."""
    counts = rng.multinomial(rows.total(), rows.count / rows.total(), count)
    return Rows.of(rows.lower, rows.upper, rows.entry, rows.cutoff, counts)


def censored(lives: Array, ends: Array, entry: Array = 0.0, cutoff: Array = np.inf) -> Rows:
    return Rows.of(np.minimum(lives, ends), np.where(lives > ends, np.inf, lives), entry, cutoff)


def lifetimes(rows: Rows, law: Distribution, count: int, rng: Generator) -> Array:
    """Uncensored draws of shape (count, rows), each within its row's window."""
    exponentials = rng.standard_exponential((count, len(rows)))
    with np.errstate(all="ignore"):
        level = np.log(exponentials)
        if rows.late.any() or rows.cut_off.any():
            start, end = (law._evaluate("level", bound) for bound in (rows.entry, rows.cutoff))
            level = level_within(NUMPY, -exponentials, start, end)
    # A draw beyond the range of floats is kept at its end.
    return np.clip(law._quantile(level), np.finfo(float).tiny, np.finfo(float).max)


def _censoring_times(units: Rows, count: int, rng: Generator) -> Array:
    """The conditional bootstrap of Davison and Hinkley (1997, section 3.5).

    A censored unit keeps its time. A failed one draws a later time from the Kaplan-Meier
    estimate of the censoring law.
    """
    swapped = Rows.of(units.lower, np.where(units.exact, np.inf, units.lower), units.entry)
    times, hazards = hazard_steps(swapped[units.lower > units.entry])
    # Summed as logs and kept finite, since under late entry units arrive after a risk set empties.
    total = np.cumsum(-np.log(np.maximum(1 - hazards, 1e-20)))
    passed = np.append(0.0, total)[np.searchsorted(times, units.lower)]
    reached = passed - np.log1p(-rng.random((count, len(units))))
    drawn = np.append(times, np.inf)[np.searchsorted(total, reached, side="right")]
    return np.where(units.exact, drawn, units.lower)


def record_values(
    law: Distribution, shape: tuple[int, int], kind: Kind, k: int, rng: Generator
) -> Array:
    """Sequences of records, given that floats can hold them, as they can any observed ones."""
    values = np.full(shape, np.nan)
    for _ in range(_REDRAWS):
        usable = representable(values, kind).all(axis=1, keepdims=True)
        if usable.all():
            return values
        fresh = record_at(law, rng.standard_exponential(shape).cumsum(axis=1) / k, kind)
        values = np.where(usable, values, fresh)
    raise InputError(
        f"{shape[1]} records from {law!r} usually leave the range or precision of floating "
        "point, so they cannot be simulated. Use fewer records or a lighter tail."
    )


def _records(data: Records, law: Distribution, count: int, rng: Generator) -> Rows:
    kind, k = data.kind, data.k
    if data.length is None:
        return record_rows(record_values(law, (count, data.n), kind, k, rng), kind, k)

    # The series keeps its length, so its number of records varies.
    most = min(data.length, int(3 * k * np.log(data.length)) + 30)
    distances = rng.standard_exponential((count, most)).cumsum(axis=1) / k
    gaps = np.ceil(rng.standard_exponential((count, most)) / -NUMPY.log1mexp(-distances))
    following = np.minimum(k + gaps.cumsum(axis=1), data.length + 1)
    positions = np.column_stack([np.full(count, k), following[:, :-1]])
    real = positions <= data.length
    values = record_at(law, np.where(real, distances, distances[:, :1]), kind)
    values = np.clip(values, np.finfo(float).tiny, np.finfo(float).max)
    return record_rows(values, kind, k, np.maximum(following - positions - 1, 0), real)
