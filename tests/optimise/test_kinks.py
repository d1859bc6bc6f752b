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


def test_a_threshold_on_a_kink_leaves_the_index_its_standard_error():
    for seed in range(16):
        rows = drawn("intervals", seed)
        fit = bb.fit(sample(*rows), "pareto", "mle")
        index, scale = fit.params["index"], fit.params["scale"]
        if np.isclose(rows[0], scale, rtol=1e-8).any():
            break
    assert fit.status == "interior"
    assert "scale lies on the end of an interval" in fit.notes[0]
    below, at, above = (loglik(index + step, scale, *rows) for step in (-1e-3, 0, 1e-3))
    errors = fit.summary()["se"]
    assert errors["index"] == pytest.approx(1e-3 / np.sqrt(2 * at - below - above), rel=1e-4)
    assert np.isnan(errors["scale"])
