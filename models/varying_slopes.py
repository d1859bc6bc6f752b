"""Burr X lives in production lots that differ in how much a load harms them.

``formula="load + (1 | lot)"`` gives each lot its own level, and all of them one slope. Here the
slopes are drawn from a population too.
"""

import arviz as az
import numpy as np
import pymc as pm

import bayesburr as bb


def build_model(lives: bb.Sample) -> pm.Model:
    """`lives` has the covariates ``lot``, and ``load`` about its middle value."""
    lots, index = np.unique(lives.covariates["lot"], return_inverse=True)
    with pm.Model(coords={"lot": lots, "term": ["level", "slope"]}) as model:
        alpha = pm.LogNormal("alpha", 0, 1)
        centre = pm.Normal("centre", [np.log(np.median(lives.time)), 0], [2, 1], dims="term")
        spread = pm.HalfNormal("spread", 0.5, dims="term")
        # Non-centred, since each lot has few failures.
        offset = pm.Normal("offset", dims=("lot", "term"))
        own = pm.Deterministic("own", centre + spread * offset, dims=("lot", "term"))
        log_life = own[index, 0] + own[index, 1] * lives.covariates["load"].to_numpy()
        bb.observe("life", bb.BurrX.dist(alpha, pm.math.exp(-log_life)), lives)
    return model


def simulate(seed: int = 1) -> tuple[bb.Sample, np.ndarray]:
    """Twelve lots of six units, tested for 300 hours; also the true slopes."""
    rng = np.random.default_rng(seed)
    level, slope = rng.normal([np.log(100), -0.4], [0.2, 0.15], (12, 2)).T
    lot, load = np.repeat(np.arange(12), 6), np.tile([-1.0, 0, 1], 24)
    lam = np.exp(-level[lot] - slope[lot] * load)
    hours = bb.distribution("burrx", alpha=1.5, lam=lam).rvs(seed=rng)
    covariates = {"lot": lot, "load": load}
    return bb.Sample(np.minimum(hours, 300), event=hours <= 300, covariates=covariates), slope


def main() -> object:
    with build_model(simulate()[0]):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, target_accept=0.95, random_seed=1)
    print(az.summary(idata, var_names=["alpha", "centre", "spread"]))
    return idata


if __name__ == "__main__":
    main()
