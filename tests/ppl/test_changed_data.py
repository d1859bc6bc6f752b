"""`bb.observe` under pm.set_data, pm.observe and dims."""

import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from pymc.model.transform.optimization import freeze_dims_and_data
from scipy import stats

import bayesburr as bb

pytestmark = pytest.mark.slow

TIMES, OLD, NEW = np.array([1.0, 2.0, 3.0]), np.array([1.0, 1.5, 2.0]), np.array([0.7, 4, 9, 2, 30])
CENSORED = bb.Sample(TIMES, event=[1, 1, 0])
LAWS = {
    "ours": (lambda s: bb.BurrXII.dist(2, 3, s), lambda s: stats.burr12(2, 3, scale=s)),
    "lognormal": (lambda s: pm.LogNormal.dist(np.log(s), 1), lambda s: stats.lognorm(1, scale=s)),
}
BURR = LAWS["ours"][1]


def regression(data, law="ours", dims=None):
    with pm.Model(coords={"row": range(3)}) as model:
        bb.observe("y", LAWS[law][0](pm.Data("x", OLD, dims=dims)), data, dims=dims)
    return model


def resize(model, dims=None):
    pm.set_data({"x": NEW}, model, coords=dims and {"row": range(5)})


def logp(model):
    return model.compile_logp(sum=False)({})[0]


@pytest.mark.parametrize(
    ("law", "entry", "dims"),
    [("ours", 0, None), ("ours", 0.5, ("row",)), ("lognormal", 0.5, None), ("lognormal", 0, "row")],
)
def test_new_rows_are_drawn_from_their_own_laws(law, entry, dims):
    model = regression(bb.Sample(TIMES, event=[1, 1, 0], entry=[entry] * 3), law, dims)
    resize(model, dims)
    draws, exact = pm.draw(model["y"], 400, random_seed=1), LAWS[law][1](NEW)
    assert draws.shape == (400, 5)
    assert draws.min() > entry
    assert stats.kstest((exact.sf(draws) / exact.sf(entry)).ravel(), "uniform").pvalue > 0.001


def test_a_fitted_regression_predicts_new_rows():
    with pm.Model(coords={"row": range(3)}) as model:
        k, x = pm.Gamma("k", 2, 1), pm.Data("x", OLD, dims="row")
        bb.observe("y", bb.BurrXII.dist(2, k, x), CENSORED, dims=["row"])
        idata = pm.sample(500, chains=2, nuts_sampler="nutpie", random_seed=1, progressbar=False)
        pm.set_data({"x": NEW}, coords={"row": list("abcde")})
        found = pm.sample_posterior_predictive(
            idata, predictions=True, random_seed=1, progressbar=False
        ).predictions["y"]
        with pytest.raises(bb.InputError, match="New rows can be predicted"):
            model.logp()
    assert found["row"].values.tolist() == list("abcde")
    # The posterior of k is Gamma(4, rate), and a unit outlives its scale with chance 2^-k.
    rate = 1 + np.log1p((TIMES / OLD) ** 2).sum()
    assert_allclose((found.values > NEW).mean(axis=(0, 1)), (1 + np.log(2) / rate) ** -4, atol=0.06)


def test_one_law_for_all_follows_its_dimension():
    with pm.Model() as model:
        life = bb.observe("y", bb.BurrX.dist(2, 1), CENSORED, dims="row")
    model.set_dim("row", 7)
    assert pm.draw(life).shape == (7,)


@pytest.mark.parametrize("dist", [pm.LogNormal, bb.BurrX])
def test_one_law_may_be_given_the_shape_of_the_rows(dist):
    with pm.Model() as model:
        bb.observe("shaped", dist.dist(2, 1, shape=3), CENSORED)
        bb.observe("scalar", dist.dist(2, 1), CENSORED)
    assert_allclose(*model.compile_logp(sum=False, mode="FAST_COMPILE")({}))


def test_a_compiled_density_follows_data_of_its_own_length_only():
    model = regression(CENSORED)
    density = model.compile_logp()
    pm.set_data({"x": 2 * OLD}, model)
    expected = BURR(2 * OLD[:2]).logpdf(TIMES[:2]).sum() + BURR(4).logsf(3)
    assert_allclose([density({}), logp(freeze_dims_and_data(model)).sum()], expected)
    resize(model)
    with pytest.raises(bb.InputError, match="differ in length"):
        density({})


@pytest.mark.parametrize("law", LAWS)
def test_new_rows_do_not_inherit_the_entries_of_old_ones(law):
    model = regression(bb.Sample(TIMES, entry=[0, 0.5, 1]), law)
    resize(model)
    with pytest.raises(bb.InputError, match="those of new rows are unknown"):
        pm.draw(model["y"])


def test_a_dimension_that_was_left_behind_is_named():
    with pm.Model() as model:
        bb.observe("y", bb.BurrX.dist(2, pm.Data("x", OLD)), CENSORED, dims="row")
    resize(model)
    with pytest.raises(bb.InputError, match="new coords"):
        pm.draw(model["y"])


def test_complete_data_may_be_replaced_by_any_number_of_values():
    with pm.Model() as model:
        bb.observe("y", bb.BurrXII.dist(2, 3, pm.Data("x", OLD)), pm.Data("times", TIMES))
    pm.set_data({"x": NEW, "times": NEW[::-1].copy()}, model)
    assert_allclose(logp(model), BURR(NEW).logpdf(NEW[::-1]))
    assert_allclose(logp(pm.observe(model, {"y": 2 * NEW})), BURR(NEW).logpdf(2 * NEW))


def test_exact_values_may_be_replaced_beside_censored_ones():
    model = regression(bb.Sample(TIMES, event=[1, 1, 0], entry=[0.5, 0, 0], counts=[1, 2, 1]))
    expected = [BURR(1).logpdf(4) - BURR(1).logsf(0.5), 2 * BURR(1.5).logpdf(5), BURR(2).logsf(3)]
    assert_allclose(logp(pm.observe(model, {"y": np.array([4.0, 5, 3])})), expected)


@pytest.mark.parametrize(
    "data",
    [
        CENSORED,
        bb.Records(TIMES),
        bb.Sample(TIMES, cutoff=[5, 5, 5]),
        bb.Sample(TIMES, resolution=1),
    ],
    ids=["censored", "records", "beyond the cutoff", "rounded"],
)
def test_new_values_are_never_mixed_with_old_bounds(data):
    with pytest.raises(bb.InputError, match="cannot be replaced"):
        pm.observe(regression(data), {"y": 2 * TIMES}).logp()


def test_values_that_change_after_compiling_are_checked_too():
    model = regression(bb.Sample(TIMES, event=False))
    with model:
        times = pm.Data("times", TIMES)
    density = model.compile_fn(pm.logp(model["y"], times), inputs=[], point_fn=False)
    assert_allclose(density(), BURR(OLD).logsf(TIMES))
    times.set_value(2 * TIMES)
    with pytest.raises(bb.InputError, match="cannot be replaced"):
        density()


@pytest.mark.parametrize(
    ("dims", "message"),
    [(("row", "two"), "one dimension"), (3, "one dimension"), ("two", "3 rows")],
)
def test_unusable_dims_are_named(dims, message):
    with pm.Model(coords={"two": [0, 1]}), pytest.raises(bb.InputError, match=message):
        bb.observe("y", bb.BurrX.dist(2, 1), TIMES, dims=dims)
