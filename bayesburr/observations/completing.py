"""What replicates need besides their times: an end for lives that have none, and causes."""

import numpy as np

from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts
from bayesburr.families import Family
from bayesburr.families.modes import log_share_between
from bayesburr.families.namespace import LAST, NUMPY, Array, Parameters
from bayesburr.observations.rows import Rows


def completed(batch: Rows, seen: Rows, law: Distribution, rng: np.random.Generator) -> Rows:
    """A batch of replicates of the rows that were `seen`, as they would have been recorded."""
    family, values, _ = parts(law)
    if family.endless:
        batch = _withdrawn(batch, seen.landmarks.largest)
    if family.modes and seen.cause.any():
        known = seen.total(seen.cause > 0) / seen.total(~seen.right_censored)
        batch = _with_causes(batch, *family.in_rows(NUMPY, values, batch.setting), known, rng)
    return batch


def _withdrawn(batch: Rows, end: float) -> Rows:
    """A unit that the design would watch for ever is withdrawn when the data, or the rest, end."""
    never = batch.time > LAST
    last = batch.time.max(axis=-1, where=~never & (batch.count > 0), initial=end, keepdims=True)
    lower, upper = np.where(never, last, batch.lower), np.where(never, np.inf, batch.upper)
    return batch.changed(lower=lower, upper=upper)


def _with_causes(
    batch: Rows, family: Family, values: Parameters, known: float, rng: np.random.Generator
) -> Rows:
    """Share out each row's failures among the modes, of which a share `known` is recorded."""
    assert family.modes
    failed = ~batch.right_censored & (batch.count > 0)
    ends = np.maximum(batch.lower, batch.entry), np.where(failed, batch.upper, batch.time)

    def law(function: str, *at: Array) -> Array:
        return getattr(family, function)(NUMPY, *at, **values)

    def log_share(cause: int) -> Array:
        if batch.right_censored_at_most:
            return law("log_share", batch.time, cause)
        return log_share_between(NUMPY, law, *ends, cause)

    with np.errstate(all="ignore"):
        shares = np.exp([log_share(n + 1) for n in range(len(family.modes.labels))])
        shares = np.nan_to_num(known * failed * shares / shares.sum(axis=0))
    # The last cell of a multinomial takes what is left: here, the causes that are not recorded.
    chances = np.stack([*shares, np.zeros(failed.shape)], axis=-1)
    *counts, rest = np.moveaxis(rng.multinomial(batch.count.astype(np.int64), chances), -1, 0)
    each = (batch.counted(count).changed(cause=n) for n, count in enumerate([rest, *counts]))
    return Rows.joined(*each).merged()
