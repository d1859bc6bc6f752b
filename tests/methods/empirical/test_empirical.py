import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import bayesburr as bb
from bayesburr.families import resolve
from bayesburr.methods.empirical import marginal
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.quantity import Quantity

RECORDS, KNOWN = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}
EB = bb.fit(RECORDS, "burr12", "eb", fixed=KNOWN, seed=1)
BEARINGS = bb.datasets.load("bearings")


def printed(value, text):
    return f"{value:.{len(text.partition('.')[2])}f}" == text


def test_wang_and_shi_s_estimates():
    assert EB.hyper["shape"] == 1
    assert printed(EB.hyper["rate"], "0.8465191")
    for quantity, squared, linex in [
        (["k"], "0.5672727", "0.5112451"),
        (["hazard", 10], "0.1700118", "0.1644804"),
        (["sf", 10], "0.0553647", "0.0501815"),
    ]:
        assert printed(EB.estimate(*quantity), squared)
        assert printed(EB.estimate(*quantity, loss=bb.Linex(2)), linex)


def test_wang_and_shi_s_predictions():
    marginal = bb.fit(RECORDS, "burr12", "eb", fixed=KNOWN, hyper="marginal")
    assert printed(marginal.hyper["rate"], "1.991896")
    for prediction, lower, median, upper in [
        (EB.predict_record(prob=0.9), "14.67362", "22.03674", "158.6511"),
        (EB.predict_record(2, prob=0.9), "17.33689", "40.94210", "848.3670"),
        (marginal.predict_record(prob=0.9), "14.73152", None, "217.0206"),
        (EB.predict_record(prob=0.9, calibrate=True), "14.73217", None, "274.9153"),
    ]:
        assert printed(prediction.lower, lower)
        assert median is None or printed(prediction.median, median)
        assert printed(prediction.upper, upper)


def expectation(function):
    shape, rate = EB.posterior.values()
    with mp.workdps(40):
        knots = [0, *np.geomspace(1e-6, 60, 60)]
        total = mp.quad(lambda k: function(k) * k ** (shape - 1) * mp.exp(-rate * k), knots)
        return total * mp.mpf(rate) ** shape / mp.gamma(shape)


@pytest.mark.parametrize("a", [-3000, -40, -1e-12, 1e-7, 0.5, 300, 1e6])
def test_linex_reliability_for_tiny_and_huge_a(a):
    with mp.workdps(40):
        expected = -mp.log(expectation(lambda k: mp.exp(-a * mp.mpf(1001) ** -k))) / a
    assert EB.estimate("sf", 10, loss=bb.Linex(a)) == pytest.approx(float(expected), rel=1e-9)


@pytest.mark.parametrize("q", [-2, 1e-6, 0.7])
@pytest.mark.parametrize(
    ("quantity", "function"),
    [
        (["k"], lambda k: k),
        (["sf", 10], lambda k: mp.mpf(1001) ** -k),
        (["cdf", 10], lambda k: -mp.expm1(-k * mp.log(1001))),
        (["pdf", 10], lambda k: 300 * k * mp.mpf(1001) ** (-k - 1)),
    ],
    ids=["k", "sf", "cdf", "pdf"],
)
def test_general_entropy(quantity, function, q):
    with mp.workdps(40):
        expected = expectation(lambda k: function(k) ** -q) ** (-1 / mp.mpf(q))
    found = EB.estimate(*quantity, loss=bb.GeneralEntropy(q))
    assert found == pytest.approx(float(expected), rel=1e-9)


def test_medians_and_intervals():
    posterior = stats.gamma(5, scale=1 / EB.posterior["rate"])
    k = posterior.ppf([0.95, 0.5, 0.05])
    b10 = stats.burr12.ppf(0.1, 3, k)
    assert EB.estimate("ppf", 0.1, loss=bb.Absolute()) == pytest.approx(b10[1], rel=1e-12)
    assert_allclose(EB.interval("ppf", 0.1, prob=0.9), b10[::2], rtol=1e-12)
    lower, upper = EB.interval("k", prob=0.9, kind="hdi")
    assert posterior.pdf(lower) == pytest.approx(posterior.pdf(upper), rel=2e-3)
    # The density at a point rises and then falls with k.
    densities = stats.burr12.pdf(2, 3, posterior.rvs(400_000, random_state=1))
    assert_allclose(EB.interval("pdf", 2, prob=0.8), np.quantile(densities, [0.1, 0.9]), rtol=2e-3)


def test_arrays_of_times_with_the_ends_of_the_line():
    times = np.array([[0.0, 1.0], [10.0, np.inf]])
    for loss in (None, bb.Absolute(), bb.Linex(2), bb.GeneralEntropy(-0.5)):
        for name in ("sf", "cdf"):
            each = [EB.estimate(name, t, loss=loss) for t in times.flat]
            assert_allclose(EB.estimate(name, times, loss=loss).ravel(), each, rtol=1e-12)
            assert sorted(each[::3]) == pytest.approx([0, 1])


@pytest.mark.parametrize(
    ("quantity", "loss", "message"),
    [
        (["k"], bb.Linex(-8.82), "must be above -8.814"),
        (["k"], bb.GeneralEntropy(5), "must be below 5"),
        (["sf", 10], bb.GeneralEntropy(2), "must be below 1.27"),
        (["ppf", 0.9], None, "Absolute"),
        ([lambda law: law.params["k"]], bb.Linex(-9), "diverges"),
        ([lambda law: law.params["k"] ** -5], None, "diverges"),
    ],
)
def test_an_estimate_that_does_not_exist_is_an_error(quantity, loss, message):
    with pytest.raises(bb.InputError, match=f"does not exist.*{message}"):
        EB.estimate(*quantity, loss=loss)


def test_burr_x_is_conjugate_for_lower_records_and_samples():
    fit = bb.fit(BEARINGS, "burrx", "eb", fixed={"lam": 0.0131})
    assert fit.params["alpha"] == pytest.approx(1.20104, abs=5e-6)
    records = bb.Records([2.0, 1.1, 0.4], kind="lower", k=2)
    fit = bb.fit(records, "burrx", "eb", fixed={"lam": 1}, hyper="marginal")
    exposure = -2 * np.log1p(-np.exp(-0.16))
    assert fit.posterior == pytest.approx({"shape": 4, "rate": exposure * 4 / 3}, rel=1e-7)


def test_other_parameters_are_estimated_with_the_prior():
    x = np.array([0.4, 0.8, 1.3, 1.9, 4.0, 9.0])

    def loss(logs):
        c, beta = np.exp(logs)
        hazards = c * x ** (c - 1) / (1 + x**c) / (beta + np.log1p(x**c))
        return -np.log(hazards).sum() - np.log(beta / (beta + np.log1p(x[-1] ** c)))

    best = optimize.minimize(loss, [0, 0], method="Nelder-Mead", options={"xatol": 1e-9}).x
    fit = bb.fit(bb.Records(x), "burr12", "eb", fixed={"scale": 1}, hyper="wang-shi")
    assert_allclose([fit.params["c"], fit.hyper["rate"]], np.exp(best), rtol=1e-6)
    assert "average over c" in fit.notes[-1]


def groups(multipliers, n=5):
    laws = [bb.distribution("burr12", c=2, k=k) for k in multipliers]
    return [bb.Records.simulate(law, n + i % 2, seed=i) for i, law in enumerate(laws)]


def test_pooling_maximises_the_marginal_likelihood():
    data = groups([0.3, 0.5, 1, 1, 2, 4, 6, 9])

    def loss(logs):
        shape, rate, c = np.exp(logs)
        total = 0
        for records in data:
            x, n = records.values, len(records)
            total += np.log(c * x ** (c - 1) / (1 + x**c)).sum() + shape * np.log(rate)
            total += special.gammaln(shape + n) - special.gammaln(shape)
            total -= (shape + n) * np.log(rate + np.log1p(x[-1] ** c))
        return -total

    best = optimize.minimize(loss, [0, 0, 0], method="Nelder-Mead", options={"xatol": 1e-9}).x
    pooled = bb.fit(data, "burr12", "eb", fixed={"scale": 1})
    assert_allclose([*pooled.hyper.values(), pooled[0].params["c"]], np.exp(best), rtol=1e-5)
    table, mean = pooled.summary(), np.exp(best[0] - best[1])
    assert ((table.estimate - mean) / (table.alone - mean)).between(0, 1).all()
    assert [fit.data for fit in pooled] == data


def test_groups_without_spread_keep_honest_intervals():
    pooled = bb.fit({"a": RECORDS, "b": RECORDS, "c": RECORDS}, "burr12", "eb", fixed=KNOWN)
    assert list(pooled) == ["a", "b", "c"]
    assert pooled.hyper["shape"] == 12
    assert pooled["b"].params["k"] == pytest.approx(4 / np.log1p(14.2356**3), rel=1e-7)
    assert "pooled almost completely" in " ".join(repr(pooled).split())


def test_a_lot_without_failures_borrows_from_the_others():
    lots = [[0.5, 0.9, 1.4], bb.Sample([2, 2], event=[0, 0]), [0.1, 0.2, 0.25, 0.3]]
    pooled = bb.fit(lots, "burr12", "eb", fixed={"c": 2, "scale": 1})
    shape, rate = pooled.hyper.values()
    assert pooled[1].params["k"] == pytest.approx(shape / (rate + 2 * np.log(5)))


def test_pooling_lowers_the_risk():
    rng, errors = np.random.default_rng(1), []
    for _ in range(12):
        truth = rng.gamma(4, 1 / 4, 10)
        data = [
            bb.Records.simulate(bb.distribution("burr12", c=3, k=k), 4, seed=rng) for k in truth
        ]
        table = bb.fit(data, "burr12", "eb", fixed=KNOWN).summary()
        errors.append((table[["estimate", "alone"]].to_numpy() - truth[:, None]) ** 2)
    pooled, alone = np.mean(errors, axis=(0, 1))
    assert pooled < alone / 2


@pytest.mark.parametrize(
    ("data", "family", "options", "message"),
    [
        (RECORDS, "burrx", {}, "conjugate for lower records"),
        (RECORDS, "lognormal", {}, "has none"),
        (RECORDS, "burr12", {"fixed": {"k": 1}}, "cannot be fixed"),
        (RECORDS, "burr12", {"hyper": "wang_shi"}, "Did you mean 'wang-shi'"),
        ([RECORDS] * 2, "burr12", {"hyper": "wang-shi"}, "one data set"),
        ([RECORDS], "burr12", {}, "at least two"),
        ({"a": [1, 2], "b": [0, 1]}, "burr12", {}, "Group 'b': Row 1"),
        (bb.Sample([1, 2], event=[0, 0]), "burr12", {"fixed": KNOWN}, "no unit has failed"),
    ],
)
def test_what_empirical_bayes_cannot_do_is_named(data, family, options, message):
    with pytest.raises(bb.InputError, match=message):
        bb.fit(data, family, "eb", **options)


def test_a_prediction_on_the_other_tail_by_quadrature():
    fit = bb.fit(BEARINGS, "burrx", "eb", fixed={"lam": 0.0131})
    posterior = stats.gamma(fit.posterior["shape"], scale=1 / fit.posterior["rate"])

    def survival(t):
        g = -np.expm1(-((0.0131 * t) ** 2))
        return integrate.quad(lambda a: (1 - g**a) * posterior.pdf(a), 0, 8)[0]

    assert fit.predict(age=60).sf(110) == pytest.approx(survival(110) / survival(60), rel=1e-8)


def test_empirical_bayes_does_not_import_pymc():
    script = (
        "import sys, bayesburr as bb;"
        "eb = bb.fit(bb.Records([1, 2, 6]), 'burr12', 'eb', fixed={'c': 3, 'scale': 1}); repr(eb);"
        "eb.estimate('sf', 3, loss=bb.Linex(2)); eb.interval('k'); repr(eb.predict_record());"
        "print({'pymc', 'pytensor', 'arviz'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_linex_integral_that_overflows_is_no_estimate():
    with pytest.raises(bb.InputError, match="does not exist"):
        EB.estimate("median", loss=bb.Linex(-1))


@pytest.mark.parametrize("shape", [1e-4, 1e-3, 0.02, 0.3])
def test_a_gamma_posterior_of_small_shape(shape):
    family = resolve("burr12")
    posterior = GammaPosterior(family, {"c": 2.0, "scale": 1.0}, shape, 16.0)
    cdf = Quantity(family, "cdf", (1.0,))
    expected = -np.expm1(-shape * np.log1p(np.log(2) / 16))
    assert posterior.estimate(cdf, bb.Squared()) == pytest.approx(expected, rel=1e-4)
    with pytest.raises(bb.InputError, match="does not exist"):
        posterior.estimate(cdf, bb.GeneralEntropy(1))


@pytest.mark.parametrize("hyper", ["wang-shi", "marginal"])
@pytest.mark.parametrize(("family", "kind", "k"), [("burr12", "upper", 3), ("burrx", "lower", 1)])
def test_the_direct_prior_is_the_one_that_a_search_finds(family, kind, k, hyper, monkeypatch):
    fixed = KNOWN if family == "burr12" else {"lam": 0.1}
    records = bb.Records(RECORDS.values[:: 1 if kind == "upper" else -1], kind=kind, k=k)
    direct = bb.fit(records, family, "eb", fixed=fixed, hyper=hyper).hyper
    for criterion in (marginal.PseudoLikelihood, marginal.MarginalLikelihood):
        monkeypatch.setattr(criterion, "best_mean", lambda *_: np.nan)
    assert bb.fit(records, family, "eb", fixed=fixed, hyper=hyper).hyper == pytest.approx(direct)
