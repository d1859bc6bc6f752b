import io
import warnings
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import bayesburr as bb
from bayesburr.common import limits

TIMES, FAILED = [12.5, 1030.25, 7.0, 44.125], [True, False, True, True]
PLAIN = "time,event\n12.5,1\n1030.25,0\n7,1\n44.125,1\n"
EUROPEAN = "time;event\n12,5;1\n1.030,25;0\n7;1\n44,125;1\n"


def read(content, **options):
    return bb.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


ROWS = [["time", "event"], *map(list, zip(TIMES, FAILED, strict=True))]
TABLES = {
    "plain": PLAIN,
    **{e: PLAIN.encode(e) for e in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]},
    "code page": ("Prüfung à 20 °C\n" + PLAIN).encode("cp1252"),
    "windows": PLAIN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "stray spaces": PLAIN.replace(",", " , ").replace("\n", " \n "),
    "letter case": PLAIN.upper(),
    "decimal commas": EUROPEAN,
    "spaced thousands": EUROPEAN.replace(".", "\u00a0"),
    "quoted thousands": PLAIN.replace("1030.25", '"1,030.25"'),
    "stated separator": "sep=;\n" + EUROPEAN,
    "titles": "Pump trial, 2024\nRig,7\n\n" + PLAIN,
    "empty rows": "\n,\n" + PLAIN.replace("\n", "\n,\n\n"),
    "trailing commas": PLAIN.replace("\n", ",,\n"),
    "R's row names": '"time" "event"\n"1" 12.5 T\n"2" 1030.25 F\n"3" 7 T\n"4" 44.125 T\n',
    "notes": 'time,event,note\n12.5,1,"a, b\nc"\n1030.25,0,\n7,1,3" pipe\n44.125,1\n',
    **{
        f"{yes}/{no}": PLAIN.replace(",1\n", f",{yes}\n").replace(",0\n", f",{no}\n")
        for yes, no in [("TRUE", "False"), ("yes", "no"), ("Failed", "censored"), ("F", "S")]
    },
    "workbook": workbook([["Pump trial"], [], *ROWS]),
    "workbook of text": workbook([[str(cell) for cell in row] for row in ROWS], [["Notes"]]),
}


@pytest.mark.parametrize("content", TABLES.values(), ids=TABLES)
def test_every_form_of_a_table_gives_one_sample(content):
    sample = read(content, time="time", event="event")
    assert (list(sample.time), list(sample.event)) == (TIMES, FAILED)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.5, 1.2, 3.1,\n4.7, 0.2", [0.5, 1.2, 3.1, 4.7, 0.2]),
        ("0.5, 1.2, 3.1,\n4.7, 0.2, 9.", [0.5, 1.2, 3.1, 4.7, 0.2, 9]),
        ("0.5, 1.2, 3.1\n4.7, 5.2, 9\n", [0.5, 1.2, 3.1, 4.7, 5.2, 9]),
        ("5 1 3 8\n2 9", [5, 1, 3, 8, 2, 9]),
        ("Failure times (2 rigs):\n5, 1, 3,\n2, 9", [5, 1, 3, 2, 9]),
        ("x <- c(5, 1L,\n  3)\n", [5, 1, 3]),
        (" [1] 0.50 1.25\n [3] 3.00 0.10\n", [0.5, 1.25, 3, 0.1]),
        ("[0.5, 2e3]", [0.5, 2000]),
        ("time;\n1,5;\n2,5;\n", [1.5, 2.5]),
        ("1,5 2,5 3,25\n4,5 0,5", [1.5, 2.5, 3.25, 4.5, 0.5]),
        ("5, 1, 3,\n2, 9, 4,\n", [5, 1, 3, 2, 9, 4]),
        ("Lives of pumps\n5, 1, 3\n2, 9, 4\n7 and 8.", [5, 1, 3, 2, 9, 4, 7, 8]),
        ("array([1.5, 2.5,\n 3.5])", [1.5, 2.5, 3.5]),
        (",time\n0,12.5\n1,15\n2,9", [12.5, 15, 9]),
        ("100 200 300", [100, 200, 300]),
        ("0,5; 1,25; 3", [0.5, 1.25, 3]),
        ("3.5\n\n1.25\n", [3.5, 1.25]),
        ("1.234\n2.500\n", [1.234, 2.5]),
        ("Time to failure\n3,5\n1,25\n", [3.5, 1.25]),
        ("3,5\n7\n1,25\n", [3.5, 7, 1.25]),
        ("cycles\n1,234,567\n980,000\n", [1234567, 980000]),
        ("life\n1 234\n980\n", [1234, 980]),
        ("unit,life\nA,3\nB,5\n", [3, 5]),
        ("Trial of 2024\n\nlife\n3\n5\n8\n", [3, 5, 8]),
    ],
)
def test_lists_and_single_columns_need_no_options(text, values):
    assert list(read(text).time) == values


@pytest.mark.parametrize(
    ("content", "options", "message", "remedy", "values"),
    [
        ("t\n1,234\n2,500\n", {}, "Row 2.*'1,234'.*decimal=", {"decimal": "."}, [1234, 2500]),
        ("t\n1,234\n2,500\n", {}, "decimal=", {"decimal": ","}, [1.234, 2.5]),
        ("t\n980\n1.250\n", {}, "Row 3.*decimal=", {"decimal": ","}, [980, 1250]),
        ("u;t\na;1.234\nb;2.5e0\nc;x\n", {}, "Row 4.*'x'.*skip=", {"skip": 4}, [1.234, 2.5]),
        ("u;t\na;1.234\nb;2.345\n", {}, "decimal=", {"decimal": "."}, [1.234, 2.345]),
        ("3,5\n1,25\n", {}, "Several columns.*decimal=", {"decimal": ","}, [3.5, 1.25]),
        ("1,234.5\n2,345.5", {}, "decimal=", {"decimal": "."}, [1234.5, 2345.5]),
        ("12, 15,17, 20", {}, "sep=','", {"sep": ","}, [12, 15, 17, 20]),
        ("5 1 3\n2 9 4\n", {}, "layout='list'", {"layout": "list"}, [5, 1, 3, 2, 9, 4]),
        ("a,b\n1,2\n3,4\n", {}, r"\['a', 'b'\].*time=", {"time": "B", "ignore": "a"}, [2, 4]),
        ("5,1\n7,0\n", {}, "time=", {"time": "A", "event": "B"}, [5, 7]),
        (PLAIN, {}, "event='event'.*censored=", {"event": False}, TIMES),
        ("t,x\n5,F\n7,S\n", {"time": "t"}, "which units failed", {"event": "x"}, [5, 7]),
        ("u,t\na,5\nb,7\nTotal,12\n", {}, "Row 4.*skip=4", {"skip": 4}, [5, 7]),
        ("t,u\nspan,name\n5,a\n7,b\n", {}, "Row 2.*'span'", {"skip": [2]}, [5, 7]),
        (workbook([[1.5]], [[2.5]]), {}, "sheet=", {"sheet": "sheet2"}, [2.5]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    content, options, message, remedy, values
):
    with pytest.raises(bb.InputError, match=message):
        read(content, **options)
    assert list(read(content, **options, **remedy).time) == values


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("time\n", {}, "No numbers"),
        ("Title\n\nt\n4\n\n0\n", {}, "Row 6: time is zero"),
        ("t\nNA\n4\n5\n", {}, "Row 2.*drop_missing"),
        ('t\n4\n""\n5\n', {}, "Row 3.*drop_missing"),
        ("t\n#DIV/0!\n4\n5\n", {}, "Row 2.*not a number"),
        ("t\n12x\n4\n5\n", {}, "Row 2.*not a number"),
        ("t\n4\n5\nt\n6\n", {"time": "t"}, "Row 4.*not a number"),
        ("1, 2, x, 4, 5,\n6, 7", {}, "Row 1.*'x'"),
        ("1, 2,, 4, 5", {}, "missing"),
        ("t\n1.5\n2,25\n3.5\n", {}, "Row 3"),
        ("t,e\n1,5,1\n2,5,0\n7,1\n", {"time": "t", "event": "e"}, "Row 2 has more cells"),
        ('t,n\n1,"a\n2,b\n3,c"\n4,d\n', {"time": "t"}, "Row 2: a quotation mark"),
        ("t,e\n5+,1\n6,0\n", {"event": "e"}, "Row 2.*flag says failed"),
        ("t,e\n5,2\n6,1\n", {"time": "t", "event": "e"}, "Row 2.*failure_code="),
        ("t,T\n5,2\n", {"time": " t"}, "Several columns are called"),
        (PLAIN, {"time": "tme"}, "Did you mean 'time'"),
        (workbook([["t"], [1], ["#DIV/0!"]]), {}, "Row 3.*DIV"),
        (workbook(ROWS)[:900], {}, "not a whole xlsx"),
        (b"\xd0\xcf\x11\xe0 old", {}, "xls"),
        (bytes(range(256)), {}, "not text"),
    ],
)
def test_faults_are_named(content, options, message):
    with pytest.raises(bb.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "message", "n"),
    [
        ("u,t\na,5\nb,\nc,7\n", {"drop_missing": True}, "1 rows.*left out: 3", 2),
        ("t,x\n5,1\n7,0\n", {"time": "t"}, "'x' may hold flags", 2),
        ("t,qty\n5,3\n7,4\n", {"time": "t"}, "counts='qty'", 2),
        ("t,censored\n5,1\n7,0\n", {"event": "censored"}, "read as failed", 2),
        ("t,result\n5,Fail\n7,Pass\n", {}, "'result' may hold flags", 2),
        ("t,remarks\n5,\n7,still running\n", {}, "'remarks' may hold flags", 2),
        ("t,suspensions\n5,12\n7,31\n", {"time": "t"}, "removed='suspensions'", 2),
        ("t,out\n5,\n7,yes\n", {"censored": "out", "drop_missing": True}, "blank|left out", 1),
        ("5 1 3 8\n2 9 4 6\n", {}, "read as one list", 8),
        ("life\nunknown\n5\n", {}, "read as the header", 1),
        (workbook([["t"], [1], ["=A2*2"]]), {}, "never been calculated", 1),
    ],
)
def test_nothing_is_passed_over_in_silence(content, options, message, n):
    with pytest.warns(bb.BayesBurrWarning, match=message):
        assert read(content, **options).n == n


def test_the_direction_of_a_flag():
    assert list(read("t,c\n5,1\n7,0\n", censored="c").event) == [False, True]
    assert list(read("t,c\n5,failed\n7,censored\n", censored="c").event) == [True, False]
    assert list(read("5, 7+, 9 , 11+").event) == [True, False, True, False]
    assert list(bb.Sample([5, 7], censored=["yes", "no"]).event) == [False, True]


def test_intervals_windows_counts_and_groups():
    text = "Lo,Hi,In,Out,N,Site\n,2,,,3,a\n2,4,1,9,1,b\n5,,,,2,a\n"
    roles = dict(lower="lo", upper="hi", entry="in", cutoff="out", counts="n")
    groups = read(text, group="site", **roles)
    assert list(groups) == ["a", "b"]
    assert_array_equal(groups["a"].to_frame(), [[0, 2, 0, np.inf, 3], [5, np.inf, 0, np.inf, 2]])
    assert_array_equal(groups["b"].to_frame(), [[2, 4, 1, 9, 1]])


@pytest.mark.parametrize(
    ("name", "page"), [("Время", "cp1251"), ("寿命", "cp932"), ("Čas", "cp1250")]
)
def test_a_column_is_found_in_any_code_page(name, page):
    assert list(read(f"id;{name}\n3;1,5\n4;2\n".encode(page), time=name).time) == [1.5, 2]


def test_paths_and_standard_input(tmp_path, monkeypatch):
    (tmp_path / "a b.txt").write_text("1 2 3")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("1 2 3".encode("utf-16"))))
    assert bb.read(tmp_path / "a b.txt").n == bb.read("-").n == 3
    for path in (tmp_path, tmp_path / "none.csv"):
        with pytest.raises(bb.InputError, match="Cannot read"):
            bb.read(path)


def test_limits_are_checked_before_memory_is_taken(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(bb.InputError, match=r"size in bytes.*above the limit"):
        bb.read(tmp_path / "huge.csv")

    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    monkeypatch.setattr(limits, "ROWS", 10)
    monkeypatch.setattr(limits, "CELLS", 20)
    for content, message in [
        (packed.getvalue(), "unpacked size"),
        ("1\n" * 11, "rows"),
        ("a,b,c,d,e\n" + "1,2,3,4,5\n" * 4, "cells"),
    ]:
        with pytest.raises(bb.InputError, match=f"{message}.*above the limit"):
            read(content)


def test_columns_of_pandas_and_polars_and_timedeltas():
    spans = [timedelta(hours=36), timedelta(days=2)]
    for frame in (pd.DataFrame, pl.DataFrame):
        table = frame({"t": [1.5, 2], "span": spans, "e": ["F", "S"], "b": [True, False]})
        for time, event in [("t", "e"), ("span", "b")]:
            sample = bb.Sample(table[time], event=table[event])
            assert (list(sample.time), list(sample.event)) == ([1.5, 2], [True, False])
        assert list(bb.Records(table["span"], unit="hours").values) == [36, 48]
    assert "in days" in repr(bb.Sample(spans))
    assert list(bb.Sample.intervals(spans, [None, spans[1]]).event) == [False, True]
    with pytest.raises(bb.InputError, match="unit="):
        bb.Sample(spans, entry=[1, 1])
    with pytest.raises(bb.InputError, match=r"Row 2.*missing"):
        bb.Sample(pl.Series([1.0, None]))
    with pytest.raises(bb.InputError, match="Expected a number"):
        bb.distribution("exponential", scale=1).sf(np.timedelta64(1, "D"))


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(st.integers(1, 10**8), st.booleans()), min_size=2, max_size=9),
    places=st.integers(0, 4),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]),
    sep=st.sampled_from(",;\t|"),
    flags=st.booleans(),
    title=st.sampled_from(["", "Trial 7\n", "Pumps, rig 2; 2024\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_written_table_is_read_rightly_or_found_ambiguous(
    rows, places, marks, sep, flags, title, encoding
):
    def cell(value):
        text = f"{value:,.{places}f}".translate(str.maketrans({".": marks[0], ",": marks[1]}))
        return f'"{text}"' if sep in text else text

    times = [whole / 10**places for whole, _ in rows]
    lines = [["Durée", "état"]] + [
        [cell(t), str(int(e))] for t, (_, e) in zip(times, rows, strict=True)
    ]
    content = (title + "\n".join(sep.join(line[: 1 + flags]) for line in lines)).encode(encoding)
    options = {"time": "durée", "event": "état" if flags else None}
    try:
        found = read(content, **options).time
    except bb.InputError as error:
        assert "decimal=" in str(error)  # noqa: PT017
        found = read(content, decimal=marks[0], **options).time
    # Unless a value such as 980 stands beside it, nothing says that 1.234 is not a decimal.
    if not (marks[1] == "." and places == 0 and not any(100 <= t < 1000 for t in times)):
        assert list(found) == times


@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(st.one_of(st.text('0129.,;\t "\n+-eAt[]()c', max_size=40).map(str.encode), st.binary()))
def test_any_bytes_give_a_sample_or_our_own_error(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bb.BayesBurrWarning)
        for options in ({}, {"time": "A"}, {"layout": "list"}):
            try:
                sample = read(content, **options)
            except bb.InputError:
                continue
            assert (sample.time > 0).all()


def test_a_sheet_by_its_place_and_advice_on_blank_flags_and_durations():
    assert read(workbook([["t"], [1], [2]]), sheet=1).n == 2
    with pytest.raises(bb.InputError, match="If blank means no"):
        read("t,out\n5,\n7,yes\n", censored="out")
    with pytest.raises(bb.InputError, match="Dates and durations"):
        read("t,e\n5,1\n30:00:00,0\n", time="t", event="e")
