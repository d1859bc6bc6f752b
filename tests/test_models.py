"""The scripts in models/ run as they stand, and give known answers."""

import arviz as az
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pymc.blocking import DictToArrayBijection
from scipy import integrate, optimize, stats

import bayesburr as bb
from models import (
    accelerated_life,
    competing_risks,
    partial_pooling,
    records_hyperprior,
    stress_strength,
)
from tests.reference import peer_table

pytestmark = pytest.mark.slow


def converged(idata):
    assert idata.sample_stats["diverging"].sum() == 0
    assert az.summary(idata, round_to=3)["r_hat"].max() <= 1.02
    return idata.posterior


def maximum(model, *names):
    """The named variables where the likelihood alone is greatest, and its value there."""
    start = DictToArrayBijection.map(model.initial_point())
    outputs = [model.datalogp, *model.replace_rvs_by_values([model[name] for name in names])]
    function = model.compile_fn(outputs, inputs=model.value_vars)

    def at(point):
        return function(DictToArrayBijection.rmap(start._replace(data=point)))

    best = optimize.minimize(lambda point: -at(point)[0], start.data, jac="3-point", tol=1e-8)
    return at(best.x)


def test_records_match_quadrature_and_the_closed_form():
    results = records_hyperprior.main()
    exposure = np.log1p(14.2356**3)

    def moment(power):  # the rate integrates out to a prior proportional to (1 + k)^-3
        return integrate.quad(
            lambda k: k ** (4 + power) * np.exp(-k * exposure) / (1 + k) ** 3, 0, 20
        )[0]

    for label, mean in {"hyperprior": moment(1) / moment(0), "empirical Bayes": 0.56727}.items():
        assert float(converged(results[label])["k"].mean()) == pytest.approx(mean, abs=0.025)


def test_pooled_lots_are_nearer_the_truth_than_lone_fits():
    lives, lot, truth = partial_pooling.simulate()
    pooled = converged(partial_pooling.main())["lam"].median(["chain", "draw"]).values
    alone = [
        bb.fit(bb.Sample(t, event=t < 150), "burrx", "mle", fixed={"alpha": 1.5}).params["lam"]
        for t in (lives.time[lot == i] for i in range(12))
    ]
    assert np.mean(np.log(pooled / truth) ** 2) < np.mean(np.log(alone / truth) ** 2)


def test_the_tire_regression_has_scipys_likelihood():
    posterior, tires = converged(accelerated_life.main()), bb.datasets.table("tires")
    covariates, failed = tires.drop(columns=["time", "failed"]), tires["failed"] == 1
    model = accelerated_life.build_model(bb.Sample(tires["time"], event=failed), covariates)
    at = {name: values.values[0, 0] for name, values in posterior.items()}
    scale = np.exp(at["intercept"] + covariates.to_numpy() @ at["effect"])
    law = stats.burr12(at["shape"], at["k"], scale=scale)
    point = {f"{name}_log__": np.log(at[name]) for name in ("shape", "k")}
    found = model.compile_logp(model["life"])(point | {n: at[n] for n in ("level", "slope")})
    expected = np.where(failed, law.logpdf(tires["time"]), law.logsf(tires["time"])).sum()
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_weibull_regression_matches_published_fits():
    table = peer_table("breast_cancer_bc")
    groups = pd.get_dummies(table["group"])[["Medium", "Poor"]]
    model = accelerated_life.build_model(
        bb.Sample(table.recyrs, event=table.censrec), groups, "weibull"
    )
    loglik, shape, intercept, effect = maximum(model, "shape", "intercept", "effect")
    found = [loglik, shape, np.exp(intercept), *effect]
    assert_allclose(found, [-811.9419, 1.3797, 11.4229, -0.6136, -1.2122], atol=6e-5, rtol=0)

    table = peer_table("capacitor")
    lives, stresses = bb.Sample(table.time, event=table.status), table[["temperature", "voltage"]]
    model = accelerated_life.build_model(lives, stresses, "weibull")
    _, shape, intercept, effect = maximum(model, "shape", "intercept", "effect")
    assert_allclose([intercept, 1 / shape], [13.40702, 0.36381], atol=6e-6, rtol=0)
    assert_allclose(effect, [-0.028905, -0.005911], atol=6e-7, rtol=0)


def test_stress_strength_covers_the_truth():
    lower, upper = np.quantile(converged(stress_strength.main())["reliability"], [0.005, 0.995])
    assert 0.8 < lower < 0.9 < upper < 0.97


def test_stress_strength_on_carbon_fibres():
    short, long = (
        group.to_numpy() for _, group in peer_table("carbon_fibres").groupby("gauge_mm").gpa
    )
    _, chance = maximum(stress_strength.build_model(long, short), "reliability")
    assert chance == pytest.approx(0.266133, abs=1e-6)


def test_each_cause_has_its_share_of_the_hazard():
    lives = competing_risks.simulated()
    posterior = converged(competing_risks.main())
    for name, value in competing_risks.TRUTH.items():
        lower, upper = np.quantile(posterior[name], [0.005, 0.995])
        assert lower < value < upper
    draw = posterior.isel(chain=0, draw=0)
    modes = [
        stats.weibull_min(float(draw[f"{mode}_shape"]), scale=float(draw[f"{mode}_scale"]))
        for mode in ("defect", "wear")
    ]
    defect, wear = (mode.pdf(lives.time) / mode.sf(lives.time) for mode in modes)
    assert_allclose(draw["p_defect"], defect / (defect + wear), rtol=1e-8)
