"""Burr X lives in several production lots, whose rates are drawn from one population."""

import arviz as az
import numpy as np
import pymc as pm

import bayesburr as bb


def build_model(lives: bb.Sample, lot: np.ndarray) -> pm.Model:
    """`lot` labels each row of `lives`."""
    lots, index = np.unique(lot, return_inverse=True)
    with pm.Model(coords={"lot": lots}) as model:
        alpha = pm.LogNormal("alpha", 0, 1)
        centre = pm.Normal("centre", -np.log(np.median(lives.time)), 2)
        spread = pm.HalfNormal("spread", 0.5)
        offset = pm.Normal("offset", dims="lot")  # non-centred, since each lot has few failures
        lam = pm.Deterministic("lam", pm.math.exp(centre + spread * offset), dims="lot")
        bb.observe("life", bb.BurrX.dist(alpha, lam[index]), lives)
    return model


def simulate(seed: int = 1) -> tuple[bb.Sample, np.ndarray, np.ndarray]:
    """Twelve lots of five units, tested for 150 hours; also the true rates."""
    rng = np.random.default_rng(seed)
    lam, lot = rng.lognormal(np.log(0.01), 0.2, 12), np.repeat(np.arange(12), 5)
    hours = bb.distribution("burrx", alpha=1.5, lam=lam[lot]).rvs(seed=rng)
    return bb.Sample(np.minimum(hours, 150), event=hours <= 150), lot, lam


def main() -> object:
    lives, lot, _ = simulate()
    with build_model(lives, lot):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, target_accept=0.95, random_seed=1)
    print(az.summary(idata, var_names=["alpha", "spread", "lam"]))
    return idata


if __name__ == "__main__":
    main()
