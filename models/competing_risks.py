"""BMW as two risks of unrecorded cause: early Burr XII defects, and modified Weibull wear."""

import arviz as az
import numpy as np
import pymc as pm

import bayesburr as bb


def build_model(lives: bb.Sample, scale: float, nodes: int = 400) -> pm.Model:
    """`scale` is the unit of time in which the published five-parameter model is stated."""
    longest = lives.time.max() / scale
    with pm.Model(coords={"unit": range(len(lives))}) as model:
        c, k = pm.LogNormal("c", 0, 0.7), pm.LogNormal("k", -1, 1)
        beta, lam = pm.LogNormal("beta", 0, 1), pm.LogNormal("lam", -np.log(longest), 1.5)
        # alpha is tied tightly to beta and lam; the wear accrued by the longest life is not.
        log_wear = pm.Normal("log_wear", 1, 1.5)
        alpha = pm.math.exp(log_wear - beta * np.log(longest) - lam * longest)
        bb.observe("life", bb.BMW.dist(c, k, alpha, beta, lam, scale), lives, dims="unit")

        defect = bb.BurrXII.dist(c, k, scale)

        def log_wear_hazard(time):
            y = time / scale
            return pm.math.log(alpha * (beta + lam * y) / time) + beta * pm.math.log(y) + lam * y

        # Given a failure at some time, each cause's chance is its share of the hazard.
        log_odds = pm.logp(defect, lives.time) - pm.logccdf(defect, lives.time)
        log_odds -= log_wear_hazard(lives.time)
        pm.Deterministic("p_defect", pm.math.sigmoid(log_odds), dims="unit")

        # Over all units: the chance that wear has not struck by the defect's time.
        y = pm.icdf(defect, (np.arange(nodes) + 0.5) / nodes) / scale
        y = pm.math.minimum(y, 100 * longest)
        wear = pm.math.exp(pm.math.log(alpha) + beta * pm.math.log(y) + lam * y)
        pm.Deterministic("share_of_defects", pm.math.exp(-wear).mean())
    return model


def main() -> object:
    with build_model(bb.datasets.load("aarset"), scale=10):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, target_accept=0.95, random_seed=1)
    print(az.summary(idata, var_names=["c", "k", "beta", "lam", "share_of_defects"]))
    return idata


if __name__ == "__main__":
    main()
