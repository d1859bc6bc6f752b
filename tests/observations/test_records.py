import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.common.errors import collected
from bayesburr.observations.record_count import count_law
from bayesburr.observations.replicates import replicates
from tests.reference import CDF, members, peer_table

NILE = bb.datasets.table("nile").set_index("year")["volume"]
WEIBULL, PEER = {"shape": 1.5, "scale": 2.0}, stats.weibull_min(1.5, scale=2)


def loglik(records):
    return bb.fit(records, "weibull", "mle", fixed=WEIBULL).loglik


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("kind", ["upper", "lower"])
def test_the_likelihood_is_the_joint_density_of_kth_records(kind, k):
    x = np.array([0.7, 1.9, 3.0] if kind == "upper" else [3.0, 1.9, 0.7])
    tail = PEER.sf(x) if kind == "upper" else PEER.cdf(x)
    expected = np.log(k**3 * np.prod(PEER.pdf(x) / tail) * tail[-1] ** k)
    assert loglik(bb.Records(x, kind=kind, k=k)) == pytest.approx(expected, rel=1e-12)

    # Given the values, the waits are geometric; the last is cut short by the end of the series.
    waits = stats.geom.logpmf([2, 5], tail[:2]).sum() + stats.geom.logsf(4, tail[2])
    timed = bb.Records(x, kind=kind, k=k, times=[1990, 1992, 1997], length=k + 11)
    assert loglik(timed) == pytest.approx(expected + waits, rel=1e-12)


def test_a_series_keeps_its_index():
    upper, lower = (bb.Records.from_series(NILE, kind=kind) for kind in ("upper", "lower"))
    assert (len(upper), len(lower), lower.length) == (5, 8, 100)
    assert_array_equal(NILE[lower.times], lower.values)
    assert_array_equal(lower.values, NILE.cummin().unique())
    assert_array_equal(lower.positions, lower.times - 1870)
    dated = pd.Series([2.0, 1.0, 3.0], index=pd.date_range("2020-01-01", periods=3))
    assert bb.Records.from_series(dated).to_frame()["time"].dt.day.tolist() == [1, 3]


@pytest.mark.parametrize("form", [pd.Series, bb.Sample])
def test_labels_that_are_times_must_rise(form):
    def said(labels):
        with collected() as messages:
            bb.Records.from_series(form(pd.Series([2.0, 1.0, 3.0], labels)))
        return " ".join(messages)

    days = pd.date_range("2020-01-01", periods=3)
    for labels in (days, days.to_period(), pd.Index(days.date), pd.Index([1990, 1991, 1995])):
        assert "do not rise" in said(labels[[1, 0, 2]])
        assert "newest" in said(labels[[2, 2, 0]])
        assert not said(labels[[0, 0, 2]])
    assert not said([7, 2, 5])  # what a table's shuffling has left
    assert not said(["b", "a", "c"])


def test_a_calendar_is_read_only_when_it_is_needed():
    sample = bb.Sample(NILE)
    fit = bb.fit(sample, "weibull", "mle")
    fit.summary()
    assert "_calendar" not in vars(sample) | vars(fit.data)
    assert sample._calendar.label(101) == 1971


def test_kth_records_are_the_changes_of_the_kth_largest():
    series = PEER.rvs(200, random_state=1)
    running = pd.Series({i: np.sort(series[:i])[-3] for i in range(3, 201)}).drop_duplicates()
    records = bb.Records.from_series(series, k=3)
    assert_array_equal(records.values, running)
    assert_array_equal(records.positions, running.index)


def test_a_tie_sets_no_record():
    assert_array_equal(bb.Records.from_series([1, 3, 3, 2, 4]).positions, [1, 2, 5])


@pytest.mark.filterwarnings("ignore:.*too (many|few)")
@pytest.mark.parametrize(("kind", "k"), [("upper", 1), ("lower", 2)])
def test_simulated_records_are_those_of_a_series(kind, k):
    rng, law = np.random.default_rng(1), bb.distribution("weibull", **WEIBULL)
    series = [bb.Records.from_series(law.rvs(2000, rng), kind=kind, k=k) for _ in range(400)]
    second = [records.values[1] for records in series if len(records) > 1]
    for source in (law, PEER):
        direct = [
            bb.Records.simulate(source, 2, kind=kind, k=k, seed=rng).values[1] for _ in series
        ]
        assert stats.ks_2samp(second, direct).pvalue > 0.01
    batch = replicates(series[0], law, 2000, rng)
    assert stats.ttest_ind(batch._units(batch.exact), list(map(len, series))).pvalue > 0.01


def test_records_stay_finite_far_in_the_tail():
    values = bb.Records.simulate(bb.distribution("burrx", alpha=2, lam=1), 10_000, seed=1).values
    assert values[-1] ** 2 == pytest.approx(10_000, rel=0.04)
    with pytest.raises(bb.InputError, match="fewer records"):
        bb.Records.simulate(bb.distribution("lomax", k=0.1, scale=1), 500, seed=1)


@pytest.mark.parametrize("k", [1, 2])
def test_the_number_of_records_by_enumeration(k):
    def count(order):
        return len({sorted(order[:i])[-k] for i in range(k, 7)})

    counts = [count(order) for order in itertools.permutations(range(6))]
    chances, mean = count_law(6, k, 6)
    assert_allclose(chances, np.bincount(counts, minlength=7) / 720, atol=1e-15)
    assert mean == pytest.approx(np.mean(counts))


def test_the_olympic_records_show_a_trend():
    table = peer_table("olympic_200m_lower_records")
    with pytest.warns(bb.BayesBurrWarning, match=r"too many.*3\.89 on average \(p = 1\.5e-05\)"):
        records = bb.Records(table.seconds, kind="lower", times=table.games_index, length=27)
    assert "trend" in bb.fit(records, "weibull", "mle").notes[0]


@pytest.mark.parametrize(("series", "fault"), [(range(1, 30), "many"), (range(900, 0, -1), "few")])
def test_a_trend_is_noticed_either_way(series, fault):
    with pytest.warns(bb.BayesBurrWarning, match=f"too {fault}"):
        bb.Records.from_series(series)


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize("kind", ["upper", "lower"])
@pytest.mark.parametrize("name", CDF)
def test_every_family_fits_its_own_records(name, kind):
    truth = members(name)[0]
    records = bb.Records.simulate(bb.distribution(name, **truth), 60, kind=kind, k=20, seed=2)
    gain = bb.fit(records, name, "mle").loglik - bb.fit(records, name, "mle", fixed=truth).loglik
    assert 0 <= gain < 12


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bb.Records([1, 3, 3, 2]), "Row 3.*Records.from_series"),
        (lambda: bb.Records([3, 2, 1]), "kind='lower'"),
        (lambda: bb.Records([1, 2], kind="uper"), "Did you mean 'upper'"),
        (lambda: bb.Records([1, 2], k=0), "k must be"),
        (lambda: bb.Records([1, 2], times=[4, 4]), "time order"),
        (lambda: bb.Records([1, 2], times=[1, 2.5]), "whole number"),
        (lambda: bb.Records([1, 2], times=pd.to_datetime(["2020", "2021"])), "from_series"),
        (lambda: bb.Records([1, 2], times=[1, 5], length=3), "at least 5"),
        (lambda: bb.Records([1, 2], length=3), "needs times"),
        (lambda: bb.Records.from_series([1, np.nan, 2]), "Row 2.*missing"),
        (lambda: bb.Records.from_series([1], k=2), "no record"),
        (lambda: bb.Records.from_series(bb.datasets.load("automotive")), "exact values"),
        (lambda: bb.Records.simulate("burrx", 3), "one law"),
        (lambda: bb.fit([bb.Records([1, 2])] * 2, "burr12", "mle"), "method='eb'"),
    ],
)
def test_bad_records_are_named(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()
