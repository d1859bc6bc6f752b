"""Whether one formula is a special case of another."""

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.adjusted import HAZARD, TIME, absorbers, is_weibull
from bayesburr.families.nesting import Placement, nesting
from bayesburr.formulas import Grouping
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect

_IN_THE_SPAN = 1e-7


def nested(small: Model, large: Model) -> Placement | None:
    """What the small model holds beyond the large one, on the same rows; None if not nested."""
    held = ({n: v for n, v in m.fixed.items() if n in m.base.parameters} for m in (small, large))
    null = nesting(small.base, next(held), large.base, next(held))
    if null is None or (large.family is large.base and small.family is small.base):
        return null
    inner, outer = _shifts(small), _shifts(large)
    if inner and _time_is_hazard(small, inner):
        if outer and _time_is_hazard(large, outer):
            outer = {TIME: np.hstack(list(outer.values()))}
        if len(targets := outer.keys() & {TIME, HAZARD}) == 1:
            inner = {targets.pop(): np.hstack(list(inner.values()))}
    if not all(_spans(large, each, outer.get(each), inner.get(each)) for each in {*inner, *outer}):
        return None
    few, many = (
        {_acting(m, effect): m.fixed.get(effect.sd) for effect in m.effects} for m in (small, large)
    )
    if few.keys() - many.keys() or any(sd not in (None, few.get(key)) for key, sd in many.items()):
        return None
    absent = [effect.sd for effect in large.effects if _acting(large, effect) not in few]
    return null._replace(held={**null.held, **dict.fromkeys(absent, 0.0)})


def _time_is_hazard(model: Model, shifts: dict[str, Floats]) -> bool:
    """For a Weibull they are two names for one thing, unless a coefficient is held."""
    return (
        is_weibull(model.base)
        and shifts.keys() <= {TIME, HAZARD}
        and not any(each[:, 0].any() for each in shifts.values())
    )


def _acting(model: Model, effect: Effect) -> tuple[str, Grouping]:
    return model.regression.actions[effect.key].target, effect.grouping


def _shifts(model: Model) -> dict[str, Floats]:
    """By what is shifted: a column of what held coefficients add, and then the free columns."""
    found: dict[str, Floats] = {}
    for key, predictor in (
        model.family.predictors.items() if isinstance(model.family, Regression) else ()
    ):
        target, sign = model.regression.actions[key]
        known = predictor.design @ [sign * model.fixed.get(name, 0.0) for name in predictor.names]
        free = predictor.design[:, [name not in model.fixed for name in predictor.names]]
        before = found.get(target, np.zeros((len(known), 1)))
        found[target] = np.column_stack([before[:, 0] + known, before[:, 1:], free])
    return found


def _spans(large: Model, target: str, outer: Floats | None, inner: Floats | None) -> bool:
    nothing = np.zeros((len(inner if outer is None else outer), 1))  # type: ignore[arg-type]
    outer, inner = (nothing if each is None else each for each in (outer, inner))
    wanted = np.column_stack([inner[:, 0] - outer[:, 0], inner[:, 1:]])
    through = (
        absorbers(large.base, target) if target in (TIME, HAZARD, *large.base.parameters) else []
    )
    has_intercept = bool(through) and not set(through) & set(large.fixed)
    columns = np.column_stack([outer[:, 1:], nothing + has_intercept])
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    left = wanted - columns @ np.linalg.lstsq(columns, wanted, rcond=None)[0]
    return bool(
        (np.linalg.norm(left, axis=0) <= _IN_THE_SPAN * np.linalg.norm(wanted, axis=0)).all()
    )
