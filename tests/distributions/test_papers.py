"""The papers' tables and identities."""

from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special

import bayesburr as bb
from tests.distributions.oracle import Oracle


def obbx(*values):
    return dict(zip(("nu", "theta", "alpha", "lam"), values, strict=True))


def bmw(*values):
    return bb.distribution(
        "bmw", **dict(zip(("c", "k", "alpha", "beta", "lam"), values, strict=True))
    )


# Butt and Khalil's Table 1: mean, variance, skewness, kurtosis and dispersion index. The first
# row's nu and the third block's lam are corrected; None marks a failed integral in the print.
BUTT_KHALIL = {
    (0.5, 2, 1.5, 0.5): (1.3958, 1.0652, 1.0068, 3.6312, 0.7631),
    (1, 2, 1.5, 0.5): (1.5769, 0.4230, 0.4614, 3.1031, 0.2682),
    (5, 2, 1.5, 0.5): (1.8855, 0.0271, -0.3677, 3.7912, 0.0144),
    (30, 2, 1.5, 0.5): (1.9753, 0.0008, -0.5491, 4.2589, 0.0004),
    (50, 2, 1.5, 0.5): (1.9828, 0.0003, -0.5608, 4.2901, 0.0001),
    (2, 0.5, 0.5, 1.5): (0.5220, 0.0704, 0.9528, 4.2278, 0.1348),
    (2, 1, 0.5, 1.5): (0.3768, 0.0305, 0.7423, 3.9547, 0.0809),
    (2, 5, 0.5, 1.5): (0.1930, 0.0070, 0.3053, 2.8543, 0.0365),
    (2, 50, 0.5, 1.5): (0.0731, 0.0012, None, 2.8102, 0.0164),
    (2, 100, 0.5, 1.5): (0.0535, 0.0007, 0.4433, None, 0.0126),
    (2, 200, 0.5, 1.5): (0.0389, 0.0004, None, None, 0.0095),
    (2, 500, 0.5, 1.5): (0.0252, 0.0002, None, None, 0.0064),
    (2, 1000, 0.5, 1.5): (0.0181, 0.0001, None, 3.0826, 0.0047),
    (5, 5, 0.5, 1.75): (0.2391, 0.0016, -0.4656, None, 0.0069),
    (5, 5, 1, 1.75): (0.4079, 0.0018, -0.6485, 3.8647, 0.0044),
    (5, 5, 5, 1.75): (0.7632, 0.0012, -0.7280, 4.1308, 0.0015),
    (5, 5, 50, 1.75): (1.1437, 0.0006, None, None, 0.0005),
    (5, 5, 100, 1.75): (1.2381, 0.0005, -0.6902, 4.0299, 0.0004),
    (5, 5, 500, 1.75): (1.4343, 0.0004, -0.6746, 3.9872, 0.0003),
    (5, 5, 1000, 1.75): (1.5111, 0.0004, -0.6696, 3.9739, 0.0002),
    (5, 5, 2000, 1.75): (1.5843, 0.0003, None, None, 0.0002),
    (15, 10, 10, 0.3): (5.34957, None, -0.97604, 4.86588, None),
    (15, 10, 10, 0.5): (3.2097, 0.0013, -0.97604, 4.86588, 0.0004),
    (15, 10, 10, 1): (1.6049, 0.0003, -0.97604, 4.86588, 0.0002),
    (15, 10, 10, 2): (0.8024, 0.0001, -0.97604, 4.86588, 0.0001),
    (15, 10, 10, 3): (0.5350, 0.0000, -0.97604, 4.86588, 0.0001),
    (15, 10, 10, 5): (0.32097, None, -0.97604, 4.86588, None),
}


@pytest.mark.parametrize("row", BUTT_KHALIL, ids=str)
def test_butt_and_khalils_table_1(row):
    oracle, printed = Oracle("obbx", **obbx(*row)), np.array(BUTT_KHALIL[row], float)
    law = oracle.law
    found = np.array(
        [law.mean(), law.var(), law.skewness(), law.kurtosis(), law.dispersion_index()]
    )
    known = ~np.isnan(printed)
    assert_allclose(found[known], printed[known], atol=1e-4, rtol=0)
    if not known.all():
        mean = oracle.mean_of(lambda x: x)
        m2, m3, m4 = (oracle.mean_of(lambda x, r=r: (x - mean) ** r) for r in (2, 3, 4))
        assert_allclose(
            found, np.array([mean, m2, m3 / m2**1.5, m4 / m2**2, m2 / mean], float), 1e-8
        )


@pytest.mark.parametrize(
    ("params", "quantiles"),
    [
        (
            (3, 3, 0.5, 0.4, 2),
            [
                0.018540,
                0.085126,
                0.167845,
                0.245917,
                0.318334,
                0.388588,
                0.461320,
                0.543683,
                0.654306,
            ],
        ),
        (
            (3, 3, 0.5, 1.5, 2),
            [
                0.214128,
                0.296436,
                0.359167,
                0.414103,
                0.466020,
                0.518124,
                0.573822,
                0.638588,
                0.727088,
            ],
        ),
        (
            (0.9, 2, 0.5, 1.5, 5),
            [
                0.037270,
                0.084088,
                0.135988,
                0.189671,
                0.242402,
                0.293196,
                0.342849,
                0.394415,
                0.455671,
            ],
        ),
        (
            (0.5, 2, 2, 4, 1),
            [
                0.002951,
                0.013931,
                0.038119,
                0.084636,
                0.170416,
                0.313897,
                0.471559,
                0.597668,
                0.716097,
            ],
        ),
        (
            (0.5, 0.5, 2, 4, 1),
            [
                0.055000,
                0.269959,
                0.429543,
                0.517162,
                0.581704,
                0.637065,
                0.689651,
                0.745047,
                0.813945,
            ],
        ),
        (
            (1, 0.3, 0.1, 0.3, 0.9),
            [
                0.146992,
                0.433876,
                0.771196,
                1.124044,
                1.470701,
                1.806173,
                2.138562,
                2.488656,
                2.911513,
            ],
        ),
    ],
)
def test_mdlongwa_table_1(params, quantiles):
    assert_allclose(bmw(*params).ppf(np.arange(1, 10) / 10), quantiles, atol=3.1e-5, rtol=0)


@pytest.mark.parametrize(
    ("params", "printed"),
    [
        (
            (0.5, 0.5, 1.5, 1.5, 0.5),
            ".43766 .29569 .24297 .22732 .23433 .26090 .32271 .73735 .66650 2.92547",
        ),
        (
            (0.5, 1.5, 1.5, 1.5, 0.5),
            ".29290 .17537 .13506 .12105 .12088 .13127 .29929 1.02180 1.16473 3.86304",
        ),
        (
            (1.5, 0.5, 1.5, 1.5, 0.5),
            ".48848 .32477 .25999 .23710 .23875 .26028 .29352 .60089 .67919 3.13235",
        ),
        (
            (1.5, 1.5, 1.5, 1.5, 0.5),
            ".40979 .23753 .17015 .14145 .13165 .13408 .26382 .64378 .85869 3.56673",
        ),
        (
            (2, 1, 3.5, 1.5, 0.5),
            ".31249 .13308 .06870 .04074 .02689 .01938 .18823 .60233 .74599 3.36566",
        ),
        (
            (2, 1, 3.5, 0.8, 0),
            ".21032 .10248 .07905 .08507 .12021 .21511 .24133 1.14746 2.34797 11.76067",
        ),
        (
            (2, 1, 0.8, 3.5, 0.5),
            ".68308 .54319 .47550 .44606 .44154 .45660 .27675 .40514 -.00847 2.45747",
        ),
    ],
)
def test_mdlongwa_tables_2_and_3(params, printed):
    law = bmw(*params)
    found = [*law.moment(np.arange(1, 7)), law.std(), law.cv(), law.skewness(), law.kurtosis()]
    assert_allclose(found, np.array(printed.split(), float), atol=1e-5, rtol=0)


def test_the_misprinted_column_of_mdlongwa_table_3():
    assert round(bmw(2, 1, 1, 1.5, 0.2).mean(), 5) == 0.60387


def burrx(alpha, lam=1):
    return bb.distribution("burrx", alpha=alpha, lam=lam)


def test_raqab_and_kundus_moments():
    alpha = np.array([0.3, 1, 3, 50])
    second = special.digamma(alpha + 1) - special.digamma(1)
    assert_allclose(burrx(alpha, 2).moment(2), second / 4, rtol=1e-10)
    fourth = special.polygamma(1, 1) - special.polygamma(1, alpha + 1) + second**2
    assert_allclose(burrx(alpha).moment(4), fourth, rtol=1e-10)
    terms = [(-1) ** j * comb(2, j) / (j + 1) ** 2.5 for j in range(3)]
    assert burrx(3).moment(3) == pytest.approx(3 * special.gamma(2.5) * sum(terms), rel=1e-10)
    assert round(burrx(3).mgf(1), 6) == 3.977048
    assert_allclose(burrx(3, 2).fisher_information(), [[1 / 9, -5 / 12], [-5 / 12, 5 / 2]], 1e-8)


@pytest.mark.parametrize("alpha", [0.51, 1, 3, 400])
def test_raqab_and_kundus_mode_equation(alpha):
    root = optimize.brentq(
        lambda x: 1 - 2 * x**2 + 2 * (alpha - 1) * x**2 / np.expm1(x**2), 1e-3, 5, xtol=1e-15
    )
    assert burrx(alpha, 0.01).mode() == pytest.approx(100 * root, rel=1e-8)


def test_raqab_and_kundus_order_statistics():
    alpha, n, x = 1.7, 6, np.array([1e-100, 0.1, 1, 3, 30])
    largest = burrx(alpha).order_statistic(n, n)
    for function in ("logpdf", "logcdf", "logsf"):
        expected = getattr(burrx(n * alpha), function)(x)
        assert_allclose(getattr(largest, function)(x), expected, rtol=1e-10)
    for r in (1, 3):
        i = np.arange(n - r + 1)
        weights = r * comb(n, r) * (-1.0) ** i * special.comb(n - r, i) / (r + i)
        expected = weights @ burrx(alpha * (r + i)).moment(3)
        assert burrx(alpha).order_statistic(r, n).moment(3) == pytest.approx(expected, rel=1e-9)
