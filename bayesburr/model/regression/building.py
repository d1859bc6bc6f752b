"""From a formula and a table of covariates to a regression, and to plain data and back."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError, unknown
from bayesburr.families import Family
from bayesburr.families.adjusted import HAZARD, TIME, absorbers
from bayesburr.formulas import Terms
from bayesburr.model.quantile_prior import is_quantile
from bayesburr.model.regression.family import Regression, action_of
from bayesburr.model.regression.pilot import envelope, pilot
from bayesburr.model.regression.predictor import Effect, Predictor
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import POSITION


def checked_formula(base: Family, formula: Any) -> dict[str, str]:
    """The right-hand side under each key."""
    sides = {TIME: formula} if isinstance(formula, str) else formula
    if not (isinstance(sides, Mapping) and all(isinstance(side, str) for side in sides.values())):
        raise InputError(
            "formula is text such as 'age + sex', or a dict of such texts keyed by 'time', "
            f"'hazard' or a parameter; got {formula!r}."
        )
    for key in sides:
        if key not in (known := [TIME, HAZARD, *base.parameters]):
            raise unknown(f"key of a formula for {base.name}:", key, known)
        if key in (TIME, HAZARD) and key in base.parameters:
            raise InputError(f"{base.name} has a parameter {key!r}, as formulas do. Rename it.")
    return dict(sides)


def trend_formula(base: Family, trend: Any) -> dict[str, str]:
    """The formula that makes each key of a trend linear in the position."""
    keys = [trend] if isinstance(trend, str) else trend
    if not (isinstance(keys, list | tuple) and keys and all(isinstance(k, str) for k in keys)):
        raise InputError(
            f"trend is 'time', 'hazard', a parameter's name or a list of them; got {trend!r}."
        )
    for key in keys:
        if key not in (known := [TIME, HAZARD, *base.parameters]):
            raise unknown(f"trend for {base.name}:", key, known)
    if len({action_of(base, key).target for key in keys}) < len(keys):
        raise InputError(f"For {base.name}, {keys} names one trend twice. Keep one.")
    return checked_formula(base, dict.fromkeys(keys, POSITION))


def regression_of(
    base: Family,
    sides: Mapping[str, str],
    table: pd.DataFrame,
    rows: Rows,
    stated: Collection[Any],
    sought: bool = True,
    is_trend: bool = False,
) -> Regression | None:
    """The regression of rows on their table; None if the formula has no terms.

    `stated` names the parameters for which the user gave a value or a prior. One that is not to be
    `sought` needs no starting values. A trend's covariate has a natural origin.
    """
    learnt = {key: Terms.learn(side, table, rows.count) for key, side in sides.items()}
    learnt = {key: each for key, each in learnt.items() if each[0].names or each[0].groupings}
    if not learnt:
        return None
    predictors = []
    for key, (terms, matrix) in learnt.items():
        centre, origin = _centre_and_origin(base, key, terms, list(learnt), stated)
        if is_trend and centre is not None:
            centre = origin = np.zeros(1)
        centre = rows.count @ matrix / rows.count.sum() if centre is None else centre
        predictors.append(_predictor(key, terms, centre, origin, matrix, table, rows))
    starts = _starts(base, predictors, rows) if sought else ({}, {}, None)
    family = Regression(base, predictors, *starts)
    family.is_trend = is_trend
    return family


def _centre_and_origin(
    base: Family, key: str, terms: Terms, keys: list[str], stated: Collection[Any]
) -> tuple[Floats | None, Floats]:
    """Where the family's parameters are sought, None being the means; and where reported.

    If no parameter can take up a constant in the predictor, the place at which the law is the
    family's own is part of the model. It must then not depend on the covariates' origins.
    """
    through, zero = absorbers(base, key), np.zeros(len(terms.names))
    by_a_varying_shape = key == HAZARD and through == ["scale"] and "shape" in keys
    if not through or set(through) & set(base.held) or by_a_varying_shape:
        return terms.reference, terms.reference
    if set(through) & set(stated) or any(map(is_quantile, stated)):
        return zero, zero
    return None, zero


def _predictor(
    key: str,
    terms: Terms,
    centre: Floats,
    origin: Floats,
    matrix: Floats,
    table: pd.DataFrame,
    rows: Rows,
) -> Predictor:
    design = matrix - centre
    moments = design.T @ (design * rows.count[:, None]) / rows.count.sum()
    effects = tuple(Effect(key, each, each.codes(table, rows.count)) for each in terms.groupings)
    return Predictor(key, terms, centre, origin, design, moments, effects)


def _starts(
    base: Family, predictors: list[Predictor], rows: Rows
) -> tuple[dict[str, float], dict[str, float], dict[str, float] | None]:
    """The pilot's coefficients for the predictor that most plainly moves the law in time."""
    actions = {each.key: action_of(base, each.key) for each in predictors}
    ranked = (p for goal in (TIME, HAZARD) for p in predictors if actions[p.key].target == goal)
    if (first := next((each for each in ranked if each.names), None)) is None:
        return {}, {}, None
    (target, sign), names = actions[first.key], first.names
    axes = np.linalg.inv(first.root(names))
    columns = first.design @ axes
    rough = pilot(rows, columns)

    def named(values: Floats) -> dict[str, float]:
        return dict(zip(names, (axes @ values).tolist(), strict=True))

    if target == HAZARD:
        return named(-rough.shape * rough.on_time), named(rough.on_time), None
    starts_abruptly = base.threshold and not (base.spike or base.location)
    sought = starts_abruptly or (
        rough.may_be_pareto and any(k.law.threshold for k in base.limits if not k.truncated)
    )
    grouped = any(each.effects for each in predictors)
    plane = envelope(rows, columns) if sought and not grouped else None
    on_time = plane if starts_abruptly and plane is not None else rough.on_time
    return named(sign * on_time), named(on_time), None if plane is None else named(sign * plane)


def settings_of(family: Regression) -> Indices:
    """For each row, the number of the first that has the same covariates and groups."""
    rng, key = np.random.default_rng(0), np.zeros(1)
    for predictor in family.predictors.values():
        sizes = np.sqrt(np.diag(predictor.moments))
        key = key + np.einsum("ij,j->i", predictor.design, rng.random(len(sizes)) / sizes)
    for effect in family.effects:
        key = key + rng.random() * effect.codes
    codes, distinct = pd.factorize(key)
    first = np.empty(len(distinct), int)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def described(family: Regression) -> dict[str, Any]:
    """All that `rebuilt` needs besides the base family and the data, as plain JSON."""
    predictors = [
        {"key": key, "terms": p.terms.to_dict(), "centre": p.centre, "origin": p.origin}
        for key, p in family.predictors.items()
    ]
    rough = {name: getattr(family, name) for name in ("start", "on_time", "envelope")}
    return {"predictors": predictors, **rough, "trend": family.is_trend}


def rebuilt(base: Family, about: Mapping[str, Any], table: pd.DataFrame, rows: Rows) -> Regression:
    predictors = []
    for each in about["predictors"]:
        terms = Terms.from_dict(each["terms"])
        centre, origin = (np.array(each[name], float) for name in ("centre", "origin"))
        predictors.append(
            _predictor(
                each["key"], terms, centre, origin, terms.matrix(table, rows.count), table, rows
            )
        )
    family = Regression(base, predictors, about["start"], about["on_time"], about["envelope"])
    family.is_trend = about.get("trend", False)
    return family
