import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bayesburr as bb
from tests.reference import exact, peer_table

A = bb.distribution("burr12", c=2, k=3).ppf((np.arange(40) + 0.5) / 40)
AARSET, KEVLAR = bb.datasets.load("aarset").time / 10, bb.datasets.load("kevlar").time / 1000


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_same_answer_in_any_unit(unit):
    fit = bb.fit(A * unit, "burr12", "mle")
    c, k, scale = fit.params.values()
    assert (round(c, 4), round(k, 3), round(scale / unit, 4)) == (1.97, 3.659, 1.1376)
    assert fit.loglik + 40 * np.log(unit) == pytest.approx(-11.07794, abs=5e-6)
    assert_allclose(
        np.divide(fit.interval("scale"), unit), bb.fit(A, "burr12", "mle").interval("scale"), 1e-4
    )


@pytest.mark.slow
def test_no_maximum_of_burr12_is_missed():
    rng = np.random.default_rng(0)
    for _ in range(100):
        truth = rng.uniform(0.5, 7), rng.uniform(0.3, 5), 10 ** rng.uniform(-4, 7)
        x = stats.burr12.rvs(*truth[:2], scale=truth[2], size=100, random_state=rng)

        def loss(logs, x=x):
            c, k, scale = np.exp(logs)
            z = c * np.log(x / scale)
            return -(np.log(c * k / x) + z - (k + 1) * np.logaddexp(0, z)).sum()

        with np.errstate(all="ignore"):
            starts = np.log(truth) + rng.normal(0, 0.7, (3, 3))
            peer = min(optimize.minimize(loss, start, method="Nelder-Mead").fun for start in starts)
        assert bb.fit(x, "burr12", "mle").loglik > -peer - 1e-6


def test_the_weibull_limit():
    fit = bb.fit(range(1, 11), "burr12", "mle")
    assert (fit.status, fit.limit, round(fit.loglik, 6)) == ("limit", "weibull", -24.470235)
    assert [round(float(v), 4) for v in fit.distribution.params.values()] == [1.984, 6.1954]
    assert fit.predict().median == pytest.approx(6.1954 * np.log(2) ** (1 / 1.984), rel=1e-4)
    with pytest.raises(bb.InputError, match=r"no Wald interval for k.*profile"):
        fit.interval("k", kind="wald")


def test_the_pareto_limit():
    fit = bb.fit([2, 3, 5, 8, 13], "burr12", "mle", fixed={"scale": 1})
    assert (fit.status, fit.limit, round(fit.loglik, 6)) == ("limit", "pareto", -15.424018)
    assert round(fit.distribution.params["index"], 5) == 0.62146


def test_published_burr12_fits():
    fit = bb.fit(peer_table("endosulfan").atv, "burr12", "mle")
    table = fit.summary().round(3)
    assert table.loc[["c", "k"], ["estimate", "se"]].to_numpy().tolist() == [
        [1.54, 0.319],
        [0.206, 0.056],
    ]
    # The published rate and statistics are at a loosely converged point.
    published = bb.fit(fit.data, "burr12", "mle", fixed={"scale": 1 / 1.497})
    assert 0 < fit.loglik - published.loglik < 1e-5
    assert_allclose(fit.gof()["value"][["KS", "W2", "A2"]], [0.06155, 0.06803, 0.52393], rtol=2e-3)

    losses = peer_table("danish_fire").loss
    fit = bb.fit(losses, "burr12", "mle")
    assert (fit.limit, round(fit.loglik, 3)) == ("pareto", -3353.128)
    assert round(fit.distribution.params["index"], 6) == 1.270729
    assert round(bb.fit(losses, "lomax", "mle").aic) == 9250

    table = peer_table("salinity")
    fit = bb.fit(bb.Sample.intervals(table.left, table.right), "burr12", "mle")
    assert (fit.limit, round(fit.loglik, 4)) == ("weibull", -139.0997)


@pytest.mark.parametrize("unit", [1, 1e5])
@pytest.mark.parametrize(
    ("name", "deviances"),
    [
        ("windshields", [256.8908, 257.6712]),
        ("bladder_cancer", [818.7174, 819.3044]),
        ("guinea_pigs", [848.1051]),
        ("glass_fibres", [28.6820]),
    ],
)
def test_obbx_finds_and_lists_the_maxima(name, deviances, unit):
    x = bb.datasets.load(name).time
    found = -2 * (bb.fit(x * unit, "obbx", "mle").maxima["loglik"] + len(x) * np.log(unit))
    assert found.round(4).tolist()[: len(deviances)] == deviances


@pytest.mark.parametrize(
    ("x", "best"), [(AARSET, "190.92"), (KEVLAR, "276.785")], ids=["aarset", "kevlar"]
)
def test_bmw_finds_the_best_maximum_that_is_no_spike(x, best):
    fit = bb.fit(x, "bmw", "mle")
    assert f"{-2 * fit.loglik:.{len(best) - 4}f}" == best
    assert fit.status == "limit"
    assert "not such a spike" in " ".join(fit.notes)
    assert fit.summary()["se"].isna().all()
    assert fit.estimate("cdf", fit.estimate("ppf", 0.3)) == pytest.approx(0.3)
    # Nor is it made of rounding error.
    values = {name: float(value) for name, value in fit.distribution._values.items()}
    assert sum(exact("bmw", t, **values)["logpdf"] for t in x) == pytest.approx(
        fit.loglik, abs=1e-6
    )


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize(
    ("family", "aarset", "kevlar"),
    [
        ("bw", 219.98, 284.74),
        ("be", 248.13, None),
        ("br", 228.54, 282.01),
        ("lmw", 209.75, None),
        ("lr", 235.99, 284.72),
        ("le", 251.84, None),
        ("weibull", 251.75, 284.74),
        ("exponential", 251.92, 311.19),
        ("mw", 224.05, 281.85),
        ("lloge", 277.53, None),
        ("llogr", 251.87, 349.79),
    ],
)
def test_mdlongwa_s_sub_models_are_matched_or_bettered(family, aarset, kevlar):
    for x, printed in ((AARSET, aarset), (KEVLAR, kevlar)):
        assert printed is None or round(-2 * bb.fit(x, family, "mle").loglik, 2) <= printed


@pytest.mark.parametrize("method", ["mle", "mps", "ls"])
@pytest.mark.parametrize(
    "data",
    [[3], [3, 3, 3], bb.Sample([1, 2], event=[0, 0]), bb.Sample([1, 2, 3], event=[0, 0, 1])],
    ids=["one", "equal", "censored", "last"],
)
def test_no_maximum_is_a_named_error(data, method):
    with pytest.raises(bb.NoMaximumError, match="method='bayes'"):
        bb.fit(data, "burr12", method)


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize("family", ["obbx", "bmw"])
def test_eight_points_keep_their_fit(family):
    x = A[2::5]
    fit = bb.fit(x, family, "mle")
    assert fit.loglik >= bb.fit(x, "burrx" if family == "obbx" else "weibull", "mle").loglik - 1e-6
    assert fit.summary()["se"].isna().all() == (fit.status != "interior") == ("n/a" in repr(fit))
