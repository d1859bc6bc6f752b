"""Layouts that look like plainer ones. Each is read rightly, or is warned of, or is refused."""

import io

import pytest

import bayesburr as bb
from bayesburr.cli import main
from tests.observations.reading.test_field_files import INF, ends, lines, warned
from tests.observations.reading.test_reading import read

STATES = "{}\tState\tEnd / 1\tF\t100 / 1\tF\t150 / {}\tS\t200"
FLAGGED = dict(time="End", event="State")
TIME, ENDS = dict(time="t"), dict(lower="a", upper="b")
UNITS = "u,t / a,143 / b,164 / c,170 / d,100"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (STATES.format("Number in State", 2), FLAGGED, "counts='Number in State'"),
        (STATES.format("Items in this state", 24), FLAGGED, "counts='Items in this state'"),
        ("id,t / 10432,5 h / 27711,7 h", {}, "time='t'"),
        ("id,t / 10432,5:30:00 / 27711,7:10:00", {}, "time='t'"),
        ("id,t / 1,$500 / 2,$7000 / 3,$950", {}, "time='t'"),
        ("id,t / 1,500* / 2,7000* / 3,950", {}, "time='t'"),
        ("id,a,b / 104,2020-01-01,2020-05-01 / 277,2020-01-03,2020-02-01", {}, "start='a'"),
        ("t,q / 5.5,-1 / 7.1,1 / 9.2,1", TIME, "event='q' with a failure_code="),
        ("t,q / 5500,2000 / 7100,2000 / 2050,2000", TIME, "entry='q'"),
        ("t,pweight / 5500,1.5 / 7100,0.72", TIME, "weights='pweight'"),
        ("t,q / 5000,10000 / 7000,20000 / 9000,", TIME, "'q' ends early"),
        ("t,q / 0.5,ND / 1.2,D / 3.4,D", TIME, "below a limit.*as in <0.5"),
        ("t,q,e / 0.5,<,1 / 1.2,,1 / 3,,0", TIME | {"event": "e"}, "'q' holds marks.*as in <0.5"),
        ("t,nondetect / 0.5,TRUE / 1.2,FALSE", {"censored": "nondetect"}, "below a limit"),
        ("t,e / 5,died / 7,left", {"event": "e", "failure_code": "died"}, "left-censored"),
        ("a,b,e / 3,3,2 / 4,9,3", ENDS | {"event": "e", "failure_code": [2, 3]}, "R's Surv"),
        ("a,b,p / 0,5,20 / 5,9,70 / 9,,100", ENDS | {"weights": "p"}, "running total"),
        ("t,cum_n / 5,2 / 7,6 / 9,11", {"counts": "cum_n"}, "running total"),
        ("a,b / 1,? / 2,3", ENDS, r"Row 2 has \?"),
        (f"{UNITS} / All units,577", {}, r"skip=\[6\]"),
        (f"{UNITS} / Min,100 / Max,170", {}, r"skip=\[6, 7\]"),
        ("# failures / 5 / 7 / # suspensions / 20 / 30", {}, r"Row 4.*123\+"),
    ],
)
def test_what_may_change_the_meaning_is_warned_of(text, options, message):
    with pytest.warns(bb.BayesBurrWarning, match=message):
        read(lines(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("[1] 306 455 1010 210 / [5] 44 / [1] 2 2 1 2 2", {}, "several vectors"),
        ("t <- c(306, 455) / e <- c(2, 1)", {}, "several vectors"),
        ("Cycles to failure / runout / 12000 / 34000", {}, "Row 2.*'runout'"),
        ("lead / <LOD / <LOD / 1.2 / 3.4", {}, "Row 2.*LOD"),
        ("id t load note / 1 12 5 wear out / 2 30 6 bad seal", TIME, "more cells"),
        ("id t load seen / a 12 5 2020-01-01 10:00 / b 30 6 2020-01-02 11:00", TIME, "more cells"),
        ("t,e / 5,F / 7,< / 3,S", {"event": "e", "failure_code": "F"}, "make it a survivor"),
        ("a,b / 5,0 / 0,5", ENDS, "Row 2.*leave its upper end empty"),
        ("a,b / 5,-1 / 0,5", ENDS, "Row 2.*leave its upper end empty"),
        ("t,failed / 5,2 / 6,1 / 9,0", TIME, "counts='failed'"),
        ("t,other / 5000, / ,20000 / 9000,", TIME, "'other' may hold such times.$"),
        ("t / 5 / 7", {"entry": "1,5"}, "plain number"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(text, options, message):
    with pytest.raises(bb.InputError, match=message):
        read(lines(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        "       t   died /   1.   10   1 /   2.   30   0",
        "    t  died / 0  10  1 / 1  30  0",
        "\fLives   1 /  / Obs  t  died / 1  10  1 / \fLives   2 /  / Obs  t  died / 2  30  0",
        "     +------------------------+ /      |  t       drug   died | "
        "/      |------------------------| /   1. | 10    Placebo      1 | "
        "/   2. | 30   Low dose      0 | /      +------------------------+",
    ],
)
def test_listings(text):
    assert ends(read(lines(text), time="t", event="died")) == [[10, 10], [30, INF]]


def test_a_row_at_the_top_of_a_page_is_no_title():
    assert list(read("a 5\nb 6\n\fa 7\nb 6\n", ignore=True).time) == [5, 6, 7, 6]


def test_a_sum_by_chance_is_no_total():
    assert read(lines("t,e / 1,F / 2,F / 3,F / 6,S"), event="e").n == 4


def test_vectors_that_are_all_times_and_numbers_given_as_text():
    sample = read("x <- c(3, 4)\ny <- c(7, 8)\n", layout="list", entry="2.5")
    assert (list(sample.time), set(sample.to_frame()["entry"])) == ([3, 4, 7, 8], {2.5})


def test_bands_as_r_cuts_them():
    text = lines('b,n / "(500,1e+03]",9 / "(1e+03,2e+03]",3')
    assert ends(read(text, time="b", counts="n")) == [[500, 1000], [1000, 2000]]


def test_other_remarks_of_the_usgs_do_not_hide_its_limits():
    sample, (said,) = warned(lines("remark_cd\tresult_va / <\t0.5 / \t1.2 / V\t3"))
    assert ends(sample) == [[0, 0.5], [1.2, 1.2], [3, 3]]
    assert "['V']" in said


@pytest.mark.parametrize(
    ("command", "text", "found", "absent"),
    [
        ("fit bearings --skip 2,3", "", "Sample of 21", "Sample of 23"),
        (
            "records - --values v --times y --drop-missing",
            "v,y / 3,1 / ,2 / 5, / 9,7 / 12,9",
            "3 upper records in 9",
            "calibrate=",
        ),
        ("records - --values v --times y", "v,y / 3,2020-01-01", "plain numbers", "--start"),
        ("records -", "v / 3 / 0 / 5", "Row 3", "--resolution"),
        ("records -", "v / 3 / NA / 5", "Row 3", "123+"),
    ],
)
def test_the_shell_keeps_to_its_own_options(command, text, found, absent, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(lines(text)))
    main([*command.split(), "--family", "exponential", "--method", "mle"])
    said = " ".join("".join(capsys.readouterr()).split())
    assert found in said
    assert absent not in said


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2020-03-08 01:00:00 EST", "2020-03-08 04:00:00 EDT", 2),
        ("Wed Jan  1 10:00:00 2020", "Thu Jan  2 11:30:00 2020", 25.5),
        ("Wed Jan 1 10:00:00 CET 2020", "Wed Jan 1 10:00:00 UTC 2020", 1),
    ],
)
def test_dates_as_other_programs_print_them(start, end, hours):
    assert bb.Sample(start=[start], end=[end], unit="hours").time.tolist() == [hours]


def test_a_unit_may_end_during_the_day_on_which_the_data_were_drawn_up():
    dates = {"start": ["2020-01-01"] * 2, "end": ["2020-01-03 12:00", None]}
    assert bb.Sample(**dates, as_of="2020-01-03").time.tolist() == [2.5, 2]


def test_a_failure_code_makes_no_survivor_of_a_value_below_a_limit():
    with pytest.raises(bb.InputError, match="below a limit"):
        bb.Sample([1, 2, 3], event=["<", "F", "S"], failure_code="F")
