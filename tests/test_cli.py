import pytest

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
