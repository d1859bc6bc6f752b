"""Burr X stress and strength with a common scale, for which P(stress < strength) is a ratio."""

import arviz as az
import numpy as np
import pymc as pm

import bayesburr as bb


def build_model(strength: np.ndarray, stress: np.ndarray) -> pm.Model:
    with pm.Model() as model:
        lam = pm.LogNormal("lam", -np.log(np.median(strength)), 2)
        alpha_strength = pm.LogNormal("alpha_strength", 0, 2)
        alpha_stress = pm.LogNormal("alpha_stress", 0, 2)
        bb.BurrX("strength", alpha_strength, lam, observed=strength)
        bb.BurrX("stress", alpha_stress, lam, observed=stress)
        pm.Deterministic("reliability", alpha_strength / (alpha_strength + alpha_stress))
    return model


def main() -> object:
    strength = bb.distribution("burrx", alpha=9, lam=0.5).rvs(80, seed=1)
    stress = bb.distribution("burrx", alpha=1, lam=0.5).rvs(80, seed=2)  # so the truth is 0.9
    with build_model(strength, stress):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, random_seed=1)
    print(az.summary(idata))
    return idata


if __name__ == "__main__":
    main()
