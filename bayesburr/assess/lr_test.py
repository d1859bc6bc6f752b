"""The likelihood-ratio test of nested models."""

from functools import partial

import numpy as np
from scipy.special import chdtrc

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import replicate_count
from bayesburr.common.errors import InputError
from bayesburr.common.synonyms import agreed
from bayesburr.methods.classical.bootstrap import over_replicates, pvalue, refit
from bayesburr.methods.classical.result import PointFit, Verdict
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.nesting import nested
from bayesburr.observations import Records
from bayesburr.observations.rows import Rows
from bayesburr.results import Task
from bayesburr.results.findings import findings

_DEFAULT_REFITS = 199
_ROUNDING = 1e-6
# The failures from which the chi-square law holds, by the larger model's free parameters.
_ENOUGH = (20, 20, 20, 50, 1000)
_MORE_IF_PARTLY_SEEN, _EACH_ADDED, _GROUPS = 10, 15, 20
_LIGHT_CENSORING = 0.1


def lr_test(
    restricted: PointFit,
    full: PointFit,
    *,
    bootstrap: int | None = None,
    n_jobs: int | None = None,
    refits: int | None = None,
) -> Verdict:
    """Test a model against a larger one in which it is nested.

    The p-value comes from the chi-square law where that holds; from an equal mixture of two
    chi-squares where the null puts one parameter on its boundary; and otherwise from a parametric
    bootstrap. That is so with few failures for the size of the model, when either fit is at a
    limit, and when the null leaves a parameter without effect.

    Parameters
    ----------
    restricted, full : PointFit
        Maximum-likelihood fits to the same data. They may differ in family, formula or trend.
    refits : int, optional
        Bootstrap in any case, with this many refits.
    n_jobs : int, optional
        The number of joblib workers.

    Returns
    -------
    statistic, df, pvalue, basis

    Examples
    --------
    >>> data = bb.datasets.load("guinea_pigs")
    >>> test = bb.lr_test(bb.fit(data, "weibull", "mle"), bb.fit(data, "burr12", "mle"))
    >>> round(test.statistic, 2), round(test.pvalue, 4), test.basis
    (4.5, 0.017, 'half chi-square(0), half chi-square(1): k is on its boundary')
    """
    if not all(isinstance(fit, PointFit) and fit.method == "mle" for fit in (restricted, full)):
        raise InputError("A likelihood-ratio test needs two fits made with method='mle'.")
    spelling, refits = agreed(refits=refits, bootstrap=bootstrap)
    small, large = findings(restricted).task, findings(full).task
    small.require_the_data_of(large)
    if small.family is not small.model.base and not _in_one_order(small, large):
        raise InputError("Formulas are compared row by row. Fit both to the rows in one order.")
    df, null = len(large.free) - len(small.free), nested(small.model, large.model)
    if null is None or df < 1:
        swapped = df < 0 and nested(large.model, small.model)
        raise InputError(
            f"{_describe(small)} is not nested in {_describe(large)}. "
            + ("Give the restricted model first." if swapped else "Compare them with bb.compare.")
        )
    statistic = 2 * (full.loglik - restricted.loglik)
    if statistic < -1e-4:
        raise InputError(
            f"The fit of {_describe(large)} is worse than that of its sub-model, so it is not the "
            "maximum, and the test would be wrong."
        )
    statistic = statistic if statistic > _ROUNDING else 0.0

    edges = [
        name for name, value in null.held.items() if value in large.family.parameters[name].ends
    ]
    irregular = null.idle or null.singular or small.family.threshold
    at_a_limit = restricted.status != "interior" or (statistic > 0 and full.status != "interior")
    if refits or irregular or at_a_limit or len(edges) > 1 or _too_few(small, large):
        if not (statistic or refits):
            return Verdict(statistic, df, 1.0, "exact: the larger model fits no better")
        count = replicate_count(spelling, refits or _DEFAULT_REFITS, 19)
        return Verdict(statistic, df, *_bootstrapped(restricted, large, statistic, count, n_jobs))
    if not edges:
        return Verdict(statistic, df, float(chdtrc(df, statistic)), "chi-square")
    fewer = chdtrc(df - 1, statistic) if df > 1 else float(statistic == 0)
    basis = f"half chi-square({df - 1}), half chi-square({df}): {edges[0]} is on its boundary"
    return Verdict(statistic, df, float(fewer + chdtrc(df, statistic)) / 2, basis)


def _in_one_order(small: Task, large: Task) -> bool:
    return np.array_equal(small.plain_rows.time, large.plain_rows.time)


def _too_few(small: Task, large: Task) -> bool:
    """Whether the data are too few for the chi-square law.

    Truncation hides the part of a law that tells its shapes apart, as censoring does for a law
    with a second shape.
    """
    # The test of a spread between groups errs on the safe side, whatever the coefficients.
    only_spreads = set(large.free) - set(small.free) <= {e.sd for e in large.model.effects}
    rows, added = large.rows, 0 if only_spreads else len(large.free) - len(large.model.own)
    if any(effect.size < _GROUPS for effect in small.model.effects):
        return True
    # A test of coefficients alone does not rest on telling the family's shapes apart.
    free = len(large.model.own) if len(large.model.own) > len(small.model.own) else 0
    open_ended = max(rows.total(rows.right_censored), rows.total(rows.left_censored))
    failures = large.data.n if isinstance(large.data, Records) else rows.total() - open_ended
    truncated = isinstance(large.data, Records) or (rows.late | rows.cut_off).any()
    partly_seen = (truncated and free > 0) or (
        free > 2 and open_ended > _LIGHT_CENSORING * rows.total()
    )
    enough = _ENOUGH[min(free, len(_ENOUGH) - 1)]
    return failures < enough * (_MORE_IF_PARTLY_SEEN if partly_seen else 1) + _EACH_ADDED * added


def _describe(task: Task) -> str:
    held = ", ".join(f"{name} = {value:g}" for name, value in task.fixed.items())
    formula = f" ({task.family.formula})" if isinstance(task.family, Regression) else ""
    return task.family.name + formula + (f" with {held}" if held else "")


def _ratios(small: Task, large: Task, batch: Rows) -> Floats:
    inner, outer = refit(small, batch), refit(large, batch)
    fitted = ~(inner.failed | outer.failed)
    return 2 * np.maximum(outer.value[fitted] - inner.value[fitted], 0.0)


def _bootstrapped(
    restricted: PointFit, large: Task, statistic: float, count: int, n_jobs: int | None
) -> tuple[float, str]:
    work = partial(_ratios, findings(restricted).task, large)
    law = findings(restricted).central()
    null = np.concatenate(over_replicates(large, law, count, n_jobs, work))
    return pvalue(statistic, null, count)
