"""Every law as its textbook cdf, in high precision: the independent source of expected values."""

from pathlib import Path

import mpmath as mp
import pandas as pd
import pytest

DIGITS = 800  # enough to take 1 - F where F is within 1e-700 of 1


def _burrx(x, alpha, lam):
    return (-mp.expm1(-((lam * x) ** 2))) ** alpha


def _burr12(x, c, k, scale):
    return 1 - (1 + (x / scale) ** c) ** -k


def _obbx(x, nu, theta, alpha, lam):
    g = _burrx(x, alpha, lam)
    return 1 - (1 - g) ** (nu * theta) / (g**nu + (1 - g) ** nu) ** theta


def _bmw(x, c, k, alpha, beta, lam, scale):
    y = x / scale
    return 1 - (1 + y**c) ** -k * mp.exp(-alpha * y**beta * mp.exp(lam * y))


def _gamma(x, shape, scale):
    if x / scale < shape:
        return mp.gammainc(shape, 0, x / scale, regularized=True)
    with mp.workdps(260):
        upper = mp.gammainc(shape, x / scale, regularized=True)
    return 1 - upper


def _gen_gamma(x, mu, sigma, q):
    w = (mp.log(x) - mu) / sigma
    if abs(q) < 1e-20:  # with its first term in q, for the gradient
        return mp.ncdf(w) + q * (w**2 + 2) / 6 * mp.npdf(w)
    below = _gamma(mp.exp(q * w), q**-2, q**2)
    return below if q > 0 else 1 - below


CDF = {
    "burrx": _burrx,
    "burr12": _burr12,
    "obbx": _obbx,
    "bmw": _bmw,
    "scaled_bmw": _bmw,
    "exponential": lambda x, scale: 1 - mp.exp(-x / scale),
    "rayleigh": lambda x, scale: 1 - mp.exp(-((x / scale) ** 2)),
    "weibull": lambda x, shape, scale: -mp.expm1(-((x / scale) ** shape)),
    "gamma": _gamma,
    "lognormal": lambda x, mu, sigma: mp.ncdf(mp.log(x), mu, sigma),
    "loglogistic": lambda x, c, scale: 1 / (1 + (x / scale) ** -c),
    "lomax": lambda x, k, scale: 1 - (scale / (scale + x)) ** k,
    "pareto": lambda x, index, scale: 1 - (scale / x) ** index,
    "gen_exponential": lambda x, alpha, lam: (1 - mp.exp(-lam * x)) ** alpha,
    "exp_weibull": lambda x, alpha, beta, lam: (-mp.expm1(-((lam * x) ** beta))) ** alpha,
    "burr3": lambda x, c, k, scale: (1 + (x / scale) ** -c) ** -k,
    "frechet": lambda x, shape, scale: mp.exp(-((x / scale) ** -shape)),
    "gen_gamma": _gen_gamma,
    "modified_weibull": lambda x, alpha, beta, lam: -mp.expm1(-alpha * x**beta * mp.exp(lam * x)),
}

# An ordinary member of each family first, then awkward ones.
MEMBERS = {
    "burrx": [(2, 1), (0.36, 1e-6), (5000, 40), (0.02, 3)],
    "burr12": [(2, 3, 1.5), (100, 0.02, 1), (0.3, 400, 1e7), (7, 0.3, 1e-4)],
    "obbx": [(1.5, 2, 1.5, 0.5), (4.54, 0.78, 0.099, 0.0058), (0.6, 20, 30, 1e4)],
    "bmw": [
        (0.8, 0.4, 0.05, 1.5, 0.6, 1),
        (0.89, 0.55, 2.6e-33, 1e-3, 8.8, 1),
        (3, 2, 1, 0.5, 0, 1),
    ],
    "scaled_bmw": [(2, 1, 0.5, 2, 0.1, 3), (66, 0.0016, 0.0067, 1.46, 0.12, 1e3)],
    "exponential": [(2,), (1e-9,)],
    "rayleigh": [(2,), (1e9,)],
    "weibull": [(1.5, 2), (0.1, 1e-3), (150, 1e9)],
    "gamma": [(2.5, 2), (0.05, 1e5), (900.5, 1e-3)],
    "lognormal": [(0.5, 0.8), (-12, 4), (9, 0.01)],
    "loglogistic": [(3, 2), (0.4, 1e5)],
    "lomax": [(3, 2), (0.1, 1e-5)],
    "pareto": [(2.5, 0.1), (0.05, 1e6)],
    "gen_exponential": [(2, 0.5), (0.1, 1e5)],
    "exp_weibull": [(2, 1.5, 0.5), (0.05, 12, 1e-3), (300, 0.2, 10)],
    "burr3": [(3, 2, 1.5), (100, 0.02, 1), (0.3, 400, 1e7)],
    "frechet": [(3, 2), (0.2, 1e-3), (150, 1e9)],
    "gen_gamma": [(0.5, 0.8, 0.7), (-9, 0.1, -2.3), (3, 2, 0), (0, 0.5, -0.019)],
    "modified_weibull": [(0.5, 1.5, 0.3), (0.06, 0.35, 0.023), (2, 3, 0)],
}


def members(name):
    code = CDF[name].__code__
    return [
        dict(zip(code.co_varnames[1 : code.co_argcount], m, strict=True)) for m in MEMBERS[name]
    ]


def _functions(name, x, params):
    def cdf(t):
        return CDF.get(name, name)(t, **params)

    step = x * mp.mpf(10) ** -60
    below, density = cdf(x), (cdf(x + step) - cdf(x)) / step
    return {
        "pdf": density,
        "cdf": below,
        "sf": 1 - below,
        "logpdf": mp.log(density),
        "logcdf": mp.log(below),
        "logsf": mp.log(1 - below),
        "hazard": density / (1 - below),
        "cumhazard": -mp.log(1 - below),
    }


def exact(name, x, **params):
    """Every function at x of a law, given by its name or its cdf, as floats."""
    with mp.workdps(DIGITS):
        values = _functions(name, mp.mpf(x), {n: mp.mpf(v) for n, v in params.items()})
        return {function: float(value) for function, value in values.items()}


def exact_gradients(name, x, **params):
    """For each log function, its derivatives in x and then in each parameter."""
    with mp.workdps(DIGITS):
        point = {n: mp.mpf(v) for n, v in {"x": x, **params}.items()}

        def at(x, **params):
            return _functions(name, x, params)

        here, slopes = at(**point), {"logpdf": [], "logcdf": [], "logsf": []}
        for moved, value in point.items():
            step = (value or 1) * mp.mpf(10) ** -25
            there = at(**{**point, moved: value + step})
            for function, found in slopes.items():
                found.append(float((there[function] - here[function]) / step))
        return slopes


def peer_table(name):
    """A data set of another package, which may not be shipped; the test skips without it."""
    path = Path(__file__).parents[2] / "shared" / "data" / "peer" / f"{name}.csv"
    if not path.exists():
        pytest.skip(f"{name}.csv is not beside the checkout")
    return pd.read_csv(path)
