"""How often nominal 90% intervals for the next record cover it, and what pooling gains.

Given the last record, the true law says exactly how likely an interval is to cover the next, so
each run contributes that probability rather than a hit or a miss.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import bayesburr as bb

PROB = 0.9
KNOWN, ONLY_SCALE = {"c": 3, "scale": 1}, {"scale": 1}
# label: method, its options, and whether to calibrate
INTERVALS = {
    "plug-in MLE": ("mle", {}, False),
    "EB, Wang-Shi": ("eb", {"hyper": "wang-shi"}, False),
    "EB, marginal": ("eb", {"hyper": "marginal"}, False),
    "full Bayes": ("bayes", {"progressbar": False}, False),
    "calibrated": ("mle", {}, True),
}
# records, the true k, what is known
SETTINGS = [(4, 0.1938, KNOWN), (8, 0.1938, ONLY_SCALE), (8, 1.0, ONLY_SCALE), (8, 4.0, ONLY_SCALE)]


def coverage(n: int, k: float, fixed: dict[str, float], runs: int) -> dict[str, str]:
    truth, chances = bb.distribution("burr12", c=3, k=k), {label: [] for label in INTERVALS}
    for seed in range(runs):
        records = bb.Records.simulate(truth, n, seed=seed)
        for label, (method, options, calibrate) in INTERVALS.items():
            fit = bb.fit(records, "burr12", method, fixed=fixed, seed=seed, **options)
            beyond = truth.sf(tuple(fit.predict_record(1, PROB, calibrate, refits=299)))
            chances[label].append(100 * (beyond[0] - beyond[1]) / truth.sf(records.values[-1]))
    return {
        label: f"{np.mean(found):.1f} ± {np.std(found) / np.sqrt(runs):.1f}"
        for label, found in chances.items()
    }


def pooling(prior_shape: float, runs: int) -> dict[str, str]:
    """Mean squared error of k over ten sequences of four records, with k ~ Gamma of mean 1."""
    rng, errors = np.random.default_rng(0), []
    for _ in range(runs):
        truth = rng.gamma(prior_shape, 1 / prior_shape, 10)
        laws = [bb.distribution("burr12", c=3, k=max(k, 0.02)) for k in truth]
        groups = [bb.Records.simulate(law, 4, seed=rng) for law in laws]
        estimates = {
            "pooled EB": list(bb.fit(groups, "burr12", "eb", fixed=KNOWN)),
            "EB alone": [bb.fit(group, "burr12", "eb", fixed=KNOWN) for group in groups],
            "MLE alone": [bb.fit(group, "burr12", "mle", fixed=KNOWN) for group in groups],
        }
        errors.append(
            {
                label: np.mean(([fit.params["k"] for fit in fits] - truth) ** 2)
                for label, fits in estimates.items()
            }
        )
    table = pd.DataFrame(errors)
    return {label: f"{table[label].mean():.3f} ± {table[label].sem():.3f}" for label in table}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    runs = parser.parse_args().runs
    warnings.simplefilter("ignore", bb.BayesBurrWarning)  # few records often have no finite c
    rows = {
        f"{n} records, k = {k:g}, c {'known' if 'c' in fixed else 'unknown'}": coverage(
            n, k, fixed, runs
        )
        for n, k, fixed in SETTINGS
    }
    print(pd.DataFrame(rows).T.to_string(), end="\n\n")
    risks = {f"k ~ Gamma({shape})": pooling(shape, runs // 2) for shape in (2, 8, 1000)}
    print(pd.DataFrame(risks).T.to_string())
