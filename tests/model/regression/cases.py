"""Simulated regressions, and their likelihood written with SciPy's laws."""

import numpy as np
import pandas as pd
from scipy import special, stats

import bayesburr as bb

NODES, WEIGHTS = special.roots_hermitenorm(120)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
LAWS = {
    "weibull": lambda p: stats.weibull_min(p["shape"], scale=p["scale"]),
    "lognormal": lambda p: stats.lognorm(p["sigma"], scale=np.exp(p["mu"])),
    "burr12": lambda p: stats.burr12(p["c"], p["k"], scale=p["scale"]),
    "burrx": lambda p: stats.exponweib(p["alpha"], 2, scale=1 / p["lam"]),
    "gamma": lambda p: stats.gamma(p["shape"], scale=p["scale"]),
}


def table(n, seed=0, lots=12):
    rng = np.random.default_rng(seed)
    columns = {"x": rng.normal(1, 1, n), "arm": rng.choice(["a", "b", "c"], n)}
    return pd.DataFrame({**columns, "lot": np.arange(n) % lots})


def lives(covariates, seed=0, sd=0.0):
    rng = np.random.default_rng([seed, 1])
    effects = sd * rng.standard_normal(len(covariates))[covariates["lot"]]
    shift = 0.4 * covariates["x"] - 0.5 * (covariates["arm"] == "b") + effects
    return stats.burr12(2.5, 1.2, scale=40).rvs(len(shift), rng) * np.exp(shift.to_numpy())


def censored(n=200, seed=0, sd=0.0, lots=12):
    covariates = table(n, seed, lots)
    times = lives(covariates, seed, sd)
    return bb.Sample(np.minimum(times, 90), event=times <= 90, covariates=covariates)


def of_every_kind(n=240, seed=3):
    """Exact, right-, left- and interval-censored rows, with counts, late entry and cutoffs."""
    covariates, kind = table(n, seed), np.arange(n) % 6
    times = lives(covariates, seed)
    lower = np.select([kind == 1, kind == 2, kind == 3], [0.8 * times, 0, 0.7 * times], times)
    upper = np.select([kind == 1, kind == 2, kind == 3], [np.inf, 1.2 * times, 1.5 * times], times)
    entry, cutoff = np.where(kind == 4, 0.3 * times, 0), np.where(kind == 5, 4 * times, np.inf)
    counts = 1 + np.arange(n) % 2
    return bb.Sample.intervals(
        lower, upper, entry=entry, cutoff=cutoff, counts=counts, covariates=covariates
    )


def row_logliks(sample, law, time=0.0, hazard=0.0):
    """Under a SciPy law whose times and hazard are multiplied by the exponentials of these."""
    rows, stretch, power = sample.to_frame(), np.exp(time), np.exp(hazard)
    lower, upper, entry, cutoff, counts = rows.to_numpy(float).T

    def survival(x):
        return law.sf(x / stretch) ** power

    with np.errstate(all="ignore"):
        density = (
            power * law.pdf(lower / stretch) / stretch * law.sf(lower / stretch) ** (power - 1)
        )
        seen = np.where(lower == upper, density, survival(lower) - survival(upper))
        return counts * np.log(seen / (survival(entry) - survival(cutoff)))


def hessian(function, point, steps):
    def second(i, j):
        a, b = np.diag(steps)[[i, j]]
        corners = [function(point + s * a + t * b) * s * t for s in (1, -1) for t in (1, -1)]
        return sum(corners) / (4 * steps[i] * steps[j])

    return np.array([[second(i, j) for j in range(len(point))] for i in range(len(point))])
