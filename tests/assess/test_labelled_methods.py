"""Methods with their own losses and priors, in one table."""

import json

import numpy as np
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.cli import main

DATA = bb.datasets.load("bearings")
FIXED = {"lam": 0.0131}
EXPOSURE = -np.log(1 - np.exp(-((0.0131 * DATA.time) ** 2))).sum()


@pytest.mark.slow
def test_each_label_has_its_loss_and_prior():
    import preliz as pz

    own = {"alpha": pz.Gamma(30, 10)}
    methods = {
        "MLE": "mle",
        "median": "bayes",
        "squared": {"method": "bayes", "loss": bb.Squared()},
        "Linex": {"method": "bayes", "loss": bb.Linex(2), "priors": own},
    }
    priors = {"alpha": pz.Gamma(2, 1)}
    found = bb.compare(DATA, ["burrx"], methods, fixed=FIXED, priors=priors, quantities=["alpha"])
    posterior = stats.gamma(25, scale=1 / (1 + EXPOSURE))
    linex = 53 / 2 * np.log1p(2 / (10 + EXPOSURE))
    expected = [23 / EXPOSURE, posterior.median(), posterior.mean(), linex]
    assert found.table["alpha"].tolist() == pytest.approx(expected)
    assert found.fits["burrx", "median"] is found.fits["burrx", "squared"]
    assert "under Linex(a=2)" in repr(found)


def test_labels_are_ranked_by_their_methods():
    methods = {"free": "mle", "held": {"method": "mle", "fixed": {"alpha": 9}}}
    assert bb.compare(DATA, ["burrx"], methods).table["AIC rank"].tolist() == [1, 2]


def test_the_shell(capsys):
    words = "compare bearings --families burrx --fixed lam=0.0131 --json --quantity alpha"
    assert main([*words.split(), "--methods", "eb:linex=2"]) == 0
    (line,) = json.loads(capsys.readouterr().out)["table"]
    fit = bb.fit(DATA, "burrx", "eb", fixed=FIXED)
    assert line["method"] == "eb:linex=2"
    assert line["alpha"] == pytest.approx(fit.estimate("alpha", loss=bb.Linex(2)))


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"method": "mle", "loss": bb.Linex(1)}, "no posterior"),
        ({"method": "mle", "priors": {"alpha": None}}, "does not use priors"),
        ({"method": "eb", "los": bb.Linex(1)}, "Unknown option"),
        ({"method": "eb", "fixed": {"alfa": 1}}, "Did you mean 'alpha'"),
    ],
)
def test_mistakes(spec, message):
    with pytest.raises(bb.InputError, match=message):
        bb.compare(DATA, ["burrx"], {"mine": spec})
