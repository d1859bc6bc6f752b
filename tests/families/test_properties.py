"""One suite that every family passes, over parameters drawn from its declared ranges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bayesburr as bb
from bayesburr.families import FAMILIES
from bayesburr.families.made.generators import GENERATORS
from bayesburr.families.namespace import NUMPY
from tests.families.own import EKD, OWN_BURR12

_GENERATED = [
    bb.generated("odd_burr", bb.generated("transmuted", "lognormal"))._family,
    *(
        pytest.param(bb.generated(generator, "weibull")._family, marks=pytest.mark.exhaustive)
        for generator in [*GENERATORS, "inverse"]
    ),
]
_MADE = [
    bb.cured("weibull")._family,
    bb.shifted("burr12")._family,
    bb.competing("weibull", "burrx")._family,
    *(
        pytest.param(family._family, marks=pytest.mark.exhaustive)
        for family in (
            bb.cured(bb.shifted(bb.competing("lognormal", "weibull"))),
            bb.competing(bb.cured("weibull"), "gamma", "loglogistic"),
            bb.shifted(bb.generated("exponentiated", "weibull")),
        )
    ),
]
every_family = pytest.mark.parametrize(
    "family",
    [*FAMILIES.values(), EKD._family, OWN_BURR12._family, *_GENERATED, *_MADE],
    ids=lambda family: family.name,
)
seeded = settings(derandomize=True, deadline=None, max_examples=20, database=None)
SHARES = np.array([1e-9, 1e-3, 0.1, 0.5, 0.9, 0.999])


def draw_parameters(data, family):
    params = {}
    for name, p in family.parameters.items():
        log_value = p.log_typical + data.draw(st.floats(-1.2, 1.2), label=name) * p.spread
        params[name] = p.from_log(NUMPY, log_value)
    return params


def draw_law(data, family):
    return bb.distribution(family, **draw_parameters(data, family))


def failed_shares(law):
    """`SHARES` of the lives that end. Next to a location, a time has too few digits to test."""
    shares = SHARES[1:]
    if law._family.location:
        shares = shares[shares >= 0.1]
    return shares * (1 - law.params.get("cured", 0))


@every_family
@seeded
@given(st.data())
def test_quantiles_round_trip(family, data):
    law = draw_law(data, family)
    failed, left = failed_shares(law), SHARES[: -1 if family.location else None]
    left = left + law.params.get("cured", 0) * (1 - left)
    assert_allclose(law.cdf(law.ppf(failed)), failed, rtol=1e-9)
    assert_allclose(law.sf(law.isf(left)), left, rtol=1e-9)


@every_family
@seeded
@given(st.data())
def test_cdf_rises_and_complements_survival(family, data):
    law, x = draw_law(data, family), np.geomspace(1e-200, 1e200, 801)
    for rising in (law.cdf(x), law.logcdf(x), law.cumhazard(x), -law.sf(x)):
        assert (rising[1:] >= rising[:-1]).all()
    assert_allclose(law.cdf(x) + law.sf(x), 1, rtol=1e-13)
    # A user's formulas leave the hazard unknown where they overflow.
    within = family.exact_tails | (law.logsf(2 * x) > -np.inf)
    assert not np.isnan([*law.pdf(x), *law.hazard(x[within])]).any()


@every_family
@seeded
@given(st.data())
def test_density_and_hazard_are_derivatives(family, data):
    law = draw_law(data, family)
    x = law.ppf(failed_shares(law))
    step = 1e-6 * (x - law.params.get(family.location, 0))
    low, high = x - step, x + step
    assert_allclose((law.cdf(high) - law.cdf(low)) / (high - low), law.pdf(x), 1e-6)
    assert_allclose(law.hazard(x) * law.sf(x), law.pdf(x), rtol=1e-11)


@every_family
@seeded
@given(st.data(), st.sampled_from([1e-6, 3.0, 1e6]))
def test_a_change_of_unit_moves_only_the_scale(family, data, unit):
    params = draw_parameters(data, family)
    moved = dict(params)
    if family.stretches:
        for p in (p for p in family.parameters.values() if p.unit):
            value = params[p.name]
            moved[p.name] = value + np.log(unit) if p.domain == "real" else value * unit**p.unit
    else:
        moved.update(alpha=params["alpha"] / unit ** params["beta"], lam=params["lam"] / unit)
    before, after = bb.distribution(family, **params), bb.distribution(family, **moved)
    x = before.ppf(shares := failed_shares(before))
    assert_allclose(after.ppf(shares), x * unit, rtol=1e-10)
    assert_allclose(after.pdf(x * unit) * unit, before.pdf(x), rtol=1e-9)


@every_family
@seeded
@given(st.data())
def test_the_ends_of_the_line(family, data):
    law = draw_law(data, family)
    assert_array_equal(law.cdf([-np.inf, -1, 0, np.inf, np.nan]), [0, 0, 0, 1, np.nan])
    assert_array_equal(law.sf([-1, 0, np.inf]), [1, 1, 0])
    assert_array_equal(law.pdf([-1, np.inf, np.nan]), [0, 0, np.nan])
    start = law.params.get(family.threshold, 0)
    assert_array_equal(law.ppf([0, 1, np.nan]), [start, np.inf, np.nan])
    assert_array_equal(law.isf([1, 0]), [start, np.inf])


@every_family
def test_draws_follow_the_cdf_and_broadcast(family):
    params = {
        name: p.typical * np.array([1.0, 0.5 if p.domain == "share" else 2.0])
        for name, p in family.parameters.items()
    }
    law = bb.distribution(family, **params)
    draws = law.rvs((3000, 2), random_state=1)
    assert_array_equal(draws, law.rvs((3000, 2), seed=1))
    assert law.rvs().shape == (2,)
    # A life that never ends takes a place at random among those that are left.
    never = 1 - law.params.get("cured", 0) * np.random.default_rng(2).random(draws.shape)
    places = np.where(draws < np.inf, law.cdf(draws), never)
    assert stats.kstest(places.ravel(), "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("small", "large", "embed"),
    [
        ("burrx", "obbx", lambda alpha, lam: dict(nu=1, theta=1, alpha=alpha, lam=lam)),
        ("rayleigh", "burrx", lambda scale: dict(alpha=1, lam=1 / scale)),
        ("exponential", "gamma", lambda scale: dict(shape=1, scale=scale)),
        ("exponential", "gen_exponential", lambda scale: dict(alpha=1, lam=1 / scale)),
        ("weibull", "exp_weibull", lambda shape, scale: dict(alpha=1, beta=shape, lam=1 / scale)),
        (
            "weibull",
            "modified_weibull",
            lambda shape, scale: dict(alpha=scale**-shape, beta=shape, lam=0),
        ),
        (
            "weibull",
            "burr12",
            lambda shape, scale: dict(c=shape, k=1e14, scale=scale * 1e14 ** (1 / shape)),
        ),
        ("pareto", "burr12", lambda index, scale: dict(c=1e14, k=index / 1e14, scale=scale)),
        ("burr12", "bmw", lambda **burr: dict(**burr, alpha=1e-300, beta=0.01, lam=0)),
        ("modified_weibull", "bmw", lambda **wear: dict(**wear, c=1, k=1e-300)),
    ],
)
@seeded
@given(data=st.data())
def test_sub_models_and_limits(small, large, embed, data):
    law = draw_law(data, FAMILIES[small])
    wider, x = bb.distribution(large, **embed(**law.params)), law.ppf(SHARES[1:])
    assert_allclose(wider.cdf(x), law.cdf(x), rtol=1e-9)
    assert_allclose(wider.pdf(x), law.pdf(x), rtol=1e-9)
