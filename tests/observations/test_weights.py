"""Weights that are not whole, survivors at 0, and values at their entry, through every method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import bayesburr as bb
from bayesburr.methods.bayes.loo import leave_one_out
from bayesburr.observations.nonparametric import empirical
from bayesburr.observations.reach import reach

TIME = np.array([1.4, 2.2, 3.1, 3.9, 4.6, 5.8, 7.3, 8.1, 9.7, 12.5, 14.0, 19.2])
FAILED = np.array([1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 0, 1], bool)
COUNTS = np.array([3, 1, 7, 2, 9, 5, 1, 6, 3, 2, 5, 1])
WEIGHTS = COUNTS / 4
WEIGHTED = bb.Sample(TIME, event=FAILED, weights=WEIGHTS)
CONJUGATE = {"fixed": {"c": 2, "scale": 5}, "seed": 1}


@pytest.mark.filterwarnings("ignore:The 32 failures take only")
def test_weights_are_frequencies():
    part = bb.fit(WEIGHTED, "weibull", "mle")
    whole = bb.fit(bb.Sample(TIME, event=FAILED, counts=COUNTS), "weibull", "mle")
    assert_allclose(
        part.summary()[["estimate", "se"]], whole.summary()[["estimate", "se"]] * [1, 2], 1e-4
    )
    law = stats.weibull_min(part.params["shape"], scale=part.params["scale"])
    loglik = WEIGHTS @ np.where(FAILED, law.logpdf(TIME), law.logsf(TIME))
    assert_allclose([part.loglik, part.bic], [loglik, 2 * np.log(11.25) - 2 * loglik])
    assert "those of a sample of 11.25" in part.notes[0]
    assert (WEIGHTED.n, list(WEIGHTED.counts)) == (11.25, list(WEIGHTS))
    assert_array_equal(bb.Sample.intervals(**WEIGHTED.to_frame()).to_frame(), WEIGHTED.to_frame())


@pytest.mark.parametrize("total", [1e-3, 1, 3e9])
def test_the_sum_of_the_weights_does_not_move_an_estimate(total):
    weights = COUNTS / COUNTS.sum() * total + 1e-9 * total
    fit = bb.fit(bb.Sample(TIME, event=FAILED, weights=weights), "exponential", "mle")
    assert fit.params["scale"] == pytest.approx(weights @ TIME / weights[FAILED].sum(), rel=1e-6)


def test_a_weight_covers_the_units_counted_and_removed_in_its_row():
    assert list(bb.Sample([1, 2], counts=[2, 3], weights=[0.5, 1.5]).counts) == [1, 4.5]
    assert list(bb.Sample.progressive([1, 2], [0, 3], weights=0.5).counts) == [0.5, 0.5, 1.5]
    with pytest.raises(bb.InputError, match=r"Row 2.*weights is -1"):
        bb.Sample([1, 2], weights=[1, -1])


def test_a_weighted_posterior_and_its_groups():
    fit = bb.fit(WEIGHTED, "burr12", "eb", **CONJUGATE)
    events, exposure = WEIGHTS[FAILED].sum(), WEIGHTS @ np.log1p((TIME / 5) ** 2)
    mean = (fit.hyper["shape"] + events) / (fit.hyper["rate"] + exposure)
    assert fit.params["k"] == pytest.approx(mean)
    assert "log_likelihood" not in fit.idata  # ArviZ would take each row for one unit


@pytest.mark.slow
def test_loo_leaves_out_one_unit_or_a_lighter_row():
    """Against the closed form for an exponential whose rate has a gamma posterior."""
    shape, rate = 1 + WEIGHTS[FAILED].sum(), 3 + WEIGHTS @ TIME
    draws = {"scale": 1 / stats.gamma(shape, scale=1 / rate).ppf((np.arange(8000) + 0.5) / 8000)}
    found = leave_one_out(bb.fit([1], "exponential", "mle")._task.model, WEIGHTED._rows, draws)
    a, b = shape - np.minimum(WEIGHTS, 1) * FAILED, rate - np.minimum(WEIGHTS, 1) * TIME
    each = special.xlogy(FAILED, a / (b + TIME)) - a * np.log1p(TIME / b)
    assert found.elpd == pytest.approx(WEIGHTS @ each, abs=0.01)


def test_shares_that_a_prior_would_swamp_are_warned_of():
    with pytest.warns(bb.BayesBurrWarning) as caught:
        bb.fit(bb.Sample(TIME, weights=COUNTS / COUNTS.sum()), "weibull", "map")
    assert "too light to move a prior" in str(caught[0].message)


def test_distances_of_weighted_data():
    fit = bb.fit(bb.Sample(TIME, weights=WEIGHTS), "weibull", "mle")
    own = stats.kstest(np.repeat(TIME, COUNTS), fit.distribution.cdf).statistic
    assert fit.gof().loc["KS", "value"] == pytest.approx(own)
    assert fit.gof()["pvalue"].isna().all()


@pytest.mark.parametrize(
    "ask",
    [
        *(lambda _, m=m: bb.fit(WEIGHTED, "weibull", m) for m in ("mps", "ls", "percentile")),
        lambda _: bb.fit(bb.Sample(TIME, weights=WEIGHTS), "burrx", "umvue", fixed={"lam": 0.1}),
        lambda _: bb.fit(bb.Sample([1, 2], weights=1.5, resolution=1), "burr12", "eb", **CONJUGATE),
        lambda _: bb.fit(
            bb.Sample.intervals(TIME, TIME + 1, weights=0.7), "weibull", "mle"
        ).bootstrap(20),
        lambda fit: fit.bootstrap(20),
        lambda fit: fit.gof(bootstrap=19),
        lambda fit: fit.gof(bins=3),
        lambda fit: fit.interval("B10", kind="calibrated"),
        lambda fit: fit.predict(calibrate=True),
    ],
)
def test_what_needs_whole_units_says_so(ask):
    with pytest.raises(bb.InputError, match="whole units"):
        ask(bb.fit(WEIGHTED, "weibull", "mle"))


@pytest.mark.parametrize("method", ["mle", "map", "mps", "ad", "percentile", "umvue", "eb"])
def test_survivors_at_zero_change_no_answer(method):
    more = bb.Sample(np.append([0, 0], TIME), event=np.append([0, 0], TIME > 0))
    fixed = CONJUGATE["fixed"] if method in ("umvue", "eb") else {"k": 2}
    one, two = (bb.fit(data, "burr12", method, fixed=fixed, seed=1) for data in (more, TIME))
    assert (more.n, len(more)) == (14, 14)
    assert_allclose(one.summary()["lower"], two.summary()["lower"], 1e-4)
    if method == "mle":
        assert_allclose(one.gof()[["value", "pvalue"]], two.gof()[["value", "pvalue"]], 1e-5)
    assert_array_equal(bb.Sample.intervals(**more.to_frame()).to_frame(), more.to_frame())


AT_ENTRY = bb.Sample([1, 1, 1.3, 1.8, 2.5, 4, 9, 26], entry=1)


def test_values_at_their_entry_are_at_risk_with_all_that_enter_then():
    assert_allclose(empirical(AT_ENTRY._rows).cdf, np.arange(2, 9) / 8)
    hazards = [2 / 8, *(1 / np.arange(6, 0, -1))]
    assert reach(AT_ENTRY._rows).top_level == pytest.approx(np.log(sum(hazards)))
    cut = bb.Sample(AT_ENTRY.time, entry=1, cutoff=99)
    assert_allclose(empirical(cut._rows).cdf, np.arange(2, 9) / 8, atol=1e-6)
    with pytest.raises(bb.NoMaximumError, match="outlived its entry"):
        bb.fit(bb.Sample([1, 2], entry=[1, 2]), "exponential", "mle")


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize("family", ["exponential", "lomax", "lognormal", "burr12", "pareto"])
def test_values_at_their_entry_fit_as_those_just_above_it(family):
    near = bb.Sample(AT_ENTRY.time, entry=1 - 1e-9)
    fit = bb.fit(AT_ENTRY, family, "mle")
    assert fit.loglik == pytest.approx(bb.fit(near, family, "mle").loglik, abs=1e-4)
    assert np.isfinite(fit.gof().loc[["KS", "A2"], "value"]).all()


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize(
    "sample", [WEIGHTED, AT_ENTRY, bb.Sample([0, 3, 5, 8, 12], event=[0, 1, 1, 1, 0])]
)
def test_such_samples_are_drawn_and_saved(sample, tmp_path):
    fit = bb.fit(sample, "weibull", "mle")
    for figure in (sample.plot(), fit.plot().figure):
        assert all(len(ax.lines) for ax in figure.axes)
    fit.save(tmp_path / "fit.nc")
    again = bb.load(tmp_path / "fit.nc")
    assert_array_equal(again.data.to_frame(), sample.to_frame())
    assert (again.loglik, again.bic, again.notes) == (fit.loglik, fit.bic, fit.notes)


def test_a_plot_shows_the_values_at_their_entry():
    curve = AT_ENTRY.plot("sf").lines[0]
    assert "of 8" not in curve.get_label()
    assert np.unique(curve.get_ydata())[-2:] == pytest.approx([6 / 8, 1])


@pytest.mark.parametrize("factor", [1, 10_001])
def test_the_predictive_plot_of_weighted_data(factor):
    sample = bb.Sample(TIME, event=FAILED, weights=factor * WEIGHTS)
    assert len(bb.fit(sample, "burr12", "eb", **CONJUGATE).plot("posterior_predictive").lines) > 60
