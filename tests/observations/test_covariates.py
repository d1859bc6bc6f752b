import pickle
from io import StringIO

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import bayesburr as bb
from bayesburr.observations import joining
from bayesburr.observations.ties import with_exact_values

X = {"x": [10, 20, 30]}


@pytest.mark.parametrize(
    "table", [X, pd.DataFrame(X, [7, 8, 9]), pl.DataFrame(X), pd.Series(X["x"], name="x")]
)
def test_removed_units_share_their_rows_covariates(table):
    time, removed = [1, 2, 3], [2, 0, 1]
    for sample in (
        bb.Sample(time, removed=removed, covariates=table),
        bb.Sample.intervals(time, time, removed=removed, covariates=table),
        bb.Sample.progressive(time, removed, covariates=table),
    ):
        assert sample.covariates.equals(pd.DataFrame({"x": [10, 20, 30, 10, 30]}))
        assert_array_equal(sample.to_frame(covariates=True)["x"], 10 * sample.time)
        assert repr(sample).endswith("3 right-censored; covariate x")


def test_no_edit_reaches_a_sample():
    values = np.array([1.0, 2.0])
    table = pd.DataFrame({"x": values}, copy=False)
    samples = [bb.Sample([1, 2], covariates=each) for each in (table, {"x": values})]
    values[0] = table.loc[1, "x"] = 9
    for sample in samples:
        shown = sample.covariates
        shown.loc[0, "x"] = 9
        assert sample.covariates["x"].tolist() == [1, 2]


def test_one_value_for_every_row_and_names_that_clash():
    sample = bb.Sample([1, 2], covariates={"entry": "door"})
    assert (
        sample.to_frame(True)[["entry", "entry (covariate)"]].to_numpy().tolist()
        == [[0, "door"]] * 2
    )
    assert bb.Sample([1, 2]).covariates is bb.Sample([1, 2], covariates={}).covariates is None


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ({"x": [1]}, "1 rows for 3"),
        (pd.DataFrame(X, [2, 1, 0]), "time and covariates have different indexes"),
        ({"x": pd.Series(X["x"], [2, 1, 0])}, "time and covariate 'x' have different indexes"),
        (["x"], "Only bb.read takes the names"),
    ],
)
def test_covariates_that_do_not_match(covariates, message):
    with pytest.raises(bb.InputError, match=message):
        bb.Sample(pd.Series([1, 2, 3]), covariates=covariates)


def test_rounding_and_survivors_at_zero_keep_each_rows_place():
    time = np.r_[0, np.tile(np.arange(1, 7), 30), np.full(200, 6)]
    place = np.arange(len(time))
    plain = bb.Sample(
        time, event=(place > 0) & (place <= 180), resolution=1, covariates={"at": place}
    )
    sample = plain._in_settings(place)
    assert sample._rows.lower[-1] == 5.5  # the last cell was given up
    assert_array_equal(sample.covariates["at"], place)
    assert not plain._rows.setting.any()
    for each in (sample, bb.Sample._of(sample._given, resolution=1)):
        for rows in (each._given, each._recorded, each._rows):
            assert_array_equal(rows.setting, place)
        assert (np.abs(each._rows.time - time)[1:] <= 0.5).all()
    spaced = with_exact_values(sample)._rows
    assert (np.abs(spaced.time - time[spaced.setting.astype(int)]) <= 0.5).all()


def test_a_files_groups_join_under_its_columns_name():
    text = "t,volts,x,out\n5,100,1,0\n6,30,2,2\n7,100,3,0"
    groups = bb.read(
        StringIO(text), time="t", group="volts", covariates="x", removed="out", unit="h"
    )
    joined = joining.joined(pickle.loads(pickle.dumps(groups)))
    assert (joined.time.tolist(), joined.unit) == ([5, 7, 6, 6], "h")
    assert joined.covariates.to_dict("list") == {
        "x": [1, 3, 2, 2],
        "volts": ["100", "100", "30", "30"],
    }
    assert list(joined.covariates["volts"].cat.categories) == ["30", "100"]


def test_a_dict_joins_in_its_own_order():
    joined = joining.joined({2: [1, 2], 1: bb.Sample([3], weights=[0.5])})
    assert joined.covariates["group"].tolist() == [2, 2, 1]
    assert (list(joined.covariates["group"].cat.categories), joined.n) == ([2, 1], 2.5)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (bb.Sample([1], unit="days"), "different units"),
        (bb.Sample([1], resolution=1), "different resolutions"),
        (bb.Sample([1], covariates={"group": "x"}), "the covariate 'group'"),
        (bb.Records([1, 2]), "Group 'b': Records cannot"),
    ],
)
def test_samples_that_cannot_be_joined(other, message):
    with pytest.raises(bb.InputError, match=message):
        joining.joined({"a": bb.Sample([1], unit="hours"), "b": other})


@pytest.mark.parametrize("name", ["kidney", "tires"])
def test_shipped_covariates_change_no_plain_fit(name):
    sample = bb.datasets.load(name)
    assert sample.covariates.equals(bb.datasets.table(name)[sample.covariates.columns])
    bare = bb.Sample(sample.time, event=sample.event)
    assert bb.fit(sample, "weibull", "mle").params == bb.fit(bare, "weibull", "mle").params
