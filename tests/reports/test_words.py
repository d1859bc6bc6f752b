"""Every figure in a report's sentences, against values found without the package."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.reports import page as pages
from bayesburr.reports.groups import Separate
from bayesburr.reports.words import are_lives, digits_for, figure
from tests.storage import kinds

# 4 failures in 4,000 hours: the exponential's scale is 1,000, and the error of its log is 1/2.
TEST = bb.Sample(
    [100, 200, 300, 400, 500], event=[1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 6], unit="hours"
)
Z90 = stats.norm.ppf(0.95)


@pytest.fixture
def said(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "_picture", lambda picture: "")

    def text(result, *args, **options):
        result.report(tmp_path / "page.html", *args, **options)
        body = (tmp_path / "page.html").read_text("utf-8").split("<body>")[1]
        return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())

    return text


def three(value):
    return f"{float(f'{value:.3g}'):,g}"


def lacking(text, *sentences):
    return [each for each in sentences if each not in text]


def test_lives_lead_and_the_data_come_first(said):
    text = said(
        bb.fit(TEST, "exponential", "mle"), "Seals", ["B10", "B90", ("sf", 50), "mean"], 0.9
    )
    b10, b90 = -1000 * np.log(0.9), 1000 * np.log(10)
    low, high = b10 * np.exp([-Z90 / 2, Z90 / 2])
    sentences = [
        "Seals Exponential by maximum likelihood In short",
        f"10% of units fail by {three(b10)} hours. With 90% confidence the figure is between "
        f"{three(low)} and {three(high)} hours.",
        f"90% of units fail by {three(b90)} hours.",
        f"{three(100 * np.exp(-0.05))}% of units last beyond 50 hours.",
        "The mean life is 1,000 hours.",
        "Can it be trusted? The data hold 4 failures among 10 units, from which to estimate 1 "
        "parameter. That is few. The first failure was seen at 100 hours, and no unit was followed "
        "beyond 500 hours.",
        f"B90: {three(b90)} hours is {b90 / 500:.1f} times the longest time in the data.",
        "sf(50): 50 hours is before the first failure",
        f"The fit puts {100 * np.exp(-0.5):.0f}% of the law there.",
        "No prior is used",
        "Computation",
    ]
    assert lacking(text, *sentences) == []
    assert (places := [text.index(each) for each in sentences]) == sorted(places)
    assert "B10: " not in text


@pytest.mark.parametrize(("side", "words", "sign"), [("lower", "least", -1), ("upper", "most", 1)])
def test_a_bound_has_all_of_the_probability(said, side, words, sign):
    text = said(bb.fit(TEST, "exponential", "mle"), quantities="median", side=side)
    bound = 1000 * np.log(2) * np.exp(sign * Z90 / 2)
    assert f"With 95% confidence the figure is at {words} {three(bound)} hours." in text


def test_claims_are_not_lives(said):
    claims = bb.Sample(pd.Series([11, 12, 13, 14, 25.0], name="claim (k$)"), entry=10)
    asked = [("VaR", 0.99), ("TVaR", 0.9), ("layer", 15, 5), ("return_level", 50), ("sf", 20)]
    text = said(bb.fit(claims, "exponential", "mle").given(), quantities=asked)
    excess, values = stats.expon(10, 5), "the claim values above 10 k$"
    assert not lacking(
        text,
        f"1% of {values} exceed {three(excess.ppf(0.99))} k$.",
        f"The largest 10% of {values} average {three(excess.ppf(0.9) + 5)} k$.",
        f"Over all {values}, the part above 15 k$, capped at 5 k$, averages "
        f"{three(5 * (excess.sf(15) - excess.sf(20)))} k$.",
        f"2% of {values} exceed {three(excess.isf(0.02))} k$.",
        f"{three(100 * excess.sf(20))}% of {values} exceed 20 k$.",
        "The data hold 5 values",
    )
    assert not re.findall(r"(?i)\b(?:life|lives|fail\w*|units?|B10)\b", text)
    whole = said(bb.fit(claims, "exponential", "mle"))
    assert "Half of the claim values (reported or not) are at most 3.47 k$." in whole
    assert "No value below 10 could have been seen" in whole
    assert not re.findall(r"(?i)\b(?:life|lives|fail\w*|units?|B10)\b", whole)


@pytest.mark.parametrize(
    ("name", "unit", "censored", "expected"),
    [
        (None, None, False, False),
        (None, None, True, True),
        ("hours", None, False, True),
        ("distance (miles)", None, True, True),
        ("time_to_failure", None, False, True),
        ("paid", None, True, False),
        ("life insurance claim", None, True, False),
        ("failure stress", "MPa", False, False),
        ("wind", "km/h", False, False),
        (None, "EUR", True, False),
    ],
)
def test_values_are_called_lives_only_on_evidence(name, unit, censored, expected):
    sample = bb.Sample(pd.Series([1.0, 2], name=name), event=[1, not censored], unit=unit)
    assert are_lives(sample, False) is expected


@pytest.mark.slow
def test_a_posterior_gives_medians_and_the_priors_share(said):
    import pymc as pm

    # With a Gamma(a) prior and n values, the prior holds a / (a + n) of the precision.
    values = np.expm1(stats.expon.ppf((np.arange(20) + 0.5) / 20) / 2)
    prior = {"k": pm.Gamma.dist(20, 10)}
    fit = bb.fit(values, "lomax", fixed={"scale": 1}, priors=prior, seed=1)
    text, k = (
        said(fit, quantities=["median"]),
        stats.gamma(40, scale=1 / (10 + np.log1p(values).sum())),
    )
    middle, low, high = map(three, 2 ** (1 / k.ppf([0.5, 0.975, 0.025])) - 1)
    assert f"at most {middle}. With 95% probability the figure is between {low} and {high}." in text
    assert float(re.search(r"roughly (\d+)% for median", text)[1]) == pytest.approx(50, abs=5)
    assert not lacking(text, "analyst's own", "large say", "estimate: posterior median")


def test_failures_to_come(said):
    fleet = {"time": [0, 900], "counts": [150, 50]}
    text = said(bb.fit(TEST, "exponential", "mle"), prob=0.9, horizon=100, units=fleet)
    count = stats.binom(200, -np.expm1(-0.1))
    assert not lacking(
        text,
        f"Among 200 running units, expect {three(count.mean())} to fail within a further 100 hours."
        f" With 90% probability the number is between {count.ppf(0.05):g} and {count.ppf(0.95):g}.",
        "1,000 hours is 2 times the longest time",
        "plugs in the estimates, and is too narrow",
    )
    text = said(
        bb.fit(TEST, "exponential", "mle"), prob=0.9, horizon=100, units=fleet, side="upper"
    )
    assert f"the number is at most {count.ppf(0.9):g}." in text


def test_the_next_record(said):
    # Upper records of an exponential: the scale's estimate is the last over their number.
    text = said(bb.fit(bb.Records([1, 3, 6], unit="m"), "exponential", "mle"), prob=0.8)
    law, chance = stats.expon(6, 2), np.exp(-3)
    assert not lacking(
        text,
        f"The record high stands at 6 m. The next is as likely to be above as below "
        f"{three(law.median())} m. With 80% probability it is between {three(law.ppf(0.1))} and "
        f"{three(law.ppf(0.9))} m.",
        f"within {stats.geom(chance).median():g} observations.",
        f"{100 * chance:.2g}% for the next one, and {100 * stats.geom(chance).cdf(10):.2g}% for",
        "3 upper records",
    )


def test_a_trend_and_a_record_low(said):
    logs = 0.1 * np.arange(1, 13) + np.tile([0.3, -0.2, 0.1, -0.4], 3)
    series = pd.Series(np.exp(logs), index=range(2001, 2013))
    slope = stats.linregress(np.arange(12), logs).slope
    text = said(bb.fit(series, "lognormal", "mle", trend="time"))
    assert f"Each step along the series multiplies the values by {three(np.exp(slope))}." in text
    text = said(bb.fit(series, "lognormal", "mle"), records="lower")
    wait = stats.geom(stats.norm(logs.mean(), logs.std()).cdf(logs.min())).median()
    dated = f"{wait:g} observations, that is by {2012 + wait:g}."
    assert not lacking(text, "The record low stands at 1. ", dated)


def test_covariates_and_their_reach(said):
    table = {"volts": [1, 1, 1, 2, 2, 2], "lot": ["a"] * 3 + ["<b>"] * 3}
    sample = bb.Sample([4, 8, 12, 1, 2, 3], covariates=table, unit="days")
    fit = bb.fit(sample, "exponential", "mle", formula="volts")
    low, high = 0.25 * np.exp(stats.norm.ppf([0.025, 0.975]) * np.sqrt(2 / 3))
    assert not lacking(
        said(fit, quantities="mean", at={"volts": 0}),
        "mean, at volts = 0 The mean life is 32 days.",
        "volts = 0 lies outside the range in which failures were seen, 1 to 2.",
        f"A rise of 1 in volts multiplies lives by 0.25. With 95% confidence the figure is between "
        f"{three(low)} and {three(high)}. So there may be no effect at all.",
    )
    assert "outside the range" not in said(fit.at(volts=[1, 1.5]))
    text = said(bb.fit(sample, "exponential", "mle", formula="lot"))
    assert "A change of lot from <b> to a multiplies lives by 4." in text
    # With a square, no one coefficient is the effect.
    bent = bb.Sample(sample.time, covariates={"volts": [1, 1, 2, 2, 3, 3]})
    assert "multiplies" not in said(
        bb.fit(bent, "exponential", "mle", formula="volts + I(volts**2)")
    )


def test_causes_and_a_cured_share(said):
    sample = bb.Sample([1, 2, 3, 4], event=[1, 1, 1, 0], cause=["a", "a", "<i>", None])
    fit = bb.fit(sample, bb.competing(**{"a": "exponential", "<i>": "exponential"}), "mle")
    assert not lacking(
        said(fit, quantities=[("incidence", "<i>", 2)]),
        f"{three(100 / 3 * -np.expm1(-0.6))}% of units fail by 2 from <i>.",
        "3 failures (2 from a and 1 from <i>) among 4 units",
    )
    sample = bb.Sample([1, 2, 3, 900], event=[1, 1, 1, 0], counts=[1, 1, 1, 297])
    text = said(bb.fit(sample, bb.cured("exponential"), "mle"))
    assert not lacking(text, "99% of units never fail.", "Fewer than 10% of units ever fail.")


def test_a_family_that_does_not_fit_is_said_first(said):
    values = np.linspace(10, 11, 40)
    assert stats.kstest(values, stats.expon(0, values.mean()).cdf).pvalue < 0.01
    assert "In short Exponential does not fit" in said(bb.fit(values, "exponential", "mle"))
    assert "does not fit" not in said(bb.fit(values, "lognormal", "mle"))


def test_with_no_failure_there_is_only_a_bound(said):
    text = said(bb.load(kinds.SAVED / "format2/no_failures.nc"), side="lower")
    assert "With no failure, the data can only bound B10." in text
    assert "ever fail" not in text


@pytest.mark.slow
def test_priors_in_conflict_and_a_troubled_sampler_are_said_first(said):
    import pymc as pm

    with pytest.warns(bb.BayesBurrWarning, match="conflicts"):
        fit = bb.fit(TEST, "exponential", "map", priors={"scale": pm.LogNormal.dist(0, 0.1)})
    assert "In short The priors conflict with the data." in said(fit)
    assert "In short The sampler had trouble" in said(bb.load(kinds.SAVED / "format1/bayes.nc"))


def test_a_comparison_is_asked_anew(said):
    values = np.array([1, 2, 3, 4, 6.0])
    logs = np.log(values)
    both = bb.compare(values, ["exponential", "lognormal"], ["mle"])
    lognormal = stats.lognorm(logs.std(), scale=np.exp(logs.mean()))
    gap = 2 * (lognormal.logpdf(values).sum() - stats.expon(0, 3.2).logpdf(values).sum()) - 2
    assert 0 < gap < 2
    assert not lacking(
        said(both, quantities=[("ppf", 0.9)], prob=0.8),
        "The best is lognormal by mle. The data hardly tell it from exponential by mle",
        f"from {three(lognormal.ppf(0.9))} (lognormal by mle) to {three(3.2 * np.log(10))} (exp",
        "80% interval",
        "up to 2 parameters",
    )


def test_a_comparison_marks_the_answers_that_warn(said):
    claims = bb.Sample(np.geomspace(1.2, 26, 35), entry=1, name="claim")
    fits = {"whole": (fit := bb.fit(claims, "exponential", "mle")), "seen": fit.given()}
    text = said(bb.compare(fits, quantities=["median"]))
    whole, seen = re.findall(r"(?:whole|seen) by mle [\d. ]+(see the cautions)?", text)
    assert (whole, seen) == ("see the cautions", "")
    assert "ask about those alone" in text
    assert "given()" not in text


def test_a_comparison_does_not_speak_of_intervals_that_it_does_not_show():
    assert any("summary's" in note for note in bb.fit(TEST, "weibull", "mle").notes)
    assert not any("summary's" in note for note in bb.compare(TEST, ["weibull"], ["mle"]).notes)


def test_a_comparison_says_where_it_was_asked(said):
    sample = bb.Sample([4, 8, 12, 1, 2, 3], covariates={"volts": [1, 1, 1, 2, 2, 2]})
    asked = {"formula": "volts", "at": {"volts": 3}, "given": {"above": 0.2}}
    both = bb.compare(sample, ["exponential"], ["mle"], **asked)
    assert "B10, at volts = 3 Every estimate is" in said(both)
    assert both.plot("sf").get_title() == "all units moved to volts = 3 by each fit"
    text = both.to_latex(parameters=True)
    assert "estimates: at volts = 3}" in text
    assert "interval); at volts = 3; given a value above 0.2}" in text


def test_cautions_name_no_argument(said):
    text = said(bb.fit(TEST, "weibull", "mle"), quantities="B10", horizon=100, units=[0] * 900)
    cautions = text.split("Cautions")[1].split("Computation")[0]
    assert "Use calibration, or a Bayesian fit." in cautions
    assert "=" not in cautions


def test_what_rests_on_the_unseen_tail_is_marked(said):
    far = "Take care: this reaches outside the data"
    # The fit puts exp(-3.9) beyond these data, which is exp(-0.9) of what outlasts 30.
    fit = bb.fit(np.r_[np.arange(1.0, 12), 34, 39, 1], "exponential", "mle")
    assert far not in said(fit, quantities=["mean", ("mean_residual_life", 1)])
    assert far in said(fit, quantities=[("mean_residual_life", 30)])
    assert far in said(fit, quantities=[("layer", 30, np.inf)])
    sample = bb.Sample([1, 2, 3, 4], event=[1, 1, 1, 0], counts=[1, 1, 1, 50], cause=[*"aba", None])
    modes = bb.fit(sample, bb.competing(a="exponential", b="exponential"), "mle")
    assert far in said(modes, quantities=[("cause_probability", "a")])
    assert far not in said(modes, quantities=[("cause_probability", "a", 2)])


@pytest.mark.parametrize(("unit", "lives"), [("hours", False), ("kg", True)])
def test_the_axes_speak_as_the_page_does(tmp_path, monkeypatch, unit, lives):
    labels = []
    monkeypatch.setattr(pages, "_picture", lambda p: labels.append(p.draw().get_ylabel()) or "")
    fit = bb.fit(bb.Sample([1, 2, 4], unit=unit), "exponential", "mle")
    fit.report(tmp_path / "page.html", lives=lives)
    assert ("survival" if lives else "probability of exceeding") in labels
    assert fit.plot("sf").get_ylabel() == ("probability of exceeding" if lives else "survival")


def test_the_paper_of_groups_reaches_what_is_asked(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(pages, "_picture", lambda picture: drawn.append(picture.draw()) or "")
    unfailed = bb.Sample([400, 500], event=[0, 0], unit="hours")
    fits = {"a": bb.fit(TEST, "exponential", "mle")}
    with pytest.warns(bb.BayesBurrWarning, match="no unit has failed"):
        fits["b"] = bb.fit(unfailed, "exponential", engine="importance", seed=1)
    Separate(fits).report(tmp_path / "page.html", quantities=["B90"])
    assert drawn[1].get_xlim()[1] > 1000 * np.log(10)
    assert "leaves out the groups with no failure: b." in (tmp_path / "page.html").read_text(
        "utf-8"
    )


def test_a_study(said):
    law = bb.distribution("lomax", k=2, scale=1)
    study = bb.simulate(law, 8, ["mle", "umvue"], 100, fixed=["scale"], seed=1)
    each = study.estimates.assign(hit=lambda t: (t.lower <= 2) & (t.upper >= 2)).groupby("method")
    mse, hits = each["estimate"].agg(lambda e: ((e - 2) ** 2).mean()), 100 * each["hit"].mean()
    assert not lacking(
        said(study),
        f"is that of umvue, {three(mse['umvue'])}. Next is mle, with {three(mse['mle'])}.",
        f"hold the truth in {hits.min():g}%",
        "100 simulated data sets",
    )


def test_figures_keep_the_digits_that_tell_them_apart():
    assert [figure(v) for v in (1234567, 0.012345, 7e24, 2e-7)] == [
        "1,230,000",
        "0.0123",
        "7e+24",
        "2e-07",
    ]
    assert figure(1.00059, digits_for([1.00059, 1.00007, 1.0011])) == "1.0006"
    assert figure(99.9931, digits_for([0.999931, 0.9, 0.99999], True)) != "100"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"title": ["B10"]}, "title must be text"),
        ({"quantities": ["B100"]}, "Unknown quantity"),
        ({"side": "left"}, "Unknown side"),
        ({"prob": 95}, "prob"),
        ({"units": [1]}, "Give horizon="),
        ({"calibrate": True}, "kind='calibrated'"),
        ({"horizn": 1}, "Did you mean 'horizon'"),
        ({"at": {"x": 1}}, "covariates"),
        ({"records": "upper"}, "no known record"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_file(options, message, tmp_path):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(TEST, "exponential", "mle").report(tmp_path / "page.html", **options)
    assert not list(tmp_path.iterdir())
