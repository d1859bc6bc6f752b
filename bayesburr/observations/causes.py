"""The labels that say by which mode each unit failed."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.common.text import printable
from bayesburr.observations.covariates import spelt_level
from bayesburr.observations.rows import Rows

Labels: TypeAlias = NDArray[np.object_]  # text, or None
_MOST_SHOWN = 6
SOME_USE_CAUSES = (
    "The likelihood of a family with modes covers the causes as well as the times, and that of "
    "another only the times. To compare them, fit both to a sample without cause=."
)


def own_causes(given: Any, length: int, sources: Indices, rows: Rows) -> Labels | None:
    """A label for each of the `rows`, which came from these `sources` among `length` given."""
    if given is None:
        return None
    cells = np.array(given.to_list() if hasattr(given, "to_list") else given, dtype=object)
    if cells.shape != (length,) or not all(map(pd.api.types.is_scalar, cells)):
        names = " Only bb.read takes the name of a column." * isinstance(given, str)
        raise InputError(f"cause needs one label, or None, for each of the {length} rows.{names}")
    codes, distinct = pd.factorize(cells)
    labels = np.array([*(spelt_level(each).strip() or None for each in distinct), None], object)
    return labels[np.where(rows.right_censored, -1, codes[sources])]


def joined_causes(parts: Sequence[tuple[Labels | None, int]]) -> Labels | None:
    """The causes of several samples, each given with its number of rows."""
    if all(causes is None for causes, _ in parts):
        return None
    return np.concatenate([np.full(n, None) if causes is None else causes for causes, n in parts])


def numbered(causes: Labels, modes: Sequence[str]) -> Floats:
    """Each cause's place among the `modes`, from 1; 0 if it is unknown, or there are no modes."""
    codes, labels = pd.factorize(causes)
    if modes and (strays := [label for label in labels if label not in modes]):
        example = ", ".join(f"{label!r}: 'weibull'" for label in sorted(labels)[:_MOST_SHOWN])
        raise InputError(
            f"Some failures have the cause {strays[0]!r}, but the family's modes are "
            f"{', '.join(map(repr, modes))}. Give each cause a mode, as in "
            f"bb.competing(**{{{example}}}). A cause that is not known is left empty, and a unit "
            "that did not fail is flagged by event=."
        )
    return np.array([*(modes.index(label) + 1.0 if modes else 0.0 for label in labels), 0.0])[codes]


def tally(causes: Labels | None, rows: Rows) -> str:
    """A part of a sample's repr."""
    if causes is None:
        return ""
    codes, labels = pd.factorize(causes, sort=True)
    shown = [
        f"{printable(n)} {rows.total(codes == i):g}" for i, n in enumerate(labels[:_MOST_SHOWN])
    ]
    shown += [f"{len(labels) - _MOST_SHOWN} more"] * (len(labels) > _MOST_SHOWN)
    if missing := rows.total((codes < 0) & ~rows.right_censored):
        shown.append(f"not known {missing:g}")
    return f"; causes {', '.join(shown)}" if shown else ""
