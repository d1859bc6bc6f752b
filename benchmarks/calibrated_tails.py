"""How often each end of a nominal 90% interval misses, in complete samples of 15.

A calibrated end costs a simulation, so it is found only where it could miss: on the truth's side
of the estimate, and when the truth is outside the 58% profile interval. `--every-end` drops that
short cut. "too high" counts lower ends above the truth, and "too low" upper ends below it.
"""

import argparse
import time
import warnings
from collections import Counter
from itertools import takewhile

import numpy as np
import pandas as pd

import bayesburr as bb
from bayesburr.methods.classical.calibrated import calibrated_interval
from bayesburr.methods.classical.profile import Profile
from bayesburr.results.quantity import Quantity

PROB = 0.9
SURELY_INSIDE = 0.8  # a depth; calibrated ends lie at about 1.3 to 2.5
SHARES = {"B10": 0.1, "99%": 0.99}
KINDS = ("wald", "profile", "calibrated")
LAWS = {
    "weibull": {"shape": 2, "scale": 10},
    "lognormal": {"mu": 2, "sigma": 0.7},
    "burrx": {"alpha": 1.5, "lam": 0.1},
    "burr12": {"c": 3, "k": 2, "scale": 10},
    "obbx": {"nu": 1.5, "theta": 0.8, "alpha": 1.2, "lam": 0.1},
    "bmw": {"c": 3, "k": 0.5, "alpha": 0.3, "beta": 0.8, "lam": 0.3},
}


def side_at_risk(fit, quantity: Quantity, truth: float) -> tuple[bool, bool]:
    """Whether the lower end could miss, and whether the upper could."""
    profile = Profile(fit._problem, fit._optimum, quantity)
    sign = 1 if np.log(truth) > profile.estimate else -1
    outside = sign * np.log(truth) > sign * profile.end(sign, SURELY_INSIDE).value
    return outside and sign < 0, outside and sign > 0


def ends(fit, kind: str, quantity: Quantity, sides: tuple[bool, bool], refits: int) -> tuple:
    if kind != "wald" and not any(sides):
        return np.nan, np.nan
    if kind != "calibrated":
        return tuple(fit.interval("ppf", *quantity.args, prob=PROB, kind=kind))
    task, problem, optimum = fit._task, fit._problem, fit._optimum
    return calibrated_interval(task, problem, optimum, quantity, PROB, refits, None, sides)


def misses(
    family: str, runs: int, refits: int, n: int = 15, every_end: bool = False, seconds=np.inf
) -> pd.DataFrame:
    """Percentages among the runs that gave an interval; Wald's gives none at a limit."""
    law, counts = bb.distribution(family, **LAWS[family]), Counter()
    deadline = time.process_time() + seconds
    for seed in takewhile(lambda _: time.process_time() < deadline, range(runs)):
        try:
            fit = bb.fit(law.rvs(n, seed=seed), family, "mle", seed=seed, progressbar=False)
        except bb.NoMaximumError:
            continue
        for label, share in SHARES.items():
            quantity, truth = Quantity(fit._family, "ppf", (share,)), law.ppf(share)
            sides = (True, True) if every_end else side_at_risk(fit, quantity, truth)
            for kind in KINDS:
                try:
                    lower, upper = ends(fit, kind, quantity, sides, refits)
                except bb.InputError:
                    continue
                outcomes = {"runs": True, "too high": truth < lower, "too low": truth > upper}
                counts.update((label, kind, name) for name, so in outcomes.items() if so)
    columns = ["runs", "too high", "too low"]
    rows = {(q, kind): [counts[q, kind, c] for c in columns] for q in SHARES for kind in KINDS}
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows), columns)
    table[columns[1:]] = np.round(100 * table[columns[1:]].div(table["runs"], axis=0), 1)
    return table


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=LAWS, default=list(LAWS))
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--refits", type=int, default=99)
    parser.add_argument("--n", type=int, default=15)
    parser.add_argument("--every-end", action="store_true")
    parser.add_argument("--seconds", type=float, default=np.inf, help="most for one family")
    asked = parser.parse_args()
    warnings.simplefilter("ignore", bb.BayesBurrWarning)  # small samples often end on a ridge
    for name in asked.families:
        found = misses(name, asked.runs, asked.refits, asked.n, asked.every_end, asked.seconds)
        print(f"{bb.distribution(name, **LAWS[name])}\n{found.to_string()}\n", flush=True)
