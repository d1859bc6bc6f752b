"""Importance sampling on densities whose integrals are known."""

import numpy as np
from scipy import special

from bayesburr.sampling.importance import adapted, afresh
from bayesburr.sampling.mixture import Frame

MODE = [Frame(np.zeros(2), np.eye(2))]


class Density:
    names = ("a", "b")

    def __init__(self, function):
        self.function = function

    def __call__(self, points, which):
        return self.function(points[..., 0], points[..., 1])


def normal(z, sd=1.0):
    return -((z / sd) ** 2 + np.log(2 * np.pi)) / 2 - np.log(sd)


def test_mass_far_from_the_mode_is_found():
    def with_an_arm(a, b):
        arm = np.log(0.1) + normal(a - 16, 3) + normal(b - 5, 1.5)
        return np.logaddexp(np.log(0.9) + normal(a) + normal(b), arm)

    for seed in range(10):
        found = adapted(Density(with_an_arm), MODE, np.random.default_rng(seed))
        assert abs(special.softmax(found.log_weights) @ (found.points[:, 0] > 6) - 0.1) < 0.03


def test_the_mean_weight_of_a_funnel_has_no_bias():
    funnel, found = Density(lambda a, b: normal(a) + normal(b, np.exp(a))), []
    for seed in range(40):
        draws = afresh(funnel, MODE, np.random.default_rng(seed), 1000, 20)
        found.append(np.exp(draws.log_weights).mean())
    assert abs(np.mean(found) - 1) < 3 * np.std(found) / np.sqrt(len(found))
