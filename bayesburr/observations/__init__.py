"""Data: samples, records, files and the shipped data sets."""

from typing import Any, TypeAlias

from bayesburr.observations.sample import Sample

__all__ = ["Data", "Sample", "as_data"]

Data: TypeAlias = Sample


def as_data(data: Any) -> Data:
    """A list, array or Series stands for a complete sample."""
    return data if isinstance(data, Sample) else Sample(data)
