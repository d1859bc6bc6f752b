"""Whatever `save` accepts, `load` returns equal."""

import datetime as dt
import enum
import os
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil import tz
from hypothesis import given, settings
from hypothesis import strategies as st

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.storage import labels, zones
from tests.storage import kinds

NAMES = ["Europe/London", "America/Argentina/Buenos_Aires", "Australia/Lord_Howe", "Etc/GMT+5"]


def suits_pandas(zone):
    """Old releases of pandas cannot use the zones of new releases of dateutil."""
    try:
        return bool(pd.Timestamp("2020-06-01", tz=zone))
    except AttributeError:
        return False


ZONES = [None, dt.UTC, dt.timezone(-dt.timedelta(hours=3.5)), tz.UTC, tz.tzoffset("x", 3600)]
ZONES += [*NAMES, *map(ZoneInfo, NAMES), *filter(suits_pandas, map(tz.gettz, NAMES))]
repeatable = settings(max_examples=60, deadline=None, derandomize=True, database=None)

units, whole = st.sampled_from(["s", "ms", "us", "ns"]), st.integers(0, 2 * 10**9)
stamps = st.builds(
    lambda seconds, nanos, unit, zone: (
        pd.Timestamp(seconds * 10**9 + nanos, tz="UTC").as_unit(unit).tz_convert(zone)
    ),
    whole | st.just(1603589400),  # the hour that London had twice in 2020
    st.integers(0, 10**9 - 1),
    units,
    st.sampled_from(ZONES),
)
periods = st.builds(pd.Period, st.dates(dt.date(1900, 1, 1), dt.date(2200, 1, 1)).map(str),
                    st.sampled_from(["Y", "Y-SEP", "Q-MAR", "M", "W", "3D", "h"]))  # fmt: skip
spans = st.builds(lambda n, unit: pd.Timedelta(n + 1, unit).as_unit(unit), whole, units)
sides = st.sampled_from(["left", "right", "both", "neither"])
KINDS = [
    st.text(),
    st.integers(),
    st.floats(allow_nan=False),
    st.booleans(),
    st.binary(),
    st.dates(),
    st.times(),
    st.timedeltas(),
    st.decimals(allow_nan=False),
    st.fractions(),
    st.uuids(),
    st.frozensets(st.integers(), max_size=3),
    stamps,
    stamps.map(lambda stamp: stamp.to_pydatetime(warn=False)),
    periods,
    spans,
    st.builds(np.datetime64, st.integers(0, 9999), st.sampled_from(["M", "D", "ns"])),
    st.builds(np.timedelta64, st.integers(0, 9999), units),
    st.builds(np.float32, st.floats(0, 1)),
    st.builds(lambda low, side: pd.Interval(low, low + 2, side), whole | st.floats(0, 9), sides),
    st.builds(lambda low, span: pd.Interval(low, low + span), stamps, st.just(pd.Timedelta("1h"))),
]
any_label = st.recursive(
    st.one_of(st.none(), *KINDS), lambda part: st.tuples(part, part), max_leaves=3
)
three = st.lists(st.integers(0, 2), min_size=3, max_size=3)
dates = st.builds(
    lambda start, step: pd.date_range(start, periods=4, freq=step, unit=start.unit),
    stamps,
    st.sampled_from(["30min", "3000h"]),
)
flat_indexes = st.one_of(
    *(st.lists(kind, min_size=3, max_size=3).map(pd.Index) for kind in KINDS[:7]),
    st.tuples(*[any_label] * 3).map(lambda x: pd.Index(x, object, tupleize_cols=False)),
    dates.map(lambda index: index[:3]),
    st.builds(pd.IntervalIndex.from_breaks, dates | st.just([0, 1.5, 2, 7]), sides),
    periods.map(lambda start: pd.period_range(start, periods=3)),
    spans.map(lambda span: pd.Index([span, pd.NaT, 2 * span])),
    st.builds(pd.Index, three, st.sampled_from(["uint8", "float32", "Int64", "category"])),
    st.just(pd.CategoricalIndex(["b", None, "a"], ["c", "b", "a"], ordered=True)),
    st.just(pd.Index(["b", None, "a"], dtype="string")),
    st.just(pd.DatetimeIndex(["2020-01-01", None, "2021-01-01"], tz="Asia/Tokyo")),
)  # fmt: skip
named = st.builds(lambda index, name: index.set_names([name]), flat_indexes, any_label)
indexes = named | st.builds(
    lambda first, second: pd.MultiIndex.from_arrays([first, second], names=["date", 2]),
    dates.map(lambda index: index[:3]),
    three,
)


@pytest.fixture(scope="module")
def reloaded(tmp_path_factory):
    path = tmp_path_factory.mktemp("labels") / "fit.nc"
    return lambda result: result.save(path) or bb.load(path)


def pooled(*names):
    groups = dict(zip(names, [[1, 2, 4.5], [9, 20, 31, 70]], strict=True))
    return kinds.fit(groups, "lomax", "eb", fixed={"scale": 5}, draws=10)


def of_records(index):
    with silenced():  # about labels that fall
        records = bb.Records.from_series(pd.Series([1.0, 2.5, 4.0], index))
    return kinds.fit(records, "exponential", "mle")


def clock(label):
    """What equality overlooks: the type, and the time on the wall in summer and in winter."""
    if isinstance(label, tuple):
        return [clock(part) for part in label]
    if isinstance(label, dt.datetime) and label.tzinfo:
        summer, winter = (dt.datetime(2020, month, 1, tzinfo=dt.UTC) for month in (1, 7))
        return type(label), [t.astimezone(label.tzinfo).isoformat() for t in (summer, winter)]
    return float if isinstance(label, np.floating) else type(label)


@repeatable
@given(any_label)
def test_the_label_of_a_group_comes_back(reloaded, label):
    result = pooled(label, "the other group")
    loaded = reloaded(result)
    assert list(loaded.keys()) == [label, "the other group"]
    assert clock(next(iter(loaded))) == clock(label)
    assert loaded[label].params == result[label].params


@repeatable
@given(indexes)
def test_the_times_of_records_come_back(reloaded, index):
    times = reloaded(of_records(index)).data.times
    assert times.equals(index)
    assert (type(times), times.names) == (type(index), index.names)
    assert list(map(clock, times)) == list(map(clock, index))
    if index.dtype.kind != "M" and not isinstance(index, pd.IntervalIndex):
        assert times.dtype == index.dtype


@pytest.mark.parametrize("zone", ZONES, ids=str)
def test_a_time_zone_comes_back(reloaded, zone):
    index = pd.date_range("2020-10-25", periods=3, freq="45min", tz="UTC").tz_convert(zone)
    times = reloaded(of_records(index)).data.times
    assert [t.isoformat() for t in times] == [t.isoformat() for t in index]
    assert times.equals(index)
    assert times.unit == index.unit


@pytest.mark.parametrize(
    ("label", "message"),
    [
        (enum.Enum("Lot", "A").A, "cannot hold the label"),
        (object(), "cannot hold the label"),
        (dt.datetime(2020, 1, 1, tzinfo=tz.tzstr("EST5EDT")), "no name"),
    ],
)
def test_a_label_that_would_not_come_back_is_refused(label, message, tmp_path):
    with pytest.raises(bb.InputError, match=message):
        pooled(label, "b").save(tmp_path / "fit.nc")
    assert not os.listdir(tmp_path)


def test_format_1_may_name_a_zone_of_dateutil():
    if not suits_pandas(tz.gettz("Asia/Tokyo")):
        pytest.skip("this pandas cannot use this dateutil")
    saved = {"kind": "dates", "values": ["2020-01-01T00:00:00+09:00"], "name": None}
    times = labels.decoded_index({**saved, "zone": "tzfile('/usr/share/zoneinfo/Asia/Tokyo')"})
    assert times[0].isoformat() == saved["values"][0]


@pytest.mark.parametrize("library", ["zoneinfo", "dateutil", "pytz"])
def test_a_zone_that_is_unknown_here_costs_no_result(library):
    with pytest.warns(bb.BayesBurrWarning, match="shown in UTC"):
        assert zones.decoded((library, "Mars/Olympus")) is dt.UTC


@pytest.mark.parametrize(("method", "name"), [("save", "fit.nc"), ("report", "fit.html")])
def test_a_read_only_file_is_left_alone(method, name, tmp_path):
    (path := tmp_path / name).write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(bb.InputError, match="read-only"):
        getattr(kinds.KINDS["mle"](), method)(path)
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"old")]
