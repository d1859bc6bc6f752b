"""What the layers above may ask of a distribution beyond its public methods."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bayesburr.common.arrays import Floats
from bayesburr.distributions.distribution import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import Parameters


class Parts(NamedTuple):
    """A family, the numbers in it, and the shape to which they broadcast: () for one law."""

    family: Family
    values: Parameters
    shape: tuple[int, ...]


def parts(laws: Distribution) -> Parts:
    return Parts(laws._family, laws._values, laws._shape)


def take(laws: Distribution, index: Any) -> Distribution:
    """The laws at `index` along the parameters' axes."""
    return laws._take(index)


def random_column(laws: Distribution, count: int, rng: np.random.Generator) -> Distribution:
    """So many of a row of laws, at random, as a column: one for each replicate of the data."""
    return laws._take(rng.integers(laws._shape[0], size=(count, 1)))


def level_at(law: Distribution, x: ArrayLike) -> Floats:
    """The log of the cumulative hazard."""
    return law._evaluate("level", x)


def at_level(law: Distribution, level: ArrayLike) -> Floats:
    """The inverse of `level_at`."""
    return law._quantile(level)


def cause_number(law: Distribution, label: object) -> int:
    """A failure mode's place among the labels, from 1."""
    return law._cause(label)


def log_hazard(law: Distribution, x: ArrayLike) -> Floats:
    return law._evaluate("log_hazard", x)
