"""Simulation-based calibration (Talts et al., 2018) of either engine.

Parameters are drawn from fixed priors, centred on a scale of 1, and data from
those. If the posterior is right, the truth's rank among its draws is uniform.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
import pymc as pm
from scipy import stats

import bayesburr as bb

PRIORS = {
    "burrx": {"alpha": (0, 1.5), "lam": (0, 2)},
    "burr12": {"c": (np.log(1.5), 1.25), "k": (0, 1.5), "scale": (0, 2)},
}


LOTS, UNITS = 8, 5
TABLE = pd.DataFrame({"x": np.tile([-1, 0, 1, 2, 3.0], LOTS), "lot": np.arange(LOTS).repeat(UNITS)})
FORMULAS = {
    "regression": "x",
    "groups": {"hazard": "x + (1 | lot)"},
    "timed groups": "x + (1 | lot)",
}
ADDED = {
    "regression": {"time:x": (0, 0.5)},
    "groups": {"hazard:x": (0, 0.5), "hazard:sd(lot)": (np.log(0.5), 0.7)},
    "timed groups": {"time:x": (0, 0.5), "time:sd(lot)": (np.log(0.5), 0.7)},
}
CASES = [(family, design) for family in PRIORS for design in ("complete", "censored", "records")]
CASES += [("burrx", "regression"), ("burr12", "regression"), ("burr12", "groups")]
CASES += [("burrx", "timed groups")]


def is_normal(name: str) -> bool:
    return name.endswith(":x")


def draw_regression(law, truth: dict[str, float], rng):
    """Forty units, stopped at the 30th failure. The first lot's effect joins the `truth`."""
    key = "time" if "time:x" in truth else "hazard"
    effects = truth.get(f"{key}:sd(lot)", 0.0) * rng.standard_normal(LOTS)
    ratio = np.exp(truth[f"{key}:x"] * TABLE["x"].to_numpy() + effects[TABLE["lot"]])
    hazards = rng.standard_exponential(len(ratio))
    lives = (
        law.isf(np.exp(-hazards)) * ratio if key == "time" else law.isf(np.exp(-hazards / ratio))
    )
    if effects.any():
        truth[f"{key}:lot"] = effects[0]
    end = np.sort(lives)[29]
    return bb.Sample(np.minimum(lives, end), event=lives <= end, covariates=TABLE)


def draw_data(law, design: str, rng):
    if design == "records":
        return bb.Records.simulate(law, 6, seed=rng)
    lives = law.rvs(30, seed=rng)
    end = np.sort(lives)[19] if design == "censored" else np.inf  # stop at the 20th failure
    return bb.Sample(np.minimum(lives, end), event=lives <= end)


def ranks(family: str, design: str, runs: int, engine: str) -> tuple[pd.DataFrame, int]:
    rng, rows, warned = np.random.default_rng(1), [], 0
    stated, formula = PRIORS[family] | ADDED.get(design, {}), FORMULAS.get(design)
    priors = {n: (pm.Normal if is_normal(n) else pm.LogNormal).dist(*p) for n, p in stated.items()}
    while len(rows) < runs:
        truth = {n: (rng.normal if is_normal(n) else rng.lognormal)(*p) for n, p in stated.items()}
        law = bb.distribution(family, **{name: truth[name] for name in PRIORS[family]})
        try:
            data = draw_regression(law, truth, rng) if formula else draw_data(law, design, rng)
        except bb.InputError:  # beyond the floats; a choice made on the data leaves ranks uniform
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", bb.BayesBurrWarning)
            options = {"formula": formula, "priors": priors, "engine": engine}
            fit = bb.fit(data, family, seed=rng, progressbar=False, **options)
        warned += bool(caught)
        drawn = {n: np.atleast_3d(fit.idata.posterior[n].values)[..., 0] for n in truth}
        rows.append({name: float((drawn[name] < value).mean()) for name, value in truth.items()})
    return pd.DataFrame(rows), warned


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300)
    parser.add_argument("--engine", choices=["nuts", "importance"], default="nuts")
    parser.add_argument("designs", nargs="*", help="by default all")
    arguments = parser.parse_args()
    for family, design in CASES:
        if arguments.designs and design not in arguments.designs:
            continue
        if arguments.engine == "importance" and "groups" in design:  # which NUTS would draw
            continue
        table, warned = ranks(family, design, arguments.runs, arguments.engine)
        tests = ", ".join(f"{n} {stats.kstest(r, 'uniform').pvalue:.2f}" for n, r in table.items())
        covered = ((table - 0.5).abs() < 0.45).mean(axis=None)
        print(
            f"{family} {design}: uniformity p {tests}; 90% intervals cover {covered:.1%}; "
            f"{warned} of {arguments.runs} fits warned",
            flush=True,
        )


if __name__ == "__main__":
    main()
