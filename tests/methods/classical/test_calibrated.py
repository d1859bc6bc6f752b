"""Calibrated intervals, against the exact ones where a pivot exists."""

import numpy as np
import pytest
from scipy import special, stats

import bayesburr as bb
from bayesburr.methods.classical.calibrated import calibrated_interval
from bayesburr.results.quantity import Quantity
from benchmarks.calibrated_tails import misses

X = np.array([5.4, 6.2, 7.0, 9.4, 12.5, 17.4])
REFITS = 1999
NOISE = 3.3 * np.sqrt(0.05 * 0.95 / REFITS)  # in the chance that an end misses


def mle(data, family, **options):
    return bb.fit(data, family, "mle", seed=1, progressbar=False, **options)


def calibrated(fit, name, *args, prob=0.9, refits=REFITS, n_jobs=None, sides=(True, True)):
    quantity = Quantity(fit._family, name, args)
    task, problem, optimum = fit._task, fit._problem, fit._optimum
    return np.array(
        calibrated_interval(task, problem, optimum, quantity, prob, refits, n_jobs, sides)
    )


@pytest.mark.parametrize("share", [0.1, 0.99])
def test_a_lognormal_quantile_has_the_noncentral_t_interval(share):
    def chances(ends):
        logs, root = np.log(X), np.sqrt(len(X))
        pivot = root * (np.log(ends) - logs.mean()) / logs.std(ddof=1)
        return stats.nct.cdf(pivot, len(X) - 1, root * stats.norm.ppf(share))

    fit, exact = mle(X, "lognormal"), pytest.approx([0.05, 0.95], abs=NOISE)
    assert chances(calibrated(fit, "ppf", share)) == exact
    assert chances(fit.interval("ppf", share, prob=0.9, kind="profile")) != exact


def test_six_failures_of_1700_have_the_pivotal_interval():
    def estimates(failures):
        """The Weibull shape and log B10, by bisection of the shape's own equation."""
        logs, weights = np.log(failures / failures[:, -1:]), np.array([1, 1, 1, 1, 1, 1695])
        low, high = np.full((2, len(logs), 1), [[[0.01]], [[1000.0]]])
        for _ in range(40):
            shape = np.sqrt(low * high)
            mass = weights * np.exp(shape * logs)
            score = (
                1 / shape[:, 0] + logs.mean(axis=1) - (mass * logs).sum(axis=1) / mass.sum(axis=1)
            )
            low, high = np.where(score[:, None] > 0, (shape, high), (low, shape))
        level = np.log(-np.log(0.9) * mass.sum(axis=1) / 6)
        return shape[:, 0], np.log(failures[:, -1]) + level / shape[:, 0]

    spacings = np.random.default_rng(0).standard_exponential((40_000, 6)) / (1700 - np.arange(6))
    shapes, lives = estimates(spacings.cumsum(axis=1))
    pivots = shapes * (np.log(-np.log(0.9)) - lives)
    failures = np.array([7.0, 62, 174, 340, 562, 840])
    shape, life = estimates(failures[None])

    data = bb.Sample([*failures, 840], event=[1] * 6 + [0], counts=[1] * 6 + [1694])
    ends = calibrated(mle(data, "weibull"), "B10")
    chances = (pivots[:, None] < shape * (np.log(ends) - life)).mean(axis=0)
    assert chances == pytest.approx([0.05, 0.95], abs=NOISE)


@pytest.mark.parametrize(
    "data", [bb.Records(X[:3]), bb.Sample(X[:3], entry=5)], ids=["records", "truncated"]
)
def test_records_and_truncated_data_have_the_chi_square_interval(data):
    fit = mle(data, "exponential")
    chances = special.gammaincc(3, 3 * fit.params["scale"] / calibrated(fit, "scale"))
    assert chances == pytest.approx([0.05, 0.95], abs=NOISE)


def test_a_threshold_has_its_exact_interval_wholly_below_the_least_value():
    ends = calibrated(mle(X, "pareto"), "scale")
    pivots = (len(X) - 1) * np.log(X.min() / ends) / np.log(X / X.min()).mean()
    assert stats.f.sf(pivots, 2, 2 * len(X) - 2) == pytest.approx([0.05, 0.95], abs=NOISE)


def test_each_end_is_a_bound_of_its_own():
    fit, times = mle(X, "weibull"), np.array([4.0, 9.0])
    both = calibrated(fit, "sf", times, prob=0.6, refits=99)
    lower = calibrated(fit, "sf", times, prob=0.6, refits=99, sides=(True, False))
    assert (both[0] < fit.estimate("sf", times)).all()
    np.testing.assert_array_equal(lower, [both[0], [np.nan, np.nan]])
    # A lower bound that holds 20% of the time is an upper bound that holds 80%.
    assert calibrated(fit, "sf", times, prob=-0.6, refits=99) == pytest.approx(both[::-1], abs=1e-3)


def test_a_reliability_s_bound_agrees_with_its_quantile_s():
    fit = mle(X, "burrx")
    life = calibrated(fit, "B10", refits=199, sides=(True, False))[0]
    found = calibrated(fit, "sf", life, refits=199, sides=(True, False))[0]
    assert found == pytest.approx(0.9, abs=0.01)


@pytest.mark.slow
def test_workers_give_the_same_ends():
    fit = mle(X, "weibull")
    found = [calibrated(fit, lambda life: life.median(), refits=520, n_jobs=n) for n in (1, 2)]
    np.testing.assert_array_equal(*found)


def test_what_nothing_moves_has_no_width_and_a_limit_stays_open():
    assert calibrated(mle(X, "weibull", fixed={"shape": 2}), "shape") == pytest.approx([2, 2])
    assert calibrated(mle(range(1, 11), "burr12"), "k", sides=(False, True))[1] == np.inf


def test_what_cannot_be_calibrated_is_refused():
    with pytest.raises(bb.InputError, match="method='mle'"):
        calibrated(bb.fit(X, "weibull", "mps"), "B10")
    with pytest.raises(bb.InputError, match="refits=199 "):
        calibrated(mle(X, "weibull"), "B10", prob=0.99, refits=99)


@pytest.mark.slow
def test_a_slice_of_the_benchmark():
    runs = 50
    table = misses("weibull", runs, refits=19, n=3)
    most = 100 * stats.binom.ppf(0.999, runs, 0.05) / runs
    assert table.xs("calibrated", level=1)[["too high", "too low"]].max(axis=None) <= most
    assert table.loc[("99%", "wald"), "too low"] > most
