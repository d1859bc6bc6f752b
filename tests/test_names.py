"""One thing under two names: either is taken, and two values that disagree are refused."""

import pytest

import bayesburr as bb
from bayesburr.cli.arguments import parser

DATA, LAW = bb.datasets.load("aarset"), bb.distribution("weibull", shape=2, scale=1)
FIT, NULL = (bb.fit(DATA, family, "mle", seed=1) for family in ("weibull", "exponential"))
CALLS = [
    ("refits", "bootstrap", (20, 30), lambda **k: FIT.gof(**k).to_json()),
    ("refits", "bootstrap", (20, 30), lambda **k: bb.lr_test(NULL, FIT, **k)),
    ("refits", "bootstrap", (20, 30), lambda **k: FIT.interval("B10", kind="bootstrap", **k)),
    ("refits", "bootstrap", (20, 30), lambda **k: FIT.predict(0.5, calibrate=True, **k).upper),
    ("refits", "bootstrap", (20, 30), lambda **k: bb.stress_strength(FIT, LAW, **k)),
    ("seed", "random_state", (0, 1), lambda **k: LAW.rvs(**k)),
    ("seed", "random_state", (0, 1), lambda **k: NULL.predict().rvs(**k)),
    ("seed", "random_state", (0, 1), lambda **k: bb.Records.simulate(LAW, 1, **k).values[0]),
    ("seed", "random_state", (0, 1), lambda **k: bb.simulate(LAW, 9, replicates=2, **k).seed),
    ("seed", "random_state", (0, 1), lambda **k: bb.fit(DATA, "weibull", "mle", **k)._task.seed),
    ("n", "size", (2, 3), lambda **k: bb.Records.simulate(LAW, seed=1, **k).n),
    ("methods", "method", ("mle", "mps"), lambda **k: list(bb.compare(DATA, "weibull", **k).fits)),
]


@pytest.mark.parametrize(("name", "other", "values", "call"), CALLS)
def test_either_name_is_taken(name, other, values, call):
    one, another = values
    expected = call(**{name: one})
    assert call(**{other: one}) == call(**{name: one, other: one}) == expected
    assert call(**{other: another}) != expected
    with pytest.raises(bb.InputError, match=f"disagree. Give {name}= alone"):
        call(**{name: one, other: another})


def test_an_argument_given_by_place_counts():
    assert list(bb.compare(DATA, None, "mle", family="weibull").fits) == [("weibull", "mle")]
    with pytest.raises(bb.InputError, match="disagree"):
        bb.compare(DATA, "burrx", "mle", family="weibull")
    with pytest.raises(bb.InputError, match="disagree"):
        FIT.gof(20, refits=30)


@pytest.mark.slow
def test_plots_take_each_others_names():
    assert bb.compare([FIT]).plot("forest", quantity="B10").axes[0].get_xlabel().startswith("B10")
    study = bb.simulate(LAW, 9, replicates=2, seed=1)
    assert study.plot(kind="bias", quantity="shape").get_ylabel() == "bias"


def test_the_shell_takes_either_flag(capsys):
    parse = parser().parse_args
    found = parse(["compare", "aarset", "--family", "burrx", "--method", "mle,mps"])
    assert (found.families, found.methods) == (["burrx"], ["mle", "mps"])
    assert parse(["compare", "aarset"]).methods == ["bayes", "mle"]
    with pytest.raises(SystemExit):
        parse(["records", "-", "--values", "a", "--time", "b"])
    assert "--values and --time name the same thing" in capsys.readouterr().err
