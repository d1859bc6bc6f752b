"""The generators' mathematics, against their textbook forms in high precision."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.families.made.generators import GENERATORS
from tests.families.made.textbook import MAPS, MEMBERS
from tests.reference import CDF, exact, exact_gradients, members

TAILS = [1e-300, 1e-40, 1e-6, 0.3]
BASES = {
    "weibull": {"shape": 2.5, "scale": 3.0},
    "loglogistic": {"c": 6.0, "scale": 1e-4},
    "frechet": {"shape": 3.0, "scale": 1e5},
}


def member(generator, own, base):
    """The family, its parameters, and its textbook cdf."""
    family = bb.generated(generator, base)

    def cdf(x, **params):
        inner = CDF[base](x, **{name: params.pop(name) for name in BASES[base]})
        return MAPS[generator](inner, **params)

    return family, dict(zip(family.parameters, own, strict=False)) | BASES[base], cdf


def assert_exact(law, cdf):
    times = np.array([*law.ppf(TAILS), *law.isf(TAILS)])
    for x, share, tail in zip(times, 2 * TAILS, np.repeat(["cdf", "sf"], len(TAILS)), strict=True):
        expected = exact(cdf, x, **law.params)
        # A quantile's relative error is that of its share, over the slope of that share's log.
        slope = np.exp(expected["logpdf"] + np.log(x) - np.log(share))
        assert abs(expected[tail] / share - 1) < 1e-10 * max(slope, 1), (tail, share)
        for function, value in expected.items():
            floor = 1e-11 if function == "logpdf" else 1e-320
            assert_allclose(
                getattr(law, function)(x), value, 1e-10, floor, err_msg=f"{function} {x}"
            )


def _cases():
    for generator in GENERATORS:
        for base in BASES:
            for own in MEMBERS[generator]:
                marks = [pytest.mark.exhaustive] * (base != "weibull")
                yield pytest.param(generator, own, base, marks=marks, id=f"{generator}{own}-{base}")


@pytest.mark.parametrize(("generator", "own", "base"), list(_cases()))
def test_functions_and_quantiles_match_mpmath_in_both_tails(generator, own, base):
    family, params, cdf = member(generator, own, base)
    assert_exact(bb.distribution(family, **params), cdf)


@pytest.mark.parametrize(
    ("base", "params", "cdf"),
    [
        ("gamma", (2.5, 4), lambda x, shape, scale: 1 - CDF["gamma"](scale / x, shape, 1)),
        ("burrx", (2, 5), lambda x, alpha, lam: 1 - CDF["burrx"](1 / (lam * x), alpha, 1)),
        ("lognormal", (2, 0.5), CDF["lognormal"]),
        ("weibull", (3, 7), CDF["frechet"]),
        ("burr3", (3, 2, 7), CDF["burr12"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_inverse_keeps_a_scale_a_scale(base, params, cdf):
    family = bb.generated("inverse", base)
    assert_exact(bb.distribution(family, **dict(zip(family.parameters, params, strict=True))), cdf)


@pytest.mark.parametrize(("a", "b"), [(1e12, 0.5), (1e30, 2.5), (1e250, 0.01), (2e4, 1e-3)])
def test_a_beta_shape_so_large_that_the_base_cdf_rounds_to_one(a, b):
    law = bb.distribution(bb.generated("beta", "exponential"), a=a, b=b, scale=1)
    for x in np.log(a) + np.array([-3, 0, 5, 900]):
        with mp.workdps(300):  # term by term, in 1 - G
            v = mp.exp(-x)
            above = v**b * mp.hyp2f1(b, 1 - mp.mpf(a), mp.mpf(b) + 1, v) / (b * mp.beta(a, b))
            expected = [float(mp.log(1 - above)), float(mp.log(above))]
        assert_allclose([law.logcdf(x), law.logsf(x)], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("generator", "own", "factor"),
    [
        ("exponentiated", (3,), 1),
        ("beta", (2, 3), 3),
        ("dual_gamma", (3,), 3),
        ("poisson", (2,), 1),
    ],
)
def test_the_hazard_meets_its_asymptote_long_after_survival_underflows(generator, own, factor):
    family, params, _ = member(generator, own, "weibull")
    x = np.array([1e4, 1e12, 1e60])
    expected = factor * bb.distribution("weibull", **BASES["weibull"]).hazard(x)
    assert_allclose(bb.distribution(family, **params).hazard(x), expected, rtol=1e-10)


def test_three_generators_within_one_another():
    family = bb.generated("beta", bb.generated("poisson", bb.generated("exponentiated", "weibull")))
    assert family.parameters == ("beta_a", "b", "rate", "a", "shape", "scale")

    def cdf(x, beta_a, b, rate, a, **weibull):
        return MAPS["beta"](MAPS["poisson"](CDF["weibull"](x, **weibull) ** a, rate), beta_a, b)

    params = {"beta_a": 1.5, "b": 0.7, "rate": -3, "a": 2, **BASES["weibull"]}
    assert_exact(bb.distribution(family, **params), cdf)


@pytest.mark.parametrize("params", members("obbx"), ids=["plain", "bladder", "steep"])
def test_odd_burr_of_burrx_is_obbx_in_both_tails(params):
    made = bb.distribution(bb.generated("odd_burr", "burrx"), **params)
    obbx, shares = bb.distribution("obbx", **params), np.geomspace(1e-250, 0.5, 60)
    x = np.concatenate([obbx.ppf(shares), obbx.isf(shares), obbx.isf(1e-250) * np.array([10, 1e4])])
    assert_allclose([*made.ppf(shares), *made.isf(shares)], x[:-2], rtol=1e-10)
    for function in ("pdf", "cdf", "sf", "logcdf", "logsf", "hazard"):
        assert_allclose(getattr(made, function)(x), getattr(obbx, function)(x), rtol=1e-10)
    assert_allclose(made.logpdf(x), obbx.logpdf(x), rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("generator", [name for name in GENERATORS if GENERATORS[name].early])
def test_a_finite_density_at_zero_is_its_limit(generator):
    family, params, cdf = member(generator, MEMBERS[generator][0], "weibull")
    low, high = (exact(cdf, x, **params)["logcdf"] for x in (1e-31, 1e-30))
    # The shape at which the cdf starts as a straight line; every one here is a short fraction.
    params["shape"] = 1 / round((high - low) / np.log(10) / params["shape"], 6)
    limit = exact(cdf, 1e-200, **params)["pdf"]
    assert bb.distribution(family, **params).pdf(0) == pytest.approx(limit, rel=1e-10)


@pytest.mark.parametrize("generator", ["kumaraswamy", "beta", "odd_lindley"])
def test_moments_match_quadrature(generator):
    family, params, cdf = member(generator, MEMBERS[generator][0], "weibull")
    moments = [
        float(mp.quad(lambda x, r=r: r * x ** (r - 1) * (1 - cdf(x, **params)), [0, 2, 4, 12]))
        for r in (1, 2)
    ]
    assert_allclose(bb.distribution(family, **params).moment([1, 2]), moments, rtol=1e-8)


def test_a_generator_moves_the_order_at_which_moments_end():
    family = bb.generated("proportional_hazards", "loglogistic")
    means = bb.distribution(family, b=[0.4, 3], c=2, scale=1).mean()
    assert_allclose(means, [np.inf, 3 * np.pi / 16], rtol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    "generator",
    [pytest.param(g, marks=[pytest.mark.exhaustive] * (g != "transmuted")) for g in GENERATORS],
)
def test_the_pymc_class_has_exact_values_and_gradients(generator):
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt

    family, params, cdf = member(generator, MEMBERS[generator][0], "weibull")
    x, symbols = pt.dscalar(), {name: pt.dscalar(name) for name in params}
    dist, inputs = family.pymc.dist(**symbols), [x, *symbols.values()]
    graphs = {"logpdf": pm.logp(dist, x), "logsf": pm.logccdf(dist, x)}
    outputs = [pt.stack([graph, *pt.grad(graph, inputs)]) for graph in graphs.values()]
    compiled = pytensor.function(inputs, outputs, mode=pytensor.compile.Mode("py", None))
    law = bb.distribution(family, **params)
    for time in [*law.ppf([1e-100, 0.4]), *law.isf([1e-4, 1e-100])]:
        point = np.array([time, *params.values()])
        values, slopes = exact(cdf, time, **params), exact_gradients(cdf, time, **params)
        with np.errstate(all="ignore"):
            results = compiled(*point)
        for function, found in zip(graphs, results, strict=True):
            assert_allclose(found[0], values[function], rtol=1e-9, atol=1e-12)
            assert_allclose(found[1:] * point, slopes[function] * point, rtol=1e-7, atol=1e-9)
