"""Random samples, written as each program writes them, read back equal."""

from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.observations.reading.test_reading import read

INF = np.inf
AS_OF = date(2024, 6, 30)


def numbers(rng, n):
    """Positive values of any size, in digits that survive being written."""
    values = rng.lognormal(rng.uniform(-3, 12), rng.uniform(0.2, 2), n)
    if rng.random() < 0.4:
        return np.ceil(values)
    return np.array([float(f"{value:.7g}") for value in values])


def right_censored(rng, n, flags):
    time, failed = numbers(rng, n), np.append(True, rng.random(n - 1) < 0.6)
    failed[-1] = False
    time[~failed & (rng.random(n) < 0.1)] = 0
    codes, options = flags[rng.integers(len(flags))]
    columns = {"time": list(time), "status": [codes[not each] for each in failed]}
    options = {"time": "time", **options}
    return columns, options, (time, np.where(failed, time, INF), 1)


def intervals(rng, n, flags):
    first, second = np.sort(numbers(rng, 2 * n).reshape(2, n), axis=0)
    kind, counts = rng.integers(4, size=n), rng.integers(1, 40, n)
    lower = np.where(kind == 0, 0, first)
    upper = np.select([kind == 1, kind == 2], [INF, first], second)
    columns = {
        "lo": [value or None for value in lower],
        "hi": [None if value == INF else value for value in upper],
        "freq": list(counts),
    }
    return columns, dict(lower="lo", upper="hi", counts="freq"), (lower, upper, counts)


def dated(rng, n, flags):
    starts = [date(2001, 1, 1) + timedelta(int(days)) for days in rng.integers(4000, size=n)]
    starts[0] = date(2005, 3, 25)  # shows which is the day
    lives, failed = rng.integers(1, 4000, n), np.append(True, rng.random(n - 1) < 0.6)
    time = np.where(failed, lives, [(AS_OF - start).days for start in starts])
    stops = [
        s + timedelta(int(t)) if f else None for s, t, f in zip(starts, time, failed, strict=True)
    ]
    options = dict(start="fitted", end="failed_on", as_of=AS_OF)
    return {"fitted": starts, "failed_on": stops}, options, (time, np.where(failed, time, INF), 1)


def rows_of(columns, missing, dates="%Y-%m-%d", quote="", decimal="."):
    def cell(value):
        if value is None:
            return missing
        if isinstance(value, date):
            return value.strftime(dates)
        if isinstance(value, str):
            return value if value in ("TRUE", "FALSE") else f"{quote}{value}{quote}"
        return f"{value:.15g}".replace(".", decimal)

    return [
        [cell(value) for value in row] for row in [columns, *zip(*columns.values(), strict=True)]
    ]


def joined(rows, separator, end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def padded(rows):
    widths = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)]
    return ["".join(map(str.rjust, row, widths)) for row in rows]


def row_names(rng, n):
    kept = np.sort(rng.choice(5 * n, n, replace=False)) + 1
    names = [range(1, n + 1), kept, [f"unit {i}" for i in kept]][rng.integers(3)]
    return [f'"{name}"' for name in names]


def write_csv(rng, columns):
    separator, decimal = [",.", ";,"][rng.integers(2)]  # or write.csv2
    header, *rows = rows_of(columns, "NA", quote='"', decimal=decimal)
    rows = [[name, *row] for name, row in zip(row_names(rng, len(rows)), rows, strict=True)]
    return joined([['""', *header], *rows], separator)


def write_table(rng, columns):
    separator = rng.choice([" ", "\t"])
    header, *rows = rows_of(
        columns, "NA" if separator == " " else rng.choice(["NA", ""]), quote='"'
    )
    rows = [[name, *row] for name, row in zip(row_names(rng, len(rows)), rows, strict=True)]
    return joined([header, *rows], separator)


def sas_export(rng, columns):
    return joined(rows_of(columns, rng.choice([".", ""]), "%d%b%Y"), ",", "\r\n").upper()


def sas_print(rng, columns):
    n = len(next(iter(columns.values())))
    header, *rows = padded(rows_of({"Obs": range(1, n + 1), **columns}, ".", "%d%b%y"))
    title = "   The SAS System     09:15 Monday, July 1, 2024   1"
    return "\n".join([title, "", header, "", *rows])


def stata_export(rng, columns):
    rows = rows_of(columns, rng.choice(["", ".", ".a"]), "%d%b%Y", rng.choice(["", '"']))
    return joined(rows, rng.choice([",", "\t"])).lower()


def stata_list(rng, columns):
    header, *rows = padded(rows_of(columns, ".", "%d%b%Y"))
    rule = "-" * (len(header) + 1)
    lines = [". list", "", f"     +{rule}+", f"     |{header} |"]
    for i, row in enumerate(rows):
        lines += [f"     |{rule}|"] * (i % 5 == 0) + [f"{i + 1:3}. |{row} |"]
    return "\n".join([*lines, f"     +{rule}+"])


def minitab(rng, columns):
    rows = rows_of(columns, "*", "%m/%d/%Y")
    above = [[f"C{j + 1}" for j in range(len(columns))]] * rng.integers(2)
    return joined(above + rows, rng.choice([",", "\t"]), "\r\n")


def jmp(rng, columns):
    rows = rows_of(columns, rng.choice(["", ".", "\u2022"]), rng.choice(["%d%b%Y", "%m/%d/%Y"]))
    return joined(rows, rng.choice([",", "\t"])).encode(rng.choice(["utf-8-sig", "utf-16"]))


ONE_ZERO, WORDS = ((1, 0), {"event": "status"}), (("F", "C"), {"event": "status"})
ZERO_ONE = ((0, 1), {"censored": "status"})
R_FLAGS = [
    ONE_ZERO,
    (("TRUE", "FALSE"), {"event": "status"}),
    ((2, 1), {"event": "status", "failure_code": 2}),
    (("dead", "alive"), {"event": "status"}),
]
PROGRAMS = {
    write_csv: R_FLAGS,
    write_table: R_FLAGS,
    sas_export: [ONE_ZERO, ZERO_ONE],
    sas_print: [ONE_ZERO, ZERO_ONE],
    stata_export: [ONE_ZERO, (("failed", "censored"), {"event": "status"})],
    stata_list: [ONE_ZERO],
    minitab: [WORDS, ONE_ZERO],
    jmp: [ZERO_ONE, (("Failed", "Right Censored"), {"censored": "status"})],
}


def assert_reads_back(content, options, expected):
    try:
        sample = read(content, **options)
    except ValueError as error:
        # Such as 1,234 alone, which may hold decimals or thousands.
        assert "decimals or thousands" in str(error), content  # noqa: PT017
        sample = read(content, **options, decimal="," if ";" in str(content) else ".")
    found = sample.to_frame()[["lower", "upper", "counts"]].to_numpy().T
    assert_array_equal(found, np.broadcast_arrays(*expected), err_msg=str(content))


def sizes(seed):
    rng = np.random.default_rng(seed)
    return [(rng, int(n)) for n in [*rng.integers(2, 30, 24), 350]]


@pytest.mark.parametrize("design", [right_censored, intervals, dated])
@pytest.mark.parametrize("program", PROGRAMS)
def test_what_a_statistical_program_writes_reads_back_equal(program, design):
    for rng, n in sizes(1):
        columns, options, expected = design(rng, n, PROGRAMS[program])
        columns = {name: columns[name] for name in rng.permutation(list(columns)).tolist()}
        assert_reads_back(program(rng, columns), options, expected)


def test_a_weibull_plus_plus_sheet_reads_back_equal():
    for rng, n in sizes(2):
        _, _, (lower, upper, counts) = intervals(rng, n, None)
        running = upper == INF
        columns = {
            "Number in State": counts,
            "Last Inspected": np.where(running, lower * rng.choice([0, 0.5, 1], n), lower),
            "State F or S": np.where(running, "S", "F").tolist(),
            "State End Time (hr)": np.where(running, lower, upper),
            "Subset ID 1": [None] * n,
        }
        options = dict(zip(["counts", "lower", "event", "upper"], columns, strict=False))
        text = joined(rows_of(columns, ""), rng.choice([",", "\t"]), "\r\n")
        assert_reads_back(text, options, (lower, upper, counts))


@pytest.mark.parametrize(
    ("value", "code", "marks"),
    [
        ("peak_va", "peak_cd", ["4", "8", None, "2,6"]),
        ("result_va", "remark_cd", ["<", ">", None, "E"]),
    ],
)
def test_a_usgs_file_reads_back_equal(value, code, marks):
    for rng, n in sizes(3):
        flow, kind = numbers(rng, n), rng.integers(4, size=n)
        columns = {
            "agency_cd": ["USGS"] * n,
            "site_no": ["01234500"] * n,
            "peak_dt": [f"{1650 + i}-{rng.integers(13):02}-00" for i in range(n)],
            "peak_tm": [None] * n,
            value: flow,
            code: [marks[k] for k in kind],
            "gage_ht": rng.uniform(2, 30, n).round(2),
        }
        header, *rows = rows_of(columns, "")
        widths = ["5s", "15s", "10d", "6s", "8s", "33s", "8s"]
        notes = f"#\n#  {value}  Flow, in cfs; see note 4 (1 of 2)\n" * rng.integers(1, 40)
        ignored = ["gage_ht"] + [code] * int((kind > 1).all() and code == "remark_cd")
        expected = np.where(kind == 0, 0, flow), np.where(kind == 1, INF, flow), 1
        text = notes + joined([header, widths, *rows], "\t")
        assert_reads_back(text, {"time": value, "ignore": ignored}, expected)
