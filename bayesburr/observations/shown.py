"""The data as PyMC and ArviZ are shown them."""

from bayesburr.observations import Data, Records
from bayesburr.observations.rows import Rows

OBSERVED, ROW = "x", "row"
_MOST_UNITS = 12_500  # with the default draws, these fill `limits.POINTWISE`


def shown_rows(data: Data) -> Rows:
    """The rows of the observed variable: one a unit, so that ArviZ leaves out one at a time."""
    rows = data._rows
    expand = not isinstance(data, Records) and rows.total() <= _MOST_UNITS
    return rows.units() if expand else rows
