"""A studentised bootstrap of the share of a fleet that is expected to fail.

On the scale of the log cumulative hazard, each refit errs by so many of its own standard errors.
The truth is taken to lie as many of the data's standard errors from the data's estimate.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError, silenced
from bayesburr.methods.classical import wald
from bayesburr.methods.classical.bootstrap import over_replicates, refit
from bayesburr.methods.classical.criteria import problem_of
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.fitting import fit_task
from bayesburr.methods.fleet.chances import Laws
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.optimise.optimum import Optimum
from bayesburr.results import Task
from bayesburr.results.calibration import calibrated_by
from bayesburr.results.findings import Findings, findings

_STEP = 1e-4  # in standard errors
_LEVELS = -690.0, 3.4  # within which floats tell a share from 0 and from 1
_LOG_FACTORS = np.sinh(np.linspace(-6.5, 6.5, 401))  # on every hazard; closest near no change


class Refits(NamedTuple):
    """The laws of a bootstrap.

    Attributes
    ----------
    found : Findings
        Those of the MLE.
    regular : list of Laws
        Each regular refit, followed by a short step along each axis of its error.
    others : list of Laws
        The refits that have no standard errors.
    own : Laws
        The MLE, followed by such steps if it has them.
    """

    found: Findings
    regular: list[Laws]
    others: list[Laws]
    own: Laws
    basis: str

    @property
    def laws(self) -> list[Laws]:
        return [self.own, *self.regular, *self.others]

    @property
    def refitted(self) -> list[Laws]:
        return [*(each.some(np.s_[:: self._width]) for each in self.regular), *self.others]

    @property
    def _width(self) -> int:
        return len(self.found.task.free) + 1

    @np.errstate(all="ignore")
    def pivoted(self, table: Floats, counts: Floats) -> Floats:
        """From the chances under `laws`, those under what each refit says the truth may be."""
        shares, hazards = counts / counts.sum(), -np.log1p(-table[0])
        ends = np.cumsum([self.own.size, sum(each.size for each in self.regular)])
        own, regular, others = np.split(_level(table @ shares), ends)
        if not _LEVELS[0] < own[0] < _LEVELS[1]:  # the estimate gives no scale to err on
            return np.vstack([table[ends[0] : ends[1] : self._width], table[ends[1] :]])
        regular = regular.reshape(-1, self._width)
        ratio = _error(own) / _error(regular)
        ratio = np.where((ratio > 0) & (ratio < np.inf), ratio, 1.0)
        truths = own[0] - np.append((regular[:, 0] - own[0]) * ratio, others - own[0])
        # Every unit's hazard takes the one factor that gives the fleet that share.
        reached = _level(np.array([-np.expm1(-f * hazards) @ shares for f in np.exp(_LOG_FACTORS)]))
        factors = np.exp(np.interp(truths, reached, _LOG_FACTORS))
        return -np.expm1(-np.outer(factors, hazards))


def _level(share: Floats) -> Floats:
    return np.clip(np.log(-np.log1p(-np.minimum(share, 1.0))), *_LEVELS)


def _error(levels: Floats) -> Floats:
    return np.sqrt(((levels[..., 1:] - levels[..., :1]) ** 2).sum(axis=-1))


def refits_of(found: Findings, count: int) -> Refits:
    """A bootstrap of the MLE, whatever the fit's own method."""
    task, fit = found.task, found.fit
    if task.method != "mle":
        task = replace(task, model=Model(task.family, task.fixed), method="mle", given={})
        with silenced():
            fit = fit_task(task := replace(task, options={}))
    assert isinstance(fit, PointFit)
    if not task.rows.total(~task.rows.right_censored):
        raise InputError("With no failure there is nothing to calibrate. Leave out calibrate.")
    optimum, normal = fit._optimum, fit._normal
    work = partial(_block, task, optimum)
    blocks = over_replicates(task, optimum.distribution, count, None, work)
    regular, others = ([laws for block in blocks for laws in block[j]] for j in (0, 1))
    at_limit, failed = (sum(block[j] for block in blocks) for j in (2, 3))
    if failed > count / 2:
        raise InputError(
            f"These data are too few to calibrate: {failed} of {count} refits have no optimum. "
            "Use method='bayes' without calibrate."
        )
    own = Laws.of(optimum.law, optimum.values)
    if normal and optimum.status == "interior":
        points = normal.point + _STEP * np.vstack([0 * normal.point, normal.root.T])
        own = Laws.of(task.family, normal.problem.parameters(points))
    return Refits(findings(fit), regular, others, own, calibrated_by(count, at_limit, failed))


def _block(task: Task, near: Optimum, batch: Rows) -> tuple[list[Laws], list[Laws], int, int]:
    optima, problem, regular = refit(task, batch, near), problem_of(task, batch), []
    which = np.flatnonzero(~(optima.at_limit | optima.failed))
    which = which if len(problem.names) == len(task.free) else which[:0]
    if len(which):
        curvature, axes = wald.principal_axes(problem, optima, which)
        smooth = np.isfinite(curvature).all(axis=1)
        which, steps = which[smooth], _STEP * (axes / curvature[..., None] ** 0.5)[smooth]
    if len(which):
        points = optima.point[which, None] + np.pad(steps, [(0, 0), (1, 0), (0, 0)])
        values = problem.parameters(np.concatenate(points), np.repeat(which, points.shape[1]))
        regular = [Laws.of(task.family, values)]
    others = [Laws.of(p.law, p.values).some(~np.isin(p.index, which)) for p in optima.parts]
    others = [each for each in others if each.size]
    return regular, others, int(optima.at_limit.sum()), int(optima.failed.sum())
