"""Traced functions against mpmath's values and derivatives, and what tracing must refuse."""

import pickle
from types import SimpleNamespace

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from bayesburr.families.namespace import TRACED
from bayesburr.native import compiled, kernel, machine

ONE = np.zeros(1, int)
EXACT = SimpleNamespace(
    **{name: getattr(mp, name) for name in ("exp", "expm1", "log", "log1p", "sqrt", "tanh")},
    arctan=mp.atan,
    sigmoid=mp.sigmoid,
    softplus=lambda z: mp.log1p(mp.exp(z)),
    log1mexp=lambda z: mp.log(-mp.expm1(z)),
    log_ndtr=lambda z: mp.log(mp.ncdf(z)),
)
CASES = {
    "arithmetic": lambda xp, a, b: (a * b - 1 / a) / (2 - b * b * a) - (-b),
    "powers": lambda xp, a, b: a**b + 3**a * (a - b) ** 3 + b**-2 + a**0 + b**0.5,
    "exp and log": lambda xp, a, b: xp.exp(a * xp.log(b)) * xp.expm1(a / b) + xp.log1p(a * b),
    "others": lambda xp, a, b: xp.sqrt(a + b) * xp.tanh(a * b) + xp.arctan(a / b),
    "log space": lambda xp, a, b: xp.sigmoid(a - b) * xp.softplus(b - a) + xp.log1mexp(-a * b),
    "normal": lambda xp, a, b: xp.log_ndtr(a - b) + xp.log_ndtr(-20 * a * b),
    "tiny": lambda xp, a, b: 1e20 * (xp.log1p(1e-20 * a * b) + xp.expm1(1e-20 * a * a)),
    "vast": lambda xp, a, b: xp.log(xp.exp(600 + a * b) / (1 + xp.exp(400 * a))),
}


@pytest.mark.parametrize("formula", CASES.values(), ids=CASES)
def test_values_and_derivatives(formula):
    found = compiled(lambda point: formula(TRACED, *point), 2, 1)
    for point in ([0.3, 1.7], [1.25, 1.25], [1.6, 0.2]):  # the second lies on the branches' seams
        with mp.workdps(60):
            orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (1, 1), (0, 2)]
            wanted = [mp.diff(lambda *at: formula(EXACT, *at), point, n) for n in orders]
        parts = found(np.array([[point]]), ONE), *found.slopes(np.array([point]), ONE)
        assert_allclose(np.concatenate(parts, axis=None), np.array(wanted, float), 1e-9, 1e-9)


@pytest.mark.parametrize("d", [1, 3, 4, 5, 9])
def test_every_lane_of_a_hessian(d):
    rng = np.random.default_rng(d)
    weights, points = rng.normal(size=d).tolist(), rng.normal(size=(4, d))
    found = compiled(lambda u: np.exp(sum(w * x for w, x in zip(weights, u, strict=True))), d, 1)
    gradient, hessian = found.slopes(points, ONE.repeat(4))
    heights = np.exp(points @ weights)
    assert_allclose(gradient, heights[:, None] * weights, rtol=1e-12)
    assert_allclose(hessian, heights[:, None, None] * np.outer(weights, weights), rtol=1e-12)


def summed(times, weights, shift):
    return compiled(lambda u: np.vecdot(np.log(times / u[0]), weights) + shift, 1, len(times))


def test_each_data_set_reads_its_own_rows_and_skips_its_padding(monkeypatch):
    times = np.array([[[2.0, 4, 8]], [[3.0, 9, np.nan]]])
    weights, shift = np.array([[[1.0, 2, -1]], [[1.0, 1, 0]]]), np.array([[10.0], [20.0]])
    points, which = np.array([[[1.0], [3.0]], [[1.0], [2.0]]]), np.array([1, 0])
    wanted = [[20 + np.log(27), 20 + np.log(3)], [10 + np.log(4), 10]]
    assert_allclose(summed(times, weights, shift)(points, which), wanted)
    monkeypatch.setattr(kernel, "_ROWS_A_CALL", 1)
    found = pickle.loads(pickle.dumps(summed(times, weights, shift)))
    assert_allclose(found(points, which), wanted)
    with pytest.raises(IndexError):
        found(points, np.array([0, 2]))


@pytest.fixture(params=["as the machine allows", "one row at a time"])
def either_width(request, monkeypatch):
    if request.param == "one row at a time":
        monkeypatch.setattr(machine, "rows_at_once", lambda: 1)
    monkeypatch.setattr(kernel, "_program", kernel._Program)  # the cache has the other width's


@pytest.mark.parametrize("formula", CASES.values(), ids=CASES)
def test_sums_of_any_length_whose_rows_take_different_branches(formula, either_width):
    rng = np.random.default_rng(5)
    for length in (2, 3, 4, 5, 11):
        rows, weights = rng.uniform(0.1, 1.9, (2, 1, 1, length))
        found = compiled(
            lambda u, b=rows, w=weights: np.vecdot(formula(TRACED, u[0], u[1] * b), w), 2, 1
        )
        with mp.workdps(60):
            wanted = mp.fdot(
                [formula(EXACT, mp.mpf(0.9), mp.mpf(b)) for b in rows.flat], weights.flat
            )
        assert found(np.array([[[0.9, 1.0]]]), ONE).item() == pytest.approx(float(wanted), 1e-12)


@pytest.mark.parametrize("function", [np.exp, np.expm1, np.log, np.log1p, np.sqrt, special.erfc])
def test_an_extreme_row_counts_as_in_numpy_and_not_at_all_without_weight(function, either_width):
    extremes = [-np.inf, -800, -740, -1, -1e-310, 0, 1e-310, 26, 709.7, 1e308, np.inf, np.nan]
    rows = np.array([[[1.0, each, np.nan, -np.inf, np.inf]] for each in extremes])
    weights = np.broadcast_to([0.0, 1, 0, 0, 0], rows.shape)
    found = compiled(lambda u: np.vecdot(function(u[0] * rows), weights), 1, len(rows))
    with np.errstate(all="ignore"):
        wanted = function(rows[..., 1])
    assert_allclose(found(np.ones((len(rows), 1, 1)), np.arange(len(rows))), wanted, 1e-14, 1e-322)


def test_a_long_sum_keeps_its_digits():
    ones = np.ones((1, 1, 10**6))
    found = compiled(lambda u: np.vecdot(u[0] * ones, ones), 1, 1)(np.array([[[0.1]]]), ONE)
    assert found.item() == pytest.approx(1e5, rel=1e-15)


def test_other_numbers_reuse_the_code_and_give_their_own_answers():
    one, other = (compiled(lambda u, k, a=a: a * u[0] + k, 1, 1, knobs=1) for a in (2.5, 7.5))
    assert one._program is other._program
    assert [each.turned(4.0)(np.full((1, 1, 1), 2.0), ONE).item() for each in (one, other)] == [
        9,
        19,
    ]


@pytest.mark.parametrize("function", [np.maximum, np.minimum, lambda a, b: np.log1p(a * b)])
def test_infinities_and_nan_pass_as_in_numpy(function):
    values = [-np.inf, -1.0, 0.0, 1.0, np.inf, np.nan]
    a, b = np.meshgrid(values, values)
    found = compiled(lambda u: function(*u), 2, 1)(np.stack([a, b], axis=-1), ONE.repeat(6))
    with np.errstate(all="ignore"):
        assert_array_equal(found.round(12), function(a, b).round(12))


def changed_under_two_names(a, b):
    same = a = a + 0
    same *= b
    return a


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: a ** np.int64(2) + b ** np.array(-3.0) + a**33,
        lambda a, b: (a > 0) + (b > 0) + a,
        lambda a, b: (a > 0) * (b > 0) + np.maximum(a < 1, b > 0) + np.True_ * (a > b),
        lambda a, b: a ** np.where(b > 0, 2.0, 3.0),
        changed_under_two_names,
    ],
)
def test_what_is_traced_is_what_numpy_computes(function):
    a, b = np.meshgrid([-1.5, 0.5, 2.0], [-2.0, 0.25, 3.0])
    if found := compiled(lambda u: function(*u), 2, 1):
        assert_allclose(found(np.stack([a, b], axis=-1), ONE.repeat(3)), function(a, b))


@pytest.mark.parametrize(
    "function",
    [
        lambda u: u[0] if u[0] > 0 else 0.0,
        lambda u: special.gammaln(u[0]),
        lambda u: np.asarray(u[0]) + 1,
        lambda u: u[0].clip(0),
        lambda u: u[0] * np.ones((1, 1, 3)),
        lambda u: u[0] * np.ones(3),
        lambda u: np.vecdot(u[0] * np.ones((1, 1, 3)), np.ones((1, 1, 4))),
    ],
)
def test_what_cannot_be_traced_is_refused(function):
    assert compiled(function, 1, 1) is None
