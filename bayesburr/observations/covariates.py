"""Tables of covariates, from whatever holds them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from bayesburr.common.arrays import Indices
from bayesburr.common.errors import InputError
from bayesburr.common.text import printable
from bayesburr.observations.columns import require_aligned

DATES = ("date", "datetime", "datetime64", "time", "timedelta", "timedelta64", "period")
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_MOST_SHOWN = 8


def as_table(given: Any) -> pd.DataFrame:
    """Return a table with rows numbered from 0, and one kind of value in each named column.

    It may share memory with what was given.
    """
    table = _frame(given)
    names = [str(name) for name in table.columns]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two covariates are named {twice!r}. Rename one of them.")
    table = table.copy(deep=False)
    table.index, table.columns = pd.RangeIndex(len(table)), names
    for name, dtype in zip(names, table.dtypes, strict=True):
        if isinstance(dtype, pd.CategoricalDtype):
            table[name] = _with_plain_categories(table[name])
        elif dtype.kind == "O" and not isinstance(dtype, pd.StringDtype):
            table[name] = _of_one_kind(table[name].astype(object))
    return table


def indexed(given: Any) -> dict[str, Any]:
    """The parts of the covariates that may have an index, for `require_aligned`."""
    if isinstance(given, Mapping):
        return {f"covariate {name!r}": each for name, each in given.items()}
    return {"covariates": given}


def own_table(given: Any, length: int, sources: Indices) -> pd.DataFrame | None:
    """A copy of the covariates of `length` rows, with a row for each of `sources`."""
    if given is None:
        return None
    if isinstance(given, str) or (isinstance(given, list) and all(type(n) is str for n in given)):
        raise InputError(
            "Only bb.read takes the names of covariates. Here give their values, as in "
            "covariates=table[['celsius', 'lot']] or covariates={'lot': values}."
        )
    table = as_table(given)
    if table.columns.empty:
        return None
    if isinstance(given, Mapping) and all(map(pd.api.types.is_scalar, given.values())):
        sources = np.zeros_like(sources)
    elif len(table) != length:
        raise InputError(f"covariates has {len(table)} rows for {length}. Give one for each row.")
    return taken(table, sources)


def taken(table: pd.DataFrame | None, rows: Indices) -> pd.DataFrame | None:
    return None if table is None else table.take(rows).reset_index(drop=True).copy()


def beside(frame: pd.DataFrame, table: pd.DataFrame | None) -> pd.DataFrame:
    """`frame` and then the covariates, of which any that would hide a column is renamed."""
    if table is None:
        return frame
    names = [f"{name} (covariate)" if name in frame else name for name in table]
    return pd.concat([frame, table.set_axis(names, axis=1)], axis=1)


def mention(table: pd.DataFrame | None) -> str:
    """The end of a sample's repr."""
    if table is None:
        return ""
    names = list(map(printable, table.columns))
    more = f" and {len(names) - _MOST_SHOWN} more" if len(names) > _MOST_SHOWN else ""
    return f"; covariate{'s' * (len(names) > 1)} {', '.join(names[:_MOST_SHOWN])}{more}"


def spelt_level(level: object) -> str:
    """A level as people write it, so 2 for 2.0."""
    return str(level).removesuffix(".0") if isinstance(level, float) else str(level)


def _frame(given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, Mapping):
        return _from_columns(given)
    if isinstance(given, pd.Series) and given.name is not None:
        return given.to_frame()
    if _is_polars(given, "DataFrame"):
        return _from_columns({each.name: each for each in given.get_columns()})
    if _is_polars(given, "Series") and given.name:
        return _from_columns({given.name: given})
    if isinstance(given, np.ndarray) and given.dtype.names:
        return _from_columns({name: given[name] for name in given.dtype.names})
    raise InputError(
        "Covariates need names. Give a pandas or Polars table, a named Series, or a dict such as "
        f"{{'celsius': values}}; got {type(given).__name__}."
    )


def _from_columns(given: Mapping[Any, Any]) -> pd.DataFrame:
    """One value stands for every row."""
    require_aligned(**indexed(given))
    columns = {name: _values(name, each) for name, each in given.items()}
    lengths = {name: len(each) for name, each in columns.items() if isinstance(each, pd.Series)}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise InputError(f"The covariates differ in length: {found}. Give one value a row.")
    return pd.DataFrame(columns, index=pd.RangeIndex(max(lengths.values(), default=1)))


def _values(name: object, given: Any) -> Any:
    if _is_polars(given, "Series"):
        return _from_polars(given)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    if pd.api.types.is_scalar(given):
        return given
    try:
        if not isinstance(given, Mapping):
            return pd.Series(given).reset_index(drop=True)
    except (TypeError, ValueError):
        pass
    raise InputError(f"The covariate {name!r} must be one column: a list, an array or a Series.")


def _is_polars(given: object, kind: str) -> bool:
    return type(given).__module__.startswith("polars.") and type(given).__name__ == kind


def _from_polars(column: Any) -> pd.Series:
    """Polars' own `to_pandas` needs pyarrow."""
    if type(column.dtype).__name__ == "Enum":
        return pd.Series(pd.Categorical(column.to_list(), column.dtype.categories.to_list()))
    if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count()):
        return pd.Series(column.to_numpy())
    return pd.Series(column.to_list(), dtype="Int64" if column.dtype.is_integer() else None)


def _of_one_kind(column: pd.Series) -> pd.Series:
    gaps = column.isna()
    kind = infer_dtype(column[~gaps])
    if kind in _NUMBERS:
        return pd.to_numeric(column.where(~gaps, np.nan))
    if kind == "boolean":
        return column.astype("boolean" if gaps.any() else bool)
    if kind in ("string", "empty", *DATES):
        return column
    return column.map(spelt_level, na_action="ignore")


def _with_plain_categories(column: pd.Series) -> pd.Series:
    """Categories such as the intervals of `pd.cut` become text."""
    categories = column.cat.categories
    if infer_dtype(categories) in ("string", "integer", "floating", "boolean", "empty"):
        return column
    labels = [spelt_level(each) for each in categories]
    if len(set(labels)) < len(labels):
        return _of_one_kind(column.astype(object))
    return column.cat.rename_categories(labels)
