from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from bayesburr import InputError
from bayesburr.formulas import Terms, as_table

WORDS = ["b", "a", "c", "a"]


def names(column):
    return Terms.learn("x", {"x": column}, np.ones(4))[0].names


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        *((pd.Series(WORDS, dtype=kind), ("x[b]", "x[c]")) for kind in (object, "string")),
        (np.array(WORDS), ("x[b]", "x[c]")),
        (pd.Categorical(WORDS, ["z", "c", "b", "a"]), ("x[b]", "x[a]")),
        (pl.Series(WORDS, dtype=pl.Enum(["z", "c", "b", "a"])), ("x[b]", "x[a]")),
        (pl.Series(WORDS, dtype=pl.Categorical), ("x[b]", "x[c]")),
        (pd.cut([1, 2, 3, 4], [0, 2, 4]), ("x[(2, 4]]",)),
        (pd.Categorical([3, 1, 3, 1]), ("x[3]",)),
        (pd.array([True, False, True, True]), ("x[True]",)),
        (pd.array([1, 2, 3, 5], "Int64"), ("x",)),
        (pd.Series([1, 2.5, 3, 5], dtype=object), ("x",)),
        ([Decimal(each) for each in "1235"], ("x",)),
    ],
)
def test_kinds_of_column(column, expected):
    assert names(column) == expected


@pytest.mark.parametrize(
    "column",
    [
        [1, None, 2, 3],
        ["a", " ", "b", "a"],
        [True, None, False, True],
        pd.Series([1, pd.NA, 2, 3], dtype=object),
        pd.array([1, None, 2, 3], "Int64"),
        pd.array(["a", None, "b", "a"], "string"),
        pd.Categorical(["a", None, "b", "a"]),
        pl.Series([1, None, 2, 3]),
        pl.Series([True, None, False, True]),
        np.ma.masked_equal([1.0, 9, 2, 3], 9),
    ],
)
def test_gaps(column):
    with pytest.raises(InputError, match=r"Row 2 \(index 1\): x is missing"):
        names(column)


def test_polars_needs_no_pyarrow(monkeypatch):
    monkeypatch.setattr(pl.DataFrame, "to_pandas", None)
    monkeypatch.setattr(pl.Series, "to_arrow", None)
    columns = {"n": [1, 2], "x": [0.5, 1.5], "s": ["a", "b"], "b": [True, False]}
    assert as_table(pl.DataFrame(columns)).to_dict("list") == columns


def test_the_given_table_is_left_alone():
    given = pd.DataFrame({0: pd.Series([1, 2], [5, 3], object)})
    table = as_table(given)
    assert (list(table.index), list(table.columns), table["0"].dtype) == ([0, 1], ["0"], np.int64)
    assert (list(given.index), list(given.columns), given[0].dtype) == ([5, 3], [0], object)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones((3, 2)), "need names"),
        (pd.Series([1, 2]), "need names"),
        ({"a": [1, 2], "b": [1, 2, 3]}, "'a' has 2, 'b' has 3"),
        ({"a": np.ones((2, 2))}, "one column"),
        ({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], [1, 0])}, "different indexes"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "Two covariates"),
    ],
)
def test_what_is_not_a_table(given, message):
    with pytest.raises(InputError, match=message):
        as_table(given)
