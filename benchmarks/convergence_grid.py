"""Convergence of the default sampler: the four families on nine data sets."""

import argparse
import time
import warnings

import pandas as pd

import bayesburr as bb

FAMILIES = ["burrx", "burr12", "obbx", "bmw"]
DATA = ["bearings", "appliances", "windshields", "bladder_cancer", "guinea_pigs"]
DATA += ["glass_fibres", "aarset", "kevlar", "automotive"]


def one_fit(family: str, name: str, seed: int) -> dict:
    start = time.perf_counter()
    fit = bb.fit(bb.datasets.load(name), family, seed=seed, progressbar=False)
    seconds, table = time.perf_counter() - start, fit.summary()
    return {
        "family": family,
        "data": name,
        "r_hat": table["r_hat"].max(),
        "ess": table[["ess_bulk", "ess_tail"]].min(axis=None),
        "divergences": int(fit.idata.sample_stats["diverging"].sum()),
        "modes": len(fit.modes),
        "seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--families", nargs="+", default=FAMILIES)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bb.BayesBurrWarning)  # the table shows any trouble
    rows = []
    for family in arguments.families:
        for name in ("bearings", "automotive"):  # compile for complete and for censored data
            bb.fit(bb.datasets.load(name), family, draws=10, tune=10, progressbar=False)
        rows += [one_fit(family, name, seed) for name in DATA for seed in range(arguments.seeds)]
    runs = pd.DataFrame(rows)
    worst = {"r_hat": "max", "ess": "min", "divergences": "sum", "modes": "max", "seconds": "max"}
    print(runs.groupby(["family", "data"], sort=False).agg(worst).round(3).to_string())
    print(runs.groupby("family", sort=False).agg(worst).round(3).to_string())


if __name__ == "__main__":
    main()
