"""Fitting cured, shifted and competing laws, with no starting values."""

from io import StringIO
from itertools import product

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special, stats

import bayesburr as bb
from bayesburr.methods.priors.choosing import with_priors
from bayesburr.observations.replicates import replicates
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.results.findings import findings
from bayesburr.sampling.importance import weighted_draws
from tests.reference import peer_table

CURED, SHIFTED = bb.cured("weibull"), bb.shifted("weibull")
TWO = bb.competing(early="weibull", late="weibull")
TRUTH = {"early_shape": 0.7, "early_scale": 900.0, "late_shape": 5.0, "late_scale": 300.0}
_RNG = np.random.default_rng(3)
_EACH = np.array([900 * _RNG.weibull(0.7, 150), 300 * _RNG.weibull(5, 150)])
TIME, FAILED = np.minimum(_EACH.min(axis=0), 330), _EACH.min(axis=0) < 330
CAUSE = np.array(["early", "late"], object)[_EACH.argmin(axis=0)]
PARTLY = np.where(np.arange(150) % 3, CAUSE, None)
FLEET = bb.Sample(TIME, event=FAILED, cause=PARTLY)


def peer(name, time, event, **more):
    table = peer_table(name)
    return bb.Sample(table[time], event=table[event], **{k: table[v] for k, v in more.items()})


def test_circuits():
    fit = bb.fit(bb.datasets.load("circuits"), CURED, "mle")
    found = [1 - fit.params["cured"], fit.params["scale"], fit.params["shape"], fit.loglik]
    assert_allclose(found, [0.00674445, 28.3672, 0.495976, -293.032888], rtol=5e-6)
    assert not any("plateau" in note for note in fit.notes)


@pytest.mark.slow
def test_breast_cancer_as_flexsurvcure_has_it():
    lives = peer("breast_cancer_bc", "rectime", "censrec", covariates="group")
    fit = bb.fit(lives, CURED, "mle")
    cured, error = fit.summary().loc["cured", ["estimate", "se"]]
    found = special.logit(cured), error / (cured * (1 - cured))
    assert_allclose(found, [-0.4731367, 0.1641441], atol=2e-5)
    by_group = ({"cured": "group"}, {"cured": "group", "scale": "group"})
    found = [bb.fit(lives, CURED, "mle", formula=formula).loglik for formula in by_group]
    assert_allclose(found, [-2580.012, -2569.650], atol=1e-3)


def test_the_alloy_as_weibulltools_has_it():
    lives = peer("alloy_t7987", "cycles", "status")
    weibull, lognormal = (bb.fit(lives, bb.shifted(n), "mle") for n in ("weibull", "lognormal"))
    shape, scale, threshold = weibull.params.values()
    assert_allclose([np.log(scale), 1 / shape, threshold], [4.535208, 0.757710, 92.995407], 1e-5)
    assert_allclose(list(lognormal.params.values()), [4.501480, 0.613189, 72.072734], rtol=1e-5)
    assert_allclose([weibull.loglik, lognormal.loglik], [-363.936, -364.2033], atol=1e-4)
    assert "unbounded" in weibull.notes[0]
    assert weibull.summary().loc["threshold", "upper"] == lives.time.min()


def test_shock_absorbers_and_device_g():
    lives = peer("shock_absorbers", "km", "status", cause="mode")
    fit = bb.fit(lives, bb.competing(mode_1="weibull", mode_2="weibull"), "mle")
    found = [*fit.params.values(), fit.estimate("mean"), fit.estimate("B10")]
    assert_allclose(found, [3.383946, 31205.80, 2.822211, 40865.86, 24762.69, 13614.94], 5e-6)
    lives = peer("device_g", "kilocycles", "status", cause="mode")
    fit = bb.fit(lives, bb.competing(surge="weibull", wearout="weibull"), "mle")
    found = [*fit.params.values(), fit.estimate("sf", 100)]
    assert_allclose(found, [0.670993, 449.469, 4.337282, 340.384, 0.690929], rtol=5e-6)


@pytest.mark.slow
def test_a_cured_share_under_late_entry():
    rng = np.random.default_rng(1)
    life = np.where(rng.random(900) < 0.4, np.inf, 1e-4 * rng.weibull(1.4, 900))
    entry = rng.uniform(0, 1e-4, 900)
    life, entry = life[life > entry], entry[life > entry]
    time, failed = np.minimum(life, 5e-4), life < 5e-4

    def loss(point):
        own, cured = stats.weibull_min(point[0], scale=point[1] * 1e-4), point[2]
        seen = np.where(failed, (1 - cured) * own.pdf(time), cured + (1 - cured) * own.sf(time))
        return -np.log(seen / (cured + (1 - cured) * own.sf(entry))).sum()

    best = optimize.minimize(loss, [1.4, 1, 0.4], method="Nelder-Mead", tol=1e-8)
    fit = bb.fit(bb.Sample(time, event=failed, entry=entry), CURED, "mle")
    assert_allclose(list(fit.params.values()), best.x * [1, 1e-4, 1], rtol=1e-5)
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-7)

    # The quantile is infinite at the estimate, but not for every plausible share.
    share = 1.01 - fit.params["cured"]
    lower, upper = fit.interval("ppf", share)
    assert fit.estimate("ppf", share) == upper == np.inf
    assert fit.interval("cdf", lower, kind="profile").upper == pytest.approx(share, abs=1e-4)
    with pytest.raises(bb.InputError, match="cannot be calibrated"):
        fit.predict(calibrate=True)


@pytest.mark.parametrize("method", ["mle", "map"])
def test_no_plateau_leaves_the_share_undetermined(method):
    with pytest.warns(bb.BayesBurrWarning, match="no plateau, so the share cured is not determ"):
        fit = bb.fit(bb.datasets.load("automotive"), CURED, method)
    assert "not determined" in fit.notes[-1]


def test_with_no_survivors_none_is_cured():
    lives = bb.datasets.load("bearings")
    fit, plain = bb.fit(lives, CURED, "mle"), bb.fit(lives, "weibull", "mle")
    assert (fit.limit, fit.params["cured"]) == ("weibull", 0)
    assert fit.estimate("mean") == pytest.approx(plain.estimate("mean"))
    assert bb.lr_test(plain, fit).pvalue == 1


def test_replicates_of_a_cured_law_end_where_the_data_do():
    law = bb.distribution(CURED, shape=2, scale=50, cured=0.3)
    batch = replicates(bb.datasets.load("bearings"), law, 300, np.random.default_rng(1))
    assert batch.time.max() < 300
    assert batch.right_censored.mean() == pytest.approx(0.3, abs=0.02)
    with pytest.raises(bb.InputError, match="needs censor_at"):
        bb.simulate(law, n=20, methods=["mle"], replicates=5)


def _local_maximum(x):
    """The highest local maximum of the threshold's profile, on a grid; -inf if it has none."""
    logs = np.log(x - x.min() * (1 - np.geomspace(1, 1e-9, 400))[:, None])
    below, low, high = logs - logs.max(axis=1, keepdims=True), 1e-2, 1e5
    for _ in range(50):
        shape = np.sqrt(low * high) * np.ones(len(logs))
        weights = np.exp(shape[:, None] * below)
        rising = 1 / shape + below.mean(axis=1) > np.average(below, 1, weights)
        low, high = np.where(rising, shape, low), np.where(rising, high, shape)
    top = len(x) * (np.log(shape / weights.mean(axis=1)) - 1) + shape * below.sum(1) - logs.sum(1)
    peaks = (top > np.append(-np.inf, top[:-1])) & (top > np.append(top[1:], np.inf))
    return top[peaks].max(initial=-np.inf)


@pytest.mark.slow
def test_a_shifted_fit_is_the_local_maximum_whenever_there_is_one():
    rng, outcomes = np.random.default_rng(1), set()
    for shape, n, threshold in product([0.6, 1.2, 2, 6], [10, 60], [1e-2, 1e3]):
        best = _local_maximum(x := threshold + rng.weibull(shape, n))
        outcomes.add(best > -np.inf)
        if best > -np.inf:
            assert bb.fit(x, SHIFTED, "mle").loglik == pytest.approx(best, abs=2e-3)
        else:
            with pytest.raises(bb.NoMaximumError, match=r"spike on the first failure.*'mps'"):
                bb.fit(x, SHIFTED, "mle")
    assert outcomes == {True, False}


@pytest.mark.slow
def test_thresholds_on_their_edges():
    x = 40 + np.random.default_rng(1).weibull(0.5, 60)
    fit = bb.fit(x, bb.shifted("exponential"), "mle")
    assert_allclose(list(fit.params.values()), [x.mean() - x.min(), x.min()], rtol=1e-6)
    for method, fixed in (("mle", {"shape": 0.5}), ("map", {})):
        with pytest.raises(bb.NoMaximumError, match="unbounded"):
            bb.fit(x, SHIFTED, method, fixed=fixed)

    def loss(point):
        own = stats.weibull_min(point[0], x.min() - np.exp(point[2]), point[1])
        return -np.log(np.diff(own.cdf(np.sort(x)), prepend=0, append=1)).sum()

    shape, scale, gap = optimize.minimize(loss, [0.5, 1, -7], method="Nelder-Mead", tol=1e-8).x
    found = bb.fit(x, SHIFTED, "mps").params
    found = [found["shape"], found["scale"], x.min() - found["threshold"]]
    assert_allclose(found, [shape, scale, np.exp(gap)], rtol=1e-3)

    skewed = 200 - 5 * np.random.default_rng(1).exponential(size=40)
    fit = bb.fit(skewed, SHIFTED, "mle")
    assert (fit.limit, fit.params["threshold"]) == ("weibull", 0)
    assert fit.loglik == pytest.approx(bb.fit(skewed, "weibull", "mle").loglik, abs=1e-6)


@pytest.mark.slow
def test_each_group_may_have_its_own_threshold():
    rng = np.random.default_rng(2)
    groups = {"a": 10 + 5 * rng.weibull(2.5, 60), "b": 90 + 8 * rng.weibull(3, 60)}
    formula = dict.fromkeys(SHIFTED.parameters, "group")
    fit = bb.fit(groups, SHIFTED, "mle", formula=formula)
    for label, values in groups.items():
        apart = bb.fit(values, SHIFTED, "mle").params["threshold"]
        assert fit.at(group=label).estimate("threshold") == pytest.approx(apart, rel=1e-4)


@pytest.mark.slow
def test_known_causes_give_each_mode_its_own_fit():
    lot = np.arange(150) % 2
    lives = bb.Sample(TIME, event=FAILED, cause=CAUSE, covariates={"lot": lot})
    both = bb.fit(lives, TWO, "mle", formula={"early_scale": "lot", "late_scale": "lot"})
    total = 0
    for label in ("early", "late"):
        own = bb.Sample(TIME, event=FAILED & (label == CAUSE), covariates={"lot": lot})
        alone = bb.fit(own, "weibull", "mle", formula="lot")
        found = both.at(lot=1).estimate(lambda life, label=label: life.only(label).median())
        assert found == pytest.approx(alone.at(lot=1).estimate("median"), rel=1e-5)
        total += alone.loglik
    assert both.loglik == pytest.approx(total, abs=1e-6)


@pytest.mark.parametrize("params", [TRUTH, {**TRUTH, "early_shape": 0.25, "late_shape": 25.0}])
@pytest.mark.slow
def test_the_likelihood_of_causes_under_every_kind_of_censoring(params):
    lower, upper = (
        [50, 50, 310, 0, 0, 20, 280, 100, 320],
        [50, 50, 310, 40, 310, 300, 320, 250, None],
    )
    cause = ["early", None, "late", "early", "late", "late", "early", None, "late"]
    entry, counts = [0, 10, 0, 0, 0, 20, 0, 0, 5], np.arange(1, 10)
    modes = {
        n: stats.weibull_min(params[f"{n}_shape"], scale=params[f"{n}_scale"])
        for n in ("early", "late")
    }

    def chance(low, high, label):
        if label is None:
            return sum(chance(low, high, each) for each in modes)
        own, other = modes[label], modes["late" if label == "early" else "early"]
        if low == high:
            return own.pdf(low) * other.sf(low)
        ends = own.cdf([low, high])
        return integrate.quad(lambda u: other.sf(own.ppf(u)), *ends, epsabs=0, epsrel=1e-9)[0]

    def surviving(x):
        return modes["early"].sf(x) * modes["late"].sf(x)

    seen = [*map(chance, lower[:-1], upper[:-1], cause), surviving(320)]
    lives = bb.Sample.intervals(lower, upper, entry=entry, counts=counts, cause=cause)
    found = bb.fit(lives, TWO, "mle", fixed=params).loglik
    assert found == pytest.approx(counts @ np.log(seen / surviving(np.array(entry))), abs=1e-5)


@pytest.mark.parametrize("resolution", [None, 50])
@pytest.mark.slow
def test_replicates_have_causes_as_the_data_do(resolution):
    time = np.round(TIME / 50) * 50 if resolution else TIME
    lives = bb.Sample(time[FAILED], cause=PARTLY[FAILED], resolution=resolution)
    fit = bb.fit(lives, TWO, "mle", fixed=TRUTH)
    batch = replicates(fit.data, fit.distribution, 200, np.random.default_rng(1))
    shares = np.bincount(batch.cause.astype(int).ravel(), batch.count.ravel()) / batch.count.sum()
    known = pd.notna(PARTLY[FAILED]).mean()
    rng = np.random.default_rng(2)
    early = (900 * rng.weibull(0.7, 10**5) < 300 * rng.weibull(5, 10**5)).mean()
    assert_allclose(shares, [1 - known, known * early, known * (1 - early)], atol=0.012)


def test_a_mode_that_never_struck_is_absent():
    lives = bb.datasets.load("bearings")
    fit = bb.fit(bb.Sample(lives.time, cause=["late"] * 23), TWO, "mle")
    assert (fit.status, fit.params["early_scale"]) == ("limit", np.inf)
    assert fit.loglik == pytest.approx(bb.fit(lives, "weibull", "mle").loglik, abs=1e-6)


@pytest.mark.slow
def test_unlabelled_modes_are_kept_in_order():
    fit = bb.fit(bb.Sample(TIME, event=FAILED), bb.competing("weibull", "weibull"), "mle")
    assert "mode1_shape <= mode2_shape" in fit.notes[-1]
    # A profile that strayed to the mirror image would span both shapes.
    flat, steep = (fit.interval(name, prob=0.99) for name in ("mode1_shape", "mode2_shape"))
    assert flat.lower < 0.7 < flat.upper < steep.lower < 5 < steep.upper
    with pytest.warns(bb.BayesBurrWarning) as caught:
        bb.fit(TIME[FAILED], bb.competing("exponential", "exponential"), "mle")
    assert "only their sum" in str(caught[-1].message)


@pytest.mark.slow
def test_the_ordered_posterior_is_the_whole_one_folded():
    """The likelihood of these few values hardly tells the modes apart, so the fold matters."""
    fit = bb.fit(TIME[FAILED][:12], TWO, "mle", fixed=TRUTH)
    task = findings(fit).task
    task = with_priors(type(task)(task.data, type(task.model)(task.family), "bayes"))
    problem, rng = LogPosterior(task.model, task.rows).density(), np.random.default_rng(1)
    found = problem.parameters(weighted_draws(problem, 4000, rng)[0])
    prior = task.model.draw_priors(task.rows.landmarks, 200_000, rng)
    weights = special.softmax(
        np.nan_to_num(task.model.pointwise(task.rows, prior).sum(-1), nan=-1e9)
    )
    shapes = np.log(np.sort([prior["early_shape"], prior["late_shape"]], axis=0))
    means = [np.log(found[name]).mean() for name in ("early_shape", "late_shape")]
    assert_allclose(means, shapes @ weights, atol=0.08)


def _agrees_with_its_pymc_model(fit):
    """The model that a user is given has the density that the sampler was given."""
    found = findings(fit)
    posterior, model = LogPosterior(found.model, found.rows), fit.model
    plain = pm.model.transform.conditioning.remove_value_transforms(model)
    logp = plain.compile_fn(plain.logp(), mode="FAST_COMPILE")
    for number in (0, 100):
        draw = {name: values[number] for name, values in found.values.items()}
        expected = found.model.pointwise(found.rows, draw).sum() + posterior.log_prior(draw, 0)
        assert logp(draw) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
def test_unlabelled_modes_do_not_swap_in_the_posterior():
    lives = bb.Sample(TIME, event=FAILED)
    fit, best = bb.fit(lives, TWO, seed=1, progressbar=False), bb.fit(lives, TWO, "mle")
    draws = findings(fit).values
    assert (draws["early_shape"] <= draws["late_shape"]).all()
    assert fit.summary()["r_hat"].max() < 1.02
    for name, value in best.params.items():
        lower, upper = fit.interval(name, prob=0.5)
        assert lower < value < upper


@pytest.mark.slow
def test_the_posterior_of_a_threshold_at_which_the_density_is_infinite():
    x = 40 + np.random.default_rng(1).weibull(0.6, 25)
    fit = bb.fit(x, SHIFTED, fixed={"shape": 0.6, "scale": 1}, seed=1, progressbar=False)
    gaps, knee = np.geomspace(1e-14, 40, 4000), 0.3 * np.log(x).std() * x.min()
    logs = stats.weibull_min.logpdf(x - x.min() + gaps[:, None], 0.6).sum(axis=1)
    below = special.softmax(logs + np.log(gaps / (gaps + knee))).cumsum()
    drawn = np.quantile(x.min() - findings(fit).values["threshold"], [0.1, 0.5, 0.9])
    assert_allclose(np.interp(drawn, gaps, below), [0.1, 0.5, 0.9], atol=0.04)


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("lives", "family"),
    [
        (bb.datasets.load("circuits"), CURED),
        (bb.Sample(500 + _EACH[1] ** 2 / 900), SHIFTED),
        (bb.Sample(np.round(TIME, -1), event=FAILED, cause=PARTLY, resolution=10), TWO),
    ],
    ids=["cured", "shifted", "competing"],
)
def test_default_posteriors_lie_around_the_maximum(lives, family, tmp_path):
    fit, best = bb.fit(lives, family, seed=1, progressbar=False), bb.fit(lives, family, "mle")
    for name, value in best.params.items():
        lower, upper = fit.interval(name, prob=0.8)
        assert lower < value < upper
    _agrees_with_its_pymc_model(fit)
    fit.save(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(bb.load(tmp_path / "fit.nc").summary(), fit.summary())


@pytest.mark.slow
def test_observe_uses_the_causes():
    with pm.Model() as model:
        bb.observe("life", TWO.pymc.dist(**TRUTH), FLEET)
    expected = bb.fit(FLEET, TWO, "mle", fixed=TRUTH).loglik
    assert model.logp().eval(mode="FAST_COMPILE") == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("lives", "family", "method"),
    [
        (FLEET, bb.competing(late="burr12", early="weibull"), "mle"),
        (bb.datasets.load("circuits"), CURED, "ad"),
        (bb.Sample(500 + _EACH[1] ** 2 / 900), SHIFTED, "map"),
    ],
)
@pytest.mark.slow
def test_saved_fits_answer_as_before(lives, family, method, tmp_path):
    fit = bb.fit(lives, family, method)
    fit.save(tmp_path / "fit.nc")
    loaded = bb.load(tmp_path / "fit.nc")
    assert (loaded.params, loaded.loglik) == (fit.params, fit.loglik)
    assert_array_equal(loaded.data.cause, lives.cause)
    assert loaded.estimate("sf", 600) == fit.estimate("sf", 600)


@pytest.mark.slow
def test_likelihoods_with_and_without_causes_are_not_compared():
    fit, plain = bb.fit(FLEET, TWO, "mle", seed=1), bb.fit(FLEET, "weibull", "mle")
    assert bb.fit(fit.data, "weibull", "mle").loglik == plain.loglik
    with pytest.raises(bb.InputError, match="without cause="):
        bb.lr_test(plain, fit)
    with pytest.raises(bb.InputError, match="cannot use the causes"):
        bb.fit(FLEET, TWO, "mps")
    with pytest.raises(bb.InputError, match="cause 'late', but the family's modes are"):
        bb.fit(FLEET, bb.competing(early="weibull", wear="weibull"), "mle")
    steady = bb.fit(FLEET, bb.competing(early="weibull", late="exponential"), "mle", seed=1)
    assert bb.lr_test(steady, fit, refits=19)[1:3] == (1, 0.05)


def test_causes_follow_their_rows():
    lives = bb.Sample(
        [5, 6, 7, 8], event=[1, 1, 0, 1], cause=[1, np.nan, 0, 2.0], removed=[0, 0, 0, 3]
    )
    assert lives.cause.tolist() == ["1", None, None, "2", None]
    assert repr(lives).endswith("causes 1 1, 2 1, not known 1")
    assert bb.Sample.intervals(**lives.to_frame()).cause.tolist() == lives.cause.tolist()
    assert bb.Sample.progressive([1, 2], [1, 0], cause=["a", ""]).cause.tolist() == [
        "a",
        None,
        None,
    ]
    with pytest.raises(bb.InputError, match="for each of the 2 rows"):
        bb.Sample([1, 2], cause="mode")

    text = "km,state,mode,lot\n5,1,wear,x\n6,0,none,x\n7,1,,y\n8,1,shock,y"
    lots = bb.read(StringIO(text), time="km", event="state", cause="mode", group="lot")
    assert [each.cause.tolist() for each in lots.values()] == [["wear", None], [None, "shock"]]
    one_column = {"event": "mode", "failure_code": ["wear", "shock"], "cause": "mode"}
    lives = bb.read(StringIO("km,mode\n5,wear\n6,running\n8,shock"), time="km", **one_column)
    assert lives.cause.tolist() == ["wear", None, "shock"]
