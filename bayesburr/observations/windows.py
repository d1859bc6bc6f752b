"""A law as it is seen through each row's window of truncation."""

from collections.abc import Callable

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.families.logspace import level_between, level_within, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.observations.rows import Rows


def in_rows(law: Distribution, rows: Rows) -> Distribution:
    """The law of each row, which only a regression makes differ."""
    with np.errstate(all="ignore"):
        family, values = law._family.in_rows(NUMPY, law._values, rows.setting)
    return law if family is law._family else Distribution(family, values)


def with_new_groups(law: Distribution, count: int, rng: np.random.Generator) -> Distribution:
    """The law of `count` replicates, each with effects of its own for any groups."""
    return Distribution(law._family.with_new_groups(law._values, count, rng), law._values)


def residual(level: Callable[[Array], Array], rows: Rows, x: Floats) -> Floats:
    """The cumulative hazard used up by `x` within each window, given the law's `level`."""
    with np.errstate(all="ignore"):
        used = level(x)
        if rows.late.any() or rows.cut_off.any():
            start = np.where(rows.late, level(rows.entry), -np.inf)
            used, window = (level_between(NUMPY, start, end) for end in (used, level(rows.cutoff)))
            log_share = logcdf_from_level(NUMPY, used) - logcdf_from_level(NUMPY, window)
            used = np.where(rows.cut_off, np.log(-NUMPY.log1mexp(log_share)), used)
        return np.exp(used)


def residual_under(law: Distribution, rows: Rows, x: Floats) -> Floats:
    return residual(lambda at: in_rows(law, rows)._evaluate("level", at), rows, x)


def value_within(
    law: Distribution, log_share: Floats, start: Floats | float, end: Floats | float
) -> Floats:
    """The value below which lies ``exp(log_share)`` of the law's mass in ``(start, end]``."""
    with np.errstate(all="ignore"):
        levels = (law._evaluate("level", bound) for bound in (start, end))
        return _value(law, level_within(NUMPY, log_share, *levels))


def lifetimes(rows: Rows, law: Distribution, count: int, rng: np.random.Generator) -> Array:
    """Uncensored draws of shape (count, rows), each within its row's window."""
    exponentials, law = rng.standard_exponential((count, len(rows))), in_rows(law, rows)
    if rows.late.any() or rows.cut_off.any():
        return value_within(law, -exponentials, rows.entry, rows.cutoff)
    with np.errstate(divide="ignore"):
        return _value(law, np.log(exponentials))


def _value(law: Distribution, level: Floats) -> Floats:
    # A draw beyond the range of floats is kept at its end.
    return np.clip(law._quantile(level), np.finfo(float).tiny, np.finfo(float).max)
