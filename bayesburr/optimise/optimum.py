"""Reading the end of a search: a regular maximum, an edge of the family, or a flat ridge."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import NoMaximumError
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.family import Limit
from bayesburr.families.namespace import NUMPY, Array, Parameters
from bayesburr.model.likelihood import ONLY
from bayesburr.model.model import Model
from bayesburr.model.obstacles import why_no_maximum
from bayesburr.observations import Data
from bayesburr.observations.rows import Rows
from bayesburr.optimise import direct
from bayesburr.optimise.kinks import on_a_kink
from bayesburr.optimise.limits import TIE, search_with_limits, shown_at
from bayesburr.optimise.newton import SETTLED, SINGULAR, Ascent, ascend, curvatures
from bayesburr.optimise.objectives import Through
from bayesburr.optimise.problem import CLIMBING, Problem
from bayesburr.optimise.starts import DISTINCT

Status: TypeAlias = Literal["interior", "limit", "flat"]

_DISCERNIBLE = 3.0  # the gain from a threshold that chance exceeds one time in twenty
_FAR = 5.0  # a coordinate beyond this may be running away
_LAST_LOGIT = 28.0  # further out, a share is soon rounded to its end
_NUDGE = 1e-4  # in standard errors
_MOST_OTHERS = 5  # lower maxima that are kept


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
        The family's parameters, with 0 or inf for those that run away, nan for those that the
        data do not determine.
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

    def __post_init__(self) -> None:
        # Laid out as a file gives it back, so that a loaded fit's products round the same way.
        if self.root_covariance is not None:
            object.__setattr__(self, "root_covariance", np.ascontiguousarray(self.root_covariance))

    @property
    def distribution(self) -> Distribution:
        """The law of the data as a whole, from which replicates are drawn."""
        return Distribution(self.law, self.values)


def require_an_optimum(model: Model, data: Data) -> None:
    refuse_for(why_no_maximum(model, data))


def refuse_for(reason: str | None) -> None:
    if reason:
        raise NoMaximumError(
            f"The likelihood has no maximum: {reason}. Use method='bayes', where the prior "
            "supplies what the data lack, or hold parameters with fixed=."
        )


def find_optimum(problem: Problem) -> Optimum:
    """Search a problem of one data set, and say what kind of point is the best."""
    found, winner = search_with_limits(problem)
    first = found.only(found.value.argmax())
    if winner:
        limit, edge, ends = winner
        optimum = _as_limit(problem.family, limit, _read(edge, ends.only()), first.point)
    elif np.isfinite(first.value):
        optimum = _without_pivot(problem, first) or _read(problem, first)
    elif problem.is_spike:
        raise NoMaximumError(
            f"{problem.is_spike.description} Here every search ended on that spike. "
            f"{problem.is_spike.advice}"
        )
    else:
        raise NoMaximumError(
            f"No {problem.family.name} with the fixed values gives these data a probability "
            "above zero. Check the fixed values against the unit of the data."
        )

    others, remarks = _lower_maxima(found, optimum.value), optimum.remarks
    if problem.is_spike:
        remarks += (
            f"{problem.is_spike.description} This is the best maximum that is not such a spike.",
        )
    if len(others):
        gap = optimum.value - problem(others[None, :1], ONLY).item()
        remarks += (
            f"The search found {len(others)} other optim{'a, from' if others[1:].size else 'um,'} "
            f"{gap:.3g} lower; see .maxima.",
        ) * (gap < 10)
    return replace(optimum, others=others, remarks=remarks)


def _without_pivot(problem: Problem, end: Ascent) -> Optimum | None:
    """The regular maximum, if any, that a climb which ended far out had not made sure of."""
    is_regular = problem.is_regular(Ascent(*(np.array([part]) for part in end))).item()
    if is_regular or (plain := problem.unpivoted()) is None:
        return None
    point, value, regular = plain.best(plain.converted(end.point, problem)[None, None])
    if not regular.item():
        return None
    optimum = _read(plain, Ascent(point[0], value[0], 0.0))
    if optimum.status != "interior" or optimum.remarks:
        return None
    moves = _NUDGE * optimum.root_covariance.T
    ahead, behind = (problem.converted(optimum.point + side * moves, plain) for side in (1, -1))
    point, root = problem.converted(optimum.point, plain), (ahead - behind).T / (2 * _NUDGE)
    return replace(optimum, point=point, law_point=point, root_covariance=root)


def direct_optimum(problem: Problem, rows: Rows) -> Optimum | None:
    """The maximum of the likelihood by the short cut, where that applies and is sure."""
    if not direct.applies(problem.model, rows):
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
        if not ((root / own.lengths.T) ** 2).sum() < 1 / SINGULAR:
            return None
        values = {name: each.item() for name, each in params.items()}
        optimum = Optimum(value.item(), point, law, values, values, root_covariance=root)
        optimum = replace(optimum, law_point=point)
        if own is problem:
            return optimum
        last = problem.coordinates.locate(found[problem.family].params, problem.marks)[0]
        return _as_limit(problem.family, problem.family.limit_at(law), optimum, last)
    return None


def _lower_maxima(found: Ascent, best: float) -> Floats:
    """The distinct points of rest below the best, in order."""
    kept: list[int] = []
    for i in np.argsort(-found.value):
        above = found.value[kept[-1]] if kept else best
        if found.promise[i] < SETTLED and -np.inf < found.value[i] < above - DISTINCT:
            kept.append(i)
    return found.point[kept[:_MOST_OTHERS]]


def _as_limit(family: Family, limit: Limit, optimum: Optimum, point: Floats) -> Optimum:
    runs = {name: to for name, to in limit.values.items() if isinstance(to, float)}
    at_limit = _numbers(shown_at(limit, optimum.shown))
    stated = {
        name: value
        for name, value in optimum.law.reported(optimum.values).items()
        if not (np.isnan(optimum.shown[name]) or (limit.truncated and name == limit.law.threshold))
    }
    law = ", ".join(f"{name} = {value:.6g}" for name, value in stated.items())
    remark = (
        f"There is no finite optimum: as {_arrows(runs)}, {family.title} becomes the "
        f"{limit.law.title} law with {law}. Estimates come from that law."
    )
    if limit.truncated:
        remark += (
            " It has nearly all its mass below the entry, so only what it says of values above "
            "the entry means anything: not its quantiles, nor its mean."
        )
    remarks = (remark, *optimum.remarks * (optimum.status == "flat"))
    shown = {name: at_limit[name] for name in family.parameters}
    return replace(
        optimum, point=point, shown=shown, status="limit", limit=limit.law.name, remarks=remarks
    )


def _arrows(runs: Parameters) -> str:
    *others, last = (f"{name} -> {to:g}" for name, to in runs.items())
    return f"{', '.join(others)} and {last}" if others else last


def _read(problem: Problem, end: Ascent) -> Optimum:
    family, names, lengths = problem.family, problem.names, problem.lengths[0]
    if end.promise > CLIMBING and np.abs(end.point / lengths).max() > 100:
        runaway = names[np.abs(end.point / lengths).argmax()]
        raise NoMaximumError(
            f"The fit keeps improving until {runaway} leaves the range of floating point, so "
            f"{family.title} has no usable optimum on these data. Try another family, hold "
            f"{runaway} with fixed=, or use method='bayes'."
        )
    end, edges, idle = _push_to_edges(problem, end)
    values = _numbers(problem.parameters(end.point))
    runs = _runaways(problem, end.point, edges)
    optimum = Optimum(float(end.value), end.point, family, values, values, law_point=end.point)

    moving = [j for j in range(len(names)) if j not in edges + idle]
    root, level_axes = _root_covariance(problem, end, moving)
    far = [j for j in moving if abs(end.point[j]) > _FAR * lengths[j]]
    outward = _runaways(problem, end.point, far) if root is None else {}
    drifting = {name: to for name, to in outward.items() if name in [names[j] for j in far]}
    unknown = [names[j] for j in idle]
    if not drifting:
        unknown += _moved_along(problem, end.point, level_axes)
    shown = {**values, **runs, **dict.fromkeys(unknown, np.nan)}
    if runs or drifting:
        remarks = []
        if runs:
            remarks.append(
                f"There is no finite optimum: the fit is best as {_arrows(runs)}. Estimates come "
                "from the law on that edge."
            )
        if drifting:
            remarks.append(
                f"The search ended far out on a ridge, towards {_arrows(drifting)}. The curves are "
                "reliable near the data; the parameters are one point on the ridge."
            )
        limit = family.edge_name(runs) if runs else None
        optimum = replace(optimum, root_covariance=root, remarks=tuple(remarks))
        return replace(optimum, shown=shown, status="limit", limit=limit)
    if hidden := _hidden_threshold(problem, end):
        shown = {**shown, str(family.threshold): np.nan}
        optimum = replace(optimum, root_covariance=root, shown=shown)
        return replace(optimum, status="flat", remarks=(hidden,))
    if not idle and on_a_kink(problem, end.point):
        remark = (
            f"The best {family.threshold} lies on the end of an interval, where the likelihood has "
            "a kink, so there are no standard errors. Use kind='profile' for intervals."
        )
        return replace(optimum, shown=shown, status="flat", remarks=(remark,))
    if root is None or idle:
        which = ", ".join(name for name in family.parameters if name in unknown)
        remark = (
            f"The data do not determine {which or 'every parameter'}: the information is singular, "
            "so other values fit as well. Hold a parameter with fixed=, or use method='bayes'."
        )
        return replace(optimum, shown=shown, status="flat", remarks=(remark,))
    at_bounds = tuple(f"{names[j]} lies on its bound, so has no standard error." for j in edges)
    return replace(optimum, root_covariance=root, remarks=at_bounds)


def _hidden_threshold(problem: Problem, end: Ascent) -> str | None:
    """A remark if the data cannot tell the threshold from one below the least entry."""
    name, entry = problem.family.threshold, problem.least_entry
    if name not in problem.names or not entry:
        return None
    others = {**problem.fixed, str(name): min(entry, problem.marks.first_failure[0])}
    if end.value - problem.under(problem.family, others).best()[1][0] > _DISCERNIBLE:
        return None
    used = float(problem.parameters(end.point)[str(name)])
    return (
        f"The data do not determine the threshold, {name}: nothing below {entry:g} could be seen, "
        f"and any threshold up to there fits about as well. Estimates take it to be {used:.6g}, so "
        "they describe only the values above that."
    )


def _numbers(params: Parameters) -> dict[str, float]:
    return {name: float(value) for name, value in params.items()}


def _push_to_edges(problem: Problem, end: Ascent) -> tuple[Ascent, list[int], list[int]]:
    """Send to the far distance each coordinate that loses nothing by it.

    Returns the new end, the coordinates sent, and those that have no effect at all.
    """
    point, value, lengths = end.point.copy(), end.value, problem.lengths[0]
    edges: list[int] = []
    idle: list[int] = []
    if problem.is_plain_summit(end):
        return end, edges, idle
    rough = problem.rough
    if rough and problem.is_misjudged(point[None], value):
        rough = None
    if not (rough or _any_as_high(problem, end)):
        return end, edges, idle
    for j in np.argsort(-np.abs(point / lengths)):
        trials = _trials(problem, point)[j]
        if rough and not problem.may_reach(rough(trials[None], ONLY), value):
            continue
        values = problem(trials[None], ONLY)[0]
        no_worse = (values[:3] >= value - TIE) & ~problem.on_spike(trials[:3], ONLY.repeat(3))
        # A threshold has an effect once it passes the entry, however far off that is.
        if (np.abs(values[3:] - value) < TIE).all() and not _is_threshold(problem, j):
            idle.append(j)
        elif point[j] and no_worse.any():
            if not _is_threshold(problem, j) or point[j] > 0 or problem.family.location:
                point, value = trials[no_worse.argmax()], values[no_worse.argmax()]
            edges.append(j)
    if not edges:
        return end, edges, idle
    moving = [j for j in range(len(point)) if j not in edges + idle]
    axes = np.diag(lengths)[moving]
    start = np.zeros((1, len(moving)))
    step, values, promise = ascend(Through(problem, lambda z, _: point + z @ axes), start, ONLY)
    return Ascent(point + step[0] @ axes, values[0], promise[0]), edges, idle


def _any_as_high(problem: Problem, end: Ascent) -> bool:
    trials = _trials(problem, end.point).reshape(1, 5 * len(end.point), len(end.point))
    return bool(trials.size and (problem(trials, ONLY) >= end.value - TIE).any())


def _trials(problem: Problem, point: Floats) -> Floats:
    """For each coordinate, the point moved three distances outward, and to either side of zero."""
    lengths, d = problem.lengths[0], len(point)
    places = np.outer(np.sign(point) * lengths, [30.0, 15.0, 8.0, 0.0, 0.0]) + point[:, None]
    places[:, 3], places[:, 4] = -lengths, lengths
    for j, name in enumerate(problem.names):
        if problem.family.parameters[name].is_bounded:
            places[j] = places[j].clip(-_LAST_LOGIT, _LAST_LOGIT)
    return np.where(np.eye(d, dtype=bool)[:, None], places[..., None], point)


def _is_threshold(problem: Problem, j: int) -> bool:
    return problem.names[j] == problem.family.threshold


def _growth(problem: Problem, start: Floats, stop: Floats) -> dict[str, float]:
    """The change in the log of each parameter that moves between two points."""
    before, after = problem.parameters(start), problem.parameters(stop)
    with np.errstate(all="ignore"):
        growth = {
            name: parameter.to_log(NUMPY, after[name]) - parameter.to_log(NUMPY, before[name])
            for name, parameter in problem.family.parameters.items()
        }
    return {name: change for name, change in growth.items() if abs(change) > 1e-2}


def _runaways(problem: Problem, point: Floats, edges: list[int]) -> dict[str, float]:
    """The parameters that are still moving out on the edges, and where to."""
    if not edges:
        return {}
    nearer, parameters = point.copy(), problem.family.parameters
    nearer[edges] -= 4 * np.sign(point[edges]) * problem.lengths[0, edges]
    return {
        name: parameters[name].ends[int(growth > 0)]
        for name, growth in _growth(problem, nearer, point).items()
        if name != problem.family.threshold or (growth < 0 and name == problem.family.location)
    }


def _moved_along(problem: Problem, point: Floats, axes: Floats) -> list[str]:
    return [name for axis in axes for name in _growth(problem, point, point + axis)]


def _root_covariance(
    problem: Problem, end: Ascent, moving: list[int]
) -> tuple[Floats | None, Floats]:
    """A square root of the inverse curvature along `moving`, and the axes that have none.

    The root is None if there are such axes, or the point is not at rest.
    """
    axes = np.diag(problem.lengths[0])[moving]
    if not moving or not end.promise < SETTLED:
        return None if moving else axes.T, axes[:0]
    found = curvatures(problem, end.point[None], np.atleast_1d(end.value), ONLY, axes[None])
    curvature, principal = (part[0] for part in found)
    root = principal.T / np.sqrt(curvature) if curvature.min() >= SINGULAR else None
    return root, principal[curvature < SINGULAR]
