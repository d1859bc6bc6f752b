"""The scripts in models/ run as they stand, and give known answers."""

import arviz as az
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pymc.blocking import DictToArrayBijection
from scipy import integrate, optimize, stats

import bayesburr as bb
from models import (
    competing_risks,
    records_hyperprior,
    step_stress,
    stress_strength,
    varying_slopes,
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


def test_pooled_slopes_are_nearer_the_truth_than_separate_ones():
    lives, truth = varying_slopes.simulate()
    pooled = converged(varying_slopes.main())["own"].sel(term="slope").median(["chain", "draw"])
    apart = bb.fit(lives, "burrx", "mle", formula="load * C(lot)")
    high, low = (apart.at(lot=np.arange(12), load=load).estimate("median") for load in (1, 0))
    assert np.mean((pooled.values - truth) ** 2) < np.mean((np.log(high / low) - truth) ** 2)


def test_the_step_stress_likelihood_is_the_slope_of_its_cdf():
    posterior, lives = converged(step_stress.main()), step_stress.simulate()
    lower, upper = np.quantile(posterior["power"], [0.005, 0.995])
    assert 0 < lower < 4 < upper

    def survival(t):
        exposure = np.minimum(t, 400) + np.clip(t - 400, 0, 300) * 1.2**3
        return stats.burr12.sf(exposure + np.maximum(t - 700, 0) * 1.4**3, 2, 1.5, scale=1000)

    density = (survival(lives.time - 1e-3) - survival(lives.time + 1e-3)) / 2e-3
    expected = np.log(np.where(lives.event, density, survival(lives.time))).sum()
    model = step_stress.build_model(lives)
    point = {"c_log__": np.log(2), "k_log__": np.log(1.5), "scale_log__": np.log(1000), "power": 3}
    found = model.compile_logp([model["life"], model["at_failure"]])(point)
    assert found == pytest.approx(expected, rel=1e-8)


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
