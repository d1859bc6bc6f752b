"""Data: samples and records, how they are read from files, and replicates of them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from bayesburr.common.errors import InputError
from bayesburr.observations.joining import require_one_unit
from bayesburr.observations.records import Records
from bayesburr.observations.sample import Sample

__all__ = ["Data", "Records", "Sample", "as_data", "require_one_unit"]

Data: TypeAlias = Sample | Records


def as_data(data: Any) -> Data:
    """A list, array or Series stands for a complete sample."""
    if isinstance(data, Data):
        return data
    if isinstance(data, Mapping) or (
        isinstance(data, list | tuple) and data and isinstance(data[0], Data)
    ):
        raise InputError(
            "These are several data sets. Take them one at a time, or pool them with "
            "bb.fit(..., method='eb')."
        )
    return Sample(data)
