"""Making a result again from the state that it declared."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families import resolve
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.methods.bayes.sampled import SampledFit
from bayesburr.methods.classical.map import MapFit
from bayesburr.methods.classical.no_failures import NoFailureFit, has_only_a_bound
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.classical.umvue import UnbiasedFit
from bayesburr.methods.empirical.joint import JointFit
from bayesburr.model.priors import GammaPrior
from bayesburr.optimise.optimum import Optimum
from bayesburr.results import Fit, Task
from bayesburr.sampling.health import restored_health

_POINT_FITS = {"map": MapFit, "umvue": UnbiasedFit}
_OPTIMUM_ARRAYS = ("point", "root_covariance", "law_point", "others")


def restored(
    task: Task, state: Mapping[str, Any], draws: Mapping[str, Floats], stats: Mapping[str, Floats]
) -> Fit:
    """The one place that chooses the class of a loaded result."""
    if "health" in state:
        chains = {name: draws[task.model.variable(name)] for name in task.free}
        effects = {e.name: draws[task.model.variable(e.name)] for e in task.model.effects}
        ordered = {name: stats[name] for name in state["statistics"]}
        return SampledFit(task, chains, ordered, restored_health(state["health"]), effects)
    if "gamma" in state:
        kind = JointFit if len(draws) > 1 else ConjugateFit
        fit = kind(task, GammaPrior(**state["gamma"]), state["estimated"])
        fit._chains = {name: draws[name] for name in task.free if name in draws}
        return fit
    saved = dict(state["optimum"])
    saved |= {name: np.array(saved[name]) for name in _OPTIMUM_ARRAYS if saved[name] is not None}
    laws = [*(limit.law for limit in task.family.limits), task.family]
    saved["law"] = {law.name: law for law in laws}.get(saved["law"]) or resolve(saved["law"])
    saved["remarks"] = tuple(saved["remarks"])
    point_fit = NoFailureFit if has_only_a_bound(task) else _POINT_FITS.get(task.method, PointFit)
    return point_fit(task, Optimum(**saved))
