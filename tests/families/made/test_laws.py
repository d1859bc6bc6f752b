"""Cured, shifted and competing laws, against their textbook forms in high precision."""

import pickle

import mpmath as mp
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

import bayesburr as bb
from tests.reference import CDF, exact, exact_gradients, members

TAILS = np.array([1e-300, 1e-100, 1e-16, 1e-6, 0.01, 0.5])
WEIBULL = CDF["weibull"]


def _cured(x, shape, scale, cured):
    return (1 - cured) * WEIBULL(x, shape, scale)


def _shifted(x, c, k, scale, threshold):
    return CDF["burr12"](x - threshold, c, k, scale)


def _competing(x, a_shape, a_scale, b_alpha, b_lam):
    return 1 - (1 - WEIBULL(x, a_shape, a_scale)) * (1 - CDF["burrx"](x, b_alpha, b_lam))


def _nested(x, mode1_shape, mode1_scale, mode1_cured, mode2_mu, mode2_sigma, threshold):
    first = _cured(x - threshold, mode1_shape, mode1_scale, mode1_cured)
    return 1 - (1 - first) * (1 - CDF["lognormal"](x - threshold, mode2_mu, mode2_sigma))


MADE = {
    _cured: bb.cured("weibull"),
    _shifted: bb.shifted("burr12"),
    _competing: bb.competing(a="weibull", b="burrx"),
    _nested: bb.shifted(bb.competing(bb.cured("weibull"), "lognormal")),
}
MEMBERS = [
    (_cured, (1.5, 2, 0.3)),
    (_shifted, (2, 3, 1.5, 0.7)),
    (_competing, (0.7, 3, 4, 0.5)),
    (_nested, (0.8, 1, 0.9, 2, 0.4, 0.25)),
    (_cured, (0.2, 1e-3, 1 - 1e-9)),
    (_cured, (60, 1e9, 1e-200)),
    (_shifted, (0.3, 400, 1e7, 1e-5)),
    (_competing, (90, 1e-6, 0.02, 1e4)),
]


def _id(value):
    return value.__name__[1:] if callable(value) else ",".join(map("{:g}".format, value))


def member(cdf, values):
    params = dict(zip(MADE[cdf].parameters, values, strict=True))
    law = bb.distribution(MADE[cdf], **params)
    never = params.get("cured", 0)
    times = np.unique([*law.ppf(TAILS * (1 - never)), *law.isf(never + TAILS * (1 - never))])
    return law, params, times[(times > max(1e-300, law.support()[0])) & (times < 1e300)]


@pytest.mark.parametrize(("cdf", "values"), MEMBERS, ids=_id)
def test_functions_match_mpmath_in_the_body_and_both_tails(cdf, values):
    law, params, times = member(cdf, values)
    assert len(times) >= 4
    for x in times:
        for function, expected in exact(cdf, x, **params).items():
            floor = 1e-11 if function == "logpdf" else 1e-320
            found = getattr(law, function)(x)
            assert_allclose(found, expected, rtol=1e-10, atol=floor, err_msg=f"{function}({x})")


@pytest.mark.parametrize("params", members("bmw"), ids=lambda p: _id(p.values()))
def test_burr12_competing_with_the_modified_weibull_is_bmw(params):
    names = {n: f"mode{1 + (n in ('alpha', 'beta', 'lam'))}_{n}" for n in params}
    family, bmw = bb.competing("burr12", "modified_weibull"), bb.distribution("bmw", **params)
    law = bb.distribution(family, **{names[name]: value for name, value in params.items()})
    times = np.append(bmw.ppf(TAILS), bmw.isf(TAILS))
    times = times[times > 1e-300]
    assert_allclose(law.ppf(TAILS), bmw.ppf(TAILS), rtol=1e-10)
    assert_allclose(law.isf(TAILS), bmw.isf(TAILS), rtol=1e-10)
    for function in ("pdf", "cdf", "sf", "logcdf", "logsf", "hazard"):
        assert_allclose(getattr(law, function)(times), getattr(bmw, function)(times), rtol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cdf", "values"),
    [*(pytest.param(*each, marks=pytest.mark.exhaustive) for each in MEMBERS[:3]), MEMBERS[3]],
    ids=_id,
)
def test_pymc_values_and_gradients_match_mpmath(cdf, values):
    _, params, times = member(cdf, values)
    x, *symbols = inputs = pt.dscalars(1 + len(values))
    dist = MADE[cdf].pymc.dist(*symbols)
    logs = {"logpdf": pm.logp(dist, x), "logcdf": pm.logcdf(dist, x), "logsf": pm.logccdf(dist, x)}
    outputs = [pt.stack([log, *pytensor.grad(log, inputs)]) for log in logs.values()]
    function = pytensor.function(inputs, outputs, mode="FAST_COMPILE")
    for time in times[times > 1.001 * params.get("threshold", 0)][[0, 2, -1]]:
        at, slopes = exact(cdf, time, **params), exact_gradients(cdf, time, **params)
        for name, found in zip(logs, function(time, *values), strict=True):
            assert_allclose(found, [at[name], *slopes[name]], rtol=1e-7, atol=1e-9, err_msg=name)
    if "threshold" in params:  # a unit withdrawn before the threshold adds nothing, and no nan
        assert_array_equal(function(0.1, *values)[2], 0)


@pytest.mark.slow
def test_pymc_draws_of_a_cured_law_include_lives_that_never_end():
    dist = MADE[_cured].pymc.dist(shape=1.5, scale=2, cured=0.7)
    draws = pm.draw(dist, 4000, random_seed=1)
    assert stats.binomtest(int(np.isinf(draws).sum()), 4000, 0.7).pvalue > 0.001
    assert stats.kstest(draws[draws < np.inf], stats.weibull_min(1.5, scale=2).cdf).pvalue > 0.001
    start = pm.distributions.distribution.support_point(dist).eval()
    assert start == pytest.approx(stats.weibull_min.median(1.5, scale=2))


def test_a_cured_law_counts_the_lives_that_never_end():
    law = bb.distribution(MADE[_cured], shape=2, scale=3, cured=0.99)
    own = stats.weibull_min(2, scale=3)
    infinite = [law.mean(), law.var(), law.median(), law.ppf(0.0101), law.moment(0.1)]
    infinite += [law.mean_residual_life(1), law.conditional_moment(1, 50), law.mgf(1e-3), law.pwm()]
    assert_array_equal([*infinite, law.order_statistic(1, 500).mean()], np.inf)
    assert np.isnan([law.entropy(), law.renyi_entropy(2), law.gini(), law.skewness()]).all()
    assert_allclose([law.moment(0), law.mgf(0), law.pwm(0, 1)], [1, 1, 0.5])
    assert_allclose(law.ppf(0.005), own.median(), rtol=1e-10)
    assert_allclose(law.moment(-1), 0.01 * np.sqrt(np.pi) / 3, rtol=1e-9)
    assert_allclose(law.incomplete_moment(1, 1e6), 0.01 * own.mean(), rtol=1e-9)
    assert_allclose(law.restricted_mean(40), 0.99 * 40 + 0.01 * own.mean(), rtol=1e-10)
    assert_allclose(law.mode(), 3 / np.sqrt(2), rtol=1e-8)
    assert law.hazard_shape() == "upside-down"
    other = bb.distribution(MADE[_cured], shape=2, scale=3, cured=0.9)
    assert_allclose(law.kl_divergence(other), stats.entropy([0.99, 0.01], [0.9, 0.1]), rtol=1e-8)
    assert law.kl_divergence(bb.distribution("weibull", shape=2, scale=3)) == np.inf
    assert law.plot().get_xlim()[1] == pytest.approx(own.ppf(0.99))


@pytest.mark.parametrize(("shape", "threshold"), [(0.25, 1e6), (2.5, 3.0), (1.0, 0.0)])
def test_a_shifted_law_keeps_the_mass_just_above_its_threshold(shape, threshold):
    law = bb.distribution(bb.shifted("weibull"), shape=shape, scale=2, threshold=threshold)
    own = stats.weibull_min(shape, loc=threshold, scale=2)
    found = [law.mean(), law.var(), law.skewness(), law.entropy(), law.moment(2)]
    assert_allclose(found, [*own.stats("mvs"), own.entropy(), own.moment(2)], rtol=1e-8)
    assert_allclose(law.mean_residual_life(threshold / 2), own.mean() - threshold / 2, rtol=1e-9)
    assert_allclose(law.restricted_mean(np.inf), own.mean(), rtol=1e-9)
    least = stats.weibull_min(shape, loc=threshold, scale=2 / 5 ** (1 / shape))
    assert_allclose(law.order_statistic(1, 5).std(), least.std(), rtol=1e-6)
    assert_allclose(law.mode(), threshold + 2 * max(1 - 1 / shape, 0) ** (1 / shape), rtol=1e-8)


@pytest.mark.slow
def test_questions_about_each_mode():
    family = bb.competing(a="weibull", b="exponential", c="lognormal")
    law = bb.distribution(family, a_shape=0.3, a_scale=9, b_scale=[2, 5], c_mu=1, c_sigma=0.2)
    modes = {"a": stats.weibull_min(0.3, scale=9), "b": stats.expon(scale=5)}
    modes["c"] = stats.lognorm(0.2, scale=np.e)
    for label, own in modes.items():

        def rest(x, label=label):
            return np.prod([other.sf(x) for name, other in modes.items() if name != label])

        def by(x, own=own, rest=rest):
            return integrate.quad(lambda u: rest(own.ppf(u)), 0, own.cdf(x), epsabs=1e-11)[0]

        assert_allclose(law.incidence(label, 2.5)[1], by(2.5), rtol=1e-8)
        assert_allclose(law.cause_probability(label)[1], by(30), rtol=1e-8)
        share = own.pdf(2.5) * rest(2.5) / law.pdf(2.5)[1]
        assert_allclose(law.cause_probability(label, 2.5)[1], share, rtol=1e-10)
        assert_allclose(np.ravel(law.only(label).sf(2.5))[-1], own.sf(2.5), rtol=1e-12)
        assert_allclose(np.ravel(law.without(label).sf(2.5))[-1], rest(2.5), rtol=1e-12)
    assert law.without("a", "b").name == "lognormal"


def test_modes_show_through_a_cured_share_and_a_threshold():
    family = bb.cured(bb.shifted(bb.competing("exponential", "exponential")))
    law = bb.distribution(family, mode1_scale=1, mode2_scale=3, threshold=5, cured=0.2)
    assert_allclose([law.cause_probability(n) for n in (1, 2)], [0.6, 0.2], rtol=1e-9)
    assert_allclose(law.incidence(1, [4, 6]), [0, -0.6 * special.expm1(-4 / 3)], rtol=1e-9)
    assert_allclose(law.without(1).sf(8), 0.2 + 0.8 / np.e, rtol=1e-12)
    assert np.isnan(law.cause_probability(1, 4))


def test_modes_whose_densities_are_infinite_on_their_thresholds():
    family = bb.competing(bb.shifted("weibull"), bb.shifted("weibull"))
    law = bb.distribution(
        family, **dict(zip(family.parameters, [0.5, 1, 1e3, 0.5, 9, 1e3], strict=True))
    )
    # The hazards are as 3 to 1, and their sum is a Weibull's of scale 9 / 16.
    assert_allclose([law.cause_probability(1), law.mean()], [0.75, 1e3 + 9 / 8], rtol=1e-6)


def test_a_made_family_is_the_same_after_a_journey_to_a_worker():
    law = bb.distribution(MADE[_nested], **member(*MEMBERS[3])[1])
    again = pickle.loads(pickle.dumps(law))
    assert again._family is law._family
    assert again.sf(3) == pytest.approx(float(1 - _nested(mp.mpf(3), *MEMBERS[3][1])))


def _two():
    return bb.distribution(MADE[_competing], a_shape=1, a_scale=1, b_alpha=1, b_lam=1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bb.cured(bb.cured("weibull")), "already never fails"),
        (lambda: bb.shifted("pareto"), "already has an end"),
        (lambda: bb.cured("scipy.fisk"), "such as fisk, cannot be parts"),
        (lambda: bb.competing("weibull", stats.fisk), "cannot be parts.*bb.Family"),
        (lambda: bb.shifted(stats.fisk(2)), "cannot be parts"),
        (lambda: bb.generated("inverse", bb.cured("weibull")), "Apply bb.cured last"),
        (lambda: bb.competing("weibull"), "two families or more"),
        (lambda: bb.competing("weibull", wear="burrx"), "Name every mode"),
        (lambda: bb.competing(**{"a b": "weibull", "a-b": "weibull"}), "Rename a mode"),
        (lambda: bb.cured(MADE[_nested]), "at most 3 deep"),
        (lambda: bb.competing(*["obbx"] * 4), "at most 12 parameters"),
        (lambda: _two().only("c"), "failure mode 'c'"),
        (lambda: _two().without("a", "b"), "Keep at least one"),
        (lambda: bb.distribution("exponential", scale=1).incidence("a", 1), "no failure modes"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(bb.InputError, match=words):
        call()
