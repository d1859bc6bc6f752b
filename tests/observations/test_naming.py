from io import StringIO

import pandas as pd
import pytest

import bayesburr as bb
from bayesburr.observations.naming import Measure

LIFE = pd.Series([3.0, 5, 9, 14], name="life (h)")


@pytest.mark.parametrize(
    ("name", "unit", "parts", "label"),
    [
        (None, None, (None, None), "value"),
        (None, "hours", ("time", "hours"), "time (hours)"),
        (None, "MPa", (None, "MPa"), "MPa"),
        ("Hours", None, (None, "hours"), "hours"),
        ("hours", "hours", (None, "hours"), "hours"),
        ("claim", None, ("claim", None), "claim"),
        ("claim", "$", ("claim", "$"), "claim ($)"),
        ("life (h)", None, ("life", "h"), "life (h)"),
        ("life [h]", "hours", ("life", "hours"), "life (hours)"),
        ("life (lot 2)", "km", ("life (lot 2)", "km"), "life (lot 2) (km)"),
    ],
)
def test_a_name_and_a_unit_make_one_label(name, unit, parts, label):
    measure = Measure.of(bb.Sample([1, 2], name=name, unit=unit))
    assert (measure, measure.label()) == (parts, label)


def test_every_way_in_keeps_the_name():
    text = "life (h),lot\n3,a\n5,b\n9,a\n"
    made = [
        bb.Sample(LIFE),
        bb.Sample(LIFE.to_frame()),
        bb.Sample.progressive(LIFE, [0, 1, 0, 2]),
        bb.Sample.intervals(LIFE.rename("life from (h)"), (LIFE + 1).rename("life to (h)")),
        bb.Records(LIFE),
        bb.Records.from_series(LIFE).without_times(),
        bb.Records.from_series(bb.Sample(LIFE)),
        bb.read(StringIO(text), time="LIFE (H)", ignore=True),
        bb.read(StringIO(text), group="lot")["b"],
        bb.fit({"a": LIFE, "b": 2 * LIFE}, "weibull", "mle", formula="group").data,
    ]
    assert [each.name for each in made] == ["life (h)"] * len(made)
    assert all(each.unit is None for each in made)


def test_data_without_a_header_have_no_name():
    assert bb.read(StringIO("3\n5\n9")).name is None
    assert bb.read(StringIO("3, 5, 9")).name is None
    assert bb.read(StringIO("lower,upper\n1,2\n3,5"), lower="lower", upper="upper").name is None
    assert bb.Sample(pd.Series([1, 2], name=0)).name is None
    with pytest.raises(bb.InputError, match="name must be text"):
        bb.Sample([1, 2], name=3)


def test_shipped_data_are_named():
    assert all(bb.datasets.load(name).name for name in bb.datasets.names())
    assert Measure.of(bb.datasets.load("automotive")) == ("distance", "miles")


@pytest.mark.parametrize("kind", [bb.Sample, bb.Records])
def test_a_name_is_saved(kind, tmp_path):
    bb.fit(kind(LIFE), "exponential", "mle").save(tmp_path / "fit.nc")
    assert bb.load(tmp_path / "fit.nc").data.name == "life (h)"
