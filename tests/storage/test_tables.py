import datetime as dt

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.storage import container

TABLE = pd.DataFrame(
    {
        "oven/°C": [0.123456789, np.nan, np.inf, 4],
        "row": [2**62 + 1, 2, 3, 4],
        "flag": [True, False, True, True],
        "text": ["é", None, "1", "é"],
        "objects": pd.Series(["b", np.nan, "a", "b"], dtype=object),
        "string": pd.array(["b", None, "a", "b"], "string"),
        "whole": pd.array([2**62 + 1, None, 3, 4], "Int64"),
        "real": pd.array([0.5, None, 3, 4], "Float32"),
        "maybe": pd.array([True, None, False, True], "boolean"),
        "grade": pd.Categorical(["lo", "hi", None, "lo"], ["lo", "mid", "hi"], ordered=True),
        "dose": pd.Categorical([2, 1, 2, 1], [2, 1]),
        "when": pd.to_datetime(["2020-01-01", None, "2021-01-01", "2020-01-01"], utc=True),
        "day": [dt.date(2020, 1, 1), np.nan, dt.date(2020, 1, 2), dt.date(2020, 1, 1)],
        "span": pd.to_timedelta([1, None, 2, 3], "D"),
        "empty": pd.Series([np.nan] * 4, dtype=object),
    }
)


def test_covariates_come_back_whole(tmp_path):
    sample = bb.Sample([0, 2, 3, 7], event=[0, 1, 1, 1], resolution=1, covariates=TABLE)
    bb.fit(sample, "weibull", "mle").save(path := tmp_path / "fit.nc")
    assert_frame_equal(bb.load(path).data.covariates, TABLE, check_exact=True)
    assert "0.123456789" not in str(container.read(path)[0])


def test_each_pooled_sample_keeps_its_own(tmp_path):
    times = np.random.default_rng(0).weibull(2, (3, 4))
    tables = [TABLE[["text"]], None, TABLE[["dose", "row"]]]
    samples = [bb.Sample(t, covariates=table) for t, table in zip(times, tables, strict=True)]
    with silenced():
        bb.fit(samples, "burrx", "eb", fixed={"lam": 1}).save(path := tmp_path / "fit.nc")
    first, second, third = (fit.data.covariates for fit in bb.load(path).values())
    assert_frame_equal(first, tables[0])
    assert_frame_equal(third, tables[2])
    assert second is None
