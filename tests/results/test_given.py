"""Fits that speak of a window only, and the names of the measures of risk."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

import bayesburr as bb
from bayesburr.cli import main
from tests.reference import peer_table
from tests.storage.kinds import SAVED

BEARINGS = bb.datasets.load("bearings")
EXCESS = stats.expon.ppf((np.arange(60) + 0.5) / 60) * 2
CLAIMS = bb.Sample(5 + EXCESS, entry=5)
FIT = bb.fit(CLAIMS, "exponential", "mle", seed=1)


def test_the_danish_claims_that_are_reported():
    losses = peer_table("danish_fire").loss
    reported = bb.fit(bb.Sample(losses, entry=1), "burr12", "mle").given()
    assert reported.estimate("VaR", 0.995) == pytest.approx(45.5, abs=0.05)
    assert reported.estimate("TVaR", 0.995) == pytest.approx(151, abs=0.5)
    assert reported.estimate("layer", 10, 20) == pytest.approx(0.382, abs=5e-4)


@pytest.mark.parametrize("kind", ["wald", "profile"])
def test_reported_exponentials_are_their_excesses(kind):
    plain, reported = bb.fit(EXCESS, "exponential", "mle"), FIT.given()
    assert reported.estimate("return_level", 50) == pytest.approx(5 + EXCESS.mean() * np.log(50))
    assert reported.interval("sf", 8, kind=kind) == pytest.approx(
        plain.interval("sf", 3, kind=kind), rel=1e-4
    )
    assert reported.params == FIT.params
    assert [len(FIT.notes), len(reported.notes)] == [1, 0]


def test_a_profile_of_a_quantile_and_a_prediction():
    scales, reported = np.array(FIT.interval("scale", kind="profile")), FIT.given()
    ends = reported.interval("median", kind="profile")
    assert ends == pytest.approx(5 + scales * np.log(2), rel=1e-4)
    assert reported.predict().median == pytest.approx(5 + EXCESS.mean() * np.log(2))
    # Twice the total over the scale is chi-square, so a further excess over the mean is F.
    ends = 5 + EXCESS.mean() * stats.f(2, 120).ppf([0.05, 0.95])
    assert tuple(reported.predict(0.9, calibrate=True)) == pytest.approx(ends, rel=0.01)


def test_a_window_wider_than_the_data_still_warns():
    with pytest.warns(bb.BayesBurrWarning, match=r"law given a value above 1, .* below 5"):
        FIT.given(above=1).estimate("median")


@pytest.mark.parametrize("below", [np.inf, 100])
def test_a_gamma_posterior(below):
    fit = bb.fit(BEARINGS, "burr12", "eb", fixed={"c": 3, "scale": 60})
    k = stats.gamma(fit.posterior["shape"], scale=1 / fit.posterior["rate"])

    def sf(power):
        at = stats.burr12.sf([40, 70, below], 3, power, scale=60)
        return (at[1] - at[2]) / (at[0] - at[2])

    mean = integrate.quad(lambda power: sf(power) * k.pdf(power), 0.05, 6)[0]
    seen = fit.given(40, below)
    assert seen.estimate("sf", 70) == pytest.approx(mean, rel=1e-6)
    assert seen.predict().sf(70) == pytest.approx(mean, rel=1e-6)
    assert seen.predict().ppf([0, 1]).tolist() == [40, below]


def test_a_posterior_of_draws():
    fit = bb.load(SAVED / "format2/bayes.nc")
    above, x, below = fit.estimate("ppf", [0.3, 0.5, 0.8])
    mean = fit.estimate(lambda d: (d.cdf(x) - d.cdf(above)) / (d.cdf(below) - d.cdf(above)))
    seen = fit.given(above, below)
    assert [seen.estimate("cdf", x), seen.predict().cdf(x)] == pytest.approx([mean, mean])


def test_a_regression():
    fit = bb.fit(bb.datasets.load("kidney"), "exponential", "mle", formula="sex")
    scales = fit.at(sex=["female", "male"]).estimate("scale")
    assert fit.given(50).at(sex="male").estimate("mean") == pytest.approx(50 + scales[1])
    assert fit.at(sex=["female", "male"]).given(50).estimate("mean") == pytest.approx(50 + scales)


def test_compare():
    table = bb.compare(CLAIMS, ["exponential"], ["mle"], given=True, quantities=[("TVaR", 0.9)])
    assert table.table["TVaR(0.9)"].item() == pytest.approx(5 + EXCESS.mean() * (1 + np.log(10)))
    assert "above 5" in repr(table)
    assert table.notes == ()


def test_the_shell(capsys):
    words = "fit bearings --family exponential --method mle --above 50 --json --quantity TVaR(0)"
    assert main(words.split()) == 0
    answer = json.loads(capsys.readouterr().out)["at"][-1]
    assert answer["estimate"] == pytest.approx(50 + BEARINGS.time.mean())


@pytest.mark.parametrize("asked", [("VAR", 0.9), ("Var",), ("tvar", 0.9), ("VaR99",), ("var", 0.9)])
def test_value_at_risk_is_never_taken_for_the_variance(asked):
    with pytest.raises(bb.InputError, match="value at risk is 'VaR'") as caught:
        FIT.given().estimate(*asked)
    assert "Did you mean" not in str(caught.value)


UMVUE = bb.fit(BEARINGS, "burrx", "umvue", fixed={"lam": 0.013})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: UMVUE.given(), "not truncated"),
        (lambda: UMVUE.given(50).estimate("sf", 60), "no UMVUE"),
        (lambda: UMVUE.given(50).predict_record(), "whole law"),
        (lambda: FIT.given([1, 2]), "two numbers"),
        (lambda: FIT.given(5, 9).predict(age=10), "No unit reaches"),
        (lambda: FIT.estimate("VaR"), "takes q"),
        (lambda: bb.compare([FIT], given=5), "given is True"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()
