"""What a fit is asked about first."""

from bayesburr.observations import Records
from bayesburr.observations.contents import contents
from bayesburr.results.findings import Findings


def is_of_records(found: Findings) -> bool:
    """Whether records are what the fit is asked about first."""
    data = found.task.data
    of_a_series = found.task.has_trend and contents(data).recorded.complete
    return (isinstance(data, Records) or of_a_series) and not (found.setting or found.window)
