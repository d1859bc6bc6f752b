"""Long samples are searched on a few weighted points first."""

import numpy as np
import pytest
from scipy import optimize, stats

import bayesburr as bb
from bayesburr.families import resolve
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.optimise import problem
from bayesburr.optimise.condensing import condensed

BOTH = np.arange(2)


def lives(n, seed=1):
    return bb.distribution("burrx", alpha=2, lam=0.01).rvs(n, seed=seed)


def sample(kind, n=3000):
    x, rng = lives(n), np.random.default_rng(2)
    ends = lives(n, 3)
    return {
        "complete": lambda: bb.Sample(x),
        "censored": lambda: bb.Sample(np.minimum(x, ends), event=x < ends),
        "truncated": lambda: bb.Sample(x, entry=x * rng.random(n), event=x < ends),
        "tied": lambda: bb.Sample(np.ceil(x / 20), counts=rng.integers(0, 4, n)),
        "intervals": lambda: bb.Sample.intervals(x * rng.random(n), x + 30 * rng.random(n)),
        "two clusters": lambda: bb.Sample(np.where(x < ends, x, 1000 + x)),
    }[kind]()


def test_the_points_sum_a_cubic_in_log_time_exactly_for_each_set_of_a_batch():
    sets = [lives(2000), lives(900, 2)]
    rough = condensed(Likelihood(Rows.stacked([Rows.of(x, x) for x in sets])))
    assert rough.size < 100
    found = rough.total(lambda term: np.log(term.times[0] / 70) ** 3, BOTH)[:, 0]
    assert found == pytest.approx([(np.log(x / 70) ** 3).sum() for x in sets], rel=1e-10)
    (term,) = rough.terms
    for times, weight, x in zip(term.times[0], term.weight, sets, strict=True):
        assert (times[weight > 0].min(), times[weight > 0].max()) == (x.min(), x.max())


@pytest.mark.parametrize("n", [300, 10_000, 300_000])
def test_the_likelihood_is_close_to_scipys(n):
    x, params = lives(n), {"shape": 2.7, "scale": 130.0}
    rough = condensed(Likelihood(Rows.of(x, x)))(Model(resolve("weibull")), params, BOTH[:1]).item()
    assert rough == pytest.approx(stats.weibull_min.logpdf(x, 2.7, scale=130).sum(), abs=0.1)


@pytest.mark.parametrize("width", [1e-6, 1, 30])
def test_that_of_intervals_is_close_to_scipys_for_each_set_of_a_batch(width):
    law, rng = stats.weibull_min(2.7, scale=130), np.random.default_rng(1)
    sets = [(x, x + width * rng.uniform(0.1, 1, len(x))) for x in (lives(5000), lives(2000, 2))]
    rough = condensed(Likelihood(Rows.stacked([Rows.of(*ends) for ends in sets])))
    assert rough.size < 300
    model, params = Model(resolve("weibull")), {"shape": 2.7, "scale": 130.0}
    exact = [np.log(law.sf(lower) - law.sf(upper)).sum() for lower, upper in sets]
    assert rough(model, params, BOTH)[:, 0] == pytest.approx(exact, abs=0.1)
    assert rough.only(1)(model, params, BOTH[:1]).item() == pytest.approx(exact[1], abs=0.1)


@pytest.mark.filterwarnings("ignore::bayesburr.BayesBurrWarning")
@pytest.mark.parametrize(
    "kind", ["complete", "censored", "truncated", "tied", "intervals", "two clusters"]
)
@pytest.mark.parametrize("family", ["burrx", "lomax", "pareto", "exp_weibull", "obbx"])
def test_a_fit_is_as_good_as_that_of_a_search_on_every_row(family, kind, monkeypatch):
    data = sample(kind, 500 if family == "obbx" else 3000)
    quick = bb.fit(data, family, "mle")
    monkeypatch.setattr(problem, "condensed", lambda likelihood: None)
    full = bb.fit(data, family, "mle")
    assert quick.loglik == pytest.approx(full.loglik, abs=1e-5)
    assert quick.status == full.status


def test_a_limit_that_wins_on_few_points_is_fitted_to_every_row():
    x = np.random.default_rng(1).uniform(3, 6, 3000)
    fit = bb.fit(bb.Sample(x, entry=3), "burr12", "mle")
    assert fit.limit == "weibull"
    c, scale = fit.distribution.params.values()
    law = stats.weibull_min(c, scale=scale)
    assert fit._optimum.value == pytest.approx((law.logpdf(x) - law.logsf(3)).sum(), abs=1e-8)
    assert ((x / scale) ** c - (3 / scale) ** c).mean() == pytest.approx(1, abs=1e-8)


def unequal_intervals(law, n=1500):
    """Widths from next to nothing to ten times the spread, which condense badly."""
    rng = np.random.default_rng(1)
    x = law.rvs(n, random_state=rng)
    widths, places = np.log(x).std() * 10 ** rng.uniform(-4, 1, n), rng.random(n)
    return x * np.exp(-widths * places), x * np.exp(widths * (1 - places))


@pytest.mark.parametrize(
    ("family", "limit", "law"),
    [("exp_weibull", "frechet", stats.invweibull), ("burr12", "pareto", stats.pareto)],
)
@pytest.mark.filterwarnings("ignore:divide by zero:RuntimeWarning:.*test_condensing")
def test_a_limit_is_found_where_condensed_rows_mislead(family, limit, law):
    lower, upper = unequal_intervals(stats.pareto(0.7))

    def loss(p):
        return -np.log(law.sf(lower, p[0], scale=p[1]) - law.sf(upper, p[0], scale=p[1])).sum()

    best = optimize.minimize(loss, [0.8, 0.95], method="Nelder-Mead", options={"fatol": 1e-8})
    fit = bb.fit(bb.Sample.intervals(lower, upper), family, "mle")
    assert fit.limit == limit
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-5)


def test_a_threshold_is_found_among_the_least_entries_of_windows():
    rng, n = np.random.default_rng(12), 1200
    start = rng.uniform(0.01, 0.6, n)
    stop = start + rng.uniform(0.05, 0.39, n)
    entry, cutoff, x = stats.lognorm(2).ppf([start, stop, rng.uniform(start, stop)])
    widths, places = 2 * 10 ** rng.uniform(-1, 1, n), rng.random(n)
    lower = np.maximum(x * np.exp(-widths * places), entry)
    upper = np.minimum(x * np.exp(widths * (1 - places)), cutoff)
    # At an index of 0, log time is uniform above the threshold.
    scale = np.geomspace(entry.min(), upper.min(), 2000, endpoint=False)[:, None]
    shares = np.log(upper / np.maximum(lower, scale)) / np.log(cutoff / np.maximum(entry, scale))
    fit = bb.fit(bb.Sample.intervals(lower, upper, entry=entry, cutoff=cutoff), "pareto", "mle")
    assert fit.loglik == pytest.approx(np.log(shares).sum(axis=1).max(), abs=0.01)


def test_sensitivity_reads_every_row_where_condensed_rows_mislead():
    data = bb.Sample.intervals(*unequal_intervals(stats.weibull_min(2)))
    wide = bb.fit(data, "weibull", engine="importance", seed=1, progressbar=False)
    # Every normal posterior that the data decide is as sensitive as any other.
    plain = bb.fit(lives(500), "weibull", engine="importance", seed=1, progressbar=False)
    found, usual = (fit.sensitivity()["likelihood"].to_numpy() for fit in (wide, plain))
    assert found == pytest.approx(usual, rel=0.25)
