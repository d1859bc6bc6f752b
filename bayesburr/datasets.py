"""The data sets that ship with the package.

Examples
--------
>>> bb.datasets.load("automotive")
Sample of 31: 10 failed, 21 right-censored
"""

from pathlib import Path
from typing import Any, Literal, TypeAlias, overload

import pandas as pd

from bayesburr.common.errors import unknown
from bayesburr.observations import Data, Records, Sample

__all__ = ["credit", "load", "names", "table"]

# A wheel carries the folder inside the package; a checkout keeps it at the top level.
_PACKAGE = Path(__file__).parent
_FOLDER = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"

# So that an editor completes these names, and knows what they load.
SampleName: TypeAlias = Literal[
    "aarset",
    "appliances",
    "automotive",
    "bearings",
    "bladder_cancer",
    "circuits",
    "glass_fibres",
    "guinea_pigs",
    "kevlar",
    "kidney",
    "nile",
    "pacific",
    "tires",
    "windshields",
]
RecordsName: TypeAlias = Literal["wang_shi_records"]


def _index() -> pd.DataFrame:
    return pd.read_csv(_FOLDER / "index.csv", index_col="name", keep_default_na=False)


def _entry(name: str) -> pd.Series:
    index = _index()
    if str(name).lower() not in index.index:
        raise unknown("data set", name, index.index)
    return index.loc[name.lower()]


def path_of(name: str) -> Path:
    return _FOLDER / f"{_entry(name).name}.csv"


def roles_of(name: str) -> dict[str, Any]:
    """The columns of a data set, as arguments of `read`."""
    entry = _entry(name)
    roles = {role: entry[role] for role in ("time", "event", "counts")}
    roles["covariates"] = entry["covariates"].split()
    return {role: columns for role, columns in roles.items() if columns}


def label_of(name: str) -> str:
    return str(_entry(name)["label"])


def names() -> list[str]:
    """Return the names of the shipped data sets.

    Examples
    --------
    >>> bb.datasets.names()[:3]
    ['aarset', 'appliances', 'automotive']
    """
    return list(_index().index)


def table(name: str) -> pd.DataFrame:
    """Return a shipped data set with all its columns.

    Parameters
    ----------
    name : str
        One of `names`.

    Examples
    --------
    >>> list(bb.datasets.table("nile").columns)
    ['year', 'volume']
    """
    return pd.read_csv(path_of(name))


@overload
def load(name: SampleName) -> Sample: ...
@overload
def load(name: RecordsName) -> Records: ...
@overload
def load(name: str) -> Data: ...
def load(name: str) -> Data:
    """Return a shipped data set, ready to fit, with its covariates if it has any.

    Parameters
    ----------
    name : str
        One of `names`.

    Examples
    --------
    >>> bb.datasets.load("bearings")
    Sample of 23: 23 failed, 0 censored
    """
    entry, frame = _entry(name), table(name)
    if entry["records"]:
        return Records(frame[entry["time"]], kind=entry["records"], name=label_of(name))
    columns = {role: frame[columns] for role, columns in roles_of(name).items()}
    return Sample(**columns, name=label_of(name))


def credit(name: str) -> str:
    """Return what a shipped data set holds and whom to cite for it.

    Parameters
    ----------
    name : str
        One of `names`.

    Examples
    --------
    >>> bb.datasets.credit("aarset")
    'Times to failure of 50 devices. Aarset (1987).'
    """
    entry = _entry(name)
    return f"{entry['description']}. {entry['source']}."
