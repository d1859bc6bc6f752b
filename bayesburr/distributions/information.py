"""Expected Fisher information, as the integral of the hazard's score over the time at risk."""

from collections.abc import Callable, Sequence

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.logspace import mirror
from bayesburr.families.namespace import NUMPY, Array, Parameters

_STEP = 1e-3
_LEVEL_STEP = 0.02


def expected_information(
    family: Family,
    values: Parameters,
    names: Sequence[str],
    at_risk: Callable[[Array], Array],
    reach: float = 50.0,
    reverse: bool = False,
) -> Floats:
    """The information about `names`.

    `at_risk(H)` is the expected number of units under observation at cumulative hazard H, and is
    negligible beyond `reach`. With `reverse`, time runs backwards, as for lower records.
    """
    if family.threshold in names:
        raise InputError(
            f"{family.title} has no Fisher information about {family.threshold}, where its "
            "support starts. Hold it with fixed=."
        )
    if family.endless:
        raise InputError(
            f"Some lives of {family.title} never end, so its expected information depends on when "
            "they are censored. Use a fit's observed information."
        )
    levels = np.arange(-40, np.log(reach), min(_LEVEL_STEP, 0.3 / np.sqrt(reach)))
    with np.errstate(all="ignore"):
        x = family.quantile(NUMPY, mirror(NUMPY, levels) if reverse else levels, **values)

        def log_rate(name: str, shift: float) -> Floats:
            moved = {**values, name: values[name] + shift}
            if reverse:
                return family.log_reversed_hazard(NUMPY, x, **moved)
            return family.log_hazard(NUMPY, x, **moved)

        def score(name: str) -> Floats:
            size = family.parameters[name].slope_at(values[name]) or 1e-6
            step = _STEP * size
            # A narrow law needs a step that is small against its width.
            change = np.abs(log_rate(name, step) - log_rate(name, 0.0))[np.abs(levels) < 1]
            step /= max(1.0, np.nanmax(change) / _STEP / 3)
            near, far = (log_rate(name, h) - log_rate(name, -h) for h in (step, 2 * step))
            return (8 * near - far) / (12 * step)

        scores = np.array([score(name) for name in names])
    weights = at_risk(np.exp(levels)) * np.exp(levels) * (levels[1] - levels[0])
    usable = np.isfinite(scores).all(axis=0)
    if weights[~usable].sum() > 1e-9 * weights.sum():
        raise InputError("This law has mass beyond the range of floating point.")
    return (scores[:, usable] * weights[usable]) @ scores[:, usable].T
