import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from tests.reference import CDF, exact, members

TAILS = [1e-300, 1e-150, 1e-40, 1e-16, 1e-6, 0.01, 0.3, 0.5]
CASES = [(name, params) for name in CDF for params in members(name)]


def _id(value):
    return value if isinstance(value, str) else ",".join(f"{v:g}" for v in value.values())


@pytest.mark.parametrize(("name", "params"), CASES, ids=_id)
def test_functions_match_mpmath_in_the_body_and_both_tails(name, params):
    law = bb.distribution(name, **params)
    times = np.unique([*law.ppf(TAILS), *law.isf(TAILS)])
    times = times[(times > max(1e-300, law.support()[0])) & (times < 1e300)]
    assert len(times) >= 5
    for x in times:
        for function, expected in exact(name, x, **params).items():
            # A log density passes through zero, where only its absolute error means anything.
            floor = 1e-11 if function == "logpdf" else 1e-320
            found = getattr(law, function)(x)
            assert_allclose(found, expected, rtol=1e-10, atol=floor, err_msg=f"{function}({x})")


@pytest.mark.parametrize(("name", "params"), CASES, ids=_id)
def test_quantiles_are_within_1e_10_of_the_true_root(name, params):
    law = bb.distribution(name, **params)
    for q in TAILS:
        for x, tail, sign in ((law.ppf(q), "cdf", 1), (law.isf(q), "sf", -1)):
            edge = np.clip(x, 1e-300, 1e300)
            low, high = (
                exact(name, edge * (1 + s * 1e-10), **params)[tail]
                if edge * (1 + s * 1e-10) > law.support()[0]
                else (1 - sign) / 2
                for s in (-1, 1)
            )
            assert x <= 1e-300 or sign * low <= sign * q, (tail, q)
            assert x >= 1e300 or sign * high >= sign * q, (tail, q)


@pytest.mark.parametrize(
    ("name", "params", "function", "x", "expected"),
    [
        ("burrx", {"alpha": 2, "lam": 1}, "logsf", 30, -899.306853),
        ("burr12", {"c": 3, "k": 2}, "logcdf", 1e-6, -40.753384),
        ("burr12", {"c": 100, "k": 0.02}, "logsf", 1e4, -18.420681),
        ("burr12", {"c": 100, "k": 0.02}, "logpdf", 1e4, -26.937874),
        ("burr12", {"c": 100, "k": 0.02}, "isf", 1e-8, 1e4),
        ("burr12", {"c": 2, "k": 3}, "cdf", [1, 2], [0.875, 0.992]),
        ("burr12", {"c": [0.5, 1, 2], "k": 3}, "pdf", 0, [np.inf, 3, 0]),
    ],
)
def test_inputs_that_break_naive_formulas(name, params, function, x, expected):
    assert_allclose(
        getattr(bb.distribution(name, **params), function)(x), expected, atol=6e-7, rtol=0
    )


@pytest.mark.parametrize(
    ("name", "params", "x", "expected"),
    [
        ("burrx", {"alpha": 3, "lam": 2}, 1e9, 8e9),
        ("obbx", {"nu": 2, "theta": 3, "alpha": 0.5, "lam": 1}, 1e9, 12e9),
        ("gamma", {"shape": 3, "scale": 2}, 1e14, 0.5),
        ("lognormal", {"mu": 0, "sigma": 1e-6}, np.e, 1e12 / np.e),
    ],
)
def test_hazard_meets_its_asymptote_long_after_survival_underflows(name, params, x, expected):
    assert_allclose(bb.distribution(name, **params).hazard(x), expected, rtol=1e-10)


def test_gamma_logs_stay_finite_beyond_underflow():
    law = bb.distribution("gamma", shape=400, scale=1)
    assert_allclose(law.logcdf(3), float(mp.log(mp.gammainc(400, 0, 3, True))), rtol=1e-12)
    assert_allclose(
        law.logsf(5000), float(mp.log(mp.gammainc(400, 5000, regularized=True))), rtol=1e-12
    )


def test_a_quotient_that_overflows_is_taken_as_logs():
    law = bb.distribution("burr12", c=1, k=0.01, scale=1e-20)
    assert_allclose(law.logsf(1e300), -0.01 * 320 * np.log(10), rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("burrx", {"alpha": 0.5, "lam": 3}),
        ("obbx", {"nu": 2, "theta": 3, "alpha": 0.25, "lam": 2}),
        ("bmw", {"c": 1, "k": 2, "alpha": 3, "beta": 1, "lam": 1, "scale": 4}),
        ("bmw", {"c": 2, "k": 2, "alpha": 3, "beta": 1, "lam": 1, "scale": 4}),
        ("gamma", {"shape": 1, "scale": 4}),
        ("weibull", {"shape": 1, "scale": 4}),
    ],
)
def test_a_finite_density_at_zero_is_its_limit(name, params):
    law, limit = bb.distribution(name, **params), exact(name, 1e-100, **params)["pdf"]
    assert_allclose([law.pdf(0), law.hazard(0)], limit, rtol=1e-12)


def test_bmw_quantile_converges_for_wild_parameters():
    rng = np.random.default_rng(1)
    names = ["c", "k", "alpha", "beta", "lam", "scale"]
    law = bb.distribution(
        "bmw", **dict(zip(names, 10 ** rng.uniform(-3, 3, (6, 20_000)), strict=True))
    )
    q = 10 ** rng.uniform(-200, 0, 20_000)
    for x, tail, sign in ((law.ppf(q), law.logcdf, 1), (law.isf(q), law.logsf, -1)):
        assert not np.isnan(x).any()
        edge = np.clip(x, 1e-300, 1e300)
        assert ((sign * tail(edge * (1 - 1e-10)) <= sign * np.log(q)) | (x <= 1e-300)).all()
        assert ((sign * tail(edge * (1 + 1e-10)) >= sign * np.log(q)) | (x >= 1e300)).all()
