"""Generated families, and the named laws that came with them, as things to fit."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bayesburr as bb
from bayesburr.families.made.generators import GENERATORS
from tests.families.own import OWN_BURR12

GLASS, PIGS = bb.datasets.load("glass_fibres"), bb.datasets.load("guinea_pigs")
TILTED = bb.generated("marshall_olkin", "exponential")
_RNG = np.random.default_rng(1)
_PLAIN, _LIVES, _ENTRY = (
    100 * _RNG.weibull(1.5, 60),
    100 * _RNG.weibull(1.2, 200),
    _RNG.uniform(20, 60, 200),
)
ODD = {
    "steep": bb.Sample(1e7 * _RNG.weibull(60, 40)),
    "flat": bb.Sample(1e-5 * _RNG.weibull(0.25, 40)),
    "few": bb.Sample([30, 55, 80, 92, 100], event=[1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 500]),
    "ties": bb.Sample(np.ceil(_PLAIN / 40)),
    "late": bb.Sample(_LIVES[_LIVES > _ENTRY], entry=_ENTRY[_LIVES > _ENTRY]),
}


def tilted_logpdf(x, tilt, scale):
    left = np.exp(-x / scale)
    return np.log(tilt / scale) - x / scale - 2 * np.log1p((tilt - 1) * left)


@pytest.mark.parametrize(
    ("name", "peer", "start"),
    [
        ("dagum", stats.burr, (3, 1)),
        ("frechet", stats.invweibull, (1,)),
        ("gen_gamma", stats.gengamma, (2, 1)),
    ],
)
def test_named_laws_reach_scipys_maximum(name, peer, start):
    def loss(logs):
        *shapes, scale = np.exp(logs)
        return -peer.logpdf(PIGS.time, *shapes, scale=scale).sum()

    options = {"xatol": 1e-8, "fatol": 1e-11, "maxiter": 5000}
    best = optimize.minimize(loss, np.log([*start, 100]), method="Nelder-Mead", options=options)
    assert bb.fit(PIGS, name, "mle").loglik == pytest.approx(-best.fun, abs=1e-6)


def test_named_laws_have_scipys_moments():
    orders = [-1, 1, 2]
    pairs = [
        (bb.distribution("Burr III", c=3, k=2, scale=5), stats.burr(3, 2, scale=5)),
        (bb.distribution("Fréchet", shape=3, scale=5), stats.invweibull(3, scale=5)),
        # With a = q^-2, the power is q / sigma and the scale exp(mu) a^(-sigma / q).
        (bb.distribution("gen_gamma", mu=0, sigma=0.25, q=0.5), stats.gengamma(4, 2, scale=0.5)),
        (bb.distribution("gen_gamma", mu=0, sigma=0.25, q=-0.5), stats.gengamma(4, -2, scale=2)),
    ]
    for law, peer in pairs:
        expected = [peer.expect(lambda x, r=r: x**r) for r in orders]
        assert_allclose(law.moment(orders), expected, rtol=1e-7)
    assert [law.moment(8) for law, _ in pairs[:2] + pairs[3:]] == [np.inf] * 3


def test_plain_burr_names_both_types():
    with pytest.raises(bb.InputError, match="'burr3' or 'burr12'"):
        bb.fit(PIGS, "burr", "mle")


def test_a_users_own_dagum_stays_their_own(tmp_path):
    own = bb.Family(
        "dagum",
        ["rate"],
        logpdf=lambda xp, x, rate: xp.log(rate) - rate * x,
        logsf=lambda xp, x, rate: -rate * x,
    )
    bb.fit(PIGS, own, "mle").save(tmp_path / "own.nc")
    with pytest.raises(bb.InputError, match="your own family"):
        bb.load(tmp_path / "own.nc")
    assert bb.load(tmp_path / "own.nc", family=own).params == {
        "rate": pytest.approx(1 / PIGS.time.mean())
    }


def test_a_limit_that_is_frechet_is_the_named_law(tmp_path):
    data = bb.distribution("pareto", index=2, scale=1).rvs(40, seed=1)
    fit = bb.fit(data, "exp_weibull", "mle")
    fit.save(tmp_path / "limit.nc")
    shape, _, scale = stats.invweibull.fit(data, floc=0)
    assert (loaded := bb.load(tmp_path / "limit.nc")).limit == "frechet"
    assert loaded.estimate("sf", 2) == pytest.approx(stats.invweibull.sf(2, shape, 0, scale), 1e-3)


@pytest.mark.parametrize(
    ("made", "built_in", "name"),
    [
        (("odd_burr", "burrx"), "obbx", "windshields"),
        (("exponentiated", "weibull"), "exp_weibull", "glass_fibres"),
        (("gamma", "weibull"), "gen_gamma", "glass_fibres"),
        (("inverse", "burr12"), "burr3", "bearings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_made_law_finds_the_maximum_of_its_built_in_twin(made, built_in, name):
    data = bb.datasets.load(name)
    expected = bb.fit(data, built_in, "mle").loglik
    assert bb.fit(data, bb.generated(*made), "mle").loglik == pytest.approx(expected, abs=1e-6)


def _odd_cases():
    pairs = [(g, "weibull") for g, each in GENERATORS.items() if each.keeps_base]
    for pair in [("exponentiated", "burr12"), *pairs]:
        usual = pair == ("transmuted", "weibull")
        yield pytest.param(*pair, marks=[pytest.mark.exhaustive] * (not usual))


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize(("generator", "base"), list(_odd_cases())[::-1])
def test_on_odd_data_a_family_fits_no_worse_than_its_base(generator, base):
    for name, data in ODD.items():
        fit = bb.fit(data, bb.generated(generator, base), "mle")
        assert -1e-6 < fit.loglik - bb.fit(data, base, "mle").loglik < 20, name
        assert 0 < fit.estimate("ppf", 0.005) < np.inf, name


@pytest.mark.parametrize("method", ["mle", "map", "mps", "ls", "wls", "percentile", "cvm", "ad"])
def test_every_classical_method_recovers_the_law(method):
    x = bb.distribution(TILTED, tilt=5, scale=2e-4).ppf(np.arange(1, 501) / 501)
    assert bb.fit(x, TILTED, method).params == pytest.approx({"tilt": 5, "scale": 2e-4}, rel=0.08)


def test_a_generators_multiplier_brings_the_closed_forms():
    family, fixed = bb.generated("exponentiated", "lognormal"), {"mu": 5, "sigma": 1}
    exposure = -stats.norm.logcdf(np.log(PIGS.time), 5).sum()
    assert bb.fit(PIGS, family, "umvue", fixed=fixed).params["a"] == pytest.approx(71 / exposure)
    exact = bb.fit(PIGS, family, "mle", fixed=fixed).interval("a", kind="exact")
    assert_allclose(exact, stats.gamma.ppf([0.025, 0.975], 72) / exposure)
    assert bb.fit(PIGS, family, "eb", fixed=fixed).estimate("a") == pytest.approx(
        72 / exposure, 0.02
    )


@pytest.mark.parametrize(
    ("small", "large", "df"),
    [("exponential", TILTED, 1), ("weibull", "gen_gamma", 1), ("loglogistic", "burr3", 1)],
    ids=["tilt", "gen_gamma", "burr3"],
)
def test_the_base_is_nested(small, large, df):
    fits = [bb.fit(PIGS, family, "mle") for family in (small, large)]
    expected = stats.chi2.sf(2 * (fits[1].loglik - fits[0].loglik), df)
    assert bb.lr_test(*fits)[1:] == (df, pytest.approx(expected), "chi-square")


def test_a_generator_that_adds_nothing_gets_no_chi_square_test():
    # At nu = 1, both nu and c only raise the odds to a power.
    family = bb.generated("odd_loglogistic", "loglogistic")
    with pytest.warns(bb.BayesBurrWarning, match="do not determine"):
        fit = bb.fit(PIGS, family, "mle")
    assert bb.lr_test(bb.fit(PIGS, "loglogistic", "mle"), fit)[2:] == (
        1,
        "exact: the larger model fits no better",
    )


@pytest.mark.slow
def test_the_posterior_matches_quadrature(tmp_path):
    import pymc as pm

    priors = {"tilt": pm.LogNormal.dist(1, 1), "scale": pm.LogNormal.dist(4, 1)}
    fit = bb.fit(PIGS, TILTED, priors=priors, seed=1)
    logs = np.array(np.meshgrid(np.linspace(-2, 6, 200), np.linspace(3, 6, 200)))
    log_density = tilted_logpdf(PIGS.time[:, None, None], *np.exp(logs)).sum(axis=0)
    log_density -= ((logs[0] - 1) ** 2 + (logs[1] - 4) ** 2) / 2
    weights = np.exp(log_density - log_density.max())
    means = [np.average(np.exp(each), weights=weights) for each in logs]
    assert_allclose([fit.estimate("tilt"), fit.estimate("scale")], means, rtol=0.04)
    fit.save(tmp_path / "posterior.nc")
    assert bb.load(tmp_path / "posterior.nc").estimate("sf", 200) == fit.estimate("sf", 200)


def test_a_fit_is_saved_by_its_recipe(tmp_path):
    family = bb.generated("transmuted", bb.generated("inverse", "gamma"))
    assert pickle.loads(pickle.dumps(family)) == family
    (fit := bb.fit(PIGS, family, "mle")).save(tmp_path / "made.nc")
    assert bb.load(tmp_path / "made.nc").estimate("sf", 200) == fit.estimate("sf", 200)


def test_a_fit_at_a_generated_limit_is_saved_too(tmp_path):
    fit = bb.fit(GLASS, bb.generated("transmuted", "burr12"), "mle")
    fit.save(tmp_path / "limit.nc")
    assert (loaded := bb.load(tmp_path / "limit.nc")).limit == "transmuted(weibull)"
    assert loaded.distribution.params["skew"] == pytest.approx(-0.501, abs=5e-4)  # as printed


def test_a_users_own_family_takes_a_generator(tmp_path):
    fixed = {"c": 3.0, "k": 1.0}
    fit = bb.fit(PIGS, bb.generated("topp_leone", OWN_BURR12), "mle", fixed=fixed)
    twin = bb.fit(PIGS, bb.generated("topp_leone", "burr12"), "mle", fixed=fixed)
    fit.save(tmp_path / "own.nc")
    assert bb.load(tmp_path / "own.nc", family=OWN_BURR12).loglik == pytest.approx(twin.loglik)


def _nested(depth):
    return bb.generated("poisson", _nested(depth - 1)) if depth else "weibull"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bb.generated("kumaraswami", "weibull"), "Did you mean 'kumaraswamy'"),
        (lambda: bb.generated("weibull", "beta"), "generator"),
        (lambda: bb.generated("beta", "pareto"), "all the positive numbers"),
        (lambda: bb.generated("beta", bb.shifted("weibull")), "bb.shifted last"),
        (lambda: bb.generated("beta", bb.cured("weibull")), "bb.cured last"),
        (lambda: _nested(4), "at most 3 deep"),
        (
            lambda: bb.distribution(bb.generated("transmuted", "rayleigh"), skew=2, scale=1),
            "-1 and 1",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()
