"""Accelerated-life regression: covariates stretch time, through the log of the scale."""

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm

import bayesburr as bb


def build_model(lives: bb.Sample, covariates: pd.DataFrame, family: str = "burr12") -> pm.Model:
    """`family` is "burr12" or "weibull". The log scale is ``intercept + covariates @ effect``."""
    centre, spread = covariates.mean().to_numpy(), covariates.std().to_numpy()
    standard = (covariates.to_numpy(float) - centre) / spread
    with pm.Model(coords={"covariate": covariates.columns}) as model:
        # Standardised covariates sample well, and let one prior suit any units.
        level = pm.Normal("level", np.log(np.median(lives.time)), 2)
        slope = pm.Normal("slope", 0, 1, dims="covariate")
        effect = pm.Deterministic("effect", slope / spread, dims="covariate")
        pm.Deterministic("intercept", level - pm.math.dot(centre, effect))
        scale = pm.math.exp(level + pm.math.dot(standard, slope))

        shape = pm.LogNormal("shape", np.log(2), 1)
        if family == "weibull":
            life = pm.Weibull.dist(shape, scale)
        else:
            life = bb.BurrXII.dist(shape, pm.LogNormal("k", 0, 1), scale)
        bb.observe("life", life, lives)
    return model


def main() -> object:
    tires = bb.datasets.table("tires")
    lives = bb.Sample(tires["time"], event=tires["failed"])
    with build_model(lives, tires.drop(columns=["time", "failed"])):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, target_accept=0.95, random_seed=1)
    print(az.summary(idata, var_names=["shape", "k", "intercept", "effect"]))
    return idata


if __name__ == "__main__":
    main()
