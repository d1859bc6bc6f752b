"""Newton's steps in machine code, on surfaces whose summits are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bayesburr.native import Climbs, compiled, kernel


def closed_in(surface, points, reach=1.0, promise=np.inf, which=None):
    points = np.array(points, float)
    which = np.zeros(len(points), int) if which is None else which
    heights, each = surface(points[:, None], which)[:, 0], np.ones(len(points))
    climbs = Climbs(points, heights, np.full(points.shape, reach), promise * each, 1e-11 * each)
    return surface.closed_in(climbs, which)


@pytest.mark.parametrize("d", [1, 2, 3, 5])
@pytest.mark.parametrize("rows_a_call", [1, kernel._ROWS_A_CALL])
def test_each_climb_ends_on_the_summit_of_its_own_data_set(d, rows_a_call, monkeypatch):
    monkeypatch.setattr(kernel, "_ROWS_A_CALL", rows_a_call)
    rng = np.random.default_rng(d)
    summits, mixing = rng.normal(size=(3, d)), np.eye(d) + rng.uniform(-0.2, 0.2, (d, d))

    def height(point):
        gaps = [u - summits[:, j] for j, u in enumerate(point)]
        mixed = [sum(w * gap for w, gap in zip(row, gaps, strict=True)) for row in mixing.tolist()]
        return sum(z - np.exp(z) for z in mixed)

    which = np.array([2, 0, 1, 0])
    starts = summits[which] + rng.uniform(-0.3, 0.3, (4, d))
    found = closed_in(compiled(height, d, 3), starts, which=which)
    assert found.at_rest.all()
    assert_allclose(found.point, summits[which], atol=1e-8)
    assert_allclose(found.height, -d)
    assert_allclose(found.hessian, np.tile(-mixing.T @ mixing, (4, 1, 1)), atol=1e-7)


@pytest.mark.parametrize(
    ("height", "start", "settings"),
    [
        (lambda u: u[0] * u[0] - u[1] * u[1], [0.0, 0.0], {}),
        (lambda u: 3 * u[0] * u[1] - u[0] * u[0] - u[1] * u[1], [0.1, 0.1], {}),
        (lambda u: -u[0] * u[0] + 0 * u[1], [0.1, 0.0], {}),
        (lambda u: -u[0] * u[0] - u[1] * u[1], [0.0, 1.0], {"reach": 0.1}),
        (lambda u: -np.sqrt(1 + u[0] * u[0]), [1.5], {"reach": 10.0}),
        (lambda u: np.where(u[0] > 0.5, -u[0] * u[0], -np.inf), [0.8], {}),
        (lambda u: -np.exp(-u[0]), [3.0], {"promise": np.exp(-2) / 2}),
    ],
    ids=["saddle", "oblique saddle", "level", "far", "overshoot", "cliff", "ridge to a limit"],
)
def test_a_step_that_takes_judgement_is_left(height, start, settings):
    surface = compiled(height, len(start), 1)
    found = closed_in(surface, [start], **settings)
    assert not found.at_rest.item()
    assert_array_equal(found.point, [start])
    assert_array_equal(found.gradient, surface.slopes(np.array([start]), np.zeros(1, int))[0])
