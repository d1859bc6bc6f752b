"""Several samples as one, with a covariate that says which each row came from."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from bayesburr.common.errors import InputError, naming_group
from bayesburr.observations.causes import joined_causes
from bayesburr.observations.covariates import as_table, beside
from bayesburr.observations.records import Records
from bayesburr.observations.rows import Rows
from bayesburr.observations.sample import Sample

Member = TypeVar("Member")


class Groups(dict[str, Member]):
    """The samples of one file, by their labels. It remembers the column that held those."""

    _column = "group"


def require_one_unit(sets: Iterable[Any]) -> None:
    if len(units := {data.unit for data in sets if data.unit}) > 1:
        raise InputError(f"The data are in different units, {sorted(units)}. Convert them to one.")


def joined(samples: Mapping[Any, Any]) -> Sample:
    """One sample, in which the labels of `samples` are a categorical covariate."""
    parts = []
    for label, each in samples.items():
        with naming_group(label):
            if isinstance(each, Records):
                raise InputError("Records cannot be joined into one sample. Pool them by 'eb'.")
            parts.append(each if isinstance(each, Sample) else Sample(each))
    if not parts:
        raise InputError("There are no samples. Give at least one.")
    require_one_unit(parts)
    if len(steps := {each.resolution for each in parts}) > 1:
        raise InputError(
            "The samples have different resolutions. Give them one, or give each row's ends "
            "to bb.Sample.intervals."
        )
    tables = [beside(pd.DataFrame(index=range(len(each))), each._covariates) for each in parts]
    return Sample._of(
        Rows.joined(*(each._given for each in parts)).changed(cause=0.0),
        next((each.unit for each in parts if each.unit), None),
        steps.pop(),
        any(each._weighted for each in parts),
        _labelled(samples, tables),
        joined_causes([(each._causes, len(each)) for each in parts]),
        names.pop() if len(names := {each.name for each in parts}) == 1 else None,
    )


def _labelled(groups: Mapping[Any, Any], tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The groups' `tables` under each other. A covariate that some lack has gaps."""
    table, labels = as_table(pd.concat(tables, ignore_index=True)), list(groups)
    if infer_dtype(labels) not in ("integer", "floating", "boolean"):
        labels = list(map(str, labels))
    if isinstance(groups, Groups):  # its order is that of the file's rows, which must not matter
        name, order = groups._column, _sorted(labels)
    elif "group" in table:
        raise InputError("The samples' labels become the covariate 'group', which they have.")
    else:
        name, order = "group", labels
    if len(set(labels)) < len(labels):
        raise InputError("Two of the samples' labels read the same. Rename one.")
    each = np.repeat(np.array(labels, object), [len(own) for own in tables])
    table[name] = pd.Categorical(each, order)
    return table


def _sorted(labels: list[Any]) -> list[Any]:
    try:
        return sorted(labels, key=lambda label: (float(label), label))
    except ValueError:
        return sorted(labels)
