import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.observations.replicates import replicates

BEARINGS = bb.datasets.load("bearings")


def test_raqab_and_kundu_s_bearings():
    table = bb.fit(BEARINGS, "burrx", "mle").gof(bins=[0, 35, 55, 80, 100, np.inf])
    assert (round(table.value["KS"], 4), round(table.value["chi2"], 3)) == (0.1573, 1.746)
    assert "2 df" in table.basis["chi2"]
    assert "ignores the fitting" in table.basis["KS"]


def test_published_statistics():
    table = bb.fit(bb.datasets.load("windshields"), "burrx", "mle").gof().value.round(5)
    expected = [0.06897, 0.69162, 0.07982, 0.09328, 0.80291]
    assert table[["W*", "A*", "KS", "W2", "A2"]].tolist() == expected
    table = bb.fit(bb.datasets.load("appliances"), "burrx", "mle").gof()
    assert (round(table.value["KS"], 6), round(table.pvalue["KS"], 4)) == (0.062001, 0.9642)
    printed = {"c": 0.7890, "k": 0.3732, "alpha": 0.0028, "beta": 0.4695, "lam": 0.6326}
    table = bb.fit(bb.datasets.load("aarset").time / 10, "bmw", "mle", fixed=printed).gof().value
    assert table[["-2logL", "A*", "SS"]].round(3).tolist() == [205.570, 0.849, 0.112]


def test_records_are_tested_through_their_spacings():
    records, peer = bb.Records([3, 2.2, 1, 0.9, 0.2], kind="lower", k=2), stats.expon(scale=2)
    spacings = -2 * np.diff(peer.logcdf(records.values), prepend=0)
    table = bb.fit(records, "exponential", "mle", fixed={"scale": 2}).gof()
    expected = stats.kstest(spacings, "expon")
    assert_allclose(table.loc["KS"].iloc[:2].tolist(), [expected.statistic, expected.pvalue])
    assert table.value["W2"] == pytest.approx(stats.cramervonmises(spacings, "expon").statistic)


def test_truncated_values_are_judged_within_their_windows():
    x, entry, cutoff = np.array([[1, 0.5, 9], [2, 0, 3], [4, 3, np.inf], [0.3, 0, np.inf]]).T
    fit = bb.fit(bb.Sample(x, entry=entry, cutoff=cutoff), "exponential", "mle", fixed={"scale": 2})
    cdf = stats.expon(scale=2).cdf
    shares = (cdf(x) - cdf(entry)) / (cdf(cutoff) - cdf(entry))
    assert fit.gof().value["W2"] == pytest.approx(stats.cramervonmises(shares, "uniform").statistic)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["complete", "censored", "records"])
def test_bootstrap_pvalues_hold_their_size(design):
    law, rng, found = bb.distribution("burrx", alpha=2, lam=1), np.random.default_rng(1), []
    for _ in range(200):
        data = law.rvs(30, rng)
        if design == "censored":
            ends = rng.uniform(0.8, 2.5, 30)
            data = bb.Sample(np.minimum(data, ends), event=data < ends)
        elif design == "records":
            data = bb.Records.simulate(law, 12, kind="lower", k=3, seed=rng)
        found.append(bb.fit(data, "burrx", "mle", seed=rng).gof(99).pvalue[["KS", "A2"]])
    for rejections in (np.array(found) <= 0.05).sum(axis=0):
        assert stats.binomtest(rejections, 200, 0.05).pvalue > 0.01


def test_a_wrong_family_is_rejected():
    table = bb.fit(bb.datasets.load("bladder_cancer"), "burrx", "mle", seed=1).gof(199)
    assert round(table.value["KS"], 4) == 0.1551
    assert (table.pvalue.dropna() == 1 / 200).all()


def test_replicates_keep_a_fixed_end_of_test():
    law, data = (
        bb.distribution("exponential", scale=2),
        bb.Sample([1, 2, 3], event=[1, 1, 0], counts=[1, 2, 4]),
    )
    batch = replicates(data, law, 2000, np.random.default_rng(1))
    assert set(batch.lower[batch.right_censored]) == {3}
    assert batch.right_censored.mean() == pytest.approx(law.sf(3), abs=0.01)


def test_posterior_predictive_pvalues():
    def pvalues(x):
        return bb.fit(x, "burrx", "eb", fixed={"lam": 0.0131}, seed=1).gof().pvalue

    assert (pvalues(BEARINGS) > 0.2).all()
    assert pvalues(np.linspace(60, 70, 23))["KS"] < 0.01
