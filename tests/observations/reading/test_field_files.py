"""Life data as the field keeps them: qualifiers, statuses, removals, shares and dates."""

import io
import re
import warnings
from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bayesburr as bb
from bayesburr.cli import main
from tests.observations.reading.test_reading import read, workbook

INF = np.inf


def ends(sample):
    return sample.to_frame()[["lower", "upper"]].to_numpy().tolist()


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def warned(content, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sample = read(content, **options)
    return sample, [str(each.message) for each in caught]


NOTES = "# Gauge 1 notes\n"
GAUGE = "site\tpeak_tm\tpeak_va\tgage_ht\n{}A\t\t8100\t11.2\nA\t\t950\t4.5\nA\t\t12000\t14.1\n"


@pytest.mark.parametrize(
    "text",
    [
        NOTES * 5 + GAUGE.format(""),
        NOTES * 400 + GAUGE.format("5s\t6s\t8s\t8s\n"),
        NOTES.replace("#", "%") * 30 + GAUGE.format(""),
        GAUGE.format("\t\t-\t-\n"),
        GAUGE.format("\thh:mm\tcfs\t(ft)\n") + NOTES,
        "# it's 3\" wide\n" + GAUGE.format(NOTES).replace("\t", ","),
        "# gage_ht peak_va\n11.2 8100\n4.5 950\n14.1 12000\n",
        "#,peak_va\n#1,8100\n#2,950\n#3,12000\n",
        "Trial 7\n#\tpeak_va\n#1\t8100\n#2\t950\n#3\t12000\n",
        "```csv\nsite,peak_va\na,8100\nb,950\nc,12000\n```\n",
        "#peak_va,gage_ht\n8100,11.2\n950,4.5\n12000,14.1\n",
        "# 3 peaks, 1 gauge\npeak_va\n8100\n# 1 missed\n950\n12000\n",
        "| site | peak_va |\n|---|---|\n| a | 8100 |\n| b | 950 |\n| c | 12000 |\n",
    ],
)
def test_comments_and_rows_of_widths_or_units_are_no_data(text):
    assert list(read(text, time="peak_va").time) == [8100, 950, 12000]


def test_a_comment_that_fits_the_table_is_not_passed_over():
    with pytest.warns(bb.BayesBurrWarning, match=r"Row 3 starts with #.*skip=\[3\]"):
        assert read(text := "u,t\na,5\n#b,7\nc,9\nd,4\n").n == 4
    assert read(text, skip=[3]).n == 3


@pytest.mark.parametrize(
    "text",
    [
        '"t"\t"e"\n"3"\t50\t"F"\n"7"\t70\t"S"\n"12"\t20\t"F"\n',
        '"t";"e"\n"3";50;"F"\n"7";70;"S"\n"12";20;"F"\n',
        '"t","e"\n"a",50,1\n"b",70,0\n"c",20,1\n',
        '"t"\t"e"\t"x"\n"3"\t50\t1\t\n"7"\t70\t0\t\n"12"\t20\t1\t\n',
        '"","t","e"\n"3",50,1\n"7",70,0\n"12",20,1\n',
        "   t e\n1 50 1\n2 70 0\n3 20 1\n",
        'Trial 7\n"t", "e"\n"50", "1"\n"70", "0"\n"20", "1"\n',
        "t (h) e\n50 1\n70 0\n20 1\n",
    ],
)
def test_names_stand_over_their_own_columns(text):
    assert ends(read(text, time="t", event="e")) == [[50, 50], [70, INF], [20, 20]]
    assert list(read(text, event="e").time) == [50, 70, 20]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t\te\n3\t50\tF\n7\t70\tS\n12\t20\tF\n", "row's name or a value"),
        ("t\te\n1\t50\tF\n2\t70\t\n3\t20\t\n", "row's name or a value"),
        ("t\nS\n5\n7\n", "Row 2.*not a number"),
        ("u t x\na 5 1.5\nb 2.5\nc 7 3.5\n", "Row 3 has 2 cells where others have 3"),
        ("unit no t load\n1 50 2.5\n2 70 3.5\n", "4 words for 3 columns"),
        ("t\n1 500\n2 700\n3 100\n", "sep='space'.*decimal="),
    ],
)
def test_a_guess_that_does_not_fit_every_row_stops_the_reading(text, message):
    with pytest.raises(bb.InputError, match=message):
        read(text, time="t")


def test_what_settles_such_a_guess():
    assert list(read("t\n1 500\n2 700\n3 100\n", time="t", sep="space").time) == [500, 700, 100]
    assert list(read("t\n1 500\n2 700\n3 100\n", time="t", decimal=".").time) == [1500, 2700, 3100]
    assert list(read("t note\n5\n7 cracked\n9 corroded\n", time="t").time) == [5, 7, 9]


@pytest.mark.parametrize(
    "rows",
    [
        "0,100,F,4 / 100,200,F,9 / 200,300,F,11 / 300,300,S,24",
        "0,100,Left,4 / 100,200,Interval,9 / 200,300,Interval,11 / 300,300,Right,24",
        "100,100,Left censored,4 / 100,200,Interval,9 / 200,300,Interval,11 / ,300,Right,24",
        "0,100,1,4 / 100,200,1,9 / 200,300,1,11 / 300,300,0,24",
        "0,100,F,4 / 100,200,F,9 / 200,300,F,11 / 200,300,S,24",
    ],
)
def test_intervals_with_a_status(rows):
    text = lines(f"Lower,Upper,Status,Count / {rows}")
    roles = dict(lower="Lower", upper="Upper", counts="Count")
    sample = read(text, event="Status", **roles)
    assert ends(sample) == [[0, 100], [100, 200], [200, 300], [300, INF]]
    assert_allclose(
        list(bb.fit(sample, "weibull", "mle").params.values()), [1.90475, 363.932], 1e-5
    )
    with pytest.raises((bb.InputError, bb.BayesBurrWarning), match="event='Status'"):
        read(text, **roles)


def test_a_status_and_ends_that_disagree():
    roles = dict(lower="a", upper="b")
    assert read("a,b,state\n0,5,F\n5,,S\n", **roles).n == 2  # they agree
    with pytest.raises(bb.InputError, match=r"Row 3.*failed, but has no upper end"):
        read("a,b,e\n0,5,F\n5,,F\n", event="e", **roles)
    with pytest.raises(bb.InputError, match=r"Row 2.*says left, but the ends are 2 and 5"):
        read("a,b,e\n2,5,left\n5,,right\n", event="e", **roles)
    with pytest.warns(bb.BayesBurrWarning, match="If they failed between their ends"):
        read("a,b,c\n0,5,yes\n7,7,no\n", censored="c", **roles)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("remark,value / <,0.5 / ,1.2 / ,3.4 / <,0.5 / >,8", {}),
        ("remark,value / <,0.5 / ,1.2 / ,3.4 / <,0.5 / >,8", {"censored": "remark"}),
        ("value;op / 0,5;< / 1,2;= / 3,4;E / 0,5;<= / 8;>", {"time": "value", "event": "op"}),
        ("value / <0.5 / 1.2 / 3.4 / < 0.5 / >8", {}),
        ("<0.5, 1.2, 3.4, \u22640.5, 8+", {}),
        ("v,c / <0.5,1 / 1.2,0 / 3.4,0 / <0.5,1 / >8,1", {"censored": "c"}),
        ("v,side / 0.5,left / 1.2,exact / 3.4,exact / 0.5,left / 8,right", {"event": "side"}),
        ("peak_va\tpeak_cd / 0.5\t4 / 1.2\t / 3.4\t2 / 0.5\t4,Bd / 8\t8", {"time": "peak_va"}),
    ],
)
def test_qualifiers(text, options):
    sample = read(lines(text), **options)
    assert ends(sample) == [[0, 0.5], [1.2, 1.2], [3.4, 3.4], [0, 0.5], [8, INF]]
    assert bb.fit(sample, "lognormal", "mle").params["sigma"] == pytest.approx(2.454, abs=5e-4)


def test_marks_between_two_columns_of_numbers_are_given_to_neither():
    text = lines("lead,flag,zinc / 0.5,<,7.5 / 1.2,,0.25 / 3.4,,9.5")
    sample, said = warned(text, time="lead")
    assert sample._rows.complete
    assert "censored='flag'" in said[0]


def test_progressive_removals():
    times = [0.19, 0.78, 0.96, 1.31, 2.78, 4.85, 6.50, 7.35]
    removed = [0, 0, 3, 0, 3, 0, 0, 5]
    text = pd.DataFrame({"minutes": times, "removed": removed}).to_csv(index=False)
    sample = read(text, time="minutes", removed="removed")
    assert_array_equal(sample.to_frame(), bb.Sample.progressive(times, removed).to_frame())
    assert bb.fit(sample, "weibull", "mle").params["scale"] == pytest.approx(9.23, abs=5e-3)
    with pytest.warns(bb.BayesBurrWarning, match="removed='removed'"):
        read(text, time="minutes")


def test_removals_in_a_life_table_and_in_groups():
    text = lines("a,b,d,w,lot / 0,1,3,2,x / 1,2,0,4,x / 0,1,1,,y / 1,2,2,5,y")
    found = read(text, lower="a", upper="b", counts="d", removed="w", group="lot", unit="years")
    assert ends(found["x"]) == [[0, 1], [1, 2], [1, INF], [2, INF]]
    assert [list(each.counts) for each in found.values()] == [[3, 0, 2, 4], [1, 2, 5]]
    assert found["y"].unit == "years"


BANDS = "0,10,6.5 / 10,25,15.2 / 25,50,24.1 / 50,100,30.4 / 100,200,18.3 / 200,,5.5"


def test_shares_in_bands():
    text, roles = lines(f"from,to,part / {BANDS}"), dict(lower="from", upper="to")
    sample = read(text, weights="part", **roles)
    fit = bb.fit(sample, "burr12", "mle")
    assert_allclose(list(fit.params.values()), [1.43484, 2.8777, 135.8], 2e-4)
    assert fit.estimate("gini") == pytest.approx(0.458, abs=5e-4)
    with pytest.raises(bb.InputError, match="weights="):
        read(text, counts="part", **roles)
    with pytest.warns(bb.BayesBurrWarning, match="sum to 1 or 100.*weights='part'"):
        read(text, **roles)
    cells = "b;p / <10;6,5% / 10-25;15,2% / 25 to 50;24,1 % / (50,100];30,4% / 100\u2013200;18,3%"
    written = read(lines(f"{cells} / 200+;5,5%"), time="b", weights="p")
    assert_array_equal(written.to_frame(), sample.to_frame())


@pytest.mark.parametrize("mark", ["*", ".", ".a", "NA", "", "\u2022"])
def test_open_ends(mark):
    text = lines(f"Start,End,Freq / {mark},100,4 / 100,300,20 / 300,{mark},24")
    sample = read(text, lower="start", upper="end", counts="freq")
    assert ends(sample) == [[0, 100], [100, 300], [300, INF]]
    assert ends(read("a,b\n-Inf,1\n1,Inf\n>2,\u221e\n", lower="a", upper="b"))[::2] == [
        [0, 1],
        [2, INF],
    ]
    with pytest.raises(bb.InputError, match=r"not a whole date.*lower= and upper="):
        read(text, start="start", end="end")


def test_status_codes():
    text = lines("time,status / 306,2 / 455,2 / 1010,1")
    for options in ({}, {"event": "status"}):
        with pytest.raises(bb.InputError, match="failure_code="):
            read(text, time="time", **options)
    assert list(read(text, time="time", event="status", failure_code=2).event) == [1, 1, 0]
    assert list(bb.Sample([1, 2, 3], event=[0.0, 1, 2], failure_code=[1, 2]).event) == [0, 1, 1]
    assert list(read("t,m\n5,Wear\n7,\n", event="m", failure_code="wear").event) == [1, 0]
    with pytest.raises(bb.InputError, match="No unit has the status '3'"):
        read(text, time="time", event="status", failure_code=3)
    with pytest.raises(bb.InputError, match=r"Row 5.*missing"):
        read(text + "70,NA\n", time="time", event="status", failure_code=2)


FLEET = "unit,installed,removed / a,{},{} / b,{}, / c,{},{}"
DAYS = [date(2020, 1, 1), date(2021, 3, 1), date(2020, 2, 1), date(2020, 3, 1), date(2022, 1, 15)]
DATED = dict(start="installed", end="removed", as_of="2022-02-01")


def fleet(form):
    return lines(FLEET.format(*(f'"{day.strftime(form)}"' for day in DAYS)))


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y"),
        *("%d%b%Y", "%d%b%y:00:00:00", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y", "%Y年%m月%d日"),
        *("%Y-%m-%dT00:00:00Z", "%Y-%m-%d 00:00+01:00", "%m/%d/%Y 12:00 AM"),
    ],
)
def test_dates_in_any_usual_spelling(form):
    sample = read(fleet(form), **DATED)
    assert (ends(sample), sample.unit) == ([[425, 425], [731, INF], [685, 685]], "days")


def test_dates_in_workbooks_and_data_frames_and_other_units():
    starts, stops = [DAYS[0], DAYS[2], DAYS[3]], [DAYS[1], None, DAYS[4]]
    book = workbook([["installed", "removed"], *zip(starts, stops, strict=True)])
    assert list(read(book, **DATED, unit="hours").time / 24) == [425, 731, 685]
    for column in (list, pl.Series, lambda days: pd.Series(pd.to_datetime(days))):
        sample = bb.Sample(start=column(starts), end=column(stops), as_of=datetime(2022, 2, 1))
        assert ends(sample) == [[425, 425], [731, INF], [685, 685]]
    zoned = bb.Sample(
        start=["2020-01-01 12:00+02:00"], end=["1 Jan 2020 1:30 pm UTC"], unit="hours"
    )
    assert list(zoned.time) == [3.5]
    today = pd.Timestamp("2024-01-01", tz="UTC")
    assert bb.Sample(start=["2020-01-01"], end=[None], as_of=today, unit="months").time[0] == 48
    flagged = bb.Sample(start="3rd März 2020", end=["2020-03-05", "2020-03-09"], event=["F", "S"])
    assert ends(flagged) == [[2, 2], [6, INF]]
    assert not bb.Sample(start=["2020-01-01"], end=["9999-12-31"], as_of="2020-01-03").event[0]


def test_where_day_and_month_could_be_either_reading_stops():
    text, roles = "a,b\n01/02/2020,01/03/2020\n", dict(start="a", end="b")
    with pytest.raises(bb.InputError, match=r"Row 2.*'01/02/2020'.*dayfirst=True"):
        read(text, **roles, as_of="25/12/2020")
    assert [read(text, **roles, dayfirst=first).time[0] for first in (True, False)] == [29, 1]
    with pytest.raises(bb.InputError, match=r"as_of is '01/02/2022'.*dayfirst"):
        read(fleet("%Y-%m-%d"), **DATED | {"as_of": "01/02/2022"})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (fleet("%Y-%m-%d"), {}, "start= and end="),
        (fleet("%Y-%m-%d"), {"time": "removed"}, "start= and end="),
        (fleet("%Y-%m-%d"), DATED | {"as_of": None}, "Row 3.*still running.*as_of="),
        (fleet("%Y-%m-%d"), DATED | {"as_of": "2022-01-01"}, "Row 4.*after as_of"),
        (fleet("%Y-%m"), DATED, "Row 2.*not a whole date"),
        ("a,b\n13/01/2020,01/14/2020\n", {"start": "a", "end": "b"}, "one order"),
        ("a,b\n2020-02-01,2020-01-01\n", {"start": "a", "end": "b"}, "after its end"),
        ("t,e\n5,1\n,0\n7,1\n", {"time": "t", "event": "e"}, "last seen"),
        ("t,e\n5,F\n0,F\n", {"time": "t", "event": "e"}, "marked <.*resolution="),
    ],
)
def test_no_refusal_advises_losing_the_survivors(text, options, message):
    with pytest.raises(bb.InputError, match=message) as caught:
        read(text, **options)
    assert not re.search(r"drop|skip=|bb\.", str(caught.value))


def test_no_follow_up():
    sample = read(lines("t,e / 0,0 / 0,0 / 3,1 / 5,1 / 8,1 / 12,0"), time="t", event="e")
    assert repr(sample) == "Sample of 6: 3 failed, 3 right-censored"
    assert list(sample.time) == [0, 0, 3, 5, 8, 12]
    assert_allclose(
        list(bb.fit(sample, "weibull", "mle").params.values()), [1.68286, 8.95047], 1e-5
    )


def test_a_loss_at_the_threshold():
    losses = [1, 1, 1.3, 1.8, 2.5, 4, 9, 26]
    sample = read("\n".join(map(str, ["loss", *losses])), entry=1, cutoff=INF)
    fit = bb.fit(sample, "pareto", "mle", fixed={"scale": 1})
    assert fit.params["index"] == pytest.approx(8 / np.log(losses).sum(), rel=1e-6)
    assert fit.params["index"] == pytest.approx(0.9294, abs=5e-5)


def test_full_width_digits_in_a_workbook():
    wide = str.maketrans({c: ord(c) + 0xFEE0 for c in "0123456789.,<"})
    book = workbook([["t"], *([cell.translate(wide)] for cell in ("1204.5", "2,500.5", "<3"))])
    assert ends(read(book)) == [[1204.5, 1204.5], [2500.5, 2500.5], [0, 3]]


def test_a_resolution_holds_in_every_group():
    groups = read("t,g\n0,a\n2,a\n3,b\n", group="g", resolution=1)
    assert [ends(each) for each in groups.values()] == [[[0, 0.5], [1.5, 2.5]], [[2.5, 3.5]]]


@pytest.mark.parametrize(
    ("cells", "advice"),
    [
        ("ok ok ok broke ok", "failure_code="),
        ("_ _ x _ _", "few distinct"),
        ("288 148 1 125 7", "counts='q'"),
        (".1 .2 .35 .3 .05", "weights='q'"),
        ("1.5 20.5 30.5 0.25 40.5", "entry='q'"),
        ("2020-01-01 _ 2020-03-01 _ 2020-05-01", "end='q'"),
    ],
)
def test_an_unused_column_is_judged_by_what_it_holds(cells, advice):
    rows = zip([12.5, 31, 47, 8, 66], cells.split(), "abcde", range(5), "xxyyx", strict=True)
    text = "t,q,tag,id,lot\n" + "".join(
        f"{t},{q.strip('_')},{a},{i},{g}\n" for t, q, a, i, g in rows
    )
    _, (said,) = warned(text, time="t")
    assert advice in said
    assert said.endswith("ignore=['q', 'lot'].")
    assert "'q'" not in warned(text, time="t", ignore="Q")[1][0]
    assert read(text, time="t", ignore=["q", "lot"]).n == read(text, time="t", ignore=True).n == 5


def test_bands_and_what_counts_them_are_not_passed_over():
    with pytest.warns(bb.BayesBurrWarning, match="counts='homes'"):
        read("a,b,homes\n0,10,65000\n10,25,152000\n25,,24100\n", lower="a", upper="b")
    with pytest.warns(bb.BayesBurrWarning, match="time='band'"):
        read("band,homes\n0-10,65000\n10-25,152000\n")
    assert read("t,status\n5,2\n7,1\n", time="t", event=False).n == 2


@pytest.mark.parametrize("mark", "*+")
def test_a_star_among_blanks_is_a_flag(mark):
    text = f"t,c\n5,\n7,{mark}\n9,\n"
    with pytest.warns(bb.BayesBurrWarning, match="censored='c'"):
        read(text)
    assert list(read(text, censored="c").event) == [True, False, True]


def test_a_mark_far_down_an_unused_column_is_seen():
    with pytest.warns(bb.BayesBurrWarning, match="'q'"):
        read("t,q\n" + "5,\n" * 7000 + "9,x\n", time="t")


@pytest.mark.parametrize(
    ("text", "options", "status", "found"),
    [
        (fleet("%d%b%Y"), "--start installed --end removed", 1, "with --as-of."),
        (
            fleet("%d%b%Y"),
            "--start installed --end removed --as-of 2022-02-01 --unit weeks",
            0,
            "Sample of 3, in weeks: 2 failed",
        ),
        ("a,b\n1/2/2020,1/3/2020\n", "--start a --end b", 1, "--no-dayfirst"),
        ("a,b\n1/2/2020,1/3/2020\n", "--start a --end b --dayfirst", 0, " 29 "),
        ("t,status\n3,2\n4,2\n9,1\n", "--time t --event status", 1, "--failure-code"),
        ("t,status\n3,2\n4,2\n9,1\n", "--time t --event status --failure-code 2", 0, "2 failed"),
        ("t,r\n3,2\n4,0\n", "--time t --removed r --entry 3 --resolution 1", 0, "4 entered late"),
        (lines(f"a,b,p / {BANDS}"), "--lower a --upper b --weights p", 0, "sample of 100"),
        ("t,lot no\n3,a\n4,a\n5,b\n", "", 0, "--ignore 'lot no'."),
    ],
)
def test_the_shell_takes_the_same_arguments(text, options, status, found, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(text))
    model = ["fit", "-", "--family", "exponential", "--method", "mle"]
    assert main([*model, *options.split()]) == status
    assert found in " ".join("".join(capsys.readouterr()).split())


def test_the_shell_advises_only_options_that_the_command_has(capsys, monkeypatch):
    for more, warns in [([], True), (["--ignore", "q"], False)]:
        monkeypatch.setattr("sys.stdin", io.StringIO("v,q\n3,2\n5,7\n9,2\n14,1\n"))
        assert main(["records", "-", "--values", "v", "--method", "mle", *more]) == 0
        said = capsys.readouterr().err
        assert ("--ignore q" in said, "--counts" in said) == (warns, False)
    assert main(["fit", "automotive", "--unit", "miles", "--method", "mle"]) == 0
    assert "in miles: 10 failed, 21 right-censored" in capsys.readouterr().out
