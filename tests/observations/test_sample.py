import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.observations.nonparametric import empirical
from tests.observations import mixed


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bb.Sample([0, 0.4, 0.7, 1.1]), r"Row 1 \(index 0\).*zero.*left-censored"),
        (lambda: bb.Sample([1, -2, -3]), r"Row 2 .*negative.*1 more"),
        (lambda: bb.Sample([1, 2, np.nan]), r"Row 3 .*missing"),
        (lambda: bb.Sample([1, None]), r"Row 2 .*missing"),
        (lambda: bb.Sample(pd.array([1, pd.NA], dtype="Float64")), r"Row 2 .*missing"),
        (lambda: bb.Sample(np.ma.array([1, 2], mask=[0, 1])), r"Row 2 .*missing"),
        (lambda: bb.Sample([np.inf, 1]), r"Row 1 .*infinite"),
        (lambda: bb.Sample([1, "two"]), r"Row 2 .*'two'"),
        (lambda: bb.Sample([]), "empty"),
        (lambda: bb.Sample("bearings"), "datasets.load"),
        (lambda: bb.Sample([[1, 2], [3, 4]]), "one column"),
        (lambda: bb.Sample([True, True]), "real numbers"),
        (lambda: bb.Sample([1, 2, 3], event=[2, 2, 1]), "Row 1 .*event is 2"),
        (lambda: bb.Sample([1, 2, 3], event=[-1, 0, 1]), "event is -1"),
        (lambda: bb.Sample([1, 2], event=[1, np.nan]), "Row 2 .*event is"),
        (lambda: bb.Sample([1, 2, 3], event=[1, 0]), "2 values for 3 rows"),
        (lambda: bb.Sample([1, 2], entry=[0, 3]), "Row 2 .*enters at 3"),
        (lambda: bb.Sample([1, 2], entry=[0, np.nan]), "Row 2 .*entry is nan"),
        (lambda: bb.Sample([1, 2], cutoff=1.5), "Row 2 .*beyond the cutoff"),
        (lambda: bb.Sample([1, 2], event=[1, 0], cutoff=2), "needs no cutoff"),
        (lambda: bb.Sample([1, 2], counts=[1, 0.5]), "whole number"),
        (lambda: bb.Sample([1, 2], counts=0), "Every count is zero"),
        (lambda: bb.Sample.intervals([2], [1]), "exceeds upper"),
        (lambda: bb.Sample.intervals([0], [np.inf]), "both ends are open"),
        (lambda: bb.Sample.progressive([2, 1], [0, 1]), "Sort the failures"),
    ],
)
def test_bad_rows_are_named(make, message):
    with pytest.raises(bb.InputError, match=message):
        make()


def test_a_sample_keeps_its_own_copy_in_the_given_order():
    values = np.array([3.0, 1.0, 2.0])
    sample = bb.Sample(values)
    values[0] = 9
    assert_array_equal(sample.time, [3, 1, 2])


def test_the_likelihood_of_every_kind_of_row():
    fit = bb.fit(mixed.SAMPLE, "burr12", "mle", fixed={"c": 2, "k": 3, "scale": 1.3})
    assert_allclose(fit.loglik, mixed.by_hand(stats.burr12(2, 3, scale=1.3)).sum(), rtol=1e-12)


def test_an_interval_far_in_the_tail():
    fit = bb.fit(bb.Sample.intervals([30], [30.01]), "burrx", "mle", fixed={"alpha": 2, "lam": 1})
    assert_allclose(fit.loglik, np.log(2) - 900 + np.log(-np.expm1(900 - 30.01**2)), rtol=1e-12)


def test_progressive_censoring_gives_the_closed_form_for_an_exponential():
    fit = bb.fit(bb.Sample.progressive([1, 2, 4], [2, 0, 3]), "exponential", "mle")
    assert fit.params["scale"] == pytest.approx((1 * 3 + 2 + 4 * 4) / 3, rel=1e-7)


def test_every_shipped_data_set_loads_with_its_size_and_credit():
    sizes = {name: bb.datasets.load(name).n for name in bb.datasets.names()}
    assert list(sizes.values()) == [50, 60, 31, 23, 128, 4156, 63, 72, 49, 76, 100, 61, 34, 4, 84]
    assert "Lieblein" in bb.datasets.credit("bearings")
    with pytest.raises(bb.InputError, match="Did you mean 'bearings'"):
        bb.datasets.load("bearing")


def test_kaplan_meier_matches_scipy():
    data = bb.datasets.load("automotive")
    found = empirical(data._rows)
    expected = stats.ecdf(stats.CensoredData.right_censored(data.time, ~data.event)).cdf
    assert_allclose(found.cdf, expected.evaluate(found.end), rtol=1e-12)


def test_turnbull_on_current_status_data_is_isotonic_regression():
    from scipy.optimize import isotonic_regression

    rng = np.random.default_rng(0)
    looks = np.sort(rng.uniform(0.1, 2, 40))
    failed = rng.exponential(size=40) < looks
    found = empirical(
        bb.Sample.intervals(np.where(failed, 0, looks), np.where(failed, looks, np.inf))._rows
    )
    expected = isotonic_regression(failed.astype(float)).x
    assert_allclose(found.cdf, expected[np.searchsorted(looks, found.end)], atol=1e-3)


def test_turnbull_with_late_entry_is_the_product_limit():
    time, entry = [1, 2, 3, 4, 5, 6], [0, 0, 1.5, 0, 2.5, 0]
    plain, general = (empirical(bb.Sample(time, entry=entry, cutoff=c)._rows) for c in (None, 99))
    assert (plain.name, general.name) == ("Kaplan-Meier", "Turnbull")
    assert_allclose(plain.cdf[:2], [1 / 4, 1 - 9 / 16])
    assert_allclose(general.cdf[np.isin(general.end, time)], plain.cdf, atol=1e-6)
