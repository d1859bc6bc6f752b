"""The coefficients of a Pareto regression, whose likelihood is greatest at a corner.

Its threshold moves with the covariates, and gains until it touches several failures. Newton's
method is lost there, but a linear programme finds the corner exactly.
"""

import numpy as np

from bayesburr.families.adjusted import TIME
from bayesburr.model.model import Model
from bayesburr.model.regression.pilot import envelope
from bayesburr.observations.rows import Rows


def corner(model: Model, rows: Rows) -> dict[str, float]:
    """The best values of the free coefficients; none, where the programme does not apply."""
    family = model.regression
    names = [name for name in family.coefficients if name in model.free]
    if not (family.rests_on_envelope and names and _is_linear(model, rows)):
        return {}
    known, columns, axes = np.zeros(len(rows)), [], np.zeros((len(names), len(names)))
    for key, predictor in family.predictors.items():
        design = family.actions[key].sign * predictor.design[rows.setting.astype(int)]
        known = known + design @ [model.fixed.get(name, 0.0) for name in predictor.names]
        own = [name for name in predictor.names if name in names]
        places = [names.index(name) for name in own]
        axes[np.ix_(places, places)] = np.linalg.inv(predictor.root(own))
        columns.append(design[:, [name in own for name in predictor.names]])
    held = model.fixed.get(str(family.threshold))
    plane = envelope(rows, np.hstack(columns) @ axes, known + np.log(held or 1.0), held is None)
    return {} if plane is None else dict(zip(names, (axes @ plane).tolist(), strict=True))


def _is_linear(model: Model, rows: Rows) -> bool:
    """Whether every unit's log time above the threshold costs the same, and nothing else does."""
    on_time = all(action.target == TIME for action in model.regression.actions.values())
    plain = rows.lower.ndim == 1 and rows.right_censored_at_most
    defaults = model.priors.keys() <= model.defaults.keys()  # which are too wide to move a corner
    return on_time and plain and defaults and not (rows.late | rows.cut_off).any()
