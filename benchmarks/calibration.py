"""Simulation-based calibration (Talts et al., 2018) of the default sampler.

Parameters are drawn from fixed lognormal priors, centred on a scale of 1, and data from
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


def draw_data(law, design: str, rng):
    if design == "records":
        return bb.Records.simulate(law, 6, seed=rng)
    lives = law.rvs(30, seed=rng)
    end = np.sort(lives)[19] if design == "censored" else np.inf  # stop at the 20th failure
    return bb.Sample(np.minimum(lives, end), event=lives <= end)


def ranks(family: str, design: str, runs: int) -> tuple[pd.DataFrame, int]:
    rng, rows, warned = np.random.default_rng(1), [], 0
    priors = {name: pm.LogNormal.dist(*prior) for name, prior in PRIORS[family].items()}
    while len(rows) < runs:
        truth = {name: rng.lognormal(*prior) for name, prior in PRIORS[family].items()}
        try:
            data = draw_data(bb.distribution(family, **truth), design, rng)
        except bb.InputError:  # beyond the floats; a choice made on the data leaves ranks uniform
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", bb.BayesBurrWarning)
            fit = bb.fit(data, family, priors=priors, seed=rng, progressbar=False)
        warned += bool(caught)
        rows.append({n: float((fit.idata.posterior[n] < v).mean()) for n, v in truth.items()})
    return pd.DataFrame(rows), warned


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300)
    runs = parser.parse_args().runs
    for family in PRIORS:
        for design in ("complete", "censored", "records"):
            table, warned = ranks(family, design, runs)
            tests = ", ".join(
                f"{n} {stats.kstest(r, 'uniform').pvalue:.2f}" for n, r in table.items()
            )
            covered = ((table - 0.5).abs() < 0.45).mean(axis=None)
            print(
                f"{family} {design}: uniformity p {tests}; 90% intervals cover {covered:.1%}; "
                f"{warned} of {runs} fits warned",
                flush=True,
            )


if __name__ == "__main__":
    main()
