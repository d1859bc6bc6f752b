import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import bayesburr as bb
from bayesburr.cli import main


def test_fit_prints_the_summary_and_writes_the_picture(tmp_path, capsys):
    picture = tmp_path / "fit.png"
    assert (
        main(["fit", "bearings", "--family", "burrx", "--method", "mle", "--plot", str(picture)])
        == 0
    )
    assert "log-likelihood -113.5442" in capsys.readouterr().out
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_fit_reads_a_censored_file(tmp_path, capsys):
    path = tmp_path / "lives.csv"
    path.write_text("hours,failed\n1,1\n2,1\n6,0\n")
    arguments = ["--time", "hours", "--event", "failed", "--method", "mle", "--fixed", "shape=1"]
    assert main(["fit", str(path), "--family", "weibull", *arguments]) == 0
    output = capsys.readouterr().out
    assert "2 failed, 1 right-censored" in output
    assert " 4.5 " in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "bearing"], "Did you mean 'bearings'"),
        (["fit", "bearings", "--family", "burr"], "ambiguous"),
        (["fit", "bearings", "--method", "mle", "--plot", "fit.xyz"], "Cannot write"),
    ],
)
def test_a_failure_is_one_line_on_standard_error(arguments, message, capsys):
    assert main(arguments) == 1
    error = capsys.readouterr().err
    assert message in error
    assert error.count("\n") == 1


def test_records_from_a_list(capsys):
    assert (
        main(
            [
                "records",
                "wang_shi_records",
                "--method",
                "eb",
                "--fixed",
                "c=3,scale=1",
                "--prob",
                "0.9",
            ]
        )
        == 0
    )
    assert "90% interval 14.674 to 158.65" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("values", "options", "found"),
    [
        ("2 1 5 3 7", [], "3 upper records in 5 observations"),
        ("2 1 5 0.5 7", ["--kind", "lower"], "3 lower records in 5 observations"),
        ("7 5 2", [], "3 lower records, from"),
        ("2 5 7", ["--series"], "3 upper records in 3 observations"),
    ],
)
def test_records_from_a_file(values, options, found, tmp_path, capsys):
    (tmp_path / "x.csv").write_text("\n".join(["x", *values.split()]))
    model = ["--family", "weibull", "--method", "mle", "--plot", str(tmp_path / "fan.png")]
    assert main(["records", str(tmp_path / "x.csv"), *model, *options]) == 0
    assert found in capsys.readouterr().out
    assert (tmp_path / "fan.png").exists()


def as_json(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_json_of_every_command(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("1 2 3 4 5 6 7 8 9 10"))
    found = as_json(capsys, "fit - --method mle")
    assert (found["limit"], found["params"]["k"], found["summary"][1]["se"]) == (
        "weibull",
        "inf",
        None,
    )
    found = as_json(capsys, "records wang_shi_records --method eb --fixed c=3,scale=1 --prob 0.9")
    assert found["predictions"][0]["upper"] == pytest.approx(158.651, abs=1e-3)
    found = as_json(capsys, "compare bearings --methods mle --families burrx,weibull")
    assert [row["AIC rank"] for row in found["table"]] == [1, 2]
    found = as_json(capsys, "simulate --family exponential --params scale=2 --n 10 --seed 1 --at 1")
    assert found["table"][0]["mse"] == pytest.approx(0.4, abs=4 * found["table"][0]["mse_se"])


def test_the_files_of_a_fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.csv").write_text("t;running;lot\n1,5;0;a\n2,5;1;a\n3;0;b\n5;0;b\n")
    command = "fit x.csv --censored running --family exponential --method mle"
    assert main(f"{command} --save fit.nc --report fit.html".split()) == 0
    assert bb.load("fit.nc").params["scale"] == pytest.approx(4)
    assert "3 failed, 1 right-censored" in (tmp_path / "fit.html").read_text("utf-8")
    assert main(f"{command} --group lot --csv lots.csv --report lots.html".split()) == 0
    assert list(pd.read_csv("lots.csv")["estimate"]) == pytest.approx([4, 4])

    assert main(f"{command} --csv x.csv".split()) == 1
    assert "would overwrite the data" in capsys.readouterr().err


def test_messages_name_the_shells_options(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("t,status\n5,1\n7,0"))
    assert main(["fit", "-"]) == 1
    error = capsys.readouterr().err
    assert "--event 'status'" in error
    assert "--all-failed" in error


@pytest.mark.parametrize("command", ["fit", "records", "compare", "simulate"])
def test_help_has_examples_and_imports_nothing_heavy(command):
    call = [sys.executable, "-X", "importtime", "-m", "bayesburr", command, "--help"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert f"examples:\n  bayesburr {command}" in done.stdout
    assert "numpy" not in done.stderr
