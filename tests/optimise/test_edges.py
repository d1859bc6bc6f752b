"""Maxima far from the usual starts, the laws on a family's edges, and the status of each."""

import pickle

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.methods.classical.bootstrap import refit
from bayesburr.observations.rows import Rows
from benchmarks.field.search import best_loglik
from tests.reference import peer_table

SHARES = (np.arange(40) + 0.5) / 40
# Above its entry, a tail heavier than any Pareto's.
HEAVY = bb.Sample(3 * (1 - SHARES) ** -0.8 * np.exp(3 * (SHARES > 0.9)), entry=3)
TIES = pytest.mark.filterwarnings("ignore:.*different values")


def stopped(times, counts, running, end=None):
    event = [1] * len(times) + [0]
    return bb.Sample([*times, end or times[-1]], event=event, counts=[*counts, running])


def in_a_batch(fit):
    """The log-likelihood of the fit's data as one of a batch, and whether that is at a limit."""
    optima = refit(fit._task, Rows.stacked([fit._task.rows] * 2))
    return pytest.approx(optima.value[1], abs=1e-5), optima.at_limit[1]


def second_opinion(family, data, truth=None):
    return best_loglik(family, data, truth or {}, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("family", "law", "params"),
    [
        ("weibull", stats.weibull_min(0.7, scale=9), {"shape": 0.7, "scale": 9}),
        ("lognormal", stats.lognorm(2, scale=np.exp(-1)), {"mu": -1, "sigma": 2}),
        ("burr12", stats.burr12(2, 0.4, scale=3), {"c": 2, "k": 0.4, "scale": 3}),
        ("burrx", stats.exponweib(0.3, 2, scale=5), {"alpha": 0.3, "lam": 0.2}),
    ],
)
def test_the_independent_search_has_scipy_s_likelihood(family, law, params):
    data = bb.Sample.intervals(
        [2, 0, 3, 4], [2, 1, 5, None], entry=[1, 0, 2, 0], cutoff=[6, np.inf, np.inf, np.inf]
    )
    chances = [law.pdf(2) / (law.cdf(6) - law.cdf(1)), law.cdf(1), law.sf(4)]
    chances.append((law.sf(3) - law.sf(5)) / law.sf(2))
    found = best_loglik(family, data, {}, np.random.default_rng(0), params)
    assert found == pytest.approx(np.log(chances).sum(), abs=1e-10)


@TIES
def test_a_knee_among_tied_failures():
    fit = bb.fit(stopped([5, 8, 9, 16], [1, 10, 5, 10], 199), "burr12", "mle")
    assert_allclose(list(fit.params.values()), [11.1068, 0.0131662, 6.93054], rtol=2e-5)
    assert (fit.status, round(fit.loglik, 4)) == ("interior", -142.8721)
    assert fit.estimate("sf", 100) == pytest.approx(0.677, abs=5e-4)
    assert in_a_batch(fit) == (fit.loglik, False)


@TIES
@pytest.mark.parametrize(
    "data",
    [
        stopped([4, 7, 10, 19, 27, 28, 29], [1, 12, 12, 3, 9, 8, 5], 400),
        stopped([1, 3, 16], [1, 9, 7], 1),
        stopped([14, 20, 28, 30], [1, 11, 1, 8], 168),
    ],
)
def test_the_short_cut_leaves_clumped_failures_to_the_search(data):
    fit = bb.fit(data, "burr12", "mle")
    knee = {"c": 10, "k": 0.05, "scale": 0.9 * data.time[1]}
    assert fit.loglik == pytest.approx(second_opinion("burr12", data, knee), abs=1e-5)
    assert in_a_batch(fit) == (fit.loglik, False)


def test_nine_failures_in_ten_million_have_standard_errors():
    times = [0.2, 0.5, 1, 3, 7, 20, 55, 130, 400]
    data = stopped(times, [1] * 9, 10**7, 1500)
    fit = bb.fit(data, "weibull", "mle")
    assert fit.status == "interior"
    assert_allclose(fit.summary().loc["shape"][:2], [0.190618, 0.06354], rtol=1e-4)
    for family in ("lognormal", "burrx", "loglogistic"):
        other = bb.fit(data, family, "mle")
        # So far down its tail, any of these laws is nearly a power of time.
        assert other.loglik == pytest.approx(fit.loglik, abs=0.3)
        assert other.summary()["se"].notna().all()
        assert in_a_batch(other) == (other.loglik, False)


@pytest.mark.parametrize("seen", [1, 0.5, 0.05])
def test_a_huge_alpha_is_no_limit(seen):
    truth = {"alpha": 1e20, "lam": 0.017}
    law = bb.distribution("burrx", **truth)
    data = bb.Sample(law.isf(seen * (np.arange(400) + 0.5) / 400), entry=law.isf(seen))
    fit = bb.fit(data, "burrx", "mle")
    assert fit.status == "interior"
    assert fit.loglik == pytest.approx(second_opinion("burrx", data, truth), abs=1e-5)
    assert in_a_batch(fit) == (fit.loglik, False)


def test_a_tiny_alpha_under_truncation_is_no_limit():
    law = bb.distribution("burrx", alpha=0.02, lam=3e-5)
    data = bb.Sample(law.isf(0.2 * (np.arange(300) + 0.5) / 300), entry=law.isf(0.2))
    fit = bb.fit(data, "burrx", "mle")
    assert fit.status == "interior"
    assert fit.loglik == pytest.approx(second_opinion("burrx", data, law.params), abs=1e-6)
    assert_allclose(fit.cov, np.linalg.inv(fit.information()), rtol=0.02)
    assert in_a_batch(fit) == (fit.loglik, False)


@pytest.mark.parametrize("depth", [1e-3, 0.3, 5, 36, 39, 600, 1e9])
def test_the_threshold_law_is_obbx_s_limit(depth):
    law = bb.distribution("threshold_obbx", rate=0.5 / depth, depth=depth, scale=3)
    times = [3 + 1e-7, 3.01, 4, 9]
    with mpmath.workdps(60):
        alpha = mpmath.expm1(depth)

        def other_tail(h):
            return -(mpmath.log1p(-mpmath.exp(-h)) if h > 1 else mpmath.log(-mpmath.expm1(-h)))

        def cumhazard(x):
            minus_log_g = alpha * other_tail(other_tail(mpmath.log(2) / alpha) * (x / 3) ** 2)
            return (other_tail(minus_log_g) - minus_log_g) / 2 / depth

        expected = [[float(f) for f in mpmath.diffs(cumhazard, mpmath.mpf(x), 1)] for x in times]
    assert_allclose(np.transpose([law.cumhazard(times), law.hazard(times)]), expected, rtol=1e-6)
    assert_allclose(law.isf(law.sf(times)), times, rtol=1e-9)
    mean = 3 + integrate.quad(lambda t: law.sf(np.exp(t)) * np.exp(t), np.log(3), 60)[0]
    assert law.mean() == pytest.approx(mean, rel=1e-6)


def test_obbx_returns_the_edge_above_its_interior_maximum():
    truth = {"nu": 0.5, "theta": 0.7, "alpha": 0.5, "lam": 3e-5}
    x = bb.distribution("obbx", **truth).rvs(30, seed=np.random.default_rng([4, 0, 1, 6]))
    fit = bb.fit(x, "obbx", "mle")
    assert (fit.limit, fit.params["nu"], fit.params["theta"]) == ("threshold_obbx", np.inf, 0)
    assert fit.maxima["loglik"][1] < fit.loglik - 1
    assert in_a_batch(fit) == (fit.loglik, True)
    # A member of the family, close to that edge, does all but as well.
    alpha, lam = fit.params["alpha"], fit.params["lam"] * (1 + 1e-6)
    theta = fit.distribution.params["rate"] / 1e9
    near = bb.distribution("obbx", nu=1e9, theta=theta, alpha=alpha, lam=lam)
    assert near.logpdf(x).sum() == pytest.approx(fit.loglik, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_no_maximum_of_obbx_is_missed_on_steep_data(seed):
    truth = {"nu": 6, "theta": 2, "alpha": 4, "lam": 0.003}
    data = bb.Sample(bb.distribution("obbx", **truth).rvs(30, seed=seed))
    assert bb.fit(data, "obbx", "mle").loglik > second_opinion("obbx", data, truth) - 1e-4


def test_bmw_falls_back_on_an_edge_when_every_climb_ends_on_a_spike():
    data = bb.Records([0.9, 1.0, 1.15, 1.2])
    fit = bb.fit(data, "bmw", "mle")
    assert fit.loglik > second_opinion("weibull", data) - 1e-6
    assert fit.limit


def test_the_exponentiated_weibull_s_limits():
    x = 7 * np.sqrt(SHARES)
    fit = bb.fit(x, "exp_weibull", "mle")
    power = -1 / np.log(x / x.max()).mean()
    assert (fit.limit, fit.params["alpha"], fit.params["beta"]) == ("power_function", 0, np.inf)
    law = stats.powerlaw(power, scale=x.max())
    assert_allclose([fit.loglik, fit.estimate("mean")], [law.logpdf(x).sum(), law.mean()], 1e-7)
    assert_allclose(fit.distribution.ppf([0.3, 1]), law.ppf([0.3, 1]), rtol=1e-7)
    assert in_a_batch(fit) == (fit.loglik, True)

    x = np.exp(SHARES**6) / np.sqrt(-np.log(SHARES))
    fit, law = bb.fit(x, "exp_weibull", "mle"), stats.invweibull(*stats.invweibull.fit(x, floc=0))
    assert fit.limit == "frechet"
    assert fit.loglik == pytest.approx(law.logpdf(x).sum(), abs=1e-5)
    assert_allclose(
        [fit.estimate("mean"), fit.estimate("median")], [law.mean(), law.median()], 1e-3
    )


@pytest.mark.parametrize("family", ["weibull", "lognormal", "lomax", "loglogistic", "exp_weibull"])
def test_truncation_opens_a_pareto_limit(family):
    fit, index = bb.fit(HEAVY, family, "mle"), 1 / np.log(HEAVY.time / 3).mean()
    assert fit.limit == "pareto"
    assert fit.loglik == pytest.approx(stats.pareto(index, scale=3).logpdf(HEAVY.time).sum())
    assert fit.predict(age=3).sf(6) == pytest.approx(2**-index, rel=1e-5)
    assert "below the entry" in fit.notes[0]
    assert in_a_batch(fit) == (fit.loglik, True)


@pytest.mark.parametrize("source", ["made", "danish_fire"])
def test_a_vanishing_gamma_shape_is_a_limit(source):
    x = HEAVY.time / 3 if source == "made" else peer_table(source).loss.to_numpy()
    x = x[x > 1]

    def loss(log_scale):
        scale = np.exp(log_scale)
        return (np.log(x * special.exp1(1 / scale)) + x / scale).sum()

    fit, best = bb.fit(bb.Sample(x, entry=1), "gamma", "mle"), optimize.minimize_scalar(loss)
    assert (fit.status, fit.limit, fit.params["shape"]) == ("limit", "gamma with shape = 0", 0)
    assert_allclose([fit.loglik, fit.params["scale"]], [-best.fun, np.exp(best.x)], rtol=1e-5)
    assert "not its quantiles" in fit.notes[0]


def test_a_threshold_that_truncation_hides_is_not_an_estimate():
    with pytest.warns(bb.BayesBurrWarning, match="do not determine the threshold"):
        fit = bb.fit(HEAVY, "pareto", "mle")
    assert np.isnan(fit.params["scale"])
    assert fit.params["index"] == pytest.approx(1 / np.log(HEAVY.time / HEAVY.time.min()).mean())
    assert fit.summary()["se"].isna().all()

    fit = bb.fit(HEAVY, "burr12", "mle")
    assert (fit.limit, np.isnan(fit.params["scale"])) == ("pareto", True)
    assert "do not determine the threshold" in fit.notes[1]

    clear = bb.fit(bb.Sample(HEAVY.time, entry=1), "pareto", "mle")
    assert (clear.status, clear.params["scale"]) == ("interior", HEAVY.time.min())


def test_parameters_that_one_inspection_leaves_open_are_not_estimates():
    data = bb.Sample.intervals([0, 2, 5], [2, 5, None], counts=[10, 15, 25])
    with pytest.warns(bb.BayesBurrWarning, match="do not determine"):
        fit = bb.fit(data, "modified_weibull", "mle")
    assert np.isnan(list(fit.params.values())).any()
    assert_allclose(fit.estimate("cdf", [2, 5]), [0.2, 0.5], rtol=1e-5)


@pytest.mark.parametrize(("family", "data"), [("exp_weibull", SHARES), ("burrx", HEAVY)])
def test_a_fit_at_a_limit_is_saved_and_passed_on(family, data, tmp_path):
    fit = bb.fit(data, family, "mle")
    fit.save(tmp_path / "fit.nc")
    for copy in (bb.load(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit))):
        assert copy._optimum.law is fit._optimum.law is not fit._family
        assert (copy.limit, copy.loglik) == (fit.limit, fit.loglik)


def test_a_ridge_under_truncation_is_not_followed_into_rounding_noise():
    lower = [0.3366, 0.604, 0.7087, 0.7258, 0.7924, 0.8836, 0.9376, 0.9726, 0.9858, 1.0055, 1.022]
    upper = [0.508, 0.699, 0.9018, 0.8497, 0.9269, 1.0158, 1.0684, 1.216, 1.2126, 1.2377, 1.1745]
    entry = [0.3366, 0.604, 0.7087, 0.7258, 0.6152, 0.6392, 0.6243, 0.8246, 0.6502, 1.0055, 0.3527]
    lower += [1.0708, 1.0982, 1.1343, 1.1996, 1.2414, 1.5946, 1.6146, 1.8975]
    upper += [1.3025, 1.183, 1.4131, 1.3723, 1.4991, 1.9438, 1.7008, np.inf]
    entry += [0.6853, 0.9184, 1.0032, 0.3724, 0.8519, 0.7344, 0.3861, 0.7123]
    counts = [3, 2, 2, 2, 2, 1, 1, 1, 2, 1, 1, 1, 2, 2, 1, 2, 2, 1, 1]
    with silenced():
        fit = bb.fit(bb.Sample.intervals(lower, upper, entry=entry, counts=counts), "obbx", "mle")
    with mpmath.workdps(400):
        nu, theta, alpha, lam = map(mpmath.mpf, fit.params.values())

        def sf(x):
            log_cdf = alpha * mpmath.log1p(-mpmath.exp(-((lam * x) ** 2)))
            return (1 + mpmath.expm1(-log_cdf) ** -nu) ** -theta if x < np.inf else 0

        chances = (
            mpmath.log((sf(a) - sf(b)) / sf(e)) for a, b, e in zip(lower, upper, entry, strict=True)
        )
        assert fit.loglik == pytest.approx(float(mpmath.fdot(chances, counts)), abs=1e-3)
