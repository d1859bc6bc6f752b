import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb

LAW = stats.weibull_min(2, scale=10)
HELD = {"shape": 2, "scale": 10}


def loglik(sample):
    return bb.fit(sample, "weibull", "mle", fixed=HELD).loglik


def test_a_rounded_failure_is_its_interval_within_its_window():
    time, entry = [0, 3, 4, 9, 7.3], [0, 0, 4, 0, 0]
    cutoff = [np.inf, np.inf, np.inf, 9, np.inf]
    sample = bb.Sample(time, event=[1, 1, 1, 1, 0], entry=entry, cutoff=cutoff, resolution=1)
    seen = LAW.cdf([0.5, 3.5, 4.5, 9, np.inf]) - LAW.cdf([0, 2.5, 4, 8.5, 7.3])
    assert loglik(sample) == pytest.approx(np.log(seen / (LAW.cdf(cutoff) - LAW.cdf(entry))).sum())
    assert_array_equal(sample.time, time)
    assert sample.resolution == 1
    assert bb.Sample([1, 2]).resolution is None


@pytest.mark.parametrize(
    ("sample", "lower", "upper"),
    [
        (bb.Sample([0.5, 2.5], resolution=1), [0, 2], [1, 3]),
        (bb.Sample.progressive([2, 4], [0, 1], resolution=2), [1, 3, 4], [3, 5, np.inf]),
        (bb.Sample.intervals([0, 2, 3], [0, 2, 7], resolution=1), [0, 1.5, 3], [0.5, 2.5, 7]),
        (
            bb.Sample(pd.to_timedelta([1, 2], "D"), resolution=pd.Timedelta(hours=12)),
            [0.75, 1.75],
            [1.25, 2.25],
        ),
    ],
)
def test_every_way_to_build_a_sample_takes_a_resolution(sample, lower, upper):
    assert loglik(sample) == pytest.approx(np.log(LAW.cdf(upper) - LAW.cdf(lower)).sum())


def test_a_very_fine_step_changes_nothing():
    x = np.round(LAW.rvs(40, random_state=1), 10)
    plain, fine = (bb.fit(bb.Sample(x, resolution=r), "weibull", "mle") for r in (None, 1e-10))
    assert_allclose(fine.summary(), plain.summary(), rtol=1e-4)
    assert fine.loglik == pytest.approx(plain.loglik + 40 * np.log(1e-10))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"resolution": bad}, "one positive number") for bad in (0, -1, np.nan, True, [1, 1, 1])),
        ({"resolution": 2}, "Row 2 .*1 is no multiple"),
        ({"resolution": 1, "entry": [0, 1.5, 0]}, "Row 2 .*enters at 1.5"),
        ({"resolution": 1, "cutoff": 3.5}, "Row 3 .*beyond the cutoff"),
        ({}, "zero.*resolution="),
    ],
)
def test_a_bad_resolution_is_named(options, message):
    with pytest.raises(bb.InputError, match=message):
        bb.Sample([0, 1, 4], **options)


@pytest.mark.parametrize("method", ["mle", "map", "ls", "wls", "percentile", "mps", "cvm", "ad"])
@pytest.mark.parametrize("end", [np.inf, 12])
def test_each_method_recovers_the_law_from_coarse_values(method, end):
    x = LAW.ppf((np.arange(600) + 0.5) / 600)
    sample = bb.Sample(np.minimum(2 * np.round(x / 2), end), event=x < end, resolution=2)
    options = {"form": "quantile"} if method == "percentile" else {}
    found = bb.fit(sample, "weibull", method, **options).params
    assert_allclose(list(found.values()), [2, 10], rtol=0.02)


def test_methods_that_rounding_would_spoil_refuse_it():
    sample = bb.Sample([0, 1, 1, 2, 4], resolution=1)
    with pytest.raises(bb.InputError, match="form='quantile'"):
        bb.fit(sample, "weibull", "percentile")
    with pytest.raises(bb.InputError, match="exactly unbiased"):
        bb.fit(sample, "burrx", "umvue", fixed={"lam": 1})


def test_empirical_bayes_takes_rounded_values_and_warns_of_coarse_ones():
    x = LAW.ppf((np.arange(100) + 0.5) / 100)
    fit = bb.fit(bb.Sample(np.round(x), resolution=1), "burrx", "eb", seed=1)
    assert fit.estimate("median") == pytest.approx(LAW.median(), rel=0.01)
    assert "spaced over" in fit.notes[-1]
    with pytest.warns(bb.BayesBurrWarning, match="coarse enough"):
        bb.fit(bb.Sample(8 * np.round(x / 8), resolution=8), "burrx", "eb", seed=1)


@pytest.mark.parametrize("step", [0.1, 1e-6])
def test_a_rounded_sample_is_saved_as_it_was_recorded(step, tmp_path):
    ends = [0, 0.3, 0.3, 0.7, 0.4, 1.1, 0.9], [0, 0.3, 0.3, 0.7, 0.8, 1.1, None]
    sample = bb.Sample.intervals(*ends, entry=[0, 0.3, 0, 0, 0, 0, 0], resolution=step)
    (fit := bb.fit(sample, "weibull", "mle")).save(tmp_path / "fit.nc")
    loaded = bb.load(tmp_path / "fit.nc")
    assert (loaded.data.resolution, loaded.loglik) == (step, fit.loglik)
    assert_array_equal(loaded.data.time, sample.time)
    assert repr(loaded.data) == repr(sample)


@pytest.mark.parametrize("unit", [1, 0.1, 0.37, 2500])
def test_heavy_ties_warn_once_and_name_their_step(unit):
    x = unit * np.maximum(np.round(LAW.rvs(100, random_state=1)), 1)
    with pytest.warns(bb.BayesBurrWarning, match=f"resolution={unit};") as caught:
        fit = bb.fit(x, "weibull", "mle")
    assert [str(each.message) for each in caught] == list(fit.notes)
    assert not bb.fit(bb.Sample(x, resolution=unit), "weibull", "mle").notes


@pytest.mark.parametrize("name", bb.datasets.names())
def test_the_shipped_data_do_not_warn_of_ties(name):
    with warnings.catch_warnings(action="error"):
        bb.fit(bb.datasets.load(name), "weibull", "mle")
