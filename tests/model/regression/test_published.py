"""Fits that others have printed, or that SciPy's optimisers gave, from no starting values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from tests.reference import peer_table

pytestmark = pytest.mark.filterwarnings("ignore:With .* (failures|groups)")


def sample(name, time, event=None, counts=None, where=None):
    table = peer_table(name)
    table = table if where is None else table.query(where)
    columns = {"event": event, "counts": counts}
    given = {role: table[column] for role, column in columns.items() if column}
    return bb.Sample(table[time], covariates=table, **given)


def coefficients(fit):
    return [value for name, value in fit.params.items() if ":" in name]


def test_motorettes_by_weibull():
    fit = bb.fit(sample("motorettes", "time", "status"), "weibull", "mle", formula="temp")
    table = fit.summary()
    assert_allclose(np.log(fit.params["scale"]), 16.31852, atol=5e-6)
    assert_allclose(table.se["scale"] / table.estimate["scale"], 0.62296, atol=5e-6)
    assert_allclose(
        table.loc["time:temp", ["estimate", "se"]].tolist(), [-0.04531, 0.00319], atol=5e-6
    )
    assert_allclose(np.log(fit.params["shape"]), 1.09564, atol=5e-6)
    assert_allclose(fit.loglik, -147.4, atol=0.05)


def test_motorettes_at_their_use_temperature():
    data = sample("motorettes", "time", "status", where="temp > 150")
    fit = bb.fit(data, "lognormal", "mle", formula="I(1000 / (273.2 + temp))")
    assert_allclose(fit.summary().estimate, [-10.471, 0.604, 8.322], atol=5e-4)
    assert_allclose(fit.summary().se.iloc[[0, 2]], [2.772, 1.284], atol=5e-4)
    lives = fit.at(temp=130).estimate("ppf", [0.1, 0.5, 0.9])
    assert_allclose(lives, [12033.185, 26095.677, 56592.20], rtol=1e-6)


def test_lung():
    data = sample("lung", "time", "status", where="ph_ecog.notna()")
    fit = bb.fit(data, "weibull", "mle", formula="sex + age + ph_ecog")
    assert_allclose(coefficients(fit), [0.401091, -0.007475, -0.339638], atol=1e-6)
    assert_allclose(
        [np.log(fit.params["scale"]), 1 / fit.params["shape"]], [6.273435, 0.731109], atol=1e-6
    )
    by_sex = bb.fit(data, "weibull", "mle", formula={"time": "ph_ecog + age", "shape": "C(sex)"})
    assert_allclose(coefficients(by_sex)[:2], [-0.324430, -0.005809], atol=1e-6)
    shapes = by_sex.at(sex=[1, 2], age=60, ph_ecog=1).params["shape"]
    assert_allclose(1 / shapes, [0.783421, 0.654783], atol=1e-6)
    assert_allclose([fit.loglik, by_sex.loglik], [-1132.4, -1137.3], atol=0.05)


def test_insulating_fluid():
    data = sample("insulating_fluid", "time")
    apart = bb.fit(data, "weibull", "mle", formula={"time": "C(voltage)", "shape": "C(voltage)"})
    shapes = apart.at(voltage=[26, 30, 34, 38]).estimate("shape")
    assert_allclose(shapes, [0.54519, 1.05881, 0.77082, 1.36300], atol=5e-6)
    power = bb.fit(data, "weibull", "mle", formula="log(voltage)")
    found = [np.log(power.params["scale"]), *coefficients(power), power.params["shape"]]
    assert_allclose(found, [65.303906, -17.869658, 0.833827], rtol=1e-6)
    assert_allclose(power.loglik, -160.8202, atol=5e-5)


@pytest.mark.parametrize(
    ("family", "key", "expected", "loglik"),
    [
        ("weibull", "time", [-0.613589, -1.212214], -811.9419),
        ("weibull", "hazard", [0.846539, 1.672433], -811.9419),
        ("burr12", "time", [-0.666849, -1.265212], -791.8340),
        ("burr12", "hazard", [0.830825, 1.595517], -795.0649),
        ("burrx", "time", [-0.580300, -1.128397], -819.5055),
    ],
)
def test_breast_cancer(family, key, expected, loglik):
    data = sample("breast_cancer_bc", "recyrs", "censrec")
    fit = bb.fit(data, family, "mle", formula={key: "group"})
    assert list(fit.params)[-2:] == [f"{key}:group[Medium]", f"{key}:group[Poor]"]
    assert_allclose(coefficients(fit), expected, atol=2e-6)
    assert_allclose(fit.loglik, loglik, atol=5e-5)


def test_veteran():
    formula = "trt + karno + diagtime + age + prior"
    fit = bb.fit(sample("veteran", "time", "status"), "burr12", "mle", formula=formula)
    assert_allclose(
        [fit.params["c"], 1 / fit.params["k"], fit.loglik], [1.545, 0.861, -719.526], atol=5e-4
    )


def test_device_a():
    data = sample("device_a", "hours", "status", "count")
    fit = bb.fit(data, "lognormal", "mle", formula="arrhenius(celsius)")
    table = fit.summary()
    assert_allclose(table.estimate, [-13.468649, 0.977823, 0.627853], rtol=2e-6)
    assert_allclose(table.se.iloc[[0, 2]], [2.887195, 0.082839], rtol=2e-5)
    assert table.meaning.iloc[2] == "activation energy, eV"
    assert_allclose(fit.loglik, -321.7028, atol=5e-5)
    assert_allclose(fit.at(celsius=10).estimate("cdf", 30_000), 0.022777, atol=1e-6)
    burr = bb.fit(data, "burr12", "mle", formula="arrhenius(celsius)")
    found = [*coefficients(burr), burr.params["c"], burr.params["k"]]
    assert_allclose(found, [0.614502, 1.92925, 0.833095], rtol=1e-5)
    assert_allclose(burr.loglik, -322.0745, atol=5e-5)
    with pytest.raises(bb.NoMaximumError, match="no unit has failed where celsius = 10"):
        bb.fit(data, "lognormal", "mle", formula="C(celsius)")


def test_inspected_circuits():
    table = peer_table("ic_device")
    data = bb.Sample.intervals(table.left, table.right, counts=table["count"], covariates=table)
    fit = bb.fit(data, "lognormal", "mle", formula="arrhenius(celsius)")
    assert_allclose(fit.summary().estimate, [-10.17184, 0.516508, 0.826497], rtol=2e-6)
    assert_allclose(fit.loglik, -88.3578, atol=5e-5)


def test_kidney_with_an_effect_for_each_patient():
    formula = {"hazard": "age + sex + (1 | patient)"}
    fit = bb.fit(bb.datasets.load("kidney"), "weibull", "mle", formula=formula)
    age, male, sd = coefficients(fit)
    assert_allclose(
        [age, male, sd**2, fit.params["shape"]], [0.005960, 1.628480, 0.592637, 1.177566], atol=2e-5
    )
    assert_allclose(fit.loglik, -333.030184, atol=2e-6)
    assert_allclose(fit.at(age=45, sex="female").estimate("sf", 400), 0.116, atol=5e-4)


@pytest.mark.parametrize(
    ("formula", "loglik"),
    [({"cured": "group"}, -2580.012), ({"cured": "group", "time": "group"}, -2569.650)],
)
def test_a_cured_share_by_group(formula, loglik):
    data = sample("breast_cancer_bc", "rectime", "censrec")
    assert_allclose(
        bb.fit(data, bb.cured("weibull"), "mle", formula=formula).loglik, loglik, atol=5e-4
    )


def test_capacitors_under_two_stresses():
    fit = bb.fit(
        sample("capacitor", "time", "status"), "weibull", "mle", formula="temperature + voltage"
    )
    assert_allclose(
        [np.log(fit.params["scale"]), 1 / fit.params["shape"]], [13.40702, 0.36381], atol=6e-6
    )
    assert_allclose(coefficients(fit), [-0.028905, -0.005911], atol=6e-7)
