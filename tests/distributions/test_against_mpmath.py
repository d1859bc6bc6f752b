"""Every integral property to 1e-8, for ordinary, narrow, wide and heavy-tailed laws."""

import mpmath as mp
import pytest

from tests.distributions.oracle import Oracle

LAWS = {
    "ordinary": ("obbx", dict(nu=1.5, theta=2, alpha=1.5, lam=0.5)),
    "very narrow": ("weibull", dict(shape=2e4, scale=1e9)),
    "narrow, no closed form": ("obbx", dict(nu=300, theta=10, alpha=10, lam=1e6)),
    "very wide": ("exp_weibull", dict(alpha=2, beta=0.12, lam=1e-4)),
    "a pole at zero": ("burrx", dict(alpha=0.1, lam=3)),
    "heavy tail": ("burr12", dict(c=2, k=2.6, scale=1e-7)),
    "sharp knee": ("burr12", dict(c=100, k=0.06, scale=1)),
    "a wall": ("bmw", dict(c=0.89, k=0.55, alpha=2.6e-33, beta=1e-3, lam=8.8, scale=1)),
    "a threshold": ("pareto", dict(index=6, scale=30)),
}


def expected(oracle, t, q):
    mean_of, integral = oracle.mean_of, oracle.integral
    # mpmath's tolerance is absolute, so everything is taken in units of the median.
    unit = mp.mpf(oracle.law.median())
    mean = unit * mean_of(lambda x: x / unit)
    spread = mp.mpf(oracle.law.ppf(0.75) - oracle.law.ppf(0.25))
    m2, m3, m4 = (spread**r * mean_of(lambda x, r=r: ((x - mean) / spread) ** r) for r in (2, 3, 4))
    cdf, sf = oracle.at(mp.log(t))[2:]
    b = [unit * integral(lambda x, f, F, S, r=r: x / unit * f * F**r) for r in range(4)]
    below = unit * mean_of(lambda x: x / unit, upper=t)

    def absolute(centre):
        def gap(x):
            return abs(x - centre) / spread

        return spread * (mean_of(gap, upper=centre) + mean_of(gap, lower=centre))

    return {
        ("mean",): mean,
        ("moment", 2.5): unit**2.5 * mean_of(lambda x: (x / unit) ** 2.5),
        ("var",): m2,
        ("std",): mp.sqrt(m2),
        ("cv",): mp.sqrt(m2) / mean,
        ("dispersion_index",): m2 / mean,
        ("central_moment", 3): m3,
        ("skewness",): m3 / m2**1.5,
        ("kurtosis",): m4 / m2**2,
        ("mgf", -1 / t): mean_of(lambda x: mp.exp(-x / t)),
        ("incomplete_moment", 1, t): below,
        ("conditional_moment", 2, t): unit**2 * mean_of(lambda x: (x / unit) ** 2, t) / sf,
        ("mean_residual_life", t): spread * mean_of(lambda x: (x - t) / spread, t) / sf,
        ("residual_moment", 0.5, t): mean_of(lambda x: mp.sqrt(abs(x - t) / spread), t)
        * (mp.sqrt(spread) / sf),
        ("mean_inactivity_time", t): spread * mean_of(lambda x: (t - x) / spread, 0, t) / cdf,
        ("restricted_mean", t): below + t * sf,
        ("mean_deviation",): absolute(mean),
        ("mean_deviation", "median"): absolute(unit),
        ("lorenz", q): below / mean,
        ("bonferroni", q): below / mean / q,
        ("gini",): (2 * b[1] - b[0]) / mean,
        ("lmoment", 1): mean,
        ("lmoment", 3): 6 * b[2] - 6 * b[1] + b[0],
        ("lmoment", 4): 20 * b[3] - 30 * b[2] + 12 * b[1] - b[0],
        ("pwm", 1, 1, 1): b[1] - b[2],
        ("entropy",): integral(lambda x, f, F, S: -f * mp.log(f)),
        ("renyi_entropy", 0.8): 5 * mp.log(integral(lambda x, f, F, S: (f * unit) ** 0.8 / unit))
        + mp.log(unit),
        ("cumulative_residual_entropy",): spread
        * integral(lambda x, f, F, S: -S * mp.log(S) / spread),
        ("reversed_hazard", t): oracle.at(mp.log(t))[1] / cdf,
    }


@pytest.mark.parametrize("case", LAWS)
def test_every_property(case):
    name, params = LAWS[case]
    oracle = Oracle(name, **params)
    with mp.workdps(25):
        values = expected(oracle, float(oracle.law.ppf(0.7)), 0.7)
    errors = {
        call: float(abs(getattr(oracle.law, call[0])(*call[1:]) / value - 1))
        for call, value in values.items()
    }
    assert not {call: error for call, error in errors.items() if not error < 1e-8}
