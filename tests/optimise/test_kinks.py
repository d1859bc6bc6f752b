"""A threshold among intervals and entries, against the Pareto likelihood on a grid."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.optimise.batch import best_of_each
from bayesburr.optimise.posing import likelihood_problem

DESIGNS = "intervals", "some exact", "late entry", "windows"


def drawn(design, seed, n=25):
    rng = np.random.default_rng(seed)
    entry, cutoff = np.zeros(n), np.full(n, np.inf)
    if design in ("late entry", "windows"):
        entry = rng.uniform(9, 12, n)
    times = np.maximum(entry, 10) * rng.random(n) ** (-1 / 3)
    if design == "windows":
        cutoff = times.max() * rng.uniform(1, 3, n)
    down, up = np.exp(rng.uniform(0, 0.3, (2, n)) * (np.arange(n) % 2 | (design != "some exact")))
    return np.maximum(times / down, entry), np.minimum(times * up, cutoff), entry, cutoff


def loglik(index, scale, lower, upper, entry, cutoff):
    def sf(x):
        return (np.maximum(x, scale) / scale) ** -index

    seen = np.where(lower == upper, index / lower * sf(lower), sf(lower) - sf(upper))
    return np.log(seen / (sf(entry) - sf(cutoff))).sum(axis=-1)


def highest_on_a_grid(lower, upper, entry, cutoff):
    scales = np.concatenate([lower, entry, np.linspace(8, upper.min() * (1 - 1e-12), 40)])
    scales = np.unique(scales[(scales > 0) & (scales < upper.min())])[:, None]
    return loglik(
        np.geomspace(0.5, 10, 400)[:, None, None], scales, lower, upper, entry, cutoff
    ).max()


def sample(lower, upper, entry, cutoff):
    return bb.Sample.intervals(lower, upper, entry=entry, cutoff=cutoff)


@pytest.mark.parametrize("design", DESIGNS)
def test_no_threshold_beats_the_fit_alone_or_in_a_batch(design):
    sets = [drawn(design, seed) for seed in range(16)]
    with silenced():
        fits = [bb.fit(sample(*each), "pareto", "mle") for each in sets]
    heights = np.array([fit.loglik for fit in fits])
    assert (heights > np.array([highest_on_a_grid(*each) for each in sets]) - 1e-7).all()
    batch = Rows.stacked([sample(*each)._rows for each in sets])
    problem = likelihood_problem(Model(fits[0]._task.family), batch)
    assert_allclose(best_of_each(problem, np.zeros(len(sets), bool)).value, heights, atol=1e-6)


def test_hundreds_of_entries_below_the_first_failure():
    for seed in range(2):
        rng = np.random.default_rng(seed)
        entry = np.exp(rng.uniform(1, 2.6, 200))
        looks = np.ceil(np.maximum(entry, 10) * rng.random(200) ** (-1 / 3) / 14) * 14
        rows = np.maximum(looks - 14, entry), looks, entry, np.full(200, np.inf)
        with silenced():
            assert bb.fit(sample(*rows), "pareto", "mle").loglik > highest_on_a_grid(*rows) - 1e-7


def test_a_threshold_on_a_kink_is_not_taken_as_known():
    rng, truth = np.random.default_rng(1), 0.9**-0.5
    covered = []
    while len(covered) < 20:
        looks = rng.uniform(0.5, 3, 60)
        failed = rng.random(60) ** -0.5 < looks
        inspected = bb.Sample.intervals(np.where(failed, 0, looks), np.where(failed, looks, np.inf))
        with silenced():
            fit = bb.fit(inspected, "pareto", "mle")
            if np.isclose(looks[~failed], fit.params["scale"], rtol=1e-8).any():
                assert "scale lies on the end of an interval" in fit.notes[0]
                lower, upper = fit.interval("B10")
                covered.append(lower < truth < upper)
    assert sum(covered) >= 16
