"""Two failure modes with some causes unknown, where physics says that defects thin out with age.

`bb.fit(lives, MODES)` fits the same likelihood. Writing the model out lets the priors tie the modes
together, and gives the chance that each failure was a defect.
"""

import arviz as az
import numpy as np
import pymc as pm

import bayesburr as bb

MODES = bb.competing(defect="weibull", wear="weibull")
TRUTH = {"defect_shape": 0.6, "defect_scale": 2000.0, "wear_shape": 4.0, "wear_scale": 400.0}


def simulated(n: int = 120, end: float = 450.0) -> bb.Sample:
    """A life test in which a third of the failures were never taken apart."""
    rng, life = np.random.default_rng(1), bb.distribution(MODES, **TRUTH)
    defect, wear = (life.only(mode).rvs(n, seed=rng) for mode in ("defect", "wear"))
    cause = np.where(rng.random(n) < 1 / 3, "", np.where(defect < wear, "defect", "wear"))
    time = np.minimum(defect, wear)
    return bb.Sample(np.minimum(time, end), event=time < end, cause=cause)


def build_model(lives: bb.Sample, design_life: float) -> pm.Model:
    with pm.Model(coords={"unit": range(len(lives))}) as model:
        defect_shape = pm.Beta("defect_shape", 3, 2)
        wear_shape = pm.Deterministic("wear_shape", 1 + pm.LogNormal("steepness", 1, 0.7))
        wear_scale = pm.LogNormal("wear_scale", np.log(design_life), 1)
        # The defects' cumulative hazard by the time that wear has taken most units.
        defects = pm.LogNormal("defects", -1, 1)
        defect_scale = pm.Deterministic("defect_scale", wear_scale * defects ** (-1 / defect_shape))
        life = MODES.pymc.dist(defect_shape, defect_scale, wear_shape, wear_scale)
        bb.observe("life", life, lives, dims="unit")

        # From its age alone, a failure's chance of each cause is that mode's share of the hazard.
        defect = defect_shape * (lives.time / defect_scale) ** defect_shape
        wear = wear_shape * (lives.time / wear_scale) ** wear_shape
        pm.Deterministic("p_defect", defect / (defect + wear), dims="unit")
    return model


def main() -> object:
    with build_model(simulated(), design_life=500):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, target_accept=0.9, random_seed=1)
    print(az.summary(idata, var_names=list(TRUTH)))
    return idata


if __name__ == "__main__":
    main()
