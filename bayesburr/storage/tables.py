"""A table of covariates as plain data, with an array of numbers or of codes for each column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.storage import labels
from bayesburr.storage.container import Arrays


def encoded(table: pd.DataFrame | None, group: str, arrays: Arrays) -> dict[str, Any] | None:
    """Return the table's description, and put its numbers in `group` of `arrays`."""
    if table is None:
        return None
    columns, stored = [], arrays.setdefault(group, {})
    for place, (name, column) in enumerate(table.items()):
        about, key = {"name": name}, f"column_{place}"  # netCDF does not allow every name
        if isinstance(column.dtype, pd.CategoricalDtype):
            stored[key] = column.cat.codes.to_numpy()
            about["categories"] = labels.encoded_index(column.cat.categories)
            about["ordered"] = bool(column.cat.ordered)
        elif column.dtype.kind not in "iufb":
            stored[key], distinct = pd.factorize(column)
            about["values"] = labels.encoded_index(distinct)
        elif isinstance(column.dtype, np.dtype):
            stored[key] = column.to_numpy()
        else:
            plain = column.dropna().to_numpy().dtype
            stored[key] = column.to_numpy(plain, na_value=plain.type(0))
            stored[f"{key}_missing"] = column.isna().to_numpy(bool)
        columns.append(about)
    return {"group": group, "columns": columns}


def decoded(about: Mapping[str, Any] | None, arrays: Arrays) -> pd.DataFrame | None:
    if about is None:
        return None
    columns, stored = {}, arrays[about["group"]]
    for place, own in enumerate(about["columns"]):
        values = stored[key := f"column_{place}"]
        if "categories" in own:
            categories = labels.decoded_index(own["categories"])
            column = pd.Series(pd.Categorical.from_codes(values, categories, own["ordered"]))
        elif "values" in own:
            distinct = labels.decoded_index(own["values"])
            column = pd.Series(distinct, dtype=distinct.dtype).reindex(values)  # -1 is a gap
        elif (missing := stored.get(f"{key}_missing")) is not None:
            column = pd.Series(pd.array(values)).mask(missing)
        else:
            column = pd.Series(values)
        columns[own["name"]] = column.reset_index(drop=True)
    return pd.DataFrame(columns)
