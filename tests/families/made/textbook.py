"""Each generator as its textbook map from G to F, in high precision."""

import mpmath as mp


def _beta(g, a, b):
    if g < 0.5:
        with mp.workdps(150):
            return mp.betainc(a, b, 0, g, regularized=True)
    return 1 - _beta(1 - g, b, a) if g > 0.5 else mp.betainc(a, b, 0, g, regularized=True)


def _gamma(y, a):
    with mp.workdps(150):
        tail = mp.gammainc(a, *((0, y) if y < a else (y, mp.inf)), regularized=True)
    return tail if y < a else 1 - tail


def _odds(g):
    return g / (1 - g)


MAPS = {
    "exponentiated": lambda g, a: g**a,
    "proportional_hazards": lambda g, b: 1 - (1 - g) ** b,
    "kumaraswamy": lambda g, a, b: 1 - (1 - g**a) ** b,
    "topp_leone": lambda g, a: (g * (2 - g)) ** a,
    "beta": _beta,
    "gamma": lambda g, a: _gamma(-mp.log(1 - g), a),
    "dual_gamma": lambda g, a: 1 - _gamma(-mp.log(g), a),
    "marshall_olkin": lambda g, tilt: g / (g + tilt * (1 - g)),
    "transmuted": lambda g, skew: (1 + skew) * g - skew * g**2,
    "poisson": lambda g, rate: mp.expm1(-rate * g) / mp.expm1(-rate) if rate else g,
    "odd_loglogistic": lambda g, nu: g**nu / (g**nu + (1 - g) ** nu),
    "odd_burr": lambda g, nu, theta: 1 - (1 + _odds(g) ** nu) ** -theta,
    "odd_weibull": lambda g, nu, theta: 1 - mp.exp(-theta * _odds(g) ** nu),
    "odd_burrx": lambda g, theta: (-mp.expm1(-(_odds(g) ** 2))) ** theta,
    "odd_lindley": lambda g, theta: (
        1 - (theta + 1 - g) / ((1 + theta) * (1 - g)) * mp.exp(-theta * _odds(g))
    ),
}

# An ordinary member of each first, then awkward ones.
MEMBERS = {
    "exponentiated": [(2.5,), (0.6,), (4000,)],
    "proportional_hazards": [(2.5,), (0.6,), (1e6,)],
    "kumaraswamy": [(2, 3), (0.6, 500), (80, 0.6)],
    "topp_leone": [(2,), (0.6,), (300,)],
    "beta": [(2.5, 1.5), (0.6, 40.5), (300.5, 0.6)],
    "gamma": [(2.5,), (0.6,), (60.5,)],
    "dual_gamma": [(2.5,), (0.6,), (60.5,)],
    "marshall_olkin": [(3,), (1e-8,), (1e8,)],
    "transmuted": [(0.5,), (-0.999999,), (0.999999,)],
    "poisson": [(2,), (-60,), (400,), (1e-7,), (0,)],
    "odd_loglogistic": [(2,), (0.6,), (40,)],
    "odd_burr": [(2, 1.5), (0.6, 200), (30, 0.03)],
    "odd_weibull": [(1.5, 0.5), (0.6, 1e-4), (20, 1e3)],
    "odd_burrx": [(1.5,), (0.3,), (500,)],
    "odd_lindley": [(1.5,), (1e-5,), (1e4,)],
}
