"""Evidence, Bayes factors and sensitivity, against quadrature and closed forms."""

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import integrate, special, stats

import bayesburr as bb
from bayesburr.common.errors import silenced

BEARINGS = bb.datasets.load("bearings")
RECORDS, HELD = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}


def quick(*args, **options):
    with silenced():
        return bb.fit(*args, engine="importance", seed=1, **options)


def on_a_grid(log_density, *ranges, points=301):
    axes = [np.linspace(*ends, points) for ends in ranges]
    with np.errstate(all="ignore"):
        values = log_density(*np.meshgrid(*axes, indexing="ij"))
    return special.logsumexp(values) + sum(np.log(axis[1] - axis[0]) for axis in axes)


def weibull_loglik(times, failed, shape, scale, entry=0.0):
    law = stats.weibull_min(shape[..., None], scale=scale[..., None])
    return (np.where(failed, law.logpdf(times), law.logsf(times)) - law.logsf(entry)).sum(axis=-1)


@pytest.mark.parametrize("unit", [1.0, 3e-7])
@pytest.mark.parametrize("entry", [0.0, 15.0])
def test_default_priors_against_quadrature(unit, entry):
    times, failed = unit * np.minimum(BEARINGS.time, 90), BEARINGS.time < 90
    fit = quick(bb.Sample(times, event=failed, entry=unit * entry), "weibull")
    on_shape, on_time = (fit._task.model.defaults[name] for name in ("shape", "scale"))

    def joint(width):
        def log_density(log_shape, log_time):
            scale = np.exp(log_time - on_time.level / np.exp(log_shape))
            priors = stats.norm.logpdf(log_shape, on_shape.centre, width * on_shape.spread)
            priors += stats.norm.logpdf(log_time, on_time.centre, width * on_time.spread)
            return priors + weibull_loglik(times, failed, np.exp(log_shape), scale, unit * entry)

        return on_a_grid(log_density, (-2.5, 2.5), on_time.centre + np.array([-4, 2]))

    found = fit.evidence()
    assert found.log == pytest.approx(joint(1), abs=min(0.03, 4 * found.se))
    assert found.if_wider == pytest.approx(joint(2) - joint(1), abs=0.06)


def test_bounded_priors_and_one_on_a_quantile():
    priors = {"shape": pm.Uniform.dist(1, 2.5), "B10": pm.LogNormal.dist(3, 0.5)}

    def log_density(shape, log_b10):
        scale = np.exp(log_b10) / (-np.log(0.9)) ** (1 / shape)
        prior = stats.norm.logpdf(log_b10, 3, 0.5) - np.log(1.5)
        return prior + weibull_loglik(BEARINGS.time, True, shape, scale)

    found = quick(BEARINGS, "weibull", priors=priors).evidence()
    assert found.log == pytest.approx(on_a_grid(log_density, (1, 2.5), (1, 5)), abs=0.03)
    assert found.if_wider == 0


def test_records_in_closed_form_and_by_sampling():
    x = RECORDS.values

    def exact(prior):
        def joint(k):
            law = stats.burr12(3, k)
            return np.exp(law.logpdf(x).sum() - law.logsf(x[:-1]).sum()) * prior.pdf(k)

        return np.log(integrate.quad(joint, 0, 10, epsabs=0)[0])

    closed = quick(RECORDS, "burr12", fixed=HELD, priors={"k": pm.Gamma.dist(2, 3)})
    assert closed.evidence() == pytest.approx((exact(stats.gamma(2, scale=1 / 3)), 0, 0))
    drawn = quick(RECORDS, "burr12", fixed=HELD, priors={"k": pm.HalfNormal.dist(4)})
    expected = closed.evidence().log - exact(stats.halfnorm(scale=4))
    assert bb.bayes_factor(closed, drawn).log == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("n", [25, 30_000])
def test_a_normal_linear_model(n):
    """With the spread known, the logs are jointly normal. The long sample has no covariate."""
    rng = np.random.default_rng(4)
    x = rng.normal(40, 9, n) * (n < 100)
    logs = 2 + 0.03 * x + 0.5 * rng.standard_normal(n)
    priors = {"mu": pm.Normal.dist(1, 2)} | ({"time:x": pm.Normal.dist(0, 0.1)} if x.any() else {})
    sample = bb.Sample(np.exp(logs), covariates={"x": x})
    options = {"formula": "x" if x.any() else None, "fixed": {"sigma": 0.5}, "priors": priors}
    design, gaps = np.column_stack([np.full(n, 2.0), 0.1 * x]) / 0.5, (logs - 1) / 0.5
    precision, pull = np.eye(2) + design.T @ design, design.T @ gaps
    exact = stats.norm.logpdf(logs, 1, 0.5).sum() - logs.sum()
    exact += (pull @ np.linalg.solve(precision, pull) - np.linalg.slogdet(precision)[1]) / 2
    assert quick(sample, "lognormal", **options).evidence().log == pytest.approx(exact, abs=0.03)


def test_a_comparison_ranks_records_by_their_evidence():
    methods = {"bayes": {"method": "bayes", "engine": "importance"}}
    both = bb.compare(RECORDS, ["weibull", "lomax"], methods, quantities=[], seed=1)
    factor = bb.bayes_factor(*both.fits.values())
    assert -np.diff(both.table["log evidence"]) == pytest.approx(factor.log)
    assert both.table["evidence rank"].iloc[0] == (1 if factor.log > 0 else 2)
    assert any("default priors: 'if wider'" in note for note in both.notes)


def test_what_has_no_evidence():
    with pytest.raises(bb.InputError, match="Empirical Bayes fits its prior"):
        bb.fit(RECORDS, "burr12", "eb", fixed=HELD).evidence()
    with pytest.raises(bb.InputError, match="different data"):
        bb.bayes_factor(quick(BEARINGS, "weibull"), quick(2 * BEARINGS.time, "weibull"))
    with pytest.raises(bb.InputError, match="method='bayes'"):
        bb.bayes_factor(quick(BEARINGS, "weibull"), bb.fit(BEARINGS, "weibull", "mle"))


@pytest.mark.parametrize(
    ("centre", "spread", "diagnosis"),
    [
        (4.2, 3, "the data decide"),
        (4.15, 0.01, "the priors decide"),
        (3.5, 0.1, "both matter, and may conflict"),
    ],
)
def test_sensitivity_names_what_decides(centre, spread, diagnosis):
    priors = {"mu": pm.Normal.dist(centre, spread)}
    fit = quick(BEARINGS, "lognormal", fixed={"sigma": 0.5}, priors=priors)
    table = fit.sensitivity(["mu", "B10"])
    assert table["diagnosis"].tolist() == [diagnosis] * 2
    pd.testing.assert_series_equal(table.iloc[0], table.iloc[1], check_names=False)

    def posterior_cdf(power):
        weights = power / spread**2, 23 / 0.5**2
        mean = np.average([centre, np.log(BEARINGS.time).mean()], weights=weights)
        return stats.norm(mean, sum(weights) ** -0.5)

    def distance(p, q):
        divergence = special.rel_entr(p, (p + q) / 2) + special.rel_entr(q, (p + q) / 2)
        return np.sqrt(divergence.sum() / np.log(2) / (p + q).sum())

    base = posterior_cdf(1)
    x = np.linspace(*base.interval(1 - 1 / 4000), 2000)
    moved = [posterior_cdf(power) for power in (1 / 1.01, 1.01)]
    both = [max(distance(base.cdf(x), m.cdf(x)), distance(base.sf(x), m.sf(x))) for m in moved]
    assert table.loc["mu", "prior"] == pytest.approx(np.mean(both) / np.log2(1.01), rel=0.1)


@pytest.mark.parametrize(
    ("ends", "decisive"), [((3, 10), True), ((0.1, 1.2), True), ((0, 20), False)]
)
def test_a_flat_prior_matters_where_its_bound_does(ends, decisive):
    fit = quick(BEARINGS, "weibull", priors={"shape": pm.Uniform.dist(*ends)})  # the MLE is 2.1
    assert (fit.sensitivity().loc["shape", "diagnosis"] != "the data decide") == decisive


def test_two_failure_modes_that_are_likeliest_equal():
    times, prior = np.array([0.6, 1.1, 1.3, 2.4, 3.9]), pm.LogNormal.dist(1, 0.4)
    family = bb.competing("weibull", "weibull")
    fixed = {"mode1_shape": 2.0, "mode2_shape": 2.0}
    fit = quick(times, family, fixed=fixed, priors={"mode1_scale": prior, "mode2_scale": prior})

    def joint(a, b):
        scale = (np.exp(-2 * a) + np.exp(-2 * b)) ** -0.5
        priors = stats.norm(1, 0.4).logpdf([a, b]).sum(axis=0)
        return priors + weibull_loglik(times, True, np.array(2.0), scale)

    assert fit.evidence().log == pytest.approx(on_a_grid(joint, (-2, 4), (-2, 4)), abs=0.03)


def test_a_mode_that_a_heavy_tailed_prior_makes_far_from_the_data():
    logs = stats.norm.ppf((np.arange(40) + 0.5) / 40)
    priors = {"mu": pm.StudentT.dist(20, mu=3, sigma=0.05), "sigma": pm.LogNormal.dist(0, 1)}
    fit = quick(np.exp(logs), "lognormal", priors=priors)

    def joint(mu, s):
        data = -40 * (s + np.log(2 * np.pi) / 2) - (logs @ logs + 40 * mu**2) / 2 * np.exp(-2 * s)
        return data + stats.t(20, 3, 0.05).logpdf(mu) + stats.norm.logpdf(s)

    assert fit.evidence().log == pytest.approx(on_a_grid(joint, (-2, 4), (-1, 3)), abs=0.03)
    assert fit.estimate("mu") > 2.9
