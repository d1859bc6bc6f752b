"""Thresholds, late entry and singular nulls, where the textbook recipes go wrong."""

import numpy as np
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.families import resolve
from bayesburr.families.nesting import nesting
from bayesburr.observations.replicates import replicates

BEARINGS = bb.datasets.load("bearings")
X = bb.distribution("pareto", index=2, scale=1).rvs(30, seed=1)
PARETO = bb.fit(X, "pareto", "mle", seed=1)


def test_the_interval_for_a_threshold_is_that_of_its_likelihood_ratio():
    drop, excess = stats.chi2.ppf(0.95, 2) / 2, np.log(X / X.min()).mean()
    lowest = X.min() * np.exp(-excess * np.expm1(drop / len(X)))
    assert PARETO.interval("scale") == pytest.approx((lowest, X.min()), rel=1e-5)


@pytest.mark.parametrize("quantity", [("ppf", 0.01), ("ppf", 0.5), ("sf", 1.0), ("sf", 2.0)])
def test_intervals_allow_for_the_threshold(quantity):
    index, scale = np.meshgrid(np.linspace(0.5, 3.5, 500), np.linspace(0.9, X.min(), 500))
    loglik = len(X) * (np.log(index) + index * np.log(scale)) - (index + 1) * np.log(X).sum()
    inside = 2 * (PARETO.loglik - loglik) < stats.chi2.ppf(0.95, 2)
    values = getattr(stats.pareto(index[inside], scale=scale[inside]), quantity[0])(quantity[1])
    assert PARETO.interval(*quantity) == pytest.approx((values.min(), values.max()), rel=4e-3)


def test_a_threshold_is_not_bootstrapped_nor_rejected_for_its_infinite_distance():
    with pytest.raises(bb.InputError, match="kind='profile'"):
        PARETO.interval("scale", kind="bootstrap")
    table = PARETO.gof(99)
    assert table.pvalue[["A2", "A*"]].isna().all()
    assert table.pvalue["KS"] > 0.05


@pytest.mark.parametrize("entry", [0.0, 0.5])
def test_a_lone_early_withdrawal_leaves_replicates_their_censoring(entry):
    law = bb.distribution("weibull", shape=2, scale=10)
    x = (x := law.rvs(300, seed=1))[x > 1]
    data = bb.Sample(
        [*np.minimum(x, 4), 0.5], event=[*(x <= 4), False], entry=[*np.ones(len(x)), entry]
    )
    batch = replicates(data, law, 400, np.random.default_rng(1))
    assert batch.lower.max() == 4
    expected = len(x) * (1 - law.sf(4) / law.sf(1))
    assert batch.exact.sum(axis=1).mean() == pytest.approx(expected, abs=1.5)


@pytest.mark.parametrize(
    ("small", "large", "singular"),
    [
        ("rayleigh", "obbx", True),
        ("burrx", "obbx", False),
        ("rayleigh", "odd_burrx", False),
        ("lomax", "le", True),
        ("bw", "bmw", False),
    ],
)
def test_singular_nulls_are_known(small, large, singular):
    small, large = resolve(small), resolve(large)
    assert (
        nesting(
            small, {"scale": 1.0} if small.name == "lomax" else small.held, large, large.held
        ).singular
        is singular
    )


def test_a_singular_null_is_bootstrapped():
    x = bb.distribution("lomax", k=0.8, scale=1).rvs(100, seed=3)
    small, large = bb.fit(x, "lomax", "mle", fixed={"scale": 1}), bb.fit(x, "le", "mle", seed=1)
    assert bb.lr_test(small, large).basis.startswith("bootstrap")


def test_a_function_s_interval_keeps_its_bounds():
    fit = bb.fit(BEARINGS, "weibull", "mle")
    found = fit.interval(lambda life: life.sf(5))
    assert found == pytest.approx(fit.interval("sf", 5, kind="profile"), abs=1e-6)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_function_s_wald_interval_ignores_the_unit(unit):
    fits = (bb.fit(BEARINGS.time * u, "weibull", "mle") for u in (1, unit))
    plain, scaled = (fit.interval(lambda life: life.median(), kind="wald") for fit in fits)
    assert np.divide(scaled, unit) == pytest.approx(plain, rel=1e-5)


def test_a_law_on_the_whole_line_predicts_negative_values_too():
    x = [1, 0.1, 2, 0.2, 3]
    found = tuple(bb.fit(x, "scipy.norm", "mle").predict())
    assert found == pytest.approx(stats.norm(np.mean(x), np.std(x)).interval(0.95), rel=1e-5)
