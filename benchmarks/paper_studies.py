"""The time of each paper's simulation study, as one call on all cores."""

import argparse
import time

import bayesburr as bb

BMW = {"c": [2, 0.5], "k": [5, 0.6], "alpha": [3, 0.4], "beta": [4, 2], "lam": [2, 1]}


def wang_shi(c: float, a: float, t: float) -> dict:
    return {
        "distribution": bb.distribution("burr12", c=c, k=0.1938),
        "n": [4, 6, 9],
        "methods": {"squared": "eb", "Linex": {"method": "eb", "loss": bb.Linex(a)}},
        "quantities": ["k", ("hazard", t), ("sf", t)],
        "fixed": ["c", "scale"],
        "records": "upper",
    }


STUDIES = {
    "mahto": {
        "distribution": bb.distribution("burrx", alpha=[[1], [2]], lam=[1, 2]),
        "n": [10, 20, 30, 40, 50],
        "methods": ["mle", "ls", "wls", "percentile", "mps", "cvm", "ad"],
        "quantities": [("pdf", 1), ("cdf", 1)],
        "fixed": ["lam"],
    },
    "wang_shi_1": wang_shi(c=3, a=2, t=10),
    "wang_shi_2": wang_shi(c=2, a=-1, t=5),
    "mdlongwa": {
        "distribution": bb.distribution("bmw", **BMW),
        "n": [25, 50, 100, 200, 400, 800],
        "search": "local",
    },
    "butt_khalil": {
        "distribution": bb.distribution("obbx", nu=1, theta=1, alpha=1, lam=1),
        "n": range(50, 2001, 50),
        "search": "local",
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of: {' '.join(STUDIES)}")
    parser.add_argument("--replicates", type=int, default=1000)
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        start = time.perf_counter()
        study = bb.simulate(**STUDIES[name], replicates=arguments.replicates, seed=1, n_jobs=-1)
        fits = study.table.groupby(["setting", "n", "method"])["replicates"].first().sum()
        print(f"{name:12} {fits:8,} fits {time.perf_counter() - start:8.1f} s", flush=True)


if __name__ == "__main__":
    main()
