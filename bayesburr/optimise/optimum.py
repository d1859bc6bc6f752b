"""Reading the end of a search: a regular maximum, an edge of the family, or a flat ridge."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from bayesburr.errors import NoMaximumError
from bayesburr.families import Family
from bayesburr.families.family import Limit
from bayesburr.families.namespace import Array, Parameters
from bayesburr.likelihood import ONLY
from bayesburr.observations.rows import Rows
from bayesburr.optimise import direct
from bayesburr.optimise.newton import Ascent, ascend, derivatives
from bayesburr.optimise.problem import CLIMBING, DISTINCT, SETTLED, Problem

Status: TypeAlias = Literal["interior", "limit", "flat"]

TIE = 1e-7  # criteria this close are equal, and the simpler law wins
SINGULAR = 1e-5  # curvature: a standard error above 300 on a log scale
_FAR = 5.0  # a coordinate beyond this may be running away
_NUDGE = 1e-4  # in standard errors
_MOST_OTHERS = 5


@dataclass(frozen=True)
class Optimum:
    """The best point of one `Problem`.

    Attributes
    ----------
    value : float
        The criterion there.
    point : ndarray
        Its coordinates; for a limit, those of the best finite point.
    law, values
        The distribution to compute with.
    shown : dict
        The family's parameters, with 0 or inf for those that run away, nan for those left
        without effect.
    root_covariance : ndarray or None
        R such that R R' inverts the curvature at `law_point`; None where that is singular.
    law_point : ndarray
        The coordinates of `values` in `law`.
    remarks : tuple of str
    others : ndarray
        The coordinates of lower maxima that the search also found.
    """

    value: float
    point: Array
    law: Family
    values: dict[str, float]
    shown: dict[str, float]
    status: Status = "interior"
    limit: str | None = None
    root_covariance: Array = None
    law_point: Array = None
    remarks: tuple[str, ...] = ()
    others: Array = ()


def require_a_maximum(rows: Rows, free: int) -> None:
    if reason := rows.why_no_maximum(free):
        raise NoMaximumError(
            f"The likelihood has no maximum: {reason}. Use method='bayes', where the prior "
            "supplies what the data lack, or hold parameters with fixed=."
        )


def find_optimum(problem: Problem) -> Optimum:
    """Search a problem of one data set, and say what kind of point is the best."""
    found = Ascent(*(part[0] for part in problem.search()))
    if problem.is_spike and not np.isfinite(found.value).any():
        raise NoMaximumError(
            f"{problem.is_spike.description} Here every search ended on that spike. Use "
            "method='bayes', whose prior removes it, or a sub-model."
        )
    if not np.isfinite(found.value).any():
        raise NoMaximumError(
            f"No {problem.family.name} with the fixed values gives these data a probability "
            "above zero. Check the fixed values against the unit of the data."
        )
    first = Ascent(*(part[found.value.argmax()] for part in found))
    optimum, to_beat = None, first.value - TIE
    for limit, edge in limit_problems(problem):
        ends = edge.search()
        best = ends.value[0].argmax()
        if ends.value[0, best] >= to_beat:
            on_edge = _read(edge, Ascent(*(part[0, best] for part in ends)))
            optimum, to_beat = _as_limit(problem.family, limit, on_edge, first.point), on_edge.value
    optimum = optimum or _read(problem, first)

    others, remarks = _lower_maxima(found, optimum.value), optimum.remarks
    if problem.is_spike:
        remarks += (
            f"{problem.is_spike.description} This is the best maximum that is not such a spike.",
        )
    if len(others):
        gap = optimum.value - problem(others[None, :1], ONLY).item()
        remarks += (
            f"The search found {len(others)} other optima, from {gap:.3g} lower; see .maxima.",
        ) * (gap < 10)
    return replace(optimum, others=others, remarks=remarks)


def direct_optimum(problem: Problem, rows: Rows) -> Optimum | None:
    """The maximum of the likelihood by the short cut, where that applies and is sure."""
    if not direct.applies(problem.family, problem.fixed, rows):
        return None
    found = direct.maxima(problem.family, rows, thorough=True)
    for law, (params, value, sure, nearby) in found.items():
        if not sure.item():
            continue
        own = problem if law is problem.family else problem.under(law, {})
        with np.errstate(all="ignore"):
            around = {n: np.concatenate([params[n], v]) for n, v in nearby(_NUDGE).items()}
            points, d = own.coordinates.locate(around, own.marks), len(params)
        point, root = points[0], (points[1 : 1 + d] - points[1 + d :]).T / (2 * _NUDGE)
        if not (root**2).sum() < 1 / SINGULAR:
            return None
        values = {name: each.item() for name, each in params.items()}
        optimum = Optimum(value.item(), point, law, values, values, root_covariance=root)
        optimum = replace(optimum, law_point=point)
        if own is problem:
            return optimum
        last = problem.coordinates.locate(found[problem.family].params, problem.marks)[0]
        return _as_limit(problem.family, problem.family.limit_at(law), optimum, last)
    return None


def _lower_maxima(found: Ascent, best: float) -> Array:
    """The distinct points of rest below the best, in order."""
    kept: list[int] = []
    for i in np.argsort(-found.value):
        above = found.value[kept[-1]] if kept else best
        if found.promise[i] < SETTLED and -np.inf < found.value[i] < above - DISTINCT:
            kept.append(i)
    return found.point[kept[:_MOST_OTHERS]]


def limit_problems(problem: Problem) -> Iterator[tuple[Limit, Problem]]:
    """The family's named limits that the fixed values leave within reach."""
    for limit in problem.family.limits if problem.use_limits else ():
        names = [limit.values[name] for name in problem.fixed]
        if all(isinstance(name, str) for name in names):
            fixed = dict(zip(map(str, names), problem.fixed.values(), strict=True))
            # At a threshold that is itself a data point, the limit's density is only half.
            if not np.any(fixed.get(limit.law.threshold or "") == problem.marks.first_failure):
                yield limit, problem.under(limit.law, fixed)


def shown_at(limit: Limit, values: Parameters) -> dict[str, Array]:
    """A family's parameters at one of its limits, from those of the limiting law."""
    return {name: values[to] if isinstance(to, str) else to for name, to in limit.values.items()}


def _as_limit(family: Family, limit: Limit, optimum: Optimum, point: Array) -> Optimum:
    runs = {name: to for name, to in limit.values.items() if not isinstance(to, str)}
    law = ", ".join(f"{name} = {value:.6g}" for name, value in optimum.values.items())
    remark = (
        f"There is no finite optimum: as {_arrows(runs)}, {family.title} becomes the "
        f"{limit.law.title} law with {law}. Estimates come from that law."
    )
    return replace(
        optimum,
        point=point,
        shown=shown_at(limit, optimum.values),
        status="limit",
        limit=limit.law.name,
        remarks=(remark,),
    )


def _arrows(runs: Parameters) -> str:
    return " and ".join(f"{name} -> {to:g}" for name, to in runs.items())


def _read(problem: Problem, end: Ascent) -> Optimum:
    family, names = problem.family, problem.names
    if end.promise > CLIMBING and np.abs(end.point).max() > 100:
        runaway = names[np.abs(end.point).argmax()]
        raise NoMaximumError(
            f"The fit keeps improving until {runaway} leaves the range of floating point, so "
            f"{family.title} has no usable optimum on these data. Try another family, hold "
            f"{runaway} with fixed=, or use method='bayes'."
        )
    end, edges, idle = _push_to_edges(problem, end)
    values = _numbers(problem.parameters(end.point))
    runs = _runaways(problem, end.point, edges)
    unused = {names[j]: np.nan for j in idle}
    optimum = Optimum(float(end.value), end.point, family, values, values, law_point=end.point)

    moving = [j for j in range(len(names)) if j not in edges + idle]
    root = _root_covariance(problem, end, moving) if end.promise < SETTLED else None
    drifting = [names[j] for j in moving if abs(end.point[j]) > _FAR] if root is None else []
    if runs or drifting:
        remarks = []
        if runs:
            remarks.append(
                f"There is no finite optimum: the fit is best as {_arrows(runs)}. Estimates come "
                "from the law on that edge."
            )
        if drifting:
            remarks.append(
                f"The fit keeps improving along a ridge on which {', '.join(drifting)} "
                "run(s) away. The curves are reliable; the parameters are one point on the ridge."
            )
        shown = {**values, **runs, **unused}
        limit = family.edge_name(runs) if runs else None
        optimum = replace(optimum, root_covariance=root, remarks=tuple(remarks))
        return replace(optimum, shown=shown, status="limit", limit=limit)
    if root is None or idle:
        remark = (
            "The data do not determine every parameter: the information is singular, so other "
            "values fit as well. Hold a parameter with fixed=, or use method='bayes'."
        )
        return replace(optimum, status="flat", remarks=(remark,))
    at_bounds = tuple(f"{names[j]} lies on its bound, so has no standard error." for j in edges)
    return replace(optimum, root_covariance=root, remarks=at_bounds)


def _numbers(params: Parameters) -> dict[str, float]:
    return {name: float(value) for name, value in params.items()}


def _push_to_edges(problem: Problem, end: Ascent) -> tuple[Ascent, list[int], list[int]]:
    """Send to the far distance each coordinate that loses nothing by it.

    Returns the new end, the coordinates sent, and those that have no effect at all.
    """
    point, value = end.point.copy(), end.value
    edges, idle = [], []
    for j in np.argsort(-np.abs(point)):
        outward = np.sign(point[j]) * np.array([30.0, 15.0, 8.0])
        trials = np.tile(point, (5, 1))
        trials[:, j] = [*(point[j] + outward), -1.0, 1.0]
        values = problem(trials[None], ONLY)[0]
        if (np.abs(values[3:] - value) < TIE).all():
            idle.append(j)
        elif abs(point[j]) > _FAR and (no_worse := values[:3] >= value - TIE).any():
            point, value = trials[no_worse.argmax()], values[no_worse.argmax()]
            edges.append(j)
    if not edges:
        return end, edges, idle
    moving = [j for j in range(len(point)) if j not in edges + idle]
    axes = np.eye(len(point))[moving]
    start = np.zeros((1, len(moving)))
    step, values, promise = ascend(lambda z, which: problem(point + z @ axes, which), start, ONLY)
    return Ascent(point + step[0] @ axes, values[0], promise[0]), edges, idle


def _runaways(problem: Problem, point: Array, edges: list[int]) -> dict[str, float]:
    """The parameters that are still moving out on the edges, and where to."""
    nearer = point.copy()
    nearer[edges] -= 4 * np.sign(point[edges])
    here, there = problem.parameters(point), problem.parameters(nearer)
    with np.errstate(all="ignore"):
        growth = {name: np.log(here[name] / there[name]) for name in problem.family.parameters}
    return {name: np.inf if g > 0 else 0.0 for name, g in growth.items() if abs(g) > 1e-2}


def _root_covariance(problem: Problem, end: Ascent, moving: list[int]) -> Array:
    """A square root of the inverse curvature along `moving`, or None where that is singular."""
    axes = np.eye(len(end.point))[moving]
    if not moving:
        return axes.T
    # The second pass steps along the first's principal axes, each by a length that suits it.
    for step in (2e-4, 4e-3):
        _, hessian = derivatives(
            lambda z, which, axes=axes: problem(end.point + z @ axes, which),  # type: ignore[misc]
            np.zeros((1, len(moving))),
            np.atleast_1d(end.value),
            ONLY,
            step,
        )
        if not np.isfinite(hessian).all():
            return None
        curvature, rotation = np.linalg.eigh(-hessian[0])
        principal = rotation.T @ axes
        axes = principal / np.sqrt(np.maximum(curvature, 1.0))[:, None]
    return None if curvature.min() < SINGULAR else principal.T / np.sqrt(curvature)
