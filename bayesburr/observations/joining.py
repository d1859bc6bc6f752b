"""Several samples as one, with a covariate that says which each row came from."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from bayesburr.common.errors import InputError
from bayesburr.observations.covariates import as_table

Member = TypeVar("Member")


class Groups(dict[str, Member]):
    """The samples of one file, by their labels. It remembers the column that held those."""

    _column = "group"


def require_one_unit(sets: Iterable[Any]) -> None:
    if len(units := {data.unit for data in sets if data.unit}) > 1:
        raise InputError(f"The data are in different units, {sorted(units)}. Convert them to one.")


def labelled(groups: Mapping[Any, Any], tables: list[pd.DataFrame]) -> pd.DataFrame:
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
