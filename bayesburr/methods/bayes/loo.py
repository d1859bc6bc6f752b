"""Leave-one-out cross-validation, one *unit* at a time however the rows are counted."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from bayesburr.families.namespace import Parameters
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.sampling.tails import RELIABLE_K

_ROWS_AT_ONCE = 500  # each takes a float for every draw


class Loo(NamedTuple):
    """The expected log predictive density, its error, the effective parameters, the worst k."""

    elpd: float
    se: float
    p_loo: float
    pareto_k: float

    @property
    def _doubt(self) -> str | None:
        if self.pareto_k <= RELIABLE_K:
            return None
        return f"LOO is unreliable: some unit sways the posterior (Pareto k = {self.pareto_k:.2f})."


def leave_one_out(model: Model, rows: Rows, draws: Parameters) -> Loo:
    from bayesburr.ppl.compat import smoothed_weights

    rows = rows[rows.count > 0]
    parts = []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        loglik = (model.pointwise(some, draws) / some.count).T
        # A row that weighs less than a unit is left out whole.
        log_weights, shapes = smoothed_weights(-loglik * np.minimum(some.count, 1.0)[:, None])
        fitted = logsumexp(loglik, axis=1) - np.log(loglik.shape[1])
        parts.append([logsumexp(loglik + log_weights, axis=1), fitted, shapes])
    left_out, fitted, shapes = np.concatenate(parts, axis=1)
    elpd = rows.count @ left_out
    error = np.sqrt(rows.count @ (left_out - elpd / rows.total()) ** 2)
    return Loo(float(elpd), float(error), float(rows.count @ fitted - elpd), float(shapes.max()))
