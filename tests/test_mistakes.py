"""What people try before reading the manual either works, or says what to do."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb

BEARINGS = bb.datasets.load("bearings")
FIT = bb.fit(BEARINGS, "weibull", "mle")
TABLE = pd.DataFrame({"hours": [900, 800, 100, 200], "failed": [0, 0, 1, 1]})
IN_UNITS = [bb.Sample(BEARINGS.time, unit=unit) for unit in ("days", "hours")]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bb.fit(BEARINGS, "burrx", random_seed=1), "Did you mean 'seed'"),
        (lambda: bb.fit(BEARINGS, "burrx", draw=10), "Did you mean 'draws'"),
        (lambda: bb.fit(BEARINGS, "burrx", target_accept=95), "target_accept must lie"),
        (lambda: bb.fit(TABLE.hours, "burrx", "mle", event=TABLE.failed), "goes to bb.Sample"),
        (lambda: bb.fit(TABLE, "burrx", "mle"), "event=failed"),
        (lambda: bb.fit(stats.CensoredData([1, 2], right=[3]), "burrx"), "CensoredData is not"),
        (lambda: bb.read(TABLE, time="hours"), "already read"),
        (lambda: bb.Sample(TABLE.hours.sort_values(), event=TABLE.failed), "different indexes"),
        (lambda: bb.fit(IN_UNITS, "lomax", "eb"), "different units"),
        (
            lambda: bb.stress_strength(*(bb.fit(each, "weibull", "mle") for each in IN_UNITS)),
            "different units",
        ),
        (lambda: bb.compare(BEARINGS, "burrx", "mle", priors={"alpha": 1}), "does not use priors"),
        (lambda: bb.compare([FIT], fixed={"shape": 1}), "already made"),
        (lambda: bb.compare([FIT]).plot("forest", prob=0.9), "Unknown option"),
        (lambda: FIT.predict(500), "age=500"),
        (lambda: FIT.predict(age=np.timedelta64(5, "h")), "data's unit"),
    ],
)
def test_the_error_names_the_remedy(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()


def test_flags_whose_name_says_the_reverse_are_doubted():
    with pytest.warns(bb.BayesBurrWarning, match="'failed' was read as running"):
        bb.Sample(TABLE.hours, censored=TABLE.failed)


@pytest.mark.parametrize("write", [FIT.save, FIT.report])
def test_a_data_file_is_not_overwritten(write, tmp_path):
    (path := tmp_path / "lives.CSV").write_text("1,2")
    with pytest.raises(bb.InputError, match="what its name says"):
        write(path)
    assert path.read_text() == "1,2"


def test_the_names_that_engineers_use():
    law = stats.weibull_min(FIT.params["shape"], scale=FIT.params["scale"])
    found = [FIT.estimate(name) for name in ("B10", "b0.1", "mttf")]
    assert found == pytest.approx([law.ppf(0.1), law.ppf(0.001), law.mean()])


@pytest.mark.slow
def test_priors_are_shown_as_pymc_takes_them():
    import pymc as pm

    priors = {"B10": pm.Truncated.dist(pm.Gamma.dist(36, 1.25), upper=50)}
    priors["shape"] = pm.HalfNormal.dist(3)
    assert bb.fit(BEARINGS, "weibull", "map", priors=priors).priors == {
        "shape": "HalfNormal(sigma=3)",
        "B10": "Truncated(Gamma(alpha=36, beta=1.25), upper=50)",
    }


@pytest.mark.slow
@pytest.mark.parametrize("method", ["map", "bayes"])
def test_a_prior_that_lacks_its_log_is_named(method):
    import pymc as pm

    priors = {"median": pm.LogNormal.dist(70, 0.3)}
    with pytest.warns(bb.BayesBurrWarning, match="prior on median conflicts"):
        bb.fit(BEARINGS, "weibull", method, priors=priors, seed=1, progressbar=False)
