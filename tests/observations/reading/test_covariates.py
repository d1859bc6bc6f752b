from io import BytesIO, StringIO

import pandas as pd
import pytest

import bayesburr as bb


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column.astype(object)]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("40|60|80", [40, 60, 80]),
        ("1.040,5|-0,25|NA", [1040.5, -0.25, None]),
        ("a||NA", ["a", None, None]),
        ("None|Low|High", ["None", "Low", "High"]),
        ("e\u0301|\u00e9|a", ["\u00e9", "\u00e9", "a"]),
        ("+|-|+", ["+", "-", "+"]),
        ("TRUE|FALSE|NA", [True, False, None]),
        ("007|7|12", ["007", "7", "12"]),
        ("1|2|3A", ["1", "2", "3A"]),
    ],
)
def test_kinds_of_cell(written, expected):
    text = "X;Hours\n" + "\n".join(f"{x};{t}" for t, x in enumerate(written.split("|"), 5))
    sample = bb.read(StringIO(text), covariates="x")
    assert sample.time.tolist() == [5, 6, 7]
    assert repr(cells(sample.covariates["x"])) == repr(expected)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t,lot,state\n5,a,1\n6+,b,0", {"time": "t"}),
        ("t,lot,state\n0-5,a,1\n5-9,b,0", {"time": "t"}),
        ("l u lot state\n1 2 a 1\n3 NA b 0", {"lower": "l", "upper": "u"}),
        (
            "s,e,lot,state\n2020-01-01,2020-02-01,a,1\n2020-01-01,2020-03-01,b,0",
            {"start": "s", "end": "e"},
        ),
    ],
)
def test_every_kind_of_time_and_no_word_of_unused_columns(text, options):
    sample = bb.read(StringIO(text), covariates=iter(["lot", "state"]), **options)
    assert sample.covariates.to_dict("list") == {"lot": ["a", "b"], "state": [1, 0]}


def test_a_workbook():
    table = pd.DataFrame({"°C": [40.5, None, 80], "lot": ["a", 2, "b"], "on": [True, False, True]})
    table.assign(t=[5, 6, 7]).to_excel(book := BytesIO(), index=False)
    found = bb.read(BytesIO(book.getvalue()), covariates=table.columns).covariates
    assert [cells(found[name]) for name in table] == [
        [40.5, None, 80],
        ["a", "2", "b"],
        [True, False, True],
    ]


def test_rows_that_are_left_out_take_their_covariates():
    with pytest.warns(bb.BayesBurrWarning, match="1 rows with missing"):
        sample = bb.read(StringIO("t,x\n5,1\n,2\n7,"), time="t", covariates="x", drop_missing=True)
    assert cells(sample.covariates["x"]) == [1, None]


def test_labels_that_nearly_agree():
    with pytest.warns(bb.BayesBurrWarning, match="labels in 'sex' differ only in letter case"):
        bb.read(StringIO("t,sex\n5,male\n6,Male"), covariates="sex")


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ("lode", "Did you mean 'load'"),
        ("t", "two roles"),
        ({"load": [1, 2, 3]}, "names columns"),
        ("load", "Row 4: column 'load' is '2,5x', though most"),
    ],
)
def test_mistakes(covariates, message):
    with pytest.raises(bb.InputError, match=message):
        bb.read(StringIO("t;load\n5;1,5\n6;3,5\n7;2,5x"), time="t", covariates=covariates)
