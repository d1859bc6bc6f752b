"""A step-stress test, in which every unit's stress rises while it runs.

A formula gives each unit one setting for its whole life. Here each step uses up life at its own
rate (Nelson's cumulative exposure), so the law of a time depends on the stresses before it.
"""

import arviz as az
import numpy as np
import pymc as pm

import bayesburr as bb

STARTS, END = np.array([0.0, 400, 700]), 900.0  # hours
LOG_STRESS = np.log(np.array([30, 36, 42]) / 30)  # against that of the first step


def hours_in_steps(times: np.ndarray) -> np.ndarray:
    return np.clip(times[:, None] - STARTS, 0, np.diff(STARTS, append=np.inf))


def build_model(lives: bb.Sample) -> pm.Model:
    """Burr XII lives, with `scale` at the first stress, that shorten as a `power` of the stress."""
    step = np.searchsorted(STARTS, lives.time) - 1
    with pm.Model() as model:
        c, k = pm.LogNormal("c", np.log(2), 0.5), pm.LogNormal("k", 0, 0.7)
        scale, power = pm.LogNormal("scale", np.log(END), 1), pm.Normal("power", 0, 5)
        rates = pm.math.exp(power * LOG_STRESS)
        mean_rate = pm.math.dot(hours_in_steps(lives.time), rates) / lives.time
        bb.observe("life", bb.BurrXII.dist(c, k, scale / mean_rate), lives)
        # A failure's density goes by the rate at that moment, and not by the mean rate so far.
        pm.Potential("at_failure", pm.math.sum(lives.event * pm.math.log(rates[step] / mean_rate)))
    return model


def simulate(seed: int = 1) -> bb.Sample:
    """300 units with c = 2, k = 1.5, a scale of 1,200 hours and a power of 4."""
    exposure = bb.distribution("burr12", c=2, k=1.5, scale=1200).rvs(300, seed=seed)
    knots = np.append(STARTS, END)
    used = hours_in_steps(knots) @ np.exp(4 * LOG_STRESS)
    return bb.Sample(np.interp(exposure, used, knots), event=exposure < used[-1])


def main() -> object:
    with build_model(simulate()):
        idata = pm.sample(nuts_sampler="nutpie", chains=4, target_accept=0.95, random_seed=1)
    print(az.summary(idata))
    return idata


if __name__ == "__main__":
    main()
