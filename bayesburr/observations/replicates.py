"""New data sets of the same design as a given one, drawn from a law."""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations import Data, Records
from bayesburr.observations.completing import completed
from bayesburr.observations.designs import IN_ITS_PLACE, SIMULATING, design_of
from bayesburr.observations.records import Kind, record_at, record_rows, representable
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import PlacedRecords, rows_of_records
from bayesburr.observations.windows import lifetimes, with_new_groups

Generator = np.random.Generator
_REDRAWS = 20


def replicates(data: Data, law: Distribution, count: int, rng: Generator) -> Rows:
    """A batch of `count` data sets. The law's parameters are scalars or of shape (count, 1).

    Rows may count several units, and those that count none are padding.
    """
    # A negative value does no harm where it would only be known to lie below the first look.
    hidden = not isinstance(data, Records) and (
        data._rows.left_censored.any() or not data._recorded.exact.any()
    )
    if law._family.whole_line and not hidden and np.max(law.cdf(0.0)) > 1e-6:
        raise InputError(f"{law!r} has negative values, so cannot be simulated as lifetimes.")
    if isinstance(data, PlacedRecords):
        return rows_of_records(lifetimes(data._rows, law, count, rng), data.kind)
    if isinstance(data, Records):
        return _records(data, law, count, rng)
    law = with_new_groups(law, count, rng)
    return completed(design_of(data).draw(law, count, rng), data._rows, law, rng)


def replicate_size(data: Data, law: Distribution) -> int:
    """About how many values are drawn for one replicate, by which blocks are sized."""
    return data._rows.total() if isinstance(data, Records) else design_of(data).size(law)


def resamples(rows: Rows, count: int, rng: Generator) -> Rows:
    """A batch of data sets of units drawn with replacement from these."""
    rows.require_whole(SIMULATING, IN_ITS_PLACE)
    counts = rng.multinomial(rows.total(), rows.count / rows.total(), count)
    return rows.counted(counts)


def censored(lives: Array, ends: Array, entry: Array = 0.0, cutoff: Array = np.inf) -> Rows:
    return Rows.of(np.minimum(lives, ends), np.where(lives > ends, np.inf, lives), entry, cutoff)


def record_values(
    law: Distribution, shape: tuple[int, int], kind: Kind, k: int, rng: Generator
) -> Floats:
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
