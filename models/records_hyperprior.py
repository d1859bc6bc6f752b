"""Burr XII records with a hyperprior on the gamma prior's rate, beside empirical Bayes.

Empirical Bayes plugs in one estimate of that rate. A hyperprior carries its uncertainty too.
"""

import arviz as az
import pymc as pm

import bayesburr as bb


def build_model(records: bb.Records, c: float, rate: float | None = None) -> pm.Model:
    """With `rate` given, this is the empirical-Bayes model."""
    with pm.Model() as model:
        if rate is None:
            rate = pm.Gamma("rate", alpha=2, beta=1)
        k = pm.Gamma("k", alpha=1, beta=rate)
        bb.observe("records", bb.BurrXII.dist(c, k), records)
    return model


def main() -> dict:
    records = bb.datasets.load("wang_shi_records")
    estimated = bb.fit(records, "burr12", "eb", fixed={"c": 3, "scale": 1}).hyper["rate"]
    results = {}
    for label, rate in {"hyperprior": None, "empirical Bayes": estimated}.items():
        with build_model(records, c=3, rate=rate):
            results[label] = pm.sample(nuts_sampler="nutpie", chains=4, random_seed=1)
        print(label, az.summary(results[label], var_names="k"), sep="\n")
    return results


if __name__ == "__main__":
    main()
